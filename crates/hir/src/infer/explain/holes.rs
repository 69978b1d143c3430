//! The message for a hole: its type, and how much of each variable in scope it may still use.

use graded_grades::{Constraint, Grade, Problem, Relation, simplify, solve};
use graded_syntax::Code;

use super::Explainer;
use crate::core::{LocalId, Term, TermId};
use crate::infer::{Cause, Hole, Inference};
use crate::{Error, Mode};

/// The innermost variables are listed, up to this many.
const MAX_LISTED: usize = 30;

impl Explainer<'_> {
    pub(super) fn hole(&self, hole: &Hole) -> Error {
        let ty = self.inference.show_type(&hole.ty, &self.solution.values);
        let message = format!("`{}` stands for a term of type `{ty}`", hole.name);
        let mut error = Error::new(Code::Hole, message, self.at(hole.term), "to be filled in");
        for (local, usage) in hole.scope.iter().skip(hole.scope.len().saturating_sub(MAX_LISTED)) {
            let bound = &self.inference.draft.locals[*local];
            let left = match (&bound.mode, usage) {
                (Mode::Graded(allowed), Some(usage)) => self.grade_left(*local, usage, allowed),
                _ if self.is_boxed_off(hole.term, *local) => {
                    "cannot be used inside this box".to_owned()
                }
                (Mode::Unrestricted, _) => "may be used freely".to_owned(),
                _ if self.is_spent(hole.term, *local) => "is linear, and used elsewhere".to_owned(),
                _ => "is linear, and has its one use left".to_owned(),
            };
            let ty = self.inference.show_type(&bound.ty, &self.solution.values);
            error = error.help(format!("`{} : {ty}` {left}", self.name(*local)));
        }
        error
    }

    /// Whether a promotion lies between the variable's binder and the hole.
    fn is_boxed_off(&self, hole: TermId, local: LocalId) -> bool {
        let binder = self.occurrences.binder(local);
        let mut inside =
            self.occurrences.ancestry(hole).take_while(|(parent, _)| Some(*parent) != binder);
        inside.any(|(parent, _)| matches!(self.term(parent), Term::Promote(..)))
    }

    /// Whether the variable is used elsewhere. A use in another arm of a match around the hole does
    /// not count, since only one arm runs.
    fn is_spent(&self, hole: TermId, local: LocalId) -> bool {
        let path: Vec<(TermId, TermId)> = self.occurrences.ancestry(hole).collect();
        self.occurrences.uses(local).iter().any(|term| {
            let meets = |(parent, child): (TermId, TermId)| {
                Some((parent, child, path.iter().find(|step| step.0 == parent)?.1))
            };
            let Some((fork, own, other)) = self.occurrences.ancestry(*term).find_map(meets) else {
                return false;
            };
            let arms = self.term(fork).alternatives();
            !arms.contains(&own) || !arms.contains(&other)
        })
    }

    /// Describes how much of a graded variable the hole may use. Solves again under each of these
    /// extra demands, and takes the first that can be met:
    ///
    /// - `whole`: the hole uses the variable's entire grade.
    /// - `alone`: the total usage equals the grade, and other holes use none.
    /// - `exact`: the total usage equals the grade.
    fn grade_left(&self, local: LocalId, usage: &Grade, allowed: &Grade) -> String {
        let Inference { problem, causes, .. } = self.inference;
        let allowed = self.value(allowed);
        let mut whole = problem.clone();
        whole.constraints.extend(allowed.clone().map(|right| Constraint {
            left: usage.clone(),
            relation: Relation::Equal,
            right,
            scope: problem.home_of(usage),
        }));
        let mut exact = problem.clone();
        for (constraint, cause) in exact.constraints.iter_mut().zip(causes) {
            let holds_hole = || constraint.left.mentions(usage);
            if *cause == Cause::Usage(local)
                || matches!(cause, Cause::Arm { local: own, .. } if *own == local && holds_hole())
            {
                constraint.relation = Relation::Equal;
            }
        }
        let mut alone = exact.clone();
        let others = self
            .inference
            .holes
            .iter()
            .flat_map(|hole| &hole.scope)
            .filter(|(own, _)| *own == local);
        let others = others.filter_map(|(_, other)| other.clone()).filter(|other| other != usage);
        alone.constraints.extend(others.map(|left| Constraint {
            scope: problem.home_of(&left),
            left,
            relation: Relation::Equal,
            right: Grade::ZERO,
        }));
        let found = |problem: &Problem| {
            let solution = Some(solve(problem)).filter(|solution| solution.failures.is_empty())?;
            Some(simplify(&problem.assumptions, &usage.resolve(&solution.values)))
        };
        match ([whole, alone, exact].iter().find_map(found), allowed) {
            (Some(left), _) => format!("has `{}` left", self.show(&left)),
            (None, Some(allowed)) => format!("may be used at `{}` in all", self.show(&allowed)),
            (None, None) => "has a grade that is not known yet".to_owned(),
        }
    }
}
