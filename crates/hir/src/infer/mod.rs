//! Type and grade inference for one definition. Types are found by unification, and what must hold
//! of the grades is collected as constraints for the solver.
//!
//! The comments use the words of `graded_grades` (grade, unknown, ring), and these:
//!
//! - The *draft* is the core under construction, whose types and grades may contain unknowns. With
//!   the solution substituted, it becomes the typed core.
//! - A *type unknown*, or `Meta`, is a unification variable. One is *open* until it is solved.
//! - The *shape* of a type is the type without its grades. Unification compares only shapes.
//! - A term variable's *usage* is the sum of its uses, each scaled by the grades around it.
//! - A *hole* is a placeholder that the user writes, to be told what could fill it.
//! - An *equation* is an item that asserts two terms equal. Each *side* is a root of the draft.
//!
//! [`infer`] builds the draft (`terms.rs`) and then counts usages (`usage.rs`). The caller solves
//! the constraints, and [`conclude`] gives the core or the errors (`explain/`).

mod approximate;
mod coverage;
mod effects;
pub(crate) mod explain;
mod indexed;
mod leftovers;
mod mismatch;
mod operations;
mod patterns;
mod plainest;
mod polymorphism;
mod possible;
mod pushes;
mod restrictions;
mod scheme;
mod sorts;
mod terms;
mod unify;
mod usage;

use std::sync::Arc;

use crate::kernel::resources;
use graded_grades::{Constraint, Grade, Problem, Relation, ScopeId, Solution};
use graded_syntax::Code;
use la_arena::{Arena, ArenaMap};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

pub use approximate::conclude_with_subtyping;
pub use plainest::conclude_plainly;
pub use scheme::infer_signature;
use unify::Level;
pub(crate) use unify::Metas;
pub(crate) use usage::LinearFault;

use crate::body::{BinderId, Body, ExprId};
use crate::core::{Core, Local, LocalId, Term, TermId, Variables};
use crate::{Anchor, Error, Instances, Kind, Mode, Refinement, Scheme, Type, kernel};

use crate::types::traits::Trait;
use approximate::Coerced;
use plainest::Plain;
use polymorphism::Postponed;

