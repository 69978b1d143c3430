//! One query for each name stands between a definition and the tables of names. Without it, a new
//! definition would make all the others be checked again.

use std::sync::Arc;

use graded_hir::Signature;
use graded_hir::data::Constructor;
use graded_hir::lower::{Resolution, Scope};
use graded_hir::outline::Outline;
use smol_str::SmolStr;

use super::modules::{Space, imported, reach};
use super::{Definition, SourceFile, data_type, items, signature};
use crate::database::Db;

#[salsa::interned]
struct Name<'db> {
    #[returns(copy)]
    file: SourceFile,
    #[returns(copy)]
    space: Space,
    text: SmolStr,
}

#[derive(Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
enum Meaning<'db> {
    /// For a constructor, its data type.
    Defined(Definition<'db>),
    Type(usize),
    Broken,
    Unknown,
}

#[salsa::tracked(returns(copy))]
fn meaning<'db>(db: &'db dyn Db, name: Name<'db>) -> Meaning<'db> {
    let (file, space, text) = (name.file(db), name.space(db), name.text(db));
    let own = |file: SourceFile| {
        let items = items(db, file);
        let Outline { values, types, constructors, .. } = &items.outline;
        Some(match space {
            Space::Value => Meaning::Defined(items.definitions[*values.get(text)?]),
            Space::Constructor => Meaning::Defined(items.definitions[constructors.get(text)?.1]),
            Space::Type => types.get(text)?.1.map_or(Meaning::Broken, Meaning::Type),
        })
    };
    own(file).unwrap_or_else(|| {
        let imported = imported(db, file);
        // A data type with a syntax error may have any constructors.
        let may_be_hidden = || {
            space == Space::Constructor
                && items(db, file).outline.types.values().any(|(_, arity)| arity.is_none())
        };
        match imported
            .names
            .get(&(space, text.clone()))
            .and_then(|place| own(reach(db, file).modules[*place].1))
        {
            Some(found) => found,
            None if imported.is_broken || may_be_hidden() => Meaning::Broken,
            None => Meaning::Unknown,
        }
    })
}

pub(crate) fn definition_named<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    name: &SmolStr,
) -> Option<Definition<'db>> {
    let Meaning::Defined(found) = meaning(db, Name::new(db, file, Space::Value, name.clone()))
    else {
        return None;
    };
    Some(found)
}

pub(super) struct FileScope<'db> {
    pub(super) db: &'db dyn Db,
    pub(super) file: SourceFile,
}

impl<'db> FileScope<'db> {
    fn resolve<T>(
        &self,
        space: Space,
        name: &SmolStr,
        read: impl FnOnce(Meaning<'db>) -> Option<T>,
    ) -> Resolution<T> {
        match meaning(self.db, Name::new(self.db, self.file, space, name.clone())) {
            Meaning::Unknown => Resolution::Unknown,
            found => read(found).map_or(Resolution::Broken, Resolution::Found),
        }
    }
}

impl<'db> Meaning<'db> {
    fn definition(self) -> Option<Definition<'db>> {
        if let Meaning::Defined(definition) = self { Some(definition) } else { None }
    }
}

impl Scope for FileScope<'_> {
    fn value(&self, name: &SmolStr) -> Resolution<Arc<Signature>> {
        self.resolve(Space::Value, name, |found| {
            signature(self.db, found.definition()?).value.clone()
        })
    }

    fn constructor(&self, name: &SmolStr) -> Resolution<Constructor> {
        self.resolve(Space::Constructor, name, |found| {
            data_type(self.db, found.definition()?).value.as_ref()?.constructor(name)
        })
    }

    fn type_arity(&self, name: &SmolStr) -> Resolution<usize> {
        self.resolve(Space::Type, name, |found| {
            if let Meaning::Type(arity) = found { Some(arity) } else { None }
        })
    }
}
