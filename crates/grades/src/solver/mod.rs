//! The solver's entry points. [`solve`] takes each semiring among the ring's lanes through four
//! stages:
//!
//! - `lanes.rs` turns the constraints into claims between polynomials.
//! - `eliminate.rs` removes each unknown that has an evident best value, which usually solves all.
//! - `components.rs` searches for the remaining unknowns, one connected component at a time.
//! - `readback.rs` turns the polynomials found, those of all lanes together, back into grades.
//!
//! A claim with no unknowns goes to `prove.rs`, which also serves [`entails`].

mod components;
mod eliminate;
mod functions;
mod guess;
mod lanes;
mod models;
mod prove;
mod readback;
mod rewrite;
mod template;

use smallvec::SmallVec;

use crate::budget::{Budget, Stop};
use crate::polynomial::{Algebra, Atom, Claim, Polynomial, Slot, Term};
use crate::{
    Assumptions, Base, Compound, Constraint, ConstraintId, Element, Failure, Grade, Problem,
    Relation, Ring, Solution, Unknown, Verdict, builtin, ground,
};
use eliminate::{Bindings, Goal};
use lanes::{Lanes, Slots};
use models::Counterexample;
use prove::{Prover, Truth};

/// A problem's budget is `STEPS`, plus `STEPS_PER_CONSTRAINT` for each of its constraints.
const STEPS: usize = 20_000_000;
const STEPS_PER_CONSTRAINT: usize = 2_000;

/// Constraints that could not be met together, in the lanes of one semiring.
struct Conflict {
    sources: Vec<ConstraintId>,
    open: Vec<Slot>,
    reason: Reason,
}

enum Reason {
    Refuted(Option<Counterexample>),
    Inexpressible,
    Stopped(Stop),
}

/// Solves a problem. An unknown that nothing constrains gets the value `1`.
pub fn solve(problem: &Problem) -> Solution {
    let assumptions = &*problem.assumptions;
    let is_trivial = |constraint: &Constraint| constraint.left == constraint.right;
    if problem.constraints.iter().all(is_trivial) {
        return Solution {
            values: vec![Some(Grade::ONE); problem.unknowns.len()],
            failures: vec![],
        };
    }
    let budget = Budget::new(STEPS + STEPS_PER_CONSTRAINT * problem.constraints.len());
    let slots = Slots::new(&problem.unknowns);
    let mut values: Vec<Option<Polynomial>> = vec![None; slots.count()];
    let mut failures = Vec::new();
    let mut abbreviated = false;
    for semiring in distinct_lanes(assumptions) {
        let counts = counts(assumptions, &problem.unknowns, &slots);
        let algebra = Algebra { counts: &counts, ..Algebra::new(&**semiring, &budget) };
        let mut lanes = Lanes::new(algebra, &slots);
        let conflicts = solve_lanes(problem, semiring, &mut lanes, &mut values);
        abbreviated |= lanes.slot_count() > slots.count();
        failures
            .extend(conflicts.into_iter().map(|conflict| report(conflict, &slots, assumptions)));
    }
    let value = |(unknown, ring)| {
        let lanes = values[slots.of(Unknown(unknown as u32))].iter().map(Option::as_ref);
        Some(readback::grade(&lanes.collect::<Option<SmallVec<[_; 2]>>>()?, ring, assumptions))
    };
    let mut values: Vec<Option<Grade>> = problem.unknowns.iter().enumerate().map(value).collect();
    if failures.is_empty() && abbreviated && !assumptions.variables.is_empty() {
        failures.extend(unproved(problem, &values));
    }
    if !failures.is_empty() && is_vacuous(assumptions) {
        (values, failures) = (vec![Some(Grade::ONE); values.len()], Vec::new());
    }
    // Keep one failure for each last constraint, and prefer a refutation.
    failures.sort_by_key(|failure| {
        (failure.constraints.last().copied(), !matches!(failure.verdict, Verdict::Refuted(_)))
    });
    failures.dedup_by_key(|failure| failure.constraints.last().copied());
    Solution { values, failures }
}

