//! `ExtNat` and `Sensitivity`: the naturals and the non-negative rationals, each extended with
//! `Inf`. In both, `0 * Inf` is `0`, because zero must annihilate `*`.

use std::sync::Arc;

use dashu_int::UBig;
use dashu_ratio::RBig;

use crate::{Element, Literal, Semiring, Theory};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum WithInfinity {
    /// Naturals, ordered by equality.
    Naturals,
    /// Non-negative rationals, in their usual order.
    Rationals,
}

impl WithInfinity {
    fn combine(
        self,
        left: &Element,
        right: &Element,
        naturals: fn(&UBig, &UBig) -> UBig,
        rationals: fn(&RBig, &RBig) -> RBig,
    ) -> Element {
        match (left, right) {
            (Element::Natural(left), Element::Natural(right)) => {
                Element::Natural(naturals(left, right))
            }
            (Element::Rational(left), Element::Rational(right)) => {
                Element::rational(rationals(left, right))
            }
            _ => Element::Infinite,
        }
    }
}

impl Semiring for WithInfinity {
    fn name(&self) -> &str {
        match self {
            WithInfinity::Naturals => "ExtNat",
            WithInfinity::Rationals => "Sensitivity",
        }
    }

    fn reading(&self) -> &str {
        match self {
            WithInfinity::Naturals => "counts exact uses, which may be `Inf`",
            WithInfinity::Rationals => "bounds how far a result moves when an input moves by one",
        }
    }

    fn zero(&self) -> Element {
        self.numeral(&UBig::ZERO)
    }

    fn one(&self) -> Element {
        self.numeral(&UBig::ONE)
    }

    fn add(&self, left: &Element, right: &Element) -> Element {
        self.combine(left, right, |a, b| a + b, |a, b| a + b)
    }

    fn mul(&self, left: &Element, right: &Element) -> Element {
        match self.zero() {
            zero if *left == zero || *right == zero => zero,
            _ => self.combine(left, right, |a, b| a * b, |a, b| a * b),
        }
    }

    fn leq(&self, needed: &Element, given: &Element) -> bool {
        if self.is_discrete() { needed == given } else { needed <= given }
    }

    fn write(&self, element: &Element) -> Literal {
        match element {
            Element::Natural(value) => Literal::Numeral(value.clone()),
            Element::Rational(value) => Literal::number(value),
            _ => Literal::Named("Inf".into()),
        }
    }

    fn read(&self, literal: &Literal) -> Option<Element> {
        match literal {
            Literal::Named(name) if name == "Inf" => Some(Element::Infinite),
            Literal::Fraction(value) if !self.is_discrete() => {
                Some(Element::rational(value.clone()))
            }
            _ => None,
        }
    }

    fn samples(&self) -> Vec<Element> {
        let mut samples: Vec<Element> =
            [1u8, 0, 2, 3].map(|count| self.numeral(&count.into())).into();
        samples.extend(self.read(&Literal::Fraction(RBig::ONE / RBig::from(2))));
        samples.push(Element::Infinite);
        samples
    }

    fn theory(&self) -> Theory {
        if self.is_discrete() { Theory::ExtendedNaturals } else { Theory::Rationals }
    }

    fn is_commutative(&self) -> bool {
        true
    }

    fn is_discrete(&self) -> bool {
        *self == WithInfinity::Naturals
    }

    fn least(&self) -> Option<Element> {
        (!self.is_discrete()).then(|| self.zero())
    }

    fn numeral(&self, count: &UBig) -> Element {
        match self {
            WithInfinity::Naturals => Element::Natural(count.clone()),
            WithInfinity::Rationals => Element::Rational(Arc::new(count.clone().into())),
        }
    }
}
