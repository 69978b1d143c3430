//! Messages about indices, and about the hypotheses that patterns bring.

use graded_grades::{Constraint, Grade, ScopeId, Solution, is_vacuous, simplify};
use graded_syntax::Code;

use super::{Explainer, MAX_ERRORS};
use crate::infer::Inference;
use crate::print::erase::TypeWriter;
use crate::{Anchor, Error, Type};

/// The most hypotheses that a message lists. The innermost are kept.
const MAX_HYPOTHESES: usize = 12;

/// An error for each pattern whose hypotheses contradict those before it.
pub(crate) fn impossible_cases(inference: &Inference, solution: &Solution) -> Vec<Error> {
    let (problem, mut errors, mut blamed) = (&inference.problem, Vec::new(), Vec::new());
    // A scope may have several patterns. The last is blamed, as the others may be fine without it.
    let mut patterns = inference.assuming.iter().peekable();
    while let Some((scope, at)) = patterns.next()
        && errors.len() < MAX_ERRORS
    {
        if patterns.peek().is_some_and(|(next, _)| next == scope)
            || blamed.iter().any(|own| problem.is_within(*scope, *own))
        {
            continue;
        }
        let assumptions = problem.assumptions_in(*scope, |own| own.resolve(&solution.values));
        if assumptions.hypotheses.iter().all(|(a, b)| !a.has_unknown() && !b.has_unknown())
            && is_vacuous(&assumptions)
            && !is_vacuous(&problem.assumptions)
        {
            let label = format!(
                "this needs {}",
                inference.hypotheses(*scope, solution).unwrap_or_default()
            );
            let error =
                Error::new(Code::ImpossibleCase, "the indices rule this pattern out", *at, label);
            errors.push(
                error.help("no numbers meet all of that, so the case needs no arm: remove it"),
            );
            blamed.push(*scope);
        }
    }
    errors
}

impl Inference {
    /// What is assumed in a scope, as "`n > 0` and `n == m + 1`". `None` if nothing is.
    fn hypotheses(&self, scope: ScopeId, solution: &Solution) -> Option<String> {
        let all =
            self.problem.assumptions_in(scope, |own| own.resolve(&solution.values)).hypotheses;
        let shown = all[all.len().saturating_sub(MAX_HYPOTHESES)..]
            .iter()
            .map(|own| TypeWriter::for_core(&self.draft).show_hypothesis(own));
        (!all.is_empty()).then(|| crate::lower::suggest::listed(shown))
    }
}

impl Explainer<'_> {
    /// Help that lists the hypotheses of a failed constraint, if indices are involved.
    pub(super) fn assumed(
        &self,
        Constraint { left, right, scope, .. }: &Constraint,
    ) -> Option<String> {
        let has_indices = *scope != ScopeId::ROOT || !left.is_flat() || !right.is_flat();
        has_indices
            .then(|| self.inference.hypotheses(*scope, self.solution))?
            .map(|own| format!("here it is known that {own}"))
    }

    pub(super) fn wrong_index(&self, at: Anchor, types: [&Type; 2], indices: [&Grade; 2]) -> Error {
        let [found, expected] = types.map(|ty| self.inference.show_type(ty, &self.solution.values));
        let tidy = |own: &Grade| {
            self.show(&simplify(
                &self.inference.problem.assumptions,
                &own.resolve(&self.solution.values),
            ))
        };
        let label = match indices.iter().all(|own| self.value(own).is_some()) {
            true => format!("`{}` is not `{}`", tidy(indices[0]), tidy(indices[1])),
            false => "no index makes these equal".to_owned(),
        };
        Error::new(
            Code::IndexMismatch,
            format!("this has type `{found}`, but `{expected}` is expected"),
            at,
            label,
        )
    }
}
