//! Searches for the unknowns that elimination left. Goals that share no unknown are independent, so
//! each connected component is solved by itself. These methods are tried in order:
//!
//! - If the goals have no variables, `ground` looks for elements.
//! - `guess.rs` guesses expressions in the variables, and proves them.
//! - `models.rs` looks for a counterexample.
//! - `template.rs` solves for the coefficients of small polynomials.
//! - `functions.rs` tries every expressible function, if the semiring is finite.

use rustc_hash::FxHashMap;

use super::eliminate::Goal;
use super::prove::Prover;
use super::{Conflict, Reason, functions, guess, models, template};
use crate::budget::{Budget, Stop};
use crate::polynomial::{Algebra, Atom, Claim, Polynomial, Slot};
use crate::{Theory, builtin, ground};

const GROUND_STEPS: usize = 10_000_000;
const SYMBOLIC_STEPS: usize = 1_000_000;
const HASTY_STEPS: usize = 100_000;
/// The steps that [`blame`] may take to test whether one goal is needed.
const BLAME_STEPS: usize = 20_000;
/// A refuted component with more goals than this is blamed as a whole.
const MAX_BLAMED: usize = 40;

pub(super) type Values = Vec<(Slot, Polynomial)>;

/// Groups goals into components that are connected by shared unknowns, keeping their order.
pub(super) fn split(goals: Vec<Goal>) -> Vec<Vec<Goal>> {
    let mut users: FxHashMap<Slot, Vec<usize>> = FxHashMap::default();
    for (index, goal) in goals.iter().enumerate() {
        goal.claim.unknowns().for_each(|slot| users.entry(slot).or_default().push(index));
    }
    let mut component_of: Vec<Option<usize>> = vec![None; goals.len()];
    let mut components: Vec<Vec<Goal>> = Vec::new();
    for start in 0..goals.len() {
        let mut pending = vec![start];
        let next = components.len();
        while let Some(index) = pending.pop() {
            if component_of[index].is_none() {
                component_of[index] = Some(next);
                components.resize(next + 1, Vec::new());
                let linked = goals[index].claim.unknowns().filter_map(|slot| users.remove(&slot));
                pending.extend(linked.flatten());
            }
        }
    }
    for (goal, component) in goals.into_iter().zip(component_of.into_iter().flatten()) {
        components[component].push(goal);
    }
    components
}

pub(super) fn solve(prover: Prover<'_>, goals: &[Goal]) -> Result<Values, Conflict> {
    let claims: Vec<&Claim> = goals.iter().map(|goal| &goal.claim).collect();
    let budget = prover.algebra.budget;
    let conflict = |goals: Vec<&Goal>, reason: Reason| Conflict {
        sources: goals.iter().map(|goal| goal.source).collect(),
        open: goals.iter().flat_map(|goal| goal.claim.unknowns()).collect(),
        reason,
    };
    let ground = |budget: &Budget| solve_ground(prover.paying(budget), &claims);
    match budget.attempt(GROUND_STEPS, ground).flatten() {
        Ok(Ground::Solved(values)) => return Ok(values),
        Ok(Ground::Refuted) => return Err(conflict(blame(prover, goals), Reason::Refuted(None))),
        Ok(Ground::NotApplicable) | Err(_) => {}
    }
    let hasty = (!prover.hypotheses.is_empty()).then_some((prover.hasty(), HASTY_STEPS));
    for (prover, steps) in hasty.into_iter().chain([(prover, SYMBOLIC_STEPS)]) {
        let guessed = |budget: &Budget| guess::search(prover.paying(budget), goals);
        if let Ok(Some(values)) = budget.attempt(steps, guessed).flatten() {
            return Ok(values);
        }
    }
    if let Some(example) = models::counterexample(prover, &claims) {
        return Err(conflict(goals.iter().collect(), Reason::Refuted(Some(example))));
    }
    let fitted = |budget: &Budget| template::search(prover.paying(budget), &claims);
    if let Ok(Some(values)) = budget.attempt(SYMBOLIC_STEPS, fitted).flatten() {
        return Ok(values);
    }
    let tabulated = |budget: &Budget| functions::solve(prover.paying(budget), &claims);
    let reason = match budget.attempt(GROUND_STEPS, tabulated).flatten() {
        Ok(Some(values)) => return Ok(values),
        Ok(None) => Reason::Inexpressible,
        Err(_) => Reason::Stopped(Stop::OutOfSteps),
    };
    Err(conflict(goals.iter().collect(), reason))
}

pub(super) enum Ground {
    Solved(Values),
    Refuted,
    /// The claims have variables, or a search for elements cannot settle them in this semiring.
    NotApplicable,
}

/// Solves claims that mention no variable, by finding an element for each unknown.
pub(super) fn solve_ground(prover: Prover<'_>, claims: &[&Claim]) -> Result<Ground, Stop> {
    if claims.iter().flat_map(|claim| claim.atoms()).any(Atom::is_rigid) {
        return Ok(Ground::NotApplicable);
    }
    let nat = builtin::nat();
    let (algebra, is_complete) = match prover.algebra.semiring.theory() {
        // A solution in `Nat` is a solution in every semiring. Failure in `Nat` refutes the claims
        // only if there are no hypotheses, as a hypothesis may exclude `Nat`.
        Theory::Free => (Algebra { semiring: &*nat, ..prover.algebra }, prover.is_discrete()),
        Theory::Opaque => return Ok(Ground::NotApplicable),
        _ => (prover.algebra, true),
    };
    Ok(match ground::satisfy(algebra, claims, None)? {
        Some(assignment) => {
            let value =
                |(atom, element): (Atom, _)| Some((atom.slot()?, algebra.constant(element)));
            Ground::Solved(assignment.into_iter().filter_map(value).collect())
        }
        None if is_complete => Ground::Refuted,
        None => Ground::NotApplicable,
    })
}

/// Drops the goals that a refutation does not need, the latest first, so that the error message
/// names only the cause.
fn blame<'g>(prover: Prover<'_>, goals: &'g [Goal]) -> Vec<&'g Goal> {
    let mut needed: Vec<&Goal> = goals.iter().collect();
    for index in (0..goals.len()).rev().filter(|_| goals.len() <= MAX_BLAMED) {
        let dropped = needed.remove(index);
        let rest: Vec<&Claim> = needed.iter().map(|goal| &goal.claim).collect();
        if !matches!(
            solve_ground(prover.paying(&Budget::new(BLAME_STEPS)), &rest),
            Ok(Ground::Refuted)
        ) {
            needed.insert(index, dropped);
        }
    }
    needed
}
