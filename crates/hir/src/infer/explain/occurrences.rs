//! Where each variable is bound and used.

use la_arena::ArenaMap;

use crate::core::{Core, LocalId, Term, TermId};

pub(super) struct Occurrences {
    pub(super) root: TermId,
    parents: ArenaMap<TermId, TermId>,
    binders: ArenaMap<LocalId, TermId>,
    /// From left to right.
    uses: ArenaMap<LocalId, Vec<TermId>>,
}

impl Occurrences {
    pub(super) fn new(core: &Core, root: TermId) -> Occurrences {
        let (parents, binders, uses) = Default::default();
        let mut found = Occurrences { root, parents, binders, uses };
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            if let Term::Local(local) = core.terms[term] {
                found.uses.entry(local).or_default().push(term);
            }
            for (bound, child) in core.terms[term].children().into_iter().rev() {
                found.parents.insert(child, term);
                found.binders.extend(bound.iter().map(|local| (*local, term)));
                pending.push(child);
            }
        }
        found
    }

    /// `None` for an assumption of a judgement.
    pub(super) fn binder(&self, local: LocalId) -> Option<TermId> {
        self.binders.get(local).copied()
    }

    pub(super) fn uses(&self, local: LocalId) -> &[TermId] {
        self.uses.get(local).map_or(&[], Vec::as_slice)
    }

    /// Each step from `term` up to the root, as a parent and the child it was reached from.
    pub(super) fn ancestry(&self, term: TermId) -> impl Iterator<Item = (TermId, TermId)> {
        let step = |child: TermId| Some((*self.parents.get(child)?, child));
        std::iter::successors(step(term), move |(parent, _)| step(*parent))
    }

    /// The first few uses of a variable that lie inside `outer`. Only its first 1000 are examined.
    pub(super) fn uses_in(&self, local: LocalId, outer: TermId) -> impl Iterator<Item = TermId> {
        let is_inside = move |term: &TermId| {
            *term == outer || self.ancestry(*term).any(|(parent, _)| parent == outer)
        };
        self.uses(local).iter().copied().take(1000).filter(is_inside).take(super::MAX_USES)
    }
}
