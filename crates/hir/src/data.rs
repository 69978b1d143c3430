//! Data types, and the patterns that take values apart.

use std::sync::{Arc, LazyLock};

use graded_grades::{Assumptions, Ring, builtin};
use graded_syntax::ast::Side;
use graded_syntax::descend;
use smol_str::SmolStr;

use crate::primitive::Constant;
use crate::{Instances, Type, TypeKind};

/// For each parameter of a type, how many types it takes in its turn.
pub type Arities = smallvec::SmallVec<[u8; 16]>;

/// A named sum of products. It may mention itself, by its name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataType {
    pub name: SmolStr,
    /// The type variables of the fields.
    pub parameters: Box<[SmolStr]>,
    pub arities: Arities,
    pub ring: Ring,
    pub variants: Box<[Variant]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    pub name: SmolStr,
    pub fields: Box<[Type]>,
}

/// One of a data type's variants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constructor {
    pub data: Arc<DataType>,
    pub index: usize,
}

pub const BOOL: &str = "Bool";

impl DataType {
    pub fn bool() -> Arc<DataType> {
        static TYPE: LazyLock<Arc<DataType>> = LazyLock::new(|| {
            let variants =
                ["False", "True"].map(|name| Variant { name: name.into(), fields: Box::default() });
            Arc::new(DataType {
                name: BOOL.into(),
                parameters: Box::default(),
                arities: Arities::new(),
                ring: Ring::Base(builtin::any()),
                variants: variants.into(),
            })
        });
        TYPE.clone()
    }

    pub fn applied_to(&self, arguments: &[Type]) -> Type {
        let head = Type::from(TypeKind::Base(self.name.clone()));
        arguments
            .iter()
            .fold(head, |head, argument| TypeKind::Applied(head, argument.clone()).into())
    }

    pub fn constructor(self: &Arc<Self>, name: &str) -> Option<Constructor> {
        let index = self.variants.iter().position(|variant| variant.name == name)?;
        Some(Constructor { data: self.clone(), index })
    }

    /// Whether every grade in its fields is one of `ring`. Numerals are grades of all.
    pub fn serves(&self, ring: &Ring) -> bool {
        fn fits(ty: &Type, assumptions: &Assumptions) -> bool {
            ty.kind().grade().is_none_or(|grade| grade.belongs_to(&assumptions.ring, assumptions))
                && ty.kind().children().all(|child| descend(|| fits(child, assumptions)))
        }
        let mut fields = self.variants.iter().flat_map(|variant| &variant.fields);
        self.ring == *ring || fields.all(|field| fits(field, &Assumptions::none(ring.clone())))
    }
}

impl Constructor {
    pub(crate) fn of_bool(value: bool) -> Constructor {
        Constructor { data: DataType::bool(), index: usize::from(value) }
    }

    pub fn variant(&self) -> &Variant {
        &self.data.variants[self.index]
    }

    pub fn field_types(&self, arguments: &[Type]) -> Vec<Type> {
        let instances = Instances { types: arguments.into(), grades: Box::default() };
        self.variant().fields.iter().map(|field| field.instantiate(&instances)).collect()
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

/// Patterns written out in prefix order, one after another: each head is followed by the patterns
/// of its parts. `None` binds a variable, which may be named `_`.
pub type Patterns = [Option<Head>];

impl Head {
    pub fn arity(&self) -> usize {
        match self {
            Head::Unit | Head::Constant(_) => 0,
            Head::Boxed | Head::Inject(_) => 1,
            Head::Pair => 2,
            Head::Data(constructor) => constructor.variant().fields.len(),
        }
    }

    /// Whether its type has other heads, so that matching it finds something out.
    pub fn is_a_choice(&self) -> bool {
        match self {
            Head::Boxed | Head::Unit | Head::Pair => false,
            Head::Inject(_) | Head::Constant(_) => true,
            Head::Data(constructor) => constructor.data.variants.len() > 1,
        }
    }

    /// The types of its parts, if it is a head of `ty`.
    pub fn part_types(&self, ty: &Type) -> Option<Vec<Type>> {
        Some(match (self, ty.kind()) {
            (Head::Boxed, TypeKind::Boxed(inner, _)) => vec![inner.clone()],
            (Head::Unit, TypeKind::Unit) => Vec::new(),
            (Head::Pair, TypeKind::Product(left, right)) => vec![left.clone(), right.clone()],
            (Head::Inject(side), TypeKind::Sum(left, right)) => {
                vec![side.pick(left, right).clone()]
            }
            (Head::Constant(constant), _) if constant.ty() == *ty => Vec::new(),
            (Head::Data(constructor), _) => {
                let (head, arguments) = ty.spine();
                let is_own =
                    matches!(head.kind(), TypeKind::Base(name) if *name == constructor.data.name);
                (is_own && arguments.len() == constructor.data.parameters.len())
                    .then(|| constructor.field_types(&arguments))?
            }
            _ => return None,
        })
    }

    /// As `==`, for two heads of one type, and quicker.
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
