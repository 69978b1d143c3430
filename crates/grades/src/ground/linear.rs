//! Refutes inequalities by linear integer arithmetic, treating each product of search variables as
//! an independent integer. Equations are eliminated exactly, and the other inequalities by
//! Fourier–Motzkin steps that round to integers.
//!
//! This ends searches that narrowing alone cannot. For example, `2 * x = 2 * y + 1` has no integer
//! solution, but narrowing would only raise the lower bounds of `x` and `y` for ever.

use std::collections::BTreeMap;

use dashu_int::ops::{DivEuclid, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::bounds::{Bound, Inequality, Monomial, Range};
use crate::budget::{Budget, Stop};

const MAX_STEPS: usize = 20_000;
/// The most factors `(low + excess)` that are multiplied out in a monomial, as each doubles the
/// number of terms.
const MAX_DEGREE: usize = 6;

/// A product of search variables, each of which stands for its excess over its lower bound.
type Column = Vec<usize>;
type Coefficients = BTreeMap<Column, IBig>;

/// The inequality `0 <= constant + sum of coefficient * column`.
#[derive(Clone, Default)]
struct Row {
    coefficients: Coefficients,
    constant: IBig,
}

impl Row {
    fn add(&mut self, column: Column, amount: IBig) {
        if column.is_empty() {
            self.constant += amount;
            return;
        }
        let total = self.coefficients.remove(&column).unwrap_or_default() + amount;
        if !total.is_zero() {
            self.coefficients.insert(column, total);
        }
    }

    fn add_row(&mut self, other: &Row, factor: &IBig) {
        self.constant += &other.constant * factor;
        for (column, coefficient) in &other.coefficients {
            self.add(column.clone(), coefficient * factor);
        }
    }

    /// Adds `sign` times a monomial. Returns `None` and adds nothing if the monomial may be
    /// infinite or multiplies out to too many terms.
    fn add_monomial(&mut self, monomial: &Monomial, sign: IBig, ranges: &[Range]) -> Option<()> {
        match monomial.highest(ranges) {
            Bound::Infinite => return None,
            Bound::Finite(zero) if zero.is_zero() => return Some(()),
            _ => {}
        }
        let mut terms = vec![(Column::new(), sign * monomial.coefficient.finite()?)];
        for &variable in &monomial.variables {
            let Range { low, high } = &ranges[variable];
            let lower = low.finite()?;
            let mut next = Vec::new();
            for (mut column, coefficient) in terms {
                if !lower.is_zero() {
                    next.push((column.clone(), &coefficient * lower));
                }
                if low != high {
                    column.push(variable);
                    next.push((column, coefficient));
                }
            }
            if next.len() > 1 << MAX_DEGREE {
                return None;
            }
            terms = next;
        }
        terms.into_iter().for_each(|(column, coefficient)| self.add(column, coefficient));
        Some(())
    }
}

/// Whether the inequalities are proved to have no solution within `ranges`. `false` proves nothing.
pub(super) fn refutes(all: &[Inequality], ranges: &[Range], budget: &Budget) -> Result<bool, Stop> {
    let size = all.iter().map(|inequality| inequality.left.len() + inequality.right.len()).sum();
    budget.spend(size)?;
    let mut rows = Vec::new();
    for Inequality { left, right } in all {
        let mut row = Row::default();
        if right.iter().all(|term| row.add_monomial(term, IBig::ONE, ranges).is_some()) {
            // Leaving out a term on the left only weakens the row.
            left.iter().for_each(|term| _ = row.add_monomial(term, IBig::NEG_ONE, ranges));
            rows.push(row);
        }
    }
    let mut columns: Vec<Column> =
        rows.iter().flat_map(|row| row.coefficients.keys()).cloned().collect();
    columns.sort();
    columns.dedup();
    for column in columns {
        let width = |variable: &usize| {
            let range = &ranges[*variable];
            Some(range.high.finite()? - range.low.finite()?)
        };
        if let Some(most) = column.iter().map(width).product::<Option<UBig>>() {
            let coefficients = [(column.clone(), IBig::NEG_ONE)].into();
            rows.push(Row { coefficients, constant: most.into() });
        }
        rows.push(Row { coefficients: [(column, IBig::ONE)].into(), constant: IBig::ZERO });
    }
    budget.attempt(MAX_STEPS, |budget| is_contradictory(rows, budget).unwrap_or(false))
}

fn is_contradictory(mut rows: Vec<Row>, budget: &Budget) -> Result<bool, Stop> {
    loop {
        budget.spend(rows.iter().map(|row| 1 + row.coefficients.len()).sum())?;
        let Some(tightest) = tighten(rows) else { return Ok(true) };
        let mut equation = None;
        for (coefficients, constant) in &tightest {
            let opposite: Coefficients =
                coefficients.iter().map(|(k, c)| (k.clone(), -c)).collect();
            match tightest.get(&opposite).map(|other| other + constant) {
                Some(slack) if slack < IBig::ZERO => return Ok(true),
                Some(slack) if slack.is_zero() => {
                    let row =
                        Row { coefficients: coefficients.clone(), constant: constant.clone() };
                    equation = equation
                        .into_iter()
                        .chain([row])
                        .min_by_key(|row| pivot(row).1.unsigned_abs());
                }
                _ => {}
            }
        }
        rows = tightest
            .into_iter()
            .map(|(coefficients, constant)| Row { coefficients, constant })
            .collect();
        rows = match equation {
            Some(equation) => reduce_by(&equation, rows),
            None if rows.is_empty() => return Ok(false),
            None => project(rows, budget)?,
        };
    }
}

/// Divides each row by the greatest common divisor of its coefficients, rounding the constant down.
/// Of rows with the same coefficients, keeps the strongest. `None` if a row is false by itself.
fn tighten(rows: Vec<Row>) -> Option<BTreeMap<Coefficients, IBig>> {
    let mut tightest: BTreeMap<Coefficients, IBig> = BTreeMap::new();
    for Row { mut coefficients, constant } in rows {
        let magnitudes = coefficients.values().map(UnsignedAbs::unsigned_abs);
        let Some(factor) = magnitudes.reduce(|a, b| a.gcd(b)).map(IBig::from) else {
            if constant < IBig::ZERO {
                return None;
            }
            continue;
        };
        coefficients.values_mut().for_each(|coefficient| *coefficient /= &factor);
        let constant = constant.div_euclid(factor);
        let kept = tightest.entry(coefficients).or_insert_with(|| constant.clone());
        *kept = constant.min(kept.clone());
    }
    Some(tightest)
}

/// The column whose coefficient is smallest in magnitude.
fn pivot(row: &Row) -> (&Column, &IBig) {
    let smallest =
        row.coefficients.iter().min_by_key(|(_, coefficient)| coefficient.unsigned_abs());
    smallest.expect("tightening drops the rows without columns")
}

/// One step of Euclid's algorithm on an equation. If the pivot's coefficient is 1 or -1, its column
/// is eliminated. Otherwise a change of variables shrinks the equation's other coefficients.
fn reduce_by(equation: &Row, mut rows: Vec<Row>) -> Vec<Row> {
    let (column, divisor) = pivot(equation);
    let mut shift = Row::default();
    if divisor.unsigned_abs().is_one() {
        shift.add_row(equation, &-divisor);
    } else {
        for (other, coefficient) in
            equation.coefficients.iter().filter(|(other, _)| *other != column)
        {
            shift.add(other.clone(), -coefficient.div_euclid(divisor));
        }
    }
    for row in &mut rows {
        if let Some(factor) = row.coefficients.get(column).cloned() {
            row.add_row(&shift, &factor);
        }
    }
    rows
}

/// One Fourier–Motzkin step, which eliminates the column that makes the fewest new rows.
fn project(rows: Vec<Row>, budget: &Budget) -> Result<Vec<Row>, Stop> {
    let mut counts: BTreeMap<&Column, [usize; 2]> = BTreeMap::new();
    for (column, coefficient) in rows.iter().flat_map(|row| &row.coefficients) {
        counts.entry(column).or_default()[usize::from(*coefficient < IBig::ZERO)] += 1;
    }
    let cheapest = counts.into_iter().min_by_key(|(_, [lower, upper])| lower * upper);
    let Some(column) = cheapest.map(|(column, _)| column.clone()) else { return Ok(rows) };
    let (bounds, mut rows): (Vec<Row>, Vec<Row>) =
        rows.into_iter().partition(|row| row.coefficients.contains_key(&column));
    let (lower, upper): (Vec<Row>, Vec<Row>) =
        bounds.into_iter().partition(|row| row.coefficients[&column] > IBig::ZERO);
    for (lower, upper) in lower.iter().flat_map(|a| upper.iter().map(move |b| (a, b))) {
        budget.spend(lower.coefficients.len() + upper.coefficients.len())?;
        let mut combined = Row::default();
        combined.add_row(lower, &-&upper.coefficients[&column]);
        combined.add_row(upper, &lower.coefficients[&column]);
        rows.push(combined);
    }
    Ok(rows)
}
