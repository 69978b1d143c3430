//! What an imported name stands for.
//!
//! - A module *offers* its own names, and the bare names that it imports and does not shadow.
//! - An import brings what its module offers, as far as its list allows. Unless it is `qualified`,
//!   the names are bare. They can also be written after its alias or its module's name.
//! - The full name of any reached module qualifies that module's own names. So an inferred type can
//!   always be written down.
//!
//! Following imports for each name would be slow on a long chain. So a [`Table`] of all reached
//! names answers first, and that settles a name with one declaration under plain imports.

use archery::ArcTK;
use graded_hir::outline::Import;
use graded_hir::types::data::{BOOL, DataType};
use graded_hir::types::primitive;
use graded_syntax::{qualifier, unqualified};
use rpds::{HashTrieMap, HashTrieSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::graph::{files_of, header, imports, pending, reach};
use super::survey::foundation;
use crate::db::{Db, SourceFile};
use crate::queries::items;
use graded_hir::Space;

pub(crate) type Name = (Space, SmolStr);

/// Persistent, so that an importer's table shares its structure with that of its largest import.
/// Copying would take quadratic time and memory on a chain of imports.
#[derive(Clone)]
pub(crate) struct Table {
    /// The reached module that declares each name, or `None` if several do.
    names: HashTrieMap<Name, Option<SourceFile>, ArcTK, FxBuildHasher>,
    modules: HashTrieSet<SourceFile, ArcTK, FxBuildHasher>,
    /// Whether each import among those modules brings in everything.
    is_plain: bool,
    has_repeats: bool,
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

fn extended(db: &dyn Db, mut table: Table, module: SourceFile) -> Table {
    for name in exports(db, module) {
        let is_repeat = table.names.contains_key(name) && !may_repeat(name);
        table.has_repeats |= is_repeat;
        table.names.insert_mut(name.clone(), (!is_repeat).then_some(module));
    }
    table.is_plain &= has_plain_imports(db, module);
    table.modules.insert_mut(module);
    table
}

fn has_plain_imports(db: &dyn Db, file: SourceFile) -> bool {
    imports(db, file).all(|(import, _)| import.is_plain())
}

/// The table of a module and of all that it reaches.
#[salsa::tracked(no_eq)]
fn with_own_names(db: &dyn Db, module: SourceFile) -> Option<Table> {
    Some(extended(db, reached(db, module).clone()?, module))
}

/// `None` if the file has a gap, or if two names clash in a language with one scope. An unresolved
/// name is then not reported as unknown, since a module may declare it.
#[salsa::tracked(no_eq)]
pub(crate) fn reached(db: &dyn Db, file: SourceFile) -> Option<Table> {
    if foundation(db, file).has_gap {
        return None;
    }
    let sizes =
        imports(db, file).map(|(_, own)| Some((reached(db, own).as_ref()?.modules.size(), own)));
    let largest = sizes.collect::<Option<Vec<_>>>()?.into_iter().max_by_key(|(size, _)| *size);
    let Some((_, largest)) = largest else {
        return Some(Table {
            names: HashTrieMap::new_with_hasher_and_ptr_kind(FxBuildHasher),
            modules: HashTrieSet::new_with_hasher_with_ptr_kind(FxBuildHasher),
            is_plain: true,
            has_repeats: false,
        });
    };
    let table = with_own_names(db, largest).clone()?;
    let missing = pending(db, file, |module| table.modules.contains(&module));
    let missing = missing.into_iter().filter(|module| *module != file);
    let mut table = missing.fold(table, |table, module| extended(db, table, module));
    table.is_plain &= has_plain_imports(db, file);
    let is_shadowing = |name: &Name| table.names.contains_key(name) && !may_repeat(name);
    let is_allowed = has_module_scopes(db, file)
        || !(table.has_repeats || exports(db, file).iter().any(is_shadowing));
    is_allowed.then_some(table)
}

fn has_module_scopes(db: &dyn Db, file: SourceFile) -> bool {
    header(db, file).language.is_some_and(|own| own.policy().has_module_scopes)
}

/// Whether `module` declares the name for its importers.
fn declares(db: &dyn Db, module: SourceFile, name: &Name) -> bool {
    exports(db, module).binary_search(name).is_ok()
}

/// The modules whose declarations of `name` come through one of the `starts`.
fn through<'db>(
    db: &'db dyn Db,
    starts: impl Iterator<Item = (&'db Import, SourceFile)>,
    name: &Name,
) -> Vec<SourceFile> {
    let mut found = Vec::new();
    for (import, module) in starts {
        for own in offering(db, module, name) {
            if import.admits(&name.1, owner(db, own, name)) && !found.contains(&own) {
                found.push(own);
            }
        }
    }
    found
}

/// For a constructor, the name of its data type.
fn owner<'db>(db: &'db dyn Db, module: SourceFile, (space, text): &Name) -> Option<&'db SmolStr> {
    let outline = &items(db, module).outline;
    let (_, data) = outline.constructors.get(text).filter(|_| *space == Space::Constructor)?;
    Some(&outline.definitions[*data].name)
}

