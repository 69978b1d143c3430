//! The imported names of a file. It sees the names of all modules that it reaches. No two of those
//! may declare the same name, so a name means one thing throughout a program.

use archery::ArcTK;
use graded_hir::types::data::{BOOL, DataType};
use graded_hir::types::primitive;
use rpds::{HashTrieMap, HashTrieSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smol_str::SmolStr;

use super::graph::{Space, direct_imports, files_of, pending};
use super::survey::foundation;
use crate::db::{Db, SourceFile};
use crate::queries::items;

type Name = (Space, SmolStr);

/// Persistent, so that an importer's table shares its structure with that of its largest import.
/// Copying would take quadratic time and memory on a chain of imports.
#[derive(Clone)]
pub(crate) struct Table {
    /// The file that declares each name.
    pub(crate) names: HashTrieMap<Name, SourceFile, ArcTK, FxBuildHasher>,
    modules: HashTrieSet<SourceFile, ArcTK, FxBuildHasher>,
}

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

/// Any module may declare `Bool`, which is always the same.
fn may_repeat((space, name): &Name) -> bool {
    match space {
        Space::Type => name == BOOL,
        Space::Constructor => DataType::bool().constructor(name).is_some(),
        Space::Value => false,
    }
}

fn fits(db: &dyn Db, table: &Table, file: SourceFile) -> bool {
    table.names.is_empty()
        || exports(db, file).iter().all(|name| !table.names.contains_key(name) || may_repeat(name))
}

fn extended(db: &dyn Db, mut table: Table, module: SourceFile) -> Table {
    exports(db, module).iter().for_each(|name| table.names.insert_mut(name.clone(), module));
    table.modules.insert_mut(module);
    table
}

/// The names that importing a module brings into scope: its own, and those that it imports.
#[salsa::tracked(no_eq)]
fn offered(db: &dyn Db, module: SourceFile) -> Option<Table> {
    Some(extended(db, imported(db, module).clone()?, module))
}

/// `None` if the file has a gap or two names clash. An unresolved name is then not reported as
/// unknown, since a module may declare it.
#[salsa::tracked(no_eq)]
pub(crate) fn imported(db: &dyn Db, file: SourceFile) -> Option<Table> {
    if foundation(db, file).has_gap {
        return None;
    }
    let size = |module: &&SourceFile| imported(db, **module).as_ref().map(|own| own.modules.size());
    let Some(largest) = direct_imports(db, file).iter().flatten().max_by_key(size) else {
        return Some(Table {
            names: HashTrieMap::new_with_hasher_and_ptr_kind(FxBuildHasher),
            modules: HashTrieSet::new_with_hasher_with_ptr_kind(FxBuildHasher),
        });
    };
    let mut table = offered(db, *largest).clone()?;
    let mut missing = pending(db, file, |module| table.modules.contains(&module));
    missing.retain(|module| *module != file);
    for module in missing {
        table = fits(db, &table, module).then(|| extended(db, table, module))?;
    }
    fits(db, &table, file).then_some(table)
}

pub(crate) struct NameClash {
    pub(crate) name: Name,
    /// The module with the earlier declaration, as an index into `Reach::modules`.
    pub(crate) first: usize,
    /// Likewise for the later declaration. `None` if that is in the file itself.
    pub(crate) second: Option<usize>,
}

pub(crate) fn clashes(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = NameClash> {
    let has_any = !foundation(db, file).has_gap && imported(db, file).is_none();
    let files = has_any.then(|| files_of(db, file)).into_iter().flatten().enumerate();
    let mut places = FxHashMap::default();
    let names =
        files.flat_map(|(place, own)| exports(db, own).iter().map(move |name| (place, own, name)));
    names.filter(|(.., name)| !may_repeat(name)).filter_map(move |(place, own, name)| {
        let second = (own != file).then_some(place);
        Some(NameClash { name: name.clone(), first: places.insert(name, place)?, second })
    })
}
