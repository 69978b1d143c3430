//! The tree of one item. Nodes live in arenas, so that no depth of nesting overflows a drop.

use std::ops::Index;

use la_arena::{Arena, Idx};
use smol_str::SmolStr;

use crate::Span;
pub use crate::operator::{Associativity, Comparison, Fixity, GradeOperator, Operator};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node<T> {
    pub kind: T,
    pub span: Span,
}

pub type Id<T> = Idx<Node<T>>;
pub type TermId = Idx<Node<Term>>;
pub type PatternId = Idx<Node<Pattern>>;
pub type TypeId = Idx<Node<Type>>;
pub type GradeId = Idx<Node<Grade>>;
pub type RingId = Idx<Node<Ring>>;
/// The text of a name or a literal.
pub type WordId = Idx<Node<SmolStr>>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    pub item: Item,
    pub nodes: Nodes,
}

impl Tree {
    /// Whether the two differ only in their spans, as after a change to whitespace or comments.
    pub fn is_same_but_for_spans(&self, other: &Tree) -> bool {
        self.item == other.item && self.nodes.has_same_nodes(&other.nodes)
    }

    /// How many parameters stand left of the `=`, if this is a body.
    pub fn parameter_count(&self) -> Option<usize> {
        let (Item::Body { term, .. }, nodes) = (&self.item, &self.nodes) else { return None };
        if let Term::Equations(equations) = &nodes[*term] {
            return Some(equations[0].parameters.len());
        }
        // `f x = t` is stored as a lambda. Unlike a written `\x -> t`, its span starts at its
        // parameter.
        let body = |term: &TermId| match nodes[*term] {
            Term::Lambda(own, body) if nodes.span(own).start == nodes.span(*term).start => {
                Some(body)
            }
            _ => None,
        };
        Some(std::iter::successors(Some(*term), body).count() - 1)
    }

