//! Data types, and the patterns that take values apart.

use std::sync::{Arc, LazyLock};

use graded_grades::{Assumptions, Ring, builtin};
use graded_syntax::ast::Side;
use graded_syntax::descend;
use smallvec::{SmallVec, smallvec};
use smol_str::SmolStr;

use super::primitive::Constant;
use super::scheme::taking;
use crate::{GlobalName, Instances, Kind, Scheme, Type, TypeKind, TypeParameter, TypeVariable};

/// A named sum of products. Recursion is by name: a field refers to the type as a
/// [`TypeKind::Base`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataType {
    pub name: GlobalName,
    /// In the fields, `TypeVariable(n)` is the nth of these.
    pub parameters: Arc<[TypeParameter]>,
    pub ring: Ring,
    pub variants: Box<[Variant]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    pub name: SmolStr,
    /// The constructor's type, such as `forall {a : Type}. a -o List a -o List a`.
    pub scheme: Scheme,
    /// The number of its fields.
    pub arity: usize,
}

impl Variant {
    pub fn fields(&self) -> impl Iterator<Item = &Type> {
        self.scheme.arguments()
    }
}

/// One of a data type's variants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constructor {
    pub data: Arc<DataType>,
    pub index: usize,
}

pub const BOOL: &str = "Bool";

impl DataType {
    /// Each variant is given by its name and the types of its fields.
    pub fn new(
        name: GlobalName,
        parameters: Arc<[TypeParameter]>,
        ring: Ring,
        variants: impl IntoIterator<Item = (SmolStr, Vec<Type>)>,
    ) -> DataType {
        let kind = Kind::taking(parameters.iter().map(|own| own.kind.clone()));
        let variables =
            (0..parameters.len() as u32).map(|index| TypeKind::Variable(TypeVariable(index)));
        let head = Type::from(TypeKind::Base(name.clone(), kind));
        let result = variables.fold(head, |head, last| TypeKind::Applied(head, last.into()).into());
        let bare = Scheme::over_types(parameters.clone(), ring.clone(), result);
        let variant = |(name, fields): (SmolStr, Vec<Type>)| Variant {
            name,
            arity: fields.len(),
            scheme: Scheme { ty: taking(fields.into_iter(), bare.ty.clone()), ..bare.clone() },
        };
        DataType { name, parameters, ring, variants: variants.into_iter().map(variant).collect() }
    }

    /// A copy over `ring`, with new field types for each constructor.
    pub fn with_fields(&self, ring: Ring, fields: impl IntoIterator<Item = Vec<Type>>) -> DataType {
        let names = self.variants.iter().map(|own| own.name.clone());
        DataType::new(self.name.clone(), self.parameters.clone(), ring, names.zip(fields))
    }

    pub fn bool() -> Arc<DataType> {
        static TYPE: LazyLock<Arc<DataType>> = LazyLock::new(|| {
            let variants = ["False", "True"].map(|name| (name.into(), Vec::new()));
            DataType::new(
                GlobalName::built_in(BOOL),
                Arc::default(),
                Ring::Base(builtin::any()),
                variants,
            )
            .into()
        });
        TYPE.clone()
    }

    pub fn constructor(self: &Arc<Self>, name: &str) -> Option<Constructor> {
        let index = self.variants.iter().position(|variant| variant.name == name)?;
        Some(Constructor { data: self.clone(), index })
    }

    /// Whether an item over `ring` may use this type: every grade in its fields must be a grade of
    /// `ring`. A numeral is a grade of every ring.
    pub fn serves(&self, ring: &Ring) -> bool {
        fn fits(ty: &Type, assumptions: &Assumptions) -> bool {
            ty.kind().grade().is_none_or(|grade| grade.belongs_to(&assumptions.ring, assumptions))
                && ty.kind().children().all(|child| descend(|| fits(child, assumptions)))
        }
        let mut fields = self.variants.iter().flat_map(Variant::fields);
        self.ring == *ring || fields.all(|field| fits(field, &Assumptions::none(ring.clone())))
    }
}

impl Constructor {
    pub(crate) fn of_bool(value: bool) -> Constructor {
        Constructor { data: DataType::bool(), index: usize::from(value) }
    }

    pub fn name(&self) -> GlobalName {
        GlobalName::new(self.data.name.module, &self.variant().name)
    }

    pub fn variant(&self) -> &Variant {
        &self.data.variants[self.index]
    }

    /// The type of the values that it builds, given the arguments of the data type.
    pub fn result_type(&self, arguments: &[Type]) -> Type {
        self.variant().scheme.result().instantiate(&Instances::of_types(arguments.into()))
    }

    pub fn field_types(&self, arguments: &[Type]) -> Vec<Type> {
        let instances = Instances::of_types(arguments.into());
        self.variant().fields().map(|field| field.instantiate(&instances)).collect()
    }
}

/// The outermost constructor of a value, which a pattern can test for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Head {
    Boxed,
    Unit,
    Pair,
    Inject(Side),
    Data(Constructor),
    Constant(Constant),
}

/// A sequence of patterns, flattened in prefix order: each head is followed by its subpatterns.
/// `None` is a variable or `_`. So `([x], ())` is `[Some(Pair), Some(Boxed), None, Some(Unit)]`.
pub type Patterns = [Option<Head>];

impl Head {
    pub fn arity(&self) -> usize {
        match self {
            Head::Unit | Head::Constant(_) => 0,
            Head::Boxed | Head::Inject(_) => 1,
            Head::Pair => 2,
            Head::Data(constructor) => constructor.variant().arity,
        }
    }

    /// Whether its type has other heads, so that a match on it can fail. At grade `r`, such a match
    /// needs `1 <= r`.
    pub fn is_a_choice(&self) -> bool {
        match self {
            Head::Boxed | Head::Unit | Head::Pair => false,
            Head::Inject(_) | Head::Constant(_) => true,
            Head::Data(constructor) => constructor.data.variants.len() > 1,
        }
    }

    /// The types of its parts, if it is a head of `ty`.
    pub fn part_types(&self, ty: &Type) -> Option<SmallVec<[Type; 2]>> {
        Some(match (self, ty.kind()) {
            (Head::Boxed, TypeKind::Boxed(inner, _)) => smallvec![inner.clone()],
            (Head::Unit, TypeKind::Unit) => SmallVec::new(),
            (Head::Pair, TypeKind::Product(left, right)) => smallvec![left.clone(), right.clone()],
            (Head::Inject(side), TypeKind::Sum(left, right)) => {
                smallvec![side.pick(left, right).clone()]
            }
            (Head::Constant(constant), _) if constant.ty().kind().matches(ty.kind()) => {
                SmallVec::new()
            }
            (Head::Data(constructor), _) => {
                let (head, arguments) = ty.spine();
                let is_own = matches!(head.kind(), TypeKind::Base(name, _) if *name == constructor.data.name);
                (is_own && arguments.len() == constructor.data.parameters.len())
                    .then(|| constructor.field_types(&arguments).into())?
            }
            _ => return None,
        })
    }

    /// Equality for two heads of the same type. It is faster than `==`, which compares the data
    /// types too.
    pub fn is(&self, other: &Head) -> bool {
        match (self, other) {
            (Head::Data(own), Head::Data(other)) => own.index == other.index,
            _ => self == other,
        }
    }
}

/// The first pattern, and those after it.
pub fn split_pattern(patterns: &Patterns) -> (&Patterns, &Patterns) {
    let (mut pending, mut length) = (1, 0);
    while pending > 0 {
        pending = pending + patterns[length].as_ref().map_or(0, Head::arity) - 1;
        length += 1;
    }
    patterns.split_at(length)
}
