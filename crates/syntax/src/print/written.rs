//! What the formatter preserves from an item's source text: its comments, and its choice between
//! notations that parse to the same tree, such as `f x = t` and `f = \x -> t`.

use pretty::DocAllocator;

use super::{Doc, Printer};
use crate::Span;
use crate::ast::{Id, PatternId, Stored, Term, TermId};

#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    pub(crate) text: &'a str,
    pub(crate) comments: &'a [Span],
}

impl<'a> Printer<'a> {
    /// A possible line break between two nodes. Any comments between them go here, and force the
    /// break.
    pub(super) fn gap<A: Stored, B: Stored>(self, before: Id<A>, after: Id<B>) -> Doc<'a> {
        self.comments(before, after).unwrap_or_else(|| self.line())
    }

    pub(super) fn comments<A: Stored, B: Stored>(
        self,
        before: Id<A>,
        after: Id<B>,
    ) -> Option<Doc<'a>> {
        let Written { text, comments } = self.written?;
        let place = |offset: u32| comments.partition_point(|comment| comment.start < offset);
        let between = comments
            .get(place(self.nodes.span(before).end)..place(self.nodes.span(after).start))?;
        let comment = |span: &Span| {
            let starts_line =
                text[..span.start as usize].trim_end_matches([' ', '\t']).ends_with('\n');
            let lines = text[span.range()].lines().map(str::trim);
            (if starts_line { self.docs.hardline() } else { self.text(" ") })
                + self.docs.intersperse(lines, self.docs.hardline())
        };
        (!between.is_empty())
            .then(|| self.docs.concat(between.iter().map(comment)) + self.docs.hardline())
    }

    /// Whether the source has `whole` only as sugar, with no token of its own before its child
    /// `first`: the inner pair of `(a, b, c)`, or the lambda of `f x = t`.
    pub(super) fn is_implied<A: Stored, B: Stored>(self, whole: Id<A>, first: Id<B>) -> bool {
        self.written.is_some() && self.nodes.span(whole).start == self.nodes.span(first).start
    }

    /// Splits leading lambdas into the parameters to print left of `=`, and the remaining body.
    /// This follows the source text if there is one, and `by_default` otherwise.
    pub(super) fn parameters(
        self,
        mut body: TermId,
        by_default: impl Fn(PatternId) -> bool,
    ) -> (Vec<PatternId>, TermId) {
        let mut parameters = Vec::new();
        while let Term::Lambda(parameter, inner) = self.nodes[body]
            && if self.written.is_some() {
                self.is_implied(body, parameter)
            } else {
                by_default(parameter)
            }
        {
            parameters.push(parameter);
            body = inner;
        }
        (parameters, body)
    }

    /// The parts of ``left `function` right``.
    pub(super) fn backquoted(self, term: TermId) -> Option<[TermId; 3]> {
        let Term::Apply(partial, right) = *self.written.and(Some(&self.nodes[term]))? else {
            return None;
        };
        let Term::Apply(function, left) = self.nodes[partial] else { return None };
        (self.nodes.span(left).start < self.nodes.span(function).start)
            .then_some([left, function, right])
    }

    pub(super) fn has_layout(self, scrutinee: TermId, first: PatternId) -> bool {
        let between =
            self.nodes.span(scrutinee).end as usize..self.nodes.span(first).start as usize;
        self.written.is_some_and(|written| !written.text[between].contains('{'))
    }
}
