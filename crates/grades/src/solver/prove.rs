//! Decides whether a claim with no unknowns holds for all values of the variables that meet the
//! hypotheses.
//!
//! Cheap syntactic tests come first. Then, in a known semiring, `ground` looks for values that make
//! the claim false. Under `Any`, or if that search gives up, `rewrite.rs` looks for a proof and
//! `models.rs` for a counterexample.

use super::models::{self, Counterexample};
use super::rewrite::{self, Rewritten};
use crate::budget::{Budget, Stop};
use crate::polynomial::{Algebra, Claim, Polynomial};
use crate::{Relation, Theory, ground};

/// The steps for one method on one claim.
pub(super) const STEPS: usize = 300_000;
/// The most pairs of polynomials that rewriting may expand.
const MAX_STATES: usize = 300;
const HASTY_STATES: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Prover<'a> {
    pub(super) algebra: Algebra<'a>,
    pub(super) hypotheses: &'a [Claim],
    /// Whether the prover tries only short rewriting proofs, and seeks no counterexample in
    /// `models.rs`. This suits testing guesses: most true claims have a short proof, and a false
    /// claim would use up all the steps.
    pub(super) is_hasty: bool,
}

pub(super) enum Truth {
    Holds,
    Fails(Option<Counterexample>),
    /// The claim was neither proved nor refuted.
    Open,
}

impl<'a> Prover<'a> {
    pub(super) fn new(algebra: Algebra<'a>, hypotheses: &'a [Claim]) -> Self {
        Prover { algebra, hypotheses, is_hasty: false }
    }

    pub(super) fn hasty(self) -> Self {
        Prover { is_hasty: true, ..self }
    }

    /// The same prover, charging its steps to another budget.
    pub(super) fn paying<'b>(self, budget: &'b Budget) -> Prover<'b>
    where
        'a: 'b,
    {
        Prover { algebra: Algebra { budget, ..self.algebra }, ..self }
    }

    /// Whether `<=` can be treated as equality. That includes `Any` with no hypotheses, since its
    /// claims must hold in the free semiring, ordered by equality.
    pub(super) fn is_discrete(self) -> bool {
        let semiring = self.algebra.semiring;
        semiring.is_discrete() || (semiring.theory() == Theory::Free && self.hypotheses.is_empty())
    }

    pub(super) fn decide(self, claim: &Claim) -> Result<Truth, Stop> {
        let (algebra, theory) = (self.algebra, self.algebra.semiring.theory());
        if claim.left == claim.right {
            return Ok(Truth::Holds);
        }
        if theory != Theory::Free
            && let Some(left) = algebra.as_constant(&claim.left)
            && let Some(right) = algebra.as_constant(&claim.right)
        {
            let holds = algebra.relates(&left, claim.relation, &right);
            return Ok(if holds { Truth::Holds } else { Truth::Fails(None) });
        }
        if claim.relation == Relation::AtMost
            && rewrite::dominated(algebra, &claim.left, &claim.right)
        {
            return Ok(Truth::Holds);
        }
        if self.hypotheses.contains(claim) {
            return Ok(Truth::Holds);
        }
        if theory == Theory::Free {
            return self.decide_by_laws(claim);
        }
        let hypotheses: Vec<&Claim> = self.hypotheses.iter().collect();
        let deny = |budget: &Budget| {
            ground::satisfy(self.paying(budget).algebra, &hypotheses, Some(claim))
        };
        Ok(match algebra.budget.attempt(STEPS, deny)? {
            Ok(None) => Truth::Holds,
            Ok(Some(values)) => Truth::Fails(Some(Counterexample::at(algebra.semiring, &values))),
            Err(_) if self.rewrites(claim)? == Rewritten::Reached => Truth::Holds,
            Err(_) => self.refute(claim, Truth::Open),
        })
    }

    /// Decides a claim under `Any`, where only the semiring laws and the hypotheses may be used.
    fn decide_by_laws(self, claim: &Claim) -> Result<Truth, Stop> {
        Ok(match self.rewrites(claim)? {
            Rewritten::Reached => Truth::Holds,
            Rewritten::Exhausted => self.refute(claim, Truth::Fails(None)),
            Rewritten::GaveUp => self.refute(claim, Truth::Open),
        })
    }

    fn rewrites(self, claim: &Claim) -> Result<Rewritten, Stop> {
        // Rewriting proves only `<=`, and in a pre-order even `r <= s` and `s <= r` do not give
        // `r = s`.
        if claim.relation == Relation::Equal && !self.algebra.semiring.is_discrete() {
            return Ok(Rewritten::Exhausted);
        }
        let states = if self.is_hasty { HASTY_STATES } else { MAX_STATES };
        self.algebra.budget.attempt(STEPS, |budget| {
            rewrite::reach(self.paying(budget), &claim.left, &claim.right, states)
                .unwrap_or(Rewritten::GaveUp)
        })
    }

    /// Fails with a counterexample if one is found, and returns `otherwise` if not.
    fn refute(self, claim: &Claim, otherwise: Truth) -> Truth {
        if self.is_hasty {
            return otherwise;
        }
        models::counterexample(self, &[claim]).map_or(otherwise, |found| Truth::Fails(Some(found)))
    }

    /// The least upper bound of two polynomials, if one is found.
    pub(super) fn join(
        self,
        left: Polynomial,
        right: Polynomial,
    ) -> Result<Option<Polynomial>, Stop> {
        let algebra = self.algebra;
        if algebra.semiring.theory() != Theory::Free
            && let Some((left, right)) = algebra.as_constant(&left).zip(algebra.as_constant(&right))
        {
            return Ok(algebra.semiring.join(&left, &right).map(|join| algebra.constant(join)));
        }
        let is_open = left.has_unknown() || right.has_unknown();
        for (lower, upper) in [(&left, &right), (&right, &left)] {
            let claim = Claim::at_most(lower.clone(), upper.clone());
            if rewrite::dominated(algebra, lower, upper)
                || (!is_open && matches!(self.hasty().decide(&claim)?, Truth::Holds))
            {
                return Ok(Some(claim.right));
            }
        }
        Ok(None)
    }
}
