//! Satisfiability of claims: looks for an element for each atom that makes the claims true.
//! Variables and unknowns are treated alike, and each [`Theory`] has its own procedure.
//!
//! The solver uses this to solve claims that have only unknowns, and to prove a claim by *denying*
//! it: if no elements make the hypotheses true and the claim false, the claim holds. Under
//! `NatLeq`, denying `r <= r * s` finds a counterexample with `s = 0`.

mod bounds;
mod factors;
mod finite;
mod linear;
mod numeric;
mod rational;
mod search;

use std::collections::BTreeMap;

use crate::budget::Stop;
use crate::polynomial::{Algebra, Atom, Claim};
use crate::{Element, Theory};

pub(crate) type Assignment = BTreeMap<Atom, Element>;

/// Finds elements that make all of `claims` true and `denied` false. `None` means that there are
/// provably no such elements.
pub(crate) fn satisfy(
    algebra: Algebra<'_>,
    claims: &[&Claim],
    denied: Option<&Claim>,
) -> Result<Option<Assignment>, Stop> {
    let atoms = Atoms::of(claims.iter().copied().chain(denied));
    let values = Query { algebra, atoms: &atoms, claims, denied, nonzero: &[] }.satisfy()?;
    Ok(values.map(|values| atoms.0.into_iter().zip(values).collect()))
}

/// The question that [`satisfy`] passes to the procedure for a theory.
#[derive(Clone, Copy)]
struct Query<'a> {
    algebra: Algebra<'a>,
    atoms: &'a Atoms,
    claims: &'a [&'a Claim],
    denied: Option<&'a Claim>,
    /// The indices of the atoms that must not be zero. Only a smash product requires this.
    nonzero: &'a [usize],
}

/// An element for each atom in the order of [`Atoms`], or `None` if the query is unsatisfiable.
type Found = Result<Option<Vec<Element>>, Stop>;

impl<'a> Query<'a> {
    /// Each claim, with the truth value that it must have.
    fn wanted(self) -> impl Iterator<Item = (&'a Claim, bool)> {
        self.claims
            .iter()
            .map(|claim| (*claim, true))
            .chain(self.denied.map(|claim| (claim, false)))
    }

    /// Whether giving every atom this same element satisfies the query.
    fn is_met_by(self, element: &Element) -> Result<bool, Stop> {
        for (claim, wanted) in self.wanted() {
            if self.algebra.holds(claim, |_| element.clone())? != wanted {
                return Ok(false);
            }
        }
        Ok(self.nonzero.is_empty() || *element != self.algebra.semiring.zero())
    }

    fn satisfy(self) -> Found {
        let semiring = self.algebra.semiring;
        // All ones and all zeros are the most common answers, and the least surprising to a user.
        for guess in [semiring.one(), semiring.zero()] {
            if self.is_met_by(&guess)? {
                return Ok(Some(vec![guess; self.atoms.0.len()]));
            }
        }
        match semiring.theory() {
            _ if self.atoms.0.is_empty() => Ok(None),
            Theory::Finite => finite::satisfy(self),
            Theory::Naturals | Theory::ExtendedNaturals | Theory::Intervals => {
                numeric::satisfy(self)
            }
            Theory::Rationals => rational::satisfy(self),
            Theory::Sets(size) => factors::satisfy_sets(self, size),
            Theory::Smash => factors::satisfy_smash(self),
            Theory::Free | Theory::Opaque => Err(Stop::OutOfSteps),
        }
    }
}

/// The distinct variables and unknowns of some claims, sorted.
pub(crate) struct Atoms(pub(crate) Vec<Atom>);

impl Atoms {
    pub(crate) fn of<'a>(claims: impl Iterator<Item = &'a Claim>) -> Atoms {
        let all = claims.flat_map(Claim::atoms).filter(|atom| !matches!(atom, Atom::Constant(_)));
        let mut atoms: Vec<Atom> = all.cloned().collect();
        atoms.sort();
        atoms.dedup();
        Atoms(atoms)
    }

    pub(crate) fn index(&self, atom: &Atom) -> usize {
        self.0.binary_search(atom).expect("the atoms were collected from these claims")
    }
}
