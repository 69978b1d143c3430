//! Writes whole programs in other languages.

pub mod granule;
pub mod haskell;
mod layout;
mod names;

use std::sync::Arc;

use graded_hir::core::{Core, Term};
use graded_hir::data::{DataType, Head};
use graded_hir::{Anchor, Error, Language, Signature, Type, TypeKind};
use graded_syntax::{Code, descend};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

/// A file and the modules that it imports, all in one calculus.
pub struct Program {
    pub language: Language,
    pub is_from_granule: bool,
    /// The stem of the file's name.
    pub name: String,
    pub items: Vec<Item>,
}

pub struct Item {
    /// Lines of documentation, without their dashes.
    pub docs: Vec<String>,
    pub is_imported: bool,
    pub content: Content,
}

pub enum Content {
    Data(Arc<DataType>),
    Assumed(Arc<Signature>),
    Defined(Core),
}

/// The text, unless one of the reports is an error. Each report is about the item that it names.
pub struct Written {
    pub text: Option<String>,
    pub reports: Vec<(SmolStr, Error)>,
}

impl Written {
    fn new(text: String, reports: Vec<(SmolStr, Error)>) -> Written {
        Written { text: reports.iter().all(|(_, own)| !own.is_error()).then_some(text), reports }
    }
}

fn cannot_write(language: &str, what: &str) -> Error {
    Error::new(Code::CannotWrite, format!("{language} has no {what}"), Anchor::Name, "needed here")
}

impl Item {
    fn name(&self) -> &SmolStr {
        match &self.content {
            Content::Data(data) => &data.name,
            Content::Assumed(signature) => &signature.name,
            Content::Defined(core) => &core.signature.name,
        }
    }

    fn signature(&self) -> Option<&Arc<Signature>> {
        match &self.content {
            Content::Data(_) => None,
            Content::Assumed(signature) => Some(signature),
            Content::Defined(core) => Some(&core.signature),
        }
    }

    /// The definitions and types that it refers to.
    fn mentions(&self) -> FxHashSet<SmolStr> {
        fn add(ty: &Type, names: &mut FxHashSet<SmolStr>) {
            if let TypeKind::Base(name) = ty.kind() {
                names.insert(name.clone());
            }
            ty.kind().children().for_each(|child| descend(|| add(child, names)));
        }
        let mut names = FxHashSet::default();
        self.signature().iter().for_each(|signature| add(&signature.ty, &mut names));
        match &self.content {
            Content::Data(data) => {
                data.variants.iter().flat_map(|own| &own.fields).for_each(|ty| add(ty, &mut names))
            }
            Content::Assumed(_) => {}
            Content::Defined(core) => {
                core.locals.values().for_each(|local| add(&local.ty, &mut names));
                for term in core.terms.values() {
                    term.map_annotations(
                        |ty| {
                            add(ty, &mut names);
                            ty.clone()
                        },
                        Clone::clone,
                    );
                    match term {
                        Term::Global(signature, _) => _ = names.insert(signature.name.clone()),
                        _ if let Some(Head::Data(own)) = term.head() => {
                            _ = names.insert(own.data.name.clone())
                        }
                        _ => {}
                    }
                }
            }
        }
        names
    }
}

impl Program {
    /// Leaves out the imported items that the file does not need.
    pub fn without_unused_imports(mut self) -> Program {
        let items: FxHashMap<&SmolStr, &Item> =
            self.items.iter().map(|item| (item.name(), item)).collect();
        let mut pending: Vec<&Item> = self.items.iter().filter(|item| !item.is_imported).collect();
        let mut needed: FxHashSet<SmolStr> =
            pending.iter().map(|item| item.name().clone()).collect();
        while let Some(item) = pending.pop() {
            let new = item.mentions().into_iter().filter(|name| needed.insert(name.clone()));
            pending.extend(new.filter_map(|name| items.get(&name)));
        }
        // Several modules may declare `Bool`.
        self.items.retain(|item| needed.remove(item.name()));
        self
    }

    fn cores(&self) -> impl Iterator<Item = &Core> {
        self.items.iter().filter_map(|item| {
            if let Content::Defined(core) = &item.content { Some(core) } else { None }
        })
    }

    fn data_types(&self) -> impl Iterator<Item = &DataType> {
        self.items.iter().filter_map(|item| {
            if let Content::Data(data) = &item.content { Some(&**data) } else { None }
        })
    }

    /// Those of `names` that are neither built in nor declared by `data`.
    fn opaque_types<'a>(&self, names: impl Iterator<Item = &'a SmolStr>) -> Vec<&'a SmolStr> {
        let declared: FxHashSet<&str> =
            self.data_types().map(|data| &*data.name).chain(graded_hir::primitive::TYPES).collect();
        names
            .filter(|name| !declared.contains(name.as_str()) && *name != graded_hir::data::BOOL)
            .collect()
    }
}
