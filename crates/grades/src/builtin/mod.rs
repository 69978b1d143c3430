//! The built-in semirings, which `docs/semirings.md` describes. The small finite semirings are
//! defined here as tables, as are the Boolean matrices that serve as counterexamples for `Any`.

mod extended;
mod interval;
mod naturals;
mod powerset;
mod smash;
mod table;

use std::sync::LazyLock;

use dashu_int::UBig;

pub use powerset::Powerset;
pub use smash::Smash;
pub use table::Table;

use crate::{Base, Grade, Literal};
use naturals::Naturals;

pub(crate) fn all() -> Vec<Base> {
    vec![
        nat(),
        nat_leq(),
        linearity(),
        affine(),
        security(),
        interval(),
        ext_nat(),
        sensitivity(),
        trivial(),
        any(),
        level(),
        ooz(),
        lnl(),
    ]
}

pub fn nat() -> Base {
    Base::builtin(&Naturals::Exact)
}

pub fn nat_leq() -> Base {
    Base::builtin(&Naturals::AtMost)
}

pub fn any() -> Base {
    Base::builtin(&Naturals::Numerals)
}

pub fn interval() -> Base {
    Base::builtin(&interval::Interval)
}

pub fn ext_nat() -> Base {
    Base::builtin(&extended::WithInfinity::Naturals)
}

pub fn sensitivity() -> Base {
    Base::builtin(&extended::WithInfinity::Rationals)
}

pub fn linearity() -> Base {
    static TABLE: LazyLock<Table> = LazyLock::new(|| {
        let reading = "tells no use, one use and `Many` apart, and `1` may not be dropped";
        none_one_many("Linearity", reading, |needed, given| needed == given || given == MANY)
    });
    Base::builtin(&*TABLE)
}

/// Granule's `LNL`: [`linearity`] whose `Many` is the `!` of linear logic, which does not distribute over pairs.
pub fn lnl() -> Base {
    static TABLE: LazyLock<Table> = LazyLock::new(|| {
        let reading = "is `Linearity` in which a pair can be split only at grade `1`";
        none_one_many("LNL", reading, |needed, given| needed == given || given == MANY)
            .pushing_only(Vec::new())
    });
    Base::builtin(&*TABLE)
}

/// The grade `Many` of [`linearity`].
pub fn many() -> Grade {
    thread_local! {
        static GRADE: Grade = Grade::element(&linearity(), crate::Element::Index(MANY as u32));
    }
    GRADE.with(Grade::clone)
}

pub fn affine() -> Base {
    static TABLE: LazyLock<Table> = LazyLock::new(|| {
        let reading = "tells no use, at most one use and `Many` apart";
        none_one_many("Affine", reading, |needed, given| needed <= given)
    });
    Base::builtin(&*TABLE)
}

pub fn security() -> Base {
    static TABLE: LazyLock<Table> = LazyLock::new(|| {
        let literals = vec![Literal::Named("Hi".into()), Literal::Named("Lo".into())];
        let reading = "lets a `Hi` value be used only inside what is `Hi` itself";
        Table::new("Security", reading, literals, usize::max, usize::min, |a, b| a <= b)
    });
    Base::builtin(&*TABLE)
}

pub fn trivial() -> Base {
    static TABLE: LazyLock<Table> = LazyLock::new(|| {
        let literals = vec![Literal::Numeral(UBig::ONE)];
        Table::new("Trivial", "has one grade", literals, |_, _| 0, |_, _| 0, |_, _| true)
    });
    Base::builtin(&*TABLE)
}

/// Granule's `Level`. `Unused` is 0 and `Private` is 1, and otherwise both `+` and `*` give the more public.
pub fn level() -> Base {
    static TABLE: LazyLock<Table> = LazyLock::new(|| {
        let literals =
            ["Unused", "Private", "Dunno", "Public"].map(|name| Literal::Named(name.into()));
        let (reading, times) = (
            "lets a value be used only at its own level or a more private one",
            |a: usize, b: usize| if a * b == 0 { 0 } else { a.max(b) },
        );
        Table::new("Level", reading, literals.into(), usize::max, times, |a, b| a <= b)
    });
    Base::builtin(&*TABLE)
}

/// One plus one is zero.
pub fn ooz() -> Base {
    static TABLE: LazyLock<Table> = LazyLock::new(|| {
        let literals = [UBig::ZERO, UBig::ONE].map(Literal::Numeral);
        Table::new(
            "OOZ",
            "tells an even number of uses from an odd one",
            literals.into(),
            |a, b| a ^ b,
            |a, b| a & b,
            |a, b| a == b,
        )
    });
    Base::builtin(&*TABLE)
}

/// The 2×2 Boolean matrices under inclusion: a small semiring whose `*` does not commute. An
/// element's name lists its rows, so `M1001` is the identity. Programs cannot name it by default.
pub fn matrices() -> Base {
    static TABLE: LazyLock<Table> = LazyLock::new(|| boolean_matrices("Matrices", false));
    Base::builtin(&*TABLE)
}

/// The semirings that are put in the place of `Any` to look for a counterexample.
pub(crate) fn models() -> Vec<Base> {
    static REVERSED: LazyLock<Table> = LazyLock::new(|| boolean_matrices("ReversedMatrices", true));
    vec![
        nat(),
        nat_leq(),
        security(),
        linearity(),
        interval(),
        matrices(),
        Base::builtin(&*REVERSED),
    ]
}

/// The position of `Many`, after `0` and `1`.
const MANY: usize = 2;

/// The semiring of `0`, `1` and `Many` with the given order. Arithmetic saturates at `Many`.
fn none_one_many(name: &str, reading: &str, leq: fn(usize, usize) -> bool) -> Table {
    let [zero, one] = [UBig::ZERO, UBig::ONE].map(Literal::Numeral);
    let literals = vec![zero, one, Literal::Named("Many".into())];
    Table::new(name, reading, literals, |a, b| MANY.min(a + b), |a, b| MANY.min(a * b), leq)
}

fn boolean_matrices(name: &str, reversed: bool) -> Table {
    let bit = |row: usize, column: usize| 1 << (3 - 2 * row - column);
    let mul = |left: usize, right: usize| {
        let paths = (0..8).map(|path: usize| (path >> 2, (path >> 1) & 1, path & 1));
        paths
            .filter(|&(from, via, to)| left & bit(from, via) != 0 && right & bit(via, to) != 0)
            .fold(0, |product, (from, _, to)| product | bit(from, to))
    };
    let leq = |a: usize, b: usize| a | b == if reversed { a } else { b };
    let literals = (0..16).map(|bits: usize| Literal::Named(format!("M{bits:04b}").into()));
    Table::new(name, "has the 2×2 Boolean matrices", literals.collect(), |a, b| a | b, mul, leq)
}
