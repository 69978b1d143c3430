//! The smash product of two semirings: the pairs in which both components are zero or neither is.
//! The operations and the order are componentwise. A literal with one zero component, such as
//! `(0, Many)`, denotes zero.

use std::sync::Arc;

use crate::{Base, Element, Literal, Ring, Semiring, Theory};

/// The most non-zero elements that a smash product lists. A product with more is solved factor by
/// factor, even if it is finite.
const MAX_LISTED: usize = 64;

pub struct Smash {
    name: String,
    identity: String,
    factors: [Base; 2],
}

impl Smash {
    pub const NAME: &str = "Smash";

    /// Fails with the index of a factor that cannot be used, and the reason.
    pub fn new(factors: [&Ring; 2]) -> Result<Smash, (usize, String)> {
        let [left, right] = [0, 1].map(|side| fit(factors[side]).map_err(|reason| (side, reason)));
        let factors = [left?, right?];
        let name = format!("{}({}, {})", Smash::NAME, factors[0].name(), factors[1].name());
        Ok(Smash {
            name,
            identity: [factors[0].definition(), factors[1].definition()].join("\n"),
            factors,
        })
    }

    fn each(&self, part: impl Fn(&Base, usize) -> Element) -> Element {
        Element::Pair(Arc::new([0, 1].map(|side| part(&self.factors[side], side))))
    }

    /// The element with these components, which is zero if either component is zero.
    pub fn pair(factors: &[Base; 2], parts: [Element; 2]) -> Element {
        let is_zero = (0..2).any(|side| parts[side] == factors[side].zero());
        Element::Pair(Arc::new(if is_zero {
            factors.each_ref().map(|factor| factor.zero())
        } else {
            parts
        }))
    }
}

/// Checks that a ring can be a factor. Sums and products of its non-zero elements must be non-zero,
/// or the operations could give a pair with exactly one zero component.
fn fit(factor: &Ring) -> Result<Base, String> {
    let Ring::Base(base) = factor else {
        return Err("it has zero divisors: `(1, 0) * (0, 1)` is zero".to_owned());
    };
    let zero = base.zero();
    let others: Vec<Element> =
        base.samples().into_iter().filter(|element| *element != zero).collect();
    for (a, b) in others.iter().flat_map(|a| others.iter().map(move |b| (a, b))) {
        let (left, right) = (base.write(a), base.write(b));
        if base.mul(a, b) == zero {
            return Err(format!("it has zero divisors: `{left} * {right}` is zero"));
        }
        if base.add(a, b) == zero {
            return Err(format!("it has non-zero grades that sum to zero: `{left} + {right}`"));
        }
    }
    match base.theory() {
        _ if others.is_empty() => Err("its only grade is zero".to_owned()),
        Theory::Free | Theory::Opaque => {
            Err("it is not known to be free of zero divisors".to_owned())
        }
        _ => Ok(base.clone()),
    }
}

impl Semiring for Smash {
    fn name(&self) -> &str {
        &self.name
    }

    fn definition(&self) -> &str {
        &self.identity
    }

    fn reading(&self) -> &str {
        "keeps two grades at once, with one zero for both"
    }

    fn zero(&self) -> Element {
        self.each(|factor, _| factor.zero())
    }

    fn one(&self) -> Element {
        self.each(|factor, _| factor.one())
    }

    fn add(&self, left: &Element, right: &Element) -> Element {
        self.each(|factor, side| factor.add(left.part(side), right.part(side)))
    }

    fn mul(&self, left: &Element, right: &Element) -> Element {
        self.each(|factor, side| factor.mul(left.part(side), right.part(side)))
    }

    fn leq(&self, needed: &Element, given: &Element) -> bool {
        (0..2).all(|side| self.factors[side].leq(needed.part(side), given.part(side)))
    }

    fn write(&self, element: &Element) -> Literal {
        match *element == self.zero() {
            true => Literal::Numeral(0u8.into()),
            false => Literal::Pair(Box::new(
                [0, 1].map(|side| self.factors[side].write(element.part(side))),
            )),
        }
    }

    fn read(&self, literal: &Literal) -> Option<Element> {
        let Literal::Pair(parts) = literal else { return None };
        let [left, right] = [0, 1].map(|side| self.factors[side].element(&parts[side]));
        Some(Smash::pair(&self.factors, [left?, right?]))
    }

    fn samples(&self) -> Vec<Element> {
        let [left, right] = self.factors.each_ref().map(|factor| factor.samples());
        let pairs = left
            .iter()
            .flat_map(|a| right.iter().map(|b| Smash::pair(&self.factors, [a.clone(), b.clone()])));
        pairs.filter(|pair| *pair != self.zero()).take(MAX_LISTED).chain([self.zero()]).collect()
    }

    fn theory(&self) -> Theory {
        let size =
            |factor: &Base| (factor.theory() == Theory::Finite).then(|| factor.samples().len() - 1);
        match size(&self.factors[0]).zip(size(&self.factors[1])) {
            Some((left, right)) if left * right <= MAX_LISTED => Theory::Finite,
            _ => Theory::Smash,
        }
    }

    fn factors(&self) -> Option<&[Base; 2]> {
        Some(&self.factors)
    }

    fn is_commutative(&self) -> bool {
        self.factors.iter().all(|factor| factor.is_commutative())
    }

    fn is_discrete(&self) -> bool {
        self.factors.iter().all(|factor| factor.is_discrete())
    }

    fn join(&self, left: &Element, right: &Element) -> Option<Element> {
        let [a, b] = [0, 1].map(|side| self.factors[side].join(left.part(side), right.part(side)));
        let parts = [a?, b?];
        Some(Smash::pair(&self.factors, parts.clone()))
            .filter(|join| *join == Element::Pair(Arc::new(parts)))
    }

    fn least(&self) -> Option<Element> {
        self.factors.iter().all(|factor| factor.least() == Some(factor.zero())).then(|| self.zero())
    }

    fn numeral(&self, count: &dashu_int::UBig) -> Element {
        self.each(|factor, _| factor.numeral(count))
    }
}
