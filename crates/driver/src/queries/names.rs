//! One query for each name stands between a definition and the table of its file. Without it, a
//! new definition would make all the others be checked again.

use graded_hir::lower::{Resolution, Scope};
use smol_str::SmolStr;

use super::{Definition, SourceFile, items, signature};
use crate::database::Db;

#[salsa::interned]
struct Name<'db> {
    #[returns(copy)]
    file: SourceFile,
    text: SmolStr,
}

#[salsa::tracked(returns(copy))]
fn value_named<'db>(db: &'db dyn Db, name: Name<'db>) -> Option<Definition<'db>> {
    let items = items(db, name.file(db));
    items.outline.values.get(name.text(db)).map(|index| items.definitions[*index])
}

#[salsa::tracked(returns(copy))]
fn has_type_named<'db>(db: &'db dyn Db, name: Name<'db>) -> bool {
    items(db, name.file(db)).outline.types.contains_key(name.text(db))
}

pub(super) fn definition_named<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    name: &SmolStr,
) -> Option<Definition<'db>> {
    value_named(db, Name::new(db, file, name.clone()))
}

pub(super) struct FileScope<'db> {
    pub(super) db: &'db dyn Db,
    pub(super) file: SourceFile,
}

impl Scope for FileScope<'_> {
    fn value(&self, name: &SmolStr) -> Resolution {
        match definition_named(self.db, self.file, name) {
            Some(found) => signature(self.db, found)
                .value
                .clone()
                .map_or(Resolution::Broken, Resolution::Found),
            None => Resolution::Unknown,
        }
    }

    fn has_type(&self, name: &SmolStr) -> bool {
        has_type_named(self.db, Name::new(self.db, self.file, name.clone()))
    }
}
