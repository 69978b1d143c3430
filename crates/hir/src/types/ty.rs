//! Types, as every stage after parsing sees them.

use std::sync::Arc;

use bitflags::bitflags;
use graded_grades::{Compound, Grade, Ring, VariableId};
use graded_syntax::ast::Quantifier;
use graded_syntax::descend;
use rustc_hash::FxHashMap;

use crate::{Features, GlobalName, Instances, Kind, TypeParameter};

/// A rigid type variable: the scheme's come first, then those that the body binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeVariable(pub u32);

/// A variable that a body binds: with `/\`, or by matching an existential.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rigid {
    Type(TypeVariable),
    Grade(VariableId),
}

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
    /// A de Bruijn index to an enclosing [`TypeKind::Quantified`].
    Bound(u32),
    Meta(Meta),
    Function(Type, Mode, Type),
    Boxed(Type, Grade),
    Product(Type, Type),
    Sum(Type, Type),
    /// The variable's name is only a hint for printing. If its kind is `Nat`, it occurs in grades, as
    /// [`Compound::Bound`].
    Quantified(Quantifier, Arc<TypeParameter>, Type),
    /// A grade as the argument of a type. A natural number always states its sort.
    Index(Grade),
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
            TypeKind::Boxed(only, _) | TypeKind::Quantified(_, _, only) => [Some(only), None],
            _ => [None, None],
        };
        children.into_iter().flatten()
    }

    /// The grade on this arrow or box, or the one that this index is.
    pub fn grade(&self) -> Option<&Grade> {
        match self {
            TypeKind::Function(_, mode, _) => mode.grade(),
            TypeKind::Boxed(_, grade) | TypeKind::Index(grade) => Some(grade),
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
            (TypeKind::Index(_), TypeKind::Index(_)) => true,
            (TypeKind::Quantified(a, x, _), TypeKind::Quantified(b, y, _)) => {
                a == b && x.kind == y.kind
            }
            _ if self.children().next().is_some() => discriminant(self) == discriminant(other),
            _ => self == other,
        }
    }
}

impl Type {
    /// A node that no equal type shares, unlike that of [`Type::from`]. A message finds an arrow or a box in a
    /// signature by its address.
    pub(crate) fn distinct(kind: TypeKind) -> Type {
        let (mut contents, mut loose, mut size) = (Contents::empty(), 0, 1u32);
        let mut features = match &kind {
            TypeKind::Function(_, Mode::Linear, _) => Features::LINEAR_ARROW,
            TypeKind::Function(_, Mode::Graded(_), _) => Features::GRADED_ARROW,
            TypeKind::Function(_, Mode::Unrestricted, _) => Features::PLAIN_ARROW,
            TypeKind::Boxed(..) => Features::BOXES,
            TypeKind::Unit | TypeKind::Product(..) | TypeKind::Sum(..) | TypeKind::Applied(..) => {
                Features::DATA
            }
            TypeKind::Quantified(Quantifier::Forall, own, _) if own.kind == Kind::Type => {
                Features::FORALL
            }
            TypeKind::Quantified(..) => Features::FORALL | Features::QUANTIFIERS,
            TypeKind::Index(_) => Features::INDEXED,
            TypeKind::Base(name, _) if name.is(super::primitive::DFLOAT) => Features::DERIVED,
            TypeKind::Base(name, kind)
                if name.module == crate::ModuleId::BUILT_IN
                    && let Some(own) = super::resources::feature_of_constant(name, kind) =>
            {
                own
            }
            TypeKind::Base(_, kind @ (Kind::Arrow(_) | Kind::Data(_)))
                if matches!(kind.result(), Kind::Data(_)) =>
            {
                Features::INDEXED
            }
            _ => Features::empty(),
        };
        if let Some(grade) = kind.grade() {
            contents.set(Contents::UNKNOWN_GRADE, grade.has_unknown());
            contents.set(Contents::GRADE_VARIABLE, grade.has_variable());
            if !grade.is_flat() {
                loose = grade.loose();
                features |= if let TypeKind::Index(_) = kind {
                    Features::empty()
                } else {
                    Features::of_grade(grade)
                };
            }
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
            TypeKind::Quantified(..) => loose = loose.saturating_sub(1),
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

    /// A grade as an argument of the kind `Kind::Grade(ring)`.
    pub fn index(grade: Grade, ring: &Ring) -> Type {
        TypeKind::Index(if ring.has_any() { grade } else { grade.sorted(ring) }).into()
    }

    pub fn forall(name: &smol_str::SmolStr, kind: Kind, body: Type) -> Type {
        TypeKind::Quantified(
            Quantifier::Forall,
            TypeParameter { name: name.clone(), kind }.into(),
            body,
        )
        .into()
    }

    pub fn applied(self, argument: Type) -> Type {
        TypeKind::Applied(self, argument).into()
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

    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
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
            TypeKind::Applied(head, last) => return child(head).applied(child(last)).chosen(),
            TypeKind::Quantified(quantifier, own, body) => {
                TypeKind::Quantified(*quantifier, own.clone(), child(body))
            }
            TypeKind::Index(own) => TypeKind::Index(grade(own)),
            _ => return self.clone(),
        })
    }

