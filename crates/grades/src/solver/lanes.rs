//! From grades of a product ring to polynomials, a lane at a time.

use std::ops::Range;

use dashu_int::UBig;
use smallvec::{SmallVec, smallvec};

use crate::budget::Stop;
use crate::polynomial::{Algebra, Atom, Claim, Polynomial, Slot, Term};
use crate::{
    Assumptions, Compound, Constraint, Element, Extended, Grade, Relation, Ring, Unknown, descend,
};

/// A polynomial with unknowns that is larger than this is not multiplied out or substituted.
pub(super) const SHORT: usize = 32;

/// Numbers the lanes of all unknowns.
pub(super) struct Slots {
    /// Where each unknown's lanes end.
    ends: SmallVec<[usize; 8]>,
}

impl Slots {
    pub(super) fn new(unknowns: &[Ring]) -> Slots {
        let ends = unknowns.iter().scan(0, |end, ring| {
            *end += ring.width();
            Some(*end)
        });
        Slots { ends: ends.collect() }
    }

    pub(super) fn count(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    pub(super) fn of(&self, unknown: Unknown) -> Range<usize> {
        let index = unknown.0 as usize;
        index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]
    }

    /// `None` for a slot that the solver made up.
    pub(super) fn owner(&self, slot: Slot) -> Option<Unknown> {
        let index = self.ends.partition_point(|end| *end <= slot.0 as usize);
        (index < self.ends.len()).then_some(Unknown(index as u32))
    }
}

/// Normalises in the lanes of one semiring.
pub(super) struct Lanes<'a> {
    pub(super) algebra: Algebra<'a>,
    slots: &'a Slots,
    made_up: usize,
    /// While this is set, each long factor is replaced by a new slot and noted here.
    abbreviations: Option<Vec<(Polynomial, Polynomial)>>,
}

impl<'a> Lanes<'a> {
    pub(super) fn new(algebra: Algebra<'a>, slots: &'a Slots) -> Self {
        Lanes { algebra, slots, made_up: 0, abbreviations: None }
    }

    pub(super) fn slot_count(&self) -> usize {
        self.slots.count() + self.made_up
    }

    pub(super) fn hypotheses(&mut self, assumptions: &Assumptions) -> Result<Vec<Claim>, Stop> {
        let (ring, name) = (&assumptions.ring, self.algebra.semiring.name());
        let mut claims = Vec::new();
        for (lower, upper) in &assumptions.hypotheses {
            for (lane, _) in ring.lanes().enumerate().filter(|(_, lane)| lane.name() == name) {
                claims.push(self.claim(lower, Relation::AtMost, upper, ring, lane)?);
            }
        }
        claims.retain(|claim| claim.left != claim.right);
        Ok(claims)
    }

    pub(super) fn claim(
        &mut self,
        left: &Grade,
        relation: Relation,
        right: &Grade,
        ring: &Ring,
        lane: usize,
    ) -> Result<Claim, Stop> {
        let (left, right) = (self.normalise(left, ring, lane)?, self.normalise(right, ring, lane)?);
        Ok(Claim { left, relation, right })
    }

    /// Emits claims that can be met exactly when the constraint can. Nested scalings would multiply
    /// out to a size quadratic in the term's, so a long factor on the left gets a name. That loses
    /// nothing, as the left side is monotone in it.
    pub(super) fn short_claims(
        &mut self,
        constraint: &Constraint,
        ring: &Ring,
        lane: usize,
        mut emit: impl FnMut(Claim),
    ) -> Result<(), Stop> {
        let relation = constraint.relation;
        self.abbreviations = Some(Vec::new());
        let left = self.normalise(&constraint.left, ring, lane);
        for (left, right) in self.abbreviations.take().into_iter().flatten() {
            emit(Claim { left, relation, right });
        }
        emit(Claim {
            left: left?,
            relation,
            right: self.normalise(&constraint.right, ring, lane)?,
        });
        Ok(())
    }

