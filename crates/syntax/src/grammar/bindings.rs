//! The bindings of a `let` or a `where`, and what follows the patterns of an equation or an arm.

use chumsky::prelude::*;

use super::patterns::Patterns;
use super::types::{Grades, Types};
use super::{Parses, Rule, braced, only_if, rarely};
use crate::ast::TermId;
use crate::sugar::guards::Right;
use crate::sugar::locals::{Binding, Value};
use crate::token::Token;

/// `= t`, or guards, where `sign` stands for the `=`.
pub(super) fn right(term: Rule<TermId>, sign: Token, has_sugar: bool) -> impl Parses<Right> {
    let guard = only_if(has_sugar, Token::Bar, any().ignore_then(term.clone()))
        .then_ignore(just(sign))
        .then(term.clone());
    let guarded =
        guard.repeated().at_least(1).collect().map_with(|all, context: &mut super::Context<'_>| {
            Right::guarded(&mut context.state().nodes, all)
        });
    just(sign).ignore_then(term).map(Right::plain).or(only_if(
        has_sugar,
        Token::Bar,
        guarded.rule(),
    ))
}

/// As [`right`] for an equation, which may have a `where`.
pub(super) fn right_of_equation(
    term: Rule<TermId>,
    bindings: impl Parses<Vec<Binding>>,
    has_sugar: bool,
) -> Rule<Right> {
    let locals = only_if(has_sugar, Token::Where, any().ignore_then(braced(bindings)));
    right(term, Token::Equals, has_sugar)
        .then(locals.or_not())
        .map(|(right, locals)| Right { locals: locals.unwrap_or_default(), ..right })
        .rule()
}

pub(super) fn bindings(
    term: Rule<TermId>,
    grades: &Grades,
    types: &Types,
    patterns: &Patterns,
) -> Rule<Vec<Binding>> {
    let has_sugar = patterns.has_sugar;
    recursive(|bindings| {
        let typed = just(Token::Colon).ignore_then(types.ty.clone()).or_not();
        let from = just(Token::From).ignored().or(just([Token::Less, Token::Minus]).ignored());
        let from = rarely(|next| matches!(next, Token::From | Token::Less), from);
        let value = choice((
            right_of_equation(term.clone(), bindings, has_sugar).map(Value::Term),
            from.ignore_then(term).map(Value::Action),
            only_if(has_sugar, Token::Semicolon, empty().to(Value::Missing)),
        ));
        grades
            .marked()
            .or_not()
            .then(patterns.pattern.clone())
            .then(patterns.atom.clone().named_atom(Token::Equals).repeated().collect::<Vec<_>>())
            .then(typed)
            .then(value)
            .map(|((((grade, pattern), parameters), ty), value)| Binding {
                grade,
                pattern,
                parameters,
                ty,
                value,
            })
            .filter(|own| match own.value {
                Value::Term(_) => true,
                Value::Action(_) => own.grade.is_none() && own.parameters.is_empty(),
                Value::Missing => {
                    own.grade.is_none() && own.parameters.is_empty() && own.ty.is_some()
                }
            })
            .rule()
            .separated_by(just(Token::Semicolon))
            .at_least(1)
            .allow_trailing()
            .collect()
    })
    .rule()
}
