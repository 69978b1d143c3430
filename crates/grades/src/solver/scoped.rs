//! Solves a problem whose constraints stand under different hypotheses, or use arithmetic. The method
//! is that of GHC's implication constraints (Vytiniotis and others, *OutsideIn(X)*, 2011): outer
//! unknowns are found first, and an arm's hypotheses never decide a value outside it.
//!
//! For each depth of scopes, from the outside in:
//!
//! 1. An equation in an unknown's own scope that forces its value gives it that value.
//! 2. The constraints that share the other unknowns go to the flat solver together, without the
//!    hypotheses of the inner scopes, if none mentions an inner variable.
//! 3. If that fails, the inner constraints are left for later, and each unknown takes its upper
//!    bound. So the grade that the arms share for `x : A [n]` is `n`, which each arm then meets under
//!    its own hypotheses.
//!
//! In the end each constraint is proved from its own hypotheses, so these steps need only be good
//! guesses.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::flat;
use crate::arithmetic::{self, Facts};
use crate::budget::Budget;
use crate::{
    Assumptions, Compound, Constraint, ConstraintId, Failure, Grade, Problem, Relation, ScopeId,
    Solution, Unknown, Verdict, descend,
};

const STEPS: usize = 20_000_000;
const STEPS_PER_CONSTRAINT: usize = 5_000;
/// A value with unknowns in it may be this large.
const SHORT: u32 = 16;
/// The most joint values to try for unknowns that the flat solver cannot find.
const MAX_TRIES: usize = 400;

pub(super) fn solve(problem: &Problem) -> Solution {
    let mut solver = Solver {
        problem,
        budget: Budget::new(STEPS + STEPS_PER_CONSTRAINT * problem.constraints.len()),
        values: vec![None; problem.unknowns.len()],
        is_guessed: vec![false; problem.unknowns.len()],
        waiting: (0..problem.constraints.len()).collect(),
        failures: Vec::new(),
    };
    for depth in 0..=problem.scopes.iter().map(|own| own.depth).max().unwrap_or(0) {
        solver.solve_at(depth);
    }
    solver.finish()
}

struct Solver<'a> {
    problem: &'a Problem,
    budget: Budget,
    /// A value may mention other unknowns.
    values: Vec<Option<Grade>>,
    /// Whether another value might have met a constraint that this one fails.
    is_guessed: Vec<bool>,
    /// The constraints that may still have unknowns.
    waiting: Vec<usize>,
    failures: Vec<Failure>,
}

