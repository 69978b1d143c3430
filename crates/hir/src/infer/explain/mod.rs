//! Turns failed constraints and misused linear variables into messages in the user's own names.

mod grades;
mod holes;
mod indices;
mod linearity;
mod occurrences;
mod overuse;
mod resources;
mod variables;

pub use resources::unpromotable;

pub(crate) use indices::impossible_cases;
pub use variables::Variable;

use graded_grades::{Failure, Grade, Solution, Verdict, simplify};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::{Cause, Inference, binder_of};
use crate::core::{LocalId, Term, TermId};
use crate::print::erase::TypeWriter;
use crate::{Anchor, Error, GlobalName, Kind, Type, TypeKind};
use occurrences::Occurrences;

/// The most errors that typing reports for one definition.
pub(crate) const MAX_ERRORS: usize = 50;
/// The most uses of a variable that a message points at.
const MAX_USES: usize = 8;
/// The most nodes of a type that a message shows.
const MAX_SHOWN: usize = 60;

pub(crate) fn explain(inference: &Inference, solution: &Solution) -> Vec<Error> {
    let side = |root: TermId| Explainer {
        inference,
        solution,
        occurrences: Occurrences::new(&inference.draft, root),
    };
    let sides: Vec<Explainer<'_>> = inference.draft.roots().map(side).collect();
    let side = |is_last: bool| &sides[if is_last { sides.len() - 1 } else { 0 }];
    let (constraints, faults) = inference.last_side;
    let mut blamed = FxHashSet::default();
    let linear = inference.linear_faults.iter().enumerate();
    // The parts of an as-pattern are copied together, which is one mistake.
    let mut wholes = FxHashSet::default();
    let linear = linear.filter(|(_, fault)| {
        blamed.insert(fault.local())
            && inference.whole_of(fault.local()).is_none_or(|own| wholes.insert(own))
    });
    let linear = linear.map(|(index, fault)| side(index >= faults).linear_fault(*fault));
    // A hole's unknowns may be all that keeps the solver from deciding. So if there are holes,
    // report only refutations.
    let is_certain = |failure: &&Failure| {
        inference.holes.is_empty() || matches!(failure.verdict, Verdict::Refuted(_))
    };
    // Where the arms differ on a variable its uses have no total, so a count of them would be wrong.
    let causes = |failure: &Failure| {
        Vec::from_iter(failure.constraints.iter().map(|id| &inference.causes[id.0 as usize]))
    };
    let in_arms =
        |cause: &Cause| if let Cause::Arm { local, .. } = cause { Some(*local) } else { None };
    let refuted = solution.failures.iter().filter(|own| matches!(own.verdict, Verdict::Refuted(_)));
    let of_arms_alone =
        refuted.filter_map(|own| causes(own).into_iter().map(in_arms).collect::<Option<Vec<_>>>());
    let uneven = FxHashSet::from_iter(of_arms_alone.flatten());
    let is_news = |failure: &&Failure| {
        !causes(failure)
            .iter()
            .any(|own| matches!(own, Cause::Usage(local) if uneven.contains(local)))
    };
    let graded = solution.failures.iter().filter(is_certain).filter(is_news).map(|failure| {
        side(failure.constraints.iter().any(|id| id.0 as usize >= constraints)).failure(failure)
    });
    let mut errors: Vec<Error> = Vec::new();
    for error in linear.chain(graded).take(MAX_ERRORS) {
        if errors.iter().all(|earlier| {
            earlier.labels[0].at != error.labels[0].at || earlier.message != error.message
        }) {
            errors.push(error);
        }
    }
    for hole in &inference.holes {
        let is_in = |side: &&Explainer<'_>| {
            side.occurrences.root == hole.term
                || side.occurrences.ancestry(hole.term).next().is_some()
        };
        errors.extend(sides.iter().find(is_in).map(|side| side.hole(hole)));
    }
    errors
}

struct Explainer<'a> {
    inference: &'a Inference,
    solution: &'a Solution,
    occurrences: Occurrences,
}

impl Explainer<'_> {
    fn name(&self, local: LocalId) -> &SmolStr {
        self.inference.draft.locals[local].name.text()
    }

    fn binder(&self, local: LocalId) -> Anchor {
        Anchor::Binder(binder_of(local))
    }

    /// If `local` is an assumption of an equation, labels the side that misuses it.
    fn with_side(&self, error: Error, local: LocalId) -> Error {
        match self.inference.draft.equals.is_some() && self.occurrences.binder(local).is_none() {
            true => error.label(self.at(self.occurrences.root), "on this side"),
            false => error,
        }
    }

    fn at(&self, term: TermId) -> Anchor {
        Anchor::Expr(self.inference.origins[term])
    }

    fn term(&self, term: TermId) -> &Term {
        &self.inference.draft.terms[term]
    }

    /// The grade in its simplest form, if the solver found all that it depends on.
    fn value(&self, grade: &Grade) -> Option<Grade> {
        let resolved = grade.resolve(&self.solution.values);
        let assumptions = &self.inference.problem.assumptions;
        // A grade that was put together for a message may mix semirings, and then has no normal form.
        let is_sorted = || resolved.belongs_to(assumptions.ring_of([&resolved]), assumptions);
        (!resolved.has_unknown())
            .then(|| if is_sorted() { simplify(assumptions, &resolved) } else { resolved.clone() })
    }

    fn writer(&self) -> TypeWriter<'_> {
        TypeWriter::for_core(&self.inference.draft)
    }

    fn show(&self, grade: &Grade) -> String {
        self.writer().show_grade(grade)
    }

    /// What each lane of the ring means, such as "`Nat` counts exact uses".
    fn readings(&self) -> String {
        Self::readings_of(&self.inference.problem.assumptions.ring)
    }

    fn readings_of(ring: &graded_grades::Ring) -> String {
        let mut readings: Vec<String> = Vec::new();
        for lane in ring.lanes() {
            let reading = format!("`{}` {}", lane.name(), lane.reading());
            if !readings.contains(&reading) {
                readings.push(reading);
            }
        }
        readings.join("; ")
    }
}

impl Inference {
    /// A type as far as it is known, with `_` for the rest, and cut short if it is long.
    pub(crate) fn show_type(&self, ty: &Type, grades: &[Option<Grade>]) -> String {
        TypeWriter::for_core(&self.draft).show_type(&self.sketch(ty, grades, &mut { MAX_SHOWN }))
    }

    fn sketch(&self, ty: &Type, grades: &[Option<Grade>], room: &mut usize) -> Type {
        let ty = self.metas.head(ty);
        if *room == 0 && ty.size() > 1 {
            return TypeKind::Base(GlobalName::built_in("…"), Kind::Unknown).into();
        }
        *room = room.saturating_sub(1);
        ty.map(|child| self.sketch(child, grades, room), |grade| grade.resolve(grades))
    }
}
