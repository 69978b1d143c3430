//! Declarations, at the top level and in a `let`, a class or an instance.

use chumsky::prelude::*;

use super::expressions::{Expressions, expressions};
use super::types::{Types, types};
use super::{
    Parses, Rule, any_name, block, by_first_token, commas, eat, mismatch, name, operator,
    parenthesised, word,
};
use crate::haskell::Token::*;
use crate::haskell::ast::{
    self, Associativity, Constructor, Declaration, Equation, Expr, Fixity, Listed, TypeId,
};

/// A signature or an equation. Both start with what looks like an expression.
fn binding(types: &Types, Expressions { infix, right_side }: Expressions) -> Rule<Declaration> {
    let (ty, multiplicity, names) = (types.whole.clone(), types.atom.clone(), commas(any_name()));
    custom(move |input| {
        let multiplicity =
            if eat(input, Percent) { Some(input.parse(&multiplicity)?) } else { None };
        let mut left = input.parse(&infix)?;
        if matches!(input.peek(), Some(Comma | DoubleColon)) {
            let first = match &input.state().tree.exprs[left].kind {
                Expr::Name(name) if !name.is_a_constructor() => Some(name.clone()),
                _ => None,
            };
            let others = if eat(input, Comma) { input.parse(&names)? } else { Vec::new() };
            input.parse(just(DoubleColon))?;
            let ty = input.parse(&ty)?;
            if !others.is_empty() || !matches!(input.peek(), Some(Equals | Bar)) {
                let first =
                    first.filter(|_| multiplicity.is_none()).ok_or_else(|| mismatch(input))?;
                return Ok(Declaration::Signature([first].into_iter().chain(others).collect(), ty));
            }
            let end = input.state().tree.types[ty].span;
            left = input.state().joined(Expr::Annotated(left, ty), left, end);
        }
        Ok(Declaration::Equation(Equation { multiplicity, left, right: input.parse(&right_side)? }))
    })
    .boxed()
}

fn fixity() -> Rule<Declaration> {
    let precedence =
        name([Integer]).filter(|own| own.text.len() == 1).map(|own| own.text.as_bytes()[0] - b'0');
    let declaration = group((name([Infix]), precedence.or_not(), commas(operator().rule())));
    declaration
        .map(|(keyword, precedence, names)| {
            let associativity = match &*keyword.text {
                "infixl" => Associativity::Left,
                "infixr" => Associativity::Right,
                _ => Associativity::Neither,
            };
            Declaration::Fixity(
                Fixity { precedence: precedence.unwrap_or(9), associativity },
                names,
            )
        })
        .rule()
}

/// An import or export list.
fn list() -> Rule<Vec<Listed>> {
    let parts =
        parenthesised(commas(any_name().map(Some).or(just(DotDot).to(None)).rule()).or_not());
    let parts = parts
        .or_not()
        .map(|own| own.flatten().unwrap_or_default().into_iter().collect::<Option<Vec<_>>>())
        .rule();
    let named = any_name().then(parts.clone());
    let entry = choice([
        just(Module).ignore_then(name([Upper])).map(Listed::Module).rule(),
        just(Type)
            .ignore_then(any_name())
            .then(parts)
            .map(|(name, parts)| Listed::Type(name, parts))
            .rule(),
        word("pattern").ignore_then(any_name()).map(Listed::Value).rule(),
        named
            .map(|(name, parts)| {
                if name.is_a_constructor() {
                    Listed::Type(name, parts)
                } else {
                    Listed::Value(name)
                }
            })
            .rule(),
    ]);
    let separator = || just(Comma).repeated();
    parenthesised(separator().ignore_then(entry.then_ignore(separator()).repeated().collect()))
        .rule()
}

