//! Data types, and the patterns that take values apart.

use crate::TypeVariable;
use std::sync::{Arc, LazyLock};

use graded_grades::{Assumptions, Grade, Ring, builtin};
use graded_syntax::ast::Side;
use smallvec::{SmallVec, smallvec};
use smol_str::SmolStr;

use super::primitive::{self, Constant};
use crate::{Features, GlobalName, Instances, Kind, Scheme, Sort, Type, TypeKind, TypeParameter};

/// A named sum of products. Recursion is by name: a field refers to the type as a
/// [`TypeKind::Base`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataType {
    pub name: GlobalName,
    pub parameters: Arc<[TypeParameter]>,
    pub ring: Ring,
    pub variants: Box<[Variant]>,
    /// For `type Name a = A`. Its one variant has `A` as its one field, so it is translated and imported as
    /// a data type is. Lowering replaces each use by `A`, and no term can name the variant.
    pub is_synonym: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    pub name: SmolStr,
    /// The constructor's type, such as `forall {a : Type, n : Nat}. a -o Vec n a -o Vec (n + 1) a`.
    pub scheme: Scheme,
    /// The number of its fields.
    pub arity: usize,
    /// `None` for a *plain* constructor: its variables are the arguments of its result, in order, and it
    /// has no hypotheses. Otherwise, for each variable, the first argument that is just that variable. One
    /// with no such argument is *existential*.
    pub sources: Option<Box<[Option<usize>]>>,
    /// The fields that were written with a grade, as in `a %2 -> T a`. Each has a box in `scheme`, which
    /// lowering fills and opens.
    pub graded_fields: Box<[usize]>,
    /// The name of each field of a record. Empty for any other constructor.
    pub labels: Box<[SmolStr]>,
}

/// Among the constructors of a scope, this name stands for the first one that has the field.
pub fn field_key(label: &str) -> SmolStr {
    smol_str::format_smolstr!("{{{label}}}")
}

pub fn is_a_field_key(name: &str) -> bool {
    name.starts_with('{')
}

impl Variant {
    pub fn new(name: SmolStr, scheme: Scheme) -> Variant {
        let (_, arguments) = scheme.result().spine();
        let variable = |ty: &Type| match ty.kind() {
            TypeKind::Variable(own) => Some((Sort::Type, own.0 as usize)),
            TypeKind::Index(grade) if let Grade::Variable(own) = grade.unsorted() => {
                Some((Sort::Grade, own.0 as usize))
            }
            _ => None,
        };
        let is_plain = scheme.grades.hypotheses.is_empty()
            && arguments.iter().map(variable).eq(scheme.binders().map(Some));
        let source = |binder| arguments.iter().position(|own| variable(own) == Some(binder));
        let sources = (!is_plain).then(|| scheme.binders().map(source).collect());
        Variant {
            name,
            arity: scheme.arguments().count(),
            scheme,
            sources,
            graded_fields: Box::default(),
            labels: Box::default(),
        }
    }

    pub fn fields(&self) -> impl Iterator<Item = &Type> {
        self.scheme.arguments()
    }

    /// Whether a match on it can tell what a type variable is.
    pub fn fixes_types(&self) -> bool {
        self.indices().iter().any(|(_, own)| !matches!(own.kind(), TypeKind::Index(_)))
    }

