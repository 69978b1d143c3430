//! Polynomials, the normal forms of the grades of one lane.
//!
//! A polynomial is a sum of *terms*. A term is a coefficient times a *word*, and a word is a
//! product of *atoms*, which are mostly variables and unknowns. Words are sorted only if `*`
//! commutes: `r * s + s * r` is the one term `2 * r * s` under `Nat`, but stays two terms under
//! `Any`.

use smallvec::{SmallVec, smallvec};

use crate::budget::{Budget, Stop};
use crate::{Element, Literal, Relation, Semiring, Theory};

const MAX_TERMS: usize = 100_000;
const MAX_DEGREE: usize = 100_000;
const MAX_BITS: usize = 1 << 16;

/// One lane of an unknown. The solver treats each slot as an unknown in its own right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Slot(pub(crate) u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Atom {
    /// One lane of a scheme's variable.
    Rigid {
        variable: u32,
        lane: u32,
    },
    Unknown(Slot),
    /// An element that cannot be merged into the coefficient because `*` does not commute, such as
    /// `c` in `r * c`.
    Constant(Box<Element>),
}

pub(crate) type Word = SmallVec<[Atom; 2]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term {
    pub(crate) word: Word,
    /// The element that multiplies the word on the left. It is never zero in a polynomial.
    pub(crate) coefficient: Element,
}

/// Terms with distinct words, sorted by word. Equal polynomials denote equal grades, but the
/// converse can fail: `r * r` and `r` are equal under `Security`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Polynomial {
    terms: SmallVec<[Term; 1]>,
}

impl Polynomial {
    pub(crate) fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub(crate) fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.terms.iter().flat_map(|term| &term.word)
    }

    pub(crate) fn unknowns(&self) -> impl Iterator<Item = Slot> {
        self.atoms().filter_map(Atom::slot)
    }

    pub(crate) fn has_unknown(&self) -> bool {
        self.unknowns().next().is_some()
    }

    pub(crate) fn size(&self) -> usize {
        self.terms.iter().map(|term| 1 + term.word.len()).sum()
    }

    pub(crate) fn coefficient(&self, word: &[Atom]) -> Option<&Element> {
        let index = self.terms.binary_search_by(|term| term.word[..].cmp(word)).ok()?;
        Some(&self.terms[index].coefficient)
    }

    pub(crate) fn filter(&self, keep: impl Fn(&Term) -> bool) -> Polynomial {
        Polynomial { terms: self.terms.iter().filter(|term| keep(term)).cloned().collect() }
    }
}

impl Atom {
    pub(crate) fn slot(&self) -> Option<Slot> {
        match self {
            Atom::Unknown(slot) => Some(*slot),
            _ => None,
        }
    }

    pub(crate) fn is_rigid(&self) -> bool {
        matches!(self, Atom::Rigid { .. })
    }
}

/// A relation between two polynomials.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Claim {
    pub(crate) left: Polynomial,
    pub(crate) relation: Relation,
    pub(crate) right: Polynomial,
}

impl Claim {
    pub(crate) fn at_most(left: Polynomial, right: Polynomial) -> Claim {
        Claim { left, relation: Relation::AtMost, right }
    }

    pub(crate) fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.left.atoms().chain(self.right.atoms())
    }

    pub(crate) fn unknowns(&self) -> impl Iterator<Item = Slot> {
        self.atoms().filter_map(Atom::slot)
    }

    pub(crate) fn try_map(
        &self,
        mut side: impl FnMut(&Polynomial) -> Result<Polynomial, Stop>,
    ) -> Result<Claim, Stop> {
        Ok(Claim { left: side(&self.left)?, relation: self.relation, right: side(&self.right)? })
    }
}

/// The operations on the polynomials of one semiring, and the budget that pays for them.
#[derive(Clone, Copy)]
pub(crate) struct Algebra<'a> {
    pub(crate) semiring: &'a dyn Semiring,
    pub(crate) budget: &'a Budget,
    /// The atoms that are counts (see [`crate::Ring::stands_in`]).
    pub(crate) counts: &'a [Atom],
}

impl<'a> Algebra<'a> {
    pub(crate) fn new(semiring: &'a dyn Semiring, budget: &'a Budget) -> Self {
        Algebra { semiring, budget, counts: &[] }
    }

    /// Whether `slot` may take this value. A count must remain a single natural number, so its
    /// value may contain only numerals and other counts.
    pub(crate) fn admits(self, slot: Slot, value: &Polynomial) -> bool {
        let is_count = |term: &Term| {
            matches!(self.semiring.write(&term.coefficient), Literal::Numeral(_))
                && term.word.iter().all(|atom| self.counts.contains(atom))
        };
        !self.counts.contains(&Atom::Unknown(slot)) || value.terms.iter().all(is_count)
    }

    pub(crate) fn term(self, coefficient: Element, word: Word) -> Polynomial {
        if coefficient == self.semiring.zero() {
            return Polynomial::default();
        }
        Polynomial { terms: smallvec![Term { word, coefficient }] }
    }

    pub(crate) fn constant(self, element: Element) -> Polynomial {
        self.term(element, Word::new())
    }

    pub(crate) fn word(self, word: &[Atom]) -> Polynomial {
        self.term(self.semiring.one(), word.into())
    }

