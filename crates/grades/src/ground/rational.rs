//! Satisfiability over the non-negative rationals with infinity, for `Sensitivity`.
//!
//! The search first classifies each atom as zero, infinite, or positive and finite. The claims then
//! become polynomial inequalities in the positive atoms, which are solved exactly if they are
//! linear. Otherwise each product, such as `x * y`, is treated as an independent number. That
//! relaxation can refute the claims; if it does not, values are guessed for atoms until no product
//! is left.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::{Found, Query};
use crate::budget::{Budget, Stop};
use crate::polynomial::{Claim, Polynomial};
use crate::{Element, Relation, descend};

/// What the current case assumes about an atom.
#[derive(Clone, PartialEq)]
enum Value {
    Positive,
    Exactly(RBig),
    Infinite,
}

/// A product of positive atoms. The empty product is the column of the constant term.
type Column = Vec<usize>;
type Sum = BTreeMap<Column, RBig>;

/// The inequality `0 <= sum`, or `0 < sum` if it is strict.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    sum: Sum,
    is_strict: bool,
}

pub(super) fn satisfy(query: Query<'_>) -> Found {
    let mut verdict = Ok(None);
    // A denied equation has two cases: `right < left`, and the flipped `left < right`.
    let is_two_sided = query.denied.is_some_and(|claim| claim.relation == Relation::Equal);
    for is_flipped in [false, true].into_iter().take(1 + usize::from(is_two_sided)) {
        let mut search = Search { query, is_flipped, values: Vec::new(), has_guessed: false };
        match search.classify()? {
            None if search.has_guessed => verdict = Err(Stop::OutOfSteps),
            None => {}
            found => return Ok(found),
        }
    }
    verdict
}

struct Search<'a> {
    query: Query<'a>,
    is_flipped: bool,
    /// The cases of the atoms classified so far, by index.
    values: Vec<Value>,
    /// Whether some case was abandoned after a few guesses, so that failure proves nothing.
    has_guessed: bool,
}

fn add(sum: &mut Sum, other: &Sum, factor: &RBig) {
    other
        .iter()
        .for_each(|(column, amount)| *sum.entry(column.clone()).or_default() += amount * factor);
    sum.retain(|_, amount| !amount.is_zero());
}

impl Search<'_> {
    /// The polynomial as a sum of columns in the current case, or `None` if it is infinite.
    fn side(&self, polynomial: &Polynomial) -> Option<Sum> {
        let mut sum = Sum::new();
        for term in polynomial.terms() {
            let values = || {
                term.word
                    .iter()
                    .map(|atom| self.query.atoms.index(atom))
                    .map(|at| (at, &self.values[at]))
            };
            if values().any(|(_, value)| *value == Value::Exactly(RBig::ZERO)) {
                continue;
            }
            let Element::Rational(coefficient) = &term.coefficient else { return None };
            let (mut column, mut amount) = (Column::new(), RBig::clone(coefficient));
            for (atom, value) in values() {
                match value {
                    Value::Positive => column.push(atom),
                    Value::Exactly(value) => amount *= value,
                    Value::Infinite => return None,
                }
            }
            *sum.entry(column).or_default() += amount;
        }
        Some(sum)
    }

    /// The rows for the claims that `is_wanted` selects, whose atoms must all be classified. `None`
    /// if an infinite side already gives one of those claims the wrong truth value.
    fn rows(&self, is_wanted: impl Fn(&Claim) -> bool) -> Option<Vec<Row>> {
        let mut rows = Vec::new();
        for (claim, holds) in self.query.wanted().filter(|(claim, _)| is_wanted(claim)) {
            let (left, right) = (self.side(&claim.left), self.side(&claim.right));
            let orders = match (holds, claim.relation) {
                (true, Relation::AtMost) => vec![(&left, &right)],
                (true, Relation::Equal) => vec![(&left, &right), (&right, &left)],
                (false, _) if self.is_flipped => vec![(&left, &right)],
                (false, _) => vec![(&right, &left)],
            };
            for order in orders {
                match order {
                    (Some(small), Some(large)) => {
                        let mut sum = large.clone();
                        add(&mut sum, small, &RBig::NEG_ONE);
                        rows.push(Row { sum, is_strict: !holds });
                    }
                    (None, large) if large.is_some() || !holds => return None,
                    _ => {}
                }
            }
        }
        Some(rows)
    }

    /// Tries each case for the next atom, checking the claims in which it is the last atom.
    fn classify(&mut self) -> Found {
        let (query, atom) = (self.query, self.values.len());
        if atom == query.atoms.0.len() {
            return self.solve();
        }
        query.algebra.budget.spend(query.claims.len() + 1)?;
        for value in [Value::Positive, Value::Exactly(RBig::ZERO), Value::Infinite] {
            if value == Value::Exactly(RBig::ZERO) && query.nonzero.contains(&atom) {
                continue;
            }
            self.values.push(value);
            let is_completed =
                |claim: &Claim| claim.atoms().map(|own| query.atoms.index(own)).max() == Some(atom);
            if let Some(rows) = self.rows(is_completed)
                && positive_solution(rows, query.algebra.budget)?.is_some()
                && let Some(found) = descend(|| self.classify())?
            {
                return Ok(Some(found));
            }
            self.values.pop();
        }
        Ok(None)
    }

    /// Finds values once every atom is classified. While a product remains, guesses one of its
    /// atoms.
    fn solve(&mut self) -> Found {
        let Some(rows) = self.rows(|_| true) else { return Ok(None) };
        let Some(found) = positive_solution(rows, self.query.algebra.budget)? else {
            return Ok(None);
        };
        let found_for = |atom: usize| found.get(&vec![atom]).cloned().unwrap_or(RBig::ONE);
        let Some((product, total)) = found.iter().find(|(column, _)| column.len() > 1) else {
            let element = |(atom, value): (usize, &Value)| match value {
                Value::Positive => Element::rational(found_for(atom)),
                Value::Exactly(value) => Element::rational(value.clone()),
                Value::Infinite => Element::Infinite,
            };
            return Ok(Some(self.values.iter().enumerate().map(element).collect()));
        };
        let atom = product[0];
        let rest = product[1..].iter().fold(RBig::ONE, |rest, other| rest * found_for(*other));
        let mut guesses = vec![found_for(atom), total / rest];
        guesses.extend(
            [2, 3, 4, 10, 100].into_iter().flat_map(|n| [RBig::from(n), RBig::ONE / RBig::from(n)]),
        );
        guesses.insert(2, RBig::ONE);
        for guess in guesses {
            self.values[atom] = Value::Exactly(guess);
            if let Some(found) = descend(|| self.solve())? {
                return Ok(Some(found));
            }
        }
        (self.values[atom], self.has_guessed) = (Value::Positive, true);
        Ok(None)
    }
}

