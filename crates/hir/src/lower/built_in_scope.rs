//! Adds the types and constructors of `types/resources` to a scope. What a program declares comes first.

use std::sync::Arc;

use graded_grades::{Base, Registry, Ring, builtin};
use graded_syntax::{Dialect, parse_item};
use smol_str::SmolStr;

use super::{Declared, Resolution, Scope};
use crate::types::data::{Constructor, DataType};
use crate::types::resources;
use crate::{
    Calculus, Features, GlobalName, Kind, Language, ModuleId, Scheme, Signature, Space, TypeKind,
};

pub(crate) struct WithBuiltIns<'a> {
    declared: &'a dyn Scope,
    language: Language,
}

impl<'a> WithBuiltIns<'a> {
    pub(crate) fn new(declared: &'a dyn Scope, language: Language) -> Self {
        WithBuiltIns { declared, language }
    }

    /// Without the extensions there is nothing to add, and a lookup need not pass through here.
    pub(crate) fn scope(&self) -> &dyn Scope {
        if self.language.features().intersects(Features::RESOURCES) { self } else { self.declared }
    }

    fn has(&self, name: &str) -> bool {
        resources::feature_of(name).is_some_and(|own| self.language.has(own))
    }

    /// A type, or with `is_promoted` a constructor as an index.
    fn constant(&self, name: &str, is_promoted: bool) -> Option<(GlobalName, Kind)> {
        let TypeKind::Base(name, kind) =
            resources::lookup(name).filter(|_| self.has(name))?.kind().clone()
        else {
            return None;
        };
        (matches!(kind.result(), Kind::Data(_)) == is_promoted).then_some((name, kind))
    }
}

impl<T> Resolution<T> {
    fn or_built_in(self, find: impl FnOnce() -> Option<T>) -> Self {
        match self {
            Resolution::Unknown => find().map_or(Resolution::Unknown, Resolution::Found),
            other => other,
        }
    }
}

impl Scope for WithBuiltIns<'_> {
    fn module(&self) -> ModuleId {
        self.declared.module()
    }

    fn value(&self, name: &SmolStr) -> Resolution<Arc<Signature>> {
        self.declared.value(name)
    }

    fn fixity(&self, name: &SmolStr) -> Option<graded_syntax::ast::Fixity> {
        self.declared.fixity(name)
    }

    fn constructor(&self, name: &SmolStr) -> Resolution<Constructor> {
        let find = || {
            resources::data_types()
                .iter()
                .find_map(|own| own.constructor(name))
                .filter(|_| self.has(name))
        };
        self.declared.constructor(name).or_built_in(find)
    }

    fn ty(&self, name: &SmolStr) -> Resolution<Declared> {
        let find = || {
            self.constant(name, false).map(|(name, kind)| Declared {
                name,
                kind,
                is_synonym: false,
            })
        };
        self.declared.ty(name).or_built_in(find)
    }

    fn type_name(&self, name: &SmolStr) -> Option<GlobalName> {
        self.declared
            .type_name(name)
            .or_else(|| resources::kind_named(name).filter(|_| self.has(name)))
    }

    fn promoted(&self, name: &SmolStr) -> Resolution<(GlobalName, Kind)> {
        self.declared.promoted(name).or_built_in(|| self.constant(name, true))
    }

    fn data_type(&self, name: &GlobalName) -> Option<Arc<DataType>> {
        resources::data_types()
            .iter()
            .find(|own| own.name == *name)
            .cloned()
            .or_else(|| self.declared.data_type(name))
    }

    fn semiring(&self, name: &SmolStr) -> Option<Base> {
        self.declared.semiring(name)
    }

    fn constructors_of(&self, space: Space, name: &SmolStr) -> Option<Vec<SmolStr>> {
        let is_it = |data: &&Arc<DataType>| {
            if space == Space::Type {
                data.name.text == *name
            } else {
                data.constructor(name).is_some()
            }
        };
        let built_in = || {
            Some(
                resources::data_types()
                    .iter()
                    .find(is_it)?
                    .variants
                    .iter()
                    .map(|own| own.name.clone())
                    .collect(),
            )
        };
        self.declared.constructors_of(space, name).or_else(built_in)
    }
}

/// The scope of the primitives' schemes.
struct Undeclared;

impl Scope for Undeclared {
    fn module(&self) -> ModuleId {
        ModuleId::BUILT_IN
    }

    fn value(&self, _: &SmolStr) -> Resolution<Arc<Signature>> {
        Resolution::Unknown
    }

    fn constructor(&self, _: &SmolStr) -> Resolution<Constructor> {
        Resolution::Unknown
    }

    fn ty(&self, _: &SmolStr) -> Resolution<Declared> {
        Resolution::Unknown
    }

    fn semiring(&self, name: &SmolStr) -> Option<Base> {
        Registry::default().get(name).cloned()
    }
}

/// The scheme of a primitive, from its text. A test reads every one.
pub(crate) fn built_in_scheme(text: &str) -> Scheme {
    let language = Language { extensions: Features::ON_DEMAND, ..Calculus::LinearPushCore.into() };
    let tree = parse_item(&format!("primitive : {text}"), Dialect::Native)
        .unwrap_or_else(|error| panic!("{text}: {}", error.message));
    let lowered = super::signature(&tree, language, &Ring::Base(builtin::any()), &Undeclared, None);
    lowered.value.unwrap_or_else(|| panic!("{text}: {:?}", lowered.errors)).scheme.clone()
}
