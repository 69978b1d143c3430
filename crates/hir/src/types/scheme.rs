//! Type schemes. A definition, a constructor and a primitive each have one:
//!
//! ```text
//! weaken : forall {a : Type, r s : Grade}. {r <= s} => a [s] -o a [r]
//! Cons   : forall {a : Type}. a -o List a -o List a
//! (+)    : forall {a : Type}. {a is Int or Float} => a -o a -o a
//! ```
//!
//! Each use picks [`Instances`] for the variables, and there the predicates must hold.

use std::sync::Arc;

use graded_grades::{Assumptions, Grade, Ring, Variable, builtin};
use smol_str::SmolStr;

use super::traits::Trait;
use crate::{Features, Kind, Mode, Type, TypeKind, TypeVariable};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    /// Indexed by [`TypeVariable`].
    pub types: Arc<[TypeParameter]>,
    /// What the solver reads: the ring, the grade variables, and the hypotheses `r <= s`.
    pub grades: Arc<Assumptions>,
    /// The sort of each variable in the order written, which is also the order of `f @{A, %r}`.
    pub order: Box<[Sort]>,
    /// The predicates other than `r <= s`.
    pub predicates: Box<[Predicate]>,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeParameter {
    pub name: SmolStr,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Predicate {
    /// A box of this grade may be matched by a pattern with several fields, such as `[(x, y)]`.
    /// It asks nothing in a semiring that does not restrict pushes, unless the policy does.
    Pushable(Grade),
    Holds(Trait, Type),
    /// The variable is one of these built-in types. This is how an operator is overloaded.
    OneOf(TypeVariable, &'static [&'static str]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Type,
    Grade,
}

/// The types and grades substituted for a scheme's variables at one use.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Instances {
    pub types: Box<[Type]>,
    pub grades: Box<[Grade]>,
    /// The ring of the scheme's own grades at this use, if that is not the user's. Only `MixedSemirings` has this.
    pub ring: Option<Arc<Ring>>,
}

impl From<&Variable> for TypeParameter {
    fn from(Variable { name, ring }: &Variable) -> TypeParameter {
        TypeParameter { name: name.clone(), kind: Kind::Grade(ring.clone().into()) }
    }
}

impl Instances {
    /// The instances that these arguments give, one for each variable of a scheme in the order written.
    /// `None` if one for a grade is no index.
    pub fn of_arguments(scheme: &Scheme, arguments: &[Type]) -> Option<Instances> {
        let (mut types, mut grades) = (Vec::new(), Vec::new());
        for (sort, argument) in scheme.order.iter().zip(arguments) {
            match (sort, argument.kind()) {
                (Sort::Type, _) => types.push(argument.clone()),
                (Sort::Grade, TypeKind::Index(grade)) => grades.push(grade.unsorted().clone()),
                (Sort::Grade, _) => return None,
            }
        }
        Some(Instances { types: types.into(), grades: grades.into(), ring: None })
    }

    pub fn map(&self, ty: impl FnMut(&Type) -> Type, grade: impl Fn(&Grade) -> Grade) -> Instances {
        Instances {
            types: self.types.iter().map(ty).collect(),
            grades: self.grades.iter().map(grade).collect(),
            ring: self.ring.clone(),
        }
    }

    /// A grade of the scheme, at this use.
    #[inline]
    pub fn grade(&self, grade: &Grade) -> Grade {
        let instance = grade.instantiate(&self.grades);
        match &self.ring {
            Some(ring) if grade.sort().is_none() => instance.sorted(ring),
            _ => instance,
        }
    }

    pub fn of_types(types: Box<[Type]>) -> Instances {
        Instances { types, ..Instances::default() }
    }
}

impl Scheme {
    /// With type variables only, and no predicates.
    pub fn over_types(types: Arc<[TypeParameter]>, ring: Ring, ty: Type) -> Scheme {
        let (order, grades) =
            (vec![Sort::Type; types.len()].into(), Assumptions::none(ring).into());
        Scheme { types, grades, order, predicates: Box::default(), ty }
    }

    /// The same variables and predicates, with other arguments left of the arrows and another result.
    pub fn with_parts(&self, arguments: Vec<Type>, result: Type) -> Scheme {
        Scheme { ty: taking(arguments.into_iter(), result), ..self.clone() }
    }

