//! Types, as every stage after parsing sees them.

use std::sync::Arc;

use bitflags::bitflags;
use graded_grades::Grade;
use graded_syntax::descend;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::{Features, GlobalName, Instances, Kind};

/// A rigid type variable: the scheme's come first, then those bound by `/\`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeVariable(pub u32);

/// A unification variable: a type that inference has yet to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Meta(pub(crate) u32);

/// How a variable may be used, or how a function uses its argument.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mode {
    Linear,
    Graded(Grade),
    /// Any number of times, but never inside a box. Only `CartesianBase` has this.
    Unrestricted,
}

impl Mode {
    pub fn grade(&self) -> Option<&Grade> {
        match self {
            Mode::Graded(grade) => Some(grade),
            Mode::Linear | Mode::Unrestricted => None,
        }
    }

    pub fn map(&self, change: impl FnOnce(&Grade) -> Grade) -> Mode {
        self.grade().map_or_else(|| self.clone(), |grade| Mode::Graded(change(grade)))
    }
}

/// `==` is syntactic, so `A [r + s]` differs from `A [s + r]`. The kernel's equality instead
/// compares the elements that the grades denote.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type(Arc<Node>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeKind {
    /// A built-in or a declared type. It carries its kind, so the kernel needs no table of
    /// declarations.
    Base(GlobalName, Kind),
    /// A type constructor applied to one argument: `Either a b` is
    /// `Applied(Applied(Either, a), b)`.
    Applied(Type, Type),
    Unit,
    Variable(TypeVariable),
    /// A de Bruijn index to an enclosing [`TypeKind::Forall`].
    Bound(u32),
    Meta(Meta),
    Function(Type, Mode, Type),
    Boxed(Type, Grade),
    Product(Type, Type),
    Sum(Type, Type),
    /// The name is only a hint for printing.
    Forall(SmolStr, Type),
}

bitflags! {
    /// What occurs in a type, so that a substitution can skip the parts it would not change.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Contents: u8 {
        const META = 1;
        const UNKNOWN_GRADE = 1 << 1;
        const TYPE_VARIABLE = 1 << 2;
        const GRADE_VARIABLE = 1 << 3;
    }
}

#[derive(Debug, Eq)]
struct Node {
    kind: TypeKind,
    contents: Contents,
    features: Features,
    /// One more than the largest free de Bruijn index, or 0 if there is none.
    loose: u32,
    /// The number of nodes as a tree, counting a shared node at each occurrence.
    size: u32,
}

/// Walks of a type no larger than this need neither a cache nor a check of the stack.
const SMALL: u32 = 32;

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.size == other.size && descend(|| self.kind == other.kind)
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if self.size > SMALL {
            let kind = std::mem::replace(&mut self.kind, TypeKind::Unit);
            descend(|| drop(kind));
        }
    }
}

impl TypeKind {
    pub fn children(&self) -> impl Iterator<Item = &Type> {
        let children = match self {
            TypeKind::Function(a, _, b)
            | TypeKind::Product(a, b)
            | TypeKind::Sum(a, b)
            | TypeKind::Applied(a, b) => [Some(a), Some(b)],
            TypeKind::Boxed(only, _) | TypeKind::Forall(_, only) => [Some(only), None],
            _ => [None, None],
        };
        children.into_iter().flatten()
    }

    /// The grade on this arrow or box.
    pub fn grade(&self) -> Option<&Grade> {
        match self {
            TypeKind::Function(_, mode, _) => mode.grade(),
            TypeKind::Boxed(_, grade) => Some(grade),
            _ => None,
        }
    }

    /// Whether the two have the same constructor, whatever their children and grades.
    pub(crate) fn matches(&self, other: &TypeKind) -> bool {
        use std::mem::discriminant;
        match (self, other) {
            (TypeKind::Function(_, a, _), TypeKind::Function(_, b, _)) => {
                discriminant(a) == discriminant(b)
            }
            (TypeKind::Base(a, _), TypeKind::Base(b, _)) => a == b,
            _ if self.children().next().is_some() => discriminant(self) == discriminant(other),
            _ => self == other,
        }
    }
}

impl From<TypeKind> for Type {
    fn from(kind: TypeKind) -> Type {
        let (mut contents, mut loose, mut size) = (Contents::empty(), 0, 1u32);
        let mut features = match &kind {
            TypeKind::Function(_, Mode::Linear, _) => Features::LINEAR_ARROW,
            TypeKind::Function(_, Mode::Graded(_), _) => Features::GRADED_ARROW,
            TypeKind::Function(_, Mode::Unrestricted, _) => Features::PLAIN_ARROW,
            TypeKind::Boxed(..) => Features::BOXES,
            TypeKind::Unit | TypeKind::Product(..) | TypeKind::Sum(..) | TypeKind::Applied(..) => {
                Features::DATA
            }
            TypeKind::Forall(..) => Features::FORALL,
            _ => Features::empty(),
        };
        if let Some(grade) = kind.grade() {
            contents.set(Contents::UNKNOWN_GRADE, grade.has_unknown());
            contents.set(Contents::GRADE_VARIABLE, grade.has_variable());
        }
        for Type(child) in kind.children() {
            contents |= child.contents;
            features |= child.features;
            loose = child.loose.max(loose);
            size = size.saturating_add(child.size);
        }
        match &kind {
            TypeKind::Variable(_) => contents |= Contents::TYPE_VARIABLE,
            TypeKind::Meta(_) => contents |= Contents::META,
            TypeKind::Bound(index) => loose = index + 1,
            TypeKind::Forall(..) => loose = loose.saturating_sub(1),
            _ => {}
        }
        Type(Arc::new(Node { kind, contents, features, loose, size }))
    }
}

