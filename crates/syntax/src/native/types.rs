//! Types.

use chumsky::prelude::*;

use super::grades::sort;
use crate::ast::{Arrow, Grade, GradeId, GradeOperator, PAIR, Quantifier, SUM, Type, TypeId};
use crate::descend;
use crate::grammar::data::parameter;
use crate::grammar::steps::{
    Read, add, attempt, eat, joined, leaf, need, place, rule_of, second, widen,
};
use crate::grammar::types::{Grades, Suffix, Types, borrowed, by_precedence, set, type_case};
use crate::grammar::{
    Input, Mismatch, Parses, Phrase, Rule, abstracted, bracketed, expect, implied, labelled, node,
    parenthesised, rarely, widened, word,
};
use crate::token::Token;

/// The rules that the functions below hand over to.
#[derive(Clone)]
struct Rarer {
    /// A quantifier or a `case`.
    whole: Rule<TypeId>,
    borrowed: Rule<TypeId>,
    suffix: Rule<Suffix>,
    atom: Rule<TypeId>,
    grade: Rule<GradeId>,
}

pub(super) fn types(grades: &Grades) -> Types {
    let (mut wholes, mut borrows, mut suffixes, mut atoms) =
        (Recursive::declare(), Recursive::declare(), Recursive::declare(), Recursive::declare());
    let rules = Rarer {
        whole: wholes.clone().rule(),
        borrowed: borrows.clone().rule(),
        suffix: suffixes.clone().rule(),
        atom: atoms.clone().rule(),
        grade: grades.atom.clone(),
    };
    let (ty, atom, applied, sort) =
        (rule_of(whole, &rules), rule_of(atom, &rules), rule_of(applied, &rules), sort());
    let quantifier =
        select! { Token::Forall => Quantifier::Forall, Token::Exists => Quantifier::Exists };
    let quantified = quantifier
        .then(parameter(sort.clone()).repeated().at_least(1).collect())
        .then_ignore(just(Token::Dot))
        .then(ty.clone())
        .map_with(|((quantifier, parameters), body), context| {
            let bind = |own, body| Type::Quantified(quantifier, own, body);
            widened(abstracted(parameters, body, context, bind), context)
        });
    wholes.define(quantified.rule().or(type_case(applied.clone(), ty.clone()).rule()));
    borrows.define(borrowed(grades.atom.clone(), atom.clone()));
    let labels = set().map(Grade::Set).map_with(node).map(Type::Index).map_with(node);
    let effect = applied.or(labels).rule();
    let effect = custom(move |input| operations(input, |input| input.parse(&effect)));
    suffixes.define(bracketed(grades.grade.clone()).map(Suffix::Grade).or(Suffix::effect(effect)));
    atoms.define(rare_atom(ty.clone(), grades));
    Types::around(ty, atom, sort, grades)
}

/// A numeral, `(,)`, `(+)`, `(%r)` or `(x : A)`.
fn rare_atom(ty: Rule<TypeId>, grades: &Grades) -> Rule<TypeId> {
    let former = select! { Token::Comma => PAIR, Token::Plus => SUM }
        .map_with(|name, context| Type::Named(implied(name, context)));
    let label = word(Token::Lower).then_ignore(just(Token::Colon));
    let labelled = label.then(ty).map(|(label, ty)| Type::Labelled(label, ty));
    let inside = choice((former, grades.marked().map(Type::Index), labelled)).map_with(node);
    let numeral = word(Token::Numeral).map(Grade::Numeral).map_with(node).map(Type::Index);
    let enclosed = rarely(|next| next == Token::OpenParen, parenthesised(inside).map_with(widened));
    numeral.map_with(node).or(enclosed).rule()
}

fn whole(input: &mut Input<'_>, rules: &Rarer) -> Read<TypeId> {
    labelled(input, Phrase::Type, |input| {
        if let Some(Token::Forall | Token::Exists | Token::Case) = input.peek() {
            return input.parse(&rules.whole);
        }
        let (first, from) = (place(input), operations(input, |input| boxed(input, rules))?);
        let rest =
            |input: &mut Input<'_>| Ok((arrow(input, rules)?, descend(|| whole(input, rules))?));
        Ok(match attempt(input, rest) {
            Some((arrow, to)) => add(input, Type::Function { from, arrow, to }, first),
            None => from,
        })
    })
}

