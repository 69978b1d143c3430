//! Guards and local definitions. The core has no way to leave a clause for the next, so what follows a guard that
//! fails is written out in its place:
//!
//! ```text
//! f (x : xs) | p x = t         f (x : xs) = if p x then t else case x : xs of ys -> u
//! f ys = u                     f ys = u
//! ```
//!
//! The value is built again from its parts, as it may be linear. If there are several such places, and what follows
//! uses no linear variable, that becomes a local function.

use graded_grades::builtin;
use graded_syntax::descend;

use super::matches::{Subject, Table};
use super::terms::Emitter;
use crate::Mode;
use crate::core::{LocalId, Name, Term, TermId, position};
use crate::frontend::haskell::body::{
    End, ExprId, Pattern, PatternId, RightSide, Step, VariableId,
};
use crate::frontend::haskell::types::Ty;

/// What is left to do of a pattern that the core has matched as a variable.
#[derive(Clone, Copy)]
pub(super) enum Task {
    /// Matches the variable, or a function of it.
    Test(LocalId, Option<ExprId>, PatternId),
    /// Binds the variables of a lazy pattern.
    Project(LocalId, PatternId),
}

#[derive(Clone, Copy)]
pub(super) enum Finish<'l> {
    End(&'l End),
    Expr(ExprId),
    Variable(VariableId),
}

/// The rest of a clause, in the order of its fields.
#[derive(Clone)]
pub(super) struct Rest<'l> {
    pub(super) tasks: Vec<Task>,
    pub(super) steps: &'l [Step],
    /// Linear definitions, which wait until no guard can fail. No guard may use them.
    pub(super) postponed: Vec<&'l Step>,
    pub(super) finish: Finish<'l>,
}