thread_local! {
    static K: Type = TypeKind::Base(GlobalName::built_in("K"), Kind::Type).into();
    static UNIT: Type = TypeKind::Unit.into();
}

impl Type {
    /// The base type that every calculus has.
    pub fn k() -> Type {
        K.with(Type::clone)
    }

    pub fn unit() -> Type {
        UNIT.with(Type::clone)
    }

    pub fn function(from: Type, mode: Mode, to: Type) -> Type {
        TypeKind::Function(from, mode, to).into()
    }

    pub fn boxed(inner: Type, grade: Grade) -> Type {
        TypeKind::Boxed(inner, grade).into()
    }

    pub fn kind(&self) -> &TypeKind {
        &self.0.kind
    }

    /// The head of a type application and its arguments. Any other type is its own head.
    pub fn spine(&self) -> (&Type, Vec<Type>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let TypeKind::Applied(inner, last) = head.kind() {
            arguments.push(last.clone());
            head = inner;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// Whether it is one of these built-in types.
    pub(crate) fn is_one_of(&self, names: &[&str]) -> bool {
        matches!(self.kind(), TypeKind::Base(name, _) if names.iter().any(|own| name.is(own)))
    }

    pub fn size(&self) -> u32 {
        self.0.size
    }

    /// Whether a walk over it needs no check of the stack.
    pub(crate) fn is_small(&self) -> bool {
        self.size() <= SMALL
    }

    pub fn features(&self) -> Features {
        self.0.features
    }

    pub(crate) fn contains(&self, contents: Contents) -> bool {
        self.0.contents.intersects(contents)
    }

    /// Whether it is locally closed: it has no free de Bruijn index.
    pub(crate) fn is_closed(&self) -> bool {
        self.0.loose == 0
    }

    /// Pointer equality.
    pub(crate) fn is(&self, other: &Type) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The same constructor, over changed children and a changed grade.
    pub fn map(
        &self,
        mut child: impl FnMut(&Type) -> Type,
        grade: impl FnOnce(&Grade) -> Grade,
    ) -> Type {
        let mut child = |ty: &Type| descend(|| child(ty));
        Type::from(match self.kind() {
            TypeKind::Function(from, mode, to) => {
                TypeKind::Function(child(from), mode.map(grade), child(to))
            }
            TypeKind::Boxed(inner, own) => TypeKind::Boxed(child(inner), grade(own)),
            TypeKind::Product(left, right) => TypeKind::Product(child(left), child(right)),
            TypeKind::Sum(left, right) => TypeKind::Sum(child(left), child(right)),
            TypeKind::Applied(head, last) => TypeKind::Applied(child(head), child(last)),
            TypeKind::Forall(name, body) => TypeKind::Forall(name.clone(), child(body)),
            _ => return self.clone(),
        })
    }

    /// Replaces the variables of a signature by their instances.
    pub fn instantiate(&self, instances: &Instances) -> Type {
        match self.kind() {
            _ if !self.contains(Contents::TYPE_VARIABLE | Contents::GRADE_VARIABLE) => self.clone(),
            TypeKind::Variable(variable) => instances.types[variable.0 as usize].clone(),
            _ => self.map(|ty| ty.instantiate(instances), |g| g.instantiate(&instances.grades)),
        }
    }

    /// Substitutes `argument`, which must be locally closed, for the bound variable. `self` is the
    /// body of a [`TypeKind::Forall`].
    pub fn open(&self, argument: &Type) -> Type {
        self.open_under(0, argument)
    }

    fn open_under(&self, depth: u32, argument: &Type) -> Type {
        match self.kind() {
            _ if self.0.loose <= depth => self.clone(),
            TypeKind::Bound(_) => argument.clone(),
            TypeKind::Forall(..) => self.map(|ty| ty.open_under(depth + 1, argument), Grade::clone),
            _ => self.map(|ty| ty.open_under(depth, argument), Grade::clone),
        }
    }

    /// Quantifies this type over `variable`.
    pub fn generalise(&self, name: SmolStr, variable: TypeVariable) -> Type {
        TypeKind::Forall(name, self.close_under(0, variable)).into()
    }

    fn close_under(&self, depth: u32, variable: TypeVariable) -> Type {
        match self.kind() {
            _ if !self.contains(Contents::TYPE_VARIABLE) => self.clone(),
            TypeKind::Variable(own) if *own == variable => TypeKind::Bound(depth).into(),
            TypeKind::Forall(..) => self.map(|t| t.close_under(depth + 1, variable), Grade::clone),
            _ => self.map(|ty| ty.close_under(depth, variable), Grade::clone),
        }
    }
}

/// Memoises a transformation of types by node address. Types are DAGs, which a plain recursive walk
/// could expand exponentially. Small types are not cached.
#[derive(Default)]
pub struct TypeCache {
    /// The key is kept alive beside its result, so its address cannot be reused.
    results: FxHashMap<*const Node, (Type, Type)>,
}

impl TypeCache {
    pub fn get(&self, ty: &Type) -> Option<Type> {
        let entry = (!ty.is_small()).then(|| self.results.get(&Arc::as_ptr(&ty.0)))??;
        Some(entry.1.clone())
    }

    /// Records `result` for `ty`, and returns it.
    pub fn keep(&mut self, ty: &Type, result: Type) -> Type {
        if !ty.is_small() {
            self.results.insert(Arc::as_ptr(&ty.0), (ty.clone(), result.clone()));
        }
        result
    }
}
