//! Graded to linear. What has grade 1 and is used once becomes linear. Any other argument or
//! scrutinee goes into a box, which a pattern opens: `f x = t` becomes `f [x] = t`.

use graded_grades::{Grade, Relation, entails};
use graded_hir::core::{
    Arms, Case, Clause, Clauses, LocalId, Name, Scrutinees, Term, TermId, position,
};
use graded_hir::types::data::{Head, split_pattern};
use graded_hir::{Anchor, Error, Features, Mode, Type};
use graded_syntax::Code;

use super::rewrite::Rewriter;
use crate::route::follow::Obstacle;

impl Rewriter<'_> {
    /// `\[local] -> body`
    pub(super) fn lambda_over_box(
        &mut self,
        local: LocalId,
        body: impl FnOnce(&mut Self) -> TermId,
    ) -> TermId {
        let (body, bound) = (body(self), &mut self.target.locals[local]);
        let grade = bound.mode.grade().cloned().unwrap_or(Grade::ONE);
        let boxed = Type::boxed(bound.ty.clone(), grade);
        if bound.name == Name::Parameter {
            (bound.ty, bound.mode) = (boxed, Mode::Linear);
            return self.add(Term::Lambda(local, body));
        }
        let parameter = self.fresh("", boxed, Mode::Linear);
        self.target.locals[parameter].name = Name::Parameter;
        let scrutinee = self.add(Term::Local(parameter));
        let opened = self.add(Term::eliminator(scrutinee, Mode::Linear, Arms::Boxed(local, body)));
        self.add(Term::Lambda(parameter, opened))
    }

    pub(super) fn linear_match(&mut self, origin: TermId, source: Case) -> TermId {
        let is_unboxing = self.source.terms[origin].is_unboxing();
        let (mut scrutinees, mut in_box) = (Scrutinees::new(), Vec::new());
        for (id, mode) in &source.scrutinees {
            let grade = mode.grade().filter(|_| {
                self.types.keeps(self.marks.scrutinees[*id]) && !source.clauses.is_empty()
            });
            let is_parameter = matches!(self.source.terms[*id], Term::Local(own) if self.source.locals[own].name == Name::Parameter);
            let term = self.term(*id);
            scrutinees.push(match grade {
                // Both families have `let %s [x]` under `GeneralUnbox`, so it needs no box.
                Some(_) if is_unboxing => (term, mode.clone()),
                Some(own) if !is_parameter => {
                    (self.add(Term::Promote(term, own.clone())), Mode::Linear)
                }
                _ => (term, Mode::Linear),
            });
            in_box.push(grade.is_some() && !is_unboxing);
        }
        let clause = |clause @ Clause { patterns, body, .. }: &Clause| {
            let (mut rest, mut boxed) = (&**patterns, Vec::new());
            for is_in_box in &in_box {
                let pattern;
                (pattern, rest) = split_pattern(rest);
                boxed.extend(is_in_box.then_some(Some(Head::Boxed)));
                boxed.extend_from_slice(pattern);
            }
            Clause { patterns: boxed.into(), body: self.term(*body), ..clause.clone() }
        };
        let clauses: Clauses = source.clauses.iter().map(clause).collect();
        if !self.target.language.has(Features::PUSH) && clauses.iter().any(needs_push) {
            self.refuse_push(origin);
        }
        if let ([(boxed, Mode::Linear)], [only], [false]) =
            (&scrutinees[..], &clauses[..], &in_box[..])
            && let Some(refill) = self.refill_of(only, *boxed)
        {
            self.target.terms[refill] = self.target.terms[*boxed].clone();
            return only.body;
        }
        let mut shared = source.shared;
        shared.retain(|(local, _)| self.target.locals[*local].mode != Mode::Linear);
        self.finish_match(
            Case { form: source.form, scrutinees, clauses, shared, result: source.result },
            in_box.contains(&true),
        )
    }

    /// Finds the `[x]` in `let [x] = t in f [x]`, where a box is opened only to be rebuilt at the
    /// same grade. The caller then writes `f t`.
    fn refill_of(&self, clause: &Clause, boxed: TermId) -> Option<TermId> {
        const MAX_VISITED: usize = 32;
        let (target, &[local]) = (&self.target, &*clause.locals) else { return None };
        let is_parameter = matches!(target.terms[boxed], Term::Local(own) if target.locals[own].name == Name::Parameter);
        if *clause.patterns != [Some(Head::Boxed), None]
            || !self.marks.is_used_once[position(local)]
            || is_parameter
        {
            return None;
        }
        let mut pending = vec![clause.body];
        for _ in 0..MAX_VISITED {
            let id = pending.pop()?;
            match &target.terms[id] {
                Term::Promote(inner, grade) if target.terms[*inner] == Term::Local(local) => {
                    let own = target.locals[local].mode.grade()?;
                    return entails(&target.assumptions(), own, Relation::Equal, grade)
                        .then_some(id);
                }
                term @ (Term::Apply(..)
                | Term::Pair(..)
                | Term::Construct(_)
                | Term::Operate(_)) => {
                    pending.extend(term.children().iter().map(|(_, own)| *own));
                }
                _ => {}
            }
        }
        None
    }

    fn refuse_push(&mut self, origin: TermId) {
        let calculus = self.target.language.calculus;
        let message = format!("this match needs a push, which `{calculus}` lacks");
        let at = match &self.source.terms[origin] {
            Term::Case(case) if let Some(failure_point) = case.failure_point() => {
                Anchor::Expr(failure_point.expr)
            }
            _ => Anchor::Name,
        };
        let error = Error::new(Code::NoTranslation, message, at, "its parts stay graded")
            .help("only a match at grade 1, whose variables are each used once, needs none")
            .help("`LinearPushCore` has pushes: build with `--to LinearPushCore`");
        let term = (at == Anchor::Name).then_some(origin);
        self.obstacle.get_or_insert(Obstacle { term, error });
    }
}

/// Whether a pattern takes something apart directly inside a box.
fn needs_push(clause: &Clause) -> bool {
    let is_push = |pair: &[Option<Head>]| {
        pair[0] == Some(Head::Boxed) && !matches!(pair[1], None | Some(Head::Boxed))
    };
    clause.patterns.windows(2).any(is_push)
}
