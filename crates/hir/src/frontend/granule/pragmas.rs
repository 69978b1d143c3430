//! Granule's `language` lines.

use graded_syntax::Span;
use graded_syntax::ast::{Item, Tree};
use graded_syntax::granule::Feature;

use crate::outline::{EntryKind, Reader};
use crate::{Calculus, Features};

impl Reader<'_> {
    pub(super) fn pragma(&mut self, span: Span) -> Option<EntryKind> {
        let Tree { item: Item::Extension(word), nodes } = self.parse(None, span)? else {
            return None;
        };
        match (nodes[word].as_str(), &mut self.outline.language) {
            ("GradedBase", Some(language)) => language.calculus = Calculus::GradedModalCore,
            ("SecurityLevels", Some(language)) => language.extensions |= Features::LEVELS,
            ("CBN", Some(language)) => language.extensions -= Features::BY_VALUE,
            ("UnsafePromotion", Some(language)) => {
                language.extensions |= Features::UNSAFE_PROMOTION
            }
            ("NoTopLevelApprox", Some(language)) => language.extensions |= Features::EXACT,
            (
                "GradedBase" | "CBN" | "UnsafePromotion" | "Base" | "Report" | "SecurityLevels"
                | "NoTopLevelApprox",
                _,
            ) => {}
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
