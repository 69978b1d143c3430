//! Decides a component over a finite semiring, where the unknowns may depend on the scheme's
//! variables. Expressions denote only finitely many functions of the variables, so all can be
//! tried.
//!
//! Not every function is expressible. Under `Security`, `r + x = 1` and `r * x = 0` have a solution
//! for each value of `r`, its complement. But expressions are monotone, so none denotes the
//! complement.

use rustc_hash::FxHashSet;

use super::components::Values;
use super::prove::Prover;
use crate::budget::Stop;
use crate::ground::Atoms;
use crate::polynomial::{Algebra, Atom, Claim, Polynomial};
use crate::{Element, Theory, builtin};

/// The most joint values of the variables and unknowns that are enumerated.
const MAX_TUPLES: usize = 70_000;

/// Finds expressions for the unknowns. `None` means that provably no expressions solve the claims.
pub(super) fn solve(prover: Prover<'_>, claims: &[&Claim]) -> Result<Option<Values>, Stop> {
    match prover.algebra.semiring.theory() {
        Theory::Finite => tabulate(prover, claims),
        Theory::Sets(size) => by_capability(prover, claims, size),
        _ => Err(Stop::OutOfSteps),
    }
}

/// Solves a powerset one capability at a time, in the two-element semiring, and sums the results.
fn by_capability(prover: Prover<'_>, claims: &[&Claim], size: u32) -> Result<Option<Values>, Stop> {
    let (sets, bit) = (prover.algebra, builtin::security());
    let algebra = Algebra { semiring: &*bit, ..sets };
    let unknowns = Atoms::of(claims.iter().copied()).0;
    let mut total: Values =
        unknowns.iter().filter_map(|atom| Some((atom.slot()?, Polynomial::default()))).collect();
    for place in 0..size {
        let part = |set: &Element| Element::Index(set.index() >> place & 1);
        let project =
            |claim: &Claim| claim.try_map(|side| algebra.substitute(side, part, |_| Ok(None)));
        let hypotheses = prover.hypotheses.iter().map(project).collect::<Result<Vec<_>, _>>()?;
        let own = claims.iter().map(|claim| project(claim)).collect::<Result<Vec<_>, _>>()?;
        let Some(values) =
            tabulate(Prover::new(algebra, &hypotheses), &own.iter().collect::<Vec<_>>())?
        else {
            return Ok(None);
        };
        for (slot, value) in values {
            let lifted =
                sets.substitute(&value, |bit| Element::Index(bit.index() << place), |_| Ok(None))?;
            for (_, sum) in total.iter_mut().filter(|(own, _)| *own == slot) {
                *sum = sets.sum([std::mem::take(sum), lifted.clone()])?;
            }
        }
    }
    Ok(Some(total))
}

fn tuples(elements: &[Element], length: usize) -> Vec<Vec<Element>> {
    (0..length).fold(vec![Vec::new()], |shorter, _| {
        let longer = |tuple: Vec<Element>| {
            elements.iter().map(move |last| [&tuple[..], std::slice::from_ref(last)].concat())
        };
        shorter.into_iter().flat_map(longer).collect()
    })
}

/// An expression, with its value at each *point*. A point is an assignment of elements to the
/// variables that meets the hypotheses.
type Function = (Polynomial, Vec<Element>);

