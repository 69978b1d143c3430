//! The tree of one Haskell item. A pattern is parsed as the expression that it looks like, and operators stay
//! in a flat list until their fixities are known.

use la_arena::{Arena, Idx};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::lexer::unqualified;
use crate::Span;
use crate::ast::Node;
pub use crate::ast::{Associativity, Fixity};

pub type ExprId = Idx<Node<Expr>>;
pub type TypeId = Idx<Node<Type>>;

#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub declarations: Vec<Declaration>,
    pub exprs: Arena<Node<Expr>>,
    pub types: Arena<Node<Type>>,
    pub(super) chains: Vec<Chain>,
}

/// A type with several operators in a row.
#[derive(Clone, Debug)]
pub(super) struct Chain {
    pub(super) whole: TypeId,
    pub(super) first: TypeId,
    pub(super) rest: Vec<(Name, TypeId)>,
}

/// With its qualifier, and without backticks or parentheses.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: SmolStr,
    pub span: Span,
}

impl Name {
    pub fn bare(&self) -> &str {
        unqualified(&self.text)
    }

    pub fn qualifier(&self) -> Option<&str> {
        self.parts().0
    }

    /// The qualifier, and the bare name.
    pub fn parts(&self) -> (Option<&str>, &str) {
        let (whole, bare) = (self.text.as_str(), self.bare());
        ((whole.len() - bare.len()).checked_sub(1).map(|dot| &whole[..dot]), bare)
    }

    pub fn is_a_constructor(&self) -> bool {
        self.bare()
            .starts_with(|first: char| first.is_uppercase() || matches!(first, ':' | '(' | '['))
    }
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Module(Name, Option<Vec<Listed>>),
    Import(Box<Import>),
    Signature(Vec<Name>, TypeId),
    Fixity(Fixity, Vec<Name>),
    Equation(Equation),
    Data(Box<Data>),
    /// The name with its parameters, and what they stand for.
    Synonym(TypeId, TypeId),
    /// The head, with its context, and the body.
    Class(TypeId, Vec<Declaration>),
    Instance(TypeId, Vec<Declaration>),
    /// `deriving instance C T`
    Derived(TypeId),
    /// `foreign import prim "operation" name :: T`, which only the library may have.
    Primitive(SmolStr, Name, TypeId),
}

#[derive(Clone, Debug)]
pub struct Import {
    pub module: Name,
    pub is_qualified: bool,
    pub alias: Option<Name>,
    pub is_hiding: bool,
    pub list: Option<Vec<Listed>>,
}

/// An entry of an import or export list.
#[derive(Clone, Debug)]
pub enum Listed {
    Value(Name),
    /// A type or a class, with these of its constructors, fields or methods. `None` stands for `(..)`.
    Type(Name, Option<Vec<Name>>),
    Module(Name),
}

#[derive(Clone, Debug)]
pub struct Data {
    pub is_newtype: bool,
    pub head: TypeId,
    pub kind: Option<TypeId>,
    pub constructors: Vec<Constructor>,
    /// Each with whether a strategy other than `stock` or `newtype` was asked for.
    pub deriving: Vec<(TypeId, bool)>,
}

#[derive(Clone, Debug)]
pub enum Constructor {
    /// `C a b`, `a :+ b` or `C { x :: a }`, each parsed as a type.
    Listed(TypeId),
    Signed(Vec<Name>, TypeId),
}

/// `%1 p = t`, or `f x y | g = t where …`.
#[derive(Clone, Debug)]
pub struct Equation {
    pub multiplicity: Option<TypeId>,
    pub left: ExprId,
    pub right: RightSide,
}

#[derive(Clone, Debug)]
pub struct RightSide {
    /// A plain `= t` is one of these with no guard.
    pub guarded: SmallVec<[(Vec<Statement>, ExprId); 1]>,
    pub locals: Vec<Declaration>,
}

/// A step of a `do`, a comprehension or a guard.
#[derive(Clone, Debug)]
pub enum Statement {
    Bind(ExprId, ExprId),
    Let(Vec<Declaration>),
    Plain(ExprId),
}

