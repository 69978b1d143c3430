//! Resolves top-level names. `meaning` is a firewall for one name: without it, each definition
//! would depend on the file's whole name table, and adding a definition would recheck all the
//! others.

use graded_grades::Base;
use graded_hir::types::data::BOOL;
use graded_hir::{Part, lower};
use std::sync::Arc;

use graded_hir::lower::{Declared, Resolution, Scope};
use graded_hir::outline::Outline;
use graded_hir::types::data::{Constructor, DataType, field_key};
use graded_hir::{Family, GlobalName, Kind, ModuleId, Signature};
use graded_syntax::ast::{Fixity, Item};
use graded_syntax::unqualified;
use graded_translate::idiomatic::NO_KEPT_BOXES;
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, format_smolstr};

use super::unsupported::{refusal, unparsed, unsupported};
use super::{Definition, data_type, items, signature};
use crate::db::{Db, SourceFile};
use crate::modules::crossing::crossing;
use crate::modules::graph::header;
use crate::modules::visible::{declarers, is_hidden, qualifiers};
use graded_hir::Space;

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
    Type(NamedType, Option<Definition<'db>>),
    /// Declared in an imported module, but listed in that module's `hiding (…)`.
    Hidden(Definition<'db>),
    Unsupported(SmolStr),
    /// With two of the modules that it may come from.
    Ambiguous([SourceFile; 2]),
    Broken,
    Unknown,
}

/// Salsa needs to know that this borrows nothing from the database.
#[derive(Clone, PartialEq, Eq)]
struct NamedType(GlobalName);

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
        Space::Type => match types.get(text)?.1 {
            true => Meaning::Type(NamedType(GlobalName::of_type(file.module(), text)), value()),
            false => value().map_or(Meaning::Broken, Meaning::Defined),
        },
    })
}

#[salsa::tracked]
fn has_broken_type(db: &dyn Db, file: SourceFile) -> bool {
    items(db, file).outline.types.values().any(|(_, parses)| !parses)
}

#[salsa::tracked]
fn meaning<'db>(db: &'db dyn Db, name: Name<'db>) -> Meaning<'db> {
    let (file, space, text) = (name.file(db), name.space(db), name.text(db));
    if let Some(own) = declared(db, file, space, text) {
        return own;
    }
    let (declarers, text) = (declarers(db, file, space, text), &SmolStr::new(unqualified(text)));
    // An unknown constructor may belong to a data declaration that does not parse.
    let may_be_lost = || {
        space == Space::Constructor
            && file.source(db).dialect().surface().constructors_of_unparsed.is_none()
            && *has_broken_type(db, file)
    };
    match declarers.as_deref() {
        Some(&[module]) if let Some(found) = declared(db, module, space, text) => {
            match found.definition() {
                Some(own) if is_hidden(db, module, space, text) => Meaning::Hidden(own),
                Some(own) if let Some(message) = unsupported(db, module).get(own.name(db)) => {
                    Meaning::Unsupported(message.clone())
                }
                _ => found,
            }
        }
        Some(&[first, second, ..]) => Meaning::Ambiguous([first, second]),
        Some(_) if !may_be_lost() => Meaning::Unknown,
        _ => Meaning::Broken,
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

/// The definition or the data type that a core refers to.
pub(crate) fn definition_of<'db>(db: &'db dyn Db, name: &GlobalName) -> Option<Definition<'db>> {
    definition_named(db, db.source_of(name.module)?, &name.text)
}

/// How a file must write a name: bare if that means the same, and otherwise qualified. `None` if
/// neither does, which takes two modules that were imported under one name.
pub(crate) fn written_in(
    db: &dyn Db,
    file: SourceFile,
    space: Space,
    name: &GlobalName,
) -> Option<SmolStr> {
    let is_meant = |text: &SmolStr| match meaning(db, Name::new(db, file, space, text.clone())) {
        Meaning::Type(own, _) => own.0 == *name,
        other => other.definition().is_some_and(|own| own.file(db).module() == name.module),
    };
    if [file.module(), ModuleId::BUILT_IN].contains(&name.module) || is_meant(&name.text) {
        return Some(name.text.clone());
    }
    qualifiers(db, file, db.source_of(name.module)?)
        .map(|own| format_smolstr!("{own}.{name}"))
        .find(is_meant)
}

/// An imported signature as a file of the other family sees it.
#[salsa::tracked]
fn crossed_signature<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
    family: Family,
) -> Option<Arc<Signature>> {
    let route = crossing(db, definition.file(db), family)?;
    Some(route.signature(signature(db, definition).value.as_ref()?, NO_KEPT_BOXES))
}

#[salsa::tracked]
fn crossed_data_type<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
    family: Family,
) -> Option<Arc<DataType>> {
    let route = crossing(db, definition.file(db), family)?;
    Some(route.data_type(data_type(db, definition).value.as_ref()?, NO_KEPT_BOXES))
}

/// The kind of a declared type, and whether it is a synonym.
#[salsa::tracked]
fn kind<'db>(db: &'db dyn Db, data: Definition<'db>) -> Option<(Kind, bool)> {
    let (setting, tree) =
        (data.setting(db).as_ref()?, data.tree_for_lowering(db, Part::Signature)?);
    let kind = lower::data_kind(
        &tree,
        setting.language,
        &setting.ring,
        &FileScope::of(db, data.file(db)),
    )?;
    Some((kind, matches!(tree.item, Item::Synonym(..))))
}

#[salsa::tracked]
fn semiring_named(db: &dyn Db, file: SourceFile, name: SmolStr) -> Option<Base> {
    items(db, file).outline.semirings.iter().find(|own| own.name() == name).cloned()
}

