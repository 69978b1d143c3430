//! Solves for unknowns whose values are expressions in the scheme's variables, by guessing one
//! unknown at a time and solving for the rest. Every guess is proved, so the search can miss a
//! solution but never gives a wrong one.
//!
//! The first guesses come from division. For `r * x = r * s + r`, dividing the right side by `r`
//! suggests `x = s + 1`.

use rustc_hash::FxHashSet;

use super::components::{self, Ground, Values};
use super::eliminate::{Bindings, Goal, eliminate};
use super::prove::Prover;
use super::rewrite::{self, Way};
use crate::budget::{Budget, Stop};
use crate::polynomial::{Algebra, Atom, Claim, Polynomial, Slot, Term, Word};
use crate::{Relation, descend};

/// The most polynomials that [`variants`] gives for one bound.
const MAX_VARIANTS: usize = 8;
/// A quotient with at most this many terms also has each subset of its terms tried.
const MAX_SPLIT: usize = 4;
const QUICK_STEPS: usize = 20_000;

pub(super) fn search(prover: Prover<'_>, goals: &[Goal]) -> Result<Option<Values>, Stop> {
    let algebra = prover.algebra;
    let simplest = goals
        .iter()
        .min_by_key(|goal| (goal.claim.unknowns().count(), goal.claim.relation != Relation::Equal));
    let Some(slot) = simplest.and_then(|goal| goal.claim.unknowns().next()) else {
        return Ok(None);
    };
    let mut slots: Vec<Slot> = goals.iter().flat_map(|goal| goal.claim.unknowns()).collect();
    slots.sort();
    slots.dedup();
    // A wrong guess can be slow to disprove, so every guess first gets only a few steps. The
    // guesses that run out of steps are tried again afterwards.
    let mut slow = Vec::new();
    for guess in guesses(prover, goals, slot)? {
        let quickly = |budget: &Budget| {
            let found = complete(prover.paying(budget), goals, &slots, (slot, guess.clone()));
            (found.ok().flatten(), budget.spend(1).is_err())
        };
        match algebra.budget.attempt(QUICK_STEPS, quickly)? {
            (Some(values), _) => return Ok(Some(values)),
            (None, was_cut_short) => slow.extend(was_cut_short.then_some(guess)),
        }
    }
    slow.into_iter()
        .find_map(|guess| complete(prover, goals, &slots, (slot, guess)).transpose())
        .transpose()
}

/// Extends a guess for one slot to values for all of `slots`, which must be sorted.
fn complete(
    prover: Prover<'_>,
    goals: &[Goal],
    slots: &[Slot],
    (slot, guess): (Slot, Polynomial),
) -> Result<Option<Values>, Stop> {
    let algebra = prover.algebra;
    let slot_count = slots.last().map_or(0, |last| last.0 as usize + 1);
    algebra.budget.spend(slot_count)?;
    let mut bindings = Bindings::new(slot_count);
    bindings.bind(slot, guess);
    let (rest, conflicts) = eliminate(prover, goals.to_vec(), &mut bindings);
    if !conflicts.is_empty() {
        return Ok(None);
    }
    for component in components::split(rest) {
        let claims: Vec<&Claim> = component.iter().map(|goal| &goal.claim).collect();
        let values = match components::solve_ground(prover, &claims)? {
            Ground::Solved(values) => Some(values),
            Ground::Refuted => None,
            Ground::NotApplicable => descend(|| search(prover, &component))?,
        };
        let Some(values) = values else { return Ok(None) };
        values.into_iter().for_each(|(slot, value)| bindings.bind(slot, value));
    }
    let finish = |slot: &Slot| Ok(bindings.finish(algebra, *slot)?.map(|value| (*slot, value)));
    slots.iter().map(finish).collect()
}

