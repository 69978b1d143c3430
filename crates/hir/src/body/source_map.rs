//! Anchors, which name places in a definition, and the map from anchors to spans.

use graded_syntax::Span;
use la_arena::ArenaMap;

use super::{BinderId, ExprId};

/// The item of a definition that a span is relative to. A judgement is a single item, which acts as
/// both parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Signature,
    Body,
}

impl Part {
    pub const BOTH: [Part; 2] = [Part::Signature, Part::Body];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Text(Part, Span),
    /// The definition's name in its first item.
    Name,
    Expr(ExprId),
    Binder(BinderId),
    /// A general match, a clause or a pattern node. They share one numbering, which lowering
    /// records in [`super::Clauses`] and [`super::Clause`].
    Pattern(usize),
    /// The nth grade on an assumption, an arrow or a box of the signature, in post-order. In
    /// `A [r] %s -> B [t]` the order is `r`, `t`, `s`.
    SignatureGrade(usize),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    pub(crate) name: Option<(Part, Span)>,
    /// `None` for a grade that comes from a synonym.
    pub(crate) signature_grades: Vec<Option<Span>>,
    pub(crate) patterns: Vec<Span>,
    pub(crate) exprs: ArenaMap<ExprId, Span>,
    pub(crate) binders: ArenaMap<BinderId, Span>,
}

impl SourceMap {
    /// Each binder, with its span relative to the body's item.
    pub fn binders(&self) -> impl Iterator<Item = (BinderId, Span)> {
        self.binders.iter().map(|(binder, span)| (binder, *span))
    }

    /// Falls back to the definition's name if the anchor has no recorded span.
    pub fn find(&self, anchor: Anchor) -> (Part, Span) {
        let found = match anchor {
            Anchor::Text(part, span) => Some((part, span)),
            Anchor::Name => None,
            Anchor::Expr(expr) => self.exprs.get(expr).map(|span| (Part::Body, *span)),
            Anchor::Binder(binder) => self.binders.get(binder).map(|span| (Part::Body, *span)),
            Anchor::Pattern(index) => self.patterns.get(index).map(|span| (Part::Body, *span)),
            Anchor::SignatureGrade(index) => self
                .signature_grades
                .get(index)
                .copied()
                .flatten()
                .map(|span| (Part::Signature, span)),
        };
        found.or(self.name).unwrap_or((Part::Signature, Span::default()))
    }
}
