//! Follows what `gr` knows of each variable's semiring in `GradedBase`.
//!
//! A bare arrow, a `case` and an inferred box each have a semiring that is still to be found. That
//! does for a variable that is only passed on. To add, scale or split at its grade, `gr` must have
//! been told the semiring.

use std::cell::RefCell;

use graded_hir::core::{Core, LocalId, Term, TermId, position};
use rustc_hash::FxHashMap;

use super::uses::{Survey, Uses};

/// How a grade of 1 is written, from the least said to the most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum One {
    /// A bare arrow.
    #[default]
    Implied,
    /// The numeral, which is a `Nat`, and which callers in every semiring can meet.
    Counted,
    /// The one of the definition's own semiring.
    Own,
}

/// Where a variable's semiring comes from, from the least use to the most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Origin {
    Nowhere,
    /// The arrow of this parameter, once it shows its grade.
    Parameter(usize),
    /// A numeral that is written out, and so is a `Nat`.
    Numeral,
    /// A grade of the definition's own semiring that is written out.
    Grade,
}

impl One {
    /// The origin that a 1 gives when it is written so.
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
    /// Whether it gets its semiring only after its scope is checked, as a `case` gives it.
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

    /// How much must be said of its grade, if that is 1.
    pub(super) fn need(&self, local: LocalId) -> One {
        match self.uses(local) {
            uses if !uses.is_once || uses.is_scaled() => One::Own,
            Uses { is_passed_in_arm: true, .. } => One::Counted,
            Uses { is_passed: true, .. } if self.is_intricate => One::Counted,
            _ => One::Implied,
        }
    }

    /// Whether `gr` finds its grade with no word of the semiring.
    pub(super) fn can_be_inferred(&self, local: LocalId) -> bool {
        let uses = self.uses(local);
        !(uses.is_scaled() || uses.is_passed_in_arm || self.is_intricate)
    }

    /// Whether something has shown its semiring so far.
    pub(super) fn has_kind(&self, local: LocalId) -> bool {
        match self.variable(local).origin {
            Origin::Nowhere => false,
            Origin::Parameter(index) => {
                self.parameters.borrow().get(index).is_some_and(|own| *own != One::Implied)
            }
            Origin::Numeral | Origin::Grade => true,
        }
    }

    /// Whether an arm passes on a variable from outside that is in the definition's own semiring.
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

    /// Makes the origin say as much as `one` does, or gives `false` if it cannot.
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

    /// The variables near the top of a term, and whether the term has more than was looked at.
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

    /// A `case` takes its semiring from the variables in its scrutinee.
    pub(super) fn origin_of(&self, scrutinee: TermId) -> Origin {
        let origins =
            self.variables_in(scrutinee).0.into_iter().map(|own| self.variable(own).origin);
        origins.fold(Origin::Nowhere, |best, own| if own > best { own } else { best })
    }

    /// Whether an inferred box around this would tie two unknown semirings together, of which `gr`
    /// then finds only one.
    pub(super) fn is_unsettled(&self, term: TermId) -> bool {
        let (variables, has_more) = self.variables_in(term);
        has_more || variables.iter().any(|own| self.is_intricate || self.variable(*own).is_late)
    }
}
