//! The body of a definition with its names resolved. It holds no source positions, so it compares
//! equal after an edit that only moves it, and need not be checked again.

pub(crate) mod source_map;

use std::sync::Arc;

use graded_grades::Grade;
use graded_syntax::ast::{Shape, Side};
use la_arena::{Arena, Idx};
use smol_str::SmolStr;

use crate::core::Name;
use crate::types::data::{Constructor, Patterns};
use crate::types::primitive::{Constant, Primitive};
use crate::{Instances, Language, Signature, Type, TypeVariable};

pub type ExprId = Idx<Expr>;
pub type BinderId = Idx<Binder>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Body {
    pub language: Language,
    pub signature: Arc<Signature>,
    pub exprs: Arena<Expr>,
    /// Every term variable. The assumptions of a judgement's context come first.
    pub binders: Arena<Binder>,
    /// The variables bound by `/\`, which are numbered after the scheme's.
    pub type_binders: Vec<TypeBinder>,
    pub root: ExprId,
    /// For an `equation` item `t === u`, this is `u`, and `root` is `t`.
    pub equals: Option<ExprId>,
    /// False if lowering met an error, either here or in a declaration that the body refers to.
    pub is_whole: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binder {
    pub name: Name,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeBinder {
    pub name: SmolStr,
    /// Whether any type written in the body mentions this variable.
    pub is_mentioned: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// Replaces a subterm that could not be lowered. It has any type.
    Invalid,
    /// A hole's name, and the variables in scope there.
    Hole(SmolStr, Box<[BinderId]>),
    Local(BinderId),
    Global(Arc<Signature>, Option<Box<Instances>>),
    Lambda(BinderId, Option<Box<Annotation>>, ExprId),
    Apply(ExprId, ExprId),
    TypeLambda(TypeVariable, ExprId),
    TypeApply(ExprId, Type),
    Promote(ExprId, Option<Grade>),
    Match(Box<Match>),
    Unit,
    Pair(ExprId, ExprId),
    Inject(Side, ExprId),
    Push(Shape, ExprId),
    Annotated(ExprId, Type),
    Constant(Constant),
    /// Always saturated: lowering eta-expands a partial application.
    Construct(Constructor, Box<[ExprId]>),
    Operate(Primitive, Box<[ExprId]>),
    Clauses(Box<Clauses>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Annotation {
    pub ty: Type,
    pub grade: Option<Grade>,
}

/// A general match: equations, an `if`, or a `let` or `case` that is not a [`Match`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clauses {
    pub is_if: bool,
    /// The [`crate::Anchor::Pattern`] index at which a missing case is reported.
    pub place: usize,
    pub grade: Option<Grade>,
    pub scrutinees: Box<[ExprId]>,
    pub clauses: Box<[Clause]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    /// One pattern for each scrutinee, flattened in prefix order.
    pub patterns: Arc<Patterns>,
    /// The [`crate::Anchor::Pattern`] index of the span that covers all its patterns.
    pub place: usize,
    /// The [`crate::Anchor::Pattern`] index of `patterns[0]`. The other nodes follow in order.
    pub first_pattern: usize,
    pub binders: Box<[BinderId]>,
    /// The types written on subpatterns, each with the subpattern's index in `patterns`.
    pub annotations: Vec<(usize, Type)>,
    pub body: ExprId,
}

/// An eliminator of the paper: `let [x]`, `let (x, y)`, `let ()`, or `case` on a sum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    pub grade: Option<Grade>,
    pub scrutinee: ExprId,
    pub arms: Arms,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arms {
    Boxed(BinderId, ExprId),
    Pair([BinderId; 2], ExprId),
    Unit(ExprId),
    Sum([(BinderId, ExprId); 2]),
}

impl Body {
    pub(crate) fn type_binder(&self, variable: TypeVariable) -> &TypeBinder {
        &self.type_binders[variable.0 as usize - self.signature.scheme.types.len()]
    }

    /// The name of each type variable.
    pub(crate) fn type_names(&self) -> Vec<SmolStr> {
        let bound = self.type_binders.iter().map(|binder| &binder.name);
        self.signature.scheme.type_names().chain(bound.cloned()).collect()
    }
}
