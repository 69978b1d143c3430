//! The chumsky rules that all dialects share, and the helpers for each dialect's own rules.
//!
//! The input is an owned stream of tokens that carry no text. That makes the parser `'static`, so a
//! thread builds it once for all items. Text and positions are reached through [`State`].

mod applications;
mod bindings;
pub(crate) mod data;
pub(crate) mod equations;
mod failure;
pub(crate) mod operators;
pub(crate) mod patterns;
pub(crate) mod predicates;
pub(crate) mod steps;
pub(crate) mod terms;
pub(crate) mod types;

use std::ops::Range;

use chumsky::extra::{Full, SimpleState};
use chumsky::input::{InputRef, MapExtra, Stream};
use chumsky::prelude::*;
use la_arena::Idx;

use failure::Expectation;
pub(crate) use failure::{Failure, Mismatch, Phrase, by_first_token, expect, labelled, listening};

use crate::ast::{Node, Nodes, Parameter, Stored, WordId};
use crate::token::Token;
use crate::{Dialect, Span};

pub(crate) type Tokens = Stream<std::vec::IntoIter<Token>>;
pub(crate) type Extra = Full<Mismatch, SimpleState<State>, ()>;
pub(crate) type Rule<O> = Boxed<'static, 'static, Tokens, O, Extra>;
pub(crate) type Input<'a> = InputRef<'static, 'a, Tokens, Extra>;
pub(crate) type Context<'a> = MapExtra<'static, 'a, Tokens, Extra>;

pub(crate) trait Parses<O>: Parser<'static, Tokens, O, Extra> + Clone + 'static {
    /// Boxes the parser, so that it can be reused without being monomorphised again. Chumsky
    /// compiles a boxed parser in both its emit and check modes; `custom` keeps the second copy
    /// small.
    fn rule(self) -> Rule<O>
    where
        O: 'static,
    {
        custom(move |input| input.parse(&self)).boxed()
    }

    /// As [`Parses::named`], for an atom under `repeated`. Every repetition ends with a failed
    /// attempt, which one token of lookahead makes cheap.
    fn named_atom(self, label: impl Expectation) -> impl Parses<O>
    where
        O: 'static,
    {
        failure::named(self, label.bit(), |next| next.is_none_or(Token::follows_atoms))
    }

    /// See [`failure::starting`].
    fn starting(self, can_start: impl Fn(Token) -> bool + Clone + 'static) -> impl Parses<O>
    where
        O: 'static,
    {
        failure::starting(self, can_start)
    }

    /// See [`failure::named`].
    fn named(self, label: impl Expectation) -> impl Parses<O>
    where
        O: 'static,
    {
        failure::named(self, label.bit(), |_| false)
    }
}

impl<O, P: Parser<'static, Tokens, O, Extra> + Clone + 'static> Parses<O> for P {}

#[derive(Default)]
pub(crate) struct State {
    pub(crate) dialect: Dialect,
    pub(crate) text: String,
    pub(crate) tokens: Vec<Token>,
    /// Where each token stands in `text`.
    pub(crate) spans: Vec<Span>,
    pub(crate) nodes: Nodes,
    /// Whether the tokens are those of [`Reading::Operators`](crate::parse::Reading::Operators).
    pub(crate) has_operators: bool,
}

impl State {
    /// The bytes of some tokens, of which there is at least one.
    #[inline]
    pub(crate) fn span(&self, tokens: Range<usize>) -> Span {
        Span { start: self.spans[tokens.start].start, end: self.spans[tokens.end - 1].end }
    }

