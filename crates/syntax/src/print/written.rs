//! What the printer takes from the text of an item that is being formatted: its comments, and which
//! of two spellings of one tree it has.

use pretty::DocAllocator;

use super::{Doc, Printer};
use crate::Span;
use crate::ast::{Node, PatternId, Stored, Term, TermId};

#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    pub(crate) text: &'a str,
    pub(crate) comments: &'a [Span],
}

type Id<T> = la_arena::Idx<Node<T>>;

impl<'a> Printer<'a> {
    /// A place to break the line between two nodes. It does break if there are comments.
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

    /// Whether a node has no bracket or sign of its own before its first part, as the tail of a tuple.
    pub(super) fn is_implied<A: Stored, B: Stored>(self, whole: Id<A>, first: Id<B>) -> bool {
        self.written.is_some() && self.nodes.span(whole).start == self.nodes.span(first).start
    }

    /// The parameters that stand before an `=`, and the body after it.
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
