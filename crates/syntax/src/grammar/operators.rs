//! Infix operators and negation in terms, by precedence climbing. Chumsky's Pratt parser would try
//! each level of precedence after every operand, though most operands are followed by no operator.

use chumsky::prelude::*;
use smol_str::format_smolstr;

use super::failure::{Mismatch, expect};
use super::steps::{Read, add, place};
use super::{Input, Parses, Phrase};
use crate::ast::{Associativity, Operator, Term, TermId, WordId};
use crate::descend;
use crate::token::Token;

pub(super) fn operators(input: &mut Input<'_>, operand: &impl Operand) -> Read<TermId> {
    if input.state().has_operators { chain(input, operand) } else { climb(input, operand, 0) }
}

pub(super) trait Operand: Fn(&mut Input<'_>) -> Read<TermId> {}

impl<F: Fn(&mut Input<'_>) -> Read<TermId>> Operand for F {}

pub(crate) const FIXITIES: [(&str, Associativity); 3] = [
    ("infixl", Associativity::Left),
    ("infixr", Associativity::Right),
    ("infix", Associativity::Neither),
];

/// Whether a token can be an operator between two terms.
pub(crate) fn is_infix(token: Token) -> bool {
    matches!(token, Token::Symbol | Token::Dot | Token::Ampersand | Token::Caret)
        || Operator::of_token(token).is_some()
}

fn name(input: &mut Input<'_>) -> Option<WordId> {
    let (token, at) = (input.peek().filter(|own| is_infix(*own))?, place(input));
    input.skip();
    let (state, standard) = (input.state(), Operator::of_token(token).map(Operator::symbol));
    let span = state.spans[at];
    let name = format_smolstr!("({})", standard.unwrap_or(&state.text[span.range()]));
    Some(state.nodes.add_at(name, span))
}

/// An operator, as the name that it has in parentheses.
pub(crate) fn infix_name() -> impl Parses<WordId> {
    custom(|input| name(input).ok_or(Mismatch))
}

/// Operands and operators in a row. It leaves an operator before a `)`, which makes a section.
fn chain(input: &mut Input<'_>, operand: &impl Operand) -> Read<TermId> {
    let negated = |input: &mut Input<'_>| climb(input, operand, u16::MAX);
    let (start, first, mut rest) = (place(input), negated(input)?, Vec::new());
    loop {
        let before = input.save();
        match name(input) {
            Some(own) if input.peek() != Some(Token::CloseParen) => {
                rest.push((own, negated(input)?))
            }
            _ => {
                input.rewind(before);
                return Ok(if rest.is_empty() {
                    first
                } else {
                    add(input, Term::Operations(first, rest.into()), start)
                });
            }
        }
    }
}

/// An operand, and the operations after it whose precedence is at least `lowest`.
fn climb(input: &mut Input<'_>, operand: &impl Operand, lowest: u16) -> Read<TermId> {
    let first = place(input);
    let mut left = if input.peek() == Some(Token::Minus) {
        input.skip();
        let inner = descend(|| climb(input, operand, Operator::MULTIPLICATIVE))?;
        add(input, Term::Negate(inner), first)
    } else {
        expect(first, Token::Minus);
        operand(input)?
    };
    let mut highest = u16::MAX;
    while let Some(operator) = input.peek().and_then(Operator::of_token)
        && (lowest..=highest).contains(&operator.level())
    {
        input.skip();
        let right = descend(|| climb(input, operand, operator.operand_levels()[1]))?;
        left = add(input, Term::Binary(operator, left, right), first);
        // So `a == b == c` stops at its second operator.
        highest = operator.level() - u16::from(operator.is_comparison());
    }
    expect(place(input), Phrase::Operator);
    Ok(left)
}
