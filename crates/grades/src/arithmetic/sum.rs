//! Polynomials with integer coefficients. Unlike those of `polynomial.rs` they can be subtracted,
//! which is how an equation such as `n + 1 = m + 3` is solved for `n`.

use std::collections::BTreeMap;

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::budget::Stop;
use crate::{Grade, Unknown, VariableId};

const MAX_SIZE: usize = 20_000;
const MAX_BITS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Symbol {
    Variable(VariableId),
    Unknown(Unknown),
}

/// A sorted product of symbols.
pub(super) type Monomial = Vec<Symbol>;

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sum(pub(super) BTreeMap<Monomial, IBig>);

impl Sum {
    pub(super) fn constant(value: impl Into<IBig>) -> Sum {
        let mut sum = Sum::default();
        sum.add_term(Vec::new(), value.into());
        sum
    }

    pub(super) fn symbol(symbol: Symbol) -> Sum {
        Sum([(vec![symbol], IBig::ONE)].into())
    }

    pub(super) fn add_term(&mut self, monomial: Monomial, coefficient: IBig) {
        let total = self.0.remove(&monomial).unwrap_or_default() + coefficient;
        if !total.is_zero() {
            self.0.insert(monomial, total);
        }
    }

    pub(super) fn plus(mut self, other: &Sum) -> Sum {
        other.0.iter().for_each(|(monomial, own)| self.add_term(monomial.clone(), own.clone()));
        self
    }

    pub(super) fn minus(mut self, other: &Sum) -> Sum {
        other.0.iter().for_each(|(monomial, own)| self.add_term(monomial.clone(), -own));
        self
    }

    pub(super) fn negated(&self) -> Sum {
        Sum::default().minus(self)
    }

    pub(super) fn size(&self) -> usize {
        self.0.keys().map(|own| 1 + own.len()).sum()
    }

    pub(super) fn times(&self, other: &Sum) -> Result<Sum, Stop> {
        if self.size() * other.0.len() + other.size() * self.0.len() > MAX_SIZE {
            return Err(Stop::TooLarge);
        }
        let mut product = Sum::default();
        for ((left, a), (right, b)) in
            self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)))
        {
            let (mut monomial, coefficient) = ([&left[..], right].concat(), a * b);
            if (&coefficient).unsigned_abs().bit_len() > MAX_BITS {
                return Err(Stop::TooLarge);
            }
            monomial.sort_unstable();
            product.add_term(monomial, coefficient);
        }
        Ok(product)
    }

    pub(super) fn power(&self, exponent: &UBig) -> Result<Sum, Stop> {
        (0..exponent.bit_len()).rev().try_fold(Sum::constant(1), |half, bit| {
            let squared = half.times(&half)?;
            if exponent.bit(bit) { squared.times(self) } else { Ok(squared) }
        })
    }

    pub(super) fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.0.keys().flatten().copied()
    }

    pub(super) fn has_unknown(&self) -> bool {
        self.symbols().any(|own| matches!(own, Symbol::Unknown(_)))
    }

    pub(super) fn constant_term(&self) -> IBig {
        self.0.get(&Vec::new()).cloned().unwrap_or_default()
    }

    pub(super) fn as_natural(&self) -> Option<UBig> {
        self.symbols().next().is_none().then(|| self.constant_term().try_into().ok())?
    }

    /// Whether no coefficient is negative, so that its value never is.
    pub(super) fn is_natural(&self) -> bool {
        self.0.values().all(|own| *own > IBig::ZERO)
    }

    /// The natural `a` and `b` of which this is `a - b`.
    pub(super) fn sides(&self) -> [Sum; 2] {
        let (positive, negative) =
            self.0.clone().into_iter().partition(|(_, own)| *own > IBig::ZERO);
        [Sum(positive), Sum(negative).negated()]
    }

    /// Divided by the common factor of its coefficients.
    pub(super) fn reduced(mut self) -> Sum {
        let factor = self.0.values().map(UnsignedAbs::unsigned_abs).reduce(|a, b| a.gcd(b));
        let factor = IBig::from(factor.unwrap_or(UBig::ONE));
        self.0.values_mut().for_each(|own| *own /= &factor);
        self
    }

    /// The quotient, if `divisor` divides it exactly.
    pub(super) fn divided_by(&self, divisor: &Sum) -> Option<Sum> {
        // By degree first, so that multiplying keeps the order and each step removes the top term.
        let top = |sum: &Sum| {
            sum.0
                .iter()
                .max_by_key(|(own, _)| (own.len(), *own))
                .map(|(a, b)| (a.clone(), b.clone()))
        };
        let ((factors, scale), mut rest, mut quotient) =
            (top(divisor)?, self.clone(), Sum::default());
        while let Some((mut monomial, coefficient)) = top(&rest) {
            for factor in &factors {
                monomial.remove(monomial.iter().position(|own| own == factor)?);
            }
            let term = (&coefficient % &scale)
                .is_zero()
                .then(|| Sum([(monomial, coefficient / &scale)].into()))?;
            rest = rest.minus(&term.times(divisor).ok()?);
            quotient = quotient.plus(&term);
        }
        Some(quotient)
    }

    pub(super) fn substitute<'a>(
        &self,
        value: impl Fn(Symbol) -> Option<&'a Sum>,
    ) -> Result<Sum, Stop> {
        if self.symbols().all(|own| value(own).is_none()) {
            return Ok(self.clone());
        }
        self.0.iter().try_fold(Sum::default(), |total, (monomial, coefficient)| {
            let factor = |product: Sum, own: &Symbol| {
                product.times(value(*own).unwrap_or(&Sum::symbol(*own)))
            };
            Ok(total.plus(&monomial.iter().try_fold(Sum::constant(coefficient.clone()), factor)?))
        })
    }

    /// A natural sum as a grade, with its constant last: `2 * n + 1`.
    pub(super) fn grade(&self) -> Grade {
        let term = |(monomial, coefficient): (&Monomial, &IBig)| {
            let factors = monomial.iter().map(|own| match *own {
                Symbol::Variable(id) => Grade::Variable(id),
                Symbol::Unknown(id) => Grade::Unknown(id),
            });
            factors.fold(Grade::numeral(coefficient.unsigned_abs()), Grade::times)
        };
        let terms = self.0.iter().filter(|(own, _)| !own.is_empty()).map(term);
        terms
            .fold(Grade::ZERO, Grade::plus)
            .plus(Grade::numeral(self.constant_term().unsigned_abs()))
    }
}