    /// Replaces the variables of a signature by their instances.
    pub fn instantiate(&self, instances: &Instances) -> Type {
        match self.kind() {
            _ if !self.contains(Contents::TYPE_VARIABLE | Contents::GRADE_VARIABLE)
                && instances.ring.is_none() =>
            {
                self.clone()
            }
            // In a ring that counts, an arrow of grade 1 is linear, and so is the same in the user's ring.
            TypeKind::Function(from, Mode::Graded(Grade::Numeral(1)), to)
                if instances.ring.as_ref().is_some_and(|own| own.counts_exactly()) =>
            {
                descend(|| {
                    Type::function(
                        from.instantiate(instances),
                        Mode::Graded(Grade::ONE),
                        to.instantiate(instances),
                    )
                })
            }
            TypeKind::Variable(variable) => instances.types[variable.0 as usize].clone(),
            _ => self.map(|ty| ty.instantiate(instances), |own| instances.grade(own)),
        }
    }

    /// As [`Type::instantiate`], for instances that may have free de Bruijn indices.
    pub(crate) fn instantiate_under_binders(&self, instances: &Instances) -> Type {
        match self.kind() {
            TypeKind::Variable(_) => self.instantiate(instances),
            TypeKind::Quantified(..) => {
                let inner = instances.map(|own| own.lifted(0), |own| lifted(own, 0));
                self.map(|own| own.instantiate_under_binders(&inner), Grade::clone)
            }
            _ => {
                self.map(|own| own.instantiate_under_binders(instances), |own| instances.grade(own))
            }
        }
    }

    /// The same type under one more quantifier, which lies outside `depth` others.
    fn lifted(&self, depth: u32) -> Type {
        match self.kind() {
            _ if self.0.loose <= depth => self.clone(),
            TypeKind::Bound(index) => TypeKind::Bound(index + 1).into(),
            TypeKind::Quantified(..) => self.map(|own| own.lifted(depth + 1), Grade::clone),
            _ => self.map(|own| own.lifted(depth), |own| lifted(own, depth)),
        }
    }

    /// Substitutes `argument`, which must be locally closed, for the bound variable. `self` is the
    /// body of a [`TypeKind::Quantified`].
    pub fn open(&self, argument: &Type) -> Type {
        self.open_under(0, argument)
    }

    fn open_under(&self, depth: u32, argument: &Type) -> Type {
        let bound = |leaf: &Grade| match (leaf.compound(), argument.kind()) {
            (Some(Compound::Bound(index)), TypeKind::Index(given)) if *index == depth => {
                given.unsorted().clone()
            }
            _ => leaf.clone(),
        };
        match self.kind() {
            _ if self.0.loose <= depth => self.clone(),
            TypeKind::Bound(_) => argument.clone(),
            TypeKind::Quantified(..) => {
                self.map(|ty| ty.open_under(depth + 1, argument), Grade::clone)
            }
            _ => self.map(
                |ty| ty.open_under(depth, argument),
                |grade| grade.rebuild(|own| own.loose() > 0, &bound),
            ),
        }
    }

    /// Quantifies this type over `variable`, whose name and kind are those of `parameter`.
    pub fn generalise(&self, TypeParameter { name, kind }: TypeParameter, variable: Rigid) -> Type {
        Type::forall(&name, kind, self.close_under(0, variable))
    }

    /// As [`Type::generalise`], with `exists`.
    pub(crate) fn hide(&self, parameter: TypeParameter, variable: Rigid) -> Type {
        TypeKind::Quantified(Quantifier::Exists, parameter.into(), self.close_under(0, variable))
            .into()
    }

    fn close_under(&self, depth: u32, variable: Rigid) -> Type {
        let bound = |leaf: &Grade| match leaf {
            Grade::Variable(own) if Rigid::Grade(*own) == variable => Compound::Bound(depth).into(),
            _ => leaf.clone(),
        };
        match (self.kind(), variable) {
            (_, Rigid::Type(_)) if !self.contains(Contents::TYPE_VARIABLE) => self.clone(),
            (_, Rigid::Grade(_)) if !self.contains(Contents::GRADE_VARIABLE) => self.clone(),
            (TypeKind::Variable(own), _) if Rigid::Type(*own) == variable => {
                TypeKind::Bound(depth).into()
            }
            (TypeKind::Quantified(..), _) => {
                self.map(|t| t.close_under(depth + 1, variable), Grade::clone)
            }
            (_, Rigid::Type(_)) => self.map(|ty| ty.close_under(depth, variable), Grade::clone),
            _ => self.map(
                |ty| ty.close_under(depth, variable),
                |own| own.rebuild(Grade::has_variable, &bound),
            ),
        }
    }

    /// Whether `is_it` holds of this type or of a part of it.
    pub fn any(&self, is_it: &mut impl FnMut(&Type) -> bool) -> bool {
        is_it(self) || self.kind().children().any(|own| descend(|| own.any(is_it)))
    }
}

/// As [`Type::lifted`].
fn lifted(grade: &Grade, depth: u32) -> Grade {
    grade.rebuild(|own| own.loose() > 0, &|leaf| match leaf.compound() {
        Some(Compound::Bound(index)) if *index >= depth => Compound::Bound(index + 1).into(),
        _ => leaf.clone(),
    })
}

impl Rigid {
    /// The variable as an argument of this kind.
    pub fn as_type(self, kind: &Kind) -> Type {
        match self {
            Rigid::Type(own) => TypeKind::Variable(own).into(),
            Rigid::Grade(own) => {
                Type::index(Grade::Variable(own), kind.ring().unwrap_or(&Ring::nat()))
            }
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
