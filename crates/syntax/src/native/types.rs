//! Types.

use chumsky::prelude::*;

use crate::ast::{Arrow, Type, TypeId};
use crate::grammar::types::{Grades, Types, chain};
use crate::grammar::{
    Parses, Phrase, bracketed, names, nested, node, parenthesised, upper_reference, widened, word,
};
use crate::token::Token;

pub(super) fn types(grades: &Grades) -> Types {
    let ty = recursive(|ty| {
        let argument = atom(ty.clone()).rule();
        let applied = argument.clone().foldl_with(
            argument.named_atom(Token::OpenBracket).repeated(),
            |head, argument, context| node(Type::Applied(head, argument), context),
        );
        let boxed = applied
            .foldl_with(bracketed(grades.grade.clone()).repeated(), |inner, grade, context| {
                node(Type::Boxed(inner, grade), context)
            });
        let product = chain(boxed.rule(), Token::Star, Type::Product);
        let sum = chain(product.rule(), Token::Plus, Type::Sum);
        let arrow = choice((
            just(Token::Lollipop).to(Arrow::Linear),
            grades.marked().then_ignore(just(Token::Arrow)).map(Arrow::Graded),
            just(Token::Arrow).to(Arrow::Bare),
        ));
        let function = sum.then(arrow.then(ty.clone()).or_not()).map_with(
            |(from, rest), context| match rest {
                Some((arrow, to)) => node(Type::Function { from, arrow, to }, context),
                None => from,
            },
        );
        let forall = just(Token::Forall)
            .ignore_then(names())
            .then_ignore(just(Token::Dot))
            .then(ty)
            .map_with(|(names, body), context| {
                widened(nested(names, body, context, Type::Forall), context)
            });
        function.or(forall).named(Phrase::Type)
    });
    Types::around(ty.clone().rule(), atom(ty).rule(), grades)
}

fn atom(ty: impl Parses<TypeId>) -> impl Parses<TypeId> {
    choice((
        upper_reference().map(Type::Named).map_with(node),
        word(Token::Lower).map(Type::Variable).map_with(node),
        parenthesised(ty).map_with(widened),
    ))
    .named(Phrase::Type)
}
