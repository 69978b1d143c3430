//! The solver's entry points. Most problems are *flat*: they have one set of hypotheses, and only
//! sums and products. `flat.rs` solves those. The others go to `scoped.rs`, which reduces them to flat
//! ones with the help of [`crate::arithmetic`].

mod components;
mod eliminate;
pub(crate) mod flat;
mod functions;
mod guess;
mod lanes;
mod models;
mod prove;
mod readback;
mod rewrite;
mod scoped;
mod template;

use crate::{Assumptions, Grade, Problem, Relation, Ring, Solution, Theory, arithmetic};
use flat::{Conflict, Decision, Reason};

fn has_flat_hypotheses(assumptions: &Assumptions) -> bool {
    assumptions.hypotheses.iter().all(|(left, right)| left.is_flat() && right.is_flat())
}

impl Problem {
    pub fn is_flat(&self) -> bool {
        self.scopes.is_empty()
            && has_flat_hypotheses(&self.assumptions)
            && self.constraints.iter().all(|own| own.left.is_flat() && own.right.is_flat())
    }
}

/// Whether a relation holds at a glance: its sides are alike, or are constants of a finite semiring. Most do.
fn is_evident(ring: &Ring, left: &Grade, relation: Relation, right: &Grade) -> bool {
    left == right
        || matches!(ring, Ring::Base(semiring) if semiring.theory() == Theory::Finite
        && right.value_in(semiring).zip(left.value_in(semiring)).is_some_and(|(right, left)| {
            left == right || relation == Relation::AtMost && semiring.leq(&left, &right)
        }))
}

/// Solves a problem. An unknown that nothing constrains gets the value `1`.
pub fn solve(problem: &Problem) -> Solution {
    if problem.is_flat() { flat::solve(problem) } else { scoped::solve(problem) }
}

/// Whether a relation between grades with no unknowns is proved for all values of the variables
/// that meet the hypotheses.
pub fn entails(assumptions: &Assumptions, left: &Grade, relation: Relation, right: &Grade) -> bool {
    if is_evident(&assumptions.ring, left, relation, right) {
        true
    } else if left.is_flat() && right.is_flat() && has_flat_hypotheses(assumptions) {
        matches!(flat::decide(assumptions, left, relation, right), Decision::Holds)
    } else {
        arithmetic::decide(assumptions, left, relation, right).is_ok()
    }
}

/// Whether it is proved that no values meet the hypotheses, so that everything follows from them.
pub fn is_vacuous(assumptions: &Assumptions) -> bool {
    match has_flat_hypotheses(assumptions) {
        true => flat::is_vacuous(assumptions),
        false => arithmetic::is_impossible(assumptions),
    }
}

/// The normal form of a grade. A grade that has unknowns, or is too large to normalise, is returned
/// unchanged.
pub fn simplify(assumptions: &Assumptions, grade: &Grade) -> Grade {
    let (ring, bare) = (assumptions.ring_of([grade]), grade.unsorted());
    let simplified = match grade.has_unknown() {
        true => None,
        false if grade.is_flat() => flat::simplify(assumptions, ring, bare),
        false if ring.is_nat() => arithmetic::simplify(assumptions, bare),
        false => bare.is_flat().then(|| flat::simplify(assumptions, ring, bare)).flatten(),
    };
    simplified.map_or_else(|| grade.clone(), |own| own.sorted_as(grade))
}
