//! Finds the grades of signatures that allow more than their bodies need.
//!
//! [`counts`] proposes a *change* to a parameter's grade, and [`slots`] writes it. It is kept only if its
//! [`trials`] find no new error in the file, or in any source that imports it.

pub(crate) mod slots;
mod trials;

use std::sync::Arc;

use graded_hir::core::counts::{self, Count};
use graded_hir::core::{Core, Term};
use smol_str::SmolStr;

use self::trials::Change;
use super::check;
use crate::db::source::Source;
use crate::db::{Database, SourceFile};
use crate::queries::items;
use crate::{Diagnostic, Edit, Range};

/// How a source's definitions use their parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tightening {
    /// The source's errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// In source order, those of each definition that has a signature and no error. One whose grade has a
    /// variable is left out.
    pub parameters: Vec<ParameterUse>,
    /// Together they give each parameter its tighter grade, and keep the program well typed.
    pub edits: Vec<Edit>,
}

/// How one parameter is used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParameterUse {
    /// The definition's name.
    pub item: String,
    /// The first is number 1.
    pub number: usize,
    /// Its type in the signature.
    pub range: Range,
    /// The fewest uses in one call.
    pub least: u64,
    /// The most uses in one call, if there is a bound.
    pub most: Option<u64>,
    /// Those two in words, as in `exactly once` or `0..1 times`.
    pub usage: String,
    /// The grade that it can have instead, as in `%1` or `[0..1]`.
    pub tighter: Option<String>,
    /// Whether its use calls for a tighter grade, but the program would not check with that, or has an error that may hide why.
    pub is_held_back: bool,
    /// What holds it back.
    pub obstacle: Option<Obstacle>,
}

/// What keeps a parameter from the grade that its use calls for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obstacle {
    /// The path of the source that it is in.
    pub file: String,
    /// The definition that would get an error. `None` if the error is outside any.
    pub item: Option<String>,
    /// Whether it has an error even now, which could hide a new one.
    pub is_broken: bool,
}

fn callees(source: &Source, core: &Core) -> Arc<[SmolStr]> {
    let used = core.terms.values().filter_map(|term| match term {
        Term::Global(used, _) => Some(source.external(used.name.text.to_string()).into()),
        _ => None,
    });
    used.collect()
}

/// The parameters, and the changes that their counts call for. Those to definitions that call each other form a
/// group, and callees come first.
fn proposals(
    db: &Database,
    file: SourceFile,
    only: Option<&str>,
) -> (Vec<ParameterUse>, Vec<Vec<Change>>) {
    let source = file.source(db);
    let held = Vec::from_iter(
        items(db, file).definitions.iter().filter_map(|own| Some((*own, own.core(db)?))),
    );
    let cores = Vec::from_iter(held.iter().map(|(_, own)| &**own));
    let order = counts::call_order(&cores);
    let counted = counts::parameters(&cores, &order);
    let (mut parameters, mut groups) = (Vec::new(), Vec::new());
    for group in order {
        let signed = Vec::from_iter(
            group.into_iter().filter_map(|own| Some((own, slots::written(db, held[own].0)?))),
        );
        if only.is_some_and(|name| signed.iter().all(|(_, own)| own.0 != name)) {
            continue;
        }
        let mut changes = Vec::new();
        for (place, (item, slots, hidden)) in signed {
            let (ring, callees) = (cores[place].signature.ring(), callees(source, cores[place]));
            for (number, (slot, found)) in
                (1..).zip(slots.iter().zip(counted[place].iter().skip(hidden)))
            {
                let Some(allowed) = found.allowed else { continue };
                // If the body does not say, a trial can still show that one use is enough.
                let count = found.used.unwrap_or(Count::ONCE).rounded_to(ring);
                let change = (count != allowed && count.is_within(allowed))
                    .then(|| slot.regraded(source, ring, count))
                    .flatten();
                let used = found.used.unwrap_or(allowed);
                let is_held_back = change.is_some() && found.used.is_some();
                changes.extend(change.map(|(edit, shown)| Change {
                    parameter: parameters.len(),
                    item: item.clone(),
                    callees: callees.clone(),
                    edit,
                    shown,
                    count: found.used.unwrap_or(count),
                }));
                parameters.push(ParameterUse {
                    item: item.to_string(),
                    number,
                    range: source.range(slot.ty),
                    least: used.least(),
                    most: used.most(),
                    usage: used.to_string(),
                    tighter: None,
                    is_held_back,
                    obstacle: None,
                });
            }
        }
        groups.extend(Some(changes).filter(|own| !own.is_empty()));
    }
    (parameters, groups)
}

/// With `only`, just the parameters of that definition are reported, and only they and those of the definitions
/// that it is mutually recursive with are changed.
pub(crate) fn tighten(db: &Database, file: SourceFile, only: Option<&str>) -> Tightening {
    let diagnostics = check::check(db, file);
    let (mut parameters, groups) = proposals(db, file, only);
    let proposed = groups.concat();
    let trials::Outcome { edits, mut obstacles } = trials::run(db, file, groups);
    for change in proposed {
        let own = &mut parameters[change.parameter];
        if edits.binary_search(&change.edit).is_ok() {
            (own.is_held_back, own.tighter) = (false, Some(change.shown));
            let count = change.count;
            (own.least, own.most, own.usage) = (count.least(), count.most(), count.to_string());
        } else if own.is_held_back {
            own.obstacle = obstacles.remove(&change.parameter);
        }
    }
    parameters.retain(|own| only.is_none_or(|name| own.item == name));
    parameters.sort_by_key(|own| own.range);
    Tightening { diagnostics, parameters, edits }
}
