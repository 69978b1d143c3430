//! Removes unknowns by steps that lose no solution, in any ordered semiring:
//!
//! - `x = e` gives `x` its value.
//! - If `x` is never wanted large, but for its lower bounds, it takes their least upper bound.
//! - If `x` is never wanted small, but for one upper bound, it takes that bound.

use smallvec::SmallVec;

use super::lanes::SHORT;
use super::prove::{Prover, Truth};
use super::{Conflict, Reason};
use crate::budget::Stop;
use crate::polynomial::{Algebra, Claim, Polynomial, Slot};
use crate::{ConstraintId, Element, Relation, descend};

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
    GivenUp,
}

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

    fn value(&mut self, algebra: Algebra<'_>, slot: Slot) -> Result<Option<Polynomial>, Stop> {
        let Binding::Bound(value) = &self.0[slot.0 as usize] else { return Ok(None) };
        let mut value = value.clone();
        if value.has_unknown() {
            descend(|| self.apply(algebra, &mut value))?;
            self.bind(slot, value.clone());
        }
        Ok(Some(value))
    }

    /// The final value of a slot, with `1` for each unknown that nothing constrains. `None` if it
    /// rests on an unknown that was given up.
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

/// Returns the goals that still have unknowns, and those that turned out false.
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
        // Sweeping both ways resolves a chain in one pass, whichever way it points.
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

enum Visit {
    Kept,
    Bound,
    Met,
    Failed(Reason),
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Lower,
    Upper,
}

fn can_bind(algebra: Algebra<'_>, slot: Slot, value: &Polynomial) -> bool {
    let is_short = value.size() <= SHORT && value.unknowns().all(|other| other != slot);
    (is_short || !value.has_unknown()) && algebra.admits(slot, value)
}

impl Elimination<'_> {
    /// Brings each goal up to date and settles it if it can. Says whether an unknown was bound.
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

    /// Gives each unknown that it can the best of its bounds. The goals must be up to date.
    ///
    /// A binding moves unknowns only from one left side to another (or right to right), so what is
    /// found here about the other unknowns stays true through the pass.
    fn take_bounds(&mut self, direction: Direction) -> bool {
        #[derive(Clone, Default)]
        struct Uses {
            occurs: bool,
            /// Some goal other than a bound would gain if the unknown moved off its bounds.
            contested: bool,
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
        // Typing emits constraints from the inside out, so in this order bounds are known in time.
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
