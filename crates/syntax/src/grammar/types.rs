//! Types.

use chumsky::prelude::*;
use la_arena::Idx;

use super::grades::Grades;
use super::{
    Parses, Phrase, Rule, bracketed, names, nested, nested_right, node, parenthesised, widened,
    word,
};
use crate::ast::{Annotation, Arrow, Node, Stored, Type, TypeId};
use crate::token::Token;

pub(super) struct Types {
    pub(super) ty: Rule<TypeId>,
    pub(super) atom: Rule<TypeId>,
    /// `: A` or `: A %r`
    pub(super) annotation: Rule<Annotation>,
}

impl Types {
    pub(super) fn new(grades: &Grades) -> Self {
        let ty = recursive(|ty| {
            let argument = atom(ty.clone()).boxed();
            let applied = argument.clone().foldl_with(
                argument.named(Token::OpenBracket).repeated(),
                |head, argument, context| node(Type::Applied(head, argument), context),
            );
            let boxed = applied
                .foldl_with(bracketed(grades.grade.clone()).repeated(), |inner, grade, context| {
                    node(Type::Boxed(inner, grade), context)
                });
            let product = chain(boxed.boxed(), Token::Star, Type::Product);
            let sum = chain(product.boxed(), Token::Plus, Type::Sum);
            let arrow = choice((
                just(Token::Lollipop).to(Arrow::Linear),
                grades.marked().then_ignore(just(Token::Arrow)).map(Arrow::Graded),
                just(Token::Arrow).to(Arrow::Bare),
            ));
            let function =
                sum.then(arrow.then(ty.clone()).or_not()).map_with(|(from, rest), context| {
                    match rest {
                        Some((arrow, to)) => node(Type::Function { from, arrow, to }, context),
                        None => from,
                    }
                });
            let forall = just(Token::Forall)
                .ignore_then(names())
                .then_ignore(just(Token::Dot))
                .then(ty)
                .map_with(|(names, body), context| {
                    widened(nested(names, body, context, Type::Forall), context)
                });
            function.or(forall).named(Phrase::Type)
        });
        Types::around(ty.clone().boxed(), atom(ty).boxed(), grades)
    }

    pub(super) fn around(ty: Rule<TypeId>, atom: Rule<TypeId>, grades: &Grades) -> Self {
        let annotation = just(Token::Colon)
            .ignore_then(ty.clone())
            .then(grades.marked().or_not())
            .map(|(ty, grade)| Annotation { ty, grade });
        Types { atom, ty, annotation: annotation.boxed() }
    }
}

fn atom(ty: impl Parses<TypeId>) -> impl Parses<TypeId> {
    choice((
        word(Token::Upper).map(Type::Named).map_with(node),
        word(Token::Lower).map(Type::Variable).map_with(node),
        parenthesised(ty).map_with(widened),
    ))
    .named(Phrase::Type)
}

/// Operands joined by an operator that groups to the right.
pub(super) fn chain<T: Stored>(
    operand: impl Parses<Idx<Node<T>>>,
    operator: Token,
    join: fn(Idx<Node<T>>, Idx<Node<T>>) -> T,
) -> impl Parses<Idx<Node<T>>> {
    let rest = just(operator).ignore_then(operand.clone()).repeated().collect::<Vec<_>>();
    operand.then(rest).map_with(move |(first, rest), context| {
        match nested_right(rest, context, join) {
            Some(rest) => node(join(first, rest), context),
            None => first,
        }
    })
}