/// What happens if a guard fails, and what in turn if that does.
pub(super) enum Otherwise<'l, 'o> {
    Table(&'o Table<'l>, Option<&'o Otherwise<'l, 'o>>),
    Alternatives(&'l [RightSide], &'o [&'l Step], Option<&'o Otherwise<'l, 'o>>),
    Shared(LocalId),
}

impl<'l> Rest<'l> {
    pub(super) fn of(right: &'l RightSide) -> Rest<'l> {
        Rest {
            tasks: Vec::new(),
            steps: &right.steps,
            postponed: Vec::new(),
            finish: Finish::End(&right.end),
        }
    }

    pub(super) fn only(finish: Finish<'l>) -> Rest<'l> {
        Rest { tasks: Vec::new(), steps: &[], postponed: Vec::new(), finish }
    }

    pub(super) fn after(&self, mut tasks: Vec<Task>) -> Rest<'l> {
        tasks.extend(&self.tasks);
        Rest { tasks, ..self.clone() }
    }
}

fn unrestricted() -> Mode {
    Mode::Graded(builtin::many())
}

impl<'l> Emitter<'l, '_> {
    /// In how many places it may fail, counted up to 2.
    fn failures(&self, rest: &Rest<'l>) -> usize {
        let tested = rest.tasks.iter().filter_map(|own| {
            if let Task::Test(.., pattern) = own { Some(*pattern) } else { None }
        });
        let guards = rest.steps.iter().filter_map(|own| {
            if let Step::Guard(pattern, _) = own { Some(*pattern) } else { None }
        });
        let own = tested.chain(guards).filter(|own| self.body.can_fail(*own)).take(2).count();
        match rest.finish {
            Finish::End(End::First(all)) => {
                own + all
                    .iter()
                    .rev()
                    .map(|own| self.failures(&Rest::of(own)))
                    .reduce(|last, own| last.min(own * 2))
                    .unwrap_or(0)
            }
            _ => own,
        }
    }

    pub(super) fn can_fail(&self, rest: &Rest<'l>) -> bool {
        self.failures(rest) > 0
    }

    pub(super) fn guarded(&mut self, expr: ExprId, right: &'l RightSide) -> TermId {
        self.rest(&Rest::of(right), &self.facts[expr].ty, None)
    }

    pub(super) fn otherwise(&mut self, otherwise: &Otherwise<'l, '_>, result: &'l Ty) -> TermId {
        descend(|| match *otherwise {
            _ if !self.has_room() => self.linker.add(Term::Unit),
            Otherwise::Table(table, next) => self.table(table, next),
            Otherwise::Alternatives(all, postponed, next) => {
                self.alternatives(all, postponed, result, next)
            }
            Otherwise::Shared(local) => {
                let (function, unit) = (self.linker.use_of(local), self.linker.add(Term::Unit));
                self.linker.apply(function, &Ty::Many, unit)
            }
        })
    }

    fn alternatives(
        &mut self,
        all: &'l [RightSide],
        postponed: &[&'l Step],
        result: &'l Ty,
        otherwise: Option<&Otherwise<'l, '_>>,
    ) -> TermId {
        let rest = Rest { postponed: postponed.to_vec(), ..Rest::of(&all[0]) };
        if all.len() == 1 {
            self.rest(&rest, result, otherwise)
        } else {
            self.rest_sharing(
                &rest,
                result,
                &Otherwise::Alternatives(&all[1..], postponed, otherwise),
            )
        }
    }

    /// As [`Emitter::rest`], but writes `otherwise` only once if it can.
    pub(super) fn rest_sharing(
        &mut self,
        rest: &Rest<'l>,
        result: &'l Ty,
        otherwise: &Otherwise<'l, '_>,
    ) -> TermId {
        let (frame, defined) = (
            &self.linker.frames[self.linker.frames.len() - 1],
            self.linker.result.definitions.len(),
        );
        let (locals, uses, linear_uses) =
            (frame.core.locals.len(), frame.uses.len(), frame.linear_uses.len());
        if self.failures(rest) > 1 {
            let (value, frame) = (self.otherwise(otherwise, result), self.linker.frame());
            let mut used = frame.uses[uses..]
                .iter()
                .chain(&frame.linear_uses[linear_uses..])
                .filter(|own| position(**own) < locals);
            if used.all(|own| frame.core.locals[*own].mode == unrestricted()) {
                let unit = self.linker.scope.known_type("Unit");
                let ignored = self.linker.local(Name::Written("_".into()), &unit, &[Ty::Many]);
                let (ty, value) = (
                    Ty::fun(Ty::Many, unit, self.resolve(result)),
                    self.linker.lambdas(&[ignored], value),
                );
                let local = self.linker.local(Name::Hint("next".into()), &ty, &[Ty::Many]);
                let body = self.rest(rest, result, Some(&Otherwise::Shared(local)));
                return self.linker.let_in(local, value, body);
            }
            self.linker.result.definitions.truncate(defined);
        }
        self.rest(rest, result, Some(otherwise))
    }

    fn test(
        &mut self,
        value: TermId,
        pattern: PatternId,
        rest: Rest<'l>,
        result: &'l Ty,
        otherwise: Option<&Otherwise<'l, '_>>,
    ) -> TermId {
        match (&self.body.patterns[pattern].kind, otherwise) {
            (Pattern::Constructor(con, _), Some(next))
                if con.index == 1 && self.linker.scope.is_known(&con.variant().result, "Bool") =>
            {
                self.conditional(
                    value,
                    |this| this.rest(&rest, result, otherwise),
                    |this| this.otherwise(next, result),
                )
            }
            _ => self.single(
                (Subject::Term(value), unrestricted()),
                pattern,
                true,
                rest,
                result,
                otherwise,
            ),
        }
    }

    fn task(
        &mut self,
        task: Task,
        rest: Rest<'l>,
        result: &'l Ty,
        otherwise: Option<&Otherwise<'l, '_>>,
    ) -> TermId {
        match task {
            Task::Test(local, view, pattern) => {
                let mut value = self.linker.use_of(local);
                if let Some(view) = view {
                    value = self.viewed(view, value);
                }
                self.test(value, pattern, rest, result, otherwise)
            }
            Task::Project(whole, pattern) => {
                let mut variables = self.body.bound_by(pattern);
                variables.retain(|own| self.body.variables[*own].kind != "_");
                let values = Vec::from_iter(
                    variables.iter().map(|own| self.projection(whole, pattern, *own)),
                );
                self.projected = None;
                let (locals, body) = (
                    Vec::from_iter(variables.iter().map(|own| self.bind(*own))),
                    self.rest(&rest, result, otherwise),
                );
                locals
                    .into_iter()
                    .zip(values)
                    .rfold(body, |body, (local, value)| self.linker.let_in(local, value, body))
            }
        }
    }

    pub(super) fn is_unrestricted(&mut self, step: &Step) -> bool {
        let facts = self.facts;
        match step {
            Step::Match(pattern, ..) => self.resolve(&facts[*pattern].multiplicity) == Ty::Many,
            Step::Bind(group) => self
                .resolve_all(&facts[group.bindings[0].variable].multiplicity)
                .contains(&Ty::Many),
            Step::Guard(..) => true,
        }
    }

    fn step(
        &mut self,
        step: &'l Step,
        rest: Rest<'l>,
        result: &'l Ty,
        otherwise: Option<&Otherwise<'l, '_>>,
    ) -> TermId {
        match step {
            Step::Guard(pattern, value) => {
                let value = self.expr(*value);
                self.test(value, *pattern, rest, result, otherwise)
            }
            Step::Match(pattern, value, _) => {
                let (value, multiplicity) =
                    (self.expr(*value), self.resolve(&self.facts[*pattern].multiplicity));
                let mode = self.linker.mode(&multiplicity);
                self.single((Subject::Term(value), mode), *pattern, false, rest, result, otherwise)
            }
            Step::Bind(group) if self.must_be_lifted(group) => {
                self.lift(group);
                self.rest(&rest, result, otherwise)
            }
            Step::Bind(group) => {
                let (value, local) =
                    (self.expr(group.bindings[0].value), self.bind(group.bindings[0].variable));
                let body = self.rest(&rest, result, otherwise);
                self.linker.let_in(local, value, body)
            }
        }
    }

    pub(super) fn rest(
        &mut self,
        rest: &Rest<'l>,
        result: &'l Ty,
        otherwise: Option<&Otherwise<'l, '_>>,
    ) -> TermId {
        let (mut rest, waiting) = (rest.clone(), self.waiting.clone());
        let term = descend(|| match (rest.steps, rest.finish) {
            _ if !rest.tasks.is_empty() => self.task(rest.tasks.remove(0), rest, result, otherwise),
            _ if let Some(step) = self.due(&rest) => self.step(step, rest, result, otherwise),
            ([step, steps @ ..], _) if self.must_wait(step) => {
                self.waiting.push(step);
                self.rest(&Rest { steps, ..rest }, result, otherwise)
            }
            ([step, steps @ ..], _) => {
                rest.steps = steps;
                if otherwise.is_some()
                    && !self.is_unrestricted(step)
                    && (self.can_fail(&rest) || !rest.postponed.is_empty())
                {
                    rest.postponed.push(step);
                    return self.rest(&rest, result, otherwise);
                }
                self.step(step, rest, result, otherwise)
            }
            ([], Finish::End(End::First(all))) => {
                self.alternatives(all, &rest.postponed, result, otherwise)
            }
            _ if !rest.postponed.is_empty() => {
                self.step(rest.postponed.remove(0), rest, result, None)
            }
            ([], Finish::End(&End::Body(body)) | Finish::Expr(body)) => self.expr(body),
            ([], Finish::Variable(variable)) => self.variable(variable),
        });
        self.waiting = waiting;
        term
    }
}
