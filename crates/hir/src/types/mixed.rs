//! How grades of different semirings meet, under `MixedSemirings`. Each variable is used in the ring of its
//! own grade. Inference and the kernel share these two rules.

use graded_grades::{Assumptions, Grade, Ring, builtin};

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
/// to do with each other. The usage then stays, and the scale must be at most 1 in its own ring.
pub(crate) fn scale_in(scale: &Grade, ring: &Ring, assumptions: &Assumptions) -> Option<Grade> {
    embedded(scale.unsorted(), assumptions.ring_of([scale]), ring)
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