/// Whether a relation between grades with no unknowns is proved for all values of the variables
/// that meet the hypotheses.
pub fn entails(assumptions: &Assumptions, left: &Grade, relation: Relation, right: &Grade) -> bool {
    if left == right {
        return true;
    }
    let budget = Budget::new(STEPS);
    let slots = Slots::new(&[]);
    let holds_in = |lane: usize, semiring: &Base| -> Result<bool, Stop> {
        let counts = counts(assumptions, &[], &slots);
        let mut lanes =
            Lanes::new(Algebra { counts: &counts, ..Algebra::new(&**semiring, &budget) }, &slots);
        let claim = lanes.claim(left, relation, right, &assumptions.ring, lane)?;
        let hypotheses = lanes.hypotheses(assumptions)?;
        let prover = Prover::new(lanes.algebra, &hypotheses);
        Ok(matches!(prover.decide(&claim)?, Truth::Holds))
    };
    let mut lanes = assumptions.ring.lanes().enumerate();
    lanes.all(|(lane, semiring)| holds_in(lane, semiring) == Ok(true)) || is_vacuous(assumptions)
}

/// The normal form of a grade. A grade that has unknowns, or is too large to normalise, is returned
/// unchanged.
pub fn simplify(assumptions: &Assumptions, grade: &Grade) -> Grade {
    if grade.has_unknown() {
        return grade.clone();
    }
    let (budget, slots, ring) = (Budget::new(STEPS), Slots::new(&[]), &assumptions.ring);
    let normalise = |(lane, semiring): (usize, &Base)| {
        Lanes::new(Algebra::new(&**semiring, &budget), &slots).normalise(grade, ring, lane)
    };
    match ring.lanes().enumerate().map(normalise).collect::<Result<SmallVec<[_; 2]>, Stop>>() {
        Ok(lanes) => {
            readback::grade(&lanes.iter().collect::<SmallVec<[_; 2]>>(), ring, assumptions)
        }
        Err(_) => grade.clone(),
    }
}

/// The variables and unknowns that are counts (see `builtin/interval.rs`).
fn counts(assumptions: &Assumptions, unknowns: &[Ring], slots: &Slots) -> Vec<Atom> {
    let is_count =
        |(_, ring): &(usize, &Ring)| matches!(ring, Ring::Base(base) if *base == builtin::counts());
    let variables =
        assumptions.variables.iter().map(|variable| &variable.ring).enumerate().filter(is_count);
    let variables = variables.map(|(index, _)| Atom::Rigid { variable: index as u32, lane: 0 });
    let unknowns = unknowns.iter().enumerate().filter(is_count);
    variables
        .chain(
            unknowns.map(|(index, _)| {
                Atom::Unknown(Slot(slots.of(Unknown(index as u32)).start as u32))
            }),
        )
        .collect()
}

/// Whether `low` is at most `high` term by term, so that `low..high` is never empty. For example,
/// `n..(2 * n + 1)` passes, and `1..n` does not.
pub(crate) fn is_ordered(low: &Grade, high: &Grade) -> bool {
    let (budget, slots, interval) = (Budget::new(STEPS), Slots::new(&[]), builtin::interval());
    let range = Compound::Range(low.clone(), high.clone()).into();
    let normal = Lanes::new(Algebra::new(&*interval, &budget), &slots).normalise(
        &range,
        &Ring::Base(interval.clone()),
        0,
    );
    let is_proper = |term: &Term| matches!(&term.coefficient, Element::Interval(bounds) if bounds[0] <= bounds[1]);
    normal.is_ok_and(|normal| normal.terms().iter().all(is_proper))
}

/// The distinct semirings among the lanes. Lanes of the same semiring are solved together because
/// they can share variables, as the two lanes of `(r, r)` do under `Nat * Nat`.
fn distinct_lanes(assumptions: &Assumptions) -> impl Iterator<Item = &Base> {
    let ring = &assumptions.ring;
    let is_first = |(index, lane): &(usize, &Base)| !ring.lanes().take(*index).any(|l| l == *lane);
    ring.lanes().enumerate().filter(is_first).map(|(_, lane)| lane)
}

