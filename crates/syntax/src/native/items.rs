//! Items and their schemes.

use chumsky::prelude::*;

use super::grades::{grades, ring, semiring_body, sort};
use super::types::types;
use crate::ast::{
    Assumption, Binders, Data, Declaration, Import, Item, Listed, Parameter, Scheme, TermId, Type,
    Variant,
};
use crate::grammar::equations::body;
use crate::grammar::patterns::Patterns;
use crate::grammar::terms::term;
use crate::grammar::types::Grades;
use crate::grammar::{
    Parses, Phrase, Rule, braced_list, bracketed, names, node, parenthesised, word, word_of,
};
use crate::token::Token;

pub(super) fn item() -> Rule<Item> {
    let grades = grades();
    let types = types(&grades);
    let patterns = Patterns::new(&types);
    let term = term(&grades, &types, &patterns, |terms| terms).rule();
    let body = body(&patterns, term.clone());

    let heading = word(Token::Lower).then_ignore(just(Token::Colon)).then(scheme(&grades).or_not());
    let heading = heading.rule();
    let declaration = heading
        .clone()
        .then(types.ty.clone())
        .map(|((name, scheme), ty)| Declaration { name, scheme, ty });
    let field = types
        .atom
        .clone()
        .foldl_with(bracketed(grades.grade.clone()).repeated(), |inner, grade, context| {
            node(Type::Boxed(inner, grade), context)
        });
    let constructors = word(Token::Upper)
        .named(Phrase::Constructor)
        .then(field.repeated().collect())
        .map(|(name, fields)| Variant::Listed(name, fields))
        .separated_by(just(Token::Bar))
        .at_least(1);
    let parameter = word(Token::Lower)
        .map(|name| Parameter { name, kind: None })
        .or(parenthesised(word(Token::Lower).then_ignore(just(Token::Colon)).then(sort()))
            .map(|(name, kind)| Parameter { name, kind: Some(kind) }));
    let data = word(Token::Upper)
        .then(parameter.repeated().collect())
        .then(just(Token::Equals).ignore_then(constructors.collect()).or_not())
        .map(|((name, parameters), constructors)| Data {
            name,
            parameters,
            constructors: constructors.unwrap_or_default(),
        });

    let context = word(Token::Lower)
        .then(types.annotation.clone())
        .map(|(name, annotation)| Assumption { name, annotation })
        .separated_by(just(Token::Comma))
        .collect::<Vec<_>>();
    let sequent = |sides: Rule<(TermId, Option<TermId>)>| {
        heading
            .clone()
            .then(context.clone())
            .then(sides.delimited_by(just(Token::Turnstile), just(Token::Colon)))
            .then(types.ty.clone())
            .map(|((((name, scheme), context), (term, equals)), ty)| Item::Judgement {
                declaration: Declaration { name, scheme, ty },
                context: context.into(),
                term,
                equals,
            })
    };
    let judgement = sequent(term.clone().map(|term| (term, None)).rule());
    let equation =
        sequent(term.clone().then_ignore(just(Token::Equivalent)).then(term.map(Some)).rule());

    choice((
        declaration.clone().map(Item::Signature),
        body,
        just(Token::Data).ignore_then(data).map(|data| Item::Data(Box::new(data))),
        just(Token::Import).ignore_then(import()).map(|own| Item::Import(own.into())),
        just(Token::Assume).ignore_then(declaration).map(Item::Assume),
        just(Token::Judgement).ignore_then(judgement),
        just(Token::Equation).ignore_then(equation),
        just(Token::Type).ignore_then(word(Token::Upper)).map(Item::Type),
        just(Token::Semiring)
            .ignore_then(word(Token::Upper).named(Phrase::Semiring))
            .then(semiring_body())
            .map(|(name, body)| Item::NewSemiring(name, Box::new(body))),
        just(Token::Semiring).ignore_then(ring().named(Phrase::Semiring)).map(Item::Semiring),
        just(Token::Calculus).ignore_then(word(Token::Upper)).map(Item::Calculus),
        just(Token::Extension).ignore_then(word(Token::Upper)).map(Item::Extension),
    ))
    .named(Phrase::Item)
    .rule()
}

fn import() -> Rule<Import> {
    let path = word(Token::Upper).separated_by(just(Token::Dot)).at_least(1).collect();
    let constructors = word(Token::Upper).separated_by(just(Token::Comma)).collect().map(Some);
    let members = parenthesised(just(Token::DotDot).to(None).or(constructors));
    let listed = word_of(one_of([Token::Lower, Token::Upper])).then(members.or_not()).map(
        |(name, members)| match members {
            None => Listed::Name(name),
            Some(None) => Listed::WithAllConstructors(name),
            Some(Some(constructors)) => Listed::WithConstructors(name, constructors),
        },
    );
    let list =
        parenthesised(listed.rule().separated_by(just(Token::Comma)).allow_trailing().collect());
    group((
        just(Token::Qualified).or_not(),
        path,
        just(Token::As).ignore_then(word(Token::Upper)).or_not(),
        just(Token::Hiding).or_not().then(list).or_not(),
    ))
    .map(|(qualified, path, alias, list)| Import {
        path,
        is_qualified: qualified.is_some(),
        alias,
        is_hiding: matches!(list, Some((Some(_), _))),
        list: list.map(|(_, list)| list),
    })
    .rule()
}

fn scheme(grades: &Grades) -> impl Parses<Box<Scheme>> {
    let binders = names()
        .then_ignore(just(Token::Colon))
        .then(sort())
        .map(|(names, sort)| Binders { names, sort });
    let grade = grades.grade.clone();
    let hypothesis = grade.clone().then_ignore(just(Token::AtMost)).then(grade);
    let hypotheses = braced_list(hypothesis).then_ignore(just(Token::Implies));
    just(Token::Forall)
        .named(Phrase::Type)
        .ignore_then(braced_list(binders))
        .then_ignore(just(Token::Dot))
        .then(hypotheses.or_not())
        .map(|(binders, hypotheses)| {
            Box::new(Scheme {
                binders,
                hypotheses: hypotheses.unwrap_or_default(),
                pushable: Vec::new(),
            })
        })
}