#[salsa::tracked]
fn variant_places<'db>(db: &'db dyn Db, data: Definition<'db>) -> FxHashMap<SmolStr, usize> {
    let variants =
        data_type(db, data).value.iter().flat_map(|data| data.variants.iter().enumerate().rev());
    variants
        .flat_map(|(index, own)| {
            own.labels
                .iter()
                .map(|own| field_key(own))
                .chain([own.name.clone()])
                .map(move |name| (name, index))
        })
        .collect()
}

#[salsa::tracked]
fn fixity<'db>(db: &'db dyn Db, operator: Definition<'db>) -> Option<Fixity> {
    items(db, operator.file(db)).outline.fixities.get(operator.name(db)).copied()
}

pub(super) struct FileScope<'db> {
    /// The signature so far of a local function that is being inferred, and may call itself.
    pub(super) inferring: Option<Arc<Signature>>,
    pub(super) db: &'db dyn Db,
    pub(super) file: SourceFile,
}

impl<'db> FileScope<'db> {
    pub(super) fn of(db: &'db dyn Db, file: SourceFile) -> Self {
        FileScope { db, file, inferring: None }
    }

    /// The file's family, if the definition is of the other one.
    fn crossing(&self, definition: Definition<'db>) -> Option<Family> {
        let (db, module) = (self.db, definition.file(self.db));
        let family = |file: SourceFile| Some(header(db, file).language?.family());
        (module != self.file).then(|| family(self.file))?.filter(|own| family(module) != Some(*own))
    }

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
            Meaning::Ambiguous(modules) => {
                let name = |module| {
                    qualifiers(self.db, self.file, module).last().cloned().unwrap_or_default()
                };
                Resolution::Ambiguous(modules.map(name).into())
            }
            found => read(found).map(Resolution::Found).unwrap_or_else(|| {
                let message = found.definition().and_then(|own| refusal(self.db, own));
                message.map_or(Resolution::Broken, Resolution::Unsupported)
            }),
        }
    }
}

impl<'db> Scope for FileScope<'db> {
    fn module(&self) -> ModuleId {
        self.file.module()
    }

    fn value(&self, name: &SmolStr) -> Resolution<Arc<Signature>> {
        if let Some(own) = self.inferring.as_ref().filter(|own| own.name.text == *name) {
            return Resolution::Found(own.clone());
        }
        let read = |found: &Meaning<'db>| {
            let definition = found.definition()?;
            match self.crossing(definition) {
                Some(family) => crossed_signature(self.db, definition, family).clone(),
                None => signature(self.db, definition).value.clone(),
            }
        };
        self.resolve(Space::Value, name, read, unparsed)
    }

    fn constructor(&self, name: &SmolStr) -> Resolution<Constructor> {
        let read = |found: &Meaning<'db>| {
            let definition = found.definition()?;
            let data = match self.crossing(definition) {
                Some(family) => crossed_data_type(self.db, definition, family).clone()?,
                None => data_type(self.db, definition).value.clone()?,
            };
            Some(Constructor {
                data,
                index: *variant_places(self.db, definition).get(unqualified(name))?,
            })
        };
        self.resolve(Space::Constructor, name, read, refusal)
    }

    fn ty(&self, name: &SmolStr) -> Resolution<Declared> {
        let read = |found: &Meaning<'db>| match found {
            Meaning::Type(NamedType(name), data) => {
                let (kind, is_synonym) =
                    data.map_or(Some((Kind::Type, false)), |own| kind(self.db, own).clone())?;
                Some(Declared { name: name.clone(), kind, is_synonym })
            }
            _ => None,
        };
        self.resolve(Space::Type, name, read, unparsed)
    }

    fn type_name(&self, name: &SmolStr) -> Option<GlobalName> {
        let found = meaning(self.db, Name::new(self.db, self.file, Space::Type, name.clone()));
        if let Meaning::Type(NamedType(name), _) = found { Some(name.clone()) } else { None }
    }

    fn promoted(&self, name: &SmolStr) -> Resolution<(GlobalName, Kind)> {
        let (db, bare) = (self.db, SmolStr::new(unqualified(name)));
        let read = |found: &Meaning<'db>| {
            let data = found.definition()?;
            let (tree, file) = (data.tree_for_lowering(db, Part::Signature)?, data.file(db));
            let module = GlobalName::of_type(file.module(), data.name(db)).module;
            // One that cannot be an index gets a kind that fits nowhere, so its use is reported.
            Some((
                GlobalName::new(module, &bare),
                lower::promoted_kind(&tree, &bare, &FileScope::of(db, file)).unwrap_or(Kind::Sort),
            ))
        };
        self.resolve(Space::Constructor, name, read, unparsed)
    }

    fn data_type(&self, name: &GlobalName) -> Option<Arc<DataType>> {
        if name.is(BOOL) {
            return Some(DataType::bool());
        }
        let definition = definition_of(self.db, name)?;
        match self.crossing(definition) {
            Some(family) => crossed_data_type(self.db, definition, family).clone(),
            None => data_type(self.db, definition).value.clone(),
        }
    }

    fn fixity(&self, name: &SmolStr) -> Option<Fixity> {
        *fixity(self.db, definition_named(self.db, self.file, name)?)
    }

    fn semiring(&self, name: &SmolStr) -> Option<Base> {
        semiring_named(self.db, self.file, name.clone()).clone()
    }

    fn constructors_of(&self, space: Space, name: &SmolStr) -> Option<Vec<SmolStr>> {
        let data = defining(self.db, self.file, space, name)?;
        let outline = &items(self.db, data.file(self.db)).outline;
        let is_own = |(_, (_, index)): &(&SmolStr, &(_, usize))| {
            outline.definitions[*index].name == *data.name(self.db)
        };
        Some(outline.constructors.iter().filter(is_own).map(|(name, _)| name.clone()).collect())
    }
}
