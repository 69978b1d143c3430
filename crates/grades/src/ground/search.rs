//! Constraint propagation with backtracking, shared by `finite.rs` and `bounds.rs`.
//!
//! Each *search variable* is an index with a *domain* of the values that it may still take. (It is
//! not a scheme's variable, nor is a constraint here a [`crate::Constraint`].) The search narrows
//! the domains by each constraint, then splits one domain and tries each part in turn.

use std::collections::VecDeque;

use crate::budget::{Budget, Stop};
use crate::descend;

/// A set of constraints over search variables, with the operations on their domains.
pub(super) trait Space {
    type Domain: Clone;
    /// The domain with the lowest rank is split first.
    type Rank: Ord;

    /// The search variables of each constraint.
    fn scopes(&self) -> Vec<Vec<usize>>;

    /// The domains that a constraint makes smaller, or `None` if the constraint cannot hold. The
    /// answer must be exact when each search variable of the constraint has a single value.
    fn narrow(
        &self,
        constraint: usize,
        domains: &[Self::Domain],
    ) -> Result<Option<Narrowed<Self::Domain>>, Stop>;

    /// How soon to split a domain. `None` for a domain with a single value.
    fn rank(&self, domain: &Self::Domain) -> Option<Self::Rank>;

    /// Parts that together make up the domain, the most promising first.
    fn split(&self, domain: &Self::Domain) -> Vec<Self::Domain>;

    /// Whether splitting could go on for ever.
    fn is_endless(&self, _: &Self::Domain) -> bool {
        false
    }

    /// Whether a costlier test than narrowing proves that these domains hold no solution. It is
    /// tried when the first part of a split has failed, and at the depth limit.
    fn refutes(&self, _: &[Self::Domain]) -> Result<bool, Stop> {
        Ok(false)
    }
}

/// Search variables, each paired with a domain.
pub(super) type Narrowed<D> = Vec<(usize, D)>;

/// Narrows each domain to a single value so that all constraints hold. `None` means that there is
/// provably no solution.
pub(super) fn search<S: Space>(
    space: &S,
    domains: Vec<S::Domain>,
    budget: &Budget,
) -> Result<Option<Vec<S::Domain>>, Stop> {
    let scopes = space.scopes();
    let mut watchers = vec![Vec::new(); domains.len()];
    for (constraint, scope) in scopes.iter().enumerate() {
        for &variable in scope {
            if watchers[variable].last() != Some(&constraint) {
                watchers[variable].push(constraint);
            }
        }
    }
    let mut search = Search {
        space,
        budget,
        endless_splits: vec![0; domains.len()],
        queued: vec![false; scopes.len()],
        domains,
        watchers,
        trail: Vec::new(),
        depth_limit: 3,
        cut_short: false,
    };
    if !search.propagate((0..scopes.len()).collect())? {
        return Ok(None);
    }
    // Iterative deepening keeps an endless branch from hiding a solution in a later branch.
    while !search.branch(0)? {
        if !std::mem::take(&mut search.cut_short) {
            return Ok(None);
        }
        search.depth_limit *= 3;
    }
    Ok(Some(search.domains))
}

/// How many unassigned search variables are compared to choose the next one to split. The limit
/// keeps the choice cheap.
const LOOKAHEAD: usize = 64;

struct Search<'a, S: Space> {
    space: &'a S,
    budget: &'a Budget,
    domains: Vec<S::Domain>,
    /// The constraints that mention each search variable.
    watchers: Vec<Vec<usize>>,
    queued: Vec<bool>,
    /// Earlier domains, to restore on backtracking.
    trail: Narrowed<S::Domain>,
    /// How often each search variable's endless domain was split on the current path.
    endless_splits: Vec<usize>,
    /// The limit on each of `endless_splits` in this round of deepening.
    depth_limit: usize,
    /// Whether the depth limit cut off an unrefuted branch, so that failure proves nothing.
    cut_short: bool,
}

impl<S: Space> Search<'_, S> {
    fn set(&mut self, variable: usize, domain: S::Domain) {
        self.trail.push((variable, std::mem::replace(&mut self.domains[variable], domain)));
    }

    /// Narrows by the queued constraints and by those that they affect. Returns `false` on a
    /// contradiction. The rounds are limited, as bounds can raise each other for ever.
    fn propagate(&mut self, mut queue: VecDeque<usize>) -> Result<bool, Stop> {
        queue.iter().for_each(|&constraint| self.queued[constraint] = true);
        let mut rounds = 8 * self.queued.len() + 16;
        let mut consistent = true;
        while let Some(constraint) = queue.pop_front() {
            self.queued[constraint] = false;
            if rounds == 0 || !consistent {
                continue;
            }
            rounds -= 1;
            let narrowed = self.space.narrow(constraint, &self.domains)?;
            consistent = narrowed.is_some();
            for (variable, domain) in narrowed.into_iter().flatten() {
                self.set(variable, domain);
                for &watcher in &self.watchers[variable] {
                    if !std::mem::replace(&mut self.queued[watcher], true) {
                        queue.push_back(watcher);
                    }
                }
            }
        }
        Ok(consistent)
    }

    fn all_hold(&self) -> Result<bool, Stop> {
        for constraint in 0..self.queued.len() {
            if self.space.narrow(constraint, &self.domains)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Tries to finish the assignment. Every search variable before `first` already has its value.
    fn branch(&mut self, first: usize) -> Result<bool, Stop> {
        self.budget.spend(8)?;
        let rank = |variable: usize| Some((self.space.rank(&self.domains[variable])?, variable));
        let mut open = (first..self.domains.len()).filter_map(rank).take(LOOKAHEAD).peekable();
        let Some(&(_, first)) = open.peek() else { return self.all_hold() };
        let variable = open.min().map_or(first, |(_, variable)| variable);

        let endless = usize::from(self.space.is_endless(&self.domains[variable]));
        if endless == 1 && self.endless_splits[variable] >= self.depth_limit {
            self.cut_short |= !self.space.refutes(&self.domains)?;
            return Ok(false);
        }
        self.endless_splits[variable] += endless;
        let (mark, was_cut_short) = (self.trail.len(), self.cut_short);
        for (attempt, part) in self.space.split(&self.domains[variable]).into_iter().enumerate() {
            if attempt == 1 && self.space.refutes(&self.domains)? {
                self.cut_short = was_cut_short;
                break;
            }
            self.set(variable, part);
            let affected = self.watchers[variable].iter().copied().collect();
            if self.propagate(affected)? && descend(|| self.branch(first))? {
                return Ok(true);
            }
            for (variable, domain) in self.trail.drain(mark..).rev() {
                self.domains[variable] = domain;
            }
        }
        self.endless_splits[variable] -= endless;
        Ok(false)
    }
}
