//! Surveys how each variable of a definition is used. In `GradedBase`, that decides whether `gr`
//! must be told the kind of its grade.

use graded_grades::Grade;
use graded_hir::core::{Core, Local, LocalId, Term, TermId, position, used_once};
use graded_hir::types::resources::operations::Operation;
use graded_syntax::descend;
use rustc_hash::FxHashMap;

/// A definition with more binders of open kind is intricate. The limit is empirical: above it, `gr`
/// began to reject generated programs.
const MAX_OPEN_BINDERS: usize = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Uses {
    /// Exactly once, whichever arms are taken.
    pub(super) is_once: bool,
    /// In an argument, a field, a box or a scrutinee, each of which `gr` multiplies by a grade.
    pub(super) is_passed: bool,
    /// Passed within one of several arms, whose uses `gr` then joins.
    pub(super) is_passed_in_arm: bool,
    /// Whether it is scaled by a grade that is not an unbounded interval, and by one that is.
    is_scaled_by: [bool; 2],
}

impl Uses {
    /// In a box, or passed at a grade other than 1.
    pub(super) fn is_scaled(self) -> bool {
        self.is_scaled_by.contains(&true)
    }
}

pub(super) struct Survey {
    pub(super) variables: Vec<Uses>,
    /// For the body of an arm, the variables from outside that it passes on.
    pub(super) passed_in_arms: FxHashMap<TermId, Vec<LocalId>>,
    pub(super) cases: usize,
    /// Whether the binders of open kind are so many, or so nested, that each should state its
    /// grade.
    pub(super) is_intricate: bool,
    /// Whether a variable with a bounded interval is scaled by an unbounded one, or the reverse.
    pub(super) mixes_intervals: bool,
}

/// Counts the constructs that enclose a subterm. An occurrence's depth minus its binder's tells
/// what lies between them.
#[derive(Clone, Copy, Default)]
struct Depth {
    passes: usize,
    /// By a bounded grade, and by an unbounded one.
    scalings: [usize; 2],
    /// Scrutinees, values of a `let`, and arguments of a lambda.
    operands: usize,
    arms: usize,
    /// The value of `arms` at the innermost enclosing term that passes this one.
    arms_at_pass: usize,
}

struct Walk<'a> {
    core: &'a Core,
    bound_at: Vec<Depth>,
    arms: Vec<TermId>,
    is_unbounded: &'a dyn Fn(&Grade) -> bool,
    /// How many terms bind a variable at a grade that is not written.
    binders: usize,
    found: Survey,
}

pub(super) fn survey(core: &Core, is_unbounded: &dyn Fn(&Grade) -> bool) -> Survey {
    let variables =
        used_once(core).into_iter().map(|is_once| Uses { is_once, ..Uses::default() }).collect();
    let found = Survey {
        variables,
        passed_in_arms: FxHashMap::default(),
        cases: 0,
        is_intricate: false,
        mixes_intervals: false,
    };
    let mut walk = Walk {
        core,
        bound_at: vec![Depth::default(); core.locals.len()],
        arms: Vec::new(),
        is_unbounded,
        binders: 0,
        found,
    };
    walk.term(core.root, Depth::default());
    let mixes = |(local, uses): (&Local, &Uses)| {
        local.mode.grade().is_some_and(|own| uses.is_scaled_by[usize::from(!is_unbounded(own))])
    };
    walk.found.mixes_intervals = core.locals.values().zip(&walk.found.variables).any(mixes);
    walk.found.is_intricate |=
        walk.binders > MAX_OPEN_BINDERS || walk.binders > 1 && walk.found.cases > 2;

    walk.found
}

fn applies_lambda(core: &Core, term: &Term) -> bool {
    const MAX_ARGUMENTS: usize = 16;
    let function = |term: &&Term| match term {
        Term::Apply(function, ..) => Some(&core.terms[*function]),
        _ => None,
    };
    std::iter::successors(Some(term), function)
        .take(MAX_ARGUMENTS)
        .any(|own| matches!(own, Term::Lambda(..)))
}

/// The grade that a term multiplies one of its parts by.
fn factor(term: &Term, part: TermId) -> Option<&Grade> {
    match term {
        Term::Promote(_, grade) => Some(grade),
        Term::Apply(_, mode, own) if *own == part => mode.grade(),
        Term::Case(case) if case.is_eliminator() => term.scrutinee_mode(part)?.grade(),
        Term::Case(case) => case
            .scrutinees
            .iter()
            .find(|(own, _)| *own == part)
            .map(|(_, mode)| mode.grade().unwrap_or(&Grade::ONE)),
        Term::Pair(..) | Term::Inject(..) | Term::Construct(_) => Some(&Grade::ONE),
        // The other primitives are written as calls.
        _ => term
            .operation()
            .filter(|own| ![Operation::Bind, Operation::Widen].contains(own))
            .map(|_| &Grade::ONE),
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
        for (kind, is_scaled) in uses.is_scaled_by.iter_mut().enumerate() {
            *is_scaled |= depth.scalings[kind] > bound.scalings[kind];
        }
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
        let is_binder = match term {
            Term::Apply(..) => applies_lambda(self.core, term),
            Term::Case(_) => {
                children.iter().any(|(bound, _)| !bound.is_empty()) && !term.is_unboxing()
            }
            _ => false,
        };
        self.binders += usize::from(is_binder);
        self.found.is_intricate |= is_binder && outside.operands > 0;
        self.found.cases += usize::from(first_arm < children.len());
        for (index, (bound, child)) in children.into_iter().enumerate() {
            let mut depth = outside;
            if index >= first_arm {
                self.arms.push(child);
                depth.arms += 1;
            } else if let Some(factor) = factor(term, child) {
                (depth.passes, depth.arms_at_pass) = (depth.passes + 1, depth.arms);
                let scales = matches!(term, Term::Promote(..)) || *factor != Grade::ONE;
                depth.scalings[usize::from(scales && (self.is_unbounded)(factor))] +=
                    usize::from(scales);
                depth.operands += usize::from(is_binder);
            }
            bound.iter().for_each(|local| self.bound_at[position(*local)] = depth);
            descend(|| self.term(child, depth));
            self.arms.truncate(outside.arms);
        }
    }
}