    /// What a calculus must have for this scheme to be written in it.
    pub fn features(&self) -> Features {
        let has_indices = self.types.iter().any(|own| !own.kind.is_simple())
            || self.grades.variables.iter().any(|own| {
                own.ring.is_nat()
                    && !self.grades.ring.has_factor(&own.ring)
                    && !self.grades.ring.has_factor(&Ring::Base(builtin::interval()))
            });
        let is_foreign = |own: &Ring| !own.is_nat() && !self.grades.ring.has_factor(own);
        let mut features = self.ty.features();
        self.traits().for_each(|(claim, _)| features |= claim.feature());
        self.types.iter().for_each(|own| features |= own.kind.resource_features());
        features |= if has_indices { Features::INDEXED } else { Features::empty() };
        features |= if self.grades.variables.iter().any(|own| is_foreign(&own.ring)) {
            Features::MIXED
        } else {
            Features::empty()
        };
        for (lower, upper) in &self.grades.hypotheses {
            features |= match lower.sort() {
                Some(ring) if ring.is_nat() => Features::INDEXED,
                _ => Features::of_grade(lower) | Features::of_grade(upper),
            };
        }
        features
    }

    pub fn type_names(&self) -> impl Iterator<Item = SmolStr> {
        self.types.iter().map(|own| own.name.clone())
    }

    /// Whether a use needs no instances.
    pub fn is_monomorphic(&self) -> bool {
        self.order.is_empty()
    }

    pub fn traits(&self) -> impl Iterator<Item = (Trait, &Type)> {
        self.predicates.iter().filter_map(|own| {
            if let Predicate::Holds(claim, ty) = own { Some((*claim, ty)) } else { None }
        })
    }

    pub fn pushable(&self) -> impl Iterator<Item = &Grade> + Clone {
        self.predicates
            .iter()
            .filter_map(|own| if let Predicate::Pushable(grade) = own { Some(grade) } else { None })
    }

    /// The ring that each grade variable's instance must belong to, in an item over `user`. In a
    /// scheme over `Any`, that is `user` itself.
    pub(crate) fn grade_sorts(&self, user: &Ring) -> impl Iterator<Item = Ring> {
        self.grades.variables.iter().map(|own| self.grades.ring.factor_in(user, &own.ring))
    }

    /// The variables in the order written, each with its index among those of its sort.
    pub fn binders(&self) -> impl Iterator<Item = (Sort, usize)> {
        self.order.iter().scan([0, 0], |counts, sort| {
            counts[*sort as usize] += 1;
            Some((*sort, counts[*sort as usize] - 1))
        })
    }

    /// A variable with its kind.
    pub fn parameter(&self, sort: Sort, index: usize) -> TypeParameter {
        match sort {
            Sort::Type => self.types[index].clone(),
            Sort::Grade => TypeParameter::from(&self.grades.variables[index]),
        }
    }

    pub fn binder_name(&self, sort: Sort, index: usize) -> &SmolStr {
        match sort {
            Sort::Type => &self.types[index].name,
            Sort::Grade => &self.grades.variables[index].name,
        }
    }

    /// For `A -o B -o C`, these are the type itself, `B -o C` and `C`.
    fn tails(&self) -> impl Iterator<Item = &Type> {
        std::iter::successors(Some(&self.ty), |ty| {
            if let TypeKind::Function(_, _, to) = ty.kind() { Some(to) } else { None }
        })
    }

    /// The types left of the arrows: the fields of a constructor, or the operands of a primitive.
    pub fn arguments(&self) -> impl Iterator<Item = &Type> {
        self.tails().filter_map(|ty| {
            if let TypeKind::Function(from, ..) = ty.kind() { Some(from) } else { None }
        })
    }

    /// The type right of the last arrow.
    pub fn result(&self) -> &Type {
        self.tails().last().unwrap_or(&self.ty)
    }
}

/// The type of a constructor or a primitive, which uses each argument once in every calculus.
pub(crate) fn taking(arguments: impl DoubleEndedIterator<Item = Type>, result: Type) -> Type {
    arguments.rfold(result, |to, from| Type::function(from, Mode::Linear, to))
}
