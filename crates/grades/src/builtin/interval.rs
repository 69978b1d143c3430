//! `Interval`, whose element `a..b` allows from `a` to `b` uses. `+` and `*` act on each bound
//! separately, and the order is inclusion, so `1..2 <= 0..3`.

use std::sync::Arc;

use dashu_int::UBig;

use crate::{Element, Extended, Literal, Semiring, Theory};

pub(super) struct Interval;

fn bounds(element: &Element) -> &[Extended; 2] {
    match element {
        Element::Interval(bounds) => bounds,
        _ => unreachable!("{element:?} is not an interval"),
    }
}

fn between(low: Extended, high: Extended) -> Element {
    Element::Interval(Arc::new([low, high]))
}

impl Semiring for Interval {
    fn name(&self) -> &str {
        "Interval"
    }

    fn reading(&self) -> &str {
        "bounds the number of uses from both sides"
    }

    fn zero(&self) -> Element {
        self.numeral(&UBig::ZERO)
    }

    fn one(&self) -> Element {
        self.numeral(&UBig::ONE)
    }

    fn add(&self, left: &Element, right: &Element) -> Element {
        let ([a, b], [c, d]) = (bounds(left), bounds(right));
        between(a.add(c), b.add(d))
    }

    fn mul(&self, left: &Element, right: &Element) -> Element {
        let ([a, b], [c, d]) = (bounds(left), bounds(right));
        between(a.mul(c), b.mul(d))
    }

    fn leq(&self, needed: &Element, given: &Element) -> bool {
        let ([a, b], [c, d]) = (bounds(needed), bounds(given));
        c <= a && b <= d
    }

    fn write(&self, element: &Element) -> Literal {
        match bounds(element) {
            [Extended::Finite(low), Extended::Finite(high)] if low == high => {
                Literal::Numeral(low.clone())
            }
            [low, high] => Literal::Range(low.clone(), high.clone()),
        }
    }

    fn read(&self, literal: &Literal) -> Option<Element> {
        match literal {
            Literal::Range(low, high) if low <= high => Some(between(low.clone(), high.clone())),
            Literal::Named(name) if name == "Inf" => {
                Some(between(Extended::Infinite, Extended::Infinite))
            }
            _ => None,
        }
    }

    fn samples(&self) -> Vec<Element> {
        let [zero, one, two] = [0u8, 1, 2].map(|count| Extended::Finite(count.into()));
        let infinite = Extended::Infinite;
        [
            (&one, &one),
            (&zero, &zero),
            (&zero, &one),
            (&two, &two),
            (&one, &two),
            (&zero, &infinite),
        ]
        .map(|(low, high)| between(low.clone(), high.clone()))
        .into()
    }

    fn theory(&self) -> Theory {
        Theory::Intervals
    }

    fn is_commutative(&self) -> bool {
        true
    }

    fn join(&self, left: &Element, right: &Element) -> Option<Element> {
        let ([a, b], [c, d]) = (bounds(left), bounds(right));
        Some(between(a.min(c).clone(), b.max(d).clone()))
    }

    fn numeral(&self, count: &UBig) -> Element {
        between(Extended::Finite(count.clone()), Extended::Finite(count.clone()))
    }
}
