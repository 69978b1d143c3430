//! Grades and the rings that they belong to.

use chumsky::prelude::*;

use crate::ast::{Grade, GradeId, Ring, RingId, SemiringBody};
use crate::grammar::types::{Grades, arithmetic, chain, set};
use crate::grammar::{
    Parses, Phrase, Rule, braced, braced_list, node, parenthesised, rarely, widened, word, word_of,
};
use crate::token::Token;

pub(super) fn grades() -> Grades {
    let grade = recursive(|grade| {
        let sum = arithmetic(atom(grade).rule(), Grade::Operation);
        let sort = rarely(|next| next == Token::Colon, any().ignore_then(ring()));
        sum.then(sort.or_not()).map_with(|(own, ring), context| {
            ring.map_or(own, |ring| node(Grade::Sorted(own, ring), context))
        })
    });
    Grades { atom: atom(grade.clone()).rule(), grade: grade.rule() }
}

fn atom(grade: impl Parses<GradeId>) -> impl Parses<GradeId> {
    let constant = choice((
        word_of(just(Token::Numeral).then(just(Token::Slash)).then(just(Token::Numeral)))
            .map(Grade::Fraction),
        word(Token::Numeral).map(Grade::Numeral),
        word_of(one_of([Token::Upper, Token::Infinity])).map(Grade::Named),
        word(Token::Decimal).map(Grade::Fraction),
        set().map(Grade::Set),
    ))
    .map_with(node);
    let variable = word(Token::Lower).map(Grade::Variable).map_with(node);
    let group = parenthesised(grade.clone().then(just(Token::Comma).ignore_then(grade).or_not()))
        .map_with(|(first, second), context| match second {
            Some(second) => node(Grade::Pair(first, second), context),
            None => widened(first, context),
        });
    let bound = choice((constant, variable, group)).named(Phrase::Grade).rule();
    let upper_bound = just(Token::DotDot).ignore_then(bound.clone().named(Phrase::UpperBound));
    bound.then(upper_bound.or_not()).map_with(|(low, high), context| match high {
        Some(high) => node(Grade::Range(low, high), context),
        None => low,
    })
}

/// What follows the name in the declaration of a semiring.
pub(super) fn semiring_body() -> impl Parses<SemiringBody> {
    let element = word_of(one_of([Token::Upper, Token::Numeral])).named(Phrase::Element).rule();
    let row = element.clone().repeated().at_least(1).collect::<Vec<_>>();
    let table = |keyword: Token| {
        just(keyword).ignore_then(braced(
            row.clone().separated_by(just(Token::Semicolon)).at_least(1).collect(),
        ))
    };
    let chains = |keyword: Token, link: Token| {
        just(keyword).ignore_then(braced_list(
            element.clone().separated_by(just(link)).at_least(1).collect(),
        ))
    };
    let tables = just(Token::Elements)
        .ignore_then(braced_list(element.clone()))
        .then(table(Token::Sum))
        .then(table(Token::Product))
        .then(chains(Token::Order, Token::AtMost).or_not())
        .then(just(Token::Pushable).ignore_then(braced_list(element.clone())).or_not())
        .map(|((((elements, sums), products), order), pushable)| SemiringBody::Tables {
            elements,
            sums,
            products,
            order: order.unwrap_or_default(),
            pushable,
        });
    tables.or(chains(Token::Levels, Token::Less).map(SemiringBody::Levels))
}

/// A ring, `Grade`, or a kind such as `Nat -> Type`.
pub(super) fn sort() -> Rule<RingId> {
    let sort = recursive(|sort| {
        let variable = word(Token::Lower).map(Ring::Named).map_with(node);
        let operand = choice((ring(), parenthesised(sort).map_with(widened), variable));
        chain(operand.rule(), Token::Arrow, Ring::Arrow)
    });
    sort.named(Phrase::Sort).rule()
}

pub(super) fn ring() -> Rule<RingId> {
    let ring = recursive(|ring| {
        let operands =
            parenthesised(ring.clone().then_ignore(just(Token::Comma)).then(ring.clone()));
        let named = choice((
            word(Token::Upper)
                .then(operands)
                .map(|(name, operands)| Ring::Applied(name, operands.into())),
            word(Token::Upper).then(set()).map(|(name, names)| Ring::Sets(name, names)),
            word(Token::Upper).map(Ring::Named),
        ))
        .map_with(node);
        let atom = named.or(parenthesised(ring.clone()).map_with(widened));
        atom.then(just(Token::Star).ignore_then(ring).or_not()).map_with(
            |(left, right), context| match right {
                Some(right) => node(Ring::Product(left, right), context),
                None => left,
            },
        )
    });
    ring.rule()
}
