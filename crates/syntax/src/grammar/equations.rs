//! The body of a definition.

use chumsky::prelude::*;

use super::patterns::Patterns;
use super::terms::lambdas;
use super::{Parses, Phrase, Rule, node, word};
use crate::ast::{Equation, Item, Term, TermId};
use crate::token::Token;

/// One equation, or several in a row.
pub(crate) fn body(patterns: &Patterns, term: Rule<TermId>) -> impl Parses<Item> {
    let equation = word(Token::Lower)
        .then(patterns.atom.clone().named_atom(Phrase::Parameter).repeated().collect())
        .then_ignore(just(Token::Equals))
        .then(term)
        .then_ignore(just(Token::Semicolon).named(Phrase::Argument).or_not())
        .map(|((name, parameters), body)| Equation { name, parameters, body });
    let equations = equation
        .separated_by(just(Token::NextEquation).named(Phrase::Argument))
        .at_least(1)
        .collect::<Vec<_>>();
    equations.map_with(|mut equations, context| match equations.len() {
        1 => {
            let Equation { name, parameters, body } = equations.remove(0);
            Item::Body { name, term: lambdas(parameters, body, context) }
        }
        _ => Item::Body {
            name: equations[0].name,
            term: node(Term::Equations(equations.into()), context),
        },
    })
}
