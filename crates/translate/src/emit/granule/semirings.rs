//! Tracks what `gr` knows of the kind of each variable's grade in `GradedBase`.
//!
//! The grades of a bare arrow, a `case` and an inferred box have open kinds. That is enough for a
//! variable that is used once at grade 1. To add, scale or split at its grade, `gr` must have been
//! told the kind.

use std::cell::RefCell;

use graded_hir::core::{Core, LocalId, Term, TermId, position};
use rustc_hash::FxHashMap;

use super::uses::{Survey, Uses};

/// How a grade of 1 is written, from the least explicit to the most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum One {
    /// A bare arrow.
    #[default]
    Implied,
    /// The numeral, as in `%1`. It is a `Nat`, but callers in every semiring can use it.
    Counted,
    /// The 1 of the definition's ring, such as `Lo` or `1..1`.
    Own,
}

/// Where `gr` learns the kind of a variable's grade, from the least informative to the most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Origin {
    Nowhere,
    /// The arrow of the parameter with this index, provided that its grade is written.
    Parameter(usize),
    /// A numeral that is written out, and so is a `Nat`.
    Numeral,
    /// A written grade of the definition's ring.
    Grade,
}

impl One {
    /// The origin of a variable that is bound at a 1 written in this way.
    pub(super) fn origin(self) -> Origin {
        match self {
            One::Implied => Origin::Nowhere,
            One::Counted => Origin::Numeral,
            One::Own => Origin::Grade,
        }
    }
}

#[derive(Clone, Copy)]
struct Variable {
    uses: Uses,
    origin: Origin,
    /// Whether `gr` learns its kind only after checking its scope, as for a variable of a `case`.
    is_late: bool,
}

pub(super) struct Semirings<'a> {
    core: &'a Core,
    variables: RefCell<Vec<Variable>>,
    parameters: RefCell<Vec<One>>,
    passed_in_arms: FxHashMap<TermId, Vec<LocalId>>,
    cases: usize,
    pub(super) is_intricate: bool,
}

impl<'a> Semirings<'a> {
    pub(super) fn new(core: &'a Core, survey: Survey) -> Self {
        let Survey { variables, passed_in_arms, cases, is_intricate, .. } = survey;
        let variable = |uses: Uses| Variable { uses, origin: Origin::Nowhere, is_late: true };
        let variables = RefCell::new(variables.into_iter().map(variable).collect());
        Semirings {
            core,
            variables,
            parameters: RefCell::default(),
            passed_in_arms,
            cases,
            is_intricate,
        }
    }

    fn variable(&self, local: LocalId) -> Variable {
        self.variables.borrow()[position(local)]
    }

    pub(super) fn uses(&self, local: LocalId) -> Uses {
        self.variable(local).uses
    }

    /// How explicitly the variable's grade must be written, if it is 1.
    pub(super) fn need(&self, local: LocalId) -> One {
        match self.uses(local) {
            uses if !uses.is_once || uses.is_scaled() => One::Own,
            Uses { is_passed_in_arm: true, .. } => One::Counted,
            Uses { is_passed: true, .. } if self.is_intricate => One::Counted,
            _ => One::Implied,
        }
    }

    /// Whether `gr` can infer the variable's grade without being told its kind.
    pub(super) fn can_be_inferred(&self, local: LocalId) -> bool {
        let uses = self.uses(local);
        !(uses.is_scaled() || uses.is_passed_in_arm || self.is_intricate)
    }

    /// Whether the annotations chosen so far show the kind of the variable's grade.
    pub(super) fn has_kind(&self, local: LocalId) -> bool {
        match self.variable(local).origin {
            Origin::Nowhere => false,
            Origin::Parameter(index) => {
                self.parameters.borrow().get(index).is_some_and(|own| *own != One::Implied)
            }
            Origin::Numeral | Origin::Grade => true,
        }
    }

    /// Whether an arm passes an outer variable whose grade has the kind of the definition's ring.
    pub(super) fn passes_own(&self, arm: TermId) -> bool {
        let is_own = |local: &LocalId| {
            self.need(*local) == One::Own || self.variable(*local).origin == Origin::Grade
        };
        self.passed_in_arms.get(&arm).is_some_and(|locals| locals.iter().any(is_own))
    }

    pub(super) fn bind(&self, local: LocalId, origin: Origin, is_late: bool) {
        let variable = &mut self.variables.borrow_mut()[position(local)];
        (variable.origin, variable.is_late) = (origin, is_late);
    }

    /// Whether `origin` is at least as explicit as `one`. A parameter's arrow always can be, and is
    /// recorded as having to.
    pub(super) fn require(&self, origin: Origin, one: One) -> bool {
        if let Origin::Parameter(index) = origin {
            let mut parameters = self.parameters.borrow_mut();
            let length = parameters.len().max(index + 1);
            parameters.resize(length, One::Implied);
            parameters[index] = parameters[index].max(one);
        }
        match origin {
            Origin::Nowhere => one == One::Implied,
            Origin::Numeral => one != One::Own,
            _ => true,
        }
    }

    /// Whether the definition has more than one `case` or `if`.
    pub(super) fn has_several_cases(&self) -> bool {
        self.cases > 1
    }

    /// How the arrow of each parameter must write a grade of 1.
    pub(super) fn parameters(&self) -> Vec<One> {
        self.parameters.take()
    }

    /// The variables in the first few nodes of a term, and whether any nodes were left unvisited.
    pub(super) fn variables_in(&self, term: TermId) -> (Vec<LocalId>, bool) {
        const MAX_VISITED: usize = 64;
        let (mut pending, mut found) = (vec![term], Vec::new());
        for _ in 0..MAX_VISITED {
            match pending.pop().map(|own| &self.core.terms[own]) {
                Some(Term::Local(local)) => found.push(*local),
                Some(term) => pending.extend(term.children().iter().map(|(_, own)| *own)),
                None => break,
            }
        }
        (found, !pending.is_empty())
    }

    /// A `case` takes its kind from the variables in its scrutinee: this is the best of their
    /// origins.
    pub(super) fn origin_of(&self, scrutinee: TermId) -> Origin {
        let origins =
            self.variables_in(scrutinee).0.into_iter().map(|own| self.variable(own).origin);
        origins.fold(Origin::Nowhere, |best, own| if own > best { own } else { best })
    }

    /// Whether an unannotated box around `term` might make one open kind depend on another. `gr`
    /// would then infer only one of them.
    pub(super) fn is_unsettled(&self, term: TermId) -> bool {
        let (variables, has_more) = self.variables_in(term);
        has_more || variables.iter().any(|own| self.is_intricate || self.variable(*own).is_late)
    }
}
