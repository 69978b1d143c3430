//! Items and their schemes.

use chumsky::prelude::*;

use super::grades::{grades, ring, semiring_body};
use super::types::types;
use crate::ast::{
    Assumption, Binders, Data, Declaration, Fixity, Import, Item, Listed, Scheme, TermId, Type,
    Variant,
};
use crate::grammar::data::{parameter, signed};
use crate::grammar::equations::body;
use crate::grammar::operators::{FIXITIES, infix_name};
use crate::grammar::patterns::Patterns;
use crate::grammar::predicates::predicates;
use crate::grammar::terms::term;
use crate::grammar::types::{Grades, Types};
use crate::grammar::{
    Context, Parses, Phrase, Rule, braced_list, bracketed, names, node, parenthesised, rarely,
    word, word_of,
};
use crate::token::Token;

pub(super) fn item() -> Rule<Item> {
    let grades = grades();
    let types = types(&grades);
    let patterns = Patterns::new(&types, true);
    let term = term(&grades, &types, &patterns, |terms| terms).rule();
    let body = body(&grades, &types, &patterns, term.clone());

    let scheme = scheme(&grades, &types);
    let heading = word(Token::Lower).then_ignore(just(Token::Colon)).then(scheme.clone());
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
    let labelled = word(Token::Lower).then_ignore(just(Token::Colon)).then(types.ty.clone());
    let labelled = rarely(|next| next == Token::OpenBrace, braced_list(labelled).rule());
    let constructors = word(Token::Upper)
        .named(Phrase::Constructor)
        .then(labelled.or_not())
        .then(field.repeated().collect::<Vec<_>>())
        .filter(|((_, labelled), fields)| labelled.is_none() || fields.is_empty())
        .map(|((name, labelled), fields)| {
            labelled.map_or(Variant::Listed(name, fields), |own| Variant::Record(name, own))
        })
        .separated_by(just(Token::Bar))
        .at_least(1);
    let signed =
        signed(scheme, &types).separated_by(just(Token::Semicolon)).at_least(1).allow_trailing();
    let parameters = parameter(types.sort.clone()).repeated().collect::<Vec<_>>();
    let variants = just(Token::Equals)
        .ignore_then(constructors.collect())
        .or(rarely(|next| next == Token::Where, any().ignore_then(signed.collect())));
    let synonym = parameters.clone().then_ignore(just(Token::Equals)).then(types.ty.clone());
    let synonym =
        rarely(|next| matches!(next, Token::Lower | Token::OpenParen | Token::Equals), synonym);
    let data = word(Token::Upper).then(parameters).then(variants.or_not()).map(
        |((name, parameters), constructors)| Data {
            name,
            parameters,
            constructors: constructors.unwrap_or_default(),
        },
    );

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
        fixity(),
        just(Token::Data).ignore_then(data).map(|data| Item::Data(Box::new(data))),
        just(Token::Import).ignore_then(import()).map(|own| Item::Import(own.into())),
        just(Token::Assume).ignore_then(declaration).map(Item::Assume),
        just(Token::Judgement).ignore_then(judgement),
        just(Token::Equation).ignore_then(equation),
        just(Token::Type).ignore_then(word(Token::Upper)).then(synonym.or_not()).map(
            |(name, rest)| match rest {
                Some((parameters, ty)) => Item::Synonym(name, parameters.into(), ty),
                None => Item::Type(name),
            },
        ),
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

fn fixity() -> Rule<Item> {
    let head = word(Token::Lower).then(word(Token::Numeral)).map_with(
        |(keyword, level), context: &mut Context<'_>| {
            let nodes = &context.state().nodes;
            let (_, associativity) =
                FIXITIES.into_iter().find(|(own, _)| nodes[keyword] == *own)?;
            Some(Fixity {
                precedence: nodes[level].parse().ok().filter(|own| *own <= 9)?,
                associativity,
            })
        },
    );
    let head = any()
        .then(rarely(|next| next == Token::Numeral, any()))
        .rewind()
        .ignore_then(head)
        .filter(Option::is_some);
    let names = infix_name().separated_by(just(Token::Comma)).at_least(1).collect::<Vec<_>>();
    rarely(|next| next == Token::Lower, head)
        .then(names)
        .map(|(own, names)| Item::Fixity(own.expect("it was filtered"), names.into()))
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

fn scheme(grades: &Grades, types: &Types) -> Rule<Option<Box<Scheme>>> {
    let binders = names()
        .then_ignore(just(Token::Colon))
        .then(types.sort.clone())
        .map(|(names, sort)| Binders { names, sort });
    let quantifier = just(Token::Forall)
        .named(Phrase::Type)
        .ignore_then(braced_list(binders))
        .then_ignore(just(Token::Dot));
    let predicates = predicates(grades, types).rule();
    let scheme = quantifier
        .then(predicates.clone().or_not())
        .map(|(binders, own)| Scheme { binders, predicates: own.unwrap_or_default() });
    let closed = rarely(|next| next == Token::OpenBrace, predicates)
        .map(|predicates| Scheme { binders: Vec::new(), predicates });
    scheme.or(closed).map(Box::new).or_not().rule()
}
