//! All that other definitions can see of a definition.

use std::sync::Arc;

use graded_grades::{Assumptions, Ring, builtin};
use graded_syntax::descend;
use smol_str::SmolStr;

use super::data::BOOL;
use super::primitive;
use super::ty::Meta;
use crate::{Features, Language, Mode, Scheme, Type, TypeKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub name: SmolStr,
    pub role: Role,
    pub scheme: Scheme,
    /// The assumptions left of a judgement's `|-`.
    pub context: Box<[Assumption]>,
    /// Present while the signature is still to be inferred.
    pub blanks: Option<Box<Blanks>>,
    /// Whether a grade names its semiring, as Granule's `2 : Nat` does. It then serves in no other.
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

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub name: SmolStr,
    pub ty: Type,
    pub mode: Mode,
}

impl Signature {
    /// `name : _`
    pub fn blank(name: SmolStr, ring: Ring) -> Signature {
        Signature {
            name,
            role: Role::Definition,
            scheme: Scheme::over_types(Arc::default(), ring, TypeKind::Meta(Meta(0)).into()),
            context: Box::default(),
            blanks: Some(Box::new(Blanks { types: 1, grades: Vec::new() })),
            is_pinned: false,
        }
    }

    pub fn ring(&self) -> &Ring {
        &self.scheme.grades.ring
    }

    /// Whether an item over `ring` may use it. With `SharedDefinitions`, its own semiring does not
    /// matter if its type means the same in all.
    pub(crate) fn serves(&self, ring: &Ring, language: Language) -> bool {
        fn is_neutral(ty: &Type, counts: bool) -> bool {
            let is_plain = match (ty.kind(), ty.kind().grade()) {
                // A data type may have grades in its fields.
                (TypeKind::Base(name, _), _) => {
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
        let is_unconditional = || self.scheme.grades.variables.is_empty() && !self.is_pinned;
        self.ring().serves(ring)
            || (language.has(Features::SHARED)
                && is_unconditional()
                && is_neutral(&self.scheme.ty, self.ring().counts_exactly()))
    }
}
