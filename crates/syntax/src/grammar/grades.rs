//! Grades and the rings that they belong to.

use chumsky::prelude::*;

use super::{Fault, Parses, Rule, node, parenthesised, widened, word, word_of};
use crate::ast::{Grade, GradeId, Ring, RingId};
use crate::token::Token;

pub(super) struct Grades<E: Fault> {
    pub(super) grade: Rule<GradeId, E>,
    atom: Rule<GradeId, E>,
}

impl<E: Fault> Grades<E> {
    pub(super) fn new() -> Self {
        let grade = recursive(|grade| {
            let atom = atom(grade).boxed();
            let product = atom.clone().foldl_with(
                just(Token::Star).ignore_then(atom).repeated(),
                |left, right, context| node(Grade::Product(left, right), context),
            );
            product.clone().foldl_with(
                just(Token::Plus).ignore_then(product).repeated(),
                |left, right, context| node(Grade::Sum(left, right), context),
            )
        });
        Grades { atom: atom(grade.clone()).boxed(), grade: grade.boxed() }
    }

    /// `%r`
    pub(super) fn marked(&self) -> impl Parses<GradeId, E> {
        just(Token::Percent).ignore_then(self.atom.clone())
    }
}

fn atom<E: Fault>(grade: impl Parses<GradeId, E>) -> impl Parses<GradeId, E> {
    let bound = word_of(one_of([Token::Numeral, Token::Upper, Token::Infinity]));
    let upper_bound = just(Token::DotDot).ignore_then(bound.clone().labelled("an upper bound"));
    let constant = bound.then(upper_bound.or_not()).map_with(|(low, high), context| {
        let is_numeral =
            context.state().nodes[low].starts_with(|digit: char| digit.is_ascii_digit());
        let grade = match high {
            Some(high) => Grade::Range(low, high),
            None if is_numeral => Grade::Numeral(low),
            None => Grade::Named(low),
        };
        node(grade, context)
    });
    let variable = word(Token::Lower).map(Grade::Variable).map_with(node);
    let group = parenthesised(grade.clone().then(just(Token::Comma).ignore_then(grade).or_not()))
        .map_with(|(first, second), context| match second {
            Some(second) => node(Grade::Pair(first, second), context),
            None => widened(first, context),
        });
    choice((constant, variable, group)).labelled("a grade")
}

pub(super) fn ring<E: Fault>() -> impl Parses<RingId, E> {
    recursive(|ring| {
        let named = word(Token::Upper).map(Ring::Named).map_with(node);
        let atom = named.or(parenthesised(ring.clone()).map_with(widened));
        atom.then(just(Token::Star).ignore_then(ring).or_not()).map_with(
            |(left, right), context| match right {
                Some(right) => node(Ring::Product(left, right), context),
                None => left,
            },
        )
    })
}
