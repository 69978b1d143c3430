//! Infix operators and negation in terms, by precedence climbing. Chumsky's Pratt parser would try
//! each level of precedence after every operand, though most operands are followed by no operator.

use chumsky::input::InputRef;
use chumsky::prelude::*;

use super::failure::{Mismatch, expect};
use super::{Extra, Parses, Phrase, Rule, Tokens};
use crate::ast::{Operator, Term, TermId};
use crate::descend;
use crate::token::Token;

type Input<'a> = InputRef<'static, 'a, Tokens, Extra>;

pub(super) fn operators(operand: Rule<TermId>) -> impl Parses<TermId> {
    custom(move |input| climb(input, &operand, 0))
}

/// An operand, and the operations after it whose precedence is at least `lowest`.
fn climb(input: &mut Input<'_>, operand: &Rule<TermId>, lowest: u16) -> Result<TermId, Mismatch> {
    let first = position(input);
    let mut left = if input.peek() == Some(Token::Minus) {
        input.skip();
        let inner = descend(|| climb(input, operand, Operator::MULTIPLICATIVE))?;
        add(input, Term::Negate(inner), first)
    } else {
        expect(first, Token::Minus);
        input.parse(operand)?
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
    expect(position(input), Phrase::Operator);
    Ok(left)
}

fn position(input: &Input<'_>) -> usize {
    *input.cursor().inner()
}

/// Adds a node that spans the tokens from `first` up to here.
fn add(input: &mut Input<'_>, term: Term, first: usize) -> TermId {
    let (last, state) = (position(input) - 1, input.state());
    let span = state.spans[first].to(state.spans[last]);
    state.nodes.add_at(term, span)
}
