//! All that other definitions can see of a definition.

use std::sync::Arc;

use graded_grades::{Assumptions, Grade, Ring, builtin};
use graded_syntax::descend;
use smol_str::SmolStr;

use crate::data::BOOL;
use crate::ty::Meta;
use crate::{Features, Language, Mode, Type, TypeKind, primitive};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub name: SmolStr,
    pub role: Role,
    /// The sort of each of the scheme's variables, in the order written.
    pub sorts: Box<[Sort]>,
    pub type_variables: Box<[SmolStr]>,
    /// The semiring, and the scheme's grade variables and hypotheses.
    pub grades: Arc<Assumptions>,
    /// The assumptions left of a judgement's `|-`.
    pub context: Box<[Assumption]>,
    pub ty: Type,
    /// Present while the signature is still to be inferred.
    pub blanks: Option<Box<Blanks>>,
    pub extras: Option<Box<Extras>>,
}

/// What few signatures have.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Extras {
    /// How many types each type variable takes. Empty if none takes any.
    pub arities: Vec<u8>,
    /// Granule's `Pushable` constraints.
    pub pushable: Vec<Grade>,
    /// Whether a grade names its semiring, as Granule's `2 : Nat` does.
    pub is_pinned: bool,
}

/// The `_`s of a signature, which are the first unknowns of its body.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Blanks {
    pub(crate) types: u32,
    pub(crate) grades: Vec<Ring>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Definition,
    Assumed,
    Judgement,
    Equation,
    /// A data type, which has no signature.
    Data,
}

impl Role {
    /// Whether a term can refer to it.
    pub fn is_a_value(self) -> bool {
        matches!(self, Role::Definition | Role::Assumed)
    }

    /// Whether the item is a single one with a `|-`, to which nothing can refer.
    pub fn is_sequent(self) -> bool {
        matches!(self, Role::Judgement | Role::Equation)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Type,
    Grade,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub name: SmolStr,
    pub ty: Type,
    pub mode: Mode,
}

/// What stands for a scheme's variables at one use.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Instances {
    pub types: Box<[Type]>,
    pub grades: Box<[Grade]>,
}

impl Signature {
    /// `name : _`
    pub fn blank(name: SmolStr, ring: Ring) -> Signature {
        Signature {
            name,
            role: Role::Definition,
            sorts: Box::default(),
            type_variables: Box::default(),
            grades: Arc::new(Assumptions::none(ring)),
            context: Box::default(),
            ty: TypeKind::Meta(Meta(0)).into(),
            blanks: Some(Box::new(Blanks { types: 1, grades: Vec::new() })),
            extras: None,
        }
    }

    pub fn ring(&self) -> &Ring {
        &self.grades.ring
    }

    /// Whether an item over `ring` may use it. With `SharedDefinitions`, its own semiring does not
    /// matter if its type means the same in all.
    pub(crate) fn serves(&self, ring: &Ring, language: Language) -> bool {
        fn is_neutral(ty: &Type, counts: bool) -> bool {
            let is_plain = match (ty.kind(), ty.kind().grade()) {
                // A data type may have grades in its fields.
                (TypeKind::Base(name), _) => {
                    counts || name == BOOL || primitive::TYPES.contains(&&**name)
                }
                (_, Some(grade)) => {
                    counts
                        && grade.belongs_to(
                            &Ring::Base(builtin::any()),
                            &Assumptions::none(Ring::Base(builtin::any())),
                        )
                }
                _ => true,
            };
            is_plain && ty.kind().children().all(|child| descend(|| is_neutral(child, counts)))
        }
        let is_unconditional = || {
            self.grades.variables.is_empty()
                && self.extras.as_ref().is_none_or(|extras| !extras.is_pinned)
        };
        self.ring().serves(ring)
            || (language.has(Features::SHARED)
                && is_unconditional()
                && is_neutral(&self.ty, self.ring().counts_exactly()))
    }

    pub fn arity(&self, type_variable: usize) -> u8 {
        self.extras
            .as_ref()
            .and_then(|extras| extras.arities.get(type_variable).copied())
            .unwrap_or(0)
    }

    pub fn pushable(&self) -> &[Grade] {
        self.extras.as_ref().map_or(&[], |extras| &extras.pushable)
    }

    /// The ring of each grade variable, for a user whose own ring is `user`.
    pub(crate) fn grade_sorts(&self, user: &Ring) -> impl Iterator<Item = Ring> {
        self.grades.variables.iter().map(|variable| self.ring().factor_in(user, &variable.ring))
    }

    /// The scheme's variables in the order written, each with its index among those of its sort.
    pub fn binders(&self) -> impl Iterator<Item = (Sort, usize)> {
        self.sorts.iter().scan([0, 0], |counts, sort| {
            counts[*sort as usize] += 1;
            Some((*sort, counts[*sort as usize] - 1))
        })
    }

    pub fn binder_name(&self, sort: Sort, index: usize) -> &SmolStr {
        match sort {
            Sort::Type => &self.type_variables[index],
            Sort::Grade => &self.grades.variables[index].name,
        }
    }
}
