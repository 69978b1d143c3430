//! Satisfiability in a finite semiring, by the search of `search.rs`. Each atom's domain is the set
//! of elements that it may still take, and a claim is evaluated on those sets. Under `Linearity`,
//! `x + x = Many` removes `0` from the domain of `x`.

use smallvec::{SmallVec, smallvec};

use super::search::{Narrowed, Space, search};
use super::{Atoms, Found, Query};
use crate::Element;
use crate::budget::Stop;
use crate::polynomial::{Algebra, Atom, Claim, Polynomial};

/// A claim with more unassigned atoms than this is only checked, and narrows no domain.
const MAX_NARROWED: usize = 3;

type Set = SmallVec<[Element; 3]>;

pub(super) fn satisfy(query: Query<'_>) -> Found {
    let Query { algebra, atoms, .. } = query;
    let space = Finite { algebra, atoms, claims: query.wanted().collect() };
    let mut domains = vec![Set::from(algebra.semiring.samples()); atoms.0.len()];
    for atom in query.nonzero {
        domains[*atom].retain(|element| *element != algebra.semiring.zero());
    }
    let found = search(&space, domains, algebra.budget)?;
    Ok(found.map(|domains| domains.into_iter().flatten().collect()))
}

struct Finite<'a> {
    algebra: Algebra<'a>,
    atoms: &'a Atoms,
    /// Each claim, with the truth value that it must have.
    claims: Vec<(&'a Claim, bool)>,
}

impl Finite<'_> {
    fn scope(&self, claim: &Claim) -> Vec<usize> {
        Atoms::of([claim].into_iter()).0.iter().map(|atom| self.atoms.index(atom)).collect()
    }

    fn combine(
        &self,
        left: &[Element],
        right: &[Element],
        operation: impl Fn(&Element, &Element) -> Element,
    ) -> Result<Set, Stop> {
        self.algebra.budget.spend(1 + left.len() * right.len() / 8)?;
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        let mut results: Set = pairs.map(|(a, b)| operation(a, b)).collect();
        results.sort();
        results.dedup();
        Ok(results)
    }

    /// A superset of the values that the polynomial can take. Each occurrence of an atom ranges
    /// over its domain independently, so the set is exact once every domain has a single element.
    fn values<'d>(
        &self,
        polynomial: &Polynomial,
        domain: &impl Fn(usize) -> &'d [Element],
    ) -> Result<Set, Stop> {
        let semiring = self.algebra.semiring;
        let mut sum: Set = smallvec![semiring.zero()];
        for term in polynomial.terms() {
            let mut product: Set = smallvec![term.coefficient.clone()];
            for atom in &term.word {
                let factor = match atom {
                    Atom::Constant(element) => std::slice::from_ref(&**element),
                    _ => domain(self.atoms.index(atom)),
                };
                product = self.combine(&product, factor, |a, b| semiring.mul(a, b))?;
            }
            sum = self.combine(&sum, &product, |a, b| semiring.add(a, b))?;
        }
        Ok(sum)
    }

    fn is_possible<'d>(
        &self,
        constraint: usize,
        domain: impl Fn(usize) -> &'d [Element],
    ) -> Result<bool, Stop> {
        let (claim, wanted) = self.claims[constraint];
        let (left, right) =
            (self.values(&claim.left, &domain)?, self.values(&claim.right, &domain)?);
        let fits = |a: &Element, b: &Element| self.algebra.relates(a, claim.relation, b) == wanted;
        Ok(left.iter().any(|a| right.iter().any(|b| fits(a, b))))
    }
}

impl Space for Finite<'_> {
    type Domain = Set;
    type Rank = usize;

    fn scopes(&self) -> Vec<Vec<usize>> {
        self.claims.iter().map(|(claim, _)| self.scope(claim)).collect()
    }

    fn narrow(&self, constraint: usize, domains: &[Set]) -> Result<Option<Narrowed<Set>>, Stop> {
        if !self.is_possible(constraint, |variable| &domains[variable])? {
            return Ok(None);
        }
        let mut open = self.scope(self.claims[constraint].0);
        open.retain(|&variable| domains[variable].len() > 1);
        let mut narrowed = Vec::new();
        for &tested in if open.len() <= MAX_NARROWED { &open[..] } else { &[] } {
            let mut kept = Set::new();
            for value in domains[tested].chunks(1) {
                let domain = |other: usize| if other == tested { value } else { &domains[other] };
                if self.is_possible(constraint, domain)? {
                    kept.extend(value.iter().cloned());
                }
            }
            if kept.is_empty() {
                return Ok(None);
            }
            if kept.len() < domains[tested].len() {
                narrowed.push((tested, kept));
            }
        }
        Ok(Some(narrowed))
    }

    fn rank(&self, domain: &Set) -> Option<usize> {
        (domain.len() > 1).then_some(domain.len())
    }

    fn split(&self, domain: &Set) -> Vec<Set> {
        domain.chunks(1).map(Set::from).collect()
    }
}
