//! What the solver is asked, and what it answers. A [`Problem`] holds the constraints of one
//! definition, and its [`Solution`] gives each unknown a grade or says which constraints fail. For
//! example, under `Nat` with a variable `r`, the constraint `r + r <= x` is solved by `x = 2 * r`.

use std::sync::Arc;

use smol_str::SmolStr;

use crate::{Grade, Ring, Unknown};

/// What a definition may assume about grades: its ring, and its scheme's variables and hypotheses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumptions {
    pub ring: Ring,
    pub variables: Vec<Variable>,
    /// A pair `(lower, upper)` assumes that `lower <= upper`.
    pub hypotheses: Vec<(Grade, Grade)>,
}

impl Assumptions {
    pub fn none(ring: Ring) -> Assumptions {
        Assumptions { ring, variables: Vec::new(), hypotheses: Vec::new() }
    }
}

/// A rigid grade variable of a scheme.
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

/// Asks for expressions for the unknowns that make every constraint hold, for all values of the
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

    /// Adds an unknown of the given ring.
    pub fn fresh(&mut self, ring: Ring) -> Grade {
        self.unknowns.push(ring);
        Grade::Unknown(Unknown(self.unknowns.len() as u32 - 1))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Solution {
    /// The value of each unknown. A value is missing only if there is a failure.
    pub values: Vec<Option<Grade>>,
    pub failures: Vec<Failure>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    /// The constraints that fail together, in order; never empty.
    pub constraints: Vec<ConstraintId>,
    /// The unknowns of those constraints that were still unsolved when the constraints failed.
    pub open: Vec<Unknown>,
    pub verdict: Verdict,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The constraints have no solution. A counterexample is given if the solver found one.
    Refuted(Option<Witness>),
    /// No expressions in the variables solve the constraints, though no counterexample was found.
    /// Typically each choice of values for the variables has a solution of its own.
    Inexpressible,
    /// The solver neither solved nor refuted the constraints.
    Undecided,
    /// A number or a polynomial outgrew its limit.
    TooLarge,
}

/// A counterexample: values of a scheme's variables that meet the hypotheses and leave the
/// constraints with no solution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    /// The name of the semiring that the counterexample puts in the place of `Any`.
    pub model: Option<String>,
    /// Each variable's name and its value, with `_` for a lane that does not matter.
    pub values: Vec<(SmolStr, String)>,
}
