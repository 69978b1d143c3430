//! Solves polynomial inequalities over the naturals with infinity, by the search of `search.rs`.
//! The domain of each search variable is a range. Both sides of an inequality are monotone, so
//! evaluating them at the ends of the ranges narrows those ranges: if `y` is at least 2, then
//! `x * y <= 7` limits `x` to at most 3.

use std::collections::BTreeMap;

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::linear;
use super::search::{Narrowed, Space};
use crate::budget::{Budget, Stop};

/// In a range with no finite upper bound, the lower bound is not raised past this many bits.
/// Otherwise `x * x + 1 <= x` could make it grow without end.
const MAX_BITS: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Bound {
    Finite(UBig),
    /// An upper bound that admits every natural, but not infinity.
    Unbounded,
    Infinite,
}

impl Bound {
    const ZERO: Bound = Bound::Finite(UBig::ZERO);
    const ONE: Bound = Bound::Finite(UBig::ONE);

    fn add(self, other: &Bound) -> Bound {
        match (self, other) {
            (Bound::Finite(left), Bound::Finite(right)) => Bound::Finite(left + right),
            (left, right) => left.max(right.clone()),
        }
    }

    fn mul(self, other: &Bound) -> Bound {
        match (self, other) {
            (Bound::Finite(left), Bound::Finite(right)) => Bound::Finite(left * right),
            (left, right) if left == Bound::ZERO || *right == Bound::ZERO => Bound::ZERO,
            (left, right) => left.max(right.clone()),
        }
    }

    pub(super) fn finite(&self) -> Option<&UBig> {
        match self {
            Bound::Finite(value) => Some(value),
            _ => None,
        }
    }
}

/// The values that a search variable may still take, including both ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub(super) low: Bound,
    pub(super) high: Bound,
}

impl Range {
    pub(super) fn naturals() -> Range {
        Range { low: Bound::ZERO, high: Bound::Unbounded }
    }

    pub(super) fn extended() -> Range {
        Range { low: Bound::ZERO, high: Bound::Infinite }
    }

    fn between(low: UBig, high: UBig) -> Range {
        Range { low: Bound::Finite(low), high: Bound::Finite(high) }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Monomial {
    pub(super) coefficient: Bound,
    pub(super) variables: Vec<usize>,
}

type End = fn(&Range) -> &Bound;
const LOW: End = |range| &range.low;
const HIGH: End = |range| &range.high;

impl Monomial {
    pub(super) fn variable(variable: usize) -> Monomial {
        Monomial { coefficient: Bound::ONE, variables: vec![variable] }
    }

    /// The monomial's value with each search variable at the given end of its range, leaving out
    /// the occurrence at position `skipped`.
    fn at(&self, end: End, ranges: &[Range], skipped: Option<usize>) -> Bound {
        let factors = self.variables.iter().enumerate().filter(|(at, _)| Some(*at) != skipped);
        factors.fold(self.coefficient.clone(), |product, (_, &v)| product.mul(end(&ranges[v])))
    }

    pub(super) fn highest(&self, ranges: &[Range]) -> Bound {
        self.at(HIGH, ranges, None)
    }
}

/// The sum of `left` is at most the sum of `right`.
#[derive(Clone, Debug)]
pub(super) struct Inequality {
    pub(super) left: Vec<Monomial>,
    pub(super) right: Vec<Monomial>,
}

pub(super) struct Inequalities<'a> {
    pub(super) all: Vec<Inequality>,
    pub(super) budget: &'a Budget,
}

/// The ranges that one inequality has tightened.
struct Tightened<'a> {
    before: &'a [Range],
    after: BTreeMap<usize, Range>,
}