/// The modules whose declarations of `name` are offered by `module`.
pub(crate) fn offering(db: &dyn Db, module: SourceFile, name: &Name) -> Vec<SourceFile> {
    // A list admits a constructor by its data type, which is known only at the end of a path. So
    // first find the candidates, and then a path of imports that admits each.
    let walk = |admits: &dyn Fn(&Import) -> bool| {
        let (mut found, mut waiting, mut seen) =
            (Vec::new(), vec![module], FxHashSet::from_iter([module]));
        while let Some(next) = waiting.pop() {
            if declares(db, next, name) {
                found.push(next);
                continue;
            }
            let open =
                imports(db, next).filter(|(import, _)| !import.is_qualified && admits(import));
            waiting.extend(open.map(|(_, own)| own).filter(|own| seen.insert(*own)));
        }
        found
    };
    let mut found = walk(&|_| true);
    found.retain(|own| walk(&|import| import.admits(&name.1, owner(db, *own, name))).contains(own));
    found
}

/// The modules whose declaration an imported name may mean, bare or qualified. With two, the name is
/// ambiguous. `None` if the file's imports cannot be used.
pub(crate) fn declarers(
    db: &dyn Db,
    file: SourceFile,
    space: Space,
    text: &SmolStr,
) -> Option<Vec<SourceFile>> {
    let (table, name) = (reached(db, file).as_ref()?, (space, unqualified(text).into()));
    let mut found = match (table.names.get(&name), qualifier(text)) {
        (None, _) => Vec::new(),
        (Some(Some(only)), None) if table.is_plain => vec![*only],
        (_, None) => through(db, imports(db, file).filter(|(own, _)| !own.is_qualified), &name),
        (_, Some(qualifier)) => {
            let is_named = |(own, _): &(&Import, SourceFile)| {
                own.alias.as_ref().unwrap_or(&own.module) == qualifier
            };
            let mut found = through(db, imports(db, file).filter(is_named), &name);
            if found.is_empty() {
                let mut modules = reach(db, file).modules.iter();
                found.extend(
                    modules
                        .find(|(own, module)| own == qualifier && declares(db, *module, &name))
                        .map(|(_, own)| *own),
                );
            }
            found
        }
    };
    if may_repeat(&name) {
        found.truncate(1);
    }
    if found.iter().any(|own| !is_hidden(db, *own, space, &name.1)) {
        found.retain(|own| !is_hidden(db, *own, space, &name.1));
    }
    Some(found)
}

/// Whether the module's own header keeps a name from its importers. A type is never hidden.
pub(crate) fn is_hidden(db: &dyn Db, module: SourceFile, space: Space, text: &SmolStr) -> bool {
    space != Space::Type && items(db, module).outline.hidden.contains(text)
}

/// The names that could qualify those of `module`, from the most direct.
pub(crate) fn qualifiers(
    db: &dyn Db,
    file: SourceFile,
    module: SourceFile,
) -> impl Iterator<Item = &SmolStr> {
    let direct = imports(db, file).map(|(own, _)| own.alias.as_ref().unwrap_or(&own.module));
    let reached = [()].into_iter().flat_map(move |()| &reach(db, file).modules);
    direct.chain(reached.filter(move |(_, own)| *own == module).map(|(name, _)| name))
}

pub(crate) struct NameClash {
    pub(crate) name: Name,
    /// The module with the earlier declaration, as an index into `Reach::modules`.
    pub(crate) first: usize,
    /// Likewise for the later declaration. `None` if that is in the file itself.
    pub(crate) second: Option<usize>,
}

/// The repeated names of a program whose language has one scope for all modules.
pub(crate) fn clashes(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = NameClash> {
    let has_any = !foundation(db, file).has_gap
        && !has_module_scopes(db, file)
        && reached(db, file).is_none();
    let files = has_any.then(|| files_of(db, file)).into_iter().flatten().enumerate();
    let mut places = FxHashMap::default();
    let names =
        files.flat_map(|(place, own)| exports(db, own).iter().map(move |name| (place, own, name)));
    names.filter(|(.., name)| !may_repeat(name)).filter_map(move |(place, own, name)| {
        let second = (own != file).then_some(place);
        Some(NameClash { name: name.clone(), first: places.insert(name, place)?, second })
    })
}
