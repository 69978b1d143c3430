//! The values that semirings are made of.

use std::fmt;
use std::sync::Arc;

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use smol_str::SmolStr;

/// An element of some semiring, which alone gives it meaning. Equal elements are identical.
///
/// The derived order only sorts them; a semiring's own order is [`crate::Semiring::leq`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Element {
    /// A position in a finite semiring's list of elements.
    Index(u32),
    Natural(UBig),
    Interval(Arc<[Extended; 2]>),
}

impl Element {
    pub(crate) fn natural(value: u64) -> Element {
        Element::Natural(value.into())
    }

    pub(crate) fn bits(&self) -> usize {
        match self {
            Element::Index(_) => 0,
            Element::Natural(value) => value.bit_len(),
            Element::Interval(bounds) => bounds[0].bits().max(bounds[1].bits()),
        }
    }
}

/// A natural number or infinity.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Extended {
    Finite(UBig),
    Infinite,
}

impl Extended {
    pub(crate) fn add(&self, other: &Extended) -> Extended {
        match (self, other) {
            (Extended::Finite(left), Extended::Finite(right)) => Extended::Finite(left + right),
            _ => Extended::Infinite,
        }
    }

    pub(crate) fn mul(&self, other: &Extended) -> Extended {
        match (self, other) {
            (Extended::Finite(left), Extended::Finite(right)) => Extended::Finite(left * right),
            (Extended::Finite(zero), _) | (_, Extended::Finite(zero)) if zero.is_zero() => {
                Extended::Finite(UBig::ZERO)
            }
            _ => Extended::Infinite,
        }
    }

    fn bits(&self) -> usize {
        match self {
            Extended::Finite(value) => value.bit_len(),
            Extended::Infinite => 0,
        }
    }
}

impl fmt::Display for Extended {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Extended::Finite(value) => value.fmt(out),
            Extended::Infinite => out.write_str("Inf"),
        }
    }
}

/// How an element is written in a program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Numeral(UBig),
    Named(SmolStr),
    Range(Extended, Extended),
}

impl fmt::Display for Literal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Numeral(value) => value.fmt(out),
            Literal::Named(name) => name.fmt(out),
            Literal::Range(low, high) => write!(out, "{low}..{high}"),
        }
    }
}
