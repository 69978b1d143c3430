//! Steps for the rules that are written as functions.
//!
//! Names, applications, operators and parentheses make up most of any text. Their rules call each other directly,
//! which is twice as fast as going through a boxed rule at each level of precedence. They hand every rarer form
//! over to a rule of combinators.

use chumsky::prelude::*;
use smallvec::SmallVec;

use super::failure::{Mismatch, expect};
use super::{Input, Rule, State};
use crate::ast::{Id, Stored, WordId};
use crate::token::Token;

/// After a mismatch, the input may stand anywhere.
pub(crate) type Read<O> = Result<O, Mismatch>;

/// A function as a rule, given the rules that it hands over to.
pub(crate) fn rule_of<O: 'static, R: Clone + 'static>(
    read: fn(&mut Input<'_>, &R) -> Read<O>,
    rules: &R,
) -> Rule<O> {
    let rules = rules.clone();
    custom(move |input| read(input, &rules)).boxed()
}

/// The index of the next token.
#[inline]
pub(crate) fn place(input: &Input<'_>) -> usize {
    *input.cursor().inner()
}

/// The token after the next.
#[inline]
pub(crate) fn second(input: &mut Input<'_>) -> Option<Token> {
    let second = place(input) + 1;
    input.state().tokens.get(second).copied()
}

/// Takes the next token if it is this one.
#[inline]
pub(crate) fn eat(input: &mut Input<'_>, token: Token) -> bool {
    let is_there = input.peek() == Some(token);
    if is_there {
        input.skip()
    } else {
        expect(place(input), token)
    }
    is_there
}

#[inline]
pub(crate) fn need(input: &mut Input<'_>, token: Token) -> Read<()> {
    if eat(input, token) { Ok(()) } else { Err(Mismatch) }
}

/// As `or_not`: after a mismatch, the input stands where it did.
#[inline]
pub(crate) fn attempt<O>(
    input: &mut Input<'_>,
    read: impl FnOnce(&mut Input<'_>) -> Read<O>,
) -> Option<O> {
    let start = input.save();
    read(input).map_err(|_| input.rewind(start)).ok()
}

/// Takes the next token, which must be there, as the one word of a node.
#[inline]
pub(crate) fn leaf<T: Stored>(input: &mut Input<'_>, make: impl FnOnce(WordId) -> T) -> Id<T> {
    let at = place(input);
    input.skip();
    let state: &mut State = input.state();
    let word = state.add_word(state.spans[at]);
    state.nodes.add_at(make(word), state.spans[at])
}

/// Adds a node that spans the tokens from `first` up to here.
#[inline]
pub(crate) fn add<T: Stored>(input: &mut Input<'_>, kind: T, first: usize) -> Id<T> {
    let (end, state): (_, &mut State) = (place(input), input.state());
    state.nodes.add_at(kind, state.span(first..end))
}

/// Makes a node span the tokens from `first` up to here.
#[inline]
pub(crate) fn widen<T: Stored>(input: &mut Input<'_>, node: Id<T>, first: usize) -> Id<T> {
    let (end, state): (_, &mut State) = (place(input), input.state());
    state.nodes.widen(node, state.span(first..end))
}

/// Parts with a separator between them, joined to the right.
#[inline]
pub(crate) fn joined<T: Stored>(
    input: &mut Input<'_>,
    part: impl Fn(&mut Input<'_>) -> Read<Id<T>>,
    separator: Token,
    join: fn(Id<T>, Id<T>) -> T,
) -> Read<Id<T>> {
    let (mut before, mut last) = (SmallVec::<[Id<T>; 4]>::new(), part(input)?);
    while let Some(next) = attempt(input, |input| need(input, separator).and_then(|()| part(input)))
    {
        before.push(std::mem::replace(&mut last, next));
    }
    let nodes = &mut input.state().nodes;
    Ok(before.iter().rfold(last, |rest, own| {
        nodes.add_at(join(*own, rest), nodes.span(*own).to(nodes.span(rest)))
    }))
}
