//! Type inference, in the manner of GHC: expected types flow inwards, a `forall` is instantiated at each use,
//! and class constraints are collected and solved at the end. `usage.rs` then checks the multiplicities.
//!
//! The result is a table of facts beside the [`Body`]. It has no dictionaries: once the types are known, each
//! constraint has just one solution, which `link` finds again.

mod bindings;
mod classes;
mod explain;
mod expressions;
mod patterns;
mod unify;
mod usage;

use std::rc::Rc;

use graded_syntax::Span;
use la_arena::Idx;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Error;
use super::body::{Body, ExprId, Group, PatternId, Signature, VariableId};
use super::scope::Scope;
use super::types::show::show;
use super::types::{Binder, Kind, Ty, Types};
use crate::ModuleId;
use crate::core::position;

/// A definition, with all that was found out about it. After an error, some facts are missing.
#[derive(Debug)]
pub struct Typed {
    pub body: Body,
    pub root: ExprId,
    pub facts: Facts,
}

#[derive(Debug, Default)]
pub struct Facts {
    pub(super) metas: Vec<Meta>,
    pub(super) rigids: Vec<Rigid>,
    exprs: Vec<ExprFacts>,
    patterns: Vec<PatternFacts>,
    variables: Vec<VariableFacts>,
    /// For a term that no run gets past, the linear variables that it uses up.
    pub(super) absorbed: FxHashMap<ExprId, Vec<VariableId>>,
}

#[derive(Debug)]
pub(super) struct Meta {
    pub(super) value: Option<Ty>,
    pub(super) kind: Kind,
    /// It may mention only rigid variables up to this level.
    level: u32,
    /// Only what `$` passes on may, as in `runST $ do …`.
    may_be_a_forall: bool,
}

#[derive(Debug)]
pub(super) struct Rigid {
    pub(super) binder: Binder,
    /// What a pattern's annotation, or for the time of one arm a GADT, has made it equal to.
    pub(super) value: Option<Ty>,
    level: u32,
}

#[derive(Clone, Debug, Default)]
pub struct ExprFacts {
    /// After `instantiation`, and before `abstraction`.
    pub(super) ty: Ty,
    /// That of the arrow in an application, or of the scrutinee in a `case`.
    pub(super) multiplicity: Ty,
    pub(super) instantiation: Option<Box<Instantiation>>,
    pub(super) abstraction: Option<Box<Abstraction>>,
}

#[derive(Clone, Debug)]
pub(super) struct Instantiation {
    pub(super) scheme: Ty,
    pub(super) arguments: Types,
}

/// Type variables that are bound, with the constraints that are given for them.
#[derive(Clone, Debug, Default)]
pub(super) struct Abstraction {
    pub(super) variables: Vec<u32>,
    pub(super) givens: Vec<Ty>,
}

#[derive(Clone, Debug, Default)]
pub struct PatternFacts {
    pub(super) ty: Ty,
    /// For the pattern of a `let`.
    pub(super) multiplicity: Ty,
    /// For a constructor, a type for each of its binders.
    pub(super) arguments: Types,
    /// For a constructor of a GADT, what it tells about rigid variables.
    pub(super) refinements: Vec<(u32, Ty)>,
}

/// A product of multiplicities. With no factor it is `One`.
pub(super) type Factors = SmallVec<[Ty; 2]>;

#[derive(Clone, Debug, Default)]
pub struct VariableFacts {
    pub(super) ty: Ty,
    pub(super) multiplicity: Factors,
    /// Whether it is a local definition that uses no variable but others of its kind.
    is_closed: bool,
}

macro_rules! tables {
    ($($id:ty => $table:ident: $facts:ty),*) => {$(
        impl std::ops::Index<$id> for Facts {
            type Output = $facts;
            fn index(&self, id: $id) -> &$facts {
                &self.$table[position(id)]
            }
        }

        impl std::ops::IndexMut<$id> for Facts {
            fn index_mut(&mut self, id: $id) -> &mut $facts {
                &mut self.$table[position(id)]
            }
        }
    )*};
}

tables!(ExprId => exprs: ExprFacts, PatternId => patterns: PatternFacts, VariableId => variables: VariableFacts);

impl Facts {
    /// The type, past the metas and rigid variables at its top that have values.
    pub(super) fn head<'t>(&'t self, mut ty: &'t Ty) -> &'t Ty {
        loop {
            ty = match ty {
                Ty::Meta(meta) if let Some(value) = &self.metas[*meta as usize].value => value,
                Ty::Rigid(rigid) if let Some(value) = &self.rigids[*rigid as usize].value => value,
                _ => return ty,
            };
        }
    }

    pub(super) fn resolved(&self, ty: &Ty) -> Ty {
        ty.replaced(0, &mut |leaf, _| {
            let head = self.head(leaf);
            (!std::ptr::eq(head, leaf)).then(|| graded_syntax::descend(|| self.resolved(head)))
        })
    }

    fn show(&self, ty: &Ty, base: ModuleId) -> String {
        show(&self.resolved(ty), base, &|rigid| self.rigids[rigid as usize].binder.name.to_string())
    }

    /// The type of a variable, and how it may be used: `1`, `Many` or a product of variables.
    pub fn describe(&self, variable: VariableId, base: ModuleId) -> (String, String) {
        let factors = self[variable]
            .multiplicity
            .iter()
            .map(|own| self.head(own))
            .filter(|own| !matches!(own, Ty::One | Ty::Meta(_)));
        let shown = Vec::from_iter(factors.map(|own| self.show(own, base)));
        let multiplicity = if shown.iter().any(|own| own == "Many") {
            "Many".to_owned()
        } else {
            shown.join(" * ")
        };
        (
            self.show(&self[variable].ty, base),
            if multiplicity.is_empty() { "1".to_owned() } else { multiplicity },
        )
    }

