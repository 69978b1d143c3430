//! Decides which arrows keep their box in the idiomatic translation.
//!
//! Each definition gives its [`Demands`]: arrows that must keep their box, and implications "if
//! this arrow does, so must that one". A caller can force a box on a function that it imports, so
//! `all_kept` closes the demands of all sources at once. `kept_in` is a firewall over that: a
//! definition is translated again only if the answer changes for a name that it uses.

use graded_hir::core::Core;
use graded_hir::{Error, Family, GlobalName};
use graded_translate::Route;
use graded_translate::idiomatic::{self, ArrowPlace, DeclaredArrow, Demands, NO_KEPT_BOXES};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Definition, definition_of, items, solve};
use crate::db::{Db, SourceFile, Workspace};
use crate::modules::crossing::crossing;
use crate::modules::graph::{header, is_linked_into, pending};
use crate::modules::library;

/// The sources of a family, and the modules that they reach, of either family. Each comes
/// after those that it imports.
#[salsa::tracked]
pub(crate) fn sources(db: &dyn Db, workspace: Workspace, family: Family) -> Vec<SourceFile> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let own = workspace.files(db).iter().filter(|(path, _)| !library::is_path(path));
    let is_of_family =
        |file: &&SourceFile| header(db, **file).language.is_some_and(|own| own.family() == family);
    for file in own.map(|(_, file)| file).filter(is_of_family) {
        let new = pending(db, *file, |own| seen.contains(&own) || is_linked_into(db, own, *file));
        seen.extend(new.iter().copied());
        found.extend(new);
    }

    found
}

/// For a graded-base definition, its core with grade 1 chosen for as many matches and applications
/// as possible, which leaves fewer boxes in the idiomatic translation. `None` means that the usual
/// core is used.
pub(super) fn plain_core(
    db: &dyn Db,
    definition: Definition<'_>,
) -> Option<Result<Core, Vec<Error>>> {
    let is_graded = definition.setting(db).as_ref()?.language.family() == Family::Graded;
    let solution =
        solve(db, definition).as_ref().filter(|own| is_graded && own.failures.is_empty())?;
    Some(graded_hir::conclude_plainly(&*definition.inference(db)?, solution))
}

/// What a definition demands when it is translated as a part of a program of this family.
#[salsa::tracked]
pub(crate) fn demands<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
    family: Family,
) -> Demands {
    let Some(usual) = definition.core(db) else { return Demands::default() };
    let plain = plain_core(db, definition).and_then(Result::ok);
    let core = plain.as_ref().unwrap_or(&usual);
    match crossing(db, definition.file(db), family) {
        None => idiomatic::demands(core),
        Some(route) => {
            route.core(core, NO_KEPT_BOXES).map(|own| idiomatic::demands(&own)).unwrap_or_default()
        }
    }
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
struct Kept(FxHashMap<GlobalName, Vec<ArrowPlace>>);

#[salsa::tracked]
fn all_kept(db: &dyn Db, workspace: Workspace, family: Family) -> Kept {
    let mut pending: Vec<&DeclaredArrow> = Vec::new();
    let mut consequences = FxHashMap::<&DeclaredArrow, Vec<&DeclaredArrow>>::default();
    for definition in
        sources(db, workspace, family).iter().flat_map(|own| &items(db, *own).definitions)
    {
        let Demands { always, implications } = demands(db, *definition, family);
        pending.extend(always);
        for (cause, consequence) in implications {
            consequences.entry(cause).or_default().push(consequence);
        }
    }
    let mut kept = FxHashMap::<_, Vec<ArrowPlace>>::default();
    while let Some(arrow) = pending.pop() {
        pending.extend(consequences.remove(arrow).into_iter().flatten());
        kept.entry(arrow.0.clone()).or_default().push(arrow.1);
    }
    for places in kept.values_mut() {
        places.sort_unstable();
        places.dedup();
    }
    Kept(kept)
}

#[salsa::tracked]
fn kept_in<'db>(db: &'db dyn Db, definition: Definition<'db>, family: Family) -> Vec<ArrowPlace> {
    let Kept(all) = all_kept(db, definition.file(db).workspace(db), family);
    all.get(&definition.global_name(db)).cloned().unwrap_or_default()
}

/// The arrows that keep their box along a route, for each name.
pub(crate) fn kept_boxes(db: &dyn Db, route: &Route) -> impl Fn(&GlobalName) -> Vec<ArrowPlace> {
    let family = route.idiomatic_source();
    move |name| {
        definition_of(db, name)
            .zip(family)
            .map_or(Vec::new(), |(own, family)| kept_in(db, own, family).clone())
    }
}
