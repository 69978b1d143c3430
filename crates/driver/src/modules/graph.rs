//! The modules that a file reaches through its imports.

use graded_hir::outline::{self, Header, Import};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::library;
use crate::db::{Db, SourceFile};

/// A firewall: editing a definition leaves the header equal, so its readers do not rerun.
#[salsa::tracked]
pub(crate) fn header(db: &dyn Db, file: SourceFile) -> Header {
    if file.source(db).is_linked() {
        return crate::haskell::contents::header(db, file);
    }
    outline::header(&file.source(db).text, file.source(db).dialect())
}

/// The source of each import in the header, or `None` if it is not found.
#[salsa::tracked]
pub(crate) fn direct_imports(db: &dyn Db, file: SourceFile) -> Vec<Option<SourceFile>> {
    if !file.source(db).may_import() {
        return Vec::new();
    }
    let (workspace, imports) = (file.workspace(db), &header(db, file).imports);
    let find = |Import { module: name, .. }: &Import| {
        let linked =
            file.links(db).iter().find(|(own, _)| own == name).map(|(_, path)| path.clone());
        let paths = linked.into_iter().chain(library::candidates(name, file.source(db)));
        // A file may have the name of a module that it imports, so it is itself the last choice.
        let mut found = paths.filter_map(|path| workspace.files(db).get(&path).copied());
        found.next().map(|first| {
            if first == file { found.find(|own| *own != file).unwrap_or(file) } else { first }
        })
    };
    imports.iter().map(find).collect()
}

/// Each import that was found, with its source.
pub(crate) fn imports(
    db: &dyn Db,
    file: SourceFile,
) -> impl Iterator<Item = (&Import, SourceFile)> {
    let found = direct_imports(db, file).iter().enumerate();
    found.filter_map(move |(place, own)| Some((&header(db, file).imports[place], (*own)?)))
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Reach {
    /// In topological order: each comes after the modules that it imports.
    pub(crate) modules: Vec<(SmolStr, SourceFile)>,
    /// A chain of imports that leads from the file back to itself, if there is one.
    pub(crate) cycle: Option<Vec<SmolStr>>,
}

/// Walks all reached modules. Calling this for every file would be quadratic, so it is for
/// whole-program requests and for error messages.
#[salsa::tracked]
pub(crate) fn reach(db: &dyn Db, file: SourceFile) -> Reach {
    let mut reach = Reach::default();
    let (mut path, mut seen) = (vec![(SmolStr::default(), file, 0)], FxHashSet::from_iter([file]));
    while let Some((_, importer, next)) = path.last_mut() {
        let (importer, index) = (*importer, std::mem::replace(next, *next + 1));
        let Some(found) = direct_imports(db, importer).get(index) else {
            reach.modules.extend(
                path.pop().filter(|_| importer != file).map(|(name, module, _)| (name, module)),
            );
            continue;
        };
        let name = &header(db, importer).imports[index].module;
        match *found {
            Some(module) if module == file => {
                let names = path.iter().skip(1).map(|(name, ..)| name).chain([name]);
                reach.cycle.get_or_insert_with(|| names.cloned().collect());
            }
            Some(module) if seen.insert(module) => {
                path.push((name.clone(), module, 0));
            }
            _ => {}
        }
    }
    reach
}

/// A module that a source imports, directly or through others.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Module {
    /// As it is written after `import`.
    pub name: String,
    /// The path of its source. Those of the standard library start with `<library>`.
    pub path: String,
}

pub(crate) fn modules(db: &dyn Db, file: SourceFile) -> Vec<Module> {
    reach(db, file)
        .modules
        .iter()
        .map(|(name, module)| Module {
            name: name.to_string(),
            path: module.source(db).path.clone(),
        })
        .collect()
}

/// The modules that a file reaches, and then the file.
pub(crate) fn files_of(
    db: &dyn Db,
    file: SourceFile,
) -> impl DoubleEndedIterator<Item = SourceFile> {
    reach(db, file).modules.iter().map(|(_, module)| *module).chain([file])
}

/// The sources that the definitions of a program are in. A linked file has them all itself.
pub(crate) fn program_files(
    db: &dyn Db,
    file: SourceFile,
) -> impl DoubleEndedIterator<Item = SourceFile> {
    files_of(db, file).filter(move |own| !is_linked_into(db, *own, file))
}

pub(crate) fn is_linked_into(db: &dyn Db, module: SourceFile, root: SourceFile) -> bool {
    module != root && root.source(db).is_linked()
}

/// As [`files_of`], but the walk skips each file that `is_done`, and does not follow its imports.
pub(crate) fn pending(
    db: &dyn Db,
    file: SourceFile,
    is_done: impl Fn(SourceFile) -> bool,
) -> Vec<SourceFile> {
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    let mut enter = |own: SourceFile| {
        (!is_done(own) && seen.insert(own)).then(|| (own, direct_imports(db, own).iter().flatten()))
    };
    let mut path = Vec::from_iter(enter(file));
    while let Some((_, imports)) = path.last_mut() {
        match imports.next() {
            Some(module) => path.extend(enter(*module)),
            None => order.extend(path.pop().map(|(own, _)| own)),
        }
    }
    order
}

/// A source and all that reach it through imports, sorted by path.
pub(crate) fn importers(db: &dyn Db, module: SourceFile) -> Vec<SourceFile> {
    let mut files = Vec::from_iter(module.workspace(db).files(db).values().copied());
    files.retain(|file| files_of(db, *file).any(|own| own == module));
    files.sort_by_key(|file| &file.source(db).path);
    files
}
