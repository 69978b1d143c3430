//! Moves an unrestricted local definition into the cases that use it. By need that changes nothing. But Granule
//! evaluates by value, and there this `rest` would be computed for ever:
//!
//! ```text
//! count n | n == 0 = 0                  count n = if n == 0 then 0 else let rest = count (n - 1) in 1 + rest
//!         | otherwise = 1 + rest
//!   where rest = count (n - 1)
//! ```

use graded_syntax::descend;

use super::guards::{Finish, Rest};
use super::terms::Emitter;
use crate::frontend::haskell::body::{
    Body, Clause, End, Expr, ExprId, Pattern, PatternId, RightSide, Step, VariableId,
};

/// Some variables, and the local definitions so far that use them.
#[derive(Clone)]
struct Sought<'b> {
    body: &'b Body,
    variables: Vec<VariableId>,
}

impl Sought<'_> {
    fn is_in(&self, expr: ExprId) -> bool {
        descend(|| match &self.body.exprs[expr].kind {
            Expr::Local(own) => self.variables.contains(own),
            Expr::Apply(function, argument) => self.is_in(*function) || self.is_in(*argument),
            Expr::TypeApply(inner, _) | Expr::Annotated(inner, _) => self.is_in(*inner),
            Expr::Function(_, clauses) => clauses.iter().any(|own| self.is_in_clause(own)),
            Expr::Case(scrutinee, clauses) => {
                self.is_in(*scrutinee) || clauses.iter().any(|own| self.is_in_clause(own))
            }
            Expr::If(parts) => parts.iter().any(|own| self.is_in(*own)),
            Expr::Guarded(right) => self.is_in_right_side(right),
            _ => false,
        })
    }

    fn is_in_pattern(&self, pattern: PatternId) -> bool {
        descend(|| match &self.body.patterns[pattern].kind {
            Pattern::Variable(_) => false,
            Pattern::Constructor(_, fields) => fields.iter().any(|own| self.is_in_pattern(*own)),
            Pattern::View(function, inner, _) => {
                self.is_in(*function) || self.is_in_pattern(*inner)
            }
            Pattern::As(_, inner) | Pattern::Lazy(inner) | Pattern::Annotated(inner, ..) => {
                self.is_in_pattern(*inner)
            }
        })
    }

    fn is_in_clause(&self, Clause { patterns, right }: &Clause) -> bool {
        patterns.iter().any(|own| self.is_in_pattern(*own)) || self.is_in_right_side(right)
    }

    fn is_in_step(&self, step: &Step) -> bool {
        match step {
            Step::Guard(pattern, value) | Step::Match(pattern, value, _) => {
                self.is_in(*value) || self.is_in_pattern(*pattern)
            }
            Step::Bind(group) => group.captured.iter().any(|own| self.variables.contains(own)),
        }
    }

    fn is_in_right_side(&self, RightSide { steps, end, .. }: &RightSide) -> bool {
        steps.iter().any(|own| self.is_in_step(own))
            || match end {
                End::Body(body) => self.is_in(*body),
                End::First(all) => all.iter().any(|own| self.is_in_right_side(own)),
            }
    }
}

fn bound_by(body: &Body, step: &Step) -> Vec<VariableId> {
    match step {
        Step::Guard(pattern, _) | Step::Match(pattern, ..) => body.bound_by(*pattern).into_vec(),
        Step::Bind(group) => group.bindings.iter().map(|own| own.variable).collect(),
    }
}

impl<'l> Emitter<'l, '_> {
    /// Whether nothing is computed for a step until its variables are used.
    fn is_lazy(&mut self, step: &Step) -> bool {
        let is_lazy = match step {
            Step::Match(pattern, ..) => {
                matches!(self.body.patterns[*pattern].kind, Pattern::Lazy(_))
            }
            Step::Bind(group) if self.must_be_lifted(group) => return true,
            other => matches!(other, Step::Bind(_)),
        };
        is_lazy && self.is_unrestricted(step)
    }

    /// Whether the variables are used before the next choice between cases, or in all of those.
    fn are_needed(&mut self, mut sought: Sought<'l>, steps: &[&Step], finish: Finish<'_>) -> bool {
        for step in steps {
            match (sought.is_in_step(step), step) {
                (true, _) if self.is_lazy(step) => {
                    sought.variables.extend(bound_by(self.body, step))
                }
                (true, _) => return true,
                (false, Step::Guard(..)) => return false,
                (false, _) => {}
            }
        }
        let mut in_right_side = |own: &RightSide| {
            descend(|| {
                self.are_needed(sought.clone(), &Vec::from_iter(&own.steps), Finish::End(&own.end))
            })
        };
        let body = match finish {
            Finish::End(End::First(all)) => {
                return in_right_side(&all[0])
                    || all.iter().all(|own| sought.is_in_right_side(own));
            }
            Finish::End(&End::Body(body)) | Finish::Expr(body) => body,
            Finish::Variable(own) => return sought.variables.contains(&own),
        };
        match &sought.body.exprs[body].kind {
            Expr::Guarded(right) => in_right_side(right),
            Expr::Case(scrutinee, clauses) => {
                let mut patterns = clauses.iter().flat_map(|own| &own.patterns);
                sought.is_in(*scrutinee)
                    || patterns.any(|own| sought.is_in_pattern(*own))
                    || !clauses.is_empty() && clauses.iter().all(|own| in_right_side(&own.right))
            }
            Expr::If([condition, arms @ ..]) => {
                sought.is_in(*condition)
                    || arms.iter().all(|own| {
                        descend(|| self.are_needed(sought.clone(), &[], Finish::Expr(*own)))
                    })
            }
            _ => sought.is_in(body),
        }
    }

    /// Whether a step is to join those that wait. A function or a constant costs nothing, so it waits only for another.
    pub(super) fn must_wait(&mut self, step: &Step) -> bool {
        let waiting = Sought {
            body: self.body,
            variables: self.waiting.iter().flat_map(|own| bound_by(self.body, own)).collect(),
        };
        let is_free = matches!(step, Step::Bind(group) if self.must_be_lifted(group)
            || matches!(self.body.exprs[group.bindings[0].value].kind, Expr::Function(..) | Expr::Overloaded(_) | Expr::Literal(_)));
        self.linker.program.is_some()
            && self.is_lazy(step)
            && (!is_free || waiting.is_in_step(step))
    }

    /// Takes the first waiting step that `rest` needs at once.
    pub(super) fn due(&mut self, rest: &Rest<'l>) -> Option<&'l Step> {
        let waiting = self.waiting.clone();
        let place = (0..waiting.len()).find(|place| {
            let sought =
                Sought { body: self.body, variables: bound_by(self.body, waiting[*place]) };
            let later =
                waiting[place + 1..].iter().chain(&rest.postponed).copied().chain(rest.steps);
            self.are_needed(sought, &Vec::from_iter(later), rest.finish)
        });

        Some(self.waiting.remove(place?))
    }
}
