//! Finds the values that a match misses, and the clauses that it never reaches. The method is that
//! of Maranget, *Warnings for pattern matching* (2007).

use std::cell::OnceCell;
use std::sync::Arc;

use graded_grades::{ScopeId, Solution, solve};
use graded_syntax::ast::Side;
use graded_syntax::{Code, descend};
use rustc_hash::FxHashMap;

use super::possible::Known;
use super::{Checker, Inference};
use crate::body::Clauses;
use crate::print::erase;
use crate::types::data::{Constructor, Head, Patterns};
use crate::types::primitive::Constant;
use crate::types::ty::Contents;
use crate::{Anchor, Error, Features, Refinement, Type};

/// The rows that may be visited for one match. Deciding coverage is NP-hard.
const BUDGET: usize = 50_000_000;
/// The cost of putting one row into [`Groups`], counted in visits.
const GROUPING: usize = 2;

/// The most missing cases of one match that are found to be impossible.
const MAX_IMPOSSIBLE: usize = 2_000;

/// A match on indexed types whose patterns miss some cases. The indices may rule those out.
pub(super) struct Uncovered {
    at: Anchor,
    rows: Vec<Arc<Patterns>>,
    types: Vec<Type>,
    scope: ScopeId,
    refinement: Refinement,
}

impl Checker<'_> {
    /// Reports missing and unreachable cases. With the `types` of its scrutinees, missing ones wait until
    /// those are known.
    pub(super) fn check_coverage(&mut self, source: &Clauses, types: Option<Vec<Type>>) {
        let (columns, at) = (source.scrutinees.len(), Anchor::Pattern(source.place));
        let patterns: Vec<_> = source.clauses.iter().map(|clause| &*clause.patterns).collect();
        let Coverage { missing, unreachable } = match cover(&patterns, columns) {
            Ok(coverage) => coverage,
            Err(Stop::IllTyped) => return,
            Err(Stop::OutOfSteps) => return self.out.notices.push(too_intricate(at)),
        };
        self.out.notices.extend(unreachable.into_iter().map(|index| {
            let (at, label) =
                (Anchor::Pattern(source.clauses[index].place), "earlier cases match all of this");
            Error::new(Code::UnreachableCase, "this case is never reached", at, label)
        }));
        match (missing, types) {
            (Some(_), Some(types)) => {
                let rows = source.clauses.iter().map(|own| own.patterns.clone()).collect();
                self.uncovered.push(Uncovered {
                    at,
                    rows,
                    types,
                    scope: self.out.scope,
                    refinement: self.refinement.clone(),
                });
            }
            (Some(missing), None) => self.out.report_missing(at, &missing, columns),
            (None, _) => {}
        }
    }
}

fn too_intricate(at: Anchor) -> Error {
    Error::new(Code::TooLarge, "this match is too intricate to check for missing cases", at, "")
        .help("split it into several matches")
}

impl Inference {
    fn report_missing(&mut self, at: Anchor, missing: &Patterns, columns: usize) {
        let code = if self.draft.language.has(Features::PARTIAL) {
            Code::PartialMatch
        } else {
            Code::MissingCase
        };
        let message = format!(
            "there is no case for `{}`",
            erase::show_patterns(&self.draft.signature, missing, columns)
        );
        self.notices.push(Error::new(code, message, at, "this match is incomplete"));
    }

    /// Takes each missing case that is impossible for one more clause, until none is missing or one is possible.
    pub(super) fn check_indexed_coverage(&mut self, matches: Vec<Uncovered>) {
        let solution = OnceCell::new();
        for Uncovered { at, mut rows, types, scope, refinement } in matches {
            let hypotheses = self.problem.hypotheses_in(scope);
            let types = Vec::from_iter(types.iter().map(|own| self.metas.zonked(own)));
            let is_open = types.iter().any(|own| own.contains(Contents::UNKNOWN_GRADE))
                || hypotheses.iter().any(|(a, b)| a.has_unknown() || b.has_unknown());
            let values = match is_open.then(|| solution.get_or_init(|| solve(&self.problem))) {
                Some(Solution { failures, .. }) if !failures.is_empty() => continue,
                solved => solved.map_or(&[][..], |own| &own.values),
            };
            let mut resolver = self.metas.resolver(values, false);
            let types = Vec::from_iter(types.iter().map(|own| resolver.resolve(own)));
            let known = Known {
                assumptions: self.problem.assumptions_in(scope, |own| own.resolve(values)),
                refinement,
                draft: &self.draft,
            };
            let (mut search, limit) = (Search { steps: BUDGET }, rows.len() + MAX_IMPOSSIBLE);
            let found = loop {
                let matrix = Vec::from_iter(rows.iter().map(|rest| Row { wildcards: 0, rest }));
                match search.useful(&matrix, Row { wildcards: types.len(), rest: &[] }) {
                    Ok(Some(mut missing)) if rows.len() < limit => {
                        missing.reverse();
                        if known.clone().admits(&missing, &types) {
                            break Ok(Some(missing));
                        }
                        rows.push(missing.into());
                    }
                    Ok(None) => break Ok(None),
                    _ => break Err(too_intricate(at)),
                }
            };
            match found {
                Ok(missing) => {
                    missing.iter().for_each(|own| self.report_missing(at, own, types.len()))
                }
                Err(error) => self.notices.push(error),
            }
        }
    }
}