/// Finds a positive value for each column such that all rows hold.
fn positive_solution(mut rows: Vec<Row>, budget: &Budget) -> Result<Option<Sum>, Stop> {
    let columns: Vec<Column> = rows.iter().flat_map(|row| row.sum.keys().cloned()).collect();
    rows.extend(
        columns
            .into_iter()
            .map(|column| Row { sum: Sum::from([(column, RBig::ONE)]), is_strict: true }),
    );
    eliminate(rows, budget)
}

/// Fourier–Motzkin elimination. Back-substitution then picks a value for each column, preferring 1.
fn eliminate(mut rows: Vec<Row>, budget: &Budget) -> Result<Option<Sum>, Stop> {
    budget.spend(1 + rows.iter().map(|row| 1 + row.sum.len()).sum::<usize>())?;
    rows.sort();
    rows.dedup();
    let mut signs: BTreeMap<&Column, [usize; 2]> = BTreeMap::new();
    for (column, amount) in
        rows.iter().flat_map(|row| &row.sum).filter(|(column, _)| !column.is_empty())
    {
        signs.entry(column).or_default()[usize::from(*amount < RBig::ZERO)] += 1;
    }
    let Some(column) = signs
        .iter()
        .min_by_key(|(_, [lower, upper])| lower * upper)
        .map(|(column, _)| Column::clone(column))
    else {
        let holds = |row: &Row| {
            row.sum.values().next().map_or(!row.is_strict, |constant| *constant > RBig::ZERO)
        };
        return Ok(rows.iter().all(holds).then(|| Sum::from([(Column::new(), RBig::ONE)])));
    };
    let (bounds, mut rest): (Vec<Row>, Vec<Row>) =
        rows.into_iter().partition(|row| row.sum.contains_key(&column));
    let (lower, upper): (Vec<Row>, Vec<Row>) =
        bounds.into_iter().partition(|row| row.sum[&column] > RBig::ZERO);
    budget.spend(lower.len() * upper.len())?;
    for (low, high) in lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high))) {
        let mut sum = high.sum.clone();
        add(&mut sum, &low.sum, &(-&high.sum[&column] / &low.sum[&column]));
        rest.push(Row { sum, is_strict: low.is_strict || high.is_strict });
    }
    let Some(mut values) = descend(|| eliminate(rest, budget))? else { return Ok(None) };
    let mut limit = |row: &Row| {
        let others = row.sum.iter().filter(|(other, _)| **other != column);
        let total = others.fold(RBig::ZERO, |total, (other, amount)| {
            total + amount * &*values.entry(other.clone()).or_insert(RBig::ONE)
        });
        (-total / &row.sum[&column], row.is_strict)
    };
    let low = lower.iter().map(&mut limit).max().unwrap_or((RBig::ZERO, true));
    let high =
        upper.iter().map(&mut limit).min_by_key(|(value, is_strict)| (value.clone(), !is_strict));
    let fits = |value: &RBig| {
        (*value > low.0 || (*value == low.0 && !low.1))
            && high
                .as_ref()
                .is_none_or(|(high, is_strict)| value < high || (value == high && !is_strict))
    };
    let top = high.as_ref().map_or(&low.0 + RBig::ONE, |(high, _)| high.clone());
    let middle = (&low.0 + &top) / RBig::from(2);
    values.insert(column, [RBig::ONE, low.0.clone(), top].into_iter().find(fits).unwrap_or(middle));
    Ok(Some(values))
}
