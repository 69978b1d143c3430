//! Terms.

use chumsky::prelude::*;

use super::grades::Grades;
use super::types::Types;
use super::{
    Context, Fault, Parses, braced_list, bracketed, names, nested, node, parenthesised, widened,
    word,
};
use crate::ast::{Annotation, Arm, Instance, Pattern, Shape, Side, Term, TermId, TypeId, WordId};
use crate::token::Token;

pub(super) type Parameter = (WordId, Option<Annotation>);

enum Argument {
    Term(TermId),
    Type(TypeId),
}

/// What follows the first term inside parentheses.
enum GroupEnd {
    Pair(TermId),
    Annotated(TypeId),
}

pub(super) fn term<E: Fault>(grades: &Grades<E>, types: &Types<E>) -> impl Parses<TermId, E> {
    recursive(|term| {
        let lambda = just(Token::Lambda)
            .ignore_then(parameter(types).repeated().at_least(1).collect())
            .then_ignore(just(Token::Arrow))
            .then(term.clone())
            .map_with(|(parameters, body), context| {
                widened(lambdas(parameters, body, context), context)
            });
        let type_lambda = just(Token::TypeLambda)
            .ignore_then(names())
            .then_ignore(just(Token::Arrow))
            .then(term.clone())
            .map_with(|(names, body), context| {
                widened(nested(names, body, context, |name| *name, Term::TypeLambda), context)
            });
        choice((
            let_in(term.clone(), grades).boxed(),
            lambda.boxed(),
            application(term.clone(), grades, types).boxed(),
            case(term, grades).boxed(),
            type_lambda.boxed(),
        ))
        .labelled("a term")
    })
}

pub(super) fn parameter<E: Fault>(types: &Types<E>) -> impl Parses<Parameter, E> {
    let annotated = parenthesised(word(Token::Lower).then(types.annotation.clone().map(Some)));
    word(Token::Lower).map(|name| (name, None)).or(annotated).labelled("a parameter")
}

pub(super) fn lambdas<E: Fault>(
    parameters: Vec<Parameter>,
    body: TermId,
    context: &mut Context<'_, E>,
) -> TermId {
    let bind =
        |(name, annotation): Parameter, body: TermId| Term::Lambda { name, annotation, body };
    nested(parameters, body, context, |parameter| parameter.0, bind)
}

fn let_in<E: Fault>(term: impl Parses<TermId, E>, grades: &Grades<E>) -> impl Parses<TermId, E> {
    let both = word(Token::Lower).then_ignore(just(Token::Comma)).then(word(Token::Lower));
    let pattern = choice((
        bracketed(word(Token::Lower)).map(Pattern::Boxed),
        parenthesised(both.or_not())
            .map(|both| both.map_or(Pattern::Unit, |(left, right)| Pattern::Pair(left, right))),
    ));
    just(Token::Let)
        .ignore_then(grades.marked().or_not())
        .then(pattern.labelled("a pattern (`[x]`, `(x, y)` or `()`)"))
        .then(term.clone().delimited_by(just(Token::Equals), just(Token::In)))
        .then(term)
        .map_with(|(((grade, pattern), scrutinee), body), context| {
            node(Term::Let { grade, pattern, scrutinee, body }, context)
        })
}

fn case<E: Fault>(term: impl Parses<TermId, E>, grades: &Grades<E>) -> impl Parses<TermId, E> {
    let arm = |constructor: Token| {
        word(Token::Lower)
            .delimited_by(just(constructor), just(Token::Arrow))
            .then(term.clone())
            .map(|(name, body)| Arm { name, body })
    };
    let arms = arm(Token::Inj1).then_ignore(just(Token::Semicolon)).then(arm(Token::Inj2));
    just(Token::Case)
        .ignore_then(grades.marked().or_not())
        .then(term.clone())
        .then_ignore(just(Token::Of))
        .then(arms.delimited_by(just(Token::OpenBrace), just(Token::CloseBrace)))
        .map_with(|((grade, scrutinee), arms), context| {
            node(Term::Case { grade, scrutinee, arms: arms.into() }, context)
        })
}

fn application<E: Fault>(
    term: impl Parses<TermId, E>,
    grades: &Grades<E>,
    types: &Types<E>,
) -> impl Parses<TermId, E> {
    let atom = atom(term, grades, types).boxed();
    let side = select! { Token::Inj1 => Side::Left, Token::Inj2 => Side::Right };
    let shape = select! {
        Token::PushPair => Shape::Pair,
        Token::PushSum => Shape::Sum,
        Token::PushUnit => Shape::Unit,
    };
    let head = choice((
        atom.clone(),
        side.then(atom.clone()).map(|(side, inner)| Term::Inject(side, inner)).map_with(node),
        shape.then(atom.clone()).map(|(shape, inner)| Term::Push(shape, inner)).map_with(node),
    ));
    let argument = choice((
        atom.map(Argument::Term),
        just(Token::At).ignore_then(types.atom.clone()).map(Argument::Type),
    ));
    head.foldl_with(argument.labelled("an argument").repeated(), |function, argument, context| {
        match argument {
            Argument::Term(argument) => node(Term::Apply(function, argument), context),
            Argument::Type(argument) => node(Term::TypeApply(function, argument), context),
        }
    })
}

fn atom<E: Fault>(
    term: impl Parses<TermId, E>,
    grades: &Grades<E>,
    types: &Types<E>,
) -> impl Parses<TermId, E> {
    let instance = grades.marked().map(Instance::Grade).or(types.ty.clone().map(Instance::Type));
    let instances = just(Token::At).labelled("an argument").ignore_then(braced_list(instance));
    let name = word(Token::Lower).then(instances.or_not()).map(|(name, given)| match given {
        Some(instances) => Term::Instantiate(name, instances.into()),
        None => Term::Name(name),
    });
    let group_end = choice((
        just(Token::Comma).ignore_then(term.clone()).map(GroupEnd::Pair),
        just(Token::Colon).ignore_then(types.ty.clone()).map(GroupEnd::Annotated),
    ));
    let group = parenthesised(term.clone().then(group_end.or_not()).or_not()).map_with(
        |inside, context| match inside {
            None => node(Term::Unit, context),
            Some((only, None)) => widened(only, context),
            Some((left, Some(GroupEnd::Pair(right)))) => node(Term::Pair(left, right), context),
            Some((term, Some(GroupEnd::Annotated(ty)))) => node(Term::Annotated(term, ty), context),
        },
    );
    let promotion = bracketed(term.then(grades.marked().or_not()))
        .map(|(inner, grade)| Term::Promote(inner, grade));
    let hole = word(Token::Hole).map(Term::Hole).map_with(node);
    choice((name.map_with(node), group, promotion.map_with(node), hole)).labelled("an argument")
}
