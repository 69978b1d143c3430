//! All that other definitions can see of a definition.

use std::sync::Arc;

use graded_grades::{Assumptions, Grade, Ring};
use smol_str::SmolStr;

use crate::ty::Meta;
use crate::{Mode, Type, TypeKind};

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
        }
    }

    pub fn ring(&self) -> &Ring {
        &self.grades.ring
    }

    /// The ring of each grade variable, for a user whose own ring is `user`.
    pub(crate) fn grade_sorts(&self, user: &Ring) -> impl Iterator<Item = Ring> {
        self.grades.variables.iter().map(|variable| self.ring().factor_in(user, &variable.ring))
    }

    /// The scheme's variables in the order written, each with its index among those of its sort.
    pub(crate) fn binders(&self) -> impl Iterator<Item = (Sort, usize)> {
        self.sorts.iter().scan([0, 0], |counts, sort| {
            counts[*sort as usize] += 1;
            Some((*sort, counts[*sort as usize] - 1))
        })
    }

    pub(crate) fn binder_name(&self, sort: Sort, index: usize) -> &SmolStr {
        match sort {
            Sort::Type => &self.type_variables[index],
            Sort::Grade => &self.grades.variables[index].name,
        }
    }
}
