//! What the solver is asked, and what it answers. A [`Problem`] holds the constraints of one
//! definition, and its [`Solution`] gives each unknown a grade or says which constraints fail. For
//! example, under `Nat` with a variable `r`, the constraint `r + r <= x` is solved by `x = 2 * r`.

use std::sync::Arc;

use smol_str::SmolStr;

use crate::{Grade, Ring, Unknown, VariableId};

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

    /// The ring in which these grades are added or compared: the first that one of them states, or else
    /// the definition's.
    pub fn ring_of<'a, const N: usize>(&'a self, grades: [&'a Grade; N]) -> &'a Ring {
        grades.into_iter().find_map(Grade::sort).unwrap_or(&self.ring)
    }
}

/// A rigid grade variable of a scheme.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: SmolStr,
    /// Most often the definition's ring or a factor of it.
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
    /// It must hold under the hypotheses of this scope and of those around it.
    pub scope: ScopeId,
}

impl Constraint {
    /// In the outermost scope.
    pub fn new(left: Grade, relation: Relation, right: Grade) -> Constraint {
        Constraint { left, relation, right, scope: ScopeId::ROOT }
    }

    pub(crate) fn has_unknown(&self) -> bool {
        self.left.has_unknown() || self.right.has_unknown()
    }

    pub(crate) fn unknowns(&self) -> Vec<Unknown> {
        [self.left.unknowns(), self.right.unknowns()].concat()
    }

    pub fn map(&self, side: impl Fn(&Grade) -> Grade) -> Constraint {
        Constraint { left: side(&self.left), right: side(&self.right), ..*self }
    }
}

/// An index into [`Problem::constraints`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstraintId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ScopeId(u32);

impl ScopeId {
    /// The whole definition, under the hypotheses of its scheme.
    pub const ROOT: ScopeId = ScopeId(0);
}

/// A part of a definition with variables and hypotheses of its own, such as the arm for `Cons`, in
/// which `n = m + 1` for some `m`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Scope {
    parent: ScopeId,
    pub(crate) depth: u32,
    hypotheses: Vec<(Grade, Grade)>,
}

/// Asks for expressions for the unknowns that make every constraint hold, for all values of the
/// variables that meet the hypotheses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// Its variables include those of all scopes, after the scheme's.
    pub assumptions: Arc<Assumptions>,
    /// The ring of each unknown.
    pub unknowns: Vec<Ring>,
    /// Earlier constraints are trusted first, so a conflict is blamed on a later one.
    pub constraints: Vec<Constraint>,
    /// All but the root.
    pub(crate) scopes: Vec<Scope>,
    /// The scope of each variable, and that of each unknown. The lists end early if the rest are in the
    /// root. An unknown's value may mention only the variables of its scope and of those around it.
    binders: Vec<ScopeId>,
    homes: Vec<ScopeId>,
}

impl Problem {
    pub fn new(assumptions: Arc<Assumptions>) -> Problem {
        let (unknowns, constraints, scopes, binders, homes) = Default::default();
        Problem { assumptions, unknowns, constraints, scopes, binders, homes }
    }

    /// Adds an unknown of the given ring.
    pub fn fresh(&mut self, ring: Ring) -> Grade {
        self.unknowns.push(ring);
        Grade::Unknown(Unknown(self.unknowns.len() as u32 - 1))
    }

    pub fn fresh_in(&mut self, scope: ScopeId, ring: Ring) -> Grade {
        if scope != ScopeId::ROOT {
            self.homes.resize(self.unknowns.len(), ScopeId::ROOT);
            self.homes.push(scope);
        }
        self.fresh(ring)
    }

    pub fn open_scope(&mut self, parent: ScopeId) -> ScopeId {
        self.scopes.push(Scope { parent, depth: self.depth(parent) + 1, hypotheses: Vec::new() });
        ScopeId(self.scopes.len() as u32)
    }

    pub fn add_variable(&mut self, scope: ScopeId, variable: Variable) -> VariableId {
        let variables = &mut Arc::make_mut(&mut self.assumptions).variables;
        self.binders.resize(variables.len(), ScopeId::ROOT);
        self.binders.push(scope);
        variables.push(variable);
        VariableId(variables.len() as u32 - 1)
    }

    /// `scope` must not be the root.
    pub fn assume(&mut self, scope: ScopeId, hypothesis: (Grade, Grade)) {
        self.scopes[scope.0 as usize - 1].hypotheses.push(hypothesis);
    }

    /// Moves an unknown outwards, if need be, to a scope of at most this depth.
    pub fn hoist(&mut self, unknown: Unknown, depth: u32) {
        let outer = self.ancestry(self.home(unknown)).find(|own| self.depth(*own) <= depth);
        if let (Some(home), Some(outer)) = (self.homes.get_mut(unknown.0 as usize), outer) {
            *home = outer;
        }
    }

    fn scope(&self, id: ScopeId) -> Option<&Scope> {
        self.scopes.get((id.0 as usize).checked_sub(1)?)
    }

    /// The scopes directly inside one, each with its own hypotheses.
    pub(crate) fn scopes_in(
        &self,
        outer: ScopeId,
    ) -> impl Iterator<Item = (ScopeId, &[(Grade, Grade)])> {
        let all = (1..).map(ScopeId).zip(&self.scopes);
        all.filter(move |(_, own)| own.parent == outer).map(|(id, own)| (id, &*own.hypotheses))
    }

    /// A scope and those around it, from the inside out.
    fn ancestry(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |own| Some(self.scope(*own)?.parent))
    }

    pub fn depth(&self, scope: ScopeId) -> u32 {
        self.scope(scope).map_or(0, |own| own.depth)
    }

    pub fn is_within(&self, inner: ScopeId, outer: ScopeId) -> bool {
        self.ancestry(inner).any(|own| own == outer)
    }

    pub(crate) fn home(&self, unknown: Unknown) -> ScopeId {
        self.homes.get(unknown.0 as usize).copied().unwrap_or(ScopeId::ROOT)
    }

    /// The scope of a grade that is an unknown, and otherwise the root.
    pub fn home_of(&self, grade: &Grade) -> ScopeId {
        if let Grade::Unknown(own) = grade.unsorted() { self.home(*own) } else { ScopeId::ROOT }
    }

    pub fn binder(&self, variable: VariableId) -> ScopeId {
        self.binders.get(variable.0 as usize).copied().unwrap_or(ScopeId::ROOT)
    }

    /// The hypotheses that hold in a scope beyond the scheme's, from the outside in.
    pub fn hypotheses_in(&self, scope: ScopeId) -> Vec<&(Grade, Grade)> {
        let scopes: Vec<&Scope> = self.ancestry(scope).filter_map(|own| self.scope(own)).collect();
        scopes.into_iter().rev().flat_map(|own| &own.hypotheses).collect()
    }

    /// All that may be assumed in a scope. Hypotheses may have unknowns, which `resolve` replaces.
    pub fn assumptions_in(&self, scope: ScopeId, resolve: impl Fn(&Grade) -> Grade) -> Assumptions {
        let mut all = Assumptions::clone(&self.assumptions);
        all.hypotheses
            .extend(self.hypotheses_in(scope).into_iter().map(|(a, b)| (resolve(a), resolve(b))));
        all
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
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Witness {
    /// The name of the semiring that the counterexample puts in the place of `Any`.
    pub model: Option<String>,
    /// Each variable's name and its value, with `_` for a lane that does not matter.
    pub values: Vec<(SmolStr, String)>,
}
