//! The items that only Granule has, and its rule that each body follows a signature.

use graded_syntax::ast::{Item, Tree};
use graded_syntax::granule::Feature;
use graded_syntax::{Code, Diagnostic, Span};

use super::{EntryKind, Reader};
use crate::Calculus;

impl Reader<'_> {
    pub(super) fn pragma(&mut self, span: Span) -> Option<EntryKind> {
        let Tree { item: Item::Extension(word), nodes } = self.parse(None, span)? else {
            return None;
        };
        match (nodes[word].as_str(), &mut self.outline.language) {
            ("GradedBase", Some(language)) => language.calculus = Calculus::GradedModalCore,
            ("GradedBase" | "CBN", _) => {}
            _ => {
                self.outline.language = None;
                self.report(
                    None,
                    Feature::Pragmas.report(nodes.span(word).shifted(span.start), ""),
                );
            }
        }
        Some(EntryKind::Pragma(nodes[word].clone()))
    }

    pub(super) fn module(&mut self, span: Span) -> Option<EntryKind> {
        let Tree { item: Item::Module { hidden }, nodes } = self.parse(None, span)? else {
            return None;
        };
        self.outline.hidden.extend(hidden.iter().map(|word| nodes[*word].clone()));
        Some(EntryKind::Module)
    }

    pub(super) fn require_pairs(&mut self) {
        for index in 0..self.outline.definitions.len() {
            let site = self.outline.definitions[index].clone();
            let (span, lack) = match (site.declaration, site.body) {
                _ if site.role != crate::Role::Definition || self.broken.contains(&site.name) => {
                    continue;
                }
                (Some(span), None) => (span, "equations"),
                (None, Some(span)) => (span, "signature"),
                _ => continue,
            };
            if self.parses(span) {
                let message = format!("`{}` has no {lack}", site.name);
                let error =
                    Diagnostic::new(Code::UnpairedSignature, message, self.heading(span), "");
                self.report(
                    Some(&site.name),
                    error.help("in Granule, a definition is a signature and then its equations"),
                );
            }
        }
    }
}
