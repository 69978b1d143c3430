//! The parts of a data declaration that the dialects share.

use chumsky::prelude::*;

use super::types::Types;
use super::{Parses, Rule, parenthesised, word};
use crate::ast::{Declaration, Parameter, RingId, Scheme, Variant};
use crate::token::Token;

/// `a : K`
pub(crate) fn kinded(sort: Rule<RingId>) -> impl Parses<Parameter> {
    word(Token::Lower)
        .then_ignore(just(Token::Colon))
        .then(sort)
        .map(|(name, kind)| Parameter { name, kind: Some(kind) })
}

/// `a` or `(a : K)`
pub(crate) fn parameter(sort: Rule<RingId>) -> Rule<Parameter> {
    word(Token::Lower)
        .map(|name| Parameter { name, kind: None })
        .or(parenthesised(kinded(sort)))
        .rule()
}

/// `C : A -o T`
pub(crate) fn signed(scheme: Rule<Option<Box<Scheme>>>, types: &Types) -> impl Parses<Variant> {
    word(Token::Upper)
        .then_ignore(just(Token::Colon))
        .then(scheme.then(types.ty.clone()))
        .map(|(name, (scheme, ty))| Variant::Signed(Declaration { name, scheme, ty }))
}
