//! Checks the multiplicities, by GHC's rules, once the types are known.
//!
//! The *usage* of a variable is a product of multiplicities: those of the arrows, scrutinees and `let`s between its
//! binder and its use. Two uses, or none, make `Many`. At the binder, each factor must be `One`, or else equal to
//! what the binder allows. So `p * q` is never approximated, and an unknown multiplicity is found by unification.

use graded_syntax::haskell::Extensions;
use graded_syntax::{Span, descend};
use smallvec::{SmallVec, smallvec};

use super::explain::Blame;
use super::{Checker, Factors};
use crate::frontend::haskell::body::{
    Clause, End, Expr, ExprId, Group, Pattern, PatternId, RightSide, Step, VariableId, WHOLE,
};
use crate::frontend::haskell::types::{Kind, Ty, Types};

/// Where a factor comes from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cause {
    Unused,
    Twice,
    /// The span of an arm that does not use it.
    NotInArm(Span),
    /// The application.
    Argument(ExprId),
    Scrutinee(Span),
    Let(Span),
    Recursive(Span),
    Guard(Span),
    /// A pattern that can match only an unrestricted value.
    Pattern(PatternId),
}

/// So many variables are quicker to move one by one than as a table.
const FEW: usize = 4;

type Usage = SmallVec<[(Ty, Cause); 1]>;

/// The usage of each variable of some terms, but for those that are known to be unrestricted.
#[derive(Default)]
struct Uses {
    /// Sorted by variable.
    variables: SmallVec<[(VariableId, Usage); 1]>,
    /// If no run gets past the last term, the empty matches or holes at which it stops, one for each path.
    dead_ends: Vec<ExprId>,
}

impl Uses {
    fn add_one(&mut self, variable: VariableId, usage: Usage) {
        match self.variables.binary_search_by_key(&variable, |(own, _)| *own) {
            Ok(place) => self.variables[place].1 = smallvec![(Ty::Many, Cause::Twice)],
            Err(place) => self.variables.insert(place, (variable, usage)),
        }
    }

    fn add(&mut self, other: &mut Uses) {
        if other.variables.len() > self.variables.len() + FEW {
            std::mem::swap(&mut self.variables, &mut other.variables);
        }
        other.variables.drain(..).for_each(|(variable, usage)| self.add_one(variable, usage));
    }

    fn take(&mut self, variable: VariableId) -> Option<Usage> {
        Some(
            self.variables
                .remove(self.variables.binary_search_by_key(&variable, |(own, _)| *own).ok()?)
                .1,
        )
    }
}

/// That a factor is within the product that a binder allows.
pub(super) struct Demand {
    pub(super) blame: Blame,
    pub(super) allowed: Factors,
}

struct Counter<'c, 'a> {
    checker: &'c mut Checker<'a>,
    /// Those whose product has several factors, and so has to wait until more is known.
    postponed: Vec<Demand>,
    /// For each meta that a misuse made `Many`, that misuse.
    reasons: Vec<(u32, Blame)>,
}

impl Checker<'_> {
    pub(super) fn check_usage(&mut self, root: ExprId) {
        // The multiplicity of a `case` or a `let` may be any variable that is in scope there.
        self.level = u32::MAX / 2;
        let mut counter = Counter { checker: self, postponed: Vec::new(), reasons: Vec::new() };
        counter.expr(root, &mut Uses { variables: SmallVec::with_capacity(8), ..Uses::default() });
        for mut demand in std::mem::take(&mut counter.postponed) {
            let facts = &mut counter.checker.facts;
            while demand.allowed.len() > 1
                && let Some(place) =
                    demand.allowed.iter().position(|own| matches!(facts.head(own), Ty::Meta(_)))
                && let Ty::Meta(meta) = facts.head(&demand.allowed.remove(place)).clone()
            {
                facts.metas[meta as usize].value = Some(Ty::One);
            }
            counter.demand(demand, true);
        }
    }
}

impl Counter<'_, '_> {
    fn is_many(&self, factors: &[Ty]) -> bool {
        factors.iter().any(|own| matches!(self.checker.facts.head(own), Ty::Many))
    }

