//! Turns the polynomials of each lane back into one grade, in a form that a program can write if
//! possible.
//!
//! A grade of a product is normally read back as a pair. But a variable of the whole product has no
//! syntax for its lanes, so for such variables [`uniform`] and then [`by_selectors`] are tried.

use crate::polynomial::{Atom, Polynomial, Term};
use crate::{Assumptions, Base, Compound, Element, Extended, Grade, Ring, VariableId, builtin};

pub(super) fn grade(lanes: &[&Polynomial], ring: &Ring, assumptions: &Assumptions) -> Grade {
    let sort = |variable: u32| &assumptions.variables[variable as usize].ring;
    let Ring::Product(factors) = ring else {
        let is_count =
            |atom: &Atom| matches!(atom, Atom::Rigid { variable, .. } if sort(*variable).is_nat());
        if *ring.lane(0) == builtin::interval()
            && lanes[0].atoms().next().is_some()
            && lanes[0].atoms().all(is_count)
            && let Some(range) = range(lanes[0])
        {
            return range;
        }
        return in_lane(lanes[0], ring.lane(0), |variable, lane| match sort(variable) {
            Ring::Base(_) => Grade::Variable(VariableId(variable)),
            Ring::Product(_) => Compound::Lane(VariableId(variable), lane).into(),
        });
    };
    let (left, right) = lanes.split_at(factors[0].width());
    let pair =
        Grade::pair(grade(left, &factors[0], assumptions), grade(right, &factors[1], assumptions));
    if pair.is_writable() {
        return pair;
    }
    uniform(lanes, ring, assumptions)
        .or_else(|| by_selectors(lanes, ring, assumptions))
        .unwrap_or(pair)
}

/// The value that a lane of `host` found for a natural unknown.
pub(super) fn natural(value: &Polynomial, host: &Base) -> Grade {
    in_lane(value, host, |variable, _| Grade::Variable(VariableId(variable)))
}

/// Writes a polynomial over counts as `low..high`, so that `(1..2) * n` becomes `n..(2 * n)`.
fn range(polynomial: &Polynomial) -> Option<Grade> {
    let bound = |side: usize| {
        polynomial.terms().iter().try_fold(Grade::ZERO, |sum, term| {
            let Element::Interval(bounds) = &term.coefficient else { return None };
            let Extended::Finite(count) = &bounds[side] else { return None };
            let factor = |product: Grade, atom: &Atom| match atom {
                Atom::Rigid { variable, .. } => {
                    Some(product.times(Grade::Variable(VariableId(*variable))))
                }
                _ => None,
            };
            Some(sum.plus(term.word.iter().try_fold(Grade::numeral(count.clone()), factor)?))
        })
    };
    let has_no_top = matches!(polynomial.coefficient(&[]), Some(Element::Interval(bounds)) if bounds[1] == Extended::Infinite);
    let (low, high) = (bound(0)?, if has_no_top { Grade::infinity() } else { bound(1)? });
    Some(if low == high { low } else { Compound::Range(low, high).into() })
}

/// The grade for one lane's polynomial. `variable` gives the grade for a lane of a variable.
fn in_lane(polynomial: &Polynomial, base: &Base, variable: impl Fn(u32, usize) -> Grade) -> Grade {
    let product = |term: &Term| {
        let coefficient = match term.coefficient == base.one() && !term.word.is_empty() {
            true => Grade::ONE,
            false => Grade::element(base, term.coefficient.clone()),
        };
        term.word.iter().fold(coefficient, |product, atom| {
            product.times(match atom {
                Atom::Rigid { variable: index, lane } => variable(*index, *lane as usize),
                Atom::Constant(element) => Grade::element(base, (**element).clone()),
                Atom::Unknown(_) => unreachable!("only finished values are read back"),
            })
        })
    };
    let sum = polynomial.terms().iter().map(product).reduce(Grade::plus);
    sum.unwrap_or_else(|| Grade::element(base, base.zero()))
}

/// A single expression, such as `r * s`, that gives the polynomial of every lane. Its variables
/// must range over the whole ring.
fn uniform(lanes: &[&Polynomial], ring: &Ring, assumptions: &Assumptions) -> Option<Grade> {
    let whole = |(lane, base): (usize, &Base)| {
        let is_own = |atom: &Atom| {
            matches!(atom, Atom::Rigid { variable, lane: own }
                if *own as usize == lane && assumptions.variables[*variable as usize].ring == *ring)
        };
        let grade = in_lane(lanes[lane], base, |variable, _| Grade::Variable(VariableId(variable)));
        (lanes[lane].atoms().all(is_own) && grade.belongs_to(ring, assumptions)).then_some(grade)
    };
    let mut grades = ring.lanes().enumerate().map(whole);
    let first = grades.next()??;
    grades.all(|other| other.as_ref() == Some(&first)).then_some(first)
}

/// Writes the grade as a sum over the lanes, selecting a lane of a variable by multiplication:
/// `(1, 0) * r` keeps only the first lane of `r`.
fn by_selectors(lanes: &[&Polynomial], ring: &Ring, assumptions: &Assumptions) -> Option<Grade> {
    let mut sum = Grade::ZERO;
    for (lane, base) in ring.lanes().enumerate() {
        let own = Ring::Base(base.clone());
        let constant = |element| embed(Grade::element(base, element), &own, 0, ring, lane);
        for term in lanes[lane].terms() {
            let mut product = constant(term.coefficient.clone())?;
            for atom in &term.word {
                product = product.times(match atom {
                    Atom::Rigid { variable, lane: own } => {
                        let sort = &assumptions.variables[*variable as usize].ring;
                        let host = Ring::Base(base.clone());
                        embed(
                            Grade::Variable(VariableId(*variable)),
                            if sort.stands_in(&host) && sort != ring { &host } else { sort },
                            *own as usize,
                            ring,
                            lane,
                        )?
                    }
                    Atom::Constant(element) => constant((**element).clone())?,
                    Atom::Unknown(_) => return None,
                });
            }
            sum = sum.plus(product);
        }
    }
    Some(sum)
}

/// Pads a grade of `sort` with zeros into a grade of `ring`, so that the grade's lane `own` becomes
/// lane `lane` of `ring`. `None` if `sort` is not a factor of `ring` at that position.
fn embed(grade: Grade, sort: &Ring, own: usize, ring: &Ring, lane: usize) -> Option<Grade> {
    if ring == sort {
        return (own == lane).then_some(grade);
    }
    let Ring::Product(factors) = ring else { return None };
    Some(match lane.checked_sub(factors[0].width()) {
        None => Grade::pair(embed(grade, sort, own, &factors[0], lane)?, Grade::ZERO),
        Some(lane) => Grade::pair(Grade::ZERO, embed(grade, sort, own, &factors[1], lane)?),
    })
}
