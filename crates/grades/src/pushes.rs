//! Which grades may be *pushed*: given to each of several fields, as by the pattern `[(x, y)]`.

use crate::{Assumptions, Grade, Relation, Ring, entails};

/// What one lane asks of a pushed grade: `part` must equal one of `allowed`.
pub struct PushCondition {
    /// The grade, with 0 in each other lane.
    pub part: Grade,
    pub allowed: Vec<Grade>,
}

impl PushCondition {
    pub fn holds(&self, assumptions: &Assumptions) -> bool {
        self.allowed.iter().any(|own| entails(assumptions, &self.part, Relation::Equal, own))
    }
}

impl Ring {
    /// Whether some of its grades may not be pushed.
    pub fn restricts_pushes(&self) -> bool {
        self.lanes().any(|own| own.pushable().is_some())
    }

    /// `grade` in the lane with this index, and 0 in the others.
    fn in_lane(&self, index: usize, grade: Grade) -> Grade {
        let Ring::Product(halves) = self else { return grade };
        match index.checked_sub(halves[0].width()) {
            None => Grade::pair(halves[0].in_lane(index, grade), Grade::ZERO),
            Some(index) => Grade::pair(Grade::ZERO, halves[1].in_lane(index, grade)),
        }
    }
}

/// A condition for each lane that restricts pushes. The `assumed` grades are pushable by hypothesis.
pub fn push_conditions<'a>(
    assumptions: &Assumptions,
    grade: &Grade,
    assumed: impl Iterator<Item = &'a Grade> + Clone,
) -> Vec<PushCondition> {
    let ring = assumptions.ring_of([grade]);
    let condition = |(index, base): (usize, &crate::Base)| {
        let elements = base.pushable()?.into_iter().map(|own| Grade::element(base, own));
        let part = |own: &Grade| ring.in_lane(index, Grade::ONE).times(own.unsorted().clone());
        let listed = [Grade::ONE].into_iter().chain(elements).map(|own| ring.in_lane(index, own));
        let assumed = assumed.clone().filter(|own| assumptions.ring_of([*own]) == ring).map(part);
        Some(PushCondition {
            part: part(grade).sorted_as(grade),
            allowed: listed.chain(assumed).map(|own| own.sorted_as(grade)).collect(),
        })
    };
    ring.lanes().enumerate().filter_map(condition).collect()
}