/// Solves the lanes of one semiring, and writes the values found for their slots.
fn solve_lanes(
    problem: &Problem,
    semiring: &Base,
    lanes: &mut Lanes<'_>,
    values: &mut [Option<Polynomial>],
) -> Vec<Conflict> {
    let (algebra, ring) = (lanes.algebra, &problem.assumptions.ring);
    let stopped = |source: ConstraintId, stop: Stop| {
        vec![Conflict { sources: vec![source], open: Vec::new(), reason: Reason::Stopped(stop) }]
    };
    let hypotheses = match lanes.hypotheses(&problem.assumptions) {
        Ok(hypotheses) => hypotheses,
        Err(_) => return stopped(ConstraintId(0), Stop::TooLarge),
    };
    let mut goals = Vec::with_capacity(problem.constraints.len());
    for (index, constraint) in problem.constraints.iter().enumerate() {
        if constraint.left == constraint.right {
            continue;
        }
        let source = ConstraintId(index as u32);
        for (lane, _) in ring.lanes().enumerate().filter(|(_, lane)| *lane == semiring) {
            let emit = |claim: Claim| goals.push(Goal { claim, source });
            if lanes.short_claims(constraint, ring, lane, emit).is_err() {
                return stopped(source, Stop::TooLarge);
            }
        }
    }
    let prover = Prover::new(algebra, &hypotheses);
    let mut bindings = Bindings::new(lanes.slot_count());
    let (rest, mut conflicts) = eliminate::eliminate(prover, goals, &mut bindings);
    for component in components::split(rest) {
        match components::solve(prover, &component) {
            Ok(found) => found.into_iter().for_each(|(slot, value)| bindings.bind(slot, value)),
            Err(conflict) => {
                component.iter().flat_map(|g| g.claim.unknowns()).for_each(|s| bindings.give_up(s));
                conflicts.push(conflict);
            }
        }
    }
    let slots = problem.unknowns.iter().flat_map(|ring| ring.lanes()).enumerate();
    for (slot, _) in slots.filter(|(_, lane)| lane.host() == *semiring) {
        match bindings.finish(algebra, Slot(slot as u32)) {
            Ok(value) => values[slot] = value,
            Err(_) if conflicts.is_empty() => return stopped(ConstraintId(0), Stop::TooLarge),
            Err(_) => {}
        }
    }
    conflicts
}

fn report(conflict: Conflict, slots: &Slots, assumptions: &Assumptions) -> Failure {
    let mut constraints = conflict.sources;
    constraints.sort();
    constraints.dedup();
    let mut open: Vec<Unknown> =
        conflict.open.iter().filter_map(|slot| slots.owner(*slot)).collect();
    open.sort();
    open.dedup();
    let verdict = match conflict.reason {
        Reason::Refuted(example) => Verdict::Refuted(example.and_then(|e| e.witness(assumptions))),
        Reason::Inexpressible => Verdict::Inexpressible,
        Reason::Stopped(Stop::OutOfSteps) => Verdict::Undecided,
        Reason::Stopped(Stop::TooLarge) => Verdict::TooLarge,
    };
    Failure { constraints, open, verdict }
}

/// The first constraint that [`entails`] cannot prove under the solution, as an undecided failure.
/// [`Lanes::short_claims`] lets a constraint be solved in parts, but the kernel must prove it
/// whole.
fn unproved(problem: &Problem, values: &[Option<Grade>]) -> Option<Failure> {
    let index = problem.constraints.iter().position(|Constraint { left, relation, right }| {
        !entails(&problem.assumptions, &left.resolve(values), *relation, &right.resolve(values))
    })?;
    let constraints = vec![ConstraintId(index as u32)];
    Some(Failure { constraints, open: Vec::new(), verdict: Verdict::Undecided })
}

/// Whether it is proved that no values meet the hypotheses, so that everything follows from them.
pub fn is_vacuous(assumptions: &Assumptions) -> bool {
    let (budget, slots) = (Budget::new(prove::STEPS), Slots::new(&[]));
    let is_refuted = |semiring: &Base| -> Result<bool, Stop> {
        let counts = counts(assumptions, &[], &slots);
        let algebra = Algebra { counts: &counts, ..Algebra::new(&**semiring, &budget) };
        let hypotheses = Lanes::new(algebra, &slots).hypotheses(assumptions)?;
        let claims: Vec<&Claim> = hypotheses.iter().collect();
        Ok(semiring.theory() != crate::Theory::Free
            && ground::satisfy(algebra, &claims, None)?.is_none())
    };
    !assumptions.hypotheses.is_empty()
        && distinct_lanes(assumptions).any(|semiring| is_refuted(semiring) == Ok(true))
}
