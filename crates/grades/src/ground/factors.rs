//! Satisfiability in powersets and smash products. Both embed in a product of semirings, so they
//! are solved one factor at a time. A claim is true if it is true in every factor, so a denied
//! claim need only be false in one factor.

use super::{Found, Query};
use crate::budget::Stop;
use crate::builtin::{self, Smash};
use crate::polynomial::{Algebra, Claim};
use crate::{Element, Semiring, descend};

/// Solves the query in one factor, onto which `part` projects elements. The atoms whose indices are
/// in `zero` are fixed at zero.
fn satisfy_in(
    query: Query<'_>,
    factor: &dyn Semiring,
    part: impl Fn(&Element) -> Element + Copy,
    zero: &[usize],
) -> Found {
    let algebra = Algebra { semiring: factor, ..query.algebra };
    let project = |claim: &Claim| {
        let value = |atom: &_| Ok(zero.contains(&query.atoms.index(atom)).then(Default::default));
        claim.try_map(|side| algebra.substitute(side, part, value))
    };
    let claims =
        query.claims.iter().map(|claim| project(claim)).collect::<Result<Vec<_>, Stop>>()?;
    let (claims, denied): (Vec<&Claim>, _) =
        (claims.iter().collect(), query.denied.map(project).transpose()?);
    let mut found =
        Query { algebra, claims: &claims, denied: denied.as_ref(), ..query }.satisfy()?;
    if let Some(values) = &mut found {
        zero.iter().for_each(|atom| values[*atom] = factor.zero());
    }
    Ok(found)
}

/// Solves a powerset one capability at a time. Each is a copy of the two-element semiring, for
/// which `Security` serves.
pub(super) fn satisfy_sets(query: Query<'_>, size: u32) -> Found {
    let bit = builtin::security();
    let (mut sets, mut is_denied) = (vec![0; query.atoms.0.len()], query.denied.is_none());
    for place in 0..size {
        let part = |set: &Element| Element::Index(set.index() >> place & 1);
        let denying = if is_denied { None } else { satisfy_in(query, &*bit, part, &[])? };
        is_denied |= denying.is_some();
        let found = match denying {
            None => satisfy_in(Query { denied: None, ..query }, &*bit, part, &[])?,
            found => found,
        };
        let Some(bits) = found else { return Ok(None) };
        sets.iter_mut().zip(bits).for_each(|(set, bit)| *set |= bit.index() << place);
    }
    Ok(is_denied.then(|| sets.into_iter().map(Element::Index).collect()))
}

pub(super) fn satisfy_smash(query: Query<'_>) -> Found {
    let mut verdict = Ok(None);
    for denying in 0..if query.denied.is_some() { 2 } else { 1 } {
        match agree(query, denying, &[]) {
            Ok(None) => {}
            Err(stop) => verdict = Err(stop),
            found => return found,
        }
    }
    verdict
}

/// Solves both factors of a smash product, making the denied claim false in the factor `denying`.
/// An atom must be zero in both factors or in neither. If the two solutions disagree on an atom,
/// both cases are tried: first non-zero, then zero.
fn agree(query: Query<'_>, denying: usize, zero: &[usize]) -> Found {
    let factors = query.algebra.semiring.factors().expect("a smash product has factors");
    let side = |side: usize| {
        let query = Query { denied: query.denied.filter(|_| side == denying), ..query };
        satisfy_in(query, &*factors[side], |pair| pair.part(side).clone(), zero)
    };
    let (left, right) = match (side(0), side(1)) {
        (Ok(None), _) | (_, Ok(None)) => return Ok(None),
        (left, right) => (left?.unwrap_or_default(), right?.unwrap_or_default()),
    };
    let differs =
        |atom: &usize| (left[*atom] == factors[0].zero()) != (right[*atom] == factors[1].zero());
    let Some(atom) = (0..left.len()).find(differs) else {
        return Ok(Some(
            left.into_iter().zip(right).map(|(a, b)| Smash::pair(factors, [a, b])).collect(),
        ));
    };
    let nonzero = [query.nonzero, &[atom]].concat();
    match descend(|| agree(Query { nonzero: &nonzero, ..query }, denying, zero)) {
        found @ Ok(Some(_)) => found,
        first => match descend(|| agree(query, denying, &[zero, &[atom]].concat()))? {
            None => first,
            found => Ok(found),
        },
    }
}
