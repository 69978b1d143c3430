//! The body of a definition.

use chumsky::extra::SimpleState;
use chumsky::prelude::*;

use super::bindings::{bindings, right_of_equation};
use super::operators::infix_name;
use super::patterns::Patterns;
use super::types::{Grades, Types};
use super::{Context, Mismatch, Parses, Phrase, Rule, State, widened, word};
use crate::ast::{Item, Term, TermId};
use crate::sugar::locals::{function, lambdas};
use crate::token::Token;

/// One equation, or several in a row.
pub(crate) fn body(
    grades: &Grades,
    types: &Types,
    patterns: &Patterns,
    term: Rule<TermId>,
) -> impl Parses<Item> {
    let prefix = word(Token::Lower)
        .then(patterns.atom.clone().named_atom(Phrase::Parameter).repeated().collect::<Vec<_>>());
    let infix = group((patterns.pattern.clone(), infix_name(), patterns.pattern.clone()))
        .map(|(left, name, right)| (name, vec![left, right]))
        .rule();
    let infix = custom(move |input| {
        let state: &mut SimpleState<State> = input.state();
        if state.has_operators { input.parse(&infix) } else { Err(Mismatch) }
    });
    let right = right_of_equation(
        term.clone(),
        bindings(term, grades, types, patterns),
        patterns.has_sugar,
    );
    let equation = infix
        .or(prefix)
        .then(right)
        .then_ignore(just(Token::Semicolon).named(Phrase::Argument).or_not());
    let equations = equation
        .separated_by(just(Token::NextEquation).named(Phrase::Argument))
        .at_least(1)
        .collect::<Vec<_>>();
    equations.map_with(|equations, context: &mut Context<'_>| {
        let nodes = &mut context.state().nodes;
        if let [((name, parameters), right)] = &equations[..] {
            let body = right.term(nodes, None);
            return Item::Body { name: *name, term: lambdas(nodes, parameters, body) };
        }
        let (names, clauses): (Vec<_>, _) = equations
            .into_iter()
            .map(|((name, parameters), right)| (name, (parameters, right)))
            .unzip();
        let term = function(nodes, &names, clauses);
        Item::Body { name: names[0], term: widened::<Term>(term, context) }
    })
}
