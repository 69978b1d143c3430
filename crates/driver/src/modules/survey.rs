//! Facts about a file together with all the modules that it reaches.
//!
//! Walking those modules for each file would be quadratic on a chain of imports, and a recursive
//! query could cycle or overflow the stack. So a [`Survey`] is built bottom-up from those of the
//! direct imports, in a table outside salsa's tracking that lasts for one revision.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use graded_grades::Base;
use rustc_hash::{FxHashMap, FxHashSet};

use super::crossing::fit;
use super::graph::{direct_imports, header, pending, reach};
use crate::db::{Db, SourceFile, Workspace, locked};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Foundation {
    /// Whether an import is missing, in an incompatible language or on a cycle, even transitively.
    pub(crate) has_gap: bool,
    /// Whether it reaches a module of the other family. See [`super::crossing`].
    pub(crate) crosses: bool,
    /// The semirings that the reached modules declare. Of two with one name, the first counts. If
    /// there is a gap, a [`Survey`] has none, and [`foundation`] collects them from the headers.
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
    for own in pending(db, file, |own| known(own).is_some()) {
        let survey = Survey { foundation: combine(db, own, known), ..Survey::default() };
        locked(surveys).entry(own).or_insert_with(|| survey.into());
    }
    known(file).expect("it was pending if it was not known")
}

/// Merges the surveys of the direct imports. One that is not `known` yet is on a cycle.
fn combine(
    db: &dyn Db,
    file: SourceFile,
    known: impl Fn(SourceFile) -> Option<Arc<Survey>>,
) -> Foundation {
    let (mut semirings, mut crosses) = (Vec::new(), false);
    for module in
        direct_imports(db, file).iter().filter(|own| own.is_some() || !file.source(db).is_linked())
    {
        let usable = module.and_then(|module| {
            let below = known(module).filter(|own| !own.foundation.has_gap)?;
            let (own, other) = header(db, file).language.zip(header(db, module).language)?;
            crosses |= fit(own, other, below.foundation.crosses).ok()?;
            Some((module, below))
        });
        let Some((module, below)) = usable else {
            return Foundation { has_gap: true, ..Foundation::default() };
        };
        semirings.extend(
            below.foundation.semirings.iter().chain(&header(db, module).semirings).cloned(),
        );
    }
    let mut names = FxHashSet::default();
    semirings.retain(|own| names.insert(own.name().to_owned()));
    Foundation { has_gap: false, crosses, semirings }
}

/// A firewall over [`survey`], which is rebuilt in every revision.
#[salsa::tracked]
pub(crate) fn foundation(db: &dyn Db, file: SourceFile) -> Foundation {
    let mut foundation = survey(db, file).foundation.clone();
    if foundation.has_gap {
        let headers = reach(db, file).modules.iter().map(|(_, module)| header(db, *module));
        foundation.semirings = headers.flat_map(|own| &own.semirings).cloned().collect();
    }
    foundation
}