#[derive(Clone, Debug)]
pub enum Piece {
    Operand(ExprId),
    /// It is a negation if no operand comes before it, and otherwise a missing operand makes a section.
    Operator(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Integer(i64),
    Decimal(f64),
    Character(char),
    Text(SmolStr),
}

#[derive(Clone, Debug)]
pub enum Expr {
    Name(Name),
    Wildcard,
    /// As it is written.
    Literal(SmolStr),
    Apply(ExprId, ExprId),
    TypeApply(ExprId, TypeId),
    Infix(Vec<Piece>),
    /// With one part this is just parentheses. A missing part makes a section.
    Tuple(SmallVec<[Option<ExprId>; 2]>),
    List(Vec<ExprId>),
    /// `[from, next .. to]`
    Range {
        from: ExprId,
        next: Option<ExprId>,
        to: Option<ExprId>,
    },
    Comprehension(ExprId, Vec<Statement>),
    Lambda(Vec<ExprId>, ExprId),
    /// With no scrutinee, this is `\case`.
    Case(Option<ExprId>, Vec<(ExprId, RightSide)>),
    Let(Vec<Declaration>, ExprId),
    If([ExprId; 3]),
    MultiWayIf(Vec<(Vec<Statement>, ExprId)>),
    /// The name is `do` or `M.do`.
    Do(Name, Vec<Statement>),
    Annotated(ExprId, TypeId),
    /// A construction, a pattern or an update. A field with no value is a pun, and the flag is for `..`.
    Record(ExprId, Vec<(Name, Option<ExprId>)>, bool),
    As(Name, ExprId),
    Lazy(ExprId),
    Strict(ExprId),
    /// `(f -> p)`
    View(ExprId, ExprId),
}

#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Name,
    pub kind: Option<TypeId>,
    /// Whether it is in braces, so that `@` passes over it.
    pub is_inferred: bool,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub multiplicity: Option<TypeId>,
    pub ty: TypeId,
}

#[derive(Clone, Debug)]
pub enum Type {
    /// A variable, a type, a class or a promoted constructor.
    Name(Name),
    /// `'C`
    Promoted(Name),
    Wildcard,
    Literal(SmolStr),
    Apply(TypeId, TypeId),
    Function(TypeId, Arrow, TypeId),
    /// With one part this is just parentheses.
    Tuple(SmallVec<[TypeId; 4]>),
    List(TypeId),
    Forall(Vec<Binder>, TypeId),
    /// `context => T`
    Qualified(TypeId, TypeId),
    Kinded(TypeId, TypeId),
    Record(Vec<Field>),
    /// `!T`, which only a field may be.
    Strict(TypeId),
}

#[derive(Clone, Copy, Debug)]
pub struct Arrow {
    pub multiplicity: Multiplicity,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Multiplicity {
    Unwritten,
    /// `⊸`
    Linear,
    Written(TypeId),
}

impl Tree {
    pub(super) fn type_operation(&mut self, left: TypeId, name: &Name, right: TypeId) -> TypeId {
        let start = self.types[left].span;
        let operator = self.types.alloc(Node { span: name.span, kind: Type::Name(name.clone()) });
        let half =
            self.types.alloc(Node { span: start.to(name.span), kind: Type::Apply(operator, left) });
        self.types
            .alloc(Node { span: start.to(self.types[right].span), kind: Type::Apply(half, right) })
    }

    pub fn group_type_operators(&mut self, fixity: impl Fn(&Name) -> Fixity) {
        for Chain { whole, first, rest } in std::mem::take(&mut self.chains) {
            let (mut waiting, mut last) = (Vec::<(TypeId, &Name)>::new(), first);
            for (name, right) in &rest {
                let own = fixity(name);
                let least = own.precedence + u8::from(own.associativity == Associativity::Right);
                while let Some((left, earlier)) =
                    waiting.pop_if(|(_, own)| fixity(own).precedence >= least)
                {
                    last = self.type_operation(left, earlier, last);
                }
                waiting.push((std::mem::replace(&mut last, *right), name));
            }
            let grouped = waiting
                .into_iter()
                .rfold(last, |right, (left, name)| self.type_operation(left, name, right));
            self.types[whole] = self.types[grouped].clone();
        }
    }

    /// The head of a type and its arguments, past any parentheses.
    pub fn type_spine(&self, mut ty: TypeId) -> (TypeId, SmallVec<[TypeId; 4]>) {
        let mut arguments = SmallVec::new();
        loop {
            match &self.types[ty].kind {
                Type::Apply(head, last) => {
                    arguments.push(*last);
                    ty = *head;
                }
                Type::Tuple(parts) if parts.len() == 1 => ty = parts[0],
                _ => break,
            }
        }
        arguments.reverse();
        (ty, arguments)
    }

    /// The head of an application and its arguments. Parentheses end it.
    pub fn spine(&self, mut expr: ExprId) -> (ExprId, SmallVec<[ExprId; 4]>) {
        let mut arguments = SmallVec::new();
        while let Expr::Apply(head, last) = self.exprs[expr].kind {
            arguments.push(last);
            expr = head;
        }
        arguments.reverse();
        (expr, arguments)
    }
}
