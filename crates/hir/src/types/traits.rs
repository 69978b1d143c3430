//! The predicates on types, such as `Dropable a`. Inference and the kernel both decide them here.

use std::sync::Arc;

use graded_grades::{Assumptions, Grade, Rational, Ring, builtin};
use graded_syntax::descend;

use super::data::DataType;
use super::derived::undroppable;
use super::resources::permission::{Permission, STAR};
use super::resources::protocol::{self, END, OFFER, RECEIVE, SELECT, SEND};
use super::resources::{ARRAY, FRACTION, PROTOCOL, REFERENCE, kind};
use crate::{Features, Kind, Predicate, Refinement, Scheme, Type, TypeKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trait {
    Droppable,
    Cloneable,
    /// The permission allows writing.
    Mutable,
    /// The permission is not ownership.
    Borrowed,
    SingleAction,
    ReceivePrefix,
    Sends,
    /// It is claimed of a grade, and says that the grade's semiring counts exactly.
    ExactSemiring,
}

/// What a predicate may rest on.
pub(crate) struct Facts<'a> {
    pub(crate) scheme: &'a Scheme,
    pub(crate) grades: &'a Assumptions,
    pub(crate) refinement: &'a Refinement,
    pub(crate) data_types: &'a [Arc<DataType>],
}

impl Trait {
    pub const ALL: [Trait; 8] = [
        Trait::Droppable,
        Trait::Cloneable,
        Trait::Mutable,
        Trait::Borrowed,
        Trait::SingleAction,
        Trait::ReceivePrefix,
        Trait::Sends,
        Trait::ExactSemiring,
    ];

    /// Its name, which is spelt as in Granule, and what it asks.
    fn row(self) -> (&'static str, &'static str) {
        match self {
            Trait::Droppable => {
                ("Dropable", "only plain data can: it has no function, box or opaque type inside")
            }
            Trait::Cloneable => {
                ("Cloneable", "only arrays can be cloned, and pairs and references that hold them")
            }
            Trait::Mutable => (
                "Mutable",
                "writing needs ownership or the whole permission `1`: `join` what was split",
            ),
            Trait::Borrowed => {
                ("Borrowed", "only a borrowed value can be split or joined: use `withBorrow`")
            }
            Trait::SingleAction => (
                "SingleAction",
                "a channel that is used several times may have one step, and then `End`",
            ),
            Trait::ReceivePrefix => {
                ("ReceivePrefix", "a server that may go unused must start with `Recv` or `Offer`")
            }
            Trait::Sends => ("Sends", "a broadcast may only send and select"),
            Trait::ExactSemiring => (
                "ExactSemiring",
                "both ends must use a channel equally often, so its grade must be an exact count",
            ),
        }
    }

    pub fn name(self) -> &'static str {
        self.row().0
    }

    pub(crate) fn requirement(self) -> &'static str {
        self.row().1
    }

    pub fn feature(self) -> Features {
        match self {
            Trait::Droppable => Features::DERIVED,
            Trait::Cloneable | Trait::Mutable | Trait::Borrowed => Features::UNIQUENESS,
            _ => Features::SESSIONS,
        }
    }

    /// The kind of its argument.
    pub(crate) fn kind(self) -> Kind {
        match self {
            Trait::Droppable | Trait::Cloneable => Kind::Type,
            Trait::Mutable | Trait::Borrowed => kind(FRACTION),
            Trait::ExactSemiring => Kind::Grade(Ring::Base(builtin::any()).into()),
            _ => kind(PROTOCOL),
        }
    }

    /// The part of a type that keeps this from holding, if there is one.
    pub(crate) fn obstacle(self, ty: &Type, facts: &Facts<'_>) -> Option<Type> {
        let is_assumed = |ty: &Type| {
            let is_it = |own: &Predicate| match own {
                Predicate::Holds(claim, own) if *claim == self => {
                    self == Trait::ExactSemiring || facts.refinement.apply(own) == *ty
                }
                _ => false,
            };
            facts.scheme.predicates.iter().any(is_it)
        };
        let all =
            |parts: &[&Type]| parts.iter().find_map(|own| descend(|| self.obstacle(own, facts)));
        let is_end = |own: &Type| own.is_one_of(&[END]);
        let holds = match (self, protocol::step(ty)) {
            (Trait::Droppable, _) => return undroppable(ty, &is_assumed, facts.data_types),
            (Trait::ExactSemiring, _) => {
                ty.kind().grade().and_then(Grade::sort).unwrap_or(&facts.grades.ring).lanes().all(
                    |own| {
                        [builtin::nat(), builtin::ext_nat()].contains(own)
                            || *own == builtin::any() && is_assumed(ty)
                    },
                )
            }
            _ if is_assumed(ty) => true,
            (Trait::Cloneable, _) => match (ty.kind(), ty.arguments_of(REFERENCE)) {
                (TypeKind::Product(left, right), _) => return all(&[left, right]),
                (_, Some([_, content])) => return all(&[content]),
                _ => ty.arguments_of::<1>(ARRAY).is_some(),
            },
            (Trait::Mutable, _) => {
                ty.is_one_of(&[STAR]) || Permission::of(ty).as_number() == Some(&Rational::ONE)
            }
            (Trait::Borrowed, _) => ty.is_computed() || Permission::of(ty).as_number().is_some(),
            (Trait::SingleAction, Some((step, [first, rest]))) => {
                is_end(rest) && (!protocol::is_a_choice(step) || is_end(first))
            }
            (Trait::ReceivePrefix, step) => matches!(step, Some((RECEIVE | OFFER, _))),
            (Trait::Sends, Some((SEND, [_, rest]))) => return all(&[rest]),
            (Trait::Sends, Some((SELECT, branches))) => return all(&branches),
            (Trait::SingleAction | Trait::Sends, _) => is_end(ty),
        };
        (!holds).then(|| ty.clone())
    }
}
