//! The body of a definition with its names resolved. It holds no source positions, so it compares
//! equal after an edit that only moves it, and need not be checked again.

pub(crate) mod source_map;

use crate::types::derived::Derived;
use std::sync::Arc;

use graded_grades::{Grade, Ring, Variable};
use graded_syntax::ast::{Shape, Side};
use la_arena::{Arena, Idx};
use smol_str::SmolStr;

use crate::core::{Name, Variables};
use crate::types::data::{Constructor, DataType, Patterns};
use crate::types::primitive::{Constant, Primitive};
use crate::{Instances, Kind, Language, Signature, Type, TypeParameter};

pub type ExprId = Idx<Expr>;
pub type BinderId = Idx<Binder>;

/// An index into [`Body::type_binders`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TypeBinderId(pub(crate) usize);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Body {
    pub language: Language,
    pub signature: Arc<Signature>,
    pub exprs: Arena<Expr>,
    /// Every term variable. The assumptions of a judgement's context come first.
    pub binders: Arena<Binder>,
    /// The variables that `/\` or a pattern names. In a written type, the nth is the nth type variable or
    /// the nth grade variable after the scheme's, by its kind.
    pub type_binders: Vec<TypeBinder>,
    /// The data types that inference may need to look into, if there is any need.
    pub data_types: Vec<Arc<DataType>>,
    /// Each variable of the `p` in an `x@p` whose `x` is used, with the name `x`.
    pub parts: Vec<(BinderId, SmolStr)>,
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
    /// [`Kind::Unknown`] for the variable of an `unpack` that nothing mentions.
    pub kind: Kind,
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
    TypeLambda(TypeBinderId, ExprId),
    /// `pack <A, t> as B`, with the types `[A, B]`.
    Pack(ExprId, Box<[Type; 2]>),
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
    Derive(Box<Derived>, Box<[ExprId]>),
    Clauses(Box<Clauses>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Annotation {
    pub ty: Type,
    pub grade: Option<Grade>,
}

/// How a general match was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    If,
    Case,
    /// Equations, a lambda or a `let`.
    Other,
}

/// A general match: equations, an `if`, or a `let` or `case` that is not a [`Match`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clauses {
    pub keyword: Keyword,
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
    /// The names given to the variables of a head, as in `C {a} x`: its index in `patterns`, and a binder for
    /// each of its first variables.
    pub named: Vec<(usize, Vec<TypeBinderId>)>,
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
    /// The type binders, as the variables that written types refer to.
    pub(crate) fn variables(&self) -> Variables {
        let ty =
            |own: &TypeBinder| TypeParameter { name: own.name.clone(), kind: own.kind.clone() };
        let grade = |own: &TypeBinder| Variable {
            name: own.name.clone(),
            ring: own.kind.ring().cloned().unwrap_or_else(Ring::nat),
        };
        Variables {
            types: self.type_binders.iter().map(ty).collect(),
            grades: self.type_binders.iter().map(grade).collect(),
        }
    }
}
