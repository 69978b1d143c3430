//! Imports. A file sees the names of all modules that it reaches, and no two may be the same, so a
//! name means one thing throughout a program.

use graded_hir::data::{BOOL, DataType};
use graded_hir::outline::{self, Header};
use graded_hir::primitive;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::{SourceFile, items};
use crate::database::Db;
use crate::library;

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

type Name = (Space, SmolStr);

/// What a file declares, other than the primitive types.
#[salsa::tracked]
fn exports(db: &dyn Db, file: SourceFile) -> Vec<Name> {
    let outline = &items(db, file).outline;
    let values = outline
        .definitions
        .iter()
        .filter(|site| site.role.is_a_value())
        .map(|site| (Space::Value, &site.name));
    let types = outline.types.keys().filter(|name| !primitive::TYPES.contains(&name.as_str()));
    let constructors = outline.constructors.iter();
    let others = types
        .map(|name| (Space::Type, name))
        .chain(constructors.map(|(name, _)| (Space::Constructor, name)));
    let mut names: Vec<Name> =
        values.chain(others).map(|(space, name)| (space, name.clone())).collect();
    names.sort();
    names
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Imported {
    /// Each name's module, by its place in [`Reach::modules`]. Empty unless all is well.
    pub(crate) names: FxHashMap<Name, usize>,
    /// A name, the module that has it, and the other one; `None` is the file itself.
    pub(crate) clashes: Vec<(Name, usize, Option<usize>)>,
    /// If so, a name that is not found may be in a module that cannot be used.
    pub(crate) is_broken: bool,
}

#[salsa::tracked]
pub(crate) fn imported(db: &dyn Db, file: SourceFile) -> Imported {
    let (reach, mut found) = (reach(db, file), Imported::default());
    if reach.has_gap || reach.modules.is_empty() {
        return Imported { is_broken: reach.has_gap, ..found };
    }
    for (place, (_, module)) in reach.modules.iter().enumerate() {
        for name in exports(db, *module) {
            found.clashes.extend(
                found
                    .names
                    .insert(name.clone(), place)
                    .map(|first| (name.clone(), first, Some(place))),
            );
        }
    }
    found.clashes.extend(
        exports(db, file)
            .iter()
            .filter_map(|name| Some((name.clone(), *found.names.get(name)?, None))),
    );
    // Any module may declare `Bool`, which is always the same.
    let is_bool = |(space, name): &Name| match space {
        Space::Type => name == BOOL,
        Space::Constructor => DataType::bool().constructor(name).is_some(),
        Space::Value => false,
    };
    found.clashes.retain(|(name, ..)| !is_bool(name));
    found.is_broken = !found.clashes.is_empty();
    found.names.retain(|_, _| !found.is_broken);
    found
}
