//! Builds the finite semirings that a program declares, either by tables for `+` and `*` or as a
//! lattice of security levels. A declaration is accepted only if it passes [`check_laws`].

use crate::builtin::Table;
use crate::{Base, BrokenLaw, Literal, check_laws};

/// The most elements that a declaration may have. Checking the laws takes time cubic in their
/// number.
pub const MAX_ELEMENTS: usize = 64;

/// The elements and the order of a declared semiring. The order and the tables refer to an element
/// by its position in `elements`.
pub struct Declaration {
    pub name: String,
    pub elements: Vec<Literal>,
    /// Pairs whose reflexive and transitive closure is the order.
    pub below: Vec<(usize, usize)>,
    /// As [`crate::Semiring::pushable`].
    pub pushable: Option<Vec<usize>>,
}

impl Declaration {
    /// The reflexive and transitive closure of `below`, as a matrix.
    fn closure(&self) -> Vec<Vec<bool>> {
        let size = self.elements.len();
        let row = |a: usize| (0..size).map(|b| a == b || self.below.contains(&(a, b))).collect();
        let mut order: Vec<Vec<bool>> = (0..size).map(row).collect();
        for (via, a) in (0..size).flat_map(|via| (0..size).map(move |a| (via, a))) {
            if order[a][via] {
                order[a] = (0..size).map(|b| order[a][b] || order[via][b]).collect();
            }
        }
        order
    }

    /// The semiring with these tables for `+` and `*`. Each table has a row for each left operand.
    pub fn with_tables(
        &self,
        sums: &[Vec<usize>],
        products: &[Vec<usize>],
    ) -> Result<Base, BrokenLaw> {
        let order = self.closure();
        self.finish("is declared in this file", sums, products, |a, b| order[a][b])
    }

    /// The semiring of a lattice of levels, where `(a, b)` in `below` says that `a` is less secret
    /// than `b`. A sum is the greatest level below both operands, and a product is the least level
    /// above both. The semiring's order is the reverse of `below`, so the most secret level, which
    /// is zero, is least.
    pub fn as_lattice(&self) -> Result<Base, BrokenLaw> {
        let (flows, levels) = (self.closure(), 0..self.elements.len());
        let broken = |law: &'static str, a: usize, b: usize, how: &str| BrokenLaw {
            law,
            example: format!("`{}` and `{}` {how}", self.elements[a], self.elements[b]),
        };
        let table = |within: &dyn Fn(usize, usize) -> bool, law: &'static str| {
            let bound = |a: usize, b: usize| {
                if a != b && within(a, b) && within(b, a) {
                    return Err(broken(
                        "the order of levels has no cycle",
                        a,
                        b,
                        "are each below the other",
                    ));
                }
                let bounds = || levels.clone().filter(|c| within(a, *c) && within(b, *c));
                bounds()
                    .find(|best| bounds().all(|c| within(*best, c)))
                    .ok_or_else(|| broken(law, a, b, "have none"))
            };
            levels
                .clone()
                .map(|a| levels.clone().map(|b| bound(a, b)).collect())
                .collect::<Result<Vec<_>, _>>()
        };
        let products = table(&|a, b| flows[a][b], "any two levels have a least level above them")?;
        let sums = table(&|a, b| flows[b][a], "any two levels have a greatest level below them")?;
        let reading = "lets a value be used only inside what is at least as secret";
        self.finish(reading, &sums, &products, |needed, given| flows[given][needed])
    }

    fn finish(
        &self,
        reading: &str,
        sums: &[Vec<usize>],
        products: &[Vec<usize>],
        leq: impl Fn(usize, usize) -> bool,
    ) -> Result<Base, BrokenLaw> {
        for (table, law) in [(sums, "`+` has a unit"), (products, "`*` has a unit")] {
            if !table.iter().any(|row| row.iter().copied().eq(0..row.len())) {
                return Err(BrokenLaw {
                    law,
                    example: "no row of its table lists the elements in order".to_owned(),
                });
            }
        }
        let table = Table::new(
            &self.name,
            reading,
            self.elements.clone(),
            |a, b| sums[a][b],
            |a, b| products[a][b],
            leq,
        );
        let table = match self.pushable.clone() {
            Some(only) => table.pushing_only(only),
            None => table,
        };
        check_laws(&table).map(|()| Base::new(table))
    }
}
