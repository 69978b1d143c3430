//! The chumsky grammar of one item.
//!
//! The input is an owned stream of tokens that carry no text. That makes the parser `'static`, so
//! a thread builds it once for all items. Text and positions are reached through [`State`].

mod grades;
pub(crate) mod granule;
mod items;
mod patterns;
mod terms;
mod types;

use chumsky::error::Error;
use chumsky::extra::{Full, SimpleState};
use chumsky::input::{MapExtra, Stream};
use chumsky::label::LabelError;
use chumsky::prelude::*;
use la_arena::Idx;

pub(crate) use items::item;

use crate::ast::{Node, Nodes, Stored, WordId};
use crate::granule::spelling;
use crate::token::Token;
use crate::words::canonical;
use crate::{Dialect, Span};

pub(crate) type Tokens = Stream<std::vec::IntoIter<Token>>;
type Extra<E> = Full<E, SimpleState<State>, ()>;
pub(crate) type Rule<O, E> = Boxed<'static, 'static, Tokens, O, Extra<E>>;
type Context<'a, E> = MapExtra<'static, 'a, Tokens, Extra<E>>;

/// What the grammar asks of its type of error.
pub(crate) trait Fault:
    Error<'static, Tokens> + LabelError<'static, Tokens, &'static str> + 'static
{
}

impl<E: Error<'static, Tokens> + LabelError<'static, Tokens, &'static str> + 'static> Fault for E {}

trait Parses<O, E: Fault>: Parser<'static, Tokens, O, Extra<E>> + Clone + 'static {}

impl<O, E: Fault, P: Parser<'static, Tokens, O, Extra<E>> + Clone + 'static> Parses<O, E> for P {}

#[derive(Default)]
pub(crate) struct State {
    pub(crate) dialect: Dialect,
    pub(crate) text: String,
    /// Where each token stands in `text`.
    pub(crate) spans: Vec<Span>,
    pub(crate) nodes: Nodes,
}

/// The bytes that the rule has matched, which must be at least one token.
fn matched<E: Fault>(context: &mut Context<'_, E>) -> Span {
    let tokens: SimpleSpan = context.span();
    let spans = &context.state().spans;
    spans[tokens.start].to(spans[tokens.end - 1])
}

/// Adds a node that spans all that the rule has matched.
fn node<T: Stored, E: Fault>(kind: T, context: &mut Context<'_, E>) -> Idx<Node<T>> {
    let span = matched(context);
    context.state().nodes.add_at(kind, span)
}

/// Widens a node to all that the rule has matched.
fn widened<T: Stored, E: Fault>(id: Idx<Node<T>>, context: &mut Context<'_, E>) -> Idx<Node<T>> {
    let span = matched(context);
    context.state().nodes.widen(id, span)
}

/// Adds a node for each of several binders, as in `\x y -> t`, from the last to the first.
fn nested<B: Stored, T: Stored, E: Fault>(
    binders: Vec<Idx<Node<B>>>,
    body: Idx<Node<T>>,
    context: &mut Context<'_, E>,
    bind: impl Fn(Idx<Node<B>>, Idx<Node<T>>) -> T,
) -> Idx<Node<T>> {
    let nodes = &mut context.state().nodes;
    binders.into_iter().rev().fold(body, |body, binder| {
        nodes.add_at(bind(binder, body), nodes.span(binder).to(nodes.span(body)))
    })
}

/// Joins parts by an operator that groups to the right. `None` if there are none.
fn nested_right<T: Stored, E: Fault>(
    mut parts: Vec<Idx<Node<T>>>,
    context: &mut Context<'_, E>,
    join: impl Fn(Idx<Node<T>>, Idx<Node<T>>) -> T,
) -> Option<Idx<Node<T>>> {
    let last = parts.pop()?;
    Some(nested(parts, last, context, join))
}

fn word_of<O: 'static, E: Fault>(token: impl Parses<O, E>) -> impl Parses<WordId, E> {
    token.map_with(|_, context| {
        let span = matched(context);
        let State { dialect, text, .. } = &**context.state();
        let word = match dialect {
            Dialect::Native => canonical(&text[span.range()]),
            Dialect::Granule => spelling::word(&text[span.range()]),
        };
        node(word, context)
    })
}

fn word<E: Fault>(token: Token) -> impl Parses<WordId, E> {
    word_of(just(token))
}

fn parenthesised<O: 'static, E: Fault>(inner: impl Parses<O, E>) -> impl Parses<O, E> {
    inner.delimited_by(just(Token::OpenParen), just(Token::CloseParen))
}

fn bracketed<O: 'static, E: Fault>(inner: impl Parses<O, E>) -> impl Parses<O, E> {
    inner.delimited_by(just(Token::OpenBracket), just(Token::CloseBracket))
}

fn braced<O: 'static, E: Fault>(inner: impl Parses<O, E>) -> impl Parses<O, E> {
    inner.delimited_by(just(Token::OpenBrace), just(Token::CloseBrace))
}

/// `{a, b, …}`, with at least one element.
fn braced_list<O: 'static, E: Fault>(element: impl Parses<O, E>) -> impl Parses<Vec<O>, E> {
    braced(element.separated_by(just(Token::Comma)).at_least(1).collect())
}

fn names<E: Fault>() -> impl Parses<Vec<WordId>, E> {
    word(Token::Lower).repeated().at_least(1).collect()
}
