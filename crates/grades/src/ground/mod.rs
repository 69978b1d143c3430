//! Decision procedures that look for elements: one for each variable and unknown of some claims.

mod bounds;
mod finite;
mod linear;
mod numeric;
mod search;

use std::collections::BTreeMap;

use crate::budget::Stop;
use crate::polynomial::{Algebra, Atom, Claim};
use crate::{Element, Theory};

pub(crate) type Assignment = BTreeMap<Atom, Element>;

/// Finds values that make all of `claims` true and `denied` false. `None` proves that there are none.
pub(crate) fn satisfy(
    algebra: Algebra<'_>,
    claims: &[&Claim],
    denied: Option<&Claim>,
) -> Result<Option<Assignment>, Stop> {
    let atoms = Atoms::of(claims.iter().copied().chain(denied));
    let semiring = algebra.semiring;
    let fits = |element: &Element| -> Result<bool, Stop> {
        for claim in claims {
            if !algebra.holds(claim, |_| element.clone())? {
                return Ok(false);
            }
        }
        denied.map_or(Ok(true), |denied| Ok(!algebra.holds(denied, |_| element.clone())?))
    };
    // These two are the most common answers, and the ones that a reader expects.
    for guess in [semiring.one(), semiring.zero()] {
        if fits(&guess)? {
            return Ok(Some(atoms.0.into_iter().map(|atom| (atom, guess.clone())).collect()));
        }
    }
    let values = match semiring.theory() {
        _ if atoms.0.is_empty() => None,
        Theory::Finite => finite::satisfy(algebra, &atoms, claims, denied)?,
        Theory::Naturals | Theory::Intervals => numeric::satisfy(algebra, &atoms, claims, denied)?,
        Theory::Free | Theory::Opaque => return Err(Stop::OutOfSteps),
    };
    Ok(values.map(|values| atoms.0.into_iter().zip(values).collect()))
}

/// The atoms that need values, sorted.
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