struct Coverage {
    /// Patterns for some values that no clause matches.
    missing: Option<Vec<Option<Head>>>,
    unreachable: Vec<usize>,
}

enum Stop {
    OutOfSteps,
    /// A column mixes types, which typing has reported.
    IllTyped,
}

fn cover(clauses: &[&Patterns], columns: usize) -> Result<Coverage, Stop> {
    let rows: Vec<Row<'_>> = clauses.iter().map(|rest| Row { wildcards: 0, rest }).collect();
    let (mut search, mut unreachable) = (Search { steps: BUDGET }, Vec::new());
    let mut earlier = Groups::default();
    for (index, row) in rows.iter().enumerate() {
        // Only earlier clauses that can overlap this one matter. Two cannot if their first
        // refutable heads differ, as in `(Nil, _)` and `(Cons _ _, _)`.
        let choice = row.rest.iter().find(|own| own.as_ref().is_none_or(Head::is_a_choice));
        let choice = choice.and_then(Option::as_ref);
        let rivals = choice.map_or_else(|| rows[..index].to_vec(), |head| earlier.agreeing(head));
        if index > 0 && search.useful(&rivals, *row)?.is_none() {
            unreachable.push(index);
        }
        earlier.add(choice, *row);
    }
    let mut missing = search.useful(&rows, Row { wildcards: columns, rest: &[] })?;
    missing.iter_mut().for_each(|witness| witness.reverse());
    Ok(Coverage { missing, unreachable })
}

/// A row of the pattern matrix: this many wildcards, then the rest of a clause's patterns.
#[derive(Clone, Copy)]
struct Row<'a> {
    wildcards: usize,
    rest: &'a Patterns,
}

impl<'a> Row<'a> {
    /// Splits off the first head, which is `None` for a wildcard. Fails if the row is empty.
    fn first(self) -> Option<(Option<&'a Head>, Row<'a>)> {
        match self.wildcards.checked_sub(1) {
            Some(wildcards) => Some((None, Row { wildcards, ..self })),
            None => self
                .rest
                .split_first()
                .map(|(head, rest)| (head.as_ref(), Row { wildcards: 0, rest })),
        }
    }

    /// Maranget's specialisation: the row with its first pattern replaced by the subpatterns for
    /// `head`, or `None` if it tests for another head. With no `head`, only a wildcard passes,
    /// which gives the default matrix.
    fn under(self, head: Option<&Head>) -> Option<Row<'a>> {
        match self.first()? {
            (None, rest) => {
                Some(Row { wildcards: rest.wildcards + head.map_or(0, Head::arity), ..rest })
            }
            (Some(own), rest) => head.is_some_and(|head| own.is(head)).then_some(rest),
        }
    }
}

/// Rows grouped by one of their heads, so that a match with thousands of cases takes linear time.
#[derive(Default)]
struct Groups<'a> {
    named: FxHashMap<Key, Vec<Row<'a>>>,
    wildcards: Vec<Row<'a>>,
}

/// Tells apart the heads of one type.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Place(usize),
    Constant(Constant),
}

impl From<&Head> for Key {
    fn from(head: &Head) -> Key {
        match head {
            Head::Boxed | Head::Unit | Head::Pair | Head::Packed => Key::Place(0),
            Head::Inject(side) => Key::Place(side.pick(0, 1)),
            Head::Data(constructor) => Key::Place(constructor.index),
            Head::Constant(constant) => Key::Constant(constant.clone()),
        }
    }
}

