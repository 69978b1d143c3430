//! Finds where each variable of a definition occurs, for what that asks of `gr` in `GradedBase`.

use graded_grades::Grade;
use graded_hir::core::{Core, LocalId, Term, TermId, position};
use graded_hir::used_once;
use graded_syntax::descend;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Default)]
pub(super) struct Uses {
    /// Exactly once, whichever arms are taken.
    pub(super) is_once: bool,
    /// In an argument, a field or a scrutinee, all of which `gr` multiplies by a grade.
    pub(super) is_passed: bool,
    /// Passed within one of several arms, whose uses `gr` then joins.
    pub(super) is_passed_in_arm: bool,
    /// In a box, or passed at a grade other than 1.
    pub(super) is_scaled: bool,
}

impl Uses {
    /// Whether `gr` finds its grade with no word of the semiring.
    pub(super) fn can_be_inferred(self) -> bool {
        !self.is_scaled && !self.is_passed_in_arm
    }
}

pub(super) struct Survey {
    pub(super) variables: Vec<Uses>,
    /// For the body of an arm, the variables from outside that it passes on.
    pub(super) passed_in_arms: FxHashMap<TermId, Vec<LocalId>>,
}

/// How many of each kind of term are around a place.
#[derive(Clone, Copy, Default)]
struct Depth {
    passes: usize,
    scalings: usize,
    arms: usize,
    /// The number of arms around the innermost pass.
    arms_at_pass: usize,
}

struct Walk<'a> {
    core: &'a Core,
    bound_at: Vec<Depth>,
    arms: Vec<TermId>,
    found: Survey,
}

pub(super) fn survey(core: &Core) -> Survey {
    let variables =
        used_once(core).into_iter().map(|is_once| Uses { is_once, ..Uses::default() }).collect();
    let found = Survey { variables, passed_in_arms: FxHashMap::default() };
    let mut walk =
        Walk { core, bound_at: vec![Depth::default(); core.locals.len()], arms: Vec::new(), found };
    walk.term(core.root, Depth::default());
    walk.found
}

/// The grade that a term multiplies one of its parts by.
fn factor(term: &Term, part: TermId) -> Option<&Grade> {
    match term {
        Term::Promote(_, grade) => Some(grade),
        Term::Apply(_, mode, own) | Term::Match(own, mode, _) if *own == part => mode.grade(),
        Term::Case(case) => case
            .scrutinees
            .iter()
            .find(|(own, _)| *own == part)
            .map(|(_, mode)| mode.grade().unwrap_or(&Grade::ONE)),
        Term::Pair(..) | Term::Inject(..) | Term::Construct(_) => Some(&Grade::ONE),
        _ => None,
    }
}

impl Walk<'_> {
    fn occurrence(&mut self, local: LocalId, depth: Depth) {
        /// An occurrence is noted for this many of the arms around it.
        const MAX_ARMS: usize = 8;
        let (bound, uses) =
            (self.bound_at[position(local)], &mut self.found.variables[position(local)]);
        let arms = self.arms.get(bound.arms..depth.arms_at_pass).unwrap_or_default();
        uses.is_passed |= depth.passes > bound.passes;
        uses.is_scaled |= depth.scalings > bound.scalings;
        uses.is_passed_in_arm |= !arms.is_empty();
        for arm in arms.iter().rev().take(MAX_ARMS) {
            self.found.passed_in_arms.entry(*arm).or_default().push(local);
        }
    }

    fn term(&mut self, id: TermId, outside: Depth) {
        let term = &self.core.terms[id];
        if let Term::Local(local) = term {
            return self.occurrence(*local, outside);
        }
        let children = term.children();
        let first_arm = children.len() - term.alternatives().len();
        for (index, (bound, child)) in children.into_iter().enumerate() {
            let mut depth = outside;
            if index >= first_arm {
                self.arms.push(child);
                depth.arms += 1;
            } else if let Some(factor) = factor(term, child) {
                (depth.passes, depth.arms_at_pass) = (depth.passes + 1, depth.arms);
                depth.scalings +=
                    usize::from(matches!(term, Term::Promote(..)) || *factor != Grade::ONE);
            }
            bound.iter().for_each(|local| self.bound_at[position(*local)] = depth);
            descend(|| self.term(child, depth));
            self.arms.truncate(outside.arms);
        }
    }
}
