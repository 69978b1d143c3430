//! Looks for the unknowns among all small polynomials at once, by the method of undetermined
//! coefficients. Each unknown becomes a sum of words with unknown coefficients, and each claim is
//! required to hold word by word. The resulting problem has no variables, and any solution of it
//! solves the original claims.
//!
//! For example, `2 * x = 4 * r + 2` with the template `x = a + b * r` gives `2 * a = 2` and
//! `2 * b = 4`.

use std::collections::BTreeMap;

use super::components::{self, Ground, Values};
use super::prove::Prover;
use crate::budget::Stop;
use crate::ground::Atoms;
use crate::polynomial::{Atom, Claim, Polynomial, Slot, Term, Word};

const MAX_WORDS: usize = 12;
const MAX_UNKNOWNS: usize = 8;

pub(super) fn search(prover: Prover<'_>, claims: &[&Claim]) -> Result<Option<Values>, Stop> {
    let algebra = prover.algebra;
    let slots: Vec<Slot> =
        Atoms::of(claims.iter().copied()).0.iter().filter_map(Atom::slot).collect();
    let has_constants =
        claims.iter().flat_map(|claim| claim.atoms()).any(|atom| matches!(atom, Atom::Constant(_)));
    let coefficients_commute =
        algebra.semiring.is_commutative() || algebra.semiring.theory() == crate::Theory::Free;
    if slots.len() > MAX_UNKNOWNS
        || has_constants
        || !coefficients_commute
        || claims.iter().flat_map(|claim| claim.atoms()).any(|atom| algebra.counts.contains(atom))
    {
        return Ok(None);
    }
    let words = words(claims);
    let coefficient = |unknown: usize, word: usize| Slot((unknown * words.len() + word) as u32);
    let template = |slot: Slot, value: &dyn Fn(Slot) -> Polynomial| {
        let unknown = slots.partition_point(|own| *own < slot);
        let terms = words.iter().enumerate().map(|(index, word)| {
            algebra.mul(&value(coefficient(unknown, index)), &algebra.word(word))
        });
        algebra.sum(terms.collect::<Result<Vec<_>, Stop>>()?)
    };
    let open = |slot: Slot| algebra.word(&[Atom::Unknown(slot)]);
    let mut required: Vec<Claim> = Vec::new();
    for claim in claims {
        let expand = |atom: &Atom| atom.slot().map(|slot| template(slot, &open)).transpose();
        let expanded = claim.try_map(|side| algebra.substitute(side, Clone::clone, expand))?;
        let mut by_word: BTreeMap<Word, [Vec<Term>; 2]> = BTreeMap::new();
        for (side, polynomial) in [&expanded.left, &expanded.right].into_iter().enumerate() {
            for term in polynomial.terms() {
                let (word, unknowns) = term.word.iter().cloned().partition(Atom::is_rigid);
                by_word.entry(word).or_default()[side]
                    .push(Term { word: unknowns, coefficient: term.coefficient.clone() });
            }
        }
        for [left, right] in by_word.into_values() {
            required.push(Claim {
                left: algebra.collect(left.into())?,
                relation: claim.relation,
                right: algebra.collect(right.into())?,
            });
        }
    }
    let Ground::Solved(found) =
        components::solve_ground(prover, &required.iter().collect::<Vec<_>>())?
    else {
        return Ok(None);
    };
    let value = |slot: Slot| {
        found
            .iter()
            .find(|(own, _)| *own == slot)
            .map(|(_, value)| value.clone())
            .unwrap_or_default()
    };
    slots.iter().map(|slot| Ok(Some((*slot, template(*slot, &value)?)))).collect()
}

/// The words for a template: the contiguous parts of the claims' words once their unknowns are
/// removed, shortest first.
fn words(claims: &[&Claim]) -> Vec<Word> {
    let mut words = vec![Word::new()];
    for term in claims.iter().flat_map(|claim| [claim.left.terms(), claim.right.terms()]).flatten()
    {
        let rigid: Word =
            term.word.iter().filter(|atom| atom.is_rigid()).take(MAX_WORDS).cloned().collect();
        words.extend((1..=rigid.len()).flat_map(|length| rigid.windows(length).map(Word::from)));
    }
    words.sort_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
    words.dedup();
    words.truncate(MAX_WORDS);
    words
}