    fn demand(&mut self, Demand { blame, mut allowed }: Demand, is_last_chance: bool) -> bool {
        let facts = &self.checker.facts;
        allowed.retain(|own| *facts.head(own) != Ty::One);
        allowed.dedup_by(|a, b| facts.head(a) == facts.head(b));
        if *facts.head(&blame.factor) == Ty::One || self.is_many(&allowed) {
            return true;
        }
        if allowed.len() > 1 && !is_last_chance {
            self.postponed.push(Demand { blame, allowed });
            return true;
        }
        let only = allowed.first().unwrap_or(&Ty::One);
        if let (Ty::Meta(meta), Ty::Many) = (facts.head(only), facts.head(&blame.factor)) {
            self.reasons.push((*meta, blame.clone()));
        }
        let holds = allowed.len() < 2 && self.checker.unify(&blame.factor, only, false).is_ok();
        if !holds {
            let error = self.checker.misuse(&Demand { blame, allowed }, &self.reasons);
            self.checker.report(error);
        }
        holds
    }

    /// The usage of a variable that a term does not use.
    fn absent(&mut self, variable: VariableId, uses: &Uses, cause: Cause) -> Usage {
        uses.dead_ends
            .iter()
            .for_each(|own| self.checker.facts.absorbed.entry(*own).or_default().push(variable));
        if uses.dead_ends.is_empty() { smallvec![(Ty::Many, cause)] } else { Usage::new() }
    }

    fn unbind(&mut self, variable: VariableId, uses: &mut Uses) {
        let usage = uses.take(variable);
        if usage.as_ref().is_some_and(Usage::is_empty) {
            return;
        }
        let allowed = self.checker.facts[variable].multiplicity.clone();
        if !self.is_many(&allowed) {
            let mut usage = usage.unwrap_or_else(|| self.absent(variable, uses, Cause::Unused));
            // What is plainly wrong is reported before what may only follow from it.
            usage.sort_by_key(|(factor, _)| *factor != Ty::Many);
            usage.into_iter().all(|(factor, cause)| {
                self.demand(
                    Demand {
                        blame: Blame { variable: Some(variable), factor, cause },
                        allowed: allowed.clone(),
                    },
                    false,
                )
            });
        }
    }

    /// Counts a term that a run need not reach, so that its dead ends do not count.
    fn scaled(&mut self, expr: ExprId, factor: &Ty, cause: Cause, uses: &mut Uses) {
        let is_one = |this: &Self| matches!(this.checker.facts.head(factor), Ty::One);
        if is_one(self) {
            let dead_ends = std::mem::take(&mut uses.dead_ends);
            self.expr(expr, uses);
            return uses.dead_ends = dead_ends;
        }
        let mut own = Uses::default();
        self.expr(expr, &mut own);
        if !is_one(self) {
            // Any other factor that makes it `Many` would hide the first reason.
            own.variables
                .iter_mut()
                .filter(|(_, own)| own.last().is_none_or(|(last, _)| *last != Ty::Many))
                .for_each(|(_, own)| own.push((factor.clone(), cause)));
        }
        uses.add(&mut own);
    }

    /// Counts the arms of a choice, each of which comes with its span.
    fn either<T>(
        &mut self,
        arms: &[T],
        uses: &mut Uses,
        count: impl Fn(&mut Self, &T, &mut Uses) -> Span,
    ) {
        if let [only] = arms {
            count(self, only, uses);
            return;
        }
        let arm = |arm: &T| {
            let mut own = Uses::default();
            let span = count(self, arm, &mut own);
            (own, span)
        };
        let mut arms = Vec::from_iter(arms.iter().map(arm));
        let mut all = SmallVec::<[(VariableId, Usage); 1]>::from_iter(
            arms.iter().flat_map(|(own, _)| &own.variables).map(|(own, _)| (*own, Usage::new())),
        );
        all.sort_by_key(|(own, _)| *own);
        all.dedup_by_key(|(own, _)| *own);
        for (variable, usage) in all.iter_mut().rev() {
            for (uses, span) in &mut arms {
                usage.extend(
                    uses.take(*variable)
                        .unwrap_or_else(|| self.absent(*variable, uses, Cause::NotInArm(*span))),
                );
            }
        }
        uses.add(&mut Uses { variables: all, ..Uses::default() });
        if arms.iter().all(|(own, _)| !own.dead_ends.is_empty()) {
            uses.dead_ends.extend(arms.into_iter().flat_map(|(own, _)| own.dead_ends));
        }
    }