/// Values worth trying for `slot`, the likeliest first.
fn guesses(prover: Prover<'_>, goals: &[Goal], slot: Slot) -> Result<Vec<Polynomial>, Stop> {
    let algebra = prover.algebra;
    let mut quotients = Vec::new();
    let mut lower_bounds = Vec::new();
    for Goal { claim, .. } in goals {
        for (side, other, way) in
            [(&claim.left, &claim.right, Way::Down), (&claim.right, &claim.left, Way::Up)]
        {
            if side.unknowns().all(|own| own != slot) {
                continue;
            }
            let known = known_part(other);
            if way == Way::Up && algebra.as_unknown(side).is_some() {
                lower_bounds.push(known.clone());
            }
            let targets = match claim.relation {
                Relation::Equal => vec![known],
                Relation::AtMost => variants(prover, known, way)?,
            };
            for target in targets {
                let wanted =
                    rewrite::subtract(algebra, &target, &known_part(side))?.unwrap_or(target);
                for term in side.terms() {
                    quotients.extend(quotient(algebra, &wanted, term, slot)?);
                }
            }
        }
    }
    let mut all = quotients.clone();
    // A recursive call most often passes on the variables that the hypotheses are about.
    let assumed = prover.hypotheses.iter().flat_map(|known| known.atoms());
    all.extend(assumed.map(|atom| algebra.word(std::slice::from_ref(atom))));
    all.extend([algebra.word(&[]), Polynomial::default(), algebra.sum(lower_bounds)?]);
    for quotient in quotients.iter().filter(|quotient| quotient.terms().len() <= MAX_SPLIT) {
        for subset in 1..1usize << quotient.terms().len() {
            let terms =
                quotient.terms().iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1);
            all.push(algebra.collect(terms.clone().map(|(_, term)| term.clone()).collect())?);
            all.push(algebra.sum(terms.map(|(_, term)| algebra.word(&term.word)))?);
        }
    }
    let constants: Vec<Polynomial> =
        algebra.semiring.samples().into_iter().map(|e| algebra.constant(e)).collect();
    all.extend(constants.iter().cloned());
    all.extend(
        prover.hypotheses.iter().flat_map(|known| [known.left.clone(), known.right.clone()]),
    );
    for atom in goals.iter().flat_map(|goal| goal.claim.atoms()).filter(|atom| atom.is_rigid()) {
        let variable = algebra.word(std::slice::from_ref(atom));
        for constant in &constants {
            all.push(algebra.mul(constant, &variable)?);
        }
    }
    let mut seen = FxHashSet::default();
    all.retain(|guess| algebra.admits(slot, guess) && seen.insert(guess.clone()));
    Ok(all)
}

/// The terms that have no unknowns.
fn known_part(polynomial: &Polynomial) -> Polynomial {
    polynomial.filter(|term| term.word.iter().all(|atom| atom.slot().is_none()))
}

/// `bound`, followed by the nearest polynomials that the hypotheses put above it or below it, as
/// `way` directs.
fn variants(prover: Prover<'_>, bound: Polynomial, way: Way) -> Result<Vec<Polynomial>, Stop> {
    let mut found = vec![bound];
    let mut next = 0;
    while next < found.len() && found.len() < MAX_VARIANTS {
        for neighbour in rewrite::neighbours(prover, &found[next], way)? {
            if !found.contains(&neighbour) {
                found.push(neighbour);
            }
        }
        next += 1;
    }
    found.truncate(MAX_VARIANTS);
    Ok(found)
}

/// Divides `wanted` by the part of `term` that is not unknown, to get a guess for `slot`. The
/// term's other unknowns are taken to be `1`, and terms of `wanted` that do not divide are dropped.
/// `None` if `term` does not mention `slot`.
fn quotient(
    algebra: Algebra<'_>,
    wanted: &Polynomial,
    term: &Term,
    slot: Slot,
) -> Result<Option<Polynomial>, Stop> {
    let Some(position) = term.word.iter().position(|atom| atom.slot() == Some(slot)) else {
        return Ok(None);
    };
    let known =
        |atoms: &[Atom]| -> Word { atoms.iter().filter(|a| a.slot().is_none()).cloned().collect() };
    let (before, after) = (known(&term.word[..position]), known(&term.word[position..]));
    let divide = |target: &Term| {
        let word = match algebra.semiring.is_commutative() {
            true => rewrite::placements(algebra, &target.word, &known(&term.word)).pop()?.0,
            false => target.word.strip_prefix(&before[..])?.strip_suffix(&after[..])?.into(),
        };
        Some(Term {
            word,
            coefficient: rewrite::divide(algebra, &target.coefficient, &term.coefficient)?,
        })
    };
    algebra.collect(wanted.terms().iter().filter_map(divide).collect()).map(Some)
}