fn arrow(input: &mut Input<'_>, rules: &Rarer) -> Read<Arrow> {
    if eat(input, Token::Lollipop) {
        return Ok(Arrow::Linear);
    }
    let grade = if eat(input, Token::Percent) { Some(input.parse(&rules.grade)?) } else { None };
    need(input, Token::Arrow).map(|()| grade.map_or(Arrow::Bare, Arrow::Graded))
}

/// `*` and `+` on types group to the right. Once another operator occurs this is an index, where all
/// group to the left.
fn operations(
    input: &mut Input<'_>,
    operand: impl Fn(&mut Input<'_>) -> Read<TypeId>,
) -> Read<TypeId> {
    let power = |input: &mut Input<'_>| {
        let (first, mut base) = (place(input), operand(input)?);
        while input.peek() == Some(Token::Caret)
            && let Some(exponent) =
                attempt(input, |input| need(input, Token::Caret).and(operand(input)))
        {
            base = add(input, Type::Operation(GradeOperator::Power, base, exponent), first);
        }
        Ok(base)
    };
    let product = |input: &mut Input<'_>| joined(input, power, Token::Star, Type::Product);
    let first = joined(input, product, Token::Plus, Type::Sum)?;
    if !matches!(input.peek(), Some(Token::Minus | Token::Join | Token::TypeLambda)) {
        return Ok(first);
    }
    let next = |input: &mut Input<'_>| {
        let operator = input.next().and_then(GradeOperator::of_token).ok_or(Mismatch)?;
        Ok((operator, product(input)?))
    };
    let rest = Vec::from_iter(std::iter::from_fn(|| attempt(input, next)));
    Ok(by_precedence(first, rest, &mut input.state().nodes, Type::Operation))
}

/// With any number of `[r]` and `<e>` after it.
fn boxed(input: &mut Input<'_>, rules: &Rarer) -> Read<TypeId> {
    let first = place(input);
    let mut ty = match input.peek() {
        Some(Token::Star | Token::Ampersand) => input.parse(&rules.borrowed)?,
        _ => applied(input, rules)?,
    };
    while let Some(Token::OpenBracket | Token::Less) = input.peek()
        && let Some(suffix) = attempt(input, |input| input.parse(&rules.suffix))
    {
        let (end, state) = (place(input), input.state());
        let span = state.span(first..end);
        ty = suffix.around(ty, span, &mut state.nodes);
    }
    expect(place(input), Token::OpenBracket);
    Ok(ty)
}

fn applied(input: &mut Input<'_>, rules: &Rarer) -> Read<TypeId> {
    let (first, mut ty) = (place(input), atom(input, rules)?);
    while input.peek().is_some_and(starts_atom)
        && let Some(argument) = attempt(input, |input| atom(input, rules))
    {
        ty = add(input, Type::Applied(ty, argument), first);
    }
    expect(place(input), Token::OpenBracket);
    Ok(ty)
}

fn starts_atom(token: Token) -> bool {
    use Token::*;
    matches!(token, Lower | Upper | QualifiedUpper | OpenParen | Numeral)
}

fn is_rare_group(input: &mut Input<'_>) -> bool {
    let third = place(input) + 2;
    match second(input) {
        Some(Token::Lower) => input.state().tokens.get(third) == Some(&Token::Colon),
        other => matches!(other, Some(Token::Comma | Token::Plus | Token::Percent)),
    }
}

fn atom(input: &mut Input<'_>, rules: &Rarer) -> Read<TypeId> {
    match input.peek() {
        Some(Token::Lower) => Ok(leaf(input, Type::Variable)),
        Some(Token::Upper | Token::QualifiedUpper) => Ok(leaf(input, Type::Named)),
        Some(Token::OpenParen) if !is_rare_group(input) => {
            let first = place(input);
            input.skip();
            let inner = descend(|| whole(input, rules))?;
            need(input, Token::CloseParen).map(|()| widen(input, inner, first))
        }
        _ => labelled(input, Phrase::Type, |input| input.parse(&rules.atom)),
    }
}
