//! Removes unknowns by steps that keep a solvable problem solvable, in any ordered semiring:
//!
//! - An equation `x = e` gives `x` the value `e`.
//! - If `x` is in no equation, and is on the right of `<=` only in goals `e <= x`, it takes the
//!   least upper bound of those `e`, if one is found. With no such goal it takes the least element,
//!   if any.
//! - If `x` is in no equation, and is on the left of `<=` only in one goal `x <= e`, it takes `e`.
//!
//! The last two steps rest on monotonicity. Under `NatLeq`, take `2 <= x`, `3 <= x` and
//! `x + y <= 5`. Making `x` larger than it must be cannot help the last goal, so `x` becomes 3.

use smallvec::SmallVec;

use super::lanes::SHORT;
use super::prove::{Prover, Truth};
use super::{Conflict, Reason};
use crate::budget::Stop;
use crate::polynomial::{Algebra, Claim, Polynomial, Slot};
use crate::{ConstraintId, Element, Relation, descend};

/// A claim to be met, with the constraint that it came from.
#[derive(Clone, Debug)]
pub(super) struct Goal {
    pub(super) claim: Claim,
    pub(super) source: ConstraintId,
}

#[derive(Clone, Default)]
enum Binding {
    #[default]
    Open,
    /// The value may mention other unknowns.
    Bound(Polynomial),
    /// The unknown's component failed, so the unknown gets no value.
    GivenUp,
}

/// A substitution: what is known of each slot.
#[derive(Clone)]
pub(super) struct Bindings(Vec<Binding>);

impl Bindings {
    pub(super) fn new(slots: usize) -> Bindings {
        Bindings(vec![Binding::Open; slots])
    }

    pub(super) fn bind(&mut self, slot: Slot, value: Polynomial) {
        self.0[slot.0 as usize] = Binding::Bound(value);
    }

    pub(super) fn give_up(&mut self, slot: Slot) {
        self.0[slot.0 as usize] = Binding::GivenUp;
    }

    fn is_bound(&self, slot: Slot) -> bool {
        matches!(self.0[slot.0 as usize], Binding::Bound(_))
    }

    fn apply(&mut self, algebra: Algebra<'_>, polynomial: &mut Polynomial) -> Result<(), Stop> {
        algebra.budget.spend(polynomial.size())?;
        if !polynomial.unknowns().any(|slot| self.is_bound(slot)) {
            return Ok(());
        }
        *polynomial = match algebra.as_unknown(polynomial) {
            Some(slot) => self.value(algebra, slot)?.unwrap_or_default(),
            None => algebra.substitute(polynomial, Element::clone, |atom| {
                atom.slot().map_or(Ok(None), |slot| self.value(algebra, slot))
            })?,
        };
        Ok(())
    }

    /// The value of a bound slot, with all bindings applied. The result is stored, so that a chain
    /// of bindings is followed only once.
    fn value(&mut self, algebra: Algebra<'_>, slot: Slot) -> Result<Option<Polynomial>, Stop> {
        let Binding::Bound(value) = &self.0[slot.0 as usize] else { return Ok(None) };
        let mut value = value.clone();
        if value.has_unknown() {
            descend(|| self.apply(algebra, &mut value))?;
            self.bind(slot, value.clone());
        }
        Ok(Some(value))
    }

    /// The final value of a slot, with `1` for each unknown that nothing constrains. `None` if the
    /// value depends on an unknown that was given up.
    pub(super) fn finish(
        &mut self,
        algebra: Algebra<'_>,
        slot: Slot,
    ) -> Result<Option<Polynomial>, Stop> {
        let open: SmallVec<[Slot; 2]> = match self.value(algebra, slot)? {
            Some(value) if !value.has_unknown() => return Ok(Some(value)),
            Some(value) => value.unknowns().collect(),
            None => [slot].into_iter().collect(),
        };
        for slot in open {
            if matches!(self.0[slot.0 as usize], Binding::Open) {
                self.bind(slot, algebra.word(&[]));
            }
        }
        Ok(self.value(algebra, slot)?.filter(|value| !value.has_unknown()))
    }
}

/// Binds as many unknowns as possible. Returns the goals that still have unknowns, and a conflict
/// for each goal that was refuted or could not be decided.
pub(super) fn eliminate(
    prover: Prover<'_>,
    mut goals: Vec<Goal>,
    bindings: &mut Bindings,
) -> (Vec<Goal>, Vec<Conflict>) {
    if prover.is_discrete() {
        goals.iter_mut().for_each(|goal| goal.claim.relation = Relation::Equal);
    }
    let mut run = Elimination { prover, goals, bindings, conflicts: Vec::new() };
    let mut backwards = false;
    while !run.goals.is_empty() {
        let progress = run.sweep(backwards)
            || run.take_bounds(Direction::Lower)
            || run.take_bounds(Direction::Upper);
        if !progress {
            break;
        }
        // Alternating the direction resolves a chain of equations quickly, whichever way it points.
        backwards = !backwards;
    }
    (run.goals, run.conflicts)
}

struct Elimination<'a> {
    prover: Prover<'a>,
    goals: Vec<Goal>,
    bindings: &'a mut Bindings,
    conflicts: Vec<Conflict>,
}

/// What became of a goal in a sweep.
enum Visit {
    Kept,
    Bound,
    Met,
    Failed(Reason),
}

/// Whether unknowns take their lower bounds or their upper bound.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Lower,
    Upper,
}

/// Whether `slot` may be bound to `value`. A value with unknowns must pass the occurs check, and
/// must be short, so that substituting it stays cheap.
fn can_bind(algebra: Algebra<'_>, slot: Slot, value: &Polynomial) -> bool {
    let is_short = value.size() <= SHORT && value.unknowns().all(|other| other != slot);
    (is_short || !value.has_unknown()) && algebra.admits(slot, value)
}