/// Lists each point's *options*, the values of the unknowns that solve the claims at that point.
/// Then looks for expressions that give an option at every point.
fn tabulate(prover: Prover<'_>, claims: &[&Claim]) -> Result<Option<Values>, Stop> {
    let (algebra, elements) = (prover.algebra, prover.algebra.semiring.samples());
    let atoms = Atoms::of(claims.iter().copied().chain(prover.hypotheses));
    // Variables sort before unknowns.
    let (variables, unknowns) = atoms.0.split_at(atoms.0.partition_point(Atom::is_rigid));
    if elements.len().checked_pow(atoms.0.len() as u32).is_none_or(|size| size > MAX_TUPLES) {
        return Err(Stop::OutOfSteps);
    }
    let all_hold = |claims: &mut dyn Iterator<Item = &Claim>, values: &[Element]| {
        for claim in claims {
            if !algebra.holds(claim, |atom| values[atoms.index(atom)].clone())? {
                return Ok(false);
            }
        }
        Ok::<bool, Stop>(true)
    };
    let (mut points, mut options) = (Vec::new(), Vec::new());
    for point in tuples(&elements, variables.len()) {
        if all_hold(&mut prover.hypotheses.iter(), &point)? {
            let mut solutions = Vec::new();
            for choice in tuples(&elements, unknowns.len()) {
                if all_hold(&mut claims.iter().copied(), &[&point[..], &choice].concat())? {
                    solutions.push(choice);
                }
            }
            points.push(point);
            options.push(solutions);
        }
    }
    let functions = expressible(algebra, variables, &points)?;
    let options: Vec<Vec<&[Element]>> =
        options.iter().map(|own| own.iter().map(Vec::as_slice).collect()).collect();
    let chosen = choose(algebra, &functions, &options, unknowns.len())?;
    Ok(chosen.map(|chosen| {
        unknowns.iter().filter_map(Atom::slot).zip(chosen.into_iter().rev()).collect()
    }))
}

/// Every function on the points that an expression can denote, each with one such expression. The
/// simplest come first.
fn expressible(
    algebra: Algebra<'_>,
    variables: &[Atom],
    points: &[Vec<Element>],
) -> Result<Vec<Function>, Stop> {
    let semiring = algebra.semiring;
    let constants = semiring
        .samples()
        .into_iter()
        .map(|own| (algebra.constant(own.clone()), vec![own; points.len()]));
    let variables = variables.iter().enumerate().map(|(index, atom)| {
        (
            algebra.word(std::slice::from_ref(atom)),
            points.iter().map(|point| point[index].clone()).collect(),
        )
    });
    let mut functions: Vec<Function> = constants.chain(variables).collect();
    let mut seen: FxHashSet<Vec<Element>> = FxHashSet::default();
    functions.retain(|(_, values)| seen.insert(values.clone()));
    // Close the constants and variables under `*`, and then close the result under `+`.
    for is_sum in [false, true] {
        let (generators, mut next) = (functions.len(), 0);
        while next < functions.len() {
            algebra.budget.spend(1 + generators * points.len() / 8)?;
            for generator in 0..generators {
                let ((left, xs), (right, ys)) = (&functions[next], &functions[generator]);
                let apply = |(x, y): (&Element, &Element)| {
                    if is_sum { semiring.add(x, y) } else { semiring.mul(x, y) }
                };
                let values: Vec<Element> = xs.iter().zip(ys).map(apply).collect();
                if seen.insert(values.clone()) {
                    let combined = if is_sum {
                        algebra.sum([left.clone(), right.clone()])
                    } else {
                        algebra.mul(left, right)
                    };
                    functions.push((combined?, values));
                }
            }
            next += 1;
        }
    }
    Ok(functions)
}

/// Chooses a function for each unknown such that, at every point, their values form one of the
/// point's options. The expressions are returned in reverse order, the last unknown's first.
fn choose(
    algebra: Algebra<'_>,
    functions: &[Function],
    options: &[Vec<&[Element]>],
    unknowns: usize,
) -> Result<Option<Vec<Polynomial>>, Stop> {
    if unknowns == 0 {
        return Ok(options.iter().all(|own| !own.is_empty()).then(Vec::new));
    }
    for (expression, values) in functions {
        algebra.budget.spend(1 + options.iter().map(Vec::len).sum::<usize>() / 16)?;
        let narrow = |(own, value): (&Vec<&'_ [Element]>, &Element)| {
            own.iter().any(|choice| choice[0] == *value)
        };
        if !options.iter().zip(values).all(narrow) {
            continue;
        }
        let rest = options.iter().zip(values).map(|(own, value)| {
            own.iter().filter(|choice| choice[0] == *value).map(|choice| &choice[1..]).collect()
        });
        if let Some(mut chosen) =
            choose(algebra, functions, &rest.collect::<Vec<_>>(), unknowns - 1)?
        {
            chosen.push(expression.clone());
            return Ok(Some(chosen));
        }
    }
    Ok(None)
}
