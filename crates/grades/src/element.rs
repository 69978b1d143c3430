//! The elements of semirings, and the literals by which programs write them. All semirings share
//! the one type [`Element`], so that the solver need not be generic.

use std::any::{Any, TypeId};
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use dashu_ratio::RBig;
use smol_str::SmolStr;

/// An element of some semiring, which alone gives it meaning. Each element has exactly one
/// representation, so `==` is equality in the semiring.
///
/// The derived order is only for sorting; a semiring's own order is [`crate::Semiring::leq`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Element {
    /// A position in a finite semiring's list of elements, or the bits of a set in a powerset.
    Index(u32),
    Natural(UBig),
    Rational(Arc<RBig>),
    /// Above every natural and rational.
    Infinite,
    /// The lower and the upper bound.
    Interval(Arc<[Extended; 2]>),
    /// An element of a smash product.
    Pair(Arc<[Element; 2]>),
    Foreign(Foreign),
}

/// A value of a type that this crate does not know, from a semiring that a Rust program registered.
#[derive(Clone, Debug)]
pub struct Foreign(Arc<dyn Erased>);

/// `Ord` and `Hash` in a form that a trait object can have.
trait Erased: Any + fmt::Debug + Send + Sync {
    fn compare(&self, other: &dyn Any) -> Ordering;
    fn feed(&self, state: &mut dyn Hasher);
}

impl<T: Any + fmt::Debug + Send + Sync + Ord + Hash> Erased for T {
    fn compare(&self, other: &dyn Any) -> Ordering {
        other
            .downcast_ref::<T>()
            .map_or_else(|| TypeId::of::<T>().cmp(&other.type_id()), |other| self.cmp(other))
    }

    fn feed(&self, mut state: &mut dyn Hasher) {
        self.hash(&mut state);
    }
}

impl Foreign {
    pub fn new(value: impl Any + fmt::Debug + Send + Sync + Ord + Hash) -> Foreign {
        Foreign(Arc::new(value))
    }

    pub fn get<T: Any>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }
}

impl Ord for Foreign {
    fn cmp(&self, other: &Foreign) -> Ordering {
        (*self.0).compare(&*other.0)
    }
}

impl PartialOrd for Foreign {
    fn partial_cmp(&self, other: &Foreign) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Foreign {
    fn eq(&self, other: &Foreign) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Foreign {}

impl Hash for Foreign {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (*self.0).feed(state);
    }
}

impl Element {
    pub(crate) fn natural(value: u64) -> Element {
        Element::Natural(value.into())
    }

    pub(crate) fn rational(value: RBig) -> Element {
        Element::Rational(Arc::new(value))
    }

    pub(crate) fn index(&self) -> u32 {
        let Element::Index(index) = self else { unreachable!("{self:?} is not from a table") };
        *index
    }

    pub(crate) fn part(&self, side: usize) -> &Element {
        let Element::Pair(parts) = self else { unreachable!("{self:?} is not a pair") };
        &parts[side]
    }

    /// The bit length of the longest number in the element, for checking limits on size.
    pub(crate) fn bits(&self) -> usize {
        match self {
            Element::Index(_) | Element::Infinite | Element::Foreign(_) => 0,
            Element::Rational(value) => {
                value.numerator().bit_len().max(value.denominator().bit_len())
            }
            Element::Pair(parts) => parts[0].bits().max(parts[1].bits()),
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
    Fraction(RBig),
    Set(Vec<SmolStr>),
    Pair(Box<[Literal; 2]>),
}

impl Literal {
    /// The literal for a non-negative number: a numeral if it is whole, and otherwise a fraction.
    pub fn number(value: &RBig) -> Literal {
        match UBig::try_from(value.numerator().clone()) {
            Ok(count) if value.denominator().is_one() => Literal::Numeral(count),
            _ => Literal::Fraction(value.clone()),
        }
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Numeral(value) => value.fmt(out),
            Literal::Named(name) => name.fmt(out),
            Literal::Range(low, high) => write!(out, "{low}..{high}"),
            Literal::Fraction(value) => value.fmt(out),
            Literal::Set(names) => write!(out, "{{{}}}", names.join(", ")),
            Literal::Pair(parts) => write!(out, "({}, {})", parts[0], parts[1]),
        }
    }
}