impl Elimination<'_> {
    /// Applies the bindings to each goal, decides the goals with no unknowns, and uses each
    /// equation `x = e`. Returns whether an unknown was bound.
    fn sweep(&mut self, backwards: bool) -> bool {
        let mut goals = std::mem::take(&mut self.goals);
        let mut progress = false;
        if backwards {
            goals.reverse();
        }
        goals.retain_mut(|goal| {
            // One conflict is enough to reject a guess.
            if self.prover.is_hasty && !self.conflicts.is_empty() {
                return false;
            }
            let visit = self.visit(&mut goal.claim);
            match visit.unwrap_or_else(|stop| Visit::Failed(Reason::Stopped(stop))) {
                Visit::Kept => return true,
                Visit::Bound => progress = true,
                Visit::Met => {}
                Visit::Failed(reason) => {
                    let open = goal.claim.unknowns().collect();
                    self.conflicts.push(Conflict { sources: vec![goal.source], open, reason });
                }
            }
            false
        });
        if backwards {
            goals.reverse();
        }
        self.goals = goals;
        progress
    }

    fn visit(&mut self, claim: &mut Claim) -> Result<Visit, Stop> {
        let algebra = self.prover.algebra;
        self.bindings.apply(algebra, &mut claim.left)?;
        self.bindings.apply(algebra, &mut claim.right)?;
        if claim.left == claim.right {
            return Ok(Visit::Met);
        }
        if claim.unknowns().next().is_none() {
            return Ok(match self.prover.decide(claim)? {
                Truth::Holds => Visit::Met,
                Truth::Fails(example) => Visit::Failed(Reason::Refuted(example)),
                Truth::Open => Visit::Failed(Reason::Stopped(Stop::OutOfSteps)),
            });
        }
        if claim.relation == Relation::Equal {
            for (side, value) in [(&claim.right, &claim.left), (&claim.left, &claim.right)] {
                if let Some(slot) =
                    algebra.as_unknown(side).filter(|slot| can_bind(algebra, *slot, value))
                {
                    self.bindings.bind(slot, value.clone());
                    return Ok(Visit::Bound);
                }
            }
        }
        Ok(Visit::Kept)
    }

    /// Applies the rule for lower bounds, or for an upper bound, to each unknown that qualifies.
    /// The bindings must already be applied to the goals. Returns whether an unknown was bound.
    ///
    /// A binding moves unknowns only from one left side to another (or from right to right), so the
    /// other unknowns that qualified at the start of the pass still qualify.
    fn take_bounds(&mut self, direction: Direction) -> bool {
        #[derive(Clone, Default)]
        struct Uses {
            occurs: bool,
            /// Whether the unknown is in an equation, or is part of a larger bounded side, as `x`
            /// is in `3 <= x + y`. Its tightest bound might then lose a solution.
            contested: bool,
            /// The indices of the goals in which the unknown is the whole bounded side.
            bounds: SmallVec<[usize; 2]>,
        }
        if self.goals.is_empty() {
            return false;
        }
        let mut uses = vec![Uses::default(); self.bindings.0.len()];
        for (index, Goal { claim, .. }) in self.goals.iter().enumerate() {
            claim.unknowns().for_each(|slot| uses[slot.0 as usize].occurs = true);
            let (_, bounded) = sides(claim, direction);
            match (claim.relation, self.prover.algebra.as_unknown(bounded)) {
                (Relation::AtMost, Some(slot)) => uses[slot.0 as usize].bounds.push(index),
                (Relation::AtMost, None) => {
                    bounded.unknowns().for_each(|slot| uses[slot.0 as usize].contested = true);
                }
                _ => claim.unknowns().for_each(|slot| uses[slot.0 as usize].contested = true),
            }
        }
        let mut ready: Vec<(usize, Uses)> = uses.into_iter().enumerate().collect();
        ready.retain(|(_, uses)| uses.occurs && !uses.contested);
        // Typing emits constraints from the inside of a term outwards, so in this order the
        // unknowns within a bound get their values before that bound is used.
        ready.sort_by_key(|(_, uses)| uses.bounds.last().copied());
        let mut progress = false;
        for (slot, uses) in ready {
            let slot = Slot(slot as u32);
            // Running out of steps here is reported by the next sweep or by the search.
            if let Ok(Some(value)) = self.best_bound(&uses.bounds, direction)
                && can_bind(self.prover.algebra, slot, &value)
            {
                self.bindings.bind(slot, value);
                progress = true;
            }
        }
        progress
    }

    /// The least upper bound of the goals' lower bounds, or the only upper bound.
    fn best_bound(
        &mut self,
        goals: &[usize],
        direction: Direction,
    ) -> Result<Option<Polynomial>, Stop> {
        let algebra = self.prover.algebra;
        if direction == Direction::Upper && goals.len() != 1 {
            return Ok(None);
        }
        let mut best = None;
        for &goal in goals {
            let mut bound = sides(&self.goals[goal].claim, direction).0.clone();
            self.bindings.apply(algebra, &mut bound)?;
            best = match best {
                None => Some(bound),
                Some(best) => match self.prover.join(best, bound)? {
                    None => return Ok(None),
                    joined => joined,
                },
            };
        }
        Ok(best.or_else(|| algebra.semiring.least().map(|least| algebra.constant(least))))
    }
}

/// The side that is a bound, and the side that it bounds.
fn sides(claim: &Claim, direction: Direction) -> (&Polynomial, &Polynomial) {
    match direction {
        Direction::Lower => (&claim.left, &claim.right),
        Direction::Upper => (&claim.right, &claim.left),
    }
}