    /// Makes a body print with at most this many parameters left of its `=`.
    pub fn limit_parameters(&mut self, most: usize) {
        let Item::Body { name, term } = &mut self.item else { return };
        let (mut parameters, mut body) = (Vec::new(), *term);
        while let Term::Lambda(parameter, inner) = self.nodes[body]
            && !matches!(self.nodes[parameter], Pattern::Annotated(..))
        {
            if parameters.len() == most {
                let equation = Equation { name: *name, parameters, body };
                *term = self.nodes.add(Term::Equations([equation].into()));
                return;
            }
            parameters.push(parameter);
            body = inner;
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    Calculus(WordId),
    Extension(WordId),
    Semiring(RingId),
    /// Declares a semiring, and selects it.
    NewSemiring(WordId, Box<SemiringBody>),
    Import(Box<Import>),
    /// `infixl 6 <+>`. An operator's name has its parentheses, as in `(<+>)`.
    Fixity(Fixity, Box<[WordId]>),
    /// Granule's `module M hiding (…) where`.
    Module {
        hidden: Box<[WordId]>,
    },
    Type(WordId),
    /// `type Name a = A`
    Synonym(WordId, Box<[Parameter]>, TypeId),
    Data(Box<Data>),
    Assume(Declaration),
    Signature(Declaration),
    /// Parameters left of the `=` are lambdas in `term`.
    Body {
        name: WordId,
        term: TermId,
    },
    Judgement {
        declaration: Declaration,
        context: Box<[Assumption]>,
        term: TermId,
        /// The right side, if this is an equation.
        equals: Option<TermId>,
    },
}

/// `import qualified A.B as C (x, T(..))`
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Import {
    /// The parts of the module's name.
    pub path: Vec<WordId>,
    pub is_qualified: bool,
    pub alias: Option<WordId>,
    /// Whether `list` has the names to leave out.
    pub is_hiding: bool,
    pub list: Option<Vec<Listed>>,
}

/// One entry in the list of an import.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Listed {
    Name(WordId),
    /// `T(..)`
    WithAllConstructors(WordId),
    /// `T(A, B)`
    WithConstructors(WordId, Vec<WordId>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Data {
    pub name: WordId,
    pub parameters: Vec<Parameter>,
    pub constructors: Vec<Variant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub name: WordId,
    pub kind: Option<RingId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Variant {
    /// With the types of its fields.
    Listed(WordId, Vec<TypeId>),
    /// `C { x : A }`
    Record(WordId, Vec<(WordId, TypeId)>),
    /// In the style of a GADT: `C : A -o T`.
    Signed(Declaration),
}

impl Variant {
    pub fn name(&self) -> WordId {
        match self {
            Variant::Listed(name, _)
            | Variant::Record(name, _)
            | Variant::Signed(Declaration { name, .. }) => *name,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub name: WordId,
    pub scheme: Option<Box<Scheme>>,
    pub ty: TypeId,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scheme {
    pub binders: Vec<Binders>,
    pub predicates: Vec<Predicate>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Predicate {
    Compare(Claim),
    /// `(m > 0) => (n > 0)`
    Implies(Claim, Claim),
    Pushable(GradeId),
    /// `Dropable a` and the like.
    Named(WordId, TypeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Claim {
    pub left: GradeId,
    pub comparison: Comparison,
    pub right: GradeId,
}

impl Predicate {
    /// The grades in it, in pairs that are compared.
    pub fn sides(self) -> impl Iterator<Item = [GradeId; 2]> {
        let pair = |own: Claim| Some([own.left, own.right]);
        let pairs = match self {
            Predicate::Compare(only) => [pair(only), None],
            Predicate::Implies(given, then) => [pair(given), pair(then)],
            Predicate::Pushable(grade) => [Some([grade; 2]), None],
            Predicate::Named(..) => [None; 2],
        };
        pairs.into_iter().flatten()
    }
}

/// `a b : Type`. The sorts `Type` and `Grade` are parsed as [`Ring::Named`], and so is an omitted
/// sort, with the name `_`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binders {
    pub names: Vec<WordId>,
    pub sort: RingId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub name: WordId,
    pub annotation: Annotation,
}

/// The `A %r` of `x : A %r`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Annotation {
    pub ty: TypeId,
    pub grade: Option<GradeId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SemiringBody {
    /// The order is given by chains of `<=`.
    Tables {
        elements: Vec<WordId>,
        sums: Vec<Vec<WordId>>,
        products: Vec<Vec<WordId>>,
        order: Vec<Vec<WordId>>,
        /// The elements at which several fields may be matched, if not all.
        pushable: Option<Vec<WordId>>,
    },
    /// Chains of `<`, from the public to the secret.
    Levels(Vec<Vec<WordId>>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ring {
    Named(WordId),
    /// `Smash(R, S)`
    Applied(WordId, [RingId; 2]),
    /// `Powerset {A, B}`
    Sets(WordId, Box<[WordId]>),
    /// Granule's `Ext Nat`, `Set T` and the like.
    Given(WordId, RingId),
    Product(RingId, RingId),
    /// The sort of a type that takes arguments.
    Arrow(RingId, RingId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// A built-in or a declared type.
    Named(WordId),
    /// Granule's `()`.
    Unit,
    Applied(TypeId, TypeId),
    Variable(WordId),
    Function {
        from: TypeId,
        arrow: Arrow,
        to: TypeId,
    },
    Boxed(TypeId, GradeId),
    /// `A <e>`, or `A <>`.
    Action(TypeId, Option<TypeId>),
    /// `& p A`, or `*A` with no permission.
    Borrowed(Option<GradeId>, TypeId),
    Product(TypeId, TypeId),
    Sum(TypeId, TypeId),
    Quantified(Quantifier, Parameter, TypeId),
    /// A grade as the argument of a type. An index that also reads as a type, such as `n` or `m + n`, is
    /// parsed as one.
    Index(GradeId),
    Operation(GradeOperator, TypeId, TypeId),
    /// `(x : A)` left of an arrow.
    Labelled(WordId, TypeId),
    /// One arm of `case subject of { pattern -> result; … }`. `rest` is the next arm.
    Case {
        subject: TypeId,
        pattern: TypeId,
        result: TypeId,
        rest: Option<TypeId>,
    },
}

/// The names of the pair and the sum, as in `push @(,)`.
pub const PAIR: &str = "(,)";
pub const SUM: &str = "(+)";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
}

impl Quantifier {
    pub fn keyword(self) -> &'static str {
        match self {
            Quantifier::Forall => "forall",
            Quantifier::Exists => "exists",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrow {
    Linear,
    Graded(GradeId),
    Bare,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Grade {
    Numeral(WordId),
    Variable(WordId),
    /// `Many`, `Hi`, `Inf` and the like.
    Named(WordId),
    /// `1/2` or `0.5`
    Fraction(WordId),
    Set(Box<[WordId]>),
    Range(GradeId, GradeId),
    Operation(GradeOperator, GradeId, GradeId),
    Pair(GradeId, GradeId),
    /// `r : R`
    Sorted(GradeId, RingId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Name(WordId),
    /// `?name`, with its question mark.
    Hole(WordId),
    /// `name @{…}`
    Instantiate(WordId, Box<[Instance]>),
    Constructor(WordId),
    Literal(Literal),
    Binary(Operator, TermId, TermId),
    Negate(TermId),
    If([TermId; 3]),
    Lambda(PatternId, TermId),
    /// The equations of a function that has more than one: the root of a body, or the value of a [`Local`].
    Equations(Box<[Equation]>),
    Apply(TermId, TermId),
    TypeLambda(Parameter, TermId),
    /// `pack <A, t> as exists a. B`
    Pack(TypeId, TermId, TypeId),
    /// `[]`, `[t,]` or `[t, u]`
    List(Box<[TermId]>),
    TypeApply(TermId, TypeId),
    Promote(TermId, Option<GradeId>),
    Let {
        grade: Option<GradeId>,
        pattern: PatternId,
        scrutinee: TermId,
        body: TermId,
    },
    /// `let pattern <- action in body`
    Bind {
        pattern: PatternId,
        action: TermId,
        body: TermId,
    },
    /// `try action as pattern in body catch handler`
    Try {
        action: TermId,
        pattern: PatternId,
        body: TermId,
        handler: TermId,
    },
    Case {
        grade: Option<GradeId>,
        scrutinee: TermId,
        arms: Box<[Arm]>,
    },
    Unit,
    Pair(TermId, TermId),
    Inject(Side, TermId),
    Push(Shape, TermId),
    Annotated(TermId, TypeId),
    /// Operators in a row, whose fixities may be declared elsewhere.
    Operations(TermId, Box<[(WordId, TermId)]>),
    /// `C { x = t }`, or the update `r { x = t }`.
    Record(TermId, Box<[(WordId, TermId)]>),
    /// Local functions that may call each other. See [`crate::sugar::lifting`].
    Recursive(Box<[Local]>, TermId),
    /// It parses, but has no meaning.
    Refused(Refusal),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Local {
    pub pattern: PatternId,
    /// The name in its signature, and the type.
    pub signature: Option<(WordId, TypeId)>,
    pub value: TermId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    GuardsMayFail,
    TooManyGuards,
    LoneSignature,
    DefinedTwice,
    RecursiveValue,
}

/// A number, a character or a string, as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal {
    pub word: WordId,
    pub is_negative: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// A name, or `_`.
    Variable(WordId),
    Boxed(PatternId),
    Pair(PatternId, PatternId),
    Unit,
    Inject(Side, PatternId),
    /// `C {a} p q`: a constructor, names for the variables of its scheme, and its fields.
    Construct(WordId, Box<[WordId]>, Box<[PatternId]>),
    /// `C { x = p }`
    Record(WordId, Box<[(WordId, PatternId)]>),
    /// `pack <a, p>`
    Packed(WordId, PatternId),
    /// `x@p`
    As(WordId, PatternId),
    List(Box<[PatternId]>),
    Literal(Literal),
    Annotated(PatternId, Annotation),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equation {
    pub name: WordId,
    pub parameters: Vec<PatternId>,
    pub body: TermId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arm {
    pub pattern: PatternId,
    pub body: TermId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instance {
    Type(TypeId),
    Grade(GradeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub fn keyword(self) -> &'static str {
        self.pick("inj1", "inj2")
    }

    pub fn pick<T>(self, left: T, right: T) -> T {
        match self {
            Side::Left => left,
            Side::Right => right,
        }
    }
}

/// What a box is pushed into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Pair,
    Sum,
    Unit,
}

impl Shape {
    pub fn keyword(self) -> &'static str {
        match self {
            Shape::Pair => "pushPair",
            Shape::Sum => "pushSum",
            Shape::Unit => "pushUnit",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Nodes {
    terms: Arena<Node<Term>>,
    patterns: Arena<Node<Pattern>>,
    types: Arena<Node<Type>>,
    grades: Arena<Node<Grade>>,
    rings: Arena<Node<Ring>>,
    words: Arena<Node<SmolStr>>,
    sugar: Sugar,
}

/// How far a tree is from the text that it was parsed from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sugar {
    #[default]
    None,
    /// Printing it would not give the notation back.
    Removed,
    /// Some clauses stand in it several times, and some of those cannot be reached.
    Copied,
}

/// A kind of node, which has an arena in [`Nodes`].
pub trait Stored: Sized + 'static {
    fn arena(nodes: &Nodes) -> &Arena<Node<Self>>;
    fn arena_mut(nodes: &mut Nodes) -> &mut Arena<Node<Self>>;
}

macro_rules! stored {
    ($($kind:ty => $field:ident),*) => {
        $(impl Stored for $kind {
            fn arena(nodes: &Nodes) -> &Arena<Node<Self>> {
                &nodes.$field
            }
            fn arena_mut(nodes: &mut Nodes) -> &mut Arena<Node<Self>> {
                &mut nodes.$field
            }
        })*

        impl Nodes {
            fn has_same_nodes(&self, other: &Nodes) -> bool {
                $(self.$field.values().map(|own| &own.kind).eq(other.$field.values().map(|own| &own.kind)))&&*
            }
        }
    };
}

stored!(Term => terms, Pattern => patterns, Type => types, Grade => grades, Ring => rings, SmolStr => words);

/// The most tokens that room is made for at the start. Growing an arena copies it.
const MAX_RESERVED: usize = 256;

impl Nodes {
    pub fn for_signature(tokens: usize) -> Nodes {
        let room = tokens.min(MAX_RESERVED) * 2 / 3;
        Nodes {
            types: Arena::with_capacity(room),
            words: Arena::with_capacity(room),
            ..Nodes::default()
        }
    }

    pub fn for_body(tokens: usize) -> Nodes {
        let room = tokens.min(MAX_RESERVED) * 2 / 3;
        Nodes {
            terms: Arena::with_capacity(room),
            patterns: Arena::with_capacity(room / 2),
            words: Arena::with_capacity(room),
            ..Nodes::default()
        }
    }

    #[inline]
    pub(crate) fn add_at<T: Stored>(&mut self, kind: T, span: Span) -> Idx<Node<T>> {
        T::arena_mut(self).alloc(Node { kind, span })
    }

    pub(crate) fn replace<T: Stored>(&mut self, id: Id<T>, kind: T) {
        T::arena_mut(self)[id].kind = kind;
    }

    pub(crate) fn note(&mut self, sugar: Sugar) {
        self.sugar = self.sugar.max(sugar);
    }

    pub fn sugar(&self) -> Sugar {
        self.sugar
    }

    /// Adds a node that comes from no text.
    pub fn add<T: Stored>(&mut self, kind: T) -> Idx<Node<T>> {
        self.add_at(kind, Span::default())
    }

    pub fn span<T: Stored>(&self, id: Idx<Node<T>>) -> Span {
        T::arena(self)[id].span
    }

    /// Every node of one kind. This may include unreachable nodes that backtracking left behind.
    pub fn all<T: Stored>(&self) -> impl Iterator<Item = (Idx<Node<T>>, &Node<T>)> {
        T::arena(self).iter()
    }

    /// The number of arguments of a type of this sort: 1 for `Type -> Type`. `None` unless the sort
    /// has the form `Type -> … -> Type`.
    pub fn arity(&self, mut sort: RingId) -> Option<u8> {
        let is_type =
            |sort: RingId| matches!(self[sort], Ring::Named(word) if self[word] == "Type");
        let mut arity = 0u8;
        while let Ring::Arrow(from, to) = self[sort] {
            (sort, arity) = (to, arity.checked_add(1).filter(|_| is_type(from))?);
        }
        is_type(sort).then_some(arity)
    }

    /// The head of a type and its arguments, of which there may be none.
    pub fn spine(&self, mut ty: TypeId) -> (TypeId, Vec<TypeId>) {
        let mut arguments = Vec::new();
        while let Type::Applied(head, last) = self[ty] {
            arguments.push(last);
            ty = head;
        }
        arguments.reverse();
        (ty, arguments)
    }

    /// The pattern and the result of each arm of a type-level `case`.
    pub fn type_arms(&self, case: TypeId) -> impl Iterator<Item = [TypeId; 2]> {
        let mut next = Some(case);
        std::iter::from_fn(move || {
            let Type::Case { pattern, result, rest, .. } = self[next?] else { return None };
            next = rest;
            Some([pattern, result])
        })
    }

    /// Whether a grade is a set that is an effect or the argument of a type, and so is on no box.
    pub fn is_set_argument(&self, grade: GradeId) -> bool {
        matches!(self[grade], Grade::Sorted(inner, _) if matches!(self[inner], Grade::Set(_)))
            && self.types.values().any(|own| own.kind == Type::Index(grade))
    }

    /// The words that stand within a span.
    pub fn words_in(&self, span: Span) -> impl Iterator<Item = WordId> {
        self.words
            .iter()
            .filter(move |(_, own)| span.start <= own.span.start && own.span.end <= span.end)
            .map(|(word, _)| word)
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    /// Extends a node's span over its parentheses. Otherwise a parent that joins the spans of its
    /// children, like the lambda of `f x = (g x)`, would end inside them.
    pub(crate) fn widen<T: Stored>(&mut self, id: Idx<Node<T>>, span: Span) -> Idx<Node<T>> {
        T::arena_mut(self)[id].span = span;
        id
    }
}

impl<T: Stored> Index<Idx<Node<T>>> for Nodes {
    type Output = T;

    fn index(&self, id: Idx<Node<T>>) -> &T {
        &T::arena(self)[id].kind
    }
}
