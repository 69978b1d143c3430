//! Semirings that the host program defines in Rust.

use std::fmt::Debug;
use std::hash::Hash;

use graded_grades::{Base, Element, Foreign, Literal, Theory};

use crate::BrokenLaw;

/// A pre-ordered semiring whose `+` and `*` are monotone. `*` need not commute, zero need not be
/// least, and two grades need have no upper bound.
///
/// Verdicts are right only if the laws hold. [`check_laws`] tests them.
pub trait Semiring: Send + Sync + 'static {
    /// A grade. Equal grades must be `==`; `Ord` only sorts them, and is not the semiring's order.
    type Grade: Clone + Debug + Ord + Hash + Send + Sync + 'static;

    /// The name after `semiring` in a program. It starts with a capital.
    fn name(&self) -> &str;

    /// What the grades mean, in words that follow the name in a message: "counts exact uses".
    fn reading(&self) -> &str {
        "is defined by the program that runs this compiler"
    }

    /// The grade of what is not used.
    fn zero(&self) -> Self::Grade;

    /// The grade of one use.
    fn one(&self) -> Self::Grade;

    /// The grade of two uses side by side.
    fn add(&self, left: &Self::Grade, right: &Self::Grade) -> Self::Grade;

    /// The grade of the use `inner`, inside a term that is used at `outer`.
    fn mul(&self, outer: &Self::Grade, inner: &Self::Grade) -> Self::Grade;

    /// The semiring's order: whether a variable of grade `given` may be used at grade `needed`.
    fn leq(&self, needed: &Self::Grade, given: &Self::Grade) -> bool;

    /// How a grade is written: as a capitalised name, `1/2`, `1..2`, `{A, B}` or a numeral. The
    /// numeral `n` always means `1 + … + 1`.
    fn show(&self, grade: &Self::Grade) -> String;

    /// The inverse of [`Semiring::show`]. It is never called on a numeral.
    fn parse(&self, text: &str) -> Option<Self::Grade>;

    /// Every grade if the semiring is finite, and otherwise a few that are typical.
    fn samples(&self) -> Vec<Self::Grade>;

    /// Whether [`Semiring::samples`] lists every grade. If so, constraints with no grade variables
    /// are never `undecided`. If not, unwritten grades are guessed, and then checked.
    fn is_finite(&self) -> bool {
        false
    }

    /// Whether `*` commutes.
    fn is_commutative(&self) -> bool {
        false
    }

    /// The grades besides 1 at which a pair, or a constructor with several fields, may be matched. By
    /// default that is every grade.
    fn pushable(&self) -> Option<Vec<Self::Grade>> {
        None
    }

    /// The least upper bound, if there is one. By default only comparable grades have one.
    fn join(&self, left: &Self::Grade, right: &Self::Grade) -> Option<Self::Grade> {
        let larger = |small: &Self::Grade, large: &Self::Grade| {
            self.leq(small, large).then(|| large.clone())
        };
        larger(left, right).or_else(|| larger(right, left))
    }
}

/// Tests every law of a semiring on all triples of its samples, for use in a program's own tests.
pub fn check_laws(semiring: impl Semiring) -> Result<(), BrokenLaw> {
    graded_grades::check_laws(&Adapter(semiring))
}

/// The name of a semiring, or the form of one that takes arguments, and what it is for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SemiringInfo {
    /// As it is written after `semiring`.
    pub name: String,
    /// What its grades mean.
    pub reading: String,
}

pub(crate) fn describe(registry: &graded_grades::Registry) -> Vec<SemiringInfo> {
    let named = registry.iter().map(|semiring| (semiring.name(), semiring.reading()));
    let built = [
        ("R * S", "keeps two grades at once"),
        ("Smash(R, S)", "keeps two grades at once, with one zero for both"),
        (
            "Powerset {A, B}",
            "lets a value be used with the capabilities in its grade, and no others",
        ),
        (
            "DualPowerset {A, B}",
            "lets a value be used only where all the capabilities in its grade are held",
        ),
    ];
    named
        .chain(built)
        .map(|(name, reading)| SemiringInfo { name: name.to_owned(), reading: reading.to_owned() })
        .collect()
}

pub(crate) fn adapt(semiring: impl Semiring) -> Base {
    Base::new(Adapter(semiring))
}

struct Adapter<S>(S);

impl<S: Semiring> Adapter<S> {
    fn wrap(grade: S::Grade) -> Element {
        Element::Foreign(Foreign::new(grade))
    }

    fn open(element: &Element) -> &S::Grade {
        let Element::Foreign(foreign) = element else {
            unreachable!("{element:?} is of another semiring")
        };
        foreign.get().expect("the element came from this semiring")
    }
}

impl<S: Semiring> graded_grades::Semiring for Adapter<S> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn reading(&self) -> &str {
        self.0.reading()
    }

    fn zero(&self) -> Element {
        Self::wrap(self.0.zero())
    }

    fn one(&self) -> Element {
        Self::wrap(self.0.one())
    }

    fn add(&self, left: &Element, right: &Element) -> Element {
        Self::wrap(self.0.add(Self::open(left), Self::open(right)))
    }

    fn mul(&self, left: &Element, right: &Element) -> Element {
        Self::wrap(self.0.mul(Self::open(left), Self::open(right)))
    }

    fn leq(&self, needed: &Element, given: &Element) -> bool {
        self.0.leq(Self::open(needed), Self::open(given))
    }

    fn write(&self, element: &Element) -> Literal {
        let text = self.0.show(Self::open(element));
        text.parse().map_or_else(|_| Literal::Named(text.into()), Literal::Numeral)
    }

    fn read(&self, literal: &Literal) -> Option<Element> {
        self.0.parse(&literal.to_string()).map(Self::wrap)
    }

    fn samples(&self) -> Vec<Element> {
        let mut samples = vec![self.one()];
        for sample in [self.0.zero()].into_iter().chain(self.0.samples()).map(Self::wrap) {
            if !samples.contains(&sample) {
                samples.push(sample);
            }
        }
        samples
    }

    fn pushable(&self) -> Option<Vec<Element>> {
        Some(self.0.pushable()?.into_iter().map(Self::wrap).collect())
    }

    fn theory(&self) -> Theory {
        if self.0.is_finite() { Theory::Finite } else { Theory::Opaque }
    }

    fn is_commutative(&self) -> bool {
        self.0.is_commutative()
    }

    fn join(&self, left: &Element, right: &Element) -> Option<Element> {
        self.0.join(Self::open(left), Self::open(right)).map(Self::wrap)
    }
}
