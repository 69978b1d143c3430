//! Where parsing stopped.
//!
//! Chumsky ranks the error of a rule that is a function by where that rule started, and so would often report
//! an earlier attempt. So each mismatch notes its own place.

use std::cell::Cell;

use chumsky::error::Error;
use chumsky::label::LabelError;
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::Tokens;
use crate::haskell::Token;

thread_local! {
    static FURTHEST: Cell<usize> = const { Cell::new(0) };
}

/// The index of the furthest token that did not match, since the last call.
pub(in crate::haskell) fn take_furthest() -> usize {
    FURTHEST.take()
}

/// The grammar's type of error.
pub(in crate::haskell) struct Mismatch(());

impl Mismatch {
    pub(super) fn at(token: usize) -> Mismatch {
        FURTHEST.set(FURTHEST.get().max(token));
        Mismatch(())
    }
}

impl Error<'static, Tokens> for Mismatch {}

impl<L> LabelError<'static, Tokens, L> for Mismatch {
    fn expected_found<E: IntoIterator<Item = L>>(
        _expected: E,
        _found: Option<MaybeRef<'static, Token>>,
        span: SimpleSpan,
    ) -> Mismatch {
        Mismatch::at(span.start)
    }
}
