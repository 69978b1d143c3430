//! Two restrictions that a language may add to the typing rules. Granule has both.
//!
//! - `restricts_pushes`: the pattern `[(x, y)]` *pushes* the box's grade onto both fields. In
//!   `Linearity` that grade must be 1. In `Any` it may also be one that the scheme declares
//!   `Pushable`, or have variables that are all so declared.
//! - `keeps_factor_order`: in `Any`, `2 * r` is not accepted for `r * 2`, though they are equal.

use crate::Features;
use crate::body::ExprId;
use graded_grades::Literal;
use graded_grades::{
    Compound, Constraint, ConstraintId, Failure, Grade, Relation, Ring, Solution, VariableId,
    Verdict, builtin, entails, simplify, solve,
};
use graded_syntax::{Code, descend};

use super::pushes::Push;
use super::{Cause, Checker, Inference, binder_of};
use crate::print::erase::TypeWriter;
use crate::{Anchor, Error};

/// The order of factors is not checked in a grade with more terms, or factors in a term, than this.
const MAX_TERMS: usize = 64;

impl Checker<'_> {
    /// Requires that `grade` may be pushed onto several fields, for a pattern or for a `Pushable`
    /// predicate of a scheme that is instantiated.
    pub(super) fn require_pushable(&mut self, at: Anchor, grade: &Grade) {
        let (ring, language) =
            (grade.sort().unwrap_or(self.body.signature.ring()), self.body.language);
        if !language.policy().restricts_pushes {
            // With several semirings, that of an unknown is not settled yet.
            if ring.restricts_pushes() || language.has(Features::MIXED) {
                self.out.pushes.push(Push { at, scope: self.out.scope, grade: grade.clone() });
            }
        } else if ring.has_factor(&Ring::Base(builtin::linearity())) {
            let once = self.once_in_linearity(ring);
            self.out.require(grade.clone(), Relation::Equal, once, || Cause::Push(at));
        } else if *ring == Ring::Base(builtin::any()) {
            self.out.pushes.push(Push { at, scope: self.out.scope, grade: grade.clone() });
        }
    }

    /// `gr` tracks the level of the control flow with a ghost variable of level `Dunno`, which every promotion
    /// uses. So a promotion can be no more public than that.
    #[inline]
    pub(super) fn restrict_level(&mut self, expr: ExprId, grade: &Grade) {
        if self.body.language.has(Features::LEVELS)
            && *self.out.problem.assumptions.ring_of([grade]) == Ring::Base(builtin::level())
        {
            let dunno =
                builtin::level().read(&Literal::Named("Dunno".into())).expect("it is a level");
            self.out.require(
                grade.clone(),
                Relation::AtMost,
                Grade::element(&builtin::level(), dunno),
                || Cause::Level(expr),
            );
        }
    }

    /// A grade that is 1 in each `Linearity` lane of `ring`, and unknown in the others.
    fn once_in_linearity(&mut self, ring: &Ring) -> Grade {
        match ring {
            Ring::Base(base) if *base == builtin::linearity() => Grade::ONE,
            Ring::Base(_) => self.out.problem.fresh_in(self.out.scope, ring.clone()),
            Ring::Product(halves) => {
                Grade::pair(self.once_in_linearity(&halves[0]), self.once_in_linearity(&halves[1]))
            }
        }
    }
}

impl Inference {
    /// If the constraints are solvable without those of [`Cause::Push`], a solution whose failures
    /// are just the pushes that it breaks. The error then points at the push.
    pub(super) fn blame_pushes(&self) -> Option<Solution> {
        let is_push = |index: &usize| matches!(self.causes[*index], Cause::Push(_));
        let pushes: Vec<usize> = (0..self.causes.len()).filter(is_push).collect();
        let mut relaxed = pushes.first().map(|_| self.problem.clone())?;
        for index in &pushes {
            relaxed.constraints[*index].right = relaxed.constraints[*index].left.clone();
        }
        let mut solution = Some(solve(&relaxed)).filter(|found| found.failures.is_empty())?;
        for index in pushes {
            let Constraint { left, right, scope, .. } = &self.problem.constraints[index];
            let [left, right] = [left, right].map(|grade| grade.resolve(&solution.values));
            if !entails(
                &self.problem.assumptions_in(*scope, |own| own.resolve(&solution.values)),
                &left,
                Relation::Equal,
                &right,
            ) {
                let constraints = vec![ConstraintId(index as u32)];
                solution.failures.push(Failure {
                    constraints,
                    open: Vec::new(),
                    verdict: Verdict::Refuted(None),
                });
            }
        }
        (!solution.failures.is_empty()).then_some(solution)
    }