fn import() -> Rule<Declaration> {
    let has = |text: &'static str| word(text).or_not().map(|own| own.is_some()).rule();
    let start = just(Import)
        .ignore_then(has("safe"))
        .ignore_then(has("qualified"))
        .then_ignore(just(Text).or_not());
    let alias = word("as").ignore_then(name([Upper])).or_not();
    group((start.rule(), name([Upper]), has("qualified"), alias, has("hiding"), list().or_not()))
        .map(|(before, module, after, alias, is_hiding, list)| {
            Declaration::Import(
                ast::Import { module, is_qualified: before || after, alias, is_hiding, list }
                    .into(),
            )
        })
        .rule()
}

fn data(Types { whole, atom }: &Types) -> Rule<Declaration> {
    let listed =
        whole.clone().map(Constructor::Listed).separated_by(just(Bar)).at_least(1).collect();
    let signed = commas(any_name())
        .then_ignore(just(DoubleColon))
        .then(whole.clone())
        .map(|(names, ty)| Constructor::Signed(names, ty));
    let constructors = just(Equals)
        .ignore_then(listed)
        .or(just(Where).ignore_then(block(signed.rule())))
        .or_not()
        .rule();
    let strategy = word("anyclass")
        .to(true)
        .or(word("stock").to(false))
        .or(just(Newtype).to(false))
        .or_not()
        .rule();
    let via = word("via").then(whole.clone()).or_not().rule();
    let deriving = just(Deriving).ignore_then(group((strategy, atom.clone(), via)));
    let deriving = deriving
        .map(|(is_special, classes, via)| (classes, is_special == Some(true) || via.is_some()));
    let kind = just(DoubleColon).ignore_then(whole.clone()).or_not();
    group((
        one_of([Data, Newtype]),
        whole.clone(),
        kind,
        constructors,
        deriving.rule().repeated().collect::<Vec<(TypeId, bool)>>(),
    ))
    .map(|(keyword, head, kind, constructors, deriving)| {
        let (is_newtype, constructors) = (keyword == Newtype, constructors.unwrap_or_default());
        Declaration::Data(ast::Data { is_newtype, head, kind, constructors, deriving }.into())
    })
    .rule()
}

/// The declarations of one item.
pub(in crate::haskell) fn item() -> Rule<Vec<Declaration>> {
    let (types, mut declared) = (types(), Recursive::declare());
    let locals = declared.clone().rule();
    let local = by_first_token(
        vec![(&[Infix], fixity())],
        Some(binding(&types, expressions(&types, locals.clone()))),
    );
    declared.define(block(local.clone()));
    let ty = || types.whole.clone();
    let with_body = any()
        .ignore_then(ty())
        .then(just(Where).ignore_then(locals).or_not().map(Option::unwrap_or_default))
        .rule();
    let header = just(Module)
        .ignore_then(name([Upper]))
        .then(list().or_not())
        .then_ignore(just(Where))
        .then_ignore(block(local.clone()).filter(Vec::is_empty));
    let synonym = ty().delimited_by(just(Type), just(Equals)).then(ty());
    let derived =
        just(Deriving).then(word("stock").or_not()).then(just(Instance)).ignore_then(ty());
    let primitive = just(Foreign).then(just(Import)).then(word("prim")).ignore_then(group((
        name([Text]),
        any_name(),
        just(DoubleColon),
        ty(),
    )));
    block(by_first_token(
        vec![
            (&[Module], header.map(|(name, exports)| Declaration::Module(name, exports)).rule()),
            (&[Import], import()),
            (&[Data, Newtype], data(&types)),
            (&[Type], synonym.map(|(head, ty)| Declaration::Synonym(head, ty)).rule()),
            (&[Class], with_body.clone().map(|(head, body)| Declaration::Class(head, body)).rule()),
            (&[Instance], with_body.map(|(head, body)| Declaration::Instance(head, body)).rule()),
            (&[Deriving], derived.map(Declaration::Derived).rule()),
            (
                &[Foreign],
                primitive
                    .map(|(operation, name, _, ty)| {
                        Declaration::Primitive(operation.text.trim_matches('"').into(), name, ty)
                    })
                    .rule(),
            ),
        ],
        Some(local),
    ))
}
