//! Finds the semiring of each unknown grade, where a definition has several. An unknown starts out in the
//! definition's ring. If an equation sets it against a grade of another, it moves there, and so do the
//! unknowns that it is equated with.

use graded_grades::{Constraint, Grade, Relation, Ring, Unknown};

use super::{Cause, Inference};
use crate::core::{Core, Local, Term};
use crate::types::mixed::keeps_count;
use crate::{Anchor, Error, Features, Instances, Scheme, Type, TypeKind};
use graded_syntax::Code;

impl Inference {
    pub(super) fn settle_sorts(&mut self) {
        let own = self.problem.assumptions.ring.clone();
        let is_foreign = |grade: &Grade| grade.sort().is_some_and(|ring| *ring != own);
        if !self.draft.language.has(Features::MIXED)
            || !self
                .problem
                .constraints
                .iter()
                .any(|it| is_foreign(&it.left) || is_foreign(&it.right))
        {
            return;
        }
        let equations =
            Vec::from_iter((0..self.causes.len()).filter(|index| self.equates_boxes(*index)));
        let mut moved: Vec<Option<Ring>> = vec![None; self.problem.unknowns.len()];
        while self.spread(&equations, &mut moved) {}
        let sorted = |(index, ring): (u32, &Option<Ring>)| {
            Some(Grade::Unknown(Unknown(index)).sorted(ring.as_ref()?))
        };
        let values = Vec::from_iter((0..).zip(&moved).map(sorted));
        let grade = |grade: &Grade| {
            if grade.sort().is_some() { grade.clone() } else { grade.resolve(&values) }
        };
        for constraint in &mut self.problem.constraints {
            *constraint = constraint.map(grade);
        }
        // Grades of different semirings are never equal. A failure here lets subtyping try a coercion.
        for index in equations {
            let Constraint { left, right, .. } = &mut self.problem.constraints[index];
            let rings = [&*left, &*right].map(|side| side.sort().unwrap_or(&own).clone());
            if rings[0] != rings[1] {
                [*left, *right] = [Grade::ZERO, Grade::ONE].map(|side| side.sorted(&Ring::nat()));
                self.mixed_up.push((index, rings));
            }
        }
        self.metas.map_grades(&grade);
        for Local { ty, mode, .. } in self.draft.locals.values_mut() {
            (*ty, *mode) = (map_grades(ty, &grade), mode.map(grade));
        }
        for term in self.draft.terms.values_mut() {
            *term = term.map_annotations(|ty| map_grades(ty, &grade), grade);
            match term {
                Term::Global(signature, Some(instances)) => {
                    state_ring(&signature.scheme, instances)
                }
                Term::Derive(own) => state_ring(&own.scheme, &mut own.instances),
                _ => {}
            }
        }
        self.pushes.iter_mut().for_each(|own| own.grade = grade(&own.grade));
        self.approximations.iter_mut().for_each(|(.., own)| *own = own.each_ref().map(grade));
    }

    /// The error for the first variable of the settled core that breaks [`keeps_count`].
    pub(super) fn lost_count(&self, core: &Core) -> Option<Error> {
        let assumptions = core.assumptions();
        let is_lost = |(local, _, scale): &&(_, _, Grade)| {
            !keeps_count(&core.locals[*local], scale, &assumptions, &core.data_types)
        };
        let (local, term, scale) = self.foreign_uses.iter().find(is_lost)?;
        let (name, ring) = (core.locals[*local].name.text(), assumptions.ring_of([scale]));
        let message = format!(
            "under a grade of `{ring}`, `{name}` could be copied or dropped, which its own grade \
             does not allow"
        );
        let error = Error::new(
            Code::GradeMismatch,
            message,
            Anchor::Expr(self.origins[*term]),
            "its uses are not counted from here on",
        );
        Some(error.help(
            "only plain data, such as numbers and lists of them, may pass from a semiring that \
             counts into one that does not",
        ))
    }

    fn equates_boxes(&self, index: usize) -> bool {
        let Constraint { left, relation, .. } = &self.problem.constraints[index];
        let is_an_index = |ty: &Type| {
            self.metas
                .zonked(ty)
                .any(&mut |own| matches!(own.kind(), TypeKind::Index(own) if own == left))
        };
        *relation == Relation::Equal
            && match &self.causes[index] {
                Cause::Types { found, expected, .. } => {
                    left.sort().is_none() || !is_an_index(found) && !is_an_index(expected)
                }
                cause => matches!(cause, Cause::Written(_)),
            }
    }

    /// One round over the equations. Returns whether it moved an unknown.
    fn spread(&mut self, equations: &[usize], moved: &mut [Option<Ring>]) -> bool {
        let (own, mut has_moved) = (self.problem.assumptions.ring.clone(), false);
        for index in equations {
            let sides = self.problem.constraints[*index].clone();
            for (from, to) in [(&sides.left, &sides.right), (&sides.right, &sides.left)] {
                let found = from
                    .sort()
                    .cloned()
                    .or_else(|| from.unknowns().iter().find_map(|it| moved[it.0 as usize].clone()));
                let Some(ring) = found.filter(|ring| *ring != own && to.sort().is_none()) else {
                    continue;
                };
                for Unknown(unknown) in to.unknowns() {
                    let sort = &mut self.problem.unknowns[unknown as usize];
                    if *sort == own && !self.naturals.contains(&unknown) {
                        (*sort, moved[unknown as usize], has_moved) =
                            (ring.clone(), Some(ring.clone()), true);
                    }
                }
            }
        }
        has_moved
    }
}

pub(super) fn map_grades(ty: &Type, grade: &impl Fn(&Grade) -> Grade) -> Type {
    match ty.contains(crate::types::ty::Contents::UNKNOWN_GRADE) {
        true => ty.map(|own| map_grades(own, grade), grade),
        false => ty.clone(),
    }
}

/// A scheme over `Any` is used in the ring that its instances moved to.
fn state_ring(scheme: &Scheme, instances: &mut Instances) {
    let moved =
        instances.grades.iter().find_map(Grade::sort).filter(|_| scheme.grades.ring.has_any());
    instances.ring = moved.cloned().map(Into::into).or(instances.ring.take());
    instances.grades.iter_mut().for_each(|own| *own = own.unsorted().clone());
}
