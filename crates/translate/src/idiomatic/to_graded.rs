//! Linear to graded. A variable of type `A [r]` that a parameter or a push binds is *refilled*: it
//! is bound as `x : A %r`, and each use becomes `[x]`. A box that is then opened or passed to a
//! graded arrow cancels out, so `f b = let [x] = b in g [x]` becomes `f x = g x`.

use graded_grades::Grade;
use graded_hir::core::{Arms, Case, Clause, Clauses, Core, Form, LocalId, Term, TermId};
use graded_hir::types::data::{Head, split_pattern};
use graded_hir::{Features, Mode, Type, TypeKind};
use graded_syntax::ast::Side;
use rustc_hash::{FxHashMap, FxHashSet};

use super::marked::MarkedId;
use super::rewrite::Rewriter;

pub(super) struct Refills {
    /// The grade of each refilled variable that is in scope.
    grades: FxHashMap<LocalId, Grade>,
    /// After `let [x] = b` with `b` refilled, maps `x` to `b`.
    aliases: FxHashMap<LocalId, LocalId>,
    /// A log of the uses of refilled variables. A match reads from it which ones its arms use.
    uses: Vec<LocalId>,
    /// The variables that occur more than once in the source.
    repeated: FxHashSet<LocalId>,
}

impl Refills {
    pub(super) fn new(source: &Core) -> Refills {
        let mut seen = FxHashSet::default();
        let repeated = source.terms.values().filter_map(|term| match term {
            Term::Local(local) if !seen.insert(*local) => Some(*local),
            _ => None,
        });
        let (grades, aliases, uses) = Default::default();
        Refills { grades, aliases, uses, repeated: repeated.collect() }
    }
}

fn box_parts(ty: &Type) -> (Type, Grade) {
    let TypeKind::Boxed(content, grade) = ty.kind() else { unreachable!("it has a box's type") };
    (content.clone(), grade.clone())
}

/// The body of a match with a single clause.
fn only_body(term: &mut Term) -> Option<&mut TermId> {
    match term {
        Term::Case(case) if case.clauses.len() == 1 && case.result.is_none() => {
            Some(&mut case.clauses[0].body)
        }
        _ => None,
    }
}

