//! Pushes in a semiring that allows only some grades to be pushed. "One of these" is no constraint that the
//! solver knows, so a solution is found without it. If that pushes a wrong grade, each allowed one is tried.

use std::borrow::Cow;

use graded_grades::{
    Constraint, Grade, Problem, PushCondition, Relation, ScopeId, Solution, push_conditions,
    simplify, solve,
};
use graded_syntax::Code;

use super::Inference;
use crate::lower::suggest::listed;
use crate::print::erase::TypeWriter;
use crate::{Anchor, Error};

/// How often the constraints of one definition may be solved again.
const MAX_TRIALS: usize = 200;

/// A place where several fields each get the grade of the whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Push {
    pub(super) at: Anchor,
    pub(super) scope: ScopeId,
    pub(super) grade: Grade,
}

impl Inference {
    pub(super) fn with_pushable_grades<'a>(
        &self,
        solution: &'a Solution,
    ) -> Result<Cow<'a, Solution>, Vec<Error>> {
        let Some((push, _)) = self.wrong_push(solution) else { return Ok(Cow::Borrowed(solution)) };
        let mut trials = MAX_TRIALS;
        match self.search(&mut self.problem.clone(), solution, &mut trials) {
            Some(found) => Ok(Cow::Owned(found)),
            None if trials > 0 => Err(vec![self.not_pushable(push, solution)]),
            None => {
                let error = Error::new(
                    Code::Undecided,
                    "could not find a grade at which this may be split",
                    push.at,
                    "",
                );
                Err(vec![error.help("write the grades of the matches, as in `let %1 (x, y) = …`")])
            }
        }
    }

    fn conditions(&self, grade: &Grade) -> Vec<PushCondition> {
        push_conditions(&self.problem.assumptions, grade, self.draft.signature.scheme.pushable())
    }

    /// The first push that the solution breaks, with the condition that it fails.
    fn wrong_push(&self, solution: &Solution) -> Option<(&Push, PushCondition)> {
        let resolved = |own: &Grade| own.resolve(&solution.values);
        self.pushes.iter().find_map(|push| {
            let fails = |own: &PushCondition| {
                let solved =
                    PushCondition { part: resolved(&own.part), allowed: own.allowed.clone() };
                !solved.holds(&self.problem.assumptions_in(push.scope, resolved))
            };
            Some((push, self.conditions(&push.grade).into_iter().find(fails)?))
        })
    }

    fn search(
        &self,
        problem: &mut Problem,
        solution: &Solution,
        trials: &mut usize,
    ) -> Option<Solution> {
        let Some((push, PushCondition { part, allowed })) = self.wrong_push(solution) else {
            return Some(solution.clone());
        };
        allowed.into_iter().find_map(|right| {
            *trials = trials.checked_sub(1)?;
            problem.constraints.push(Constraint {
                left: part.clone(),
                relation: Relation::Equal,
                right,
                scope: push.scope,
            });
            let next = Some(solve(problem)).filter(|own| own.failures.is_empty());
            let found = next.and_then(|own| self.search(problem, &own, trials));
            problem.constraints.pop();
            found
        })
    }

    fn not_pushable(&self, push: &Push, solution: &Solution) -> Error {
        let assumptions =
            self.problem.assumptions_in(push.scope, |own| own.resolve(&solution.values));
        let (grade, ring) = (
            simplify(&assumptions, &push.grade.resolve(&solution.values)),
            assumptions.ring_of([&push.grade]),
        );
        let shown = TypeWriter::for_core(&self.draft).show_grade(&grade);
        let message = format!("a value with several fields cannot be split at grade `{shown}`");
        let mut error =
            Error::new(Code::NotPushable, message, push.at, "each field would get that grade");
        for (base, others) in ring.lanes().filter_map(|own| Some((own, own.pushable()?))) {
            let others = others.into_iter().filter(|own| *own != base.one());
            let all =
                [base.one()].into_iter().chain(others).map(|own| base.write(&own).to_string());
            error = error.help(format!("`{}` allows that only at {}", base.name(), listed(all)));
        }
        error.help(match grade.has_variable() {
            true => format!("add `{{Pushable ({shown})}} =>` to the scheme"),
            false => "bind the whole value, and split one use of it".to_owned(),
        })
    }
}
