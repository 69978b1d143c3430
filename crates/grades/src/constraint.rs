//! What the solver is asked, and what it answers.

use std::sync::Arc;

use smol_str::SmolStr;

use crate::{Grade, Ring, Unknown};

/// What a definition may assume about grades: its ring, and its scheme's variables and hypotheses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumptions {
    pub ring: Ring,
    pub variables: Vec<Variable>,
    /// Each is `lower <= upper`.
    pub hypotheses: Vec<(Grade, Grade)>,
}

impl Assumptions {
    pub fn none(ring: Ring) -> Assumptions {
        Assumptions { ring, variables: Vec::new(), hypotheses: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: SmolStr,
    /// The definition's ring or a factor of it.
    pub ring: Ring,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    AtMost,
    Equal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    pub left: Grade,
    pub relation: Relation,
    pub right: Grade,
}

impl Constraint {
    pub fn map(&self, side: impl Fn(&Grade) -> Grade) -> Constraint {
        Constraint { left: side(&self.left), relation: self.relation, right: side(&self.right) }
    }
}

/// An index into [`Problem::constraints`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstraintId(pub u32);

/// Find expressions for the unknowns that make every constraint hold, for all values of the
/// variables that meet the hypotheses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub assumptions: Arc<Assumptions>,
    /// The ring of each unknown.
    pub unknowns: Vec<Ring>,
    /// Earlier constraints are trusted first, so a conflict is blamed on a later one.
    pub constraints: Vec<Constraint>,
}

impl Problem {
    pub fn new(assumptions: Arc<Assumptions>) -> Problem {
        Problem { assumptions, unknowns: Vec::new(), constraints: Vec::new() }
    }

    pub fn fresh(&mut self, ring: Ring) -> Grade {
        self.unknowns.push(ring);
        Grade::Unknown(Unknown(self.unknowns.len() as u32 - 1))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Solution {
    /// The value of each unknown. Only a failure leaves one open.
    pub values: Vec<Option<Grade>>,
    pub failures: Vec<Failure>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    /// The constraints that fail together, in order; never empty.
    pub constraints: Vec<ConstraintId>,
    /// The unknowns that they leave open.
    pub open: Vec<Unknown>,
    pub verdict: Verdict,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Refuted(Option<Witness>),
    /// Each choice of the variables has a solution, but no expression in them gives it.
    Inexpressible,
    Undecided,
    TooLarge,
}

/// Values of a scheme's variables that meet the hypotheses and leave no solution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    /// The semiring put in the place of `Any`.
    pub model: Option<String>,
    /// Each variable's name and its value, with `_` for a lane that does not matter.
    pub values: Vec<(SmolStr, String)>,
}
