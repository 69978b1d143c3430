//! Computes the usage of each term variable of the draft. A linear variable is checked on the spot.
//! A graded one gives the constraint `usage <= grade`.
//!
//! The same walk requires the hypotheses of each scheme that is used, and `1 <= r` where a value is
//! inspected. It completes the draft with the rule of each `let [x]`, and the context that arms share.

use crate::types::mixed;
use std::sync::Arc;

use graded_grades::{Grade, Relation, Ring, ScopeId, Theory};
use graded_syntax::descend;
use rustc_hash::FxHashSet;

use super::{Cause, Inference};
use crate::core::tally::{Tally, Uses, side_by_side};
use crate::core::{Arms, Case, Clause, LocalId, Term, TermId};
use crate::{Anchor, Family, Instances, Mode, Scheme};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinearFault {
    Unused(LocalId),
    Copied(LocalId),
    /// Used inside this promotion, or in the scrutinee of this `let` with a written grade.
    Scaled(LocalId, TermId),
    /// Used in some arm of this `case`, but not in the arm with this index.
    OneArm(LocalId, TermId, usize),
}

impl LinearFault {
    pub(crate) fn local(self) -> LocalId {
        match self {
            LinearFault::Unused(local)
            | LinearFault::Copied(local)
            | LinearFault::Scaled(local, _)
            | LinearFault::OneArm(local, ..) => local,
        }
    }
}

/// The uses of a variable with no grade, and the holes and empty matches that could use it. [`Tally`] sums only
/// grades, so the two are packed into one numeral, with `holes` in the upper 32 bits.
#[derive(Clone, Copy, PartialEq)]
struct Count {
    uses: u32,
    holes: u32,
}

impl From<&Grade> for Count {
    fn from(usage: &Grade) -> Count {
        let packed = if let Grade::Numeral(packed) = usage { *packed } else { u64::MAX };
        Count { uses: packed as u32, holes: (packed >> 32) as u32 }
    }
}

impl From<Count> for Grade {
    fn from(Count { uses, holes }: Count) -> Grade {
        Grade::Numeral(u64::from(holes) << 32 | u64::from(uses))
    }
}

/// A variable's usage is recomputed at each scaling and each arm around its uses, which can take
/// quadratic time. The budget is `ROOM`, plus `ROOM_PER_TERM` for each term. For each variable, a
/// scaling costs 1 and merging arms costs `ARM` an arm.
const ROOM: usize = 5_000_000;
const ROOM_PER_TERM: usize = 40;
const ARM: usize = 4;

/// Returns false if the budget ran out.
pub(super) fn count(inference: &mut Inference) -> bool {
    let draft = &inference.draft;
    let cost = match draft.language.family() {
        Family::Cartesian => draft.signature.ring().many().expect("lowering checked the semiring"),
        _ => Grade::ONE,
    };
    let (roots, tally) = (draft.roots(), Tally::new(draft.locals.len()));
    let room = ROOM + ROOM_PER_TERM * draft.terms.len();
    let parameters =
        if draft.language.has(crate::Features::EXACT) { parameters(draft) } else { Vec::new() };
    let ignores_scale_one = draft.ignores_scale_one();
    let is_empty = |term: &Term| matches!(term, Term::Case(own) if own.clauses.is_empty());
    let scope = draft.terms.values().any(is_empty).then(|| draft.context().collect());
    let used_once = inference.to_be_used_once();
    let mut counter = Counter {
        used_once,
        out: inference,
        tally,
        cost,
        room,
        parameters,
        scope,
        leftovers: Vec::new(),
        ignores_scale_one,
    };
    for root in roots {
        counter.out.last_side = (counter.out.causes.len(), counter.out.linear_faults.len());
        counter.term(root);
        counter.out.draft.context().for_each(|local| counter.unbind(local, root));
    }
    for (local, term) in std::mem::take(&mut counter.leftovers) {
        if counter.spend(counter.out.draft.terms.len()) {
            counter.out.use_up(local, term);
        }
    }
    counter.room > 0
}

struct Counter<'a> {
    out: &'a mut Inference,
    tally: Tally,
    /// What one occurrence of a variable counts for: 1, or `Many` in `CartesianBase`.
    cost: Grade,
    room: usize,
    /// The scaled terms whose grade must be 1.
    used_once: FxHashSet<TermId>,
    ignores_scale_one: bool,
    /// The variables that must be used at exactly their grade.
    parameters: Vec<LocalId>,
    /// The variables in scope. They are tracked only if there is an empty match, which may use them up.
    scope: Option<Vec<LocalId>>,
    /// Each linear variable that an empty match in this term must use up.
    leftovers: Vec<(LocalId, TermId)>,
}