impl Tightened<'_> {
    fn range(&mut self, variable: usize) -> &mut Range {
        self.after.entry(variable).or_insert_with(|| self.before[variable].clone())
    }

    fn at_most(&mut self, variable: usize, high: Bound) {
        if high < self.before[variable].high {
            let range = self.range(variable);
            range.high = high.min(range.high.clone());
        }
    }

    fn at_least(&mut self, variable: usize, low: Bound) {
        let runaway = self.before[variable].high.finite().is_none()
            && low.finite().is_some_and(|low| low.bit_len() > MAX_BITS);
        if low > self.before[variable].low && !runaway {
            let range = self.range(variable);
            range.low = low.max(range.low.clone());
        }
    }

    /// Lowers the upper bounds of the search variables on the left, so that none can push the left
    /// side above `most`, the right side's maximum. `lows` holds the minimum of each monomial, and
    /// `least` is their sum.
    fn cap(&mut self, left: &[Monomial], lows: &[Bound], least: &UBig, most: &Bound) {
        for (monomial, low) in left.iter().zip(lows) {
            let room = most.finite().zip(low.finite()).map(|(most, low)| most + low - least);
            for (position, &variable) in monomial.variables.iter().enumerate() {
                let high = match (monomial.at(LOW, self.before, Some(position)), &room) {
                    (others, _) if others == Bound::ZERO => continue,
                    (Bound::Finite(others), Some(room)) => Bound::Finite(room / others),
                    (Bound::Finite(_), None) => Bound::Unbounded,
                    _ => Bound::ZERO,
                };
                self.at_most(variable, high);
            }
        }
    }

    /// Raises the lower bounds of the search variables on the right. To reach `least`, the left
    /// side's minimum, each monomial must supply what the others cannot at their maxima, `highs`.
    fn raise(&mut self, right: &[Monomial], highs: &[Bound], least: &Bound) {
        let suffices = |high: &Bound| match least {
            Bound::Infinite => *high == Bound::Infinite,
            _ => high.finite().is_none(),
        };
        let sufficient = highs.iter().filter(|high| suffices(high)).count();
        let total: UBig = highs.iter().filter_map(Bound::finite).sum();
        for (monomial, high) in right.iter().zip(highs) {
            if sufficient > usize::from(suffices(high)) {
                continue;
            }
            let rest = &total - high.finite().unwrap_or(&UBig::ZERO);
            if least.finite().is_some_and(|least| *least <= rest) {
                continue;
            }
            for (position, &variable) in monomial.variables.iter().enumerate() {
                let low = match (least.finite(), monomial.at(HIGH, self.before, Some(position))) {
                    (Some(least), Bound::Finite(others)) if !others.is_zero() => {
                        Bound::Finite((least - &rest + &others - UBig::ONE) / others)
                    }
                    (None, others) if others != Bound::Infinite => Bound::Infinite,
                    _ => Bound::ONE,
                };
                self.at_least(variable, low);
            }
        }
    }
}

impl Space for Inequalities<'_> {
    type Domain = Range;
    type Rank = (u8, UBig);

    fn scopes(&self) -> Vec<Vec<usize>> {
        let scope = |inequality: &Inequality| {
            let monomials = inequality.left.iter().chain(&inequality.right);
            monomials.flat_map(|monomial| monomial.variables.iter().copied()).collect()
        };
        self.all.iter().map(scope).collect()
    }

    fn narrow(&self, constraint: usize, ranges: &[Range]) -> Result<Option<Narrowed<Range>>, Stop> {
        let Inequality { left, right } = &self.all[constraint];
        self.budget
            .spend(left.iter().chain(right).map(|m| 1 + m.variables.len().pow(2) / 2).sum())?;
        let lows: Vec<Bound> = left.iter().map(|term| term.at(LOW, ranges, None)).collect();
        let highs: Vec<Bound> = right.iter().map(|term| term.highest(ranges)).collect();
        let least = lows.iter().fold(Bound::ZERO, Bound::add);
        let most = highs.iter().fold(Bound::ZERO, Bound::add);
        if least > most {
            return Ok(None);
        }
        let mut tightened = Tightened { before: ranges, after: BTreeMap::new() };
        if let (Some(least), false) = (least.finite(), most == Bound::Infinite) {
            tightened.cap(left, &lows, least, &most);
        }
        tightened.raise(right, &highs, &least);
        let possible = tightened.after.values().all(|range| range.low <= range.high);
        Ok(possible.then(|| tightened.after.into_iter().collect()))
    }

    /// Finite ranges are split first, the narrowest first. Unbounded ranges are ranked by lower
    /// bound, which splitting raises, so they take turns.
    fn rank(&self, range: &Range) -> Option<(u8, UBig)> {
        let low = range.low.finite()?;
        match &range.high {
            Bound::Finite(high) => (high > low).then(|| (0, high - low)),
            Bound::Infinite => Some((1, low.clone())),
            Bound::Unbounded => Some((2, low.clone())),
        }
    }

    fn split(&self, range: &Range) -> Vec<Range> {
        let Some(low) = range.low.finite() else { return vec![range.clone()] };
        let only = |value: &UBig| Range::between(value.clone(), value.clone());
        let next = low + UBig::ONE;
        match &range.high {
            Bound::Finite(high) => {
                let middle = (low + high) / 2u8;
                let lower_half = Range::between(next, middle.clone());
                let upper_half = Range::between(middle + UBig::ONE, high - UBig::ONE);
                let parts = [only(high), only(low), lower_half, upper_half];
                parts.into_iter().filter(|part| part.low <= part.high).collect()
            }
            Bound::Unbounded => {
                vec![only(low), Range { low: Bound::Finite(next), high: Bound::Unbounded }]
            }
            Bound::Infinite => vec![
                Range { low: range.low.clone(), high: Bound::Unbounded },
                Range { low: Bound::Infinite, high: Bound::Infinite },
            ],
        }
    }

    fn is_endless(&self, range: &Range) -> bool {
        range.high == Bound::Unbounded
    }

    fn refutes(&self, ranges: &[Range]) -> Result<bool, Stop> {
        linear::refutes(&self.all, ranges, self.budget)
    }
}