/// The most nodes that a type may have.
const MAX_TYPE_SIZE: u32 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inference {
    /// A core whose types and grades may still be unknown.
    pub(crate) draft: Core,
    pub(crate) metas: Metas,
    /// The expression that each term of the draft came from.
    pub(crate) origins: ArenaMap<TermId, ExprId>,
    /// The arrow or box that gave a variable its grade.
    pub(crate) granted_by: Vec<(LocalId, Type)>,
    pub problem: Problem,
    /// The cause of each constraint.
    pub(crate) causes: Vec<Cause>,
    pub(crate) linear_faults: Vec<LinearFault>,
    pub(crate) holes: Vec<Hole>,
    /// As [`Body::parts`].
    pub(crate) parts: Vec<(BinderId, SmolStr)>,
    /// The scope in which constraints and unknowns are being added.
    scope: ScopeId,
    /// The scope of each clause or `/\` that opens one, by its body.
    pub(crate) scopes: FxHashMap<TermId, ScopeId>,
    /// Each clause that assumes something about grades, with its patterns.
    assuming: Vec<(ScopeId, Anchor)>,
    /// The constraints that equate grades of these two different semirings. See `sorts.rs`.
    mixed_up: Vec<(usize, [graded_grades::Ring; 2])>,
    /// Each variable that a term scales by a grade of another semiring, with that grade.
    foreign_uses: Vec<(LocalId, TermId, Grade)>,
    /// The unknowns that are instances of `Nat` variables, and so never move to another semiring.
    naturals: Vec<u32>,
    /// The grades that must be `Pushable`. See `pushes.rs` and `restrictions.rs`.
    pushes: Vec<pushes::Push>,
    /// Each grade that a coercion may change, as `[from, to]`, with the expression coerced. See
    /// `approximate.rs`.
    approximations: Vec<(ExprId, ScopeId, [Grade; 2])>,
    /// The numbers of constraints and of linear faults when usage counting reached the last root.
    /// Later ones belong to that root, which in an equation is the right side.
    pub(crate) last_side: (usize, usize),
    type_errors: Vec<Error>,
    /// Missing and unreachable cases. They do not keep the definition from having a core.
    pub notices: Vec<Error>,
    /// False if the body is incomplete, has a type error, or is too large to count usages in.
    is_typed: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// Two types must be equal.
    Types { at: Anchor, found: Type, expected: Type },
    /// A written grade must be the one in the type.
    Written(ExprId),
    /// A variable's uses must be within its grade.
    Usage(LocalId),
    /// A variable's usage in one arm must be at most the grade that all the arms share for it.
    Arm { case: TermId, local: LocalId, usages: Arc<[Grade]> },
    /// A variable is scaled by a grade of another semiring than its own, which must then be at most 1.
    Foreign(LocalId, TermId),
    /// Under Granule's `SecurityLevels`, nothing is promoted to `Public`.
    Level(ExprId),
    /// The cost of an action must be within the one that is allowed.
    Cost(Anchor),
    /// By value, a term that makes a resource or uses one up must be scaled by 1.
    Resource(TermId),
    /// Finding out which constructor a value has needs `1 <= r`.
    Branch(Anchor),
    /// Opening a box uses it once, so the grade that it is matched at needs `1 <= r`.
    Open(Anchor),
    /// In `Linearity` (Granule's `LNL`), a pattern with several fields must be matched at grade 1.
    Push(Anchor),
    /// A reference to a definition or a constructor must meet the hypothesis of its scheme that has this index.
    Hypothesis(TermId, usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hole {
    pub(crate) name: SmolStr,
    /// The `Term::Unit` that takes its place in the draft.
    pub(crate) term: TermId,
    pub(crate) ty: Type,
    /// Each variable in scope, and for a graded one the unknown that is the hole's use of it.
    pub(crate) scope: Vec<(LocalId, Option<Grade>)>,
}

pub fn infer(body: &Body) -> Inference {
    infer_with(body, None)
}

fn infer_with(body: &Body, coerced: Option<Coerced>) -> Inference {
    let signature = &body.signature;
    let placeholder = Type::unit();
    let locals = body.binders.values().map(|binder| Local {
        name: binder.name.clone(),
        ty: placeholder.clone(),
        mode: Mode::Linear,
    });
    let draft = Core {
        language: body.language,
        signature: signature.clone(),
        locals: locals.collect(),
        terms: Arena::with_capacity(body.exprs.len()),
        variables: Variables::default(),
        data_types: body.data_types.clone(),
        root: TermId::from_raw(0.into()),
        equals: None,
    };
    let inference = Inference {
        metas: Metas::new(signature.clone()),
        draft,
        origins: ArenaMap::with_capacity(body.exprs.len()),
        granted_by: Vec::new(),
        problem: Problem::new(signature.scheme.grades.clone()),
        causes: Vec::new(),
        linear_faults: Vec::new(),
        holes: Vec::new(),
        parts: body.parts.clone(),
        scope: ScopeId::ROOT,
        scopes: FxHashMap::default(),
        assuming: Vec::new(),
        mixed_up: Vec::new(),
        foreign_uses: Vec::new(),
        naturals: Vec::new(),
        pushes: Vec::new(),
        approximations: Vec::new(),
        last_side: (0, 0),
        type_errors: Vec::new(),
        notices: Vec::new(),
        is_typed: false,
    };
    let mut checker = Checker {
        body,
        coerced,
        out: inference,
        depth: 0,
        refinement: Refinement::default(),
        aliases: None,
        uncovered: Vec::new(),
        waiting: Vec::new(),
        postponed: Vec::new(),
        overloaded: Vec::new(),
        claims: Vec::new(),
        effects: Vec::new(),
    };
    if let Some(blanks) = &signature.blanks {
        (0..blanks.types).for_each(|_| _ = checker.fresh_type());
        checker.out.problem.unknowns.clone_from(&blanks.grades);
    }
    for ((binder, _), assumption) in body.binders.iter().zip(&signature.context) {
        checker.bind(binder, assumption.ty.clone(), assumption.mode.clone());
    }
    checker.out.draft.root = checker.check(body.root, &signature.scheme.ty);
    checker.out.draft.equals = body.equals.map(|right| checker.check(right, &signature.scheme.ty));
    checker.finish_postponed();
    checker.finish_waiting();
    checker.finish_effects();
    checker.finish_overloaded();
    checker.finish_claims();
    checker.finish_wildcards();
    checker.out.settle_sorts();
    let (mut inference, uncovered) = (checker.out, checker.uncovered);
    if inference.metas.is_exhausted() {
        inference.type_errors = vec![too_large()];
    }
    inference.is_typed = body.is_whole && inference.type_errors.is_empty();
    if inference.is_typed && !usage::count(&mut inference) {
        let message = "this definition uses too many variables under too many cases and boxes";
        let error = Error::new(Code::TooLarge, message, Anchor::Name, "");
        inference.type_errors.push(error.help("split it into smaller definitions"));
        inference.is_typed = false;
    }
    match inference.is_typed {
        true => inference.check_indexed_coverage(uncovered),
        false => inference.problem.constraints.clear(),
    }
    inference
}

/// The typed core, checked by the kernel, or the errors that prevent one. The list may be empty if
/// lowering left out part of the body, as lowering has reported that, or if the signature is still
/// to be inferred.
pub fn conclude(inference: &Inference, solution: &Solution) -> Result<Core, Vec<Error>> {
    if !inference.is_typed {
        return Err(inference.type_errors.clone());
    }
    let impossible = explain::impossible_cases(inference, solution);
    if !impossible.is_empty() {
        return Err(impossible);
    }
    if !inference.has_only_grades_left() || !solution.failures.is_empty() {
        return Err(explain::explain(
            inference,
            inference.blame_pushes().as_ref().unwrap_or(solution),
        ));
    }
    if inference.draft.signature.blanks.is_some() {
        return Err(Vec::new());
    }
    let errors = inference.restriction_errors(solution);
    if !errors.is_empty() {
        return Err(errors);
    }
    // For an equation, prefer eliminators at grade 1: the commuting and eta laws apply to more of
    // such a term.
    let plainest =
        inference.draft.equals.and_then(|_| inference.plainest(Plain::Eliminators, solution));
    let solution = inference.with_pushable_grades(plainest.as_ref().unwrap_or(solution))?;
    let core = inference.settle(&solution).ok_or_else(|| vec![too_large()])?;
    if let Some(error) = inference.resource_error(&core) {
        return Err(vec![error]);
    }
    match kernel::check(&core) {
        Ok(()) => Ok(core),
        Err(_) if let Some(error) = inference.lost_count(&core) => Err(vec![error]),
        // Sorts are found by a guess, which the kernel may refuse.
        Err(_) if core.features().contains(crate::Features::MIXED) => {
            let error = Error::new(
                Code::Undecided,
                "could not work out the semiring of each grade here",
                Anchor::Name,
                "this has grades of several",
            );
            Err(vec![error.help(
                "write the types of its boxes, or move a part of it into a definition of its own",
            )])
        }
        Err(violation) => Err(vec![violation.report("the inferred types and grades")]),
    }
}

impl kernel::Violation {
    pub fn report(self, subject: &str) -> Error {
        let message = format!("the kernel refused {subject}, by the rule \"{}\"", self.0);
        Error::new(Code::Internal, message, Anchor::Name, "in this definition")
            .help("this is a fault in the compiler; please report it, with this file")
    }
}

fn too_large() -> Error {
    let message = "the types in this definition grow too large";
    Error::new(Code::TooLarge, message, Anchor::Name, "")
        .help(format!("a type may have at most {MAX_TYPE_SIZE} parts"))
}

impl Inference {
    /// Whether the shapes of the types are right. If not, there are no constraints.
    pub fn is_typed(&self) -> bool {
        self.is_typed
    }

    /// Whether there is no type error, linear fault or hole, so that only grades could be wrong.
    pub fn has_only_grades_left(&self) -> bool {
        self.is_typed && self.linear_faults.is_empty() && self.holes.is_empty()
    }

    fn require(
        &mut self,
        left: Grade,
        relation: Relation,
        right: Grade,
        cause: impl FnOnce() -> Cause,
    ) {
        if left != right {
            self.problem.constraints.push(Constraint { left, relation, right, scope: self.scope });
            self.causes.push(cause());
        }
    }

    fn fresh_grade(&mut self) -> Grade {
        self.problem.fresh_in(self.scope, self.problem.assumptions.ring.clone())
    }

    /// See [`Cause::Resource`].
    fn to_be_used_once(&self) -> FxHashSet<TermId> {
        let may_be_any = resources::must_keep_allocations_apart(&self.draft)
            && resources::may_have_a_resource(&self.draft);
        let typed = may_be_any.then(|| self.settle(&Solution::default())).flatten();
        typed.map(|own| resources::to_be_used_once(&own)).unwrap_or_default()
    }

    /// The draft with its unknowns replaced by their solutions. `None` if a type is too large.
    fn settle(&self, solution: &Solution) -> Option<Core> {
        let mut resolver = self.metas.resolver(&solution.values, true);
        let mut largest = 0;
        let mut ty = |ty: &Type| {
            let settled = resolver.resolve(ty);
            largest = settled.size().max(largest);
            settled
        };
        let grade = |grade: &Grade| grade.resolve(&solution.values);
        let Core { language, signature, locals, terms, variables, data_types, root, equals } =
            &self.draft;
        let locals = locals.values().map(|local| Local {
            name: local.name.clone(),
            ty: ty(&local.ty),
            mode: local.mode.map(grade),
        });
        let mut core = Core {
            language: *language,
            signature: signature.clone(),
            locals: locals.collect(),
            terms: terms.values().map(|term| term.map_annotations(&mut ty, grade)).collect(),
            variables: variables.clone(),
            data_types: data_types.clone(),
            root: *root,
            equals: *equals,
        };
        if language.has(crate::Features::EFFECTS) {
            effects::drop_idle_widenings(&mut core);
        }
        (largest <= MAX_TYPE_SIZE).then_some(core)
    }
}

struct Checker<'a> {
    body: &'a Body,
    coerced: Option<Coerced>,
    out: Inference,
    /// The number of `/\` and of clauses with a scope around the expression at hand.
    depth: u32,
    refinement: Refinement,
    /// What each variable of a written type stands for in the draft, once the body has bound one.
    aliases: Option<Instances>,
    uncovered: Vec<coverage::Uncovered>,
    /// Equations with a type-level `case` that could not choose its arm yet.
    waiting: Vec<indexed::Waiting>,
    postponed: Vec<Postponed>,
    overloaded: Vec<operations::Overloaded>,
    /// The predicates that must hold, each with what was known where that arose.
    claims: Vec<(ExprId, Trait, Type, Refinement)>,
    effects: Vec<effects::Bound>,
}

impl Checker<'_> {
    fn add(&mut self, origin: ExprId, term: Term) -> TermId {
        let term = self.out.draft.terms.alloc(term);
        self.out.origins.insert(term, origin);
        term
    }

    fn bind(&mut self, binder: BinderId, ty: Type, mode: Mode) -> LocalId {
        let local = &mut self.out.draft.locals[local_of(binder)];
        (local.ty, local.mode) = (ty, mode);
        local_of(binder)
    }

    fn level(&self) -> Level {
        Level { binders: self.depth, scopes: self.out.problem.depth(self.out.scope) }
    }

    fn fresh_type(&mut self) -> Type {
        self.out.metas.fresh(self.level(), Kind::Type)
    }

    /// An unknown for each variable of a scheme.
    fn fresh_instances(&mut self, scheme: &Scheme) -> Instances {
        self.fresh_instances_in(scheme, None)
    }

    /// `ring` is as [`Instances::ring`].
    fn fresh_instances_in(
        &mut self,
        scheme: &Scheme,
        ring: Option<Arc<graded_grades::Ring>>,
    ) -> Instances {
        let types = scheme
            .types
            .iter()
            .map(|own| self.out.metas.fresh(self.level(), own.kind.clone()))
            .collect();
        if self.body.language.has(crate::Features::MIXED) {
            let naturals = (self.out.problem.unknowns.len() as u32..)
                .zip(&scheme.grades.variables)
                .filter(|(_, own)| own.ring.is_nat());
            self.out.naturals.extend(naturals.map(|(unknown, _)| unknown));
        }
        let sorts = scheme.grade_sorts(ring.as_deref().unwrap_or(self.body.signature.ring()));
        Instances {
            types,
            grades: sorts.map(|ring| self.out.problem.fresh_in(self.out.scope, ring)).collect(),
            ring: ring.clone(),
        }
    }
}

/// Binders and the draft's variables are numbered alike.
fn local_of(binder: BinderId) -> LocalId {
    LocalId::from_raw(binder.into_raw())
}

pub(crate) fn binder_of(local: LocalId) -> BinderId {
    BinderId::from_raw(local.into_raw())
}
