//! The typed core: a definition with every type and grade explicit, so that checking it takes no
//! search. It holds the signature of each definition that it uses, and needs nothing else.

mod case;
pub(crate) mod tally;
mod term_types;
mod used_once;

use std::sync::Arc;

use graded_grades::Grade;
use graded_syntax::ast::{Shape, Side};
use la_arena::{Arena, Idx};
use smallvec::{SmallVec, smallvec};
use smol_str::SmolStr;

pub use case::{Arms, Case, Clause, Clauses, Form, Scrutinees};
pub use term_types::{TermTypes, term_types};
pub use used_once::used_once;

use crate::body::ExprId;
use crate::types::data::{Constructor, Head};
use crate::types::primitive::{Constant, Primitive};
use crate::{GlobalName, Instances, Language, Mode, Signature, Type, TypeVariable};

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
    /// The name of each type variable.
    pub type_names: Vec<SmolStr>,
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
    TypeLambda(TypeVariable, TermId),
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
    /// The arguments of the data type.
    pub types: Box<[Type]>,
    pub fields: Box<[TermId]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operation {
    pub failure_point: FailurePoint,
    pub primitive: Primitive,
    pub operands: Box<[TermId]>,
}

/// A subterm, with the variables that its parent binds in it.
pub type Child<'a> = (&'a [LocalId], TermId);

impl Term {
    /// The head, if this is a constructor. Its parts are then its children.
    pub fn head(&self) -> Option<Head> {
        Some(match self {
            Term::Promote(..) => Head::Boxed,
            Term::Unit => Head::Unit,
            Term::Pair(..) => Head::Pair,
            Term::Inject(side, ..) => Head::Inject(*side),
            Term::Constant(constant) => Head::Constant(constant.clone()),
            Term::Construct(construction) => Head::Data(construction.constructor.clone()),
            _ => return None,
        })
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
            Term::Lambda(local, body) => Term::Lambda(*local, next(*body)),
            Term::Apply(function, mode, argument) => {
                Term::Apply(next(*function), mode.clone(), next(*argument))
            }
            Term::TypeLambda(variable, body) => Term::TypeLambda(*variable, next(*body)),
            Term::TypeApply(function, ty) => Term::TypeApply(next(*function), ty.clone()),
            Term::Promote(inner, grade) => Term::Promote(next(*inner), grade.clone()),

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
                let types = instances.types.iter().map(ty).collect();
                let grades = instances.grades.iter().map(grade).collect();
                Term::Global(signature.clone(), Some(Box::new(Instances { types, grades })))
            }
            Term::Apply(function, mode, argument) => {
                Term::Apply(*function, mode.map(grade), *argument)
            }
            Term::TypeApply(function, argument) => Term::TypeApply(*function, ty(argument)),
            Term::Promote(inner, own) => Term::Promote(*inner, grade(own)),

            Term::Inject(side, inner, other) => Term::Inject(*side, *inner, ty(other)),
            Term::Construct(construction) => {
                let types = construction.types.iter().map(ty).collect();
                Term::Construct(Box::new(Construction {
                    types,
                    ..Construction::clone(construction)
                }))
            }
            Term::Case(case) => {
                let mut case = case.clone();
                case.scrutinees.iter_mut().for_each(|(_, mode)| *mode = mode.map(&grade));
                case.shared.iter_mut().for_each(|(_, bound)| *bound = grade(bound));
                Term::Case(case)
            }
            _ => self.clone(),
        }
    }
}

impl Core {
    /// The body, or the two sides of an equation.
    pub fn roots(&self) -> impl Iterator<Item = TermId> + use<> {
        [self.root].into_iter().chain(self.equals)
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
            Term::Construct(construction) => &construction.fields,
            Term::Operate(operation) => &operation.operands,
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
