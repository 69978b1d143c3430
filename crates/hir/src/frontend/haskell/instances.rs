//! Finds the instance for a constraint, and what follows from superclasses.
//!
//! As in GHC, a constraint may be met by way of itself: `Show (Fix f)` needs `Show (f (Fix f))`, which needs
//! `Show (Fix f)` again. Its dictionary is then recursive.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::entities::{Class, Instance};
use super::scope::Scope;
use super::types::{Ty, TyCon};
use crate::GlobalName;

/// Limits both the number of constraints in a search and the size of each.
const MAX_STEPS: usize = 200;

#[derive(Default)]
pub(super) struct Search {
    /// The constraints at which it stopped.
    pub(super) left: Vec<Ty>,
    /// Whether it came back to where it started.
    pub(super) is_circular: bool,
}

impl<'a> Scope<'a> {
    /// The instance for a constraint, with the types for its binders.
    pub(super) fn instance(&self, constraint: &Ty) -> Option<(&'a Arc<Instance>, Vec<Ty>)> {
        self.matching_instance(constraint)
            .filter(|(own, _)| own.is_decreasing() || !self.searches_too_long(constraint))
    }

    pub(super) fn searches_too_long(&self, constraint: &Ty) -> bool {
        self.search(constraint, &|_| false).is_none()
    }

    /// Follows the contexts of instances from a constraint, as far as what is given. `None` if that seems not
    /// to end.
    pub(super) fn search(&self, start: &Ty, is_given: &dyn Fn(&Ty) -> bool) -> Option<Search> {
        let (mut search, mut seen) = (Search::default(), FxHashSet::default());
        let mut pending = vec![start.clone()];
        while let Some(next) = pending.pop() {
            if seen.len() > MAX_STEPS || next.is_larger_than(MAX_STEPS) {
                return None;
            }
            if !seen.insert(next.clone()) {
                search.is_circular |= next == *start;
                continue;
            }
            match self.matching_instance(&next).filter(|_| next == *start || !is_given(&next)) {
                Some((instance, types)) => {
                    pending.extend(instance.context.iter().map(|own| own.instantiated(&types)))
                }
                None => search.left.push(next),
            }
        }
        Some(search)
    }

    fn matching_instance(&self, constraint: &Ty) -> Option<(&'a Arc<Instance>, Vec<Ty>)> {
        let (class, subject) = constraint.as_constraint()?;
        let of_type =
            subject.con().map(|own| own.name.module).filter(|own| *own != class.name.module);
        let modules = of_type.into_iter().chain([class.name.module]);
        let declared = modules.filter_map(|own| self.of(own).instances.get(&class.name)).flatten();
        declared.chain(self.here.orphans.iter().filter(|own| own.class == *class)).find_map(
            |instance| {
                if instance.subject.con().is_some_and(|own| Some(own) != subject.con()) {
                    return None;
                }
                let mut found = vec![None; instance.binders.len()];
                let fits = instance.subject.matches(subject, &mut found);
                Some((instance, found.into_iter().collect::<Option<_>>().filter(|_| fits)?))
            },
        )
    }

    /// The superclasses to go through from one class to another, each as its place in the class before.
    pub(super) fn path_up(
        &self,
        from: &GlobalName,
        to: &GlobalName,
    ) -> Option<Vec<(&'a Arc<Class>, usize)>> {
        if from == to {
            return Some(Vec::new());
        }
        let class = self.class(from)?;
        class.superclasses.iter().enumerate().find_map(|(place, own)| {
            Some([vec![(class, place)], self.path_up(&own.name, to)?].concat())
        })
    }

    /// Whether one constraint follows from another.
    pub(super) fn implies(&self, given: &Ty, wanted: &Ty) -> Option<Vec<(&'a Arc<Class>, usize)>> {
        let ((from, subject), (to, other)) = given.as_constraint().zip(wanted.as_constraint())?;
        (subject == other).then(|| self.path_up(&from.name, &to.name))?
    }

    /// Whether GHC's library may well have an instance that the base lacks, for one of its classes and types.
    pub(super) fn is_lacked(&self, class: &TyCon, subject: &Ty) -> bool {
        let is_a_tuple = subject.con().is_some_and(|own| own.name.text.starts_with("Tuple"));
        class.kind.parameters().any(|own| own.parameters().next().is_some())
            || is_a_tuple
                && ["Eq", "Ord", "Show", "Bounded", "Semigroup", "Monoid"]
                    .contains(&&*class.name.text)
    }
}