    pub fn type_of(&self, expr: ExprId, base: ModuleId) -> String {
        self.show(&self[expr].ty, base)
    }

    pub(super) fn has_refinements(&self) -> bool {
        self.patterns.iter().any(|own| !own.refinements.is_empty())
    }
}

struct Wanted {
    constraint: Ty,
    at: Span,
    givens: Rc<[Ty]>,
}

/// Which local definitions with no signature become polymorphic.
#[derive(Clone, Copy, PartialEq)]
enum Generalising {
    /// Most never need to, and then their cores are simpler. So this is tried first.
    None,
    AsGhcDoes,
}

struct Checker<'a> {
    scope: Scope<'a>,
    body: &'a Body,
    facts: Facts,
    level: u32,
    givens: Rc<[Ty]>,
    wanted: Vec<Wanted>,
    /// The rigid variables that the arms around here have refined.
    refined: Vec<u32>,
    holes: Vec<ExprId>,
    generalising: Generalising,
    could_generalise: bool,
    steps_left: usize,
    errors: Vec<Error>,
    /// Whether there is an error, which may be reported elsewhere.
    has_failed: bool,
}

/// What there is to infer.
#[derive(Clone, Copy)]
pub(super) enum Task<'a> {
    Check(ExprId, &'a Signature),
    /// Top-level definitions with no signatures.
    Generalise(&'a [Group]),
}

/// The facts, the errors and warnings, and whether the body is well typed.
pub(super) fn infer(
    scope: Scope<'_>,
    body: &Body,
    is_whole: bool,
    task: Task<'_>,
) -> (Facts, Vec<Error>, bool) {
    let mut checker = Checker::run(scope, body, is_whole, task, Generalising::None);
    if checker.has_failed && checker.could_generalise && is_whole {
        checker = Checker::run(scope, body, is_whole, task, Generalising::AsGhcDoes);
    }
    (checker.facts, checker.errors, !checker.has_failed)
}

impl<'a> Checker<'a> {
    fn run(
        scope: Scope<'a>,
        body: &'a Body,
        is_whole: bool,
        task: Task<'_>,
        generalising: Generalising,
    ) -> Self {
        let facts = Facts {
            rigids: body
                .rigids
                .iter()
                .map(|own| Rigid { binder: own.clone(), value: None, level: 0 })
                .collect(),
            metas: Vec::with_capacity(body.exprs.len()),
            exprs: body.exprs.values().map(|_| ExprFacts::default()).collect(),
            patterns: body.patterns.values().map(|_| PatternFacts::default()).collect(),
            variables: body.variables.values().map(|_| VariableFacts::default()).collect(),
            ..Facts::default()
        };
        let mut checker = Checker {
            scope,
            body,
            facts,
            level: 0,
            givens: Rc::default(),
            wanted: Vec::new(),
            refined: Vec::new(),
            holes: Vec::new(),
            generalising,
            could_generalise: false,
            steps_left: unify::STEPS + unify::STEPS_PER_EXPRESSION * body.exprs.len(),
            errors: Vec::new(),
            has_failed: !is_whole,
        };
        match task {
            Task::Check(root, signature) => checker.check_signature(root, signature),
            Task::Generalise(groups) => groups.iter().for_each(|own| checker.top_level_group(own)),
        }
        if !checker.has_failed && !checker.wanted.is_empty() {
            checker.solve_all();
        }
        if let (Task::Check(root, _), false) = (task, checker.has_failed) {
            checker.check_usage(root);
        }
        checker.report_holes();
        checker
    }

    fn report(&mut self, error: Error) {
        self.has_failed |= error.is_error();
        // What follows from passing the limit is no news.
        if self.errors.last().is_none_or(|last| last.code != graded_syntax::Code::TooLarge) {
            self.errors.push(error);
        }
    }

    fn span(&self, expr: ExprId) -> Span {
        self.body.exprs[expr].span
    }

    fn show(&self, ty: &Ty) -> String {
        self.facts.show(ty, self.scope.world.base())
    }

    fn fresh(&mut self, kind: Kind) -> Ty {
        self.facts.metas.push(Meta {
            value: None,
            kind,
            level: self.level,
            may_be_a_forall: false,
        });
        Ty::Meta(self.facts.metas.len() as u32 - 1)
    }

    fn fresh_rigid(&mut self, binder: &Binder) -> u32 {
        self.facts.rigids.push(Rigid { binder: binder.clone(), value: None, level: self.level });
        self.facts.rigids.len() as u32 - 1
    }

    fn give(&mut self, givens: &[Ty]) {
        if !givens.is_empty() {
            self.givens = self.givens.iter().chain(givens).cloned().collect();
        }
    }

    /// Runs `check`, and then forgets the type variables, constraints and equations that it has brought in.
    fn enclosed<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (level, givens, refined, wanted) =
            (self.level, self.givens.clone(), self.refined.len(), self.wanted.len());
        let result = check(self);
        if self.refined.len() > refined {
            for own in self.wanted.iter_mut().skip(wanted) {
                own.constraint = self.facts.resolved(&own.constraint);
                own.givens = own.givens.iter().map(|own| self.facts.resolved(own)).collect();
            }
            self.refined
                .drain(refined..)
                .for_each(|own| self.facts.rigids[own as usize].value = None);
        }
        (self.level, self.givens) = (level, givens);
        result
    }
}

pub(super) fn id_at<T>(number: u32) -> Idx<T> {
    Idx::from_raw(number.into())
}