    /// Gives each variable of a pattern its multiplicity, and collects the functions of its views.
    fn bind(&mut self, pattern: PatternId, allowed: Factors, views: &mut Vec<ExprId>) {
        let body = self.checker.body;
        let inner = match &body.patterns[pattern].kind {
            Pattern::Variable(variable) => {
                return self.checker.facts[*variable].multiplicity = allowed;
            }
            Pattern::Constructor(con, fields) => {
                for (own, field) in fields.iter().zip(&con.variant().fields) {
                    let factor =
                        field.multiplicity.instantiated(&self.checker.facts[pattern].arguments);
                    descend(|| {
                        self.bind(
                            *own,
                            allowed
                                .iter()
                                .cloned()
                                .chain(Some(factor).filter(|own| *own != Ty::One))
                                .collect(),
                            views,
                        )
                    });
                }
                return;
            }
            Pattern::Annotated(inner, ..) => return descend(|| self.bind(*inner, allowed, views)),
            Pattern::As(variable, inner) => {
                self.checker.facts[*variable].multiplicity = smallvec![Ty::Many];
                inner
            }
            Pattern::Lazy(inner) => inner,
            Pattern::View(function, inner, _) => {
                views.push(*function);
                inner
            }
        };
        self.demand(
            Demand {
                blame: Blame { variable: None, factor: Ty::Many, cause: Cause::Pattern(pattern) },
                allowed,
            },
            false,
        );
        descend(|| self.bind(*inner, smallvec![Ty::Many], views));
    }

    fn unbind_pattern(&mut self, patterns: &[PatternId], views: &[ExprId], uses: &mut Uses) {
        for view in views {
            self.scaled(*view, &Ty::Many, Cause::Guard(self.checker.span(*view)), uses);
        }
        let body = self.checker.body;
        for pattern in patterns {
            match body.patterns[*pattern].kind {
                Pattern::Variable(only) => self.unbind(only, uses),
                _ => body.bound_by(*pattern).into_iter().for_each(|own| self.unbind(own, uses)),
            }
        }
    }

    fn clauses(&mut self, clauses: &[Clause], multiplicities: &[Ty], uses: &mut Uses) {
        self.either(clauses, uses, |this, Clause { patterns, right }, uses| {
            let mut views = Vec::new();
            patterns
                .iter()
                .zip(multiplicities)
                .for_each(|(own, factor)| this.bind(*own, smallvec![factor.clone()], &mut views));
            this.right_side(right, uses);
            this.unbind_pattern(patterns, &views, uses);
            right.span
        });
    }

    fn bind_group(&mut self, group: &Group) {
        for own in &group.bindings {
            let written = own.multiplicity.as_ref().map(|(own, _)| own.clone());
            let factor = if group.is_recursive {
                Ty::Many
            } else {
                written.unwrap_or_else(|| self.checker.fresh(Kind::Multiplicity))
            };
            if let Some((written, at)) = own.multiplicity.as_ref().filter(|_| group.is_recursive) {
                let blame = Blame {
                    variable: Some(own.variable)
                        .filter(|own| self.checker.body.variables[*own].kind != WHOLE),
                    factor: Ty::Many,
                    cause: Cause::Recursive(*at),
                };
                self.demand(Demand { blame, allowed: smallvec![written.clone()] }, false);
            }
            self.checker.facts[own.variable].multiplicity = smallvec![factor];
        }
    }

