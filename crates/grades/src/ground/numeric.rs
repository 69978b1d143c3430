//! Satisfiability over the naturals, the extended naturals and intervals. Claims are restated as
//! inequalities between extended naturals, which `bounds.rs` solves.
//!
//! An interval becomes two search variables, one for each bound. So `x <= 1..3` becomes `1 <= low`
//! and `high <= 3`, along with `low <= high`.

use std::sync::Arc;

use dashu_int::UBig;

use super::bounds::{Bound, Inequalities, Inequality, Monomial, Range};
use super::search::search;
use super::{Atoms, Found, Query};
use crate::budget::Stop;
use crate::polynomial::{Algebra, Claim, Polynomial};
use crate::{Element, Extended, Relation, Theory};

pub(super) fn satisfy(query: Query<'_>) -> Found {
    let Query { algebra, atoms, claims, denied, nonzero } = query;
    let encoding = Encoding { algebra, atoms };
    let mut system: Vec<Inequality> =
        claims.iter().flat_map(|claim| encoding.claim(claim)).collect();
    let (parts, is_finite) = (encoding.parts(), algebra.semiring.theory() == Theory::Naturals);
    let mut ranges =
        vec![if is_finite { Range::naturals() } else { Range::extended() }; parts * atoms.0.len()];
    for (index, atom) in atoms.0.iter().enumerate().filter(|_| parts == 2) {
        let [low, high] = [0, 1].map(|part| vec![Monomial::variable(2 * index + part)]);
        if algebra.counts.contains(atom) {
            ranges[2 * index..][..2].fill(Range::naturals());
            system.push(Inequality { left: high.clone(), right: low.clone() });
        }
        system.push(Inequality { left: low, right: high });
    }
    for (index, _) in
        atoms.0.iter().enumerate().filter(|(_, own)| parts == 1 && algebra.counts.contains(own))
    {
        ranges[index] = Range::naturals();
    }
    for atom in nonzero {
        ranges[parts * atom + parts - 1].low = Bound::Finite(UBig::ONE);
    }
    let Some(denied) = denied else { return encoding.solve(system, ranges) };

    // The denied claim is false if any one of its inequalities `left <= right` is false. That is so
    // exactly when some finite `gap` has `right <= gap` and `gap + 1 <= left`. The simpler
    // `right + 1 <= left` would also hold when both sides are infinite.
    let gap = Monomial::variable(ranges.len());
    ranges.push(Range::naturals());
    let mut verdict = Ok(None);
    for Inequality { left, right } in encoding.claim(denied) {
        let one = Monomial { coefficient: Bound::Finite(UBig::ONE), variables: Vec::new() };
        let mut system = system.clone();
        system.push(Inequality { left: right, right: vec![gap.clone()] });
        system.push(Inequality { left: vec![gap.clone(), one], right: left });
        match encoding.solve(system, ranges.clone()) {
            Ok(None) => {}
            Ok(found) => return Ok(found),
            stopped => verdict = stopped,
        }
    }
    verdict
}

struct Encoding<'a> {
    algebra: Algebra<'a>,
    atoms: &'a Atoms,
}

impl Encoding<'_> {
    /// The number of search variables for each atom: two for an interval's bounds, and otherwise
    /// one.
    fn parts(&self) -> usize {
        if self.algebra.semiring.theory() == Theory::Intervals { 2 } else { 1 }
    }

    fn side(&self, polynomial: &Polynomial, part: usize) -> Vec<Monomial> {
        let monomials = polynomial.terms().iter().map(|term| Monomial {
            coefficient: match &term.coefficient {
                Element::Natural(value) => Bound::Finite(value.clone()),
                Element::Interval(bounds) => match &bounds[part] {
                    Extended::Finite(value) => Bound::Finite(value.clone()),
                    Extended::Infinite => Bound::Infinite,
                },
                Element::Infinite => Bound::Infinite,
                _ => unreachable!("a numeric semiring has numbers for elements"),
            },
            variables: term
                .word
                .iter()
                .map(|a| self.atoms.index(a) * self.parts() + part)
                .collect(),
        });
        monomials.collect()
    }

    /// Inequalities that all hold exactly when the claim does.
    fn claim(&self, claim: &Claim) -> Vec<Inequality> {
        let exact = claim.relation == Relation::Equal || self.algebra.semiring.is_discrete();
        let mut inequalities = Vec::new();
        for part in 0..self.parts() {
            let (left, right) = (self.side(&claim.left, part), self.side(&claim.right, part));
            // A larger interval has a smaller lower bound.
            let reversed = self.parts() == 2 && part == 0;
            if exact || reversed {
                inequalities.push(Inequality { left: right.clone(), right: left.clone() });
            }
            if exact || !reversed {
                inequalities.push(Inequality { left, right });
            }
        }
        inequalities
    }

    fn solve(
        &self,
        all: Vec<Inequality>,
        ranges: Vec<Range>,
    ) -> Result<Option<Vec<Element>>, Stop> {
        let budget = self.algebra.budget;
        let Some(ranges) = search(&Inequalities { all, budget }, ranges, budget)? else {
            return Ok(None);
        };
        let value = |range: &Range| match &range.low {
            Bound::Finite(value) => Extended::Finite(value.clone()),
            _ => Extended::Infinite,
        };
        let element = |parts: &[Range]| match (parts, value(&parts[0])) {
            ([_], Extended::Finite(value)) => Element::Natural(value),
            ([_], Extended::Infinite) => Element::Infinite,
            (_, low) => Element::Interval(Arc::new([low, value(&parts[1])])),
        };
        Ok(Some(ranges.chunks(self.parts()).take(self.atoms.0.len()).map(element).collect()))
    }
}
