//! The grammar's type of error: where parsing stopped, and what could have stood there.
//!
//! The parser makes one at each alternative that it rules out, so it is a set of bits and allocates
//! nothing. That makes it cheap enough for one grammar to serve both valid items and broken ones.

use chumsky::DefaultExpected;
use chumsky::error::Error;
use chumsky::label::LabelError;
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::Tokens;
use crate::token::{Token, described};

/// What a message names in the place of all the tokens that can start it.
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

/// Something that has a bit in a [`Failure`].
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

pub(crate) struct Failure {
    /// The index of the token.
    pub(crate) at: usize,
    expected: u128,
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

impl Error<'static, Tokens> for Failure {
    fn merge(self, other: Failure) -> Failure {
        Failure { at: self.at, expected: self.expected | other.expected }
    }
}

impl<L: Expectation> LabelError<'static, Tokens, L> for Failure {
    fn expected_found<E: IntoIterator<Item = L>>(
        expected: E,
        _found: Option<MaybeRef<'static, Token>>,
        span: SimpleSpan,
    ) -> Failure {
        Failure {
            at: span.start,
            expected: expected.into_iter().fold(0, |bits, own| bits | own.bit()),
        }
    }

    fn label_with(&mut self, label: L) {
        self.expected = label.bit();
    }
}
