//! Proves `left <= right` from the hypotheses by monotonicity and transitivity. Each step uses one
//! hypothesis to raise the left side or lower the right side, until the left is below the right
//! term by term. For example, the hypothesis `r <= s` raises `r * r` to `s * r`, and then to
//! `s * s`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::prove::Prover;
use crate::budget::Stop;
use crate::polynomial::{Algebra, Atom, Polynomial, Term, Word};
use crate::{Element, Extended};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rewritten {
    Reached,
    /// No chain of steps proves the claim. Under `Any`, the claim is therefore false.
    Exhausted,
    GaveUp,
}

/// Whether, for every word, its coefficient in `left` is at most its coefficient in `right`. A
/// missing word has the coefficient zero, which need not be least.
pub(super) fn dominated(algebra: Algebra<'_>, left: &Polynomial, right: &Polynomial) -> bool {
    distance(algebra, left, right) == 0
}

/// The size of the terms that keep `left` from being dominated.
fn distance(algebra: Algebra<'_>, left: &Polynomial, right: &Polynomial) -> usize {
    let (semiring, zero) = (algebra.semiring, algebra.semiring.zero());
    let in_left = left.terms().iter().filter(|term| {
        !semiring.leq(&term.coefficient, right.coefficient(&term.word).unwrap_or(&zero))
    });
    let in_right = right.terms().iter().filter(|term| {
        left.coefficient(&term.word).is_none() && !semiring.leq(&zero, &term.coefficient)
    });
    in_left.chain(in_right).map(|term| 1 + term.word.len()).sum()
}