impl Rewriter<'_> {
    pub(super) fn variable(&mut self, local: LocalId) -> TermId {
        let variable = self.add(Term::Local(self.unaliased(local)));
        let Some(grade) = self.refills.grades.get(&local).cloned() else { return variable };
        self.refills.uses.push(local);
        self.add(Term::Promote(variable, grade))
    }

    fn unaliased(&self, local: LocalId) -> LocalId {
        self.refills.aliases.get(&local).copied().unwrap_or(local)
    }

    /// Builds `body` with `locals` refilled.
    fn refilling(&mut self, locals: &[LocalId], body: impl FnOnce(&mut Self) -> TermId) -> TermId {
        for local in locals {
            let bound = &mut self.target.locals[*local];
            let (content, grade) = box_parts(&bound.ty);
            (bound.ty, bound.mode) = (content, Mode::Graded(grade.clone()));
            self.refills.grades.insert(*local, grade);
        }
        let body = body(self);
        locals.iter().for_each(|local| _ = self.refills.grades.remove(local));
        body
    }

    pub(super) fn lambda_over_content(
        &mut self,
        local: LocalId,
        body: impl FnOnce(&mut Self) -> TermId,
    ) -> TermId {
        let body = self.refilling(&[local], body);
        self.add(Term::Lambda(local, body))
    }

    /// Unboxes an argument for a graded arrow, and gives the box's grade too. `[t]` gives `t`. Any
    /// other `b` gives `x`, and adds `let [x] = b` to `openings`, which [`Rewriter::inside`] then
    /// puts around the application. Matches around a `[t]` move out likewise:
    /// `f (let p = u in [t])` becomes `let p = u in f t`.
    pub(super) fn content(
        &mut self,
        boxed: TermId,
        ty: MarkedId,
        openings: &mut Vec<TermId>,
    ) -> (Mode, TermId) {
        let (mut last, mut matches) = (boxed, Vec::new());
        while let Some(body) = only_body(&mut self.target.terms[last]) {
            matches.push(std::mem::replace(&mut last, *body));
        }
        let (content, grade) = box_parts(&self.types.of(ty));
        let mode = Mode::Graded(grade);
        if let Term::Promote(inner, _) = self.target.terms[last] {
            openings.extend(matches);
            return (mode, inner);
        }
        let local = self.fresh("x", content, mode.clone());
        let variable = self.add(Term::Local(local));
        openings.push(self.add(Term::eliminator(
            boxed,
            Mode::Linear,
            Arms::Boxed(local, variable),
        )));
        (mode, variable)
    }

    /// Nests single-clause matches around `term`, the first outermost, replacing their bodies.
    pub(super) fn inside(&mut self, matches: Vec<TermId>, term: TermId) -> TermId {
        matches.into_iter().rev().fold(term, |inner, outer| {
            *only_body(&mut self.target.terms[outer]).expect("it was chosen for its body") = inner;
            outer
        })
    }

    pub(super) fn graded_match(&mut self, origin: TermId, mut source: Case) -> TermId {
        let term = &self.source.terms[origin];
        // `let (x, y) = pushPair t` is `let [(x, y)] = t`, with `x` and `y` refilled.
        let pushed = match &self.source.terms[source.scrutinees[0].0] {
            Term::Push(_, inner) if source.is_eliminator() => Some(*inner),
            _ => None,
        };
        let mut refilled: Vec<Vec<LocalId>> = vec![Vec::new(); source.clauses.len()];
        if let Some(inner) = pushed {
            source.scrutinees[0].0 = inner;
            for (clause, refilled) in source.clauses.iter_mut().zip(&mut refilled) {
                clause.patterns = [&[Some(Head::Boxed)], &*clause.patterns].concat().into();
                refilled.extend(&clause.locals);
            }
        }
        if let Some(body) = self.alias(&source) {
            return self.term(body);
        }
        let keeps_mode = term.is_unboxing() || source.is_if();
        for (scrutinee, mode) in &mut source.scrutinees {
            *scrutinee = self.term(*scrutinee);
            *mode = if keeps_mode {
                mode.map(|own| self.step.grade(own))
            } else {
                self.step.mode(mode)
            };
        }
        let is_reshaped = self.cancel_boxes(&mut source, &mut refilled) || pushed.is_some();
        let before = self.refills.uses.len();
        for (clause, refilled) in source.clauses.iter_mut().zip(&refilled) {
            let body = clause.body;
            clause.body = self.refilling(refilled, |this| this.term(body));
        }
        if source.clauses.len() > 1 || source.result.is_some() {
            source.shared = self.shared(&source.shared, before);
        }
        self.finish_match(source, is_reshaped)
    }

    /// If the match is `let [x] = b in u` with `b` refilled, makes `x` an alias of `b` and returns
    /// `u`.
    fn alias(&mut self, Case { scrutinees, clauses, .. }: &Case) -> Option<TermId> {
        let ([(scrutinee, _)], [clause]) = (&scrutinees[..], &clauses[..]) else { return None };
        let Term::Local(refilled) = self.source.terms[*scrutinee] else { return None };
        if !self.refills.grades.contains_key(&refilled)
            || *clause.patterns != [Some(Head::Boxed), None]
        {
            return None;
        }
        self.refills.uses.push(refilled);
        let content = clause.locals[0];
        self.refills.aliases.insert(content, refilled);
        // Prefer the content's name, which the body uses, unless the box has other uses.
        if !self.refills.repeated.contains(&refilled) {
            self.target.locals[refilled].name = self.source.locals[content].name.clone();
        }
        Some(clause.body)
    }

    /// Turns `case [t] of [p]` into `case t of p`, for each scrutinee that is a promotion. A
    /// pattern variable that bound the whole box is added to `refilled`. Returns whether any
    /// scrutinee changed.
    fn cancel_boxes(&mut self, branching: &mut Case, refilled: &mut [Vec<LocalId>]) -> bool {
        // A calculus without pairs and sums has no `case t of x`, only `let [x]`.
        if !self.target.language.has(Features::DATA) {
            return false;
        }
        let cancel = |(scrutinee, mode): &mut (TermId, Mode)| {
            let Term::Promote(inner, grade) = &self.target.terms[*scrutinee] else { return false };
            let scale = mode.grade().filter(|_| *mode != self.linear_mode()).cloned();
            *mode = Mode::Graded(graded_hir::types::mixed::nested(
                &scale.unwrap_or(Grade::ONE),
                grade,
                &self.target.signature.scheme.grades,
            ));
            *scrutinee = *inner;
            true
        };
        let cancelled: Vec<bool> = branching.scrutinees.iter_mut().map(cancel).collect();
        for (Clause { patterns, locals, .. }, refilled) in
            branching.clauses.iter_mut().zip(refilled)
        {
            let (mut rest, mut opened, mut variables) = (&**patterns, Vec::new(), 0);
            for is_cancelled in &cancelled {
                let pattern;
                (pattern, rest) = split_pattern(rest);
                match pattern {
                    [Some(Head::Boxed), inside @ ..] if *is_cancelled => {
                        opened.extend_from_slice(inside)
                    }
                    _ => {
                        refilled.extend(is_cancelled.then(|| locals[variables]));
                        opened.extend_from_slice(pattern);
                    }
                }
                variables += pattern.iter().filter(|head| head.is_none()).count();
            }
            *patterns = opened.into();
        }
        cancelled.contains(&true)
    }

    /// The shared context of a match: the source's, plus each refilled variable used in the arms,
    /// which are those logged from index `before` on. Each arm used the variable's box once, so the
    /// box's grade bounds its uses of the content.
    fn shared(&mut self, source: &[(LocalId, Grade)], before: usize) -> Vec<(LocalId, Grade)> {
        let mut used = self.refills.uses.split_off(before);
        used.retain(|local| self.refills.grades.contains_key(local));
        used.sort_unstable();
        used.dedup();
        let refilled = used.iter().map(|local| (*local, self.refills.grades[local].clone()));
        let others =
            source.iter().map(|(own, bound)| (self.unaliased(*own), self.step.grade(bound)));
        let shared = refilled.chain(others).collect();
        self.refills.uses.extend(used);
        shared
    }

    /// Translates a push that is not the scrutinee of an eliminator. `pushPair t` becomes
    /// `case t of [(x, y)] -> ([x], [y])`.
    pub(super) fn bare_push(&mut self, origin: TermId, boxed: TermId) -> TermId {
        let result = self.types.of(self.marks.found[origin]);
        let mut part = |hint: &'static str, ty: &Type| {
            let (content, grade) = box_parts(ty);
            let local = self.fresh(hint, content, Mode::Graded(grade.clone()));
            let variable = self.add(Term::Local(local));
            (local, self.add(Term::Promote(variable, grade)))
        };
        let arms: Vec<(Head, Vec<LocalId>, Term)> = match result.kind() {
            TypeKind::Product(left, right) => {
                let ((x, left), (y, right)) = (part("x", left), part("y", right));
                vec![(Head::Pair, vec![x, y], Term::Pair(left, right))]
            }
            TypeKind::Sum(left, right) => {
                let arm = |(side, own, other): (Side, &Type, &Type)| {
                    let (x, boxed) = part("x", own);
                    (Head::Inject(side), vec![x], Term::Inject(side, boxed, other.clone()))
                };
                [(Side::Left, left, right), (Side::Right, right, left)].map(arm).into()
            }
            _ => vec![(Head::Unit, Vec::new(), Term::Unit)],
        };
        let clause = |(head, locals, body): (Head, Vec<LocalId>, Term)| {
            let heads = [Some(Head::Boxed), Some(head)].into_iter();
            let patterns = heads.chain(locals.iter().map(|_| None)).collect();
            Clause::new(patterns, locals.into(), self.add(body))
        };
        let clauses: Clauses = arms.into_iter().map(clause).collect();
        let (mut refilled, scrutinee) = (vec![Vec::new(); clauses.len()], self.term(boxed));
        let scrutinees = [(scrutinee, self.linear_mode())].into();
        let mut branching = Case {
            form: Form::Clauses(None),
            scrutinees,
            clauses,
            shared: Vec::new(),
            result: None,
        };
        self.cancel_boxes(&mut branching, &mut refilled);
        self.finish_match(branching, true)
    }
}