    /// The arguments of its result that a match on it learns about, with their positions: the `n + 1` of
    /// `Vec (n + 1) a`.
    pub fn indices(&self) -> Vec<(usize, Type)> {
        let Some(sources) = &self.sources else { return Vec::new() };
        let arguments = self.scheme.result().spine().1.into_iter().enumerate();
        arguments.filter(|(place, _)| !sources.contains(&Some(*place))).collect()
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
    /// A copy over `ring`, with a new scheme for each constructor.
    pub fn with_schemes(&self, ring: Ring, schemes: impl IntoIterator<Item = Scheme>) -> DataType {
        let variants = self.variants.iter().zip(schemes).map(|(own, scheme)| Variant {
            labels: own.labels.clone(),
            ..Variant::new(own.name.clone(), scheme)
        });
        DataType {
            name: self.name.clone(),
            parameters: self.parameters.clone(),
            ring,
            variants: variants.collect(),
            is_synonym: self.is_synonym,
        }
    }

    pub fn kind(&self) -> Kind {
        Kind::taking(self.parameters.iter().map(|own| own.kind.clone()))
    }

    pub fn bool() -> Arc<DataType> {
        static TYPE: LazyLock<Arc<DataType>> = LazyLock::new(|| {
            let ring = Ring::Base(builtin::any());
            let scheme = Scheme::over_types(Arc::default(), ring.clone(), primitive::named(BOOL));
            let variants =
                ["False", "True"].map(|name| Variant::new(name.into(), scheme.clone())).into();
            DataType {
                name: GlobalName::built_in(BOOL),
                parameters: Arc::default(),
                ring,
                variants,
                is_synonym: false,
            }
            .into()
        });
        TYPE.clone()
    }

    /// The extensions that its declaration needs.
    pub fn features(&self) -> Features {
        let is_indexed = self.variants.iter().any(|own| own.sources.is_some())
            || self.parameters.iter().any(|own| !own.kind.is_simple());
        let own = self.kind().resource_features()
            | if is_indexed { Features::INDEXED } else { Features::empty() };
        self.variants.iter().fold(own, |all, own| all | own.scheme.features()) & Features::ON_DEMAND
    }

    /// Whether a match on it can teach something about the arguments of its type.
    pub fn is_indexed(&self) -> bool {
        self.variants.iter().any(|own| !own.indices().is_empty())
    }

    pub fn constructor(self: &Arc<Self>, name: &str) -> Option<Constructor> {
        let index = self.variants.iter().position(|variant| variant.name == name)?;
        Some(Constructor { data: self.clone(), index })
    }

    /// Whether an item over `ring` may use this type: every grade in its fields must be a grade of
    /// `ring`. A numeral is a grade of every ring.
    pub fn serves(&self, ring: &Ring) -> bool {
        let fits = |variant: &Variant| {
            let variables = variant.scheme.grades.variables.clone();
            let assumptions = Assumptions { variables, ..Assumptions::none(ring.clone()) };
            let is_foreign =
                |grade: &Grade| grade.sort().is_none() && !grade.belongs_to(ring, &assumptions);
            !variant.scheme.ty.any(&mut |ty| ty.kind().grade().is_some_and(is_foreign))
        };
        self.ring.serves(ring) || self.variants.iter().all(fits)
    }
}

impl Constructor {
    /// The same constructor with the ring of each grade stated, for an item that its type does not serve.
    pub fn stating_sorts(&self) -> Constructor {
        let (data, ring) = (&self.data, &self.data.ring);
        let state = |Variant { scheme, .. }: &Variant| {
            let types = (0..scheme.types.len() as u32)
                .map(|own| TypeKind::Variable(TypeVariable(own)).into())
                .collect();
            let grades = (0..scheme.grades.variables.len() as u32)
                .map(|own| Grade::Variable(graded_grades::VariableId(own)))
                .collect();
            let same = Instances { types, grades, ring: Some(ring.clone().into()) };
            let mut stated = Scheme { ty: scheme.ty.instantiate(&same), ..scheme.clone() };
            Arc::make_mut(&mut stated.grades)
                .hypotheses
                .iter_mut()
                .for_each(|(a, b)| (*a, *b) = (same.grade(a), same.grade(b)));
            stated
        };
        let variants =
            data.variants.iter().map(|own| Variant { scheme: state(own), ..own.clone() }).collect();
        Constructor {
            data: DataType { variants, ..DataType::clone(data) }.into(),
            index: self.index,
        }
    }

    pub(crate) fn of_bool(value: bool) -> Constructor {
        Constructor { data: DataType::bool(), index: usize::from(value) }
    }

    pub fn name(&self) -> GlobalName {
        GlobalName::new(self.data.name.module, &self.variant().name)
    }

    pub fn variant(&self) -> &Variant {
        &self.data.variants[self.index]
    }

    /// The type of the values that it builds.
    pub fn result_type(&self, instances: &Instances) -> Type {
        self.variant().scheme.result().instantiate(instances)
    }

    pub fn field_types(&self, instances: &Instances) -> impl Iterator<Item = Type> {
        self.variant().fields().map(|field| field.instantiate(instances))
    }

    /// The arguments of `ty`, if that is this constructor's data type.
    pub fn arguments_in(&self, ty: &Type) -> Option<Vec<Type>> {
        let (head, arguments) = ty.spine();
        let is_own = matches!(head.kind(), TypeKind::Base(name, _) if *name == self.data.name);
        (is_own && arguments.len() == self.data.parameters.len()).then_some(arguments)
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
    /// A value of an `exists` type.
    Packed,
}

/// A sequence of patterns, flattened in prefix order: each head is followed by its subpatterns.
/// `None` is a variable or `_`. So `([x], ())` is `[Some(Pair), Some(Boxed), None, Some(Unit)]`.
pub type Patterns = [Option<Head>];

impl Head {
    pub fn arity(&self) -> usize {
        match self {
            Head::Unit | Head::Constant(_) => 0,
            Head::Boxed | Head::Inject(_) | Head::Packed => 1,
            Head::Pair => 2,
            Head::Data(constructor) => constructor.variant().arity,
        }
    }

    /// Whether its type has other heads, so that a match on it can fail. At grade `r`, such a match
    /// needs `1 <= r`.
    pub fn is_a_choice(&self) -> bool {
        match self {
            Head::Boxed | Head::Unit | Head::Pair | Head::Packed => false,
            Head::Inject(_) | Head::Constant(_) => true,
            Head::Data(constructor) => constructor.data.variants.len() > 1,
        }
    }

    /// Whether a match on it brings variables or hypotheses into scope. See `refinement.rs`.
    pub fn opens_a_scope(&self) -> bool {
        match self {
            Head::Data(constructor) => constructor.variant().sources.is_some(),
            _ => matches!(self, Head::Packed),
        }
    }

    /// The types of its parts, if it is a head of `ty` and opens no scope.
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
            (Head::Data(constructor), _) if !self.opens_a_scope() => {
                let instances = Instances::of_arguments(
                    &constructor.variant().scheme,
                    &constructor.arguments_in(ty)?,
                )?;
                constructor.field_types(&instances).collect()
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