impl<'a> Groups<'a> {
    fn add(&mut self, head: Option<&Head>, row: Row<'a>) {
        match head {
            Some(head) => self.named.entry(head.into()).or_default().push(row),
            None => self.wildcards.push(row),
        }
    }

    fn agreeing(&self, head: &Head) -> Vec<Row<'a>> {
        self.named.get(&head.into()).into_iter().flatten().chain(&self.wildcards).copied().collect()
    }
}

fn is_same_type(left: &Head, right: &Head) -> bool {
    match (left, right) {
        (Head::Data(a), Head::Data(b)) => a.data.name == b.data.name,
        _ => std::mem::discriminant(left) == std::mem::discriminant(right),
    }
}

/// All the heads of `head`'s type. For a literal, an endless supply of distinct ones.
fn siblings(head: &Head) -> Box<dyn Iterator<Item = Head> + '_> {
    let constants =
        |make: fn(u32) -> Option<Constant>| Box::new((0..).filter_map(make).map(Head::Constant));
    match head {
        Head::Boxed | Head::Unit | Head::Pair | Head::Packed => {
            Box::new([head.clone()].into_iter())
        }
        Head::Inject(_) => Box::new([Side::Left, Side::Right].map(Head::Inject).into_iter()),
        Head::Data(Constructor { data, .. }) => Box::new(
            (0..data.variants.len())
                .map(|index| Head::Data(Constructor { data: data.clone(), index })),
        ),
        Head::Constant(Constant::Int(_)) => constants(|n| Some(Constant::Int(n.into()))),
        Head::Constant(Constant::Float(_)) => constants(|n| Some(Constant::Float(n.into()))),
        Head::Constant(Constant::Char(_)) => {
            constants(|n| char::from_u32(n + u32::from('a')).map(Constant::Char))
        }
        Head::Constant(Constant::String(_)) => {
            constants(|n| Some(Constant::String("a".repeat(n as usize).into())))
        }
    }
}

struct Search {
    steps: usize,
}

impl Search {
    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps = self.steps.checked_sub(steps + 1).ok_or(Stop::OutOfSteps)?;
        Ok(())
    }

    /// A witness that `wanted` is useful: patterns for values that it matches and no row does. They
    /// are in reverse prefix order, so that each caller can push its own head.
    fn useful(
        &mut self,
        rows: &[Row<'_>],
        wanted: Row<'_>,
    ) -> Result<Option<Vec<Option<Head>>>, Stop> {
        let Some((head, _)) = wanted.first() else { return Ok(rows.is_empty().then(Vec::new)) };
        self.spend(rows.len())?;
        let named = || rows.iter().filter_map(|row| row.first()?.0);
        let example = head.or_else(|| named().next());
        if example.is_some_and(|example| !named().all(|other| is_same_type(example, other))) {
            return Err(Stop::IllTyped);
        }
        let (Some(example), None) = (example, head) else { return self.under(rows, wanted, head) };
        self.spend(GROUPING * rows.len())?;
        let mut groups = Groups::default();
        rows.iter().for_each(|row| groups.add(row.first().and_then(|(head, _)| head), *row));
        for sibling in siblings(example) {
            if !groups.named.contains_key(&Key::from(&sibling)) {
                let mut found = self.under(rows, wanted, None)?;
                if let Some(witness) = &mut found {
                    witness.pop();
                    witness
                        .extend(std::iter::repeat_n(None, sibling.arity()).chain([Some(sibling)]));
                }
                return Ok(found);
            }
        }
        siblings(example)
            .find_map(|sibling| {
                self.under(&groups.agreeing(&sibling), wanted, Some(&sibling)).transpose()
            })
            .transpose()
    }

    fn under(
        &mut self,
        rows: &[Row<'_>],
        wanted: Row<'_>,
        head: Option<&Head>,
    ) -> Result<Option<Vec<Option<Head>>>, Stop> {
        let Some(wanted) = wanted.under(head) else { return Ok(None) };
        let rows: Vec<Row<'_>> = rows.iter().filter_map(|row| row.under(head)).collect();
        let mut found = descend(|| self.useful(&rows, wanted))?;
        found.iter_mut().for_each(|witness| witness.push(head.cloned()));
        Ok(found)
    }
}
