//! Resolves top-level names. `meaning` is a firewall for one name: without it, each definition
//! would depend on the file's whole name table, and adding a definition would recheck all the
//! others.

use std::sync::Arc;

use graded_hir::lower::{Member, Resolution, Scope};
use graded_hir::outline::Outline;
use graded_hir::types::data::Constructor;
use graded_hir::{Kind, Signature};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::unsupported::{refusal, unparsed, unsupported};
use super::{Definition, data_type, items, signature};
use crate::db::{Db, SourceFile};
use crate::modules::graph::Space;
use crate::modules::visible::imported;

#[salsa::interned]
struct Name<'db> {
    #[returns(copy)]
    file: SourceFile,
    #[returns(copy)]
    space: Space,
    text: SmolStr,
}

#[derive(Clone, PartialEq, Eq, salsa::SalsaValue)]
enum Meaning<'db> {
    /// For a constructor, this is its data type. Also used for a type whose declaration does not
    /// parse, as that has no kind.
    Defined(Definition<'db>),
    /// The definition is absent for an opaque type.
    Type(KindOfType, Option<Definition<'db>>),
    /// Declared in an imported module, but listed in that module's `hiding (…)`.
    Hidden(Definition<'db>),
    Unsupported(SmolStr),
    Broken,
    Unknown,
}

/// Salsa needs to know that a kind borrows nothing from the database.
#[derive(Clone, PartialEq, Eq)]
struct KindOfType(Kind);

fn declared<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    space: Space,
    text: &SmolStr,
) -> Option<Meaning<'db>> {
    let items = items(db, file);
    let Outline { values, types, constructors, .. } = &items.outline;
    let value = || values.get(text).map(|index| items.definitions[*index]);
    Some(match space {
        Space::Value => Meaning::Defined(value()?),
        Space::Constructor => Meaning::Defined(items.definitions[constructors.get(text)?.1]),
        Space::Type => match &types.get(text)?.1 {
            Some(kind) => Meaning::Type(KindOfType(kind.clone()), value()),
            None => value().map_or(Meaning::Broken, Meaning::Defined),
        },
    })
}

#[salsa::tracked]
fn has_broken_type(db: &dyn Db, file: SourceFile) -> bool {
    items(db, file).outline.types.values().any(|(_, kind)| kind.is_none())
}

#[salsa::tracked]
fn meaning<'db>(db: &'db dyn Db, name: Name<'db>) -> Meaning<'db> {
    let (file, space, text) = (name.file(db), name.space(db), name.text(db));
    if let Some(own) = declared(db, file, space, text) {
        return own;
    }
    let imported = imported(db, file);
    let module =
        imported.as_ref().and_then(|table| table.names.get(&(space, text.clone())).copied());
    // An unknown constructor may belong to a data declaration that does not parse.
    let may_be_lost = || {
        space == Space::Constructor
            && file.source(db).dialect().surface().constructors_of_unparsed.is_none()
            && *has_broken_type(db, file)
    };
    match module.and_then(|module| Some((module, declared(db, module, space, text)?))) {
        Some((module, found)) => match found.definition() {
            Some(own) if let Some(message) = unsupported(db, module).get(own.name(db)) => {
                Meaning::Unsupported(message.clone())
            }
            Some(own) if items(db, module).outline.hidden.contains(text) => Meaning::Hidden(own),
            _ => found,
        },
        None if imported.is_none() || may_be_lost() => Meaning::Broken,
        None => Meaning::Unknown,
    }
}

impl<'db> Meaning<'db> {
    fn definition(&self) -> Option<Definition<'db>> {
        match self {
            Meaning::Defined(definition) | Meaning::Hidden(definition) => Some(*definition),
            Meaning::Type(_, definition) => *definition,
            _ => None,
        }
    }
}

/// The definition that declares a name, whether or not the file may use it.
pub(crate) fn defining<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    space: Space,
    name: &SmolStr,
) -> Option<Definition<'db>> {
    meaning(db, Name::new(db, file, space, name.clone())).definition()
}

pub(crate) fn definition_named<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    name: &SmolStr,
) -> Option<Definition<'db>> {
    defining(db, file, Space::Value, name)
}

#[salsa::tracked]
fn variant_places<'db>(db: &'db dyn Db, data: Definition<'db>) -> FxHashMap<SmolStr, usize> {
    let variants =
        data_type(db, data).value.iter().flat_map(|data| data.variants.iter().enumerate().rev());
    variants.map(|(index, variant)| (variant.name.clone(), index)).collect()
}

pub(super) struct FileScope<'db> {
    pub(super) db: &'db dyn Db,
    pub(super) file: SourceFile,
}

impl<'db> FileScope<'db> {
    /// `read` extracts what lowering needs. If it fails, `refusal` tells whether an unsupported
    /// feature is the cause, and gives the message.
    fn resolve<T>(
        &self,
        space: Space,
        name: &SmolStr,
        read: impl FnOnce(&Meaning<'db>) -> Option<T>,
        refusal: fn(&dyn Db, Definition<'_>) -> Option<SmolStr>,
    ) -> Resolution<T> {
        match meaning(self.db, Name::new(self.db, self.file, space, name.clone())) {
            Meaning::Unknown | Meaning::Hidden(_) => Resolution::Unknown,
            Meaning::Unsupported(message) => Resolution::Unsupported(message.clone()),
            found => read(found).map(Resolution::Found).unwrap_or_else(|| {
                let message = found.definition().and_then(|own| refusal(self.db, own));
                message.map_or(Resolution::Broken, Resolution::Unsupported)
            }),
        }
    }
}

impl Scope for FileScope<'_> {
    fn value(&self, name: &SmolStr) -> Resolution<Arc<Signature>> {
        let read = |found: &Meaning<'_>| signature(self.db, found.definition()?).value.clone();
        self.resolve(Space::Value, name, read, unparsed)
    }

    fn constructor(&self, name: &SmolStr) -> Resolution<Constructor> {
        let read = |found: &Meaning<'_>| {
            let definition = found.definition()?;
            let data = data_type(self.db, definition).value.clone()?;
            Some(Constructor { data, index: *variant_places(self.db, definition).get(name)? })
        };
        self.resolve(Space::Constructor, name, read, refusal)
    }

    fn kind(&self, name: &SmolStr) -> Resolution<Kind> {
        let read = |found: &Meaning<'_>| {
            if let Meaning::Type(kind, _) = found { Some(kind.0.clone()) } else { None }
        };
        self.resolve(Space::Type, name, read, unparsed)
    }

    fn constructors_of(&self, member: Member, name: &SmolStr) -> Option<Vec<SmolStr>> {
        let space = if member == Member::Type { Space::Type } else { Space::Constructor };
        let data = defining(self.db, self.file, space, name)?;
        let outline = &items(self.db, data.file(self.db)).outline;
        let is_own = |(_, (_, index)): &(&SmolStr, &(_, usize))| {
            outline.definitions[*index].name == *data.name(self.db)
        };
        Some(outline.constructors.iter().filter(is_own).map(|(name, _)| name.clone()).collect())
    }
}
