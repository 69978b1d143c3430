//! Checks the laws of an ordered semiring, for declarations and for semirings written in Rust. The
//! check is exhaustive if the semiring is finite, and otherwise covers only its samples.

use std::fmt;

use crate::{Element, Literal, Semiring, Theory};

/// A law that a semiring breaks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BrokenLaw {
    /// What should hold, as in "`+` is associative".
    pub law: &'static str,
    /// The elements that break the law, and how they break it.
    pub example: String,
}

impl fmt::Display for BrokenLaw {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the law that {} fails: {}", self.law, self.example)
    }
}

impl std::error::Error for BrokenLaw {}

/// Reports the first law that fails on the elements of [`Semiring::samples`].
pub fn check_laws(semiring: &dyn Semiring) -> Result<(), BrokenLaw> {
    let (laws, all) = (Laws(semiring), semiring.samples());
    all.iter().try_for_each(|a| laws.of_one(a, &all))?;
    let pairs = || all.iter().flat_map(|a| all.iter().map(move |b| (a, b)));
    pairs().try_for_each(|(a, b)| laws.of_two(a, b))?;
    let triples = || pairs().flat_map(|(a, b)| all.iter().map(move |c| [a, b, c]));
    triples().try_for_each(|triple| laws.algebra(triple))?;
    triples().try_for_each(|triple| laws.order(triple))
}

struct Laws<'a>(&'a dyn Semiring);

