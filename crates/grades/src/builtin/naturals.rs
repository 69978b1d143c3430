//! `Nat`, `NatLeq` and `Any`. They share the arithmetic of the natural numbers, and differ in their
//! order and in what the solver may assume of them.

use dashu_int::UBig;

use crate::{Element, Literal, Semiring, Theory};

/// The three semirings whose elements are the natural numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Naturals {
    /// `Nat`, ordered by equality.
    Exact,
    /// `NatLeq`, in the usual order.
    AtMost,
    /// `Any`. The numerals are the only elements that every semiring is sure to have.
    Numerals,
}

fn value(element: &Element) -> &UBig {
    match element {
        Element::Natural(value) => value,
        _ => unreachable!("{element:?} is not a natural number"),
    }
}

impl Semiring for Naturals {
    fn name(&self) -> &str {
        match self {
            Naturals::Exact => "Nat",
            Naturals::AtMost => "NatLeq",
            Naturals::Numerals => "Any",
        }
    }

    fn reading(&self) -> &str {
        match self {
            Naturals::Exact => "counts exact uses",
            Naturals::AtMost => "bounds the number of uses from above",
            Naturals::Numerals => "knows only the semiring laws and the signature's hypotheses",
        }
    }

    fn zero(&self) -> Element {
        Element::Natural(UBig::ZERO)
    }

    fn one(&self) -> Element {
        Element::Natural(UBig::ONE)
    }

    fn add(&self, left: &Element, right: &Element) -> Element {
        Element::Natural(value(left) + value(right))
    }

    fn mul(&self, left: &Element, right: &Element) -> Element {
        Element::Natural(value(left) * value(right))
    }

    fn leq(&self, needed: &Element, given: &Element) -> bool {
        if *self == Naturals::AtMost { value(needed) <= value(given) } else { needed == given }
    }

    fn write(&self, element: &Element) -> Literal {
        Literal::Numeral(value(element).clone())
    }

    fn read(&self, _: &Literal) -> Option<Element> {
        None
    }

    fn samples(&self) -> Vec<Element> {
        [1, 0, 2, 3].map(Element::natural).into()
    }

    fn theory(&self) -> Theory {
        if *self == Naturals::Numerals { Theory::Free } else { Theory::Naturals }
    }

    fn is_commutative(&self) -> bool {
        *self != Naturals::Numerals
    }

    fn is_discrete(&self) -> bool {
        *self == Naturals::Exact
    }

    fn least(&self) -> Option<Element> {
        (*self == Naturals::AtMost).then(|| self.zero())
    }

    fn numeral(&self, count: &UBig) -> Element {
        Element::Natural(count.clone())
    }
}