    pub(crate) fn as_constant(self, polynomial: &Polynomial) -> Option<Element> {
        match polynomial.terms() {
            [] => Some(self.semiring.zero()),
            [only] if only.word.is_empty() => Some(only.coefficient.clone()),
            _ => None,
        }
    }

    /// The unknown, if the polynomial is one unknown and nothing more.
    pub(crate) fn as_unknown(self, polynomial: &Polynomial) -> Option<Slot> {
        let [Term { word, coefficient }] = polynomial.terms() else { return None };
        let [Atom::Unknown(slot)] = word[..] else { return None };
        (*coefficient == self.semiring.one()).then_some(slot)
    }

    pub(crate) fn relates(self, left: &Element, relation: Relation, right: &Element) -> bool {
        match relation {
            Relation::AtMost => self.semiring.leq(left, right),
            Relation::Equal => left == right,
        }
    }

    pub(crate) fn sum(
        self,
        parts: impl IntoIterator<Item = Polynomial>,
    ) -> Result<Polynomial, Stop> {
        self.collect(parts.into_iter().flat_map(|part| part.terms).collect())
    }

    /// Makes a polynomial by sorting the terms, adding up terms with the same word and dropping
    /// zeros.
    pub(crate) fn collect(self, mut terms: SmallVec<[Term; 1]>) -> Result<Polynomial, Stop> {
        self.budget.spend(terms.len())?;
        if terms.len() > 1 {
            terms.sort_by(|a, b| a.word.cmp(&b.word));
            terms.dedup_by(|later, kept| {
                let same = later.word == kept.word;
                if same {
                    kept.coefficient = self.semiring.add(&kept.coefficient, &later.coefficient);
                }
                same
            });
        }
        let zero = self.semiring.zero();
        terms.retain(|term| term.coefficient != zero);
        let too_large =
            |term: &Term| term.word.len() > MAX_DEGREE || term.coefficient.bits() > MAX_BITS;
        if terms.len() > MAX_TERMS || terms.iter().any(too_large) {
            return Err(Stop::TooLarge);
        }
        Ok(Polynomial { terms })
    }

    pub(crate) fn mul(self, left: &Polynomial, right: &Polynomial) -> Result<Polynomial, Stop> {
        if left.terms.len() * right.terms.len() > MAX_TERMS {
            return Err(Stop::TooLarge);
        }
        self.budget.spend(left.size() * right.terms.len() + right.size() * left.terms.len())?;
        let pairs = left.terms.iter().flat_map(|a| right.terms.iter().map(move |b| (a, b)));
        self.collect(pairs.map(|(a, b)| self.mul_terms(a, b)).collect())
    }

    fn mul_terms(self, left: &Term, right: &Term) -> Term {
        let semiring = self.semiring;
        let mut product = left.clone();
        // The coefficients of `Any` are numerals, which commute with everything.
        if left.word.is_empty() || semiring.is_commutative() || semiring.theory() == Theory::Free {
            product.coefficient = semiring.mul(&left.coefficient, &right.coefficient);
        } else if right.coefficient != semiring.one() {
            match product.word.last_mut() {
                Some(Atom::Constant(last)) => **last = semiring.mul(last, &right.coefficient),
                _ => product.word.push(Atom::Constant(Box::new(right.coefficient.clone()))),
            }
        }
        product.word.extend(right.word.iter().cloned());
        if semiring.is_commutative() {
            product.word.sort();
        }
        product
    }

    /// Replaces each atom for which `value` gives a polynomial. Each element is mapped by
    /// `coefficient`, so the input may be over a different semiring from this algebra's.
    pub(crate) fn substitute(
        self,
        polynomial: &Polynomial,
        coefficient: impl Fn(&Element) -> Element,
        mut value: impl FnMut(&Atom) -> Result<Option<Polynomial>, Stop>,
    ) -> Result<Polynomial, Stop> {
        let mut terms = SmallVec::new();
        for term in &polynomial.terms {
            let mut product = self.constant(coefficient(&term.coefficient));
            for atom in &term.word {
                let factor = match atom {
                    Atom::Constant(element) => self.constant(coefficient(element)),
                    _ => value(atom)?.unwrap_or_else(|| self.word(std::slice::from_ref(atom))),
                };
                product = self.mul(&product, &factor)?;
            }
            terms.extend(product.terms);
        }
        self.collect(terms)
    }

    /// The value of a polynomial, given the value of each variable and unknown in it.
    pub(crate) fn evaluate(
        self,
        polynomial: &Polynomial,
        value: impl Fn(&Atom) -> Element,
    ) -> Result<Element, Stop> {
        let closed = self
            .substitute(polynomial, Element::clone, |atom| Ok(Some(self.constant(value(atom)))))?;
        Ok(self.as_constant(&closed).expect("every atom was replaced by a constant"))
    }

    /// Whether a claim holds, given the value of each variable and unknown in it.
    pub(crate) fn holds(
        self,
        claim: &Claim,
        value: impl Fn(&Atom) -> Element,
    ) -> Result<bool, Stop> {
        let (left, right) =
            (self.evaluate(&claim.left, &value)?, self.evaluate(&claim.right, &value)?);
        Ok(self.relates(&left, claim.relation, &right))
    }
}