    pub(super) fn restriction_errors(&self, solution: &Solution) -> Vec<Error> {
        let (signature, assumptions) = (&self.draft.signature, &*self.problem.assumptions);
        let keeps_order = self.draft.language.policy().keeps_factor_order;
        let restricts = self.draft.language.policy().restricts_pushes;
        if !restricts && !keeps_order || assumptions.ring != Ring::Base(builtin::any()) {
            return Vec::new();
        }
        let show = |grade: &Grade| TypeWriter::for_core(&self.draft).show_grade(grade);
        let unpushable = |Push { at, grade, .. }: &Push| {
            if !restricts || grade.sort().is_some() {
                return None;
            }
            let (grade, pushable) = (
                simplify(assumptions, &grade.resolve(&solution.values)),
                Vec::from_iter(signature.scheme.pushable().cloned()),
            );
            let is_same = |other: &Grade| entails(assumptions, &grade, Relation::Equal, other);
            let variables =
                (0..assumptions.variables.len() as u32).map(|id| Grade::Variable(VariableId(id)));
            let is_made_of_pushable = grade.has_variable()
                && variables.filter(|own| grade.mentions(own)).all(|own| pushable.contains(&own));
            if is_made_of_pushable || is_same(&Grade::ONE) || pushable.iter().any(is_same) {
                return None;
            }
            let message = format!("grade `{}` is not known to be pushable", show(&grade));
            let help = format!("add `{{Pushable ({})}} =>` to the scheme", show(&grade));
            Some(
                Error::new(Code::NotPushable, message, *at, "this gives it to several fields")
                    .help(help),
            )
        };
        let reordered = |(constraint, cause): (&Constraint, &Cause)| {
            let at = match cause {
                Cause::Usage(local) => Anchor::Binder(binder_of(*local)),
                Cause::Types { at, .. } => *at,
                _ => return None,
            };
            let [mut left, mut right] =
                [self.products(&constraint.left)?, self.products(&constraint.right)?];
            let mut agree = |arrange: fn(&mut [Factor])| {
                for side in [&mut left, &mut right] {
                    side.iter_mut().for_each(|product| arrange(product));
                    side.sort();
                }
                left == right
            };
            (!agree(|_| ()) && agree(<[Factor]>::sort)).then(|| {
                let (left, right) = (show(&constraint.left), show(&constraint.right));
                let message = format!(
                    "Granule does not reorder `{right}` to `{left}` in an unknown semiring"
                );
                Error::new(Code::FactorsReordered, message, at, "")
                    .help("write the factors in the order that they arise in")
            })
        };
        let constraints = self.problem.constraints.iter().zip(&self.causes).filter(|_| keeps_order);
        self.pushes.iter().filter_map(unpushable).chain(constraints.filter_map(reordered)).collect()
    }

    /// A grade multiplied out into a sum of products, with the factors in their written order.
    /// `None` if it is too large, or is not built from variables and numerals.
    fn products(&self, grade: &Grade) -> Option<Vec<Vec<Factor>>> {
        let both = |a: &Grade, b: &Grade| descend(|| self.products(a).zip(self.products(b)));
        let products = match (grade, grade.compound()) {
            _ if grade.has_unknown() || !grade.is_flat() => return None,
            (Grade::Variable(id), _) => vec![vec![Factor::Variable(*id)]],
            _ if !grade.has_variable() => match simplify(&self.problem.assumptions, grade) {
                Grade::Numeral(0) => vec![],
                Grade::Numeral(1) => vec![vec![]],
                Grade::Numeral(count) => vec![vec![Factor::Numeral(count)]],
                _ => return None,
            },
            (_, Some(Compound::Sum(a, b))) => both(a, b).map(|(a, b)| [a, b].concat())?,
            (_, Some(Compound::Product(a, b))) => {
                let (a, b) = both(a, b)?;
                a.iter().flat_map(|a| b.iter().map(move |b| [&a[..], b].concat())).collect()
            }
            _ => return None,
        };
        (products.len() <= MAX_TERMS && products.iter().all(|own| own.len() <= MAX_TERMS))
            .then_some(products)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Factor {
    Numeral(u64),
    Variable(VariableId),
}
