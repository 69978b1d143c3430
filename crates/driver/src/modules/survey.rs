//! Facts about a file together with all the modules that it reaches.
//!
//! Walking those modules for each file would be quadratic on a chain of imports, and a recursive
//! query could cycle or overflow the stack. So a [`Survey`] is built bottom-up from those of the
//! direct imports, in a table outside salsa's tracking that lasts for one revision.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use graded_grades::Base;
use graded_syntax::dependency_order;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::crossing::fit;
use super::graph::{direct_imports, header, pending, reach};
use crate::db::{Db, SourceFile, Workspace, locked};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Foundation {
    /// Whether an import is missing, in an incompatible language or on a cycle, even transitively.
    pub(crate) has_gap: bool,
    /// Whether it reaches itself.
    pub(crate) is_on_a_cycle: bool,
    /// Whether it reaches a module of the other family. See [`super::crossing`].
    pub(crate) crosses: bool,
    /// The semirings that the reached modules declare. Of two with one name, the first counts.
    pub(crate) semirings: Vec<Base>,
}

/// The flags mark how far each bottom-up walk has come in this revision.
#[derive(Debug, Default)]
pub(crate) struct Survey {
    foundation: Foundation,
    /// Whether `edition::version` is done with this file.
    pub(crate) has_edition: AtomicBool,
    /// Whether `Database::infer_signatures` is done with this file.
    pub(crate) is_prepared: AtomicBool,
    /// Whether `Database::survey_callers` is done with this file.
    pub(crate) has_demands: AtomicBool,
}

#[salsa::tracked(no_eq)]
fn surveys(db: &dyn Db, _workspace: Workspace) -> Mutex<FxHashMap<SourceFile, Arc<Survey>>> {
    db.report_untracked_read();
    Mutex::default()
}

pub(crate) fn survey(db: &dyn Db, file: SourceFile) -> Arc<Survey> {
    let surveys = surveys(db, file.workspace(db));
    let known = |file: SourceFile| locked(surveys).get(&file).cloned();
    let order = pending(db, file, |own| known(own).is_some());
    let places = FxHashMap::<SourceFile, usize>::from_iter(order.iter().copied().zip(0..));
    let needs = Vec::from_iter(order.iter().map(|own| {
        direct_imports(db, *own)
            .iter()
            .flatten()
            .filter_map(|own| places.get(own).copied())
            .collect::<Vec<_>>()
    }));
    for group in dependency_order(&needs) {
        let is_a_cycle = group.len() > 1 || needs[group[0]].contains(&group[0]);
        let members = Vec::from_iter(group.iter().map(|place| {
            let own = order[*place];
            let foundation = if is_a_cycle { on_a_cycle(db, own) } else { combine(db, own, known) };
            (own, Survey { foundation, ..Survey::default() })
        }));
        // All at once, as another thread that saw only a part of a cycle would not take the rest for one.
        let mut surveys = locked(surveys);
        members
            .into_iter()
            .for_each(|(own, survey)| _ = surveys.entry(own).or_insert_with(|| survey.into()));
    }
    known(file).expect("it was pending if it was not known")
}

fn on_a_cycle(db: &dyn Db, file: SourceFile) -> Foundation {
    let headers = reach(db, file).modules.iter().map(|(_, module)| header(db, *module));
    let semirings = headers.flat_map(|own| &own.semirings).cloned().collect();
    Foundation { has_gap: true, is_on_a_cycle: true, crosses: false, semirings }
}

/// Merges the surveys of the direct imports, which must be `known`.
fn combine(
    db: &dyn Db,
    file: SourceFile,
    known: impl Fn(SourceFile) -> Option<Arc<Survey>>,
) -> Foundation {
    let mut all = Foundation::default();
    for module in direct_imports(db, file) {
        let Some((module, survey)) = module.and_then(|own| Some((own, known(own)?))) else {
            all.has_gap |= !file.source(db).is_linked();
            continue;
        };
        let (below, languages) =
            (&survey.foundation, header(db, file).language.zip(header(db, module).language));
        match languages.and_then(|(own, other)| fit(own, other, below.crosses).ok()) {
            Some(crosses) if !below.has_gap => all.crosses |= crosses,
            _ => all.has_gap = true,
        }
        all.semirings.extend(below.semirings.iter().chain(&header(db, module).semirings).cloned());
    }
    let mut names = FxHashSet::default();
    all.semirings.retain(|own| names.insert(own.name().to_owned()));
    Foundation { crosses: all.crosses && !all.has_gap, ..all }
}

/// A firewall over [`survey`], which is rebuilt in every revision.
#[salsa::tracked]
pub(crate) fn foundation(db: &dyn Db, file: SourceFile) -> Foundation {
    survey(db, file).foundation.clone()
}

/// A chain of imports from a file back to itself. Only a file that has one pays for the walk.
pub(crate) fn cycle(db: &dyn Db, file: SourceFile) -> Option<&[SmolStr]> {
    foundation(db, file).is_on_a_cycle.then(|| reach(db, file).cycle.as_deref())?
}