/// Searches for a proof of `left <= right`, best first by [`distance`] and depth. At most `states`
/// pairs of polynomials are expanded.
pub(super) fn reach(
    prover: Prover<'_>,
    left: &Polynomial,
    right: &Polynomial,
    states: usize,
) -> Result<Rewritten, Stop> {
    let start = (left.clone(), right.clone());
    let mut seen = FxHashSet::from_iter([start.clone()]);
    let mut frontier = BinaryHeap::from([Reverse((0, 0, start))]);
    for _ in 0..states {
        let Some(Reverse((_, depth, (left, right)))) = frontier.pop() else {
            // Zero matches everywhere, so `replace` never rewrites it: `0 <= r` only lowers the
            // right side, and `s <= 0` only raises the left. With hypotheses of both kinds, the
            // search may have missed a proof.
            let complete = prover.hypotheses.iter().all(|known| !known.left.is_zero())
                || prover.hypotheses.iter().all(|known| !known.right.is_zero());
            return Ok(if complete { Rewritten::Exhausted } else { Rewritten::GaveUp });
        };
        let raised = neighbours(prover, &left, Way::Up)?.into_iter().map(|up| (up, right.clone()));
        let lowered =
            neighbours(prover, &right, Way::Down)?.into_iter().map(|down| (left.clone(), down));
        for state in raised.chain(lowered) {
            let distance = distance(prover.algebra, &state.0, &state.1);
            if distance == 0 {
                return Ok(Rewritten::Reached);
            }
            if seen.insert(state.clone()) {
                frontier.push(Reverse((2 * distance + depth, depth + 1, state)));
            }
        }
    }
    Ok(Rewritten::GaveUp)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Way {
    Up,
    Down,
}

/// The polynomials that one use of a hypothesis puts above `polynomial`, or below it, as `way`
/// directs.
pub(super) fn neighbours(
    prover: Prover<'_>,
    polynomial: &Polynomial,
    way: Way,
) -> Result<Vec<Polynomial>, Stop> {
    let algebra = prover.algebra;
    let mut found = Vec::new();
    for known in prover.hypotheses {
        if way == Way::Up || algebra.semiring.is_discrete() {
            replace(algebra, polynomial, &known.left, &known.right, &mut found)?;
        }
        if way == Way::Down || algebra.semiring.is_discrete() {
            replace(algebra, polynomial, &known.right, &known.left, &mut found)?;
        }
    }
    Ok(found)
}

/// Adds `rest + u * to * v` to `found` for each way found to write `polynomial` as
/// `rest + u * from * v`.
fn replace(
    algebra: Algebra<'_>,
    polynomial: &Polynomial,
    from: &Polynomial,
    to: &Polynomial,
    found: &mut Vec<Polynomial>,
) -> Result<(), Stop> {
    let Some(leading) = from.terms().last() else { return Ok(()) };
    for term in polynomial.terms() {
        algebra.budget.spend(1 + term.word.len())?;
        let mut multiples = vec![algebra.semiring.one()];
        multiples.extend(divide(algebra, &term.coefficient, &leading.coefficient));
        multiples.dedup();
        for (before, after) in placements(algebra, &term.word, &leading.word) {
            for multiple in &multiples {
                let in_place = |middle: &Polynomial| {
                    let before = algebra.term(multiple.clone(), before.clone());
                    algebra.mul(&algebra.mul(&before, middle)?, &algebra.word(&after))
                };
                if let Some(rest) = subtract(algebra, polynomial, &in_place(from)?)? {
                    found.push(algebra.sum([rest, in_place(to)?])?);
                }
            }
        }
    }
    Ok(())
}

/// Each `(u, v)` such that `word` is `u * part * v`. If `*` commutes, `v` is always empty.
pub(super) fn placements(algebra: Algebra<'_>, word: &[Atom], part: &[Atom]) -> Vec<(Word, Word)> {
    if algebra.semiring.is_commutative() {
        let mut rest = Word::from(word);
        let removed = part.iter().all(|atom| {
            rest.iter().position(|other| other == atom).map(|index| rest.remove(index)).is_some()
        });
        return if removed { vec![(rest, Word::new())] } else { Vec::new() };
    }
    let starts = (0..=word.len()).filter(|start| word[*start..].starts_with(part));
    starts.map(|start| (word[..start].into(), word[start + part.len()..].into())).collect()
}

/// A candidate for the quotient of two coefficients, rounded down for naturals. It may be inexact,
/// so callers must check what they build from it.
pub(super) fn divide(
    algebra: Algebra<'_>,
    dividend: &Element,
    divisor: &Element,
) -> Option<Element> {
    match (dividend, divisor) {
        (Element::Natural(dividend), Element::Natural(divisor)) if dividend >= divisor => {
            Some(Element::Natural(dividend / divisor))
        }
        (Element::Rational(dividend), Element::Rational(divisor)) => {
            Some(Element::rational(&**dividend / &**divisor))
        }
        _ if *divisor == algebra.semiring.one() => Some(dividend.clone()),
        (Element::Interval(whole), Element::Interval(part)) if whole != part => {
            let (Extended::Finite(whole), Extended::Finite(part)) = (&whole[1], &part[1]) else {
                return None;
            };
            let count = algebra.semiring.numeral(&(whole / part));
            (algebra.semiring.mul(&count, divisor) == *dividend).then_some(count)
        }
        _ => (dividend == divisor).then(|| algebra.semiring.one()),
    }
}

/// A `rest` such that `whole` is `rest + part`, if one is found.
pub(super) fn subtract(
    algebra: Algebra<'_>,
    whole: &Polynomial,
    part: &Polynomial,
) -> Result<Option<Polynomial>, Stop> {
    let semiring = algebra.semiring;
    if part.terms().iter().any(|term| whole.coefficient(&term.word).is_none()) {
        return Ok(None);
    }
    let difference = |whole: &Element, part: &Element| {
        let guesses = match (whole, part) {
            (Element::Natural(whole), Element::Natural(part)) if whole >= part => {
                vec![Element::Natural(whole - part)]
            }
            (Element::Rational(whole), Element::Rational(part)) if whole >= part => {
                vec![Element::rational(&**whole - &**part)]
            }
            _ => (0..4u8).map(|count| semiring.numeral(&UBig::from(count))).collect(),
        };
        guesses.into_iter().find(|rest| semiring.add(rest, part) == *whole)
    };
    let rest = whole.terms().iter().map(|term| match part.coefficient(&term.word) {
        None => Some(term.clone()),
        Some(taken) => Some(Term {
            word: term.word.clone(),
            coefficient: difference(&term.coefficient, taken)?,
        }),
    });
    rest.collect::<Option<_>>().map(|terms| algebra.collect(terms)).transpose()
}
