//! Types.

use chumsky::prelude::*;

use super::grades::sort;
use crate::ast::{Arrow, Grade, GradeOperator, PAIR, Quantifier, SUM, Type, TypeId, WordId};
use crate::grammar::data::parameter;
use crate::grammar::types::{
    Grades, Suffix, Types, borrowed, by_precedence, chain, set, type_case,
};
use crate::grammar::{
    Parses, Phrase, Rule, abstracted, bracketed, by_first_token, implied, node, or_lone_name,
    parenthesised, rarely, upper_reference, widened, word,
};
use crate::token::Token;

pub(super) fn types(grades: &Grades) -> Types {
    let sort = sort();
    let ty = recursive(|ty| {
        let argument = atom(ty.clone(), grades).rule();
        let borrowed = borrowed(grades.atom.clone(), argument.clone());
        let applied = argument.clone().foldl_with(
            argument.named_atom(Token::OpenBracket).repeated(),
            |head, argument, context| node(Type::Applied(head, argument), context),
        );
        let applied = applied.rule();
        let labels = set().map(Grade::Set).map_with(node).map(Type::Index).map_with(node);
        let effect = Suffix::effect(operations(applied.clone().or(labels).rule()));
        let suffix = bracketed(grades.grade.clone()).map(Suffix::Grade).or(effect);
        let suffix = suffix.starting(|next| matches!(next, Token::OpenBracket | Token::Less));
        let boxed = applied.clone().or(borrowed).foldl_with(suffix.repeated(), Suffix::after);
        let boxed = or_lone_name(boxed, name, |next| {
            next.closes()
                || matches!(next, Token::Lollipop | Token::Percent | Token::Star | Token::Plus)
        });
        let arrow = choice((
            just(Token::Lollipop).to(Arrow::Linear),
            grades.marked().then_ignore(just(Token::Arrow)).map(Arrow::Graded),
            just(Token::Arrow).to(Arrow::Bare),
        ));
        let function = operations(boxed.rule()).then(arrow.then(ty.clone()).or_not()).map_with(
            |(from, rest), context| match rest {
                Some((arrow, to)) => node(Type::Function { from, arrow, to }, context),
                None => from,
            },
        );
        let quantifier =
            select! { Token::Forall => Quantifier::Forall, Token::Exists => Quantifier::Exists };
        let quantified = quantifier
            .then(parameter(sort.clone()).repeated().at_least(1).collect())
            .then_ignore(just(Token::Dot))
            .then(ty.clone())
            .map_with(|((quantifier, parameters), body), context| {
                widened(
                    abstracted(parameters, body, context, |own, body| {
                        Type::Quantified(quantifier, own, body)
                    }),
                    context,
                )
            });
        let pick = |first: Token| match first {
            Token::Forall | Token::Exists => 1,
            Token::Case => 2,
            _ => 0,
        };
        let forms = [function.rule(), quantified.rule(), type_case(applied, ty).rule()];
        or_lone_name(by_first_token(forms, pick).named(Phrase::Type), name, Token::closes)
    });
    Types::around(ty.clone().rule(), atom(ty, grades).rule(), sort, grades)
}

fn name(token: Token) -> Option<fn(WordId) -> Type> {
    match token {
        Token::Lower => Some(Type::Variable),
        Token::Upper => Some(Type::Named),
        _ => None,
    }
}

/// `*` and `+` on types group to the right. Once another operator occurs this is an index, where all
/// group to the left.
fn operations(operand: Rule<TypeId>) -> impl Parses<TypeId> {
    let power = rarely(|next| next == Token::Caret, any().ignore_then(operand.clone()));
    let power = operand.clone().foldl_with(power.repeated(), |base, exponent, context| {
        node(Type::Operation(GradeOperator::Power, base, exponent), context)
    });
    let product = chain(power.rule(), Token::Star, Type::Product).rule();
    let operator = chumsky::primitive::select(|token: Token, _| GradeOperator::of_token(token));
    let is_arithmetic =
        |next: Token| matches!(next, Token::Minus | Token::Join | Token::TypeLambda);
    let rest = rarely(is_arithmetic, operator.then(product.clone()).repeated().collect());
    chain(product, Token::Plus, Type::Sum).then(rest.or_not()).map_with(|(first, rest), context| {
        rest.map_or(first, |rest| by_precedence(first, rest, context, Type::Operation))
    })
}

fn atom(ty: impl Parses<TypeId>, grades: &Grades) -> impl Parses<TypeId> {
    let former = select! { Token::Comma => PAIR, Token::Plus => SUM }
        .map_with(|name, context| Type::Named(implied(name, context)));
    let is_rare = |next: Token| matches!(next, Token::Comma | Token::Plus | Token::Percent);
    let rare = rarely(is_rare, former.or(grades.marked().map(Type::Index))).map_with(node);
    let label = rarely(
        |next| next == Token::Lower,
        word(Token::Lower).then_ignore(rarely(|next| next == Token::Colon, any())),
    );
    let labelled = label.or_not().then(ty).map_with(|(label, ty), context| {
        label.map_or(ty, |label| node(Type::Labelled(label, ty), context))
    });
    let forms = [
        upper_reference().map(Type::Named).map_with(node).rule(),
        word(Token::Lower).map(Type::Variable).map_with(node).rule(),
        parenthesised(labelled.or(rare)).map_with(widened).rule(),
        word(Token::Numeral)
            .map(Grade::Numeral)
            .map_with(node)
            .map(Type::Index)
            .map_with(node)
            .rule(),
    ];
    let pick = |first: Token| match first {
        Token::Lower => 1,
        Token::OpenParen => 2,
        Token::Numeral => 3,
        _ => 0,
    };
    by_first_token(forms, pick).named(Phrase::Type)
}
