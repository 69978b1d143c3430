//! The trait that every semiring implements, and [`Base`], the handle through which a semiring is
//! shared. A semiring supplies its operations and names a [`Theory`], which tells the solver which
//! decision procedure to use.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use crate::{Element, Literal};

/// A pre-ordered semiring whose `+` and `*` are monotone. Nothing else is assumed: `*` need not
/// commute, `0` need not be least, and two elements need have no upper bound.
///
/// Every element passed to a method came from the same semiring.
pub trait Semiring: Send + Sync + 'static {
    /// The name after `semiring` in a program. With [`Semiring::definition`], it identifies the
    /// semiring.
    fn name(&self) -> &str;

    /// Text that distinguishes this semiring from another of the same name, such as an earlier
    /// version of an edited declaration.
    fn definition(&self) -> &str {
        ""
    }

    /// What the grades mean, in words that can follow the name: "counts exact uses".
    fn reading(&self) -> &str;

    fn zero(&self) -> Element;

    fn one(&self) -> Element;

    fn add(&self, left: &Element, right: &Element) -> Element;

    fn mul(&self, left: &Element, right: &Element) -> Element;

    /// The pre-order: whether a use that needs the grade `needed` may be given the grade `given`.
    fn leq(&self, needed: &Element, given: &Element) -> bool;

    /// How a program writes the element.
    fn write(&self, element: &Element) -> Literal;

    /// The element that a literal other than a numeral stands for, if the semiring has it.
    fn read(&self, literal: &Literal) -> Option<Element>;

    /// All elements under [`Theory::Finite`]. Otherwise a few elements to try as guesses and
    /// counterexamples, and to check the laws on.
    fn samples(&self) -> Vec<Element> {
        vec![self.one(), self.zero()]
    }

    fn theory(&self) -> Theory {
        Theory::Opaque
    }

    /// The two semirings that a smash product is made of.
    fn factors(&self) -> Option<&[Base; 2]> {
        None
    }

    /// Whether `*` is known to commute.
    fn is_commutative(&self) -> bool {
        false
    }

    /// Whether the order is equality.
    fn is_discrete(&self) -> bool {
        false
    }

    /// The least upper bound, if there is one and the semiring knows it.
    fn join(&self, left: &Element, right: &Element) -> Option<Element> {
        let larger =
            |small: &Element, large: &Element| self.leq(small, large).then(|| large.clone());
        larger(left, right).or_else(|| larger(right, left))
    }

    /// The element below all others, if there is one.
    fn least(&self) -> Option<Element> {
        None
    }

    /// The elements besides 1 at which a constructor with several fields may be matched. `None` for all.
    fn pushable(&self) -> Option<Vec<Element>> {
        None
    }

    /// The sum of `count` ones.
    fn numeral(&self, count: &UBig) -> Element {
        (0..count.bit_len()).rev().fold(self.zero(), |half, bit| {
            let doubled = self.add(&half, &half);
            if count.bit(bit) { self.add(&doubled, &self.one()) } else { doubled }
        })
    }
}

impl dyn Semiring {
    /// Whether the numerals are all distinct, and the solver can find a natural unknown among them.
    pub(crate) fn has_naturals(&self) -> bool {
        matches!(self.theory(), Theory::Naturals | Theory::ExtendedNaturals | Theory::Intervals)
    }
}

/// Which decision procedure fits a semiring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theory {
    /// [`Semiring::samples`] lists every element.
    Finite,
    /// [`Element::Natural`] with the usual operations, ordered as usual or discretely.
    Naturals,
    /// [`Element::Natural`] and [`Element::Infinite`], ordered discretely.
    ExtendedNaturals,
    /// [`Element::Rational`] and [`Element::Infinite`], in the usual order.
    Rationals,
    /// [`Element::Index`] as a set of this many bits, each a copy of the two-element semiring.
    Sets(u32),
    /// [`Element::Pair`] over [`Semiring::factors`].
    Smash,
    /// [`Element::Interval`], ordered by inclusion.
    Intervals,
    /// The theory of `Any`, which stands for every semiring at once. Its elements are the numerals.
    Free,
    /// Only the operations are known, so the solver guesses unknowns and checks the guesses.
    Opaque,
}

/// A shared handle to a semiring that can be one lane of a [`crate::Ring`].
#[derive(Clone)]
pub struct Base(Handle);

#[derive(Clone)]
enum Handle {
    /// A static semiring, which has no reference count for threads to contend over.
    Builtin(&'static dyn Semiring),
    Registered(Arc<dyn Semiring>),
}

impl Base {
    pub fn new(semiring: impl Semiring) -> Base {
        Base(Handle::Registered(Arc::new(semiring)))
    }

    /// The element that a literal stands for. Unlike [`Semiring::read`], this accepts numerals.
    pub fn element(&self, literal: &Literal) -> Option<Element> {
        match literal {
            Literal::Numeral(count) => Some(self.numeral(count)),
            _ => self.read(literal),
        }
    }

    pub(crate) fn builtin(semiring: &'static dyn Semiring) -> Base {
        Base(Handle::Builtin(semiring))
    }
}

impl Deref for Base {
    type Target = dyn Semiring;

    fn deref(&self) -> &dyn Semiring {
        match &self.0 {
            Handle::Builtin(semiring) => *semiring,
            Handle::Registered(semiring) => &**semiring,
        }
    }
}

impl PartialEq for Base {
    #[inline]
    fn eq(&self, other: &Base) -> bool {
        if let (Handle::Builtin(own), Handle::Builtin(theirs)) = (&self.0, &other.0)
            && std::ptr::eq(*own, *theirs)
        {
            return true;
        }
        let (own, theirs) = (self.definition(), other.definition());
        self.name() == other.name() && (std::ptr::eq(own, theirs) || own == theirs)
    }
}

impl Eq for Base {}

impl Hash for Base {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Debug for Base {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
