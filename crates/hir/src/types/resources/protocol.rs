//! Protocols, which say what is still to happen on a channel.

use graded_syntax::descend;

use super::built;
use crate::{Type, TypeKind};

pub const SEND: &str = "Send";
pub const RECEIVE: &str = "Recv";
pub const SELECT: &str = "Select";
pub const OFFER: &str = "Offer";
pub const END: &str = "End";
/// The protocol of the other end.
pub const DUAL: &str = "Dual";
/// `Graded n p` is `p` with each message in a box of grade `n`.
pub const GRADED: &str = "Graded";

/// Each step, with the step of the other end.
const STEPS: [(&str, &str); 4] =
    [(SEND, RECEIVE), (RECEIVE, SEND), (SELECT, OFFER), (OFFER, SELECT)];

/// The first step of a protocol and its two arguments: a message and the rest, or two branches.
pub fn step(protocol: &Type) -> Option<(&'static str, [&Type; 2])> {
    STEPS.iter().find_map(|(name, _)| Some((*name, protocol.arguments_of(name)?)))
}

pub fn is_a_choice(step: &str) -> bool {
    step == SELECT || step == OFFER
}

pub(super) fn is_computed(ty: &Type) -> bool {
    ty.arguments_of::<1>(DUAL).is_some() || ty.arguments_of::<2>(GRADED).is_some()
}

pub(crate) fn dual(protocol: &Type) -> Type {
    descend(|| match (step(protocol), protocol.arguments_of(DUAL)) {
        (Some((name, [first, rest])), _) => {
            let other = STEPS.iter().find(|(own, _)| *own == name).map_or(name, |(_, other)| other);
            built(other, [if is_a_choice(name) { dual(first) } else { first.clone() }, dual(rest)])
        }
        (_, Some([original])) => original.clone(),
        _ if protocol.is_one_of(&[END]) => protocol.clone(),
        _ => built(DUAL, [protocol.clone()]),
    })
}

fn graded(count: &Type, protocol: &Type) -> Type {
    descend(|| match (step(protocol), count.kind()) {
        (Some((name, [first, rest])), TypeKind::Index(grade)) => {
            let first = match is_a_choice(name) {
                true => graded(count, first),
                false => Type::boxed(first.clone(), grade.unsorted().clone()),
            };
            built(name, [first, graded(count, rest)])
        }
        _ if protocol.is_one_of(&[END]) => protocol.clone(),
        _ => built(GRADED, [count.clone(), protocol.clone()]),
    })
}

pub(crate) fn reduced(ty: &Type) -> Option<Type> {
    let of_dual = ty.arguments_of(DUAL).map(|[own]| dual(own));
    of_dual.or_else(|| ty.arguments_of(GRADED).map(|[count, own]| graded(count, own)))
}
