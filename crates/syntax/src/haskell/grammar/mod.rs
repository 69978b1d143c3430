//! The chumsky rules for Haskell. None backtracks over more than a few tokens, so the time is linear.
//!
//! Names, applications, operators and parentheses make up most of any text. Their rules are functions that call
//! each other, which is twice as fast as going through a boxed rule at each level of precedence.

mod declarations;
mod expressions;
mod failure;
mod types;

use chumsky::extra::{Full, SimpleState};
use chumsky::input::{InputRef, MapExtra, Stream};
use chumsky::prelude::*;

pub(super) use declarations::item;
use failure::Mismatch;
pub(super) use failure::take_furthest;

use super::Token;
use super::ast::{Expr, ExprId, Name, Tree, Type, TypeId};
use super::offside::Layout;
use crate::Span;
use crate::ast::Node;
use crate::words::stored;

type Tokens = Stream<std::vec::IntoIter<Token>>;
type Extra = Full<Mismatch, SimpleState<State>, ()>;
type Context<'a> = MapExtra<'static, 'a, Tokens, Extra>;
type Input<'a> = InputRef<'static, 'a, Tokens, Extra>;
pub(super) type Rule<O> = Boxed<'static, 'static, Tokens, O, Extra>;

#[derive(Default)]
pub(super) struct State {
    pub(super) text: String,
    pub(super) layout: Layout,
    pub(super) tree: Tree,
}

impl State {
    fn span(&self, tokens: SimpleSpan) -> Span {
        self.layout.spans[tokens.start].to(self.layout.spans[tokens.end - 1])
    }

    /// Adds a node from the start of one to the end of another.
    fn joined(&mut self, kind: Expr, first: ExprId, last: Span) -> ExprId {
        let span = self.tree.exprs[first].span.to(last);
        self.tree.exprs.alloc(Node { kind, span })
    }

    fn joined_type(&mut self, kind: Type, first: TypeId, last: TypeId) -> TypeId {
        let span = self.tree.types[first].span.to(self.tree.types[last].span);
        self.tree.types.alloc(Node { kind, span })
    }
}

trait Parses<O: 'static>: Parser<'static, Tokens, O, Extra> + Clone + 'static {
    /// Boxed, so that it is compiled once. See [`crate::grammar::Parses::rule`].
    fn rule(self) -> Rule<O> {
        custom(move |input| input.parse(&self)).boxed()
    }
}

impl<O: 'static, P: Parser<'static, Tokens, O, Extra> + Clone + 'static> Parses<O> for P {}

/// A function as a rule, given the rules that it hands over to.
fn rule_of<O: 'static, R: Clone + 'static>(
    read: fn(&mut Input<'_>, &R) -> Result<O, Mismatch>,
    rules: &R,
) -> Rule<O> {
    let rules = rules.clone();
    custom(move |input| read(input, &rules)).boxed()
}

fn matched(context: &mut Context<'_>) -> Span {
    let tokens = context.span();
    context.state().span(tokens)
}

fn type_node(kind: Type, context: &mut Context<'_>) -> TypeId {
    let span = matched(context);
    context.state().tree.types.alloc(Node { kind, span })
}

fn mismatch(input: &mut Input<'_>) -> Mismatch {
    Mismatch::at(place(input))
}

/// The index of the next token.
#[inline]
fn place(input: &Input<'_>) -> usize {
    *input.cursor().inner()
}

/// The bytes from the token at `first` up to here.
#[inline]
fn since(input: &mut Input<'_>, first: usize) -> Span {
    let end = place(input);
    input.state().span((first..end).into())
}

/// Takes the next token if it is this one.
#[inline]
fn eat(input: &mut Input<'_>, token: Token) -> bool {
    let is_there = input.peek() == Some(token);
    if is_there {
        input.skip();
    }
    is_there
}

#[inline]
fn need(input: &mut Input<'_>, token: Token) -> Result<(), Mismatch> {
    if eat(input, token) { Ok(()) } else { Err(mismatch(input)) }
}

/// Takes the next token, which must be there, as a name.
fn take_name(input: &mut Input<'_>) -> Name {
    let at = place(input);
    input.skip();
    let state = &*input.state();
    let span = state.layout.spans[at];
    let written = &state.text[span.range()];
    let Some(quoted) = written.strip_prefix('`') else {
        return Name { text: stored(written), span };
    };
    let (text, start) =
        (quoted.trim_end_matches('`').trim(), span.end - quoted.trim_start().len() as u32);
    Name { text: text.into(), span: Span { start, end: start + text.len() as u32 } }
}

/// One of these tokens, with its text.
fn name<const COUNT: usize>(tokens: [Token; COUNT]) -> impl Parses<Name> {
    custom(move |input| match input.peek().is_some_and(|own| tokens.contains(&own)) {
        true => Ok(take_name(input)),
        false => Err(mismatch(input)),
    })
}

/// A name or an operator that has a meaning in some places only, such as `qualified` or `.`.
fn word(text: &'static str) -> Rule<Name> {
    name([Token::Lower, Token::Operator]).filter(move |own| own.text == text).rule()
}

fn operator() -> impl Parses<Name> {
    name([Token::Operator, Token::ConstructorOperator])
}

/// `x`, `C`, `(+)` or `(:+)`.
fn any_name() -> Rule<Name> {
    name([Token::Lower, Token::Upper]).or(parenthesised(operator())).rule()
}

fn parenthesised<O: 'static>(inner: impl Parses<O>) -> impl Parses<O> {
    inner.delimited_by(just(Token::OpenParen), just(Token::CloseParen))
}

fn commas<O: 'static>(element: Rule<O>) -> Rule<Vec<O>> {
    element.separated_by(just(Token::Comma)).at_least(1).collect().rule()
}

/// Elements in braces, with any number of semicolons around each.
fn block<O: 'static>(element: Rule<O>) -> Rule<Vec<O>> {
    custom(move |input| {
        need(input, Token::OpenBrace)?;
        let (mut all, mut is_separated) = (Vec::new(), true);
        while !eat(input, Token::CloseBrace) {
            if eat(input, Token::Semicolon) {
                is_separated = true;
            } else if std::mem::take(&mut is_separated) {
                all.push(input.parse(&element)?);
            } else {
                return Err(mismatch(input));
            }
        }
        Ok(all)
    })
    .boxed()
}

/// Picks a rule by the next token.
fn by_first_token<O: 'static>(
    rules: Vec<(&'static [Token], Rule<O>)>,
    otherwise: Option<Rule<O>>,
) -> Rule<O> {
    let mut table = vec![otherwise; Token::Invalid as usize + 1];
    for (tokens, rule) in rules {
        tokens.iter().for_each(|own| table[*own as usize] = Some(rule.clone()));
    }
    custom(move |input| match input.peek().and_then(|own| table[own as usize].as_ref()) {
        Some(rule) => input.parse(rule),
        None => Err(mismatch(input)),
    })
    .boxed()
}
