//! Inference. It finds the types in a body by unification, and leaves what it learns about grades
//! as constraints. With their solution, its draft becomes the typed core.

mod approximate;
mod coverage;
pub(crate) mod explain;
mod mismatch;
mod operations;
mod patterns;
mod plainest;
mod polymorphism;
mod restrictions;
mod scheme;
mod terms;
mod unify;
mod usage;

use std::sync::Arc;

use graded_grades::{Constraint, Grade, Problem, Relation, Solution};
use graded_syntax::Code;
use la_arena::{Arena, ArenaMap};
use smol_str::SmolStr;

pub use approximate::conclude_with_subtyping;
pub use plainest::conclude_plainly;
pub use scheme::infer_signature;
pub(crate) use unify::Metas;
pub(crate) use usage::LinearFault;

use crate::body::{BinderId, Body, ExprId};
use crate::core::{Core, Local, LocalId, Term, TermId};
use crate::{Anchor, Error, Instances, Kind, Mode, Scheme, Type, kernel};

use approximate::Sites;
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
    /// Where Granule needs a grade of an unknown semiring to be pushable.
    pushes: Vec<(Anchor, Grade)>,
    /// The grades that each wrapped expression goes from and to.
    approximations: Vec<(ExprId, [Grade; 2])>,
    /// How many constraints and faults come before those of an equation's right side.
    pub(crate) last_side: (usize, usize),
    type_errors: Vec<Error>,
    /// Missing and unreachable cases. They do not keep the definition from having a core.
    pub notices: Vec<Error>,
    /// False after an error that makes counting uses pointless.
    is_typed: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// Two types must be equal.
    Types {
        at: Anchor,
        found: Type,
        expected: Type,
    },
    /// A written grade must be the one in the type.
    Written(ExprId),
    /// A variable's uses must be within its grade.
    Usage(LocalId),
    /// The use of a variable in one arm must be within what both arms are given.
    Arm {
        case: TermId,
        local: LocalId,
        usages: Arc<[Grade]>,
    },
    /// Finding out which constructor a value has needs `1 <= r`.
    Branch(Anchor),
    /// Opening a box uses it once, so the grade that it is matched at needs `1 <= r`.
    Open(Anchor),
    /// In Granule's `LNL`, only `One` is given to several fields.
    Push(Anchor),
    Hypothesis(TermId, usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hole {
    pub(crate) name: SmolStr,
    /// Its stand-in in the draft.
    pub(crate) term: TermId,
    pub(crate) ty: Type,
    /// Each variable in scope, and for a graded one the unknown that is the hole's use of it.
    pub(crate) scope: Vec<(LocalId, Option<Grade>)>,
}

pub fn infer(body: &Body) -> Inference {
    infer_with(body, None)
}

fn infer_with(body: &Body, sites: Option<Sites>) -> Inference {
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
        type_names: body.type_names(),
        root: TermId::from_raw(0.into()),
        equals: None,
    };
    let inference = Inference {
        metas: Metas::new(draft.type_names.len(), signature.scheme.types.clone()),
        draft,
        origins: ArenaMap::with_capacity(body.exprs.len()),
        granted_by: Vec::new(),
        problem: Problem::new(signature.scheme.grades.clone()),
        causes: Vec::new(),
        linear_faults: Vec::new(),
        holes: Vec::new(),
        pushes: Vec::new(),
        approximations: Vec::new(),
        last_side: (0, 0),
        type_errors: Vec::new(),
        notices: Vec::new(),
        is_typed: false,
    };
    let mut checker = Checker {
        body,
        sites,
        out: inference,
        depth: 0,
        postponed: Vec::new(),
        overloaded: Vec::new(),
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
    checker.finish_overloaded();
    let mut inference = checker.out;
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
    if !inference.is_typed {
        inference.problem.constraints.clear();
    }
    inference
}

/// The typed core, checked by the kernel, or the errors that prevent one. There are none to give
/// if the body was not whole, as those are reported where they lie.
pub fn conclude(inference: &Inference, solution: &Solution) -> Result<Core, Vec<Error>> {
    if !inference.is_typed {
        return Err(inference.type_errors.clone());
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
    // More equations apply to a typing whose eliminators have grade 1.
    let plainest =
        inference.draft.equals.and_then(|_| inference.plainest(Plain::Eliminators, solution));
    let core =
        inference.settle(plainest.as_ref().unwrap_or(solution)).ok_or_else(|| vec![too_large()])?;
    match kernel::check(&core) {
        Ok(()) => Ok(core),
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

    /// Whether the types and the linear variables are right, with no holes, so that only grades could be wrong.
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
            self.problem.constraints.push(Constraint { left, relation, right });
            self.causes.push(cause());
        }
    }

    fn fresh_grade(&mut self) -> Grade {
        self.problem.fresh(self.problem.assumptions.ring.clone())
    }

    /// The draft with all that was found filled in, unless a type is too large.
    fn settle(&self, solution: &Solution) -> Option<Core> {
        let mut resolver = self.metas.resolver(&solution.values, true);
        let mut largest = 0;
        let mut ty = |ty: &Type| {
            let settled = resolver.resolve(ty);
            largest = settled.size().max(largest);
            settled
        };
        let grade = |grade: &Grade| grade.resolve(&solution.values);
        let Core { language, signature, locals, terms, type_names, root, equals } = &self.draft;
        let locals = locals.values().map(|local| Local {
            name: local.name.clone(),
            ty: ty(&local.ty),
            mode: local.mode.map(grade),
        });
        let core = Core {
            language: *language,
            signature: signature.clone(),
            locals: locals.collect(),
            terms: terms.values().map(|term| term.map_annotations(&mut ty, grade)).collect(),
            type_names: type_names.clone(),
            root: *root,
            equals: *equals,
        };
        (largest <= MAX_TYPE_SIZE).then_some(core)
    }
}

struct Checker<'a> {
    body: &'a Body,
    sites: Option<Sites>,
    out: Inference,
    /// The number of `/\` around the expression at hand.
    depth: u32,
    postponed: Vec<Postponed>,
    overloaded: Vec<operations::Overloaded>,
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

    fn fresh_type(&mut self) -> Type {
        self.out.metas.fresh(self.depth, Kind::Type)
    }

    /// An unknown for each variable of a scheme.
    fn fresh_instances(&mut self, scheme: &Scheme) -> Instances {
        let types = scheme
            .types
            .iter()
            .map(|own| self.out.metas.fresh(self.depth, own.kind.clone()))
            .collect();
        let sorts = scheme.grade_sorts(self.body.signature.ring());
        Instances { types, grades: sorts.map(|ring| self.out.problem.fresh(ring)).collect() }
    }
}

/// Binders and the draft's variables are numbered alike.
fn local_of(binder: BinderId) -> LocalId {
    LocalId::from_raw(binder.into_raw())
}

pub(crate) fn binder_of(local: LocalId) -> BinderId {
    BinderId::from_raw(local.into_raw())
}
