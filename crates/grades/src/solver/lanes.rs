//! Normalises grades to polynomials, one lane at a time. Under `Nat * Security`, the grade
//! `(2, Hi) * r` is twice the first lane of `r` in lane 0, and is zero in lane 1.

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

/// Gives each lane of each unknown a [`Slot`], numbered consecutively.
pub(super) struct Slots {
    /// For each unknown, the number after its last slot.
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

    /// The unknown that a slot is a lane of. `None` for a slot made by [`Lanes::short_claims`].
    pub(super) fn owner(&self, slot: Slot) -> Option<Unknown> {
        let index = self.ends.partition_point(|end| *end <= slot.0 as usize);
        (index < self.ends.len()).then_some(Unknown(index as u32))
    }
}

/// Normalises grades in the lanes that have one particular semiring.
pub(super) struct Lanes<'a> {
    pub(super) algebra: Algebra<'a>,
    pub(super) slots: &'a Slots,
    assumptions: &'a Assumptions,
    /// The number of slots made for abbreviations. They are numbered after the unknowns' slots.
    made_up: usize,
    /// While this is `Some`, each long operand of `*` is replaced by a new slot, and the operand
    /// and the slot are recorded here.
    abbreviations: Option<Vec<(Polynomial, Polynomial)>>,
}

impl<'a> Lanes<'a> {
    pub(super) fn new(
        algebra: Algebra<'a>,
        slots: &'a Slots,
        assumptions: &'a Assumptions,
    ) -> Self {
        Lanes { algebra, slots, assumptions, made_up: 0, abbreviations: None }
    }

    pub(super) fn slot_count(&self) -> usize {
        self.slots.count() + self.made_up
    }

    /// The hypotheses as claims, in every lane of this semiring, without the trivial claims. An
    /// equation between naturals holds in each semiring that has them.
    pub(super) fn hypotheses(&mut self) -> Result<Vec<Claim>, Stop> {
        let (assumptions, semiring) = (self.assumptions, self.algebra.semiring);
        let name = semiring.name();
        let mut claims = Vec::new();
        for (lower, upper) in &assumptions.hypotheses {
            let ring = assumptions.ring_of([lower, upper]);
            if ring.is_nat() && name != ring.lane(0).name() && semiring.has_naturals() {
                claims.push(self.claim(lower, Relation::Equal, upper, ring, 0)?);
            }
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

    /// Emits claims that can be met exactly when the constraint can be met in this lane.
    ///
    /// Multiplying out nested products would give a size quadratic in the size of the program. So a
    /// long operand of `*` on the left is abbreviated by a new unknown: `r * long <= s` becomes
    /// `long <= x` and `r * x <= s`. No solution is lost or gained, as the left side is monotone.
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
            // A count has one lane, which stands in every lane of the ring.
            Grade::Variable(variable)
                if lane > 0
                    && self.assumptions.variables[variable.0 as usize].ring.width() == 1 =>
            {
                return Ok(rigid(variable.0, 0));
            }
            Grade::Variable(variable) => return Ok(rigid(variable.0, lane)),
            Grade::Unknown(unknown) => {
                let own = self.slots.of(*unknown);
                let slot = Slot((own.start + lane).min(own.end - 1) as u32);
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
            // Each word's coefficient is the interval between its coefficients in the two bounds:
            // `n..(2 * n + 1)` becomes `(1..2) * n + (0..1)`. An upper bound of `Inf` also gets the
            // lower bound's terms, so that no coefficient is empty: `n..Inf` is `n + (0..Inf)`.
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
            (Compound::Sorted(_, inner), _) => self.normalise(inner, ring, lane),
            // `crate::arithmetic` removes these first.
            (Compound::Operation(..) | Compound::Bound(_), _) => Err(Stop::TooLarge),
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

    /// Normalises an operand of `*`, abbreviating it if [`Lanes::short_claims`] calls for that.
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
