//! Propagation and backtracking, over any kind of domain.

use std::collections::VecDeque;

use crate::budget::{Budget, Stop};
use crate::descend;

/// Constraints over numbered variables, each of which has a domain of values still possible.
pub(super) trait Space {
    type Domain: Clone;
    /// Lower is split first.
    type Rank: Ord;

    /// The variables of each constraint.
    fn scopes(&self) -> Vec<Vec<usize>>;

    /// The domains that a constraint makes smaller, or `None` if it cannot hold. It must answer
    /// exactly once all of its variables have one value.
    fn narrow(
        &self,
        constraint: usize,
        domains: &[Self::Domain],
    ) -> Result<Option<Narrowed<Self::Domain>>, Stop>;

    /// `None` for a domain of one value.
    fn rank(&self, domain: &Self::Domain) -> Option<Self::Rank>;

    /// Parts that together make up the domain, the most promising first.
    fn split(&self, domain: &Self::Domain) -> Vec<Self::Domain>;

    /// Whether splitting could go on for ever.
    fn is_endless(&self, _: &Self::Domain) -> bool {
        false
    }

    /// A dearer argument that there is no solution, tried once a guess has failed.
    fn refutes(&self, _: &[Self::Domain]) -> Result<bool, Stop> {
        Ok(false)
    }
}

pub(super) type Narrowed<D> = Vec<(usize, D)>;

/// Narrows each domain to one value that meets all constraints, or proves that it cannot be done.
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
    // Deepening keeps one endless branch from hiding a solution in the next.
    while !search.branch(0)? {
        if !std::mem::take(&mut search.cut_short) {
            return Ok(None);
        }
        search.depth_limit *= 3;
    }
    Ok(Some(search.domains))
}

/// How many variables are looked at to choose the next one. A bound keeps the choice cheap.
const LOOKAHEAD: usize = 64;

struct Search<'a, S: Space> {
    space: &'a S,
    budget: &'a Budget,
    domains: Vec<S::Domain>,
    /// The constraints that mention each variable.
    watchers: Vec<Vec<usize>>,
    queued: Vec<bool>,
    /// Earlier domains, to restore on backtracking.
    trail: Narrowed<S::Domain>,
    /// How often each variable's endless domain was split on the current path.
    endless_splits: Vec<usize>,
    depth_limit: usize,
    cut_short: bool,
}

impl<S: Space> Search<'_, S> {
    fn set(&mut self, variable: usize, domain: S::Domain) {
        self.trail.push((variable, std::mem::replace(&mut self.domains[variable], domain)));
    }

    /// Narrows until little changes. Bounds can chase each other for ever, so it may stop early.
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

    /// Tries to finish the assignment. Every variable before `first` already has its value.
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
