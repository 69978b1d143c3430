//! Types. Kinds, contexts, the heads of declarations and constructors are all parsed as types.

use chumsky::prelude::*;

use super::{
    Input, Parses, Rule, any_name, by_first_token, commas, eat, matched, name, operator, take_name,
    type_node, word,
};
use crate::haskell::Token::{self, *};
use crate::haskell::ast::{self, Binder, Field, Multiplicity, Name, TypeId};

const STARTS_ATOM: [Token; 10] =
    [Lower, Upper, Underscore, Tick, Integer, Text, OpenParen, OpenBracket, OpenBrace, Bang];

pub(super) struct Types {
    pub(super) whole: Rule<TypeId>,
    pub(super) atom: Rule<TypeId>,
}

fn atom(whole: Rule<TypeId>) -> Rule<TypeId> {
    recursive(|atom| {
        let atom = atom.rule();
        let special = |text: String, span| ast::Type::Name(Name { text: text.into(), span });
        let kinded = whole
            .clone()
            .then(just(DoubleColon).ignore_then(whole.clone()).or_not())
            .map_with(|(ty, kind), context| {
                kind.map_or(ty, |kind| {
                    context.state().joined_type(ast::Type::Kinded(ty, kind), ty, kind)
                })
            });
        let closed = |inner: Rule<ast::Type>| inner.then_ignore(just(CloseParen)).rule();
        let parenthesised = just(OpenParen).ignore_then(choice([
            just(CloseParen).to(ast::Type::Tuple(Vec::new())).rule(),
            closed(
                name([Operator, ConstructorOperator, Arrow])
                    .filter(|own| own.text != "*")
                    .map(ast::Type::Name)
                    .rule(),
            ),
            closed(
                just(Comma)
                    .repeated()
                    .at_least(1)
                    .count()
                    .map_with(move |count, context| {
                        special(format!("({})", ",".repeat(count)), matched(context))
                    })
                    .rule(),
            ),
            closed(commas(kinded.rule()).map(ast::Type::Tuple).rule()),
        ]));
        let list =
            just(OpenBracket).ignore_then(whole.clone().or_not()).then_ignore(just(CloseBracket));
        let list = list.map_with(move |inner, context| {
            inner.map_or_else(|| special("[]".into(), matched(context)), ast::Type::List)
        });
        let fields = commas(any_name())
            .then(just(Percent).ignore_then(atom.clone()).or_not())
            .then_ignore(just(DoubleColon))
            .then(whole);
        let fields = fields.map(|((names, multiplicity), ty)| {
            Vec::from_iter(names.into_iter().map(|name| Field { name, multiplicity, ty }))
        });
        let record = commas(fields.rule()).or_not().delimited_by(just(OpenBrace), just(CloseBrace));
        let node = by_first_token(
            vec![
                (&[Lower, Upper], name([Lower, Upper]).map(ast::Type::Name).rule()),
                (&[Operator], word("*").map(ast::Type::Name).rule()),
                (&[Underscore], just(Underscore).to(ast::Type::Wildcard).rule()),
                (
                    &[Tick],
                    just(Tick)
                        .ignore_then(name([Upper, OpenBracket, ConstructorOperator]))
                        .map(ast::Type::Promoted)
                        .rule(),
                ),
                (
                    &[Integer, Text],
                    name([Integer, Text]).map(|own| ast::Type::Literal(own.text)).rule(),
                ),
                (&[OpenParen], parenthesised.rule()),
                (&[OpenBracket], list.rule()),
                (
                    &[OpenBrace],
                    record.map(|own| ast::Type::Record(own.unwrap_or_default().concat())).rule(),
                ),
                // A strict field has the type of a lazy one.
                (
                    &[Bang],
                    just(Bang).ignore_then(atom).map(|own| ast::Type::Tuple(vec![own])).rule(),
                ),
            ],
            None,
        );
        node.map_with(type_node)
    })
    .rule()
}

/// Atoms side by side.
fn application(input: &mut Input<'_>, atom: &Rule<TypeId>) -> Result<TypeId, Cheap> {
    let mut ty = input.parse(atom)?;
    while input.peek().is_some_and(|own| STARTS_ATOM.contains(&own)) {
        let argument = input.parse(atom)?;
        ty = input.state().joined_type(ast::Type::Apply(ty, argument), ty, argument);
    }
    Ok(ty)
}

/// Applications with operators between them. They group to the left, until [`ast::Tree::group_type_operators`].
fn operations(input: &mut Input<'_>, atom: &Rule<TypeId>) -> Result<TypeId, Cheap> {
    let (first, mut rest) = (application(input, atom)?, Vec::new());
    while matches!(input.peek(), Some(Operator | ConstructorOperator)) {
        rest.push((take_name(input), application(input, atom)?));
    }
    let tree = &mut input.state().tree;
    let whole =
        rest.iter().fold(first, |left, (name, right)| tree.type_operation(left, name, *right));
    tree.chains.extend((rest.len() > 1).then_some(ast::Chain { whole, first, rest }));
    Ok(whole)
}

pub(super) fn types() -> Types {
    let mut declared = Recursive::declare();
    let whole = declared.clone().rule();
    let atom = atom(whole.clone());
    let kinded = name([Lower]).then(just(DoubleColon).ignore_then(whole.clone()).or_not()).rule();
    let binder = choice([
        name([Lower]).map(|name| Binder { name, kind: None, is_inferred: false }).rule(),
        super::parenthesised(kinded.clone())
            .map(|(name, kind)| Binder { name, kind, is_inferred: false })
            .rule(),
        kinded
            .delimited_by(just(OpenBrace), just(CloseBrace))
            .map(|(name, kind)| Binder { name, kind, is_inferred: true })
            .rule(),
    ]);
    let forall = just(Forall)
        .ignore_then(binder.repeated().collect())
        .then_ignore(operator().filter(|own| own.text == "."))
        .then(whole.clone());
    let forall =
        forall.map(|(binders, body)| ast::Type::Forall(binders, body)).map_with(type_node).rule();
    let multiplicity = by_first_token(
        vec![
            (&[Arrow], just(Arrow).to(Multiplicity::Unwritten).rule()),
            (&[Lollipop], just(Lollipop).to(Multiplicity::Linear).rule()),
            (
                &[Percent],
                atom.clone()
                    .delimited_by(just(Percent), just(Arrow))
                    .map(Multiplicity::Written)
                    .rule(),
            ),
        ],
        None,
    );
    let arrow = multiplicity
        .map_with(|multiplicity, context| ast::Arrow { multiplicity, span: matched(context) })
        .rule();
    let (part, rest) = (atom.clone(), whole.clone());
    declared.define(custom(move |input| {
        if input.peek() == Some(Forall) {
            return input.parse(&forall);
        }
        let left = operations(input, &part)?;
        let arrow = match input.peek() {
            Some(Arrow | Lollipop | Percent) => Some(input.parse(&arrow)?),
            _ if eat(input, FatArrow) => None,
            _ => return Ok(left),
        };
        let right = input.parse(&rest)?;
        let kind = arrow
            .map_or(ast::Type::Qualified(left, right), |own| ast::Type::Function(left, own, right));
        Ok(input.state().joined_type(kind, left, right))
    }));
    Types { whole, atom }
}
