//! The modules that a file reaches through its imports.

use std::sync::OnceLock;

use graded_hir::outline::{self, Header};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::SourceFile;
use crate::database::Db;
use crate::{Diagnostic, library};

/// Stays the same when a definition is edited, and so shields importers from such edits.
#[salsa::tracked]
pub(crate) fn header(db: &dyn Db, file: SourceFile) -> Header {
    outline::header(&file.source(db).text, file.source(db).dialect())
}

/// The source of each import.
#[salsa::tracked]
pub(crate) fn direct_imports(db: &dyn Db, file: SourceFile) -> Vec<Option<SourceFile>> {
    let (workspace, names) = (file.workspace(db), &header(db, file).imports);
    let find = |name: &SmolStr| {
        let linked =
            file.links(db).iter().find(|(own, _)| own == name).map(|(_, path)| path.clone());
        let paths = linked.into_iter().chain(library::candidates(name, file.source(db).dialect()));
        { paths }.find_map(|path| workspace.files(db).get(&path).copied())
    };
    names.iter().map(find).collect()
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Reach {
    /// Each after those that it imports.
    pub(crate) modules: Vec<(SmolStr, SourceFile)>,
    /// The imports that lead from the file back to it.
    pub(crate) cycle: Option<Vec<SmolStr>>,
    /// Whether an import is missing or unusable, here or further on.
    pub(crate) has_gap: bool,
}

#[salsa::tracked]
pub(crate) fn reach(db: &dyn Db, file: SourceFile) -> Reach {
    let mut reach = Reach::default();
    if !file.source(db).may_import() {
        return reach;
    }
    let (mut path, mut seen) = (vec![(SmolStr::default(), file, 0)], FxHashSet::from_iter([file]));
    let mut open = seen.clone();
    while let Some((_, importer, next)) = path.last_mut() {
        let (importer, index) = (*importer, std::mem::replace(next, *next + 1));
        let Some(found) = direct_imports(db, importer).get(index) else {
            open.remove(&importer);
            reach.modules.extend(
                path.pop().filter(|_| importer != file).map(|(name, module, _)| (name, module)),
            );
            continue;
        };
        let name = &header(db, importer).imports[index];
        let fits = |module: &SourceFile| {
            header(db, importer)
                .language
                .zip(header(db, *module).language)
                .is_some_and(|(own, other)| own.includes(other))
        };
        match *found {
            Some(module) if open.contains(&module) => {
                reach.has_gap = true;
                let names = path.iter().skip(1).map(|(name, ..)| name).chain([name]);
                reach.cycle =
                    reach.cycle.or_else(|| (module == file).then(|| names.cloned().collect()));
            }
            Some(module) => {
                reach.has_gap |= !fits(&module);
                if seen.insert(module) {
                    open.insert(module);
                    path.push((name.clone(), module, 0));
                }
            }
            None => reach.has_gap = true,
        }
    }
    reach
}

/// The modules that a file reaches, and then the file.
pub(crate) fn files_of(
    db: &dyn Db,
    file: SourceFile,
) -> impl DoubleEndedIterator<Item = SourceFile> {
    reach(db, file).modules.iter().map(|(_, module)| *module).chain([file])
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Space {
    Value,
    Type,
    Constructor,
}

/// A place for the diagnostics of a file, which is empty again once they may have changed. Salsa
/// could tell that only by going through each definition of the file and of its modules.
#[salsa::tracked(no_eq)]
pub(crate) fn verdict(db: &dyn Db, file: SourceFile) -> OnceLock<Vec<Diagnostic>> {
    _ = file.workspace(db).registry(db);
    for own in files_of(db, file) {
        if own.source(db).may_import() {
            _ = direct_imports(db, own);
        }
    }
    OnceLock::new()
}
