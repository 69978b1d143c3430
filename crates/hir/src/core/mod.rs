//! The typed core: a definition with every type and grade explicit, so that checking it takes no
//! search. It holds the signature of each definition that it uses, and needs nothing else.

mod case;
pub mod counts;
mod sugar;
pub(crate) mod tally;
mod term_types;
mod used_once;
mod variables;

use crate::types::derived::{Derived, Verb};
use crate::types::resources::operations;
use std::cell::Cell;
use std::sync::Arc;

use graded_grades::{Assumptions, Grade};
use graded_syntax::ast::{Shape, Side};
use la_arena::{Arena, Idx};
use smallvec::{SmallVec, smallvec};
use smol_str::{SmolStr, format_smolstr};

pub use case::{Arms, Case, Clause, Clauses, Form, Scrutinees};
pub use sugar::Handled;
pub use term_types::{TermTypes, term_types};
pub use used_once::used_once;
pub use variables::Variables;

use crate::body::ExprId;
use crate::types::data::{Constructor, DataType, Head};
use crate::types::primitive::{Constant, Primitive};
use crate::{
    Family, Features, GlobalName, Instances, Language, Mode, Rigid, Scheme, Signature, Type,
    TypeParameter,
};

pub type TermId = Idx<Term>;
pub type LocalId = Idx<Local>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Core {
    pub language: Language,
    pub signature: Arc<Signature>,
    /// Every term variable. Each has exactly one binder, and the assumptions of a judgement's
    /// context come first.
    pub locals: Arena<Local>,
    pub terms: Arena<Term>,
    pub variables: Variables,
    /// As [`crate::body::Body::data_types`].
    pub data_types: Vec<Arc<DataType>>,
    pub root: TermId,
    /// For an `equation` item `t === u`, this is `u`, and `root` is `t`.
    pub equals: Option<TermId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    pub name: Name,
    pub ty: Type,
    pub mode: Mode,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Name {
    /// A name from the source. Printing keeps it unless it would capture another.
    Written(SmolStr),
    /// The stem of a name that the compiler makes up.
    Hint(SmolStr),
    /// The compiler-made parameter of a function defined by patterns: `f p = t` is
    /// `\arg -> case arg of p -> t`. It occurs only as that scrutinee, matched in its own mode.
    Parameter,
}

impl Name {
    pub fn text(&self) -> &SmolStr {
        static PARAMETER: SmolStr = SmolStr::new_static("arg");
        match self {
            Name::Written(text) | Name::Hint(text) => text,
            Name::Parameter => &PARAMETER,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Local(LocalId),
    Global(Arc<Signature>, Option<Box<Instances>>),
    Lambda(LocalId, TermId),
    /// The mode is that of the function's arrow.
    Apply(TermId, Mode, TermId),
    TypeLambda(Rigid, TermId),
    /// `pack <A, t> as B`, with the types `[A, B]`.
    Pack(TermId, Box<[Type; 2]>),
    TypeApply(TermId, Type),
    Promote(TermId, Grade),
    Unit,
    Pair(TermId, TermId),
    /// The type is the other summand: `B` for `inj1 t : A + B`.
    Inject(Side, TermId, Type),
    Push(Shape, TermId),
    Constant(Constant),
    Construct(Box<Construction>),
    Operate(Box<Operation>),
    Derive(Box<Derivation>),
    Case(Box<Case>),
}

/// Where a term that can fail at run time was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FailurePoint {
    pub definition: GlobalName,
    pub expr: ExprId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Construction {
    pub constructor: Constructor,
    pub instances: Instances,
    pub fields: Box<[TermId]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operation {
    pub failure_point: FailurePoint,
    pub primitive: Primitive,
    pub operands: Box<[TermId]>,
}

/// A use of a derived operation, or of a primitive with a scheme of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Derivation {
    pub derived: Derived,
    /// That of `derived`.
    pub scheme: Scheme,
    pub instances: Instances,
    pub operands: Box<[TermId]>,
    pub failure_point: FailurePoint,
}

impl Derivation {
    /// Its scheme after a translation that gave this operation, these data types and this family.
    pub fn translated_scheme(&self, derived: &Derived, family: Family) -> Scheme {
        match derived.verb {
            Verb::Built(_) => {
                derived.scheme(&[], family).expect("a translation keeps the shape of a data type")
            }
            _ => self.scheme.clone(),
        }
    }

    /// Its instances after a translation, which changes types and the grades of boxes, but no index.
    pub fn translated_instances(
        &self,
        ty: impl FnMut(&Type) -> Type,
        grade: impl Fn(&Grade) -> Grade,
    ) -> Instances {
        let mut instances = self.instances.map(ty, Grade::clone);
        let sorted = instances.grades.iter_mut().zip(&self.scheme.grades.variables);
        sorted
            .filter(|(_, variable)| variable.ring.has_any())
            .for_each(|(own, _)| *own = grade(own));
        instances
    }
}

/// A subterm, with the variables that its parent binds in it.
pub type Child<'a> = (&'a [LocalId], TermId);

impl Term {
    /// The head, if this is a constructor. Its parts are then its children.
    pub fn head(&self) -> Option<Head> {
        Some(match self {
            Term::Promote(..) => Head::Boxed,
            Term::Unit => Head::Unit,
            Term::Pack(..) => Head::Packed,
            Term::Pair(..) => Head::Pair,
            Term::Inject(side, ..) => Head::Inject(*side),
            Term::Constant(constant) => Head::Constant(constant.clone()),
            Term::Construct(construction) => Head::Data(construction.constructor.clone()),
            _ => return None,
        })
    }

    /// The name and the scheme of the definition or the constructor that this refers to.
    pub fn scheme(&self) -> Option<(&str, &Scheme)> {
        match self {
            Term::Global(signature, _) => Some((&signature.name.text, &signature.scheme)),
            Term::Derive(own) => Some((own.derived.verb.name(), &own.scheme)),
            Term::Construct(own) => {
                Some((&own.constructor.variant().name, &own.constructor.variant().scheme))
            }
            _ => None,
        }
    }

    /// The primitive, if this is one of an extension with resources.
    pub fn operation(&self) -> Option<operations::Operation> {
        let Term::Derive(own) = self else { return None };
        if let Verb::Built(operation) = own.derived.verb { Some(operation) } else { None }
    }

    pub fn instances(&self) -> Option<&Instances> {
        match self {
            Term::Global(_, instances) => instances.as_deref(),
            Term::Construct(own) => Some(&own.instances),
            Term::Derive(own) => Some(&own.instances),
            _ => None,
        }
    }

    /// The clause bodies of a match with several clauses. Empty for any other term.
    pub fn alternatives(&self) -> Vec<TermId> {
        match self {
            Term::Case(case) if case.clauses.len() > 1 => {
                case.clauses.iter().map(|clause| clause.body).collect()
            }
            _ => Vec::new(),
        }
    }

    /// [`Case::shared`] of a match. Empty for any other term.
    pub fn shared(&self) -> &[(LocalId, Grade)] {
        match self {
            Term::Case(case) => &case.shared,
            _ => &[],
        }
    }

    /// The mode in which a child is used, if it is a scrutinee.
    pub fn scrutinee_mode(&self, child: TermId) -> Option<&Mode> {
        match self {
            Term::Case(case) => {
                case.scrutinees.iter().find(|(own, _)| *own == child).map(|(_, mode)| mode)
            }
            _ => None,
        }
    }

    /// From left to right.
    pub fn children(&self) -> SmallVec<[Child<'_>; 3]> {
        let plain = |term: &TermId| (&[][..], *term);
        match self {
            Term::Local(_) | Term::Global(..) | Term::Unit | Term::Constant(_) => SmallVec::new(),
            Term::Construct(construction) => construction.fields.iter().map(plain).collect(),
            Term::Operate(operation) => operation.operands.iter().map(plain).collect(),
            Term::Derive(own) => own.operands.iter().map(plain).collect(),
            Term::Case(case) => {
                let scrutinees = case.scrutinees.iter().map(|(scrutinee, _)| plain(scrutinee));
                scrutinees
                    .chain(case.clauses.iter().map(|clause| (&*clause.locals, clause.body)))
                    .collect()
            }
            Term::Lambda(local, body) => smallvec![(std::slice::from_ref(local), *body)],
            Term::Apply(a, _, b) | Term::Pair(a, b) => smallvec![plain(a), plain(b)],
            Term::TypeLambda(_, only)
            | Term::TypeApply(only, _)
            | Term::Pack(only, _)
            | Term::Promote(only, _)
            | Term::Inject(_, only, _)
            | Term::Push(_, only) => smallvec![plain(only)],
        }
    }

    /// The same node, with each child changed. `change` also gets the child's index in
    /// [`Term::children`].
    pub fn map_children(&self, mut change: impl FnMut(usize, TermId) -> TermId) -> Term {
        let mut places = 0..;
        let mut next = |child: TermId| change(places.next().unwrap_or_default(), child);
        match self {
            Term::Local(_) | Term::Global(..) | Term::Unit | Term::Constant(_) => self.clone(),
            Term::Construct(construction) => {
                let mut construction = construction.clone();
                construction.fields.iter_mut().for_each(|field| *field = next(*field));
                Term::Construct(construction)
            }
            Term::Operate(operation) => {
                let mut operation = operation.clone();
                operation.operands.iter_mut().for_each(|operand| *operand = next(*operand));
                Term::Operate(operation)
            }
            Term::Case(case) => {
                let mut case = case.clone();
                case.scrutinees.iter_mut().for_each(|(scrutinee, _)| *scrutinee = next(*scrutinee));
                case.clauses.iter_mut().for_each(|clause| clause.body = next(clause.body));
                Term::Case(case)
            }
            Term::Derive(own) => Term::Derive(
                Derivation {
                    operands: own.operands.iter().map(|own| next(*own)).collect(),
                    ..Derivation::clone(own)
                }
                .into(),
            ),
            Term::Lambda(local, body) => Term::Lambda(*local, next(*body)),
            Term::Apply(function, mode, argument) => {
                Term::Apply(next(*function), mode.clone(), next(*argument))
            }
            Term::TypeLambda(variable, body) => Term::TypeLambda(*variable, next(*body)),
            Term::TypeApply(function, ty) => Term::TypeApply(next(*function), ty.clone()),
            Term::Promote(inner, grade) => Term::Promote(next(*inner), grade.clone()),
            Term::Pack(inner, types) => Term::Pack(next(*inner), types.clone()),

            Term::Pair(left, right) => Term::Pair(next(*left), next(*right)),
            Term::Inject(side, inner, other) => Term::Inject(*side, next(*inner), other.clone()),
            Term::Push(shape, inner) => Term::Push(*shape, next(*inner)),
        }
    }

    /// The same node, with each variable that it binds or refers to changed. A match loses its
    /// [`Case::shared`].
    pub fn map_locals(mut self, mut change: impl FnMut(LocalId) -> LocalId) -> Term {
        let mut change = |local: &mut LocalId| *local = change(*local);
        match &mut self {
            Term::Local(local) | Term::Lambda(local, _) => change(local),
            Term::Case(case) => {
                // `shared` lists variables bound outside this node, for which `change` may be
                // undefined.
                case.shared.clear();
                case.clauses.iter_mut().flat_map(|clause| &mut clause.locals).for_each(change);
            }
            _ => {}
        }
        self
    }

    /// The same node, with each type and grade in it changed.
    pub fn map_annotations(
        &self,
        mut ty: impl FnMut(&Type) -> Type,
        grade: impl Fn(&Grade) -> Grade,
    ) -> Term {
        match self {
            Term::Global(signature, Some(instances)) => {
                Term::Global(signature.clone(), Some(instances.map(ty, grade).into()))
            }
            Term::Apply(function, mode, argument) => {
                Term::Apply(*function, mode.map(grade), *argument)
            }
            Term::TypeApply(function, argument) => Term::TypeApply(*function, ty(argument)),
            Term::Pack(inner, types) => Term::Pack(*inner, types.each_ref().map(ty).into()),
            Term::Derive(own) => Term::Derive(
                Derivation { instances: own.instances.map(ty, grade), ..Derivation::clone(own) }
                    .into(),
            ),
            Term::Promote(inner, own) => Term::Promote(*inner, grade(own)),

            Term::Inject(side, inner, other) => Term::Inject(*side, *inner, ty(other)),
            Term::Construct(construction) => {
                let instances = construction.instances.map(ty, grade);
                Term::Construct(Box::new(Construction {
                    instances,
                    ..Construction::clone(construction)
                }))
            }
            Term::Case(case) => {
                let mut case = case.clone();
                case.scrutinees.iter_mut().for_each(|(_, mode)| *mode = mode.map(&grade));
                case.shared.iter_mut().for_each(|(_, bound)| *bound = grade(bound));
                case.result = case.result.as_ref().map(ty);
                Term::Case(case)
            }
            _ => self.clone(),
        }
    }
}

impl Core {
    /// A usage or a bound of a variable, with the sort of that variable's grade.
    pub(crate) fn in_ring_of(&self, local: LocalId, usage: &Grade) -> Grade {
        usage.clone().sorted_as(self.locals[local].mode.grade().unwrap_or(&Grade::ONE))
    }

    /// The body, or the two sides of an equation.
    pub fn roots(&self) -> impl Iterator<Item = TermId> + use<> {
        [self.root].into_iter().chain(self.equals)
    }

    /// The scheme's assumptions, with the grade variables that the body binds.
    pub fn assumptions(&self) -> Arc<Assumptions> {
        let mut all = self.signature.scheme.grades.clone();
        if !self.variables.grades.is_empty() {
            Arc::make_mut(&mut all).variables.extend_from_slice(&self.variables.grades);
        }
        all
    }

    /// What a calculus must have for this definition to be written in it.
    pub fn features(&self) -> Features {
        let all = Cell::new(self.signature.scheme.features());
        let add = |own: Features| all.set(all.get() | own);
        self.locals.values().for_each(|own| {
            add(own.ty.features() | own.mode.grade().map_or(Features::empty(), Features::of_grade))
        });
        for term in self.terms.values() {
            term.map_annotations(
                |own| {
                    add(own.features());
                    own.clone()
                },
                |own| {
                    add(Features::of_grade(own));
                    own.clone()
                },
            );
            match term {
                Term::Global(used, given) => {
                    add(used.scheme.features());
                    if given.as_ref().is_some_and(|own| own.ring.is_some()) {
                        add(Features::MIXED)
                    }
                }
                Term::Derive(own) => {
                    let types = own.scheme.arguments().chain([own.scheme.result()]);
                    add(types.fold(own.derived.features(), |all, own| {
                        all | own.features() & Features::ON_DEMAND
                    }))
                }
                Term::Construct(own) => add(own.constructor.data.features()),
                Term::TypeLambda(..) => add(Features::FORALL),
                Term::Case(case) => {
                    let heads = case.clauses.iter().flat_map(|own| own.patterns.iter().flatten());
                    heads.for_each(|own| {
                        if let Head::Data(own) = own {
                            add(own.data.features())
                        }
                    });
                }
                _ => {}
            }
        }
        all.get()
    }

    /// Whether scaling by 1 has nothing to check: every variable is graded, and in the definition's own ring.
    pub(crate) fn ignores_scale_one(&self) -> bool {
        let is_foreign = |own: &Local| own.mode.grade().is_some_and(|grade| grade.sort().is_some());
        self.language.family() == crate::Family::Graded
            && !(self.language.has(Features::MIXED) && self.locals.values().any(is_foreign))
    }

    pub fn parameter(&self, variable: Rigid) -> TypeParameter {
        self.variables.parameter(&self.signature.scheme, variable)
    }

    /// `hint`, with a number if a type or grade variable has that name already.
    pub(crate) fn unused_name(&self, hint: &SmolStr) -> SmolStr {
        const NEAR: usize = 100;
        let (scheme, Variables { types, grades }) = (&self.signature.scheme, &self.variables);
        if types.len() + grades.len() > NEAR {
            return format_smolstr!("{hint}_{}", types.len() + grades.len());
        }
        let names = || {
            scheme
                .types
                .iter()
                .chain(types)
                .map(|own| &own.name)
                .chain(scheme.grades.variables.iter().chain(grades).map(|own| &own.name))
        };
        let mut candidates =
            [hint.clone()].into_iter().chain((1..).map(|number| format_smolstr!("{hint}{number}")));
        candidates
            .find(|own| names().all(|taken| taken != own))
            .expect("finitely many names are taken")
    }

    pub fn add_variable(&mut self, parameter: &TypeParameter) -> Rigid {
        self.variables.add(&self.signature.scheme, parameter)
    }

    pub fn add(&mut self, term: Term) -> TermId {
        self.terms.alloc(term)
    }

    /// The match, if the term is a function defined by patterns: lambdas over [`Name::Parameter`]s,
    /// around a general match on exactly those parameters.
    pub fn as_function(&self, mut term: TermId) -> Option<&Case> {
        let mut parameters = Vec::new();
        while let Term::Lambda(local, body) = self.terms[term]
            && self.locals[local].name == Name::Parameter
        {
            parameters.push(Term::Local(local));
            term = body;
        }
        let Term::Case(case) = &self.terms[term] else { return None };
        let scrutinees = case.scrutinees.iter().map(|(own, _)| &self.terms[*own]);
        (!case.is_eliminator() && scrutinees.eq(&parameters)).then_some(case)
    }

    /// `x` and `t`, if the term is `\arg -> let [x] = arg in t` for a [`Name::Parameter`], which
    /// prints as `\[x] -> t`.
    pub fn as_unboxing_function(&self, term: TermId) -> Option<(LocalId, TermId)> {
        let Term::Lambda(parameter, inner) = self.terms[term] else { return None };
        let (_, _, Arms::Boxed(content, body)) = self.terms[inner].as_eliminator()? else {
            return None;
        };
        (self.locals[parameter].name == Name::Parameter).then_some((content, body))
    }

    /// Recognises `\x y -> C x y`, the eta-expansion that lowering makes of a constructor or a
    /// primitive with too few arguments. Returns its body and its parameters.
    pub fn as_bare_head(&self, mut term: TermId) -> Option<(TermId, Vec<LocalId>)> {
        let mut parameters = Vec::new();
        while let Term::Lambda(local, body) = self.terms[term]
            && matches!(self.locals[local].name, Name::Hint(_))
        {
            parameters.push(local);
            term = body;
        }
        let parts = match &self.terms[term] {
            Term::Construct(construction) => &*construction.fields,
            Term::Operate(operation) => &operation.operands,
            Term::Derive(own) => &own.operands,
            _ => return None,
        };
        let is_forwarded = parts
            .iter()
            .map(|own| self.terms[*own].clone())
            .eq(parameters.iter().map(|own| Term::Local(*own)));
        (is_forwarded && !parameters.is_empty()).then_some((term, parameters))
    }

    /// The variables of a judgement's context.
    pub fn context(&self) -> impl Iterator<Item = LocalId> + use<> {
        (0..self.signature.context.len() as u32).map(|index| LocalId::from_raw(index.into()))
    }
}

/// The position of an element in its arena.
pub fn position<T>(id: Idx<T>) -> usize {
    id.into_raw().into_u32() as usize
}