    fn right_side(&mut self, RightSide { steps, end, .. }: &RightSide, uses: &mut Uses) {
        let bind = |step: &Step| {
            let mut views = Vec::new();
            match step {
                Step::Guard(pattern, _) => self.bind(*pattern, smallvec![Ty::Many], &mut views),
                Step::Match(pattern, _, written) => {
                    let factor = match written {
                        Some((own, _)) => own.clone(),
                        // GHC would then generalise the pattern, which makes it unrestricted.
                        None if !self.checker.scope.has(Extensions::MONO_LOCAL_BINDS) => Ty::Many,
                        None => self.checker.fresh(Kind::Multiplicity),
                    };
                    self.checker.facts[*pattern].multiplicity = factor.clone();
                    self.bind(*pattern, smallvec![factor], &mut views);
                }
                Step::Bind(group) => self.bind_group(group),
            }
            views
        };
        let views = Vec::from_iter(steps.iter().map(bind));
        match end {
            End::Body(body) => self.expr(*body, uses),
            End::First(all) => self.either(all, uses, |this, own, uses| {
                this.right_side(own, uses);
                own.span
            }),
        }
        for (step, views) in steps.iter().zip(views).rev() {
            match step {
                Step::Guard(pattern, value) | Step::Match(pattern, value, _) => {
                    self.unbind_pattern(&[*pattern], &views, uses);
                    let cause = if let Step::Guard(..) = step {
                        Cause::Guard(self.checker.span(*value))
                    } else {
                        Cause::Let(self.checker.body.patterns[*pattern].span)
                    };
                    let factor = self.checker.facts[*pattern].multiplicity.clone();
                    self.scaled(*value, &factor, cause, uses);
                }
                Step::Bind(group) => {
                    for own in &group.bindings {
                        self.unbind(own.variable, uses);
                        let (at, factor) = (
                            self.checker.body.variables[own.variable].span,
                            self.checker.facts[own.variable].multiplicity[0].clone(),
                        );
                        let cause =
                            if group.is_recursive { Cause::Recursive(at) } else { Cause::Let(at) };
                        self.scaled(own.value, &factor, cause, uses);
                    }
                }
            }
        }
    }

    /// Adds to `uses`, which must have no dead ends.
    #[inline]
    fn expr(&mut self, expr: ExprId, uses: &mut Uses) {
        match &self.checker.body.exprs[expr].kind {
            Expr::Local(variable) if !self.is_many(&self.checker.facts[*variable].multiplicity) => {
                uses.add_one(*variable, Usage::new())
            }
            Expr::Local(_) | Expr::Global(_) => {}
            _ => descend(|| self.compound(expr, uses)),
        }
    }

    fn compound(&mut self, expr: ExprId, uses: &mut Uses) {
        match &self.checker.body.exprs[expr].kind {
            Expr::Invalid
            | Expr::Local(_)
            | Expr::Global(_)
            | Expr::Overloaded(_)
            | Expr::Literal(_) => {}
            Expr::Hole(_) => uses.dead_ends.push(expr),
            Expr::TypeApply(inner, _) | Expr::Annotated(inner, _) => self.expr(*inner, uses),
            Expr::Apply(function, argument) => {
                self.expr(*function, uses);
                let factor = self.checker.facts[expr].multiplicity.clone();
                self.scaled(*argument, &factor, Cause::Argument(expr), uses);
            }
            Expr::Function(arity, clauses) => {
                let facts = &self.checker.facts;
                let arrow =
                    |ty| if let Ty::Fun(parts) = facts.head(ty) { Some(&**parts) } else { None };
                let arrows = std::iter::successors(arrow(&facts[expr].ty), |[.., to]| arrow(to));
                let multiplicities: Types =
                    arrows.take(*arity).map(|[own, ..]| own.clone()).collect();
                self.clauses(clauses, &multiplicities, uses)
            }
            Expr::Case(scrutinee, clauses) => {
                let factor = if clauses.is_empty() {
                    Ty::One
                } else {
                    self.checker.fresh(Kind::Multiplicity)
                };
                self.checker.facts[expr].multiplicity = factor.clone();
                self.clauses(clauses, std::slice::from_ref(&factor), uses);
                uses.dead_ends.extend(clauses.is_empty().then_some(expr));
                let cause = Cause::Scrutinee(self.checker.span(*scrutinee));
                self.scaled(*scrutinee, &factor, cause, uses);
            }
            Expr::If([condition, arms @ ..]) => {
                self.either(arms, uses, |this, own, uses| {
                    this.expr(*own, uses);
                    this.checker.span(*own)
                });
                let cause = Cause::Scrutinee(self.checker.span(*condition));
                self.scaled(*condition, &Ty::One, cause, uses);
            }
            Expr::Guarded(right) => self.right_side(right, uses),
        }
    }
}
