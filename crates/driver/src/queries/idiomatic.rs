//! Decides which arrows keep their box in the idiomatic translation.
//!
//! Each definition gives its [`Demands`]: arrows that must keep their box, and implications "if
//! this arrow does, so must that one". A caller can force a box on a function that it imports, so
//! `all_kept` closes the demands of all sources at once. `kept_in` is a firewall over that: a
//! definition is translated again only if the answer changes for a name that it uses.

use graded_hir::core::Core;
use graded_hir::{Error, Family};
use graded_translate::idiomatic::{self, ArrowPlace, DeclaredArrow, Demands};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::{Definition, definition_named, items, solve};
use crate::db::{Db, SourceFile, Workspace};
use crate::modules::graph::{header, pending};
use crate::modules::library;

/// The sources of a family, and the modules of the standard library that they reach. Each comes
/// after those that it imports.
#[salsa::tracked]
pub(crate) fn sources(db: &dyn Db, workspace: Workspace, family: Family) -> Vec<SourceFile> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let own = workspace.files(db).iter().filter(|(path, _)| !library::is_path(path));
    for (_, file) in own {
        let new = pending(db, *file, |own| seen.contains(&own));
        seen.extend(new.iter().copied());
        found.extend(new);
    }
    found.retain(|file| header(db, *file).language.is_some_and(|own| own.family() == family));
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

#[salsa::tracked]
pub(crate) fn demands<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Demands {
    let Some(core) = definition.core(db) else { return Demands::default() };
    idiomatic::demands(plain_core(db, definition).and_then(Result::ok).as_ref().unwrap_or(&core))
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
struct Kept(FxHashMap<(SourceFile, SmolStr), Vec<ArrowPlace>>);

#[salsa::tracked]
fn all_kept(db: &dyn Db, workspace: Workspace, family: Family) -> Kept {
    type Arrow = ((SourceFile, SmolStr), ArrowPlace);
    let (mut pending, mut consequences) = (Vec::new(), FxHashMap::<Arrow, Vec<Arrow>>::default());
    for file in sources(db, workspace, family) {
        let resolve = |(name, place): &DeclaredArrow| {
            Some(((definition_named(db, *file, name)?.file(db), name.clone()), *place))
        };
        for definition in &items(db, *file).definitions {
            let Demands { always, implications } = demands(db, *definition);
            pending.extend(always.iter().filter_map(resolve));
            for (cause, consequence) in
                implications.iter().filter_map(|(a, b)| resolve(a).zip(resolve(b)))
            {
                consequences.entry(cause).or_default().push(consequence);
            }
        }
    }
    let mut kept = FxHashMap::<_, Vec<ArrowPlace>>::default();
    while let Some(arrow) = pending.pop() {
        pending.extend(consequences.remove(&arrow).into_iter().flatten());
        kept.entry(arrow.0).or_default().push(arrow.1);
    }
    for places in kept.values_mut() {
        places.sort_unstable();
        places.dedup();
    }
    Kept(kept)
}

#[salsa::tracked]
fn kept_in<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Vec<ArrowPlace> {
    let (file, Some(setting)) = (definition.file(db), definition.setting(db)) else {
        return Vec::new();
    };
    let Kept(all) = all_kept(db, file.workspace(db), setting.language.family());
    all.get(&(file, definition.name(db).clone())).cloned().unwrap_or_default()
}

/// The arrows that keep their box, for each name as `file` sees it.
pub(crate) fn kept_boxes(db: &dyn Db, file: SourceFile) -> impl Fn(&SmolStr) -> Vec<ArrowPlace> {
    move |name| definition_named(db, file, name).map_or(Vec::new(), |own| kept_in(db, own).clone())
}