/// The variables that a definition's equations bind left of their `=`.
fn parameters(draft: &crate::core::Core) -> Vec<LocalId> {
    let (mut pending, mut found) = (vec![draft.root], Vec::new());
    while let Some(term) = pending.pop() {
        if let Some(case) = draft.as_function(term) {
            found.extend(case.clauses.iter().flat_map(|own| &own.locals));
            pending.extend(case.clauses.iter().map(|own| own.body));
        } else if let Term::Lambda(local, body) = draft.terms[term] {
            found.push(local);
            pending.push(body);
        }
    }
    found
}

impl Counter<'_> {
    fn is_ungraded(&self, local: LocalId) -> bool {
        self.out.draft.locals[local].mode.grade().is_none()
    }

    fn unbind(&mut self, local: LocalId, body: TermId) {
        match (self.out.draft.locals[local].mode.clone(), self.tally.take(local)) {
            (Mode::Graded(allowed), usage) => {
                let is_exact = self.out.draft.language.has(crate::Features::EXACT)
                    && self.parameters.contains(&local);
                self.out.require(
                    usage,
                    if is_exact { Relation::Equal } else { Relation::AtMost },
                    allowed,
                    || Cause::Usage(local),
                );
            }
            (Mode::Unrestricted, _) => {}
            (Mode::Linear, usage) => match Count::from(&usage) {
                Count { uses: 0, holes: 0 } => {
                    self.out.linear_faults.push(LinearFault::Unused(local))
                }
                Count { uses: 0, .. } => self.leftovers.push((local, body)),
                Count { uses: 1, .. } => {}
                _ => self.out.linear_faults.push(LinearFault::Copied(local)),
            },
        }
    }

    /// An unknown in the ring of a graded variable.
    fn fresh_usage(&mut self, local: LocalId) -> Grade {
        match self.out.draft.locals[local].mode.grade().and_then(Grade::sort) {
            Some(ring) => self.out.problem.fresh_in(self.out.scope, ring.clone()).sorted(ring),
            None => self.out.fresh_grade(),
        }
    }

    fn spend(&mut self, work: usize) -> bool {
        self.room = self.room.saturating_sub(work);
        self.room > 0
    }

    /// The usages that `count` finds, kept out of the running totals.
    fn apart(&mut self, count: impl FnOnce(&mut Self)) -> Uses {
        let frame = self.tally.open();
        count(self);
        let uses = self.tally.close(frame);
        if self.spend(uses.len()) { uses } else { Uses::new() }
    }

    /// Counts `inner`, whose context `parent` multiplies by `scale`.
    fn scaled(&mut self, parent: TermId, scale: &Grade, inner: TermId) {
        self.keep_resources(scale, inner);
        if *scale == Grade::ONE && self.ignores_scale_one {
            return self.term(inner);
        }
        let uses = self.apart(|counter| counter.term(inner));
        self.add_scaled(parent, scale, uses);
    }

    fn keep_resources(&mut self, scale: &Grade, inner: TermId) {
        if !self.used_once.is_empty() && self.used_once.contains(&inner) {
            self.out.require(scale.clone(), Relation::Equal, Grade::ONE.sorted_as(scale), || {
                Cause::Resource(inner)
            });
        }
    }

    fn add_scaled(&mut self, parent: TermId, scale: &Grade, uses: Uses) {
        for (local, usage) in uses {
            if self.is_ungraded(local) {
                let Count { uses, .. } = Count::from(&usage);
                if uses > 0 {
                    self.out.linear_faults.push(LinearFault::Scaled(local, parent));
                    self.tally.add(local, Count { uses, holes: 0 }.into());
                }
            } else {
                let assumptions = &self.out.problem.assumptions;
                let ring = assumptions
                    .ring_of([self.out.draft.locals[local].mode.grade().unwrap_or(scale)]);
                // `gr` keeps a count apart from a level, where the kernel would read it as a sum of ones.
                let is_apart = self.out.draft.language.policy().infers_semirings
                    && scale.sort().is_some_and(Ring::is_nat)
                    && ring.lanes().all(|own| own.theory() == Theory::Finite);
                let scaled = mixed::scale_in(scale, ring, assumptions)
                    .filter(|_| !is_apart)
                    .unwrap_or_else(|| {
                        self.out.foreign_uses.push((local, parent, scale.clone()));
                        self.out.require(
                            scale.clone(),
                            Relation::AtMost,
                            Grade::ONE.sorted_as(scale),
                            || Cause::Foreign(local, parent),
                        );
                        Grade::ONE
                    });
                self.tally.add(local, scaled.times(usage));
            }
        }
    }

    fn used_as(&mut self, parent: TermId, mode: &Mode, inner: TermId) {
        match mode {
            Mode::Graded(scale) => self.scaled(parent, scale, inner),
            Mode::Linear => self.term(inner),
            Mode::Unrestricted => {
                let uses = self.apart(|counter| counter.term(inner));
                self.tally.add_scaled(&self.cost, uses);
            }
        }
    }

    fn term(&mut self, id: TermId) {
        // The node is moved out of the arena, so that it can be updated while `self` is borrowed.
        let mut term = std::mem::replace(&mut self.out.draft.terms[id], Term::Unit);
        descend(|| match &mut term {
            Term::Local(local) => self.tally.add(*local, self.cost.clone()),
            // The draft has `()` in the place of each hole.
            Term::Unit => self.hole(id),
            Term::Global(signature, Some(instances)) => {
                self.hypotheses(id, &signature.scheme, instances)
            }
            Term::Global(signature, None) => {
                self.hypotheses(id, &signature.scheme, &Instances::default())
            }
            Term::Construct(own) => {
                self.hypotheses(id, &own.constructor.variant().scheme, &own.instances);
                own.fields.iter().for_each(|field| self.term(*field));
            }
            Term::Derive(own) => {
                self.hypotheses(id, &own.scheme, &own.instances);
                own.operands.iter().for_each(|operand| self.term(*operand));
            }
            Term::TypeLambda(_, body) => {
                let outer = self.enter(*body);
                self.term(*body);
                self.out.scope = outer;
            }
            Term::Apply(function, mode, argument) => {
                self.term(*function);
                self.used_as(id, mode, *argument);
            }
            Term::Case(case) => self.case(id, case),
            Term::Promote(inner, grade) => self.scaled(id, grade, *inner),

            other => other.children().into_iter().for_each(|(bound, body)| self.under(bound, body)),
        });
        self.out.draft.terms[id] = term;
    }

    fn hypotheses(&mut self, id: TermId, scheme: &Scheme, instances: &Instances) {
        for (index, (lower, upper)) in scheme.grades.hypotheses.iter().enumerate() {
            let [lower, upper] = [lower, upper].map(|own| instances.grade(own));
            self.out.require(lower, Relation::AtMost, upper, || Cause::Hypothesis(id, index));
        }
    }

    /// Enters the scope of a clause or a `/\` with this body, if it has one. Returns the scope that was left.
    fn enter(&mut self, body: TermId) -> ScopeId {
        let inner = self.out.scopes.get(&body).copied().unwrap_or(self.out.scope);
        std::mem::replace(&mut self.out.scope, inner)
    }

    /// If the term is a hole, gives it a fresh unknown as its usage of each graded variable in
    /// scope, and an optional use of each other one.
    fn hole(&mut self, term: TermId) {
        let Some(index) = self.out.holes.iter().position(|hole| hole.term == term) else { return };
        for (place, (local, _)) in self.out.holes[index].scope.clone().into_iter().enumerate() {
            self.out.holes[index].scope[place].1 = self.optional_use(local);
        }
    }

    fn under(&mut self, bound: &[LocalId], body: TermId) {
        self.scope.iter_mut().for_each(|scope| scope.extend(bound));
        self.term(body);
        self.scope.iter_mut().for_each(|scope| scope.truncate(scope.len() - bound.len()));
        bound.iter().for_each(|local| self.unbind(*local, body));
    }

    /// Counts the scrutinee of `let [x] = t`. With `GeneralUnbox` the `let` has a grade `s`: it
    /// scales `t` by `s`, and binds `x` at `s * r` for a box of grade `r`. A linear variable cannot
    /// be scaled, so if `t` uses one and `s` is not written, the plain rule applies instead.
    fn unbox(&mut self, id: TermId, (scrutinee, mode): &mut (TermId, Mode), content: LocalId) {
        let Some(scale) = mode.grade().cloned() else { return self.term(*scrutinee) };
        let uses = self.apart(|counter| counter.term(*scrutinee));
        let is_linear = |(local, usage): &(LocalId, Grade)| {
            self.is_ungraded(*local) && Count::from(usage).uses > 0
        };
        let is_foreign =
            self.out.draft.locals[content].mode.grade().is_some_and(|own| own.sort().is_some());
        if scale.has_unknown() && (is_foreign || uses.iter().any(is_linear)) {
            *mode = Mode::Linear;
            self.tally.add_scaled(&Grade::ONE, uses);
        } else {
            self.keep_resources(&scale, *scrutinee);
            self.add_scaled(id, &scale, uses);
            let content = &mut self.out.draft.locals[content].mode;
            *content =
                content.map(|grade| mixed::nested(&scale, grade, &self.out.problem.assumptions));
        }
    }

    fn case(&mut self, id: TermId, case: &mut Case) {
        match case.arms() {
            Some(Arms::Boxed(content, _)) => self.unbox(id, &mut case.scrutinees[0], content),
            _ => case.scrutinees.iter().for_each(|(own, mode)| self.used_as(id, mode, *own)),
        }
        // Branching needs `1 <= r`. For a match that is not an eliminator, `check_mode` required
        // it.
        if let (Some(Arms::Sum(_)), (scrutinee, Mode::Graded(grade))) =
            (case.arms(), &case.scrutinees[0])
        {
            let cause = Cause::Branch(Anchor::Expr(self.out.origins[*scrutinee]));
            self.out.require(Grade::ONE, Relation::AtMost, grade.clone(), || cause);
        }
        match &case.clauses[..] {
            [] => case.shared = self.empty_match(),
            [only] if case.result.is_none() => self.under(&only.locals, only.body),
            clauses => case.shared = self.alternatives(id, clauses, case.result.is_some()),
        }
    }

    /// As a hole does, it may use each variable in scope. Returns its usages of the graded ones.
    fn empty_match(&mut self) -> Vec<(LocalId, Grade)> {
        let mut scope = self.scope.clone().unwrap_or_default();
        self.spend(scope.len());
        scope.sort_unstable();
        scope.into_iter().filter_map(|local| Some((local, self.optional_use(local)?))).collect()
    }

    /// Counts a use that may or may not be made. For a graded variable, returns the unknown that it is.
    fn optional_use(&mut self, local: LocalId) -> Option<Grade> {
        let usage = (!self.is_ungraded(local)).then(|| self.fresh_usage(local).unsorted().clone());
        self.tally.add(local, usage.clone().unwrap_or_else(|| Count { uses: 0, holes: 1 }.into()));
        usage
    }

    /// Counts the arms of a match, which must share one context. Returns its graded part: an upper
    /// bound of each variable's usages in the arms.
    fn alternatives(
        &mut self,
        id: TermId,
        arms: &[Clause],
        has_scopes: bool,
    ) -> Vec<(LocalId, Grade)> {
        let uses = arms
            .iter()
            .map(|arm| {
                let outer = self.enter(arm.body);
                let uses = self.apart(|counter| counter.under(&arm.locals, arm.body));
                self.out.scope = outer;
                uses
            })
            .collect();
        let mut shared = Vec::new();
        for (local, usages) in side_by_side(uses) {
            if !self.spend(ARM * usages.len()) {
                break;
            }
            let usage = match self.is_ungraded(local) {
                true => self.share_linear(id, local, &usages, arms),
                false => {
                    let bound = self.share_graded(id, local, usages.into(), arms, has_scopes);
                    shared.push((local, bound.clone()));
                    bound
                }
            };
            self.tally.add(local, usage);
        }
        shared
    }

    fn share_linear(
        &mut self,
        case: TermId,
        local: LocalId,
        usages: &[Grade],
        arms: &[Clause],
    ) -> Grade {
        let counts = || usages.iter().map(Count::from);
        let shared =
            counts().reduce(|a, b| Count { uses: a.uses.max(b.uses), holes: a.holes.min(b.holes) });
        let shared = shared.expect("a match has an arm");
        if let Some(arm) =
            counts().position(|arm| shared.uses > 0 && arm == Count { uses: 0, holes: 0 })
        {
            self.out.linear_faults.push(LinearFault::OneArm(local, case, arm));
        }
        let lacking = counts().zip(arms).filter(|(own, _)| shared.uses > 0 && own.uses == 0);
        self.leftovers.extend(lacking.map(|(_, arm)| (local, arm.body)));
        shared.into()
    }

    fn share_graded(
        &mut self,
        case: TermId,
        local: LocalId,
        usages: Arc<[Grade]>,
        arms: &[Clause],
        has_scopes: bool,
    ) -> Grade {
        // Equal usages are their own bound. A compound one still gets an unknown, or each enclosing
        // match would repeat the whole expression.
        if !has_scopes
            && usages[0].compound().is_none()
            && usages.iter().all(|usage| *usage == usages[0])
        {
            return usages[0].clone();
        }
        let bound = self.fresh_usage(local);
        for (usage, arm) in usages.iter().cloned().zip(arms) {
            let outer = self.enter(arm.body);
            let cause = || Cause::Arm { case, local, usages: usages.clone() };
            self.out.require(usage, Relation::AtMost, bound.clone(), cause);
            self.out.scope = outer;
        }
        bound.unsorted().clone()
    }
}
