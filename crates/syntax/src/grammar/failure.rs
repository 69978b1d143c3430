//! Where parsing stopped, and what was expected there.
//!
//! Chumsky is a fifth faster with a zero-sized error type, and compiling the grammar for a second
//! error type would double its code. So [`Mismatch`] is empty. An item that fails is parsed again
//! under [`listening`], which records the expected tokens in a thread-local.

use std::cell::Cell;

use chumsky::DefaultExpected;
use chumsky::error::Error;
use chumsky::label::LabelError;
use chumsky::primitive::custom;
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::{Input, Parses, Rule, Tokens};
use crate::token::{Token, described};

/// A syntactic category. A message says "expected a term" instead of listing the tokens that start
/// one.
#[derive(Clone, Copy)]
pub(crate) enum Phrase {
    Argument,
    Constructor,
    Element,
    Grade,
    Item,
    Kind,
    Operator,
    Parameter,
    Pattern,
    Semiring,
    Sort,
    Term,
    Type,
    UpperBound,
    End,
}

described! {
    Phrase:
    Argument "an argument",
    Constructor "a constructor",
    Element "an element",
    Grade "a grade",
    Item "an item",
    Kind "a kind",
    Operator "an operator",
    Parameter "a parameter",
    Pattern "a pattern",
    Semiring "a semiring",
    Sort "a sort (`Type`, `Grade` or a semiring)",
    Term "a term",
    Type "a type",
    UpperBound "an upper bound",
    End "the end of the item",
}

const _: () = assert!(Token::ALL.len() + Phrase::ALL.len() <= u128::BITS as usize);

/// A token or a phrase that may be expected. Each has one bit in the set that a [`Failure`] holds.
pub(crate) trait Expectation {
    fn bit(self) -> u128;
}

impl Expectation for Token {
    fn bit(self) -> u128 {
        1 << self as u32
    }
}

impl Expectation for Phrase {
    fn bit(self) -> u128 {
        1 << (Token::ALL.len() + self as usize)
    }
}

impl Expectation for DefaultExpected<'static, Token> {
    fn bit(self) -> u128 {
        match self {
            DefaultExpected::Token(token) => (*token).bit(),
            DefaultExpected::EndOfInput => Phrase::End.bit(),
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Failure {
    /// The index of the token.
    pub(crate) at: usize,
    expected: u128,
}

thread_local! {
    static IS_LISTENING: Cell<bool> = const { Cell::new(false) };
    /// The failure that got furthest.
    static FURTHEST: Cell<Option<Failure>> = const { Cell::new(None) };
}

#[inline]
pub(super) fn is_listening() -> bool {
    IS_LISTENING.get()
}

/// Runs a parse that is known to fail, and returns its furthest failure.
pub(crate) fn listening(parse: impl FnOnce()) -> Failure {
    IS_LISTENING.set(true);
    parse();
    IS_LISTENING.set(false);
    FURTHEST.take().unwrap_or_default()
}

/// Records that something more could have stood at the token with this index.
#[inline]
pub(crate) fn expect(at: usize, expected: impl Expectation) {
    if IS_LISTENING.get() {
        note(Failure { at, expected: expected.bit() });
    }
}

#[cold]
fn note(new: Failure) {
    FURTHEST.set(Some(match FURTHEST.get() {
        Some(old) if old.at > new.at => old,
        Some(old) if old.at == new.at => Failure { expected: old.expected | new.expected, ..old },
        _ => new,
    }));
}

impl Failure {
    /// In alphabetical order.
    pub(crate) fn expected(&self) -> Vec<&'static str> {
        let tokens = Token::ALL.iter().map(|own| (own.bit(), own.describe()));
        let all = tokens.chain(Phrase::ALL.iter().map(|own| (own.bit(), own.describe())));
        let mut names =
            Vec::from_iter(all.filter(|(bit, _)| self.expected & bit != 0).map(|(_, name)| name));
        names.sort();
        names.dedup();
        names
    }
}

/// The grammar's type of error.
pub(crate) struct Mismatch;

impl Error<'static, Tokens> for Mismatch {}

impl<L: Expectation> LabelError<'static, Tokens, L> for Mismatch {
    #[inline]
    fn expected_found<E: IntoIterator<Item = L>>(
        expected: E,
        _found: Option<MaybeRef<'static, Token>>,
        span: SimpleSpan,
    ) -> Mismatch {
        if IS_LISTENING.get() {
            let expected = expected.into_iter().fold(0, |bits, own| bits | own.bit());
            note(Failure { at: span.start, expected });
        }
        Mismatch
    }
}

/// Like chumsky's `labelled`: if `rule` fails at its first token, `label` replaces what it
/// expected. `cannot_start` is a fast path, which rejects a next token without running the rule.
pub(crate) fn named<O: 'static>(
    rule: impl Parses<O>,
    label: u128,
    cannot_start: impl Fn(Option<Token>) -> bool + Clone + 'static,
) -> impl Parses<O> {
    custom(move |input| {
        if cannot_start(input.peek()) && !IS_LISTENING.get() {
            return Err(Mismatch);
        }
        relabelled(input, label, |input| input.parse(&rule))
    })
}

/// As [`Parses::named`], for a function.
#[inline]
pub(crate) fn labelled<O>(
    input: &mut Input<'_>,
    label: impl Expectation,
    read: impl FnOnce(&mut Input<'_>) -> Result<O, Mismatch>,
) -> Result<O, Mismatch> {
    relabelled(input, label.bit(), read)
}

#[inline]
fn relabelled<O>(
    input: &mut Input<'_>,
    label: u128,
    read: impl FnOnce(&mut Input<'_>) -> Result<O, Mismatch>,
) -> Result<O, Mismatch> {
    let start = *input.cursor().inner();
    let outer = IS_LISTENING.get().then(|| FURTHEST.take());
    let result = read(input);
    if let Some(outer) = outer
        && let Some(inner) = FURTHEST.replace(outer)
    {
        note(if inner.at == start { Failure { at: start, expected: label } } else { inner });
    }
    result
}

/// Runs `rule` only if the next token is one that it can start with. That is much cheaper than to try
/// it and fail.
pub(crate) fn starting<O: 'static>(
    rule: impl Parses<O>,
    can_start: impl Fn(Token) -> bool + Clone + 'static,
) -> impl Parses<O> {
    custom(move |input| match input.peek().is_some_and(&can_start) || IS_LISTENING.get() {
        true => input.parse(&rule),
        false => Err(Mismatch),
    })
}

/// As `choice`, for rules that start with different tokens. `pick` gives the index of the rule for the
/// next token, so only that one is tried.
pub(crate) fn by_first_token<O: 'static, const N: usize>(
    rules: [Rule<O>; N],
    pick: impl Fn(Token) -> usize + Clone + 'static,
) -> impl Parses<O> {
    custom(move |input| match input.peek().filter(|_| !IS_LISTENING.get()) {
        Some(next) => input.parse(&rules[pick(next)]),
        None => {
            let start = input.save();
            let mut attempts = rules.iter().map(|rule| {
                input.rewind(start.clone());
                input.parse(rule)
            });
            attempts.find(Result::is_ok).unwrap_or(Err(Mismatch))
        }
    })
}
