//! Arithmetic on natural numbers: the indices of types, and the grades that depend on them.
//!
//! Hypotheses about naturals are equations, and most are solved for a variable. Under `n = m + 1`,
//! the claim `k + m * k = n * k` becomes an identity. An inequality is an equation with a new
//! variable: `m <= n` is `n = m + d`. Truncated subtraction, maximum and minimum split into two
//! cases, by which operand is the larger. What is left in each case has only sums and products, and
//! goes to the solver for its semiring.

mod facts;
mod sum;

use std::collections::BTreeMap;

use dashu_int::UBig;

pub(crate) use facts::Facts;

use crate::budget::{Budget, Stop};
use crate::solver::flat::{self, Decision};
use crate::{Assumptions, Grade, Operation, Relation, VariableId, Verdict, Witness, descend};
use facts::{Opaque, ordered_value};
use sum::{Sum, Symbol};

const STEPS: usize = 5_000_000;
/// The cost of one case, which so limits their number.
const STEPS_PER_CASE: usize = 2_000;
/// With a power in it, a counterexample is looked for among this many small values.
const MAX_TRIES: u64 = 256;

/// Whether a relation between grades with no unknowns holds under the hypotheses, or else why not.
pub(crate) fn decide(
    assumptions: &Assumptions,
    left: &Grade,
    relation: Relation,
    right: &Grade,
) -> Result<(), Verdict> {
    let (budget, claim) = (Budget::new(STEPS), Claim { left, relation, right });
    let found = Facts::of(assumptions, &budget)
        .and_then(|facts| in_each_case(facts, Some((claim, [left.clone(), right.clone()])), 0));
    match found {
        Ok(Outcome::Holds) => Ok(()),
        Ok(Outcome::Fails(witness)) => Err(Verdict::Refuted(witness)),
        Ok(Outcome::Open) | Err(Stop::OutOfSteps) => {
            Err(small_counterexample(assumptions, claim)
                .map_or(Verdict::Undecided, Verdict::Refuted))
        }
        Err(Stop::TooLarge) => Err(Verdict::TooLarge),
    }
}

/// Whether it is proved that no values meet the hypotheses.
pub(crate) fn is_impossible(assumptions: &Assumptions) -> bool {
    let budget = Budget::new(STEPS);
    let found = Facts::of(assumptions, &budget).and_then(|facts| in_each_case(facts, None, 0));
    matches!(found, Ok(Outcome::Holds))
}

#[derive(Clone, Copy)]
struct Claim<'a> {
    left: &'a Grade,
    relation: Relation,
    right: &'a Grade,
}

enum Outcome {
    Holds,
    Fails(Option<Witness>),
    Open,
}

/// The claim comes with its sides as flattened so far. With none, asks whether each case is impossible. The first `split` operations have their cases
/// chosen already.
fn in_each_case(
    mut facts: Facts<'_>,
    claim: Option<(Claim<'_>, [Grade; 2])>,
    split: usize,
) -> Result<Outcome, Stop> {
    facts.budget.spend(STEPS_PER_CASE)?;
    if facts.is_impossible {
        return Ok(Outcome::Holds);
    }
    let claim = claim
        .map(|(own, [left, right])| Ok((own, [facts.flatten(&left)?, facts.flatten(&right)?])))
        .transpose()?;
    if claim.as_ref().is_some_and(|(_, [left, right])| left == right) {
        return Ok(Outcome::Holds);
    }
    let flat = facts.flat_assumptions()?;
    let next = facts
        .opaque
        .iter()
        .enumerate()
        .skip(split)
        .find(|(_, own)| own.operation != Operation::Power);
    if let Some((place, opaque)) = next {
        let mut outcome = Outcome::Holds;
        for is_left_larger in [true, false] {
            let case = with_order(facts.clone(), opaque, is_left_larger)?;
            match descend(|| in_each_case(case, claim.clone(), place + 1))? {
                Outcome::Holds => {}
                Outcome::Open => outcome = Outcome::Open,
                failure => return Ok(failure),
            }
        }
        return Ok(outcome);
    }
    let Some((claim, [left, right])) = claim else {
        return Ok(if flat::is_vacuous(&flat) { Outcome::Holds } else { Outcome::Open });
    };
    // A power was taken for an arbitrary number, so a failure may not be a real one.
    let has_power = facts.opaque.iter().any(|own| own.operation == Operation::Power);
    Ok(match flat::decide(&flat, &left, claim.relation, &right) {
        Decision::Holds => Outcome::Holds,
        Decision::Fails(example) if !has_power => {
            let (numbers, others) = example.split(&flat);
            Outcome::Fails(witness(&facts, claim, &numbers, others)?)
        }
        _ => Outcome::Open,
    })
}

fn with_order<'a>(
    mut facts: Facts<'a>,
    opaque: &Opaque,
    is_left_larger: bool,
) -> Result<Facts<'a>, Stop> {
    let [left, right] = [facts.current(&opaque.operands[0])?, facts.current(&opaque.operands[1])?];
    let operands = match is_left_larger {
        true => [facts.assume_at_most(&right, &left)?.plus(&right), right],
        false => {
            facts.assume_at_most(&left.clone().plus(&Sum::constant(1)), &right)?;
            [left, right]
        }
    };
    let value = ordered_value(opaque.operation, operands, is_left_larger);
    facts.assume_zero(Sum::symbol(Symbol::Variable(opaque.name)).minus(&value))?;
    Ok(facts)
}