impl Solver<'_> {
    fn resolved(&self, grade: &Grade) -> Grade {
        grade.rebuild(Grade::has_unknown, &|leaf| match leaf {
            Grade::Unknown(own) if let Some(value) = &self.values[own.0 as usize] => {
                descend(|| self.resolved(value))
            }
            _ => leaf.clone(),
        })
    }

    fn constraint(&self, index: usize) -> Constraint {
        self.problem.constraints[index].map(|side| self.resolved(side))
    }

    fn assumptions(&self, scope: ScopeId) -> Assumptions {
        self.problem.assumptions_in(scope, |grade| self.resolved(grade))
    }

    fn knows_the_same(&self, first: ScopeId, second: ScopeId) -> bool {
        first == second || self.assumptions(first).hypotheses == self.assumptions(second).hypotheses
    }

    fn depth_of(&self, unknown: Unknown) -> u32 {
        self.problem.depth(self.problem.home(unknown))
    }

    fn depends_on_a_guess(&self, grade: &Grade) -> bool {
        grade.unknowns().into_iter().any(|own| {
            let value = self.values[own.0 as usize].as_ref();
            self.is_guessed[own.0 as usize]
                || value.is_some_and(|value| descend(|| self.depends_on_a_guess(value)))
        })
    }

    fn is_guessy(&self, index: usize) -> bool {
        let Constraint { left, right, .. } = &self.problem.constraints[index];
        self.depends_on_a_guess(left) || self.depends_on_a_guess(right)
    }

    fn solve_at(&mut self, depth: u32) {
        self.use_equations(depth);
        for component in self.components(depth) {
            self.solve_component(&component, depth);
        }
        for index in 0..self.values.len() {
            if self.values[index].is_none() && self.depth_of(Unknown(index as u32)) == depth {
                (self.values[index], self.is_guessed[index]) = (Some(Grade::ONE), true);
            }
        }
    }

    /// Goes through the constraints in both directions in turn, which resolves a chain of equations
    /// quickly whichever way it points.
    fn use_equations(&mut self, depth: u32) {
        let mut waiting = std::mem::take(&mut self.waiting);
        let mut has_advanced = true;
        while std::mem::take(&mut has_advanced) && self.budget.spend(waiting.len()).is_ok() {
            waiting.retain(|index| {
                let constraint = self.constraint(*index);
                let Some((unknown, value)) = self.forced(&constraint, depth) else {
                    return constraint.has_unknown() && constraint.left != constraint.right;
                };
                self.is_guessed[unknown.0 as usize] = self.is_guessy(*index);
                (self.values[unknown.0 as usize], has_advanced) = (Some(value), true);
                false
            });
            waiting.reverse();
        }
        waiting.sort_unstable();
        self.waiting = waiting;
    }

    fn is_equation(&self, constraint: &Constraint) -> bool {
        let ring = self.problem.assumptions.ring_of([&constraint.left, &constraint.right]);
        constraint.relation == Relation::Equal || ring.lanes().all(|own| own.is_discrete())
    }

    /// Arithmetic waits for its scope's turn, as it uses hypotheses that outer unknowns occur in.
    fn forced(&self, constraint: &Constraint, depth: u32) -> Option<(Unknown, Grade)> {
        if !constraint.has_unknown() || !self.is_equation(constraint) {
            return None;
        }
        let (left, right, scope) =
            (constraint.left.unsorted(), constraint.right.unsorted(), constraint.scope);
        let may_take = |(unknown, value): &(Unknown, Grade)| {
            self.problem.home(*unknown) == scope && self.admits(*unknown, value)
        };
        let plain = |(side, value): (&Grade, &Grade)| match side {
            Grade::Unknown(own)
                if !value.has_unknown() || (value.size() <= SHORT && !value.mentions(side)) =>
            {
                Some((*own, value.clone()))
            }
            _ => None,
        };
        [(right, left), (left, right)].into_iter().filter_map(plain).find(may_take).or_else(|| {
            let is_natural =
                self.problem.assumptions.ring_of([&constraint.left, &constraint.right]).is_nat();
            let assumptions = (is_natural && self.problem.depth(scope) <= depth)
                .then(|| self.assumptions(scope))?;
            Facts::of(&assumptions, &self.budget)
                .ok()?
                .solve_for_unknown(left, right)
                .filter(may_take)
        })
    }

    /// Whether the value is of the unknown's ring, and mentions only what is in its scope.
    fn admits(&self, unknown: Unknown, value: &Grade) -> bool {
        let problem = self.problem;
        let (ring, home) = (&problem.unknowns[unknown.0 as usize], problem.home(unknown));
        let is_visible = |other: Unknown| {
            problem.unknowns[other.0 as usize].stands_in(ring)
                && problem.is_within(home, problem.home(other))
        };
        let known = value.rebuild(Grade::has_unknown, &|_| Grade::ONE);
        value.unknowns().into_iter().all(is_visible)
            && self.is_visible(value, home)
            && (!ring.is_nat() || known.belongs_to(ring, &problem.assumptions))
    }

    fn is_visible(&self, grade: &Grade, scope: ScopeId) -> bool {
        grade.loose() == 0
            && grade
                .variables()
                .into_iter()
                .all(|own| self.problem.is_within(scope, self.problem.binder(own)))
    }

    /// The constraints, grouped by shared unknowns. Only groups with an unknown of this depth count.
    fn components(&self, depth: u32) -> Vec<Vec<usize>> {
        let unknowns: BTreeMap<usize, Vec<Unknown>> =
            self.waiting.iter().map(|own| (*own, self.constraint(*own).unknowns())).collect();
        let mut users = BTreeMap::<Unknown, Vec<usize>>::new();
        for (index, own) in &unknowns {
            own.iter().for_each(|unknown| users.entry(*unknown).or_default().push(*index));
        }
        let starts: Vec<Unknown> =
            users.keys().copied().filter(|own| self.depth_of(*own) == depth).collect();
        let connected = |start: Unknown| {
            let (mut component, mut pending) = (Vec::new(), vec![start]);
            while let Some(next) = pending.pop() {
                for index in users.remove(&next).unwrap_or_default() {
                    component.push(index);
                    pending.extend(&unknowns[&index]);
                }
            }
            component.sort_unstable();
            component.dedup();
            (!component.is_empty()).then_some(component)
        };
        starts.into_iter().filter_map(connected).collect()
    }

    fn solve_component(&mut self, component: &[usize], depth: u32) {
        let all: Vec<Constraint> = component.iter().map(|own| self.constraint(*own)).collect();
        let outermost =
            all.iter().flat_map(Constraint::unknowns).find(|own| self.depth_of(*own) == depth);
        let Some(scope) = outermost.map(|own| self.problem.home(own)) else { return };
        let is_visible = |own: &Constraint| {
            self.is_visible(&own.left, scope) && self.is_visible(&own.right, scope)
        };
        let is_whole = all.iter().all(|own| own.scope == scope);
        if is_whole || all.iter().all(is_visible) {
            match self.flat(&all, scope) {
                Ok(values) => return self.take(values, false),
                Err(failure) if is_whole => {
                    match self
                        .by_trial(&all, scope)
                        .filter(|_| !matches!(failure.verdict, Verdict::Refuted(_)))
                    {
                        Some(values) => self.take(values, false),
                        None => self.fail(component, &all, failure),
                    }
                    return;
                }
                // An inner scope that adds no hypothesis, such as that of an `unpack`, cannot help.
                Err(failure @ Failure { verdict: Verdict::Refuted(_), .. })
                    if all.iter().all(|own| self.knows_the_same(own.scope, scope)) =>
                {
                    return self.fail(component, &all, failure);
                }
                Err(_) => {}
            }
        }
        // An inner equation with nothing inner in it is the best guess at an outer unknown.
        let is_outer = |own: &Constraint| {
            own.unknowns().iter().all(|unknown| self.depth_of(*unknown) <= depth)
        };
        let (own, inner): (Vec<Constraint>, Vec<Constraint>) =
            all.iter().cloned().partition(|own| own.scope == scope);
        let floated = inner
            .into_iter()
            .filter(|own| own.relation == Relation::Equal && is_outer(own) && is_visible(own));
        let tight = |own: &Constraint| match (own.left.unsorted(), own.right.has_unknown()) {
            (Grade::Unknown(_), false) => Constraint { relation: Relation::Equal, ..own.clone() },
            _ => own.clone(),
        };
        let tightened: Vec<Constraint> = own.iter().map(tight).collect();
        // An unknown that otherwise only bounds uses loses nothing by taking its one upper bound.
        let is_best = |bound: &Constraint| {
            let unknown = bound.left.unsorted();
            let only_bounds = |other: &Constraint| {
                other == bound
                    || !other.left.mentions(unknown)
                        && (other.relation == Relation::AtMost || !other.right.mentions(unknown))
            };
            tight(bound) != *bound && all.iter().all(only_bounds)
        };
        let is_forced = own
            .iter()
            .all(|own| own.unknowns().len() == 1 && (self.is_equation(own) || is_best(own)));
        let with_floated: Vec<Constraint> = tightened.iter().cloned().chain(floated).collect();
        let is_alone = with_floated.len() == tightened.len();
        let attempts =
            [(with_floated, is_forced && is_alone), (tightened, is_forced), (own, false)];
        let found = attempts.iter().find_map(|(own, is_forced): &(Vec<Constraint>, bool)| {
            Some((self.flat(own, scope).ok()?, *is_forced))
        });
        if let Some((values, is_forced)) = found {
            self.take(values, !is_forced);
        }
    }

    fn take(&mut self, values: Vec<(Unknown, Grade)>, is_guessed: bool) {
        for (unknown, value) in values {
            (self.values[unknown.0 as usize], self.is_guessed[unknown.0 as usize]) =
                (Some(value), is_guessed);
        }
    }

    /// `failure` numbers the constraints within the component.
    fn fail(&mut self, component: &[usize], all: &[Constraint], mut failure: Failure) {
        failure.constraints.iter_mut().for_each(|own| own.0 = component[own.0 as usize] as u32);
        failure.open = all.iter().flat_map(Constraint::unknowns).collect();
        if component.iter().any(|own| self.is_guessy(*own)) {
            failure.verdict = Verdict::Undecided;
        }
        self.failures.push(failure);
    }

    /// Solves constraints as if they all stood in `scope`.
    fn flat(
        &self,
        constraints: &[Constraint],
        scope: ScopeId,
    ) -> Result<Vec<(Unknown, Grade)>, Failure> {
        let undecided = || Failure {
            constraints: (0..constraints.len() as u32).map(ConstraintId).collect(),
            open: Vec::new(),
            verdict: Verdict::Undecided,
        };
        let mut unknowns: Vec<Unknown> =
            constraints.iter().flat_map(Constraint::unknowns).collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        let assumptions = self.assumptions(scope);
        let mut facts = Facts::of(&assumptions, &self.budget).map_err(|_| undecided())?;
        let renumbered = |leaf: &Grade| {
            let Grade::Unknown(own) = leaf else { return leaf.clone() };
            Grade::Unknown(Unknown(unknowns.partition_point(|other| other < own) as u32))
        };
        let mut side = |grade: &Grade| {
            Ok(facts
                .flatten(grade)
                .map_err(|_| undecided())?
                .rebuild(Grade::has_unknown, &renumbered))
        };
        let flattened = constraints
            .iter()
            .map(|own| Ok(Constraint::new(side(&own.left)?, own.relation, side(&own.right)?)));
        let flattened = flattened.collect::<Result<_, Failure>>()?;
        let mut problem =
            Problem::new(Arc::new(facts.flat_assumptions().map_err(|_| undecided())?));
        problem.constraints = flattened;
        problem.unknowns =
            unknowns.iter().map(|own| self.problem.unknowns[own.0 as usize].clone()).collect();
        let Solution { values, failures } = flat::solve(&problem);
        if let Some(mut failure) = failures.into_iter().next() {
            match &mut failure.verdict {
                _ if !facts.is_exact() => failure.verdict = Verdict::Undecided,
                // An operation may express what sums and products cannot.
                Verdict::Inexpressible => failure.verdict = Verdict::Undecided,
                // The counterexample is in terms of the flattened variables.
                Verdict::Refuted(witness) if !facts.is_empty() => *witness = None,
                _ => {}
            }
            return Err(failure);
        }
        let found = unknowns.iter().zip(values).map(|(unknown, value)| {
            Some((*unknown, facts.restored(&value?)))
                .filter(|(_, value)| self.is_visible(value, scope))
        });
        found.collect::<Option<_>>().ok_or_else(undecided)
    }

    /// Tries 0, 1 and the known parts of the constraints for each natural unknown. This finds an `x`
    /// with `x - n = 0` or `x > n`.
    fn by_trial(
        &self,
        constraints: &[Constraint],
        scope: ScopeId,
    ) -> Option<Vec<(Unknown, Grade)>> {
        let mut unknowns: Vec<Unknown> =
            constraints.iter().flat_map(Constraint::unknowns).collect();
        unknowns.retain(|own| self.problem.unknowns[own.0 as usize].is_nat());
        unknowns.sort_unstable();
        unknowns.dedup();
        let mut candidates = vec![Grade::ZERO, Grade::ONE];
        let mut parts: Vec<&Grade> =
            constraints.iter().flat_map(|own| [&own.left, &own.right]).collect();
        while let Some(part) = parts.pop() {
            match part.has_unknown() || part.sort().is_some() {
                true => parts.extend(part.compound().into_iter().flat_map(Compound::parts)),
                false if candidates.contains(part) || !self.admits(*unknowns.first()?, part) => {}
                false => candidates.extend([part.clone(), part.clone().plus(Grade::ONE)]),
            }
        }
        let assumptions = self.assumptions(scope);
        let tries = candidates
            .len()
            .checked_pow(unknowns.len() as u32)
            .map_or(MAX_TRIES, |own| own.min(MAX_TRIES));
        (0..tries).filter(|_| !unknowns.is_empty()).find_map(|mut digits| {
            self.budget.spend(STEPS_PER_CONSTRAINT).ok()?;
            let mut next = || {
                let rest = digits / candidates.len();
                candidates[std::mem::replace(&mut digits, rest) % candidates.len()].clone()
            };
            let mut values: Vec<(Unknown, Grade)> =
                unknowns.iter().map(|own| (*own, next())).collect();
            let put = |leaf: &Grade| {
                values
                    .iter()
                    .find(|(own, _)| *leaf == Grade::Unknown(*own))
                    .map_or(leaf, |(_, value)| value)
                    .clone()
            };
            let tried = constraints
                .iter()
                .map(|own| own.map(|side| side.rebuild(Grade::has_unknown, &put)));
            let (open, closed): (Vec<_>, Vec<_>) = tried.partition(Constraint::has_unknown);
            closed
                .iter()
                .try_for_each(|own| {
                    arithmetic::decide(&assumptions, &own.left, own.relation, &own.right)
                })
                .ok()?;
            values.extend(self.flat(&open, scope).ok()?);
            Some(values)
        })
    }

    fn finish(mut self) -> Solution {
        let given_up: Vec<Unknown> =
            self.failures.iter().flat_map(|own| own.open.clone()).collect();
        given_up.iter().for_each(|own| self.values[own.0 as usize] = None);
        // Later unknowns are mostly defined by earlier ones, so this order keeps the chains short.
        for index in 0..self.values.len() {
            self.is_guessed[index] =
                self.depends_on_a_guess(&Grade::Unknown(Unknown(index as u32)));
            self.values[index] = self.values[index].as_ref().map(|own| self.resolved(own));
        }
        let mut known = BTreeMap::<ScopeId, Assumptions>::new();
        for index in 0..self.problem.constraints.len() {
            let Constraint { left, relation, right, scope } = self.constraint(index);
            if left == right || left.has_unknown() || right.has_unknown() {
                continue;
            }
            let assumptions = known.entry(scope).or_insert_with(|| self.assumptions(scope));
            if assumptions.hypotheses.iter().any(|(a, b)| a.has_unknown() || b.has_unknown()) {
                continue;
            }
            if let Err(verdict) = arithmetic::decide(assumptions, &left, relation, &right) {
                let verdict = if self.is_guessy(index) { Verdict::Undecided } else { verdict };
                self.failures.push(Failure {
                    constraints: vec![ConstraintId(index as u32)],
                    open: Vec::new(),
                    verdict,
                });
            }
        }
        self.failures.sort_by_key(|own| own.constraints.last().copied());
        let values = self.values.into_iter().map(|own| own.filter(|value| !value.has_unknown()));
        Solution { values: values.collect(), failures: self.failures }
    }
}
