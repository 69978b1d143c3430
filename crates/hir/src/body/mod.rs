//! The body of a definition with its names resolved. It holds no positions, so that an edit
//! elsewhere leaves it equal.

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
    /// Those of the signature's context come first.
    pub binders: Arena<Binder>,
    /// The variables bound by `/\`, which are numbered after the scheme's.
    pub type_binders: Vec<TypeBinder>,
    pub root: ExprId,
    /// The right side of an equation, whose left is `root`.
    pub equals: Option<ExprId>,
    /// False if a part was left out for an error, here or in a signature that it uses.
    pub is_whole: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binder {
    pub name: Name,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeBinder {
    pub name: SmolStr,
    /// Whether an annotation names it.
    pub is_mentioned: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// Stands for a part with an error, and has any type.
    Invalid,
    /// With the variables that it could use.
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
    /// With all its fields.
    Construct(Constructor, Box<[ExprId]>),
    Operate(Primitive, Box<[ExprId]>),
    Clauses(Box<Clauses>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Annotation {
    pub ty: Type,
    pub grade: Option<Grade>,
}

/// Equations, an `if`, or a `let` or a `case` with patterns of any form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clauses {
    pub is_if: bool,
    /// Where a missing case is reported, for [`crate::Anchor::Pattern`].
    pub place: usize,
    pub grade: Option<Grade>,
    pub scrutinees: Box<[ExprId]>,
    pub clauses: Box<[Clause]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    /// One for each scrutinee.
    pub patterns: Arc<Patterns>,
    /// Where all its patterns stand, for [`crate::Anchor::Pattern`].
    pub place: usize,
    /// The number of the first node, for [`crate::Anchor::Pattern`].
    pub first_pattern: usize,
    pub binders: Box<[BinderId]>,
    /// Each with the place of its node.
    pub annotations: Vec<(usize, Type)>,
    pub body: ExprId,
}

/// One of the calculus's own eliminators.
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
