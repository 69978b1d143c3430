//! Types. Kinds, contexts, the heads of declarations and constructors are all parsed as types.

use chumsky::prelude::*;
use smallvec::SmallVec;

use super::{
    Input, Mismatch, Parses, Rule, any_name, by_first_token, commas, eat, matched, name, need,
    operator, place, rule_of, since, take_name, type_node, word,
};
use crate::ast::Node;
use crate::descend;
use crate::haskell::Token::{self, *};
use crate::haskell::ast::{self, Binder, Field, Multiplicity, Name, TypeId};

fn starts_atom(token: Token) -> bool {
    matches!(
        token,
        Lower
            | Upper
            | Underscore
            | Tick
            | Integer
            | Text
            | OpenParen
            | OpenBracket
            | OpenBrace
            | Bang
    )
}

#[derive(Clone)]
pub(super) struct Types {
    pub(super) whole: Rule<TypeId>,
    pub(super) atom: Rule<TypeId>,
}

/// The rules that the functions below hand over to.
#[derive(Clone)]
struct Rarer {
    atom: Rule<ast::Type>,
    forall: Rule<TypeId>,
}

/// `()`, `(+)` and `(,)`.
fn former() -> Rule<ast::Type> {
    let symbol = name([Operator, ConstructorOperator, Arrow]).filter(|own| own.text != "*");
    let commas = just(Comma).repeated().at_least(1).count().map_with(|count, context| Name {
        text: format!("({})", ",".repeat(count)).into(),
        span: matched(context),
    });
    let inside = symbol.or(commas).or_not();
    let former = inside.map(|own| own.map_or(ast::Type::Tuple(SmallVec::new()), ast::Type::Name));
    super::parenthesised(former).rule()
}

fn rare_atom(whole: Rule<TypeId>, atom: Rule<TypeId>) -> Rule<ast::Type> {
    let special = |text: String, span| ast::Type::Name(Name { text: text.into(), span });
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
    by_first_token(
        vec![
            (&[Operator], word("*").map(ast::Type::Name).rule()),
            (&[Underscore], just(Underscore).to(ast::Type::Wildcard).rule()),
            (
                &[Tick],
                just(Tick)
                    .ignore_then(name([Upper, OpenBracket, ConstructorOperator]))
                    .map(ast::Type::Promoted)
                    .rule(),
            ),
            (&[OpenParen], former()),
            (&[OpenBracket], list.rule()),
            (
                &[OpenBrace],
                record.map(|own| ast::Type::Record(own.unwrap_or_default().concat())).rule(),
            ),
            (&[Bang], just(Bang).ignore_then(atom).map(ast::Type::Strict).rule()),
        ],
        None,
    )
}

fn starts_a_former(input: &mut Input<'_>) -> bool {
    let (second, state) = (place(input) + 1, &*input.state());
    match state.layout.tokens.get(second) {
        Some(Operator) => &state.text[state.layout.spans[second].range()] != "*",
        other => matches!(other, Some(CloseParen | Comma | ConstructorOperator | Arrow)),
    }
}

fn tuple(input: &mut Input<'_>, rules: &Rarer) -> Result<ast::Type, Mismatch> {
    let mut parts = SmallVec::new();
    while eat(input, if parts.is_empty() { OpenParen } else { Comma }) {
        let mut ty = whole(input, rules)?;
        if eat(input, DoubleColon) {
            let kind = whole(input, rules)?;
            ty = input.state().joined_type(ast::Type::Kinded(ty, kind), ty, kind);
        }
        parts.push(ty);
    }
    need(input, CloseParen).map(|()| ast::Type::Tuple(parts))
}

fn atom(input: &mut Input<'_>, rules: &Rarer) -> Result<TypeId, Mismatch> {
    let first = place(input);
    let kind = match input.peek() {
        Some(Lower | Upper) => ast::Type::Name(take_name(input)),
        Some(Integer | Text) => ast::Type::Literal(take_name(input).text),
        Some(OpenParen) if !starts_a_former(input) => descend(|| tuple(input, rules))?,
        _ => input.parse(&rules.atom)?,
    };
    let span = since(input, first);
    Ok(input.state().tree.types.alloc(Node { kind, span }))
}

/// Atoms side by side.
fn application(input: &mut Input<'_>, rules: &Rarer) -> Result<TypeId, Mismatch> {
    let mut ty = atom(input, rules)?;
    while input.peek().is_some_and(starts_atom) {
        let argument = atom(input, rules)?;
        ty = input.state().joined_type(ast::Type::Apply(ty, argument), ty, argument);
    }
    Ok(ty)
}

/// Applications with operators between them. They group to the left, until [`ast::Tree::group_type_operators`].
fn operations(input: &mut Input<'_>, rules: &Rarer) -> Result<TypeId, Mismatch> {
    let (first, mut rest) = (application(input, rules)?, Vec::new());
    while matches!(input.peek(), Some(Operator | ConstructorOperator)) {
        rest.push((take_name(input), application(input, rules)?));
    }
    if rest.is_empty() {
        return Ok(first);
    }
    let tree = &mut input.state().tree;
    let whole =
        rest.iter().fold(first, |left, (name, right)| tree.type_operation(left, name, *right));
    tree.chains.extend((rest.len() > 1).then_some(ast::Chain { whole, first, rest }));
    Ok(whole)
}

fn arrow(input: &mut Input<'_>, rules: &Rarer) -> Result<Option<ast::Arrow>, Mismatch> {
    let first = place(input);
    let multiplicity = match input.peek() {
        Some(Arrow) => Multiplicity::Unwritten,
        Some(Lollipop) => Multiplicity::Linear,
        _ if eat(input, Percent) => Multiplicity::Written(atom(input, rules)?),
        _ => return Ok(None),
    };
    need(input, if let Multiplicity::Linear = multiplicity { Lollipop } else { Arrow })?;
    Ok(Some(ast::Arrow { multiplicity, span: since(input, first) }))
}

fn whole(input: &mut Input<'_>, rules: &Rarer) -> Result<TypeId, Mismatch> {
    if input.peek() == Some(Forall) {
        return input.parse(&rules.forall);
    }
    let (left, arrow) = (operations(input, rules)?, arrow(input, rules)?);
    if arrow.is_none() && !eat(input, FatArrow) {
        return Ok(left);
    }
    let right = descend(|| whole(input, rules))?;
    let kind = arrow
        .map_or(ast::Type::Qualified(left, right), |own| ast::Type::Function(left, own, right));
    Ok(input.state().joined_type(kind, left, right))
}

fn forall(whole: Rule<TypeId>) -> Rule<TypeId> {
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
    forall.map(|(binders, body)| ast::Type::Forall(binders, body)).map_with(type_node).rule()
}

pub(super) fn types() -> Types {
    let (mut atoms, mut foralls) = (Recursive::declare(), Recursive::declare());
    let rules = Rarer { atom: atoms.clone().rule(), forall: foralls.clone().rule() };
    let types = Types { whole: rule_of(whole, &rules), atom: rule_of(atom, &rules) };
    atoms.define(rare_atom(types.whole.clone(), types.atom.clone()));
    foralls.define(forall(types.whole.clone()));
    types
}