    fn add_word(&mut self, span: Span) -> WordId {
        self.nodes.add_at((self.dialect.surface().word)(&self.text[span.range()]), span)
    }
}

/// The bytes that the rule has matched, which must be at least one token.
pub(crate) fn matched(context: &mut Context<'_>) -> Span {
    let tokens: SimpleSpan = context.span();
    context.state().span(tokens.into_range())
}

/// Adds a node that spans all that the rule has matched.
pub(crate) fn node<T: Stored>(kind: T, context: &mut Context<'_>) -> Idx<Node<T>> {
    let span = matched(context);
    context.state().nodes.add_at(kind, span)
}

/// Widens a node to all that the rule has matched.
pub(crate) fn widened<T: Stored>(id: Idx<Node<T>>, context: &mut Context<'_>) -> Idx<Node<T>> {
    let span = matched(context);
    context.state().nodes.widen(id, span)
}

/// Wraps `body` in one node for each binder, so that `\x y -> t` becomes `\x -> \y -> t`.
pub(crate) fn nested<B: Stored, T: Stored>(
    binders: Vec<Idx<Node<B>>>,
    body: Idx<Node<T>>,
    context: &mut Context<'_>,
    bind: impl Fn(Idx<Node<B>>, Idx<Node<T>>) -> T,
) -> Idx<Node<T>> {
    let nodes = &mut context.state().nodes;
    binders.into_iter().rev().fold(body, |body, binder| {
        nodes.add_at(bind(binder, body), nodes.span(binder).to(nodes.span(body)))
    })
}

/// As [`nested`], for binders of type variables.
pub(crate) fn abstracted<T: Stored>(
    parameters: Vec<Parameter>,
    body: Idx<Node<T>>,
    context: &mut Context<'_>,
    bind: impl Fn(Parameter, Idx<Node<T>>) -> T,
) -> Idx<Node<T>> {
    let nodes = &mut context.state().nodes;
    parameters.into_iter().rfold(body, |body, own| {
        nodes.add_at(bind(own, body), nodes.span(own.name).to(nodes.span(body)))
    })
}

/// Joins parts by an operator that groups to the right. `None` if there are none.
pub(crate) fn nested_right<T: Stored>(
    mut parts: Vec<Idx<Node<T>>>,
    context: &mut Context<'_>,
    join: impl Fn(Idx<Node<T>>, Idx<Node<T>>) -> T,
) -> Option<Idx<Node<T>>> {
    let last = parts.pop()?;
    Some(nested(parts, last, context, join))
}

pub(crate) fn word_of<O: 'static>(token: impl Parses<O>) -> impl Parses<WordId> {
    token.map_with(|_, context| {
        let span = matched(context);
        context.state().add_word(span)
    })
}

pub(crate) fn word(token: Token) -> impl Parses<WordId> {
    word_of(just(token))
}

/// A reference to a value, which may be qualified.
pub(crate) fn lower_reference() -> impl Parses<WordId> {
    word_of(one_of([Token::Lower, Token::QualifiedLower]))
}

/// A reference to a type or a constructor, which may be qualified.
pub(crate) fn upper_reference() -> impl Parses<WordId> {
    word_of(one_of([Token::Upper, Token::QualifiedUpper]))
}

pub(crate) fn parenthesised<O: 'static>(inner: impl Parses<O>) -> impl Parses<O> {
    inner.delimited_by(just(Token::OpenParen), just(Token::CloseParen))
}

pub(crate) fn bracketed<O: 'static>(inner: impl Parses<O>) -> impl Parses<O> {
    inner.delimited_by(just(Token::OpenBracket), just(Token::CloseBracket))
}

pub(crate) fn braced<O: 'static>(inner: impl Parses<O>) -> impl Parses<O> {
    inner.delimited_by(just(Token::OpenBrace), just(Token::CloseBrace))
}

/// `{a, b, …}`, with at least one element.
pub(crate) fn braced_list<O: 'static>(element: impl Parses<O>) -> impl Parses<Vec<O>> {
    braced(element.separated_by(just(Token::Comma)).at_least(1).collect())
}

pub(crate) fn names() -> impl Parses<Vec<WordId>> {
    word(Token::Lower).repeated().at_least(1).collect()
}

pub(crate) fn angled<O: 'static>(inner: impl Parses<O>) -> impl Parses<O> {
    inner.delimited_by(just(Token::OpenAngle), just(Token::CloseAngle))
}

/// A rule that only some dialects have. It is never listed as expected.
pub(crate) fn only_if<O: 'static>(
    is_present: bool,
    first: Token,
    rule: impl Parses<O>,
) -> impl Parses<O> {
    rarely(move |next| is_present && next == first, rule)
}

/// A rule that is tried only at these tokens, and is never listed as expected. That keeps rare syntax
/// out of the messages about common mistakes.
pub(crate) fn rarely<O: 'static>(
    first: impl Fn(Token) -> bool + Clone + 'static,
    rule: impl Parses<O>,
) -> impl Parses<O> {
    custom(move |input| match input.peek().is_some_and(&first) {
        true => input.parse(&rule),
        false => Err(Mismatch),
    })
}

/// A capitalised word with this text.
pub(crate) fn upper_word(text: &'static str) -> impl Parses<()> {
    let is_it = just(Token::Upper).map_with(move |_, context| {
        let span = matched(context);
        let state: &State = context.state();
        &state.text[span.range()] == text
    });
    is_it.filter(|is_it| *is_it).ignored()
}

/// A word that is not in the source, such as the `Many` of `!A`. It gets the span of the rule's match.
pub(crate) fn implied(text: &str, context: &mut Context<'_>) -> WordId {
    node(smol_str::SmolStr::new(text), context)
}
