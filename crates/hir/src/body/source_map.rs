//! Places in a definition, and how to find their text.

use graded_syntax::Span;
use la_arena::ArenaMap;

use super::{BinderId, ExprId};

/// Which of a definition's two items a span counts from. A judgement is both.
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
    /// Counts the matches with clauses, their clauses, and the nodes of their patterns.
    Pattern(usize),
    /// A grade on an arrow, a box or an assumption of the signature, counting each after those of
    /// the types it holds.
    SignatureGrade(usize),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    pub(crate) name: Option<(Part, Span)>,
    pub(crate) signature_grades: Vec<Span>,
    pub(crate) patterns: Vec<Span>,
    pub(crate) exprs: ArenaMap<ExprId, Span>,
    pub(crate) binders: ArenaMap<BinderId, Span>,
}

impl SourceMap {
    /// Each binder, with its place in the body.
    pub fn binders(&self) -> impl Iterator<Item = (BinderId, Span)> {
        self.binders.iter().map(|(binder, span)| (binder, *span))
    }

    pub fn find(&self, anchor: Anchor) -> (Part, Span) {
        let found = match anchor {
            Anchor::Text(part, span) => Some((part, span)),
            Anchor::Name => None,
            Anchor::Expr(expr) => self.exprs.get(expr).map(|span| (Part::Body, *span)),
            Anchor::Binder(binder) => self.binders.get(binder).map(|span| (Part::Body, *span)),
            Anchor::Pattern(index) => self.patterns.get(index).map(|span| (Part::Body, *span)),
            Anchor::SignatureGrade(index) => {
                self.signature_grades.get(index).map(|span| (Part::Signature, *span))
            }
        };
        found.or(self.name).unwrap_or((Part::Signature, Span::default()))
    }
}
