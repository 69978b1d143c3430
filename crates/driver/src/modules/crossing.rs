//! Imports across the two families. A graded program that imports a linear module sees what `build`
//! would write for it, and the reverse: `A [2] -o B` appears as `A [2] %1 -> B`, and `A %2 -> B`
//! as `A [2] -o B`.
//!
//! A program crosses only once. Otherwise it could see one data type both as declared and after a
//! round trip, with different fields under one name.

use graded_hir::{Family, Language};
use graded_translate::{Route, Target};

use super::graph::header;
use crate::db::{Db, SourceFile};

/// Why a file may not import a module.
pub(super) enum Misfit {
    /// The file's calculus does not include this one, which is the module's or its translation's.
    NotIncluded(Language),
    /// The file's language has no imports from the other family.
    NoCrossing,
    SecondCrossing,
}

fn default_route(module: Language, importer: Family) -> Option<Route> {
    (module.family() != importer).then(|| Route::find(module, Target::default()).ok())?
}

/// Whether the importer's program crosses families, at this import or below it.
pub(super) fn fit(own: Language, module: Language, crosses_below: bool) -> Result<bool, Misfit> {
    let route = default_route(module, own.family());
    match route.map(|route| route.target).filter(|target| target.family() == own.family()) {
        None if own.includes(module) => Ok(crosses_below),
        None => Err(Misfit::NotIncluded(module)),
        Some(_) if !own.policy().imports_translated.contains(&own.family()) => {
            Err(Misfit::NoCrossing)
        }
        Some(_) if crosses_below => Err(Misfit::SecondCrossing),
        Some(translated) if own.includes(translated) => Ok(true),
        Some(translated) => Err(Misfit::NotIncluded(translated)),
    }
}

/// The translation through which a program of this family sees a module, if it needs one.
pub(crate) fn crossing(db: &dyn Db, module: SourceFile, family: Family) -> Option<Route> {
    default_route(header(db, module).language?, family)
}

/// As [`crossing`], for the program of `root`.
pub(crate) fn crossing_into(db: &dyn Db, module: SourceFile, root: SourceFile) -> Option<Route> {
    (module != root).then(|| crossing(db, module, header(db, root).language?.family()))?
}

/// The route of a module, in a program whose `root` takes `route`.
pub(crate) fn route_of(db: &dyn Db, module: SourceFile, root: SourceFile, route: &Route) -> Route {
    crossing_into(db, module, root).map_or_else(|| route.clone(), |first| route.after(&first))
}
