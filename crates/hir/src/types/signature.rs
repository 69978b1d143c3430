//! All that other definitions can see of a definition.

use std::sync::Arc;

use graded_grades::{Assumptions, Ring, builtin};
use graded_syntax::descend;
use smol_str::SmolStr;

use super::data::BOOL;
use super::primitive;
use super::ty::Meta;
use crate::{Features, GlobalName, Language, Mode, Scheme, Type, TypeKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub name: GlobalName,
    pub role: Role,
    pub scheme: Scheme,
    /// The assumptions left of a judgement's `|-`.
    pub context: Box<[Assumption]>,
    /// Present while the signature is still to be inferred.
    pub blanks: Option<Box<Blanks>>,
    /// Whether a written grade fixes the semiring, as Granule's `2 : Nat`, `Inf` and `0..1` do.
    /// `SharedDefinitions` then does not apply to the definition.
    pub is_pinned: bool,
}

/// The `_`s of a signature: how many stand for types, and the ring of each that stands for a grade.
/// They become the first metas and the first unknowns when the body is inferred.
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

    /// Whether it is a `judgement` or an `equation`: one item with a `|-`, which no term can refer
    /// to.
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
    /// The signature `name : _`, for a definition written without one.
    pub fn blank(name: GlobalName, ring: Ring) -> Signature {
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

    /// Whether an item over `ring` may use this definition. It may if the definition's ring is
    /// `ring`, or becomes it when `Any` is instantiated.
    ///
    /// `SharedDefinitions` also allows any ring, if the definition has only naturals as grade variables, is not
    /// pinned, and its type either:
    ///
    /// - has no grades, and names only primitive types and `Bool`; or
    /// - has only numerals as grades, in a ring where `n` means exactly `n` uses.
    pub(crate) fn serves(&self, ring: &Ring, language: Language) -> bool {
        fn is_neutral(ty: &Type, counts: bool) -> bool {
            let is_plain = match (ty.kind(), ty.kind().grade()) {
                (_, Some(grade)) if grade.sort().is_some() => true,
                // A data type may have grades in its fields.
                (TypeKind::Base(name, _), _) => {
                    counts || name.is(BOOL) || ty.is_one_of(&primitive::TYPES)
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
        let is_unconditional =
            || self.scheme.grades.variables.iter().all(|own| own.ring.is_nat()) && !self.is_pinned;
        let embeds = || {
            self.ring().is_nat()
                && ring.counts_exactly()
                && !self.scheme.grades.variables.is_empty()
        };
        self.ring().serves(ring)
            || (language.has(Features::SHARED) && embeds())
            || (language.has(Features::SHARED)
                && is_unconditional()
                && is_neutral(&self.scheme.ty, self.ring().counts_exactly()))
    }
}