/// The natural variables that a claim is about, directly or through the hypotheses.
fn relevant(assumptions: &Assumptions, claim: Claim<'_>) -> Vec<VariableId> {
    let sides =
        assumptions.hypotheses.iter().flat_map(|(a, b)| [a, b]).chain([claim.left, claim.right]);
    let mut found: Vec<VariableId> = sides.flat_map(Grade::variables).collect();
    found.retain(|own| assumptions.variables[own.0 as usize].ring.is_nat());
    found.sort_unstable();
    found.dedup();
    found
}

/// A counterexample in the program's own variables. One of `numbers` that is missing may be anything,
/// and is taken to be 0.
fn witness(
    facts: &Facts<'_>,
    claim: Claim<'_>,
    numbers: &BTreeMap<VariableId, UBig>,
    others: Option<Witness>,
) -> Result<Option<Witness>, Stop> {
    let numbers: BTreeMap<_, _> = numbers
        .iter()
        .map(|(id, own)| (Symbol::Variable(*id), Sum::constant(own.clone())))
        .collect();
    let (mut witness, zero) = (others.unwrap_or_default(), Sum::default());
    for variable in relevant(facts.assumptions, claim) {
        let value = facts.current(&Sum::symbol(Symbol::Variable(variable)))?;
        let value = value.substitute(|own| Some(numbers.get(&own).unwrap_or(&zero)))?;
        let name = facts.assumptions.variables[variable.0 as usize].name.clone();
        witness.values.extend(value.as_natural().map(|own| (name, own.to_string())));
    }
    Ok((witness != Witness::default()).then_some(witness))
}

/// Tries small numbers for the natural variables, which evaluates every operation.
fn small_counterexample(assumptions: &Assumptions, claim: Claim<'_>) -> Option<Option<Witness>> {
    let variables = relevant(assumptions, claim);
    let tries =
        4u64.checked_pow(variables.len() as u32).map_or(MAX_TRIES, |own| own.min(MAX_TRIES));
    (0..tries).find_map(|digits| {
        let value = |place: usize| digits.checked_shr(2 * place as u32).unwrap_or(0) % 4;
        let put = |grade: &Grade| {
            grade.rebuild(Grade::has_variable, &|leaf| {
                let place = variables.iter().position(|own| *leaf == Grade::Variable(*own));
                place.map_or_else(|| leaf.clone(), |own| Grade::Numeral(value(own)))
            })
        };
        let hypotheses = assumptions.hypotheses.iter().map(|(a, b)| (put(a), put(b))).collect();
        let (closed, [left, right]) =
            (Assumptions { hypotheses, ..assumptions.clone() }, [claim.left, claim.right].map(put));
        let budget = Budget::new(STEPS / MAX_TRIES as usize);
        let facts = Facts::of(&closed, &budget).ok()?;
        let Outcome::Fails(witness) = in_each_case(
            facts,
            Some((Claim { left: &left, right: &right, ..claim }, [left.clone(), right.clone()])),
            0,
        )
        .ok()?
        else {
            return None;
        };
        let mut witness = witness.unwrap_or_default();
        let named = |(place, id): (usize, &VariableId)| {
            (assumptions.variables[id.0 as usize].name.clone(), value(place).to_string())
        };
        witness.values.extend(variables.iter().enumerate().map(named));
        Some((witness != Witness::default()).then_some(witness))
    })
}

/// The normal form of a grade of `Nat`, with no use of the hypotheses: `1 + (n + 1)` is `n + 2`.
pub(crate) fn simplify(assumptions: &Assumptions, grade: &Grade) -> Option<Grade> {
    let bare = Assumptions { hypotheses: Vec::new(), ..assumptions.clone() };
    let budget = Budget::new(STEPS);
    let mut facts = Facts::of(&bare, &budget).ok()?;
    let sum = facts.read(grade).ok()?;
    Some(facts.restored(&sum.grade()))
}
