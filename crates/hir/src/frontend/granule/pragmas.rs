//! Granule's `language` lines.

use graded_syntax::Span;
use graded_syntax::ast::{Item, Tree};
use graded_syntax::granule::Feature;

use crate::Calculus;
use crate::outline::{EntryKind, Reader};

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
}