    pub(super) fn normalise(
        &mut self,
        grade: &Grade,
        ring: &Ring,
        lane: usize,
    ) -> Result<Polynomial, Stop> {
        let (algebra, semiring) = (self.algebra, self.algebra.semiring);
        let rigid = |variable: u32, lane: usize| {
            algebra.word(&[Atom::Rigid { variable, lane: lane as u32 }])
        };
        let compound = match grade {
            Grade::Numeral(count) => {
                return Ok(algebra.constant(semiring.numeral(&(*count).into())));
            }
            Grade::Variable(variable) => return Ok(rigid(variable.0, lane)),
            Grade::Unknown(unknown) => {
                let slot = Slot((self.slots.of(*unknown).start + lane) as u32);
                return Ok(algebra.word(&[Atom::Unknown(slot)]));
            }
            Grade::Compound(_) => grade.compound().expect("the grade is a compound"),
        };
        descend(|| match (compound, ring) {
            (Compound::LargeNumeral(count), _) => Ok(algebra.constant(semiring.numeral(count))),
            (Compound::Element(_, element), _) => Ok(algebra.constant(element.clone())),
            (Compound::Lane(variable, lane), _) => Ok(rigid(variable.0, *lane)),
            (Compound::Pair(left, right), Ring::Product(factors)) => {
                match lane.checked_sub(factors[0].width()) {
                    None => self.normalise(left, &factors[0], lane),
                    Some(lane) => self.normalise(right, &factors[1], lane),
                }
            }
            // Each word gets the interval between its coefficients in the two bounds.
            (Compound::Range(low, high), _) => {
                let (low, high) =
                    (self.normalise(low, ring, lane)?, self.normalise(high, ring, lane)?);
                let part = |bound: &Polynomial, side: usize| {
                    let keep = |Term { word, coefficient }: &Term| {
                        let Element::Interval(bounds) = coefficient else {
                            unreachable!("a range is an interval")
                        };
                        let mut kept = [Extended::Finite(UBig::ZERO), Extended::Finite(UBig::ZERO)];
                        kept[side] = bounds[side].clone();
                        Term { word: word.clone(), coefficient: Element::Interval(kept.into()) }
                    };
                    bound.terms().iter().map(keep).collect::<Vec<_>>()
                };
                let has_no_top = matches!(algebra.as_constant(&high), Some(Element::Interval(top)) if top[1] == Extended::Infinite);
                let tops = if has_no_top { part(&low, 1) } else { Vec::new() };
                algebra.collect([part(&low, 0), part(&high, 1), tops].concat().into())
            }
            (Compound::Pair(..), Ring::Base(_)) => unreachable!("only a product has pairs"),
            (Compound::Product(left, right), _) => {
                algebra.mul(&self.factor(left, ring, lane)?, &self.factor(right, ring, lane)?)
            }
            (Compound::Sum(..), _) => {
                // Adding a long chain pair by pair would be quadratic.
                let mut pending: SmallVec<[&Grade; 8]> = smallvec![grade];
                let mut summands: SmallVec<[Polynomial; 4]> = SmallVec::new();
                while let Some(summand) = pending.pop() {
                    match summand.compound() {
                        Some(Compound::Sum(left, right)) => pending.extend([left, right]),
                        _ => summands.push(self.normalise(summand, ring, lane)?),
                    }
                }
                algebra.sum(summands)
            }
        })
    }

    fn factor(&mut self, grade: &Grade, ring: &Ring, lane: usize) -> Result<Polynomial, Stop> {
        let factor = self.normalise(grade, ring, lane)?;
        let slot = Slot(self.slot_count() as u32);
        match &mut self.abbreviations {
            Some(abbreviations) if factor.size() > SHORT && factor.has_unknown() => {
                let name = self.algebra.word(&[Atom::Unknown(slot)]);
                abbreviations.push((factor, name.clone()));
                self.made_up += 1;
                Ok(name)
            }
            _ => Ok(factor),
        }
    }
}
