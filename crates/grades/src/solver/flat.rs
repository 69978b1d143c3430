//! Solves a problem with one set of hypotheses. [`solve`] takes each semiring among the lanes of
//! its constraints through four stages:
//!
//! - `lanes.rs` turns the constraints into claims between polynomials.
//! - `eliminate.rs` removes each unknown that has an evident best value, which usually solves all.
//! - `components.rs` searches for the remaining unknowns, one connected component at a time.
//! - `readback.rs` turns the polynomials found, those of all lanes together, back into grades.
//!
//! A claim with no unknowns goes to `prove.rs`, which also serves [`decide`].

use std::borrow::Cow;

use smallvec::SmallVec;

use super::eliminate::{self, Bindings, Goal};
use super::lanes::{Lanes, Slots};
use super::models::Counterexample;
use super::prove::{self, Prover, Truth};
use super::{components, readback};
use crate::budget::{Budget, Stop};
use crate::polynomial::{Algebra, Atom, Claim, Polynomial, Slot, Term};
use crate::{
    Assumptions, Base, Compound, Constraint, ConstraintId, Element, Failure, Grade, Problem,
    Relation, Ring, Solution, Unknown, Verdict, builtin, ground,
};

/// A problem's budget is `STEPS`, plus `STEPS_PER_CONSTRAINT` for each of its constraints.
const STEPS: usize = 20_000_000;
const STEPS_PER_CONSTRAINT: usize = 2_000;

/// Constraints that could not be met together, in the lanes of one semiring.
pub(super) struct Conflict {
    pub(super) sources: Vec<ConstraintId>,
    pub(super) open: Vec<Slot>,
    pub(super) reason: Reason,
}

pub(super) enum Reason {
    Refuted(Option<Counterexample>),
    Inexpressible,
    Stopped(Stop),
}

