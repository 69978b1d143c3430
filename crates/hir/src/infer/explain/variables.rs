//! What typing found out about a variable or a box, for an editor to show.

use graded_grades::{Grade, Solution, simplify};

use crate::Mode;
use crate::body::{BinderId, ExprId};
use crate::core::{LocalId, Term, TermId};
use crate::infer::{Cause, Inference, LinearFault};
use crate::print::erase::TypeWriter;

pub struct Variable {
    pub ty: String,
    pub allowed: String,
    /// `None` if a type error kept the uses from being counted.
    pub used: Option<String>,
}

impl Inference {
    fn solved(&self, grade: &Grade, solution: &Solution) -> Grade {
        simplify(&self.problem.assumptions, &grade.resolve(&solution.values))
    }

    /// The variable's grade as an annotation, such as `%2`. `None` if it has no grade.
    pub fn marked_grade(&self, binder: BinderId, solution: &Solution) -> Option<String> {
        let grade = self.draft.locals[LocalId::from_raw(binder.into_raw())].mode.grade()?;
        Some(TypeWriter::for_core(&self.draft).show_marked_grade(&self.solved(grade, solution)))
    }

    pub fn variable(&self, binder: BinderId, solution: &Solution) -> Variable {
        let local = LocalId::from_raw(binder.into_raw());
        let show = |grade: &Grade| {
            TypeWriter::for_core(&self.draft).show_grade(&self.solved(grade, solution))
        };
        let uses = || self.draft.terms.values().filter(|term| **term == Term::Local(local)).count();
        let (allowed, used) = match &self.draft.locals[local].mode {
            Mode::Graded(allowed) => {
                let counted = self.causes.iter().position(|cause| *cause == Cause::Usage(local));
                (
                    show(allowed),
                    show(counted.map_or(allowed, |index| &self.problem.constraints[index].left)),
                )
            }
            Mode::Unrestricted => ("any number of uses".to_owned(), uses().to_string()),
            Mode::Linear => {
                let used = match self.linear_faults.iter().find(|fault| fault.local() == local) {
                    None => "once",
                    Some(LinearFault::Unused(_)) => "never",
                    Some(LinearFault::Copied(_)) => "more than once",
                    Some(LinearFault::Scaled(..)) => "inside a box",
                    Some(LinearFault::OneArm(..)) => "in some arms only",
                };
                ("linear, exactly once".to_owned(), used.to_owned())
            }
        };
        let ty = self.show_type(&self.draft.locals[local].ty, &solution.values);
        Variable { ty, allowed, used: self.is_typed().then_some(used) }
    }

    /// Each promotion with its grade as an annotation, if the language has syntax for that.
    pub fn promotions(&self, solution: &Solution) -> impl Iterator<Item = (ExprId, String)> {
        let terms = self
            .draft
            .terms
            .iter()
            .filter(|_| self.draft.language.policy().writes_promotion_grades);
        terms.filter_map(|(id, term)| {
            let Term::Promote(_, grade) = term else { return None };
            Some((
                self.origins[id],
                TypeWriter::for_core(&self.draft).show_marked_grade(&self.solved(grade, solution)),
            ))
        })
    }

    /// The expression that a term of the core came from.
    pub fn origin(&self, term: TermId) -> Option<ExprId> {
        self.origins.get(term).copied()
    }

    pub fn term_count(&self) -> usize {
        self.draft.terms.len()
    }
}
