//! A Haskell definition with its names resolved. Operators, sections, lists, records, comprehensions and `do`
//! have become applications and matches, and each group of local definitions comes after those that it uses.

use std::ops::Range;

use graded_syntax::Span;
use graded_syntax::ast::Node;
use graded_syntax::haskell::ast::Literal;
use la_arena::{Arena, Idx};
use smallvec::{SmallVec, smallvec};
use smol_str::SmolStr;

use super::entities::{Con, Value};
use super::types::{Binder, Ty};

pub type ExprId = Idx<Node<Expr>>;
pub type PatternId = Idx<Node<Pattern>>;
pub type Patterns = SmallVec<[PatternId; 4]>;
/// A wildcard is a variable that is named `_`.
pub type VariableId = Idx<Node<SmolStr>>;

/// The name of the variable for the value of a `let` whose left side is a pattern.
pub const WHOLE: &str = "whole'";

#[derive(Debug, Default)]
pub struct Body {
    pub exprs: Arena<Node<Expr>>,
    pub patterns: Arena<Node<Pattern>>,
    pub variables: Arena<Node<SmolStr>>,
    /// The type variables that are written, indexed by [`Ty::Rigid`].
    pub rigids: Vec<Binder>,
    /// Where a local definition is named in a signature, a fixity or a later equation.
    pub namings: Vec<(Span, VariableId)>,
}

#[derive(Debug)]
pub enum Expr {
    /// Replaces what could not be lowered.
    Invalid,
    Hole(SmolStr),
    Local(VariableId),
    Global(Value),
    /// A number of any type that has one.
    Overloaded(Literal),
    Literal(Literal),
    Apply(ExprId, ExprId),
    /// `None` for `@_`.
    TypeApply(ExprId, Option<Ty>),
    /// The number of its parameters, which is not 0, and its equations.
    Function(usize, Vec<Clause>),
    Case(ExprId, Vec<Clause>),
    If([ExprId; 3]),
    Guarded(Box<RightSide>),
    Annotated(ExprId, Box<Signature>),
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub scheme: Ty,
    /// The rigid variables that stand for its first binders in the definition.
    pub variables: Vec<u32>,
}

#[derive(Debug)]
pub struct Clause {
    pub patterns: Patterns,
    pub right: RightSide,
}

#[derive(Debug)]
pub struct RightSide {
    pub steps: Vec<Step>,
    pub end: End,
    pub span: Span,
}

#[derive(Debug)]
pub enum End {
    Body(ExprId),
    /// The first whose guards hold.
    First(Vec<RightSide>),
}

#[derive(Debug)]
pub enum Step {
    /// If the pattern does not match, the next alternative is tried.
    Guard(PatternId, ExprId),
    /// `let %m p = t`, where `p` is no variable. The multiplicity comes with its span.
    Match(PatternId, ExprId, Option<(Ty, Span)>),
    Bind(Group),
}

/// One local definition, or several that use each other.
#[derive(Debug)]
pub struct Group {
    pub bindings: Vec<Binding>,
    pub is_recursive: bool,
    /// The variables from outside that it uses.
    pub captured: Vec<VariableId>,
}

#[derive(Debug)]
pub struct Binding {
    pub variable: VariableId,
    pub signature: Option<Signature>,
    pub multiplicity: Option<(Ty, Span)>,
    /// Whether it is written with parameters, so that the monomorphism restriction does not apply.
    pub has_parameters: bool,
    pub value: ExprId,
    /// The numbers of all the expressions in `value`.
    pub exprs: Range<u32>,
}

#[derive(Debug)]
pub enum Pattern {
    Variable(VariableId),
    Constructor(Con, Patterns),
    As(VariableId, PatternId),
    Lazy(PatternId),
    /// `(f -> p)`. A literal is the view `(== literal) -> True`, which keeps its value if that is an integer.
    View(ExprId, PatternId, Option<i64>),
    /// With the type variables that the annotation names for the first time.
    Annotated(PatternId, Ty, Vec<u32>),
}

impl Body {
    /// The variables that a pattern binds, from left to right.
    pub fn bound_by(&self, pattern: PatternId) -> SmallVec<[VariableId; 4]> {
        let (mut pending, mut found): (Patterns, _) = (smallvec![pattern], SmallVec::new());
        while let Some(next) = pending.pop() {
            match &self.patterns[next].kind {
                Pattern::Variable(own) => found.push(*own),
                Pattern::Constructor(_, fields) => pending.extend(fields.iter().rev().copied()),
                Pattern::As(own, inner) => {
                    found.push(*own);
                    pending.push(*inner);
                }
                Pattern::Lazy(inner)
                | Pattern::View(_, inner, _)
                | Pattern::Annotated(inner, ..) => pending.push(*inner),
            }
        }
        found
    }

    /// Whether some value of its type does not match it.
    pub fn can_fail(&self, pattern: PatternId) -> bool {
        match &self.patterns[pattern].kind {
            Pattern::Variable(_) | Pattern::Lazy(_) => false,
            Pattern::Constructor(con, fields) => {
                con.data.variants.len() > 1
                    || fields.iter().any(|own| graded_syntax::descend(|| self.can_fail(*own)))
            }
            Pattern::As(_, inner) | Pattern::View(_, inner, _) | Pattern::Annotated(inner, ..) => {
                graded_syntax::descend(|| self.can_fail(*inner))
            }
        }
    }
}