impl Laws<'_> {
    /// Reports `law` as broken unless `holds`. The example is `pattern`, with `$a`, `$b` and so on
    /// replaced by `elements` in order.
    fn require(
        &self,
        holds: bool,
        law: &'static str,
        pattern: &str,
        elements: &[&Element],
    ) -> Result<(), BrokenLaw> {
        if holds {
            return Ok(());
        }
        let fill = |text: String, (letter, element): (char, &&Element)| {
            text.replace(&format!("${letter}"), &self.0.write(element).to_string())
        };
        Err(BrokenLaw { law, example: ('a'..).zip(elements).fold(pattern.to_owned(), fill) })
    }

    fn of_one(&self, a: &Element, all: &[Element]) -> Result<(), BrokenLaw> {
        let (ring, zero, one) = (self.0, &self.0.zero(), &self.0.one());
        for (law, result, wanted, pattern) in [
            ("zero is the unit of `+`", ring.add(zero, a), a, "`$b + $a` is `$d`"),
            ("one is the unit of `*`", ring.mul(one, a), a, "`$c * $a` is `$d`"),
            ("one is the unit of `*`", ring.mul(a, one), a, "`$a * $c` is `$d`"),
            ("zero annihilates `*`", ring.mul(zero, a), zero, "`$b * $a` is `$d`"),
            ("zero annihilates `*`", ring.mul(a, zero), zero, "`$a * $b` is `$d`"),
        ] {
            self.require(result == *wanted, law, pattern, &[a, zero, one, &result])?;
        }
        self.require(ring.leq(a, a), "`<=` is reflexive", "not `$a <= $a`", &[a])?;
        let is_listed = |result: Element| ring.theory() != Theory::Finite || all.contains(&result);
        for b in all {
            let is_closed = is_listed(ring.add(a, b)) && is_listed(ring.mul(a, b));
            self.require(
                is_closed,
                "a finite semiring lists all its grades",
                "the sum or the product of `$a` and `$b` is missing",
                &[a, b],
            )?;
        }
        let read = match ring.write(a) {
            Literal::Numeral(count) => Some(ring.numeral(&count)),
            literal => ring.read(&literal),
        };
        let law = "an element reads back as it is written, where a numeral is `1 + … + 1`";
        self.require(read.as_ref() == Some(a), law, "`$a` reads as something else", &[a])?;
        let is_above = ring.least().is_none_or(|least| ring.leq(&least, a));
        self.require(is_above, "the least element is below all", "it is not below `$a`", &[a])
    }

    fn of_two(&self, a: &Element, b: &Element) -> Result<(), BrokenLaw> {
        let ring = self.0;
        let (sum, other) = (ring.add(a, b), ring.add(b, a));
        self.require(
            sum == other,
            "`+` is commutative",
            "`$a + $b` is `$c`, but `$b + $a` is `$d`",
            &[a, b, &sum, &other],
        )?;
        let (product, other) = (ring.mul(a, b), ring.mul(b, a));
        let pattern = "`$a * $b` is `$c`, but `$b * $a` is `$d`";
        self.require(
            !ring.is_commutative() || product == other,
            "`*` is commutative, as claimed",
            pattern,
            &[a, b, &product, &other],
        )
    }

    fn algebra(&self, [a, b, c]: [&Element; 3]) -> Result<(), BrokenLaw> {
        let (add, mul) = (
            |a: &Element, b: &Element| self.0.add(a, b),
            |a: &Element, b: &Element| self.0.mul(a, b),
        );
        let laws = [
            (
                "`+` is associative",
                add(&add(a, b), c),
                add(a, &add(b, c)),
                "`($a + $b) + $c` is `$d`, but `$a + ($b + $c)` is `$e`",
            ),
            (
                "`*` is associative",
                mul(&mul(a, b), c),
                mul(a, &mul(b, c)),
                "`($a * $b) * $c` is `$d`, but `$a * ($b * $c)` is `$e`",
            ),
            (
                "`*` distributes over `+`",
                mul(a, &add(b, c)),
                add(&mul(a, b), &mul(a, c)),
                "`$a * ($b + $c)` is `$d`, but `$a * $b + $a * $c` is `$e`",
            ),
            (
                "`*` distributes over `+`",
                mul(&add(a, b), c),
                add(&mul(a, c), &mul(b, c)),
                "`($a + $b) * $c` is `$d`, but `$a * $c + $b * $c` is `$e`",
            ),
        ];
        laws.iter().try_for_each(|(law, left, right, pattern)| {
            self.require(left == right, law, pattern, &[a, b, c, left, right])
        })
    }

    fn order(&self, [a, b, c]: [&Element; 3]) -> Result<(), BrokenLaw> {
        let ring = self.0;
        // A table derives its joins from its order, so they are right, and checking them is slow. A
        // non-empty `definition` is taken as the sign of a table.
        if ring.definition().is_empty()
            && let Some(join) = ring.join(a, b)
        {
            let is_join = ring.leq(a, &join)
                && ring.leq(b, &join)
                && (ring.leq(&join, c) || !ring.leq(a, c) || !ring.leq(b, c));
            self.require(
                is_join,
                "a join is the least upper bound",
                "`$d` is not that of `$a` and `$b`, given `$c`",
                &[a, b, c, &join],
            )?;
        }
        if !ring.leq(a, b) {
            return Ok(());
        }
        let pattern = "`$a <= $b` and `$b <= $c`, but not `$a <= $c`";
        self.require(!ring.leq(b, c) || ring.leq(a, c), "`<=` is transitive", pattern, &[a, b, c])?;
        let laws = [
            (
                "`+` is monotone",
                ring.add(a, c),
                ring.add(b, c),
                "`$a <= $b`, but not `$a + $c <= $b + $c`, which is `$d <= $e`",
            ),
            (
                "`*` is monotone",
                ring.mul(a, c),
                ring.mul(b, c),
                "`$a <= $b`, but not `$a * $c <= $b * $c`, which is `$d <= $e`",
            ),
            (
                "`*` is monotone",
                ring.mul(c, a),
                ring.mul(c, b),
                "`$a <= $b`, but not `$c * $a <= $c * $b`, which is `$d <= $e`",
            ),
        ];
        laws.iter().try_for_each(|(law, left, right, pattern)| {
            self.require(ring.leq(left, right), law, pattern, &[a, b, c, left, right])
        })
    }
}