pub(super) fn solve(problem: &Problem) -> Solution {
    let assumptions = &*problem.assumptions;
    let is_trivial = |Constraint { left, relation, right, .. }: &Constraint| {
        super::is_evident(&assumptions.ring, left, *relation, right)
    };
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
    let rings = problem.constraints.iter().map(|own| assumptions.ring_of([&own.left, &own.right]));
    let (semirings, mut rest) = (distinct_lanes(rings), Cow::Borrowed(problem));
    let mut numbers: Vec<Option<Grade>> = Vec::new();
    let is_natural = |ring: &&Ring| ring.is_nat();
    let has_guests = semirings.iter().any(|own| **own != builtin::nat())
        && problem.unknowns.iter().any(|own| is_natural(&own));
    for semiring in &semirings {
        let counts = counts(semiring, assumptions, &problem.unknowns, &slots);
        let algebra = Algebra { counts: &counts, ..Algebra::new(&***semiring, &budget) };
        let mut lanes = Lanes::new(algebra, &slots, assumptions);
        let (conflicts, guests) = solve_lanes(&rest, semiring, &mut lanes, &mut values, has_guests);
        abbreviated |= lanes.slot_count() > slots.count();
        failures
            .extend(conflicts.into_iter().map(|conflict| report(conflict, &slots, assumptions)));
        for (unknown, value) in guests {
            numbers.resize(problem.unknowns.len(), None);
            numbers[unknown.0 as usize] = Some(readback::natural(&value, semiring));
        }
        if !numbers.is_empty() {
            rest.to_mut()
                .constraints
                .iter_mut()
                .for_each(|own| *own = own.map(|side| side.resolve(&numbers)));
        }
    }
    let value = |(unknown, ring): (usize, &Ring)| {
        let is_unconstrained = || {
            !ring.lanes().all(|own| semirings.contains(&own)) || (has_guests && is_natural(&ring))
        };
        match numbers.get(unknown).cloned().flatten() {
            None if is_unconstrained() => Some(Grade::ONE),
            None => {
                let lanes = values[slots.of(Unknown(unknown as u32))].iter().map(Option::as_ref);
                Some(readback::grade(
                    &lanes.collect::<Option<SmallVec<[_; 2]>>>()?,
                    ring,
                    assumptions,
                ))
            }
            found => found,
        }
    };
    let mut values: Vec<Option<Grade>> = problem.unknowns.iter().enumerate().map(value).collect();
    if failures.is_empty() && (has_guests || abbreviated && !assumptions.variables.is_empty()) {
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

pub(crate) enum Decision {
    Holds,
    Fails(Counterexample),
    Open,
}

/// Decides a relation between grades with no unknowns.
pub(crate) fn decide(
    assumptions: &Assumptions,
    left: &Grade,
    relation: Relation,
    right: &Grade,
) -> Decision {
    let (budget, slots, ring) =
        (Budget::new(STEPS), Slots::new(&[]), assumptions.ring_of([left, right]));
    let truth_in = |(lane, semiring): (usize, &Base)| -> Result<Truth, Stop> {
        let counts = counts(semiring, assumptions, &[], &slots);
        let algebra = Algebra { counts: &counts, ..Algebra::new(&**semiring, &budget) };
        let mut lanes = Lanes::new(algebra, &slots, assumptions);
        let claim = lanes.claim(left, relation, right, ring, lane)?;
        let hypotheses = lanes.hypotheses()?;
        Prover::new(algebra, &hypotheses).decide(&claim)
    };
    let mut doubts =
        ring.lanes().enumerate().map(truth_in).filter(|own| !matches!(own, Ok(Truth::Holds)));
    match doubts.next() {
        None => Decision::Holds,
        Some(Ok(Truth::Fails(Some(example)))) if !is_vacuous(assumptions) => {
            Decision::Fails(example)
        }
        Some(Ok(Truth::Fails(None))) => match instance(assumptions) {
            Ok(Some(example)) => Decision::Fails(example),
            Ok(None) => Decision::Holds,
            Err(_) => Decision::Open,
        },
        _ if is_vacuous(assumptions) => Decision::Holds,
        _ => Decision::Open,
    }
}

/// `None` if the grade is too large to normalise.
pub(super) fn simplify(assumptions: &Assumptions, ring: &Ring, grade: &Grade) -> Option<Grade> {
    let (budget, slots) = (Budget::new(STEPS), Slots::new(&[]));
    let normalise = |(lane, semiring): (usize, &Base)| {
        Lanes::new(Algebra::new(&**semiring, &budget), &slots, assumptions)
            .normalise(grade, ring, lane)
            .ok()
    };
    let lanes = ring.lanes().enumerate().map(normalise).collect::<Option<SmallVec<[_; 2]>>>()?;
    Some(readback::grade(&lanes.iter().collect::<SmallVec<[_; 2]>>(), ring, assumptions))
}

/// The variables and unknowns that are counts in the lanes of a semiring. See [`Ring::stands_in`].
fn counts(
    semiring: &Base,
    assumptions: &Assumptions,
    unknowns: &[Ring],
    slots: &Slots,
) -> Vec<Atom> {
    if *semiring == builtin::nat() {
        return Vec::new();
    }
    let is_count = |(_, ring): &(usize, &Ring)| ring.is_nat();
    let variables = assumptions.variables.iter().map(|own| &own.ring).enumerate().filter(is_count);
    let variables = variables.map(|(index, _)| Atom::Rigid { variable: index as u32, lane: 0 });
    let slot = |(index, _)| Atom::Unknown(Slot(slots.of(Unknown(index as u32)).start as u32));
    variables.chain(unknowns.iter().enumerate().filter(is_count).map(slot)).collect()
}

/// Whether `low` is at most `high` term by term, so that `low..high` is never empty. For example,
/// `n..(2 * n + 1)` passes, and `1..n` does not.
pub(crate) fn is_ordered(low: &Grade, high: &Grade) -> bool {
    let (budget, slots, interval) = (Budget::new(STEPS), Slots::new(&[]), builtin::interval());
    let range = Compound::Range(low.clone(), high.clone()).into();
    let none = Assumptions::none(Ring::Base(interval.clone()));
    let normal = Lanes::new(Algebra::new(&*interval, &budget), &slots, &none)
        .normalise(&range, &none.ring, 0);
    let is_proper = |term: &Term| matches!(&term.coefficient, Element::Interval(bounds) if bounds[0] <= bounds[1]);
    normal.is_ok_and(|normal| normal.terms().iter().all(is_proper))
}

/// The distinct semirings among the lanes, those that count first. Lanes of the same semiring are
/// solved together because they can share variables, as the two lanes of `(r, r)` do under `Nat * Nat`.
fn distinct_lanes<'a>(rings: impl Iterator<Item = &'a Ring>) -> SmallVec<[&'a Base; 2]> {
    let (mut found, mut last) = (SmallVec::<[&Base; 2]>::new(), None);
    for ring in rings.filter(|own| last.replace(*own).is_none_or(|last| !std::ptr::eq(last, *own)))
    {
        for lane in ring.lanes() {
            if !found.contains(&lane) {
                found.push(lane);
            }
        }
    }
    if found.len() > 1 {
        found.sort_by_key(|own| (**own != builtin::nat(), !own.has_naturals()));
    }
    found
}

/// Solves the lanes of one semiring, and writes the values found for their slots. With `has_guests`, a
/// natural unknown may occur in several semirings. The first of them finds it, and returns it apart.
fn solve_lanes(
    problem: &Problem,
    semiring: &Base,
    lanes: &mut Lanes<'_>,
    values: &mut [Option<Polynomial>],
    has_guests: bool,
) -> (Vec<Conflict>, Vec<(Unknown, Polynomial)>) {
    let (algebra, assumptions) = (lanes.algebra, &*problem.assumptions);
    let stopped = |source: ConstraintId, stop: Stop| {
        (
            vec![Conflict {
                sources: vec![source],
                open: Vec::new(),
                reason: Reason::Stopped(stop),
            }],
            Vec::new(),
        )
    };
    let hypotheses = match lanes.hypotheses() {
        Ok(hypotheses) => hypotheses,
        Err(_) => return stopped(ConstraintId(0), Stop::TooLarge),
    };
    let mut goals = Vec::with_capacity(problem.constraints.len());
    for (index, constraint) in problem.constraints.iter().enumerate() {
        if constraint.left == constraint.right {
            continue;
        }
        let (source, ring) = (
            ConstraintId(index as u32),
            assumptions.ring_of([&constraint.left, &constraint.right]),
        );
        for (lane, _) in ring.lanes().enumerate().filter(|(_, lane)| *lane == semiring) {
            let emit = |claim: Claim| goals.push(Goal { claim, source });
            if lanes.short_claims(constraint, ring, lane, emit).is_err() {
                return stopped(source, Stop::TooLarge);
            }
        }
    }
    let prover = Prover::new(algebra, &hypotheses);
    let mut bindings = Bindings::new(lanes.slot_count());
    let mut guests: Vec<(Slot, Unknown)> = Vec::new();
    for slot in goals.iter().filter(|_| has_guests).flat_map(|own| own.claim.unknowns()) {
        let natural =
            lanes.slots.owner(slot).filter(|own| problem.unknowns[own.0 as usize].is_nat());
        guests.extend(natural.map(|own| (slot, own)));
    }
    if !semiring.has_naturals() {
        // Its elements cannot be read back as numbers, so these keep the default value.
        guests.drain(..).for_each(|(slot, _)| bindings.bind(slot, algebra.word(&[])));
    }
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
    for (slot, _) in slots.filter(|(_, lane)| *lane == semiring) {
        match bindings.finish(algebra, Slot(slot as u32)) {
            Ok(value) => values[slot] = value,
            Err(_) if conflicts.is_empty() => return stopped(ConstraintId(0), Stop::TooLarge),
            Err(_) => {}
        }
    }
    let guest = |(slot, unknown)| Some((unknown, bindings.finish(algebra, slot).ok()??));
    (conflicts, guests.into_iter().filter_map(guest).collect())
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

/// The first constraint that [`crate::entails`] cannot prove under the solution, as an undecided failure.
/// [`Lanes::short_claims`] lets a constraint be solved in parts, but the kernel must prove it
/// whole.
fn unproved(problem: &Problem, values: &[Option<Grade>]) -> Option<Failure> {
    let index =
        problem.constraints.iter().position(|Constraint { left, relation, right, .. }| {
            let [left, right] = [left, right].map(|side| side.resolve(values));
            !crate::entails(&problem.assumptions, &left, *relation, &right)
        })?;
    let constraints = vec![ConstraintId(index as u32)];
    Some(Failure { constraints, open: Vec::new(), verdict: Verdict::Undecided })
}

/// Values of the natural variables that meet the hypotheses. `None` if provably no values do.
fn instance(assumptions: &Assumptions) -> Result<Option<Counterexample>, Stop> {
    let (budget, slots) = (Budget::new(prove::STEPS), Slots::new(&[]));
    let mut found = Ok(Some(Counterexample::default()));
    for semiring in
        distinct_lanes(assumptions.hypotheses.iter().map(|(a, b)| assumptions.ring_of([a, b])))
    {
        let counts = counts(semiring, assumptions, &[], &slots);
        let algebra = Algebra { counts: &counts, ..Algebra::new(&**semiring, &budget) };
        let satisfy =
            |hypotheses: Vec<Claim>| ground::satisfy(algebra, &Vec::from_iter(&hypotheses), None);
        if semiring.theory() != crate::Theory::Free {
            match Lanes::new(algebra, &slots, assumptions).hypotheses().and_then(satisfy) {
                Ok(None) => return Ok(None),
                Ok(Some(values)) if *semiring == builtin::nat() => {
                    found = Ok(Some(Counterexample::at(&**semiring, &values)))
                }
                Ok(Some(_)) => {}
                Err(stop) => found = Err(stop),
            }
        }
    }
    found
}

pub(crate) fn is_vacuous(assumptions: &Assumptions) -> bool {
    matches!(instance(assumptions), Ok(None))
}
