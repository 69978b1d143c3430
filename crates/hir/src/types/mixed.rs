//! How grades of different semirings meet, under `MixedSemirings`. Each variable is used in the ring of its
//! own grade. Inference and the kernel share these rules.

use std::sync::Arc;

use graded_grades::{Assumptions, Grade, Relation, Ring, builtin, entails};
use graded_syntax::descend;

use super::data::DataType;
use super::derived::undroppable;
use crate::core::Local;
use crate::{Type, TypeKind};

/// A grade of `from` as one of `to`, if `from` is a part of `to`. A factor is padded with 1.
fn embedded(grade: &Grade, from: &Ring, to: &Ring) -> Option<Grade> {
    match to {
        _ if from == to => Some(grade.clone()),
        Ring::Product(halves) if halves[0].has_factor(from) => {
            Some(Grade::pair(embedded(grade, from, &halves[0])?, Grade::ONE))
        }
        Ring::Product(halves) if halves[1].has_factor(from) => {
            Some(Grade::pair(Grade::ONE, embedded(grade, from, &halves[1])?))
        }
        _ => from.is_nat().then(|| grade.clone()),
    }
}

/// What a scaling does to the usage of a variable whose grade is of `ring`. `None` if the two have nothing
/// to do with each other. The usage then stays, the scale must be at most 1 in its own ring, and
/// [`keeps_count`] must hold.
pub(crate) fn scale_in(scale: &Grade, ring: &Ring, assumptions: &Assumptions) -> Option<Grade> {
    embedded(scale.unsorted(), assumptions.ring_of([scale]), ring)
}

/// Whether the grade of a variable still holds once its value is under a scale of another ring. That ring
/// may let 1 be copied or dropped, as `Security` does. Then the variable's own grade must allow the same, or
/// its value be plain data, which `move` could copy anyway.
pub(crate) fn keeps_count(
    variable: &Local,
    scale: &Grade,
    assumptions: &Assumptions,
    data_types: &[Arc<DataType>],
) -> bool {
    let is_loose = |grade: &Grade| {
        let holds =
            |lower: Grade| entails(assumptions, &lower.sorted_as(grade), Relation::AtMost, grade);
        [holds(Grade::ZERO), holds(grade.unsorted().clone().plus(Grade::ONE))]
    };
    let needed = match assumptions.ring_of([scale]).has_any() {
        true => [true; 2],
        false => is_loose(&Grade::ONE.sorted_as(scale)),
    };
    let allowed =
        variable.mode.grade().filter(|own| !own.has_unknown()).map_or([false; 2], is_loose);
    needed.iter().zip(allowed).all(|(needed, allowed)| allowed || !needed)
        || is_plain(&variable.ty, data_types)
}

/// Whether it is droppable, but for its boxes.
pub fn is_plain(ty: &Type, data_types: &[Arc<DataType>]) -> bool {
    let is_plain_box = |own: &Type| matches!(own.kind(), TypeKind::Boxed(content, _) if descend(|| is_plain(content, data_types)));
    undroppable(ty, &is_plain_box, data_types).is_none()
}

/// The grade inside a box of grade `inner` that is matched at grade `outer`: their product if they have a
/// ring in common, and otherwise their pair.
pub fn nested(outer: &Grade, inner: &Grade, assumptions: &Assumptions) -> Grade {
    let (outside, inside) = (assumptions.ring_of([outer]), assumptions.ring_of([inner]));
    let counts = |own: &Ring| own.counts_exactly() || *own == Ring::Base(builtin::sensitivity());
    let joins =
        |small: &Ring, large: &Ring| large.has_factor(small) || small.is_nat() && counts(large);
    let (r, s) = (outer.unsorted(), inner.unsorted());
    match () {
        _ if outer.sort().or(inner.sort()).is_none() => outer.clone().times(inner.clone()),
        _ if *outer == Grade::ONE => inner.clone(),
        _ if joins(outside, inside)
            && let Some(r) = embedded(r, outside, inside) =>
        {
            r.times(s.clone()).sorted_as(inner)
        }
        _ if joins(inside, outside)
            && let Some(s) = embedded(s, inside, outside) =>
        {
            r.clone().times(s).sorted_as(outer)
        }
        _ => Grade::pair(r.clone(), s.clone())
            .sorted(&Ring::product(outside.clone(), inside.clone())),
    }
}
