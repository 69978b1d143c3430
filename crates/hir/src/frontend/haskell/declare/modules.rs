//! Imports, exports and fixities.

use std::sync::Arc;

use graded_syntax::haskell::ast::{Declaration, Fixity, Import, Listed, Name, Tree};
use graded_syntax::haskell::{Extensions, ItemKind, parse, unsupported};
use graded_syntax::{Code, Span};
use smol_str::{SmolStr, format_smolstr};

use super::{Declarer, Offer, Preamble};
use crate::frontend::haskell::entities::{ItemIndex, Meaning, TypeName, Value};
use crate::frontend::haskell::scope::{Gap, Imported, Names, Scope};
use crate::frontend::haskell::{Error, Unusable, not_defined};
use crate::lower::suggest::similar;
use crate::{GlobalName, ModuleId};

const PRELUDE: &str = "Prelude";

/// Whether a module of the library may lack a name that the real one has.
pub(in crate::frontend::haskell) fn may_lack(module: &str, name: &str) -> bool {
    let module = if module.ends_with(".Linear") { "Linear" } else { module };
    let listed = include_str!("lacking.txt")
        .split("\n\n")
        .find_map(|own| own.strip_prefix(module)?.strip_prefix(':'));
    listed.is_none_or(|names| names.split_whitespace().any(|own| own == name))
}

fn has_implicit_prelude<'a>(
    extensions: Extensions,
    mut imported: impl Iterator<Item = &'a SmolStr>,
) -> bool {
    extensions.contains(Extensions::IMPLICIT_PRELUDE) && imported.all(|own| own != PRELUDE)
}

/// The modules that a module imports, the `Prelude` included.
pub fn imported_modules(preamble: &Preamble) -> Vec<SmolStr> {
    let lines = preamble.items.iter().filter(|own| own.kind == ItemKind::Import);
    let mut names = Vec::from_iter(lines.filter_map(|own| {
        match parse(&own.text, preamble.extensions).ok()?.declarations.pop()? {
            Declaration::Import(import) => Some(import.module.text),
            _ => None,
        }
    }));
    names.extend(has_implicit_prelude(preamble.extensions, names.iter()).then(|| PRELUDE.into()));
    names
}

impl Names {
    fn add_unusable(&mut self, name: &str, is_a_type: bool, source: &str) {
        let why =
            Unusable::because_of(&[unsupported(&format!("`{name}`, {source}"), Span::default())]);
        let name = GlobalName { text: name.into(), module: ModuleId::BUILT_IN };
        if is_a_type {
            self.types.entry(name.text.clone()).or_insert(TypeName { name, meaning: Err(why) });
        } else {
            self.values
                .entry(name.text.clone())
                .or_insert(Value { name, meaning: Meaning::Unusable(why, None) });
        }
    }

    fn add_members_of(&mut self, owner: &GlobalName, all: &Names) {
        let members = all.values.iter().filter(|(_, own)| own.owner() == Some(owner));
        self.values.extend(members.map(|(name, own)| (name.clone(), own.clone())));
    }

    /// Copies one name from what a module offers. One that may be in its gap becomes unusable.
    fn pick(
        &mut self,
        all: &Names,
        name: &Name,
        is_a_type: bool,
        module: &str,
    ) -> Result<(), Error> {
        match (is_a_type, &all.gap) {
            (true, _) if let Some(own) = all.types.get(&name.text) => {
                _ = self.types.insert(name.text.clone(), own.clone())
            }
            (false, _) if let Some(own) = all.values.get(&name.text) => {
                _ = self.values.insert(name.text.clone(), own.clone())
            }
            (_, Some(Gap::Unread(what))) => {
                self.add_unusable(&name.text, is_a_type, &format!("which comes from {what}"))
            }
            (_, Some(Gap::Partial(own))) if may_lack(own, &name.text) => self.add_unusable(
                &name.text,
                is_a_type,
                &format!("which this compiler's `{module}` lacks"),
            ),
            _ => {
                let error = Error::new(
                    Code::UnknownName,
                    format!("`{module}` does not export `{}`", name.text),
                    name.span,
                    "",
                );
                let advice = similar(
                    &name.text,
                    all.values.keys().chain(all.types.keys()).map(SmolStr::as_str),
                );
                return Err(Error { help: advice.into_iter().collect(), ..error });
            }
        }
        Ok(())
    }
}

/// What an import's list names.
fn listed(all: &Names, list: &[Listed], module: &str, errors: &mut Vec<Error>) -> Names {
    let mut names = Names::default();
    for entry in list {
        let (Listed::Value(name) | Listed::Type(name, _) | Listed::Module(name)) = entry;
        errors.extend(names.pick(all, name, matches!(entry, Listed::Type(..)), module).err());
        match (entry, all.types.get(&name.text)) {
            (Listed::Type(_, Some(members)), _) => errors
                .extend(members.iter().filter_map(|own| names.pick(all, own, false, module).err())),
            (Listed::Type(_, None), Some(owner)) if owner.name.module != ModuleId::BUILT_IN => {
                names.add_members_of(&owner.name, all)
            }
            (Listed::Type(_, None), _) => {
                names.gap = Some(Gap::Unread(format_smolstr!("`{}(..)` of `{module}`", name.text)))
            }
            _ => {}
        }
    }
    names
}

impl Declarer<'_> {
    fn import(&mut self, index: ItemIndex, import: &Import, offer: Option<Offer<'_>>) {
        let module = &import.module.text;
        let all = match offer {
            Some((environment, names)) => {
                let new = Vec::from_iter(
                    environment
                        .orphans
                        .iter()
                        .filter(|own| {
                            !self.here.orphans.iter().any(|other| Arc::ptr_eq(own, other))
                        })
                        .cloned(),
                );
                self.here.orphans.extend(new);
                self.here.unread = self.here.unread.take().or_else(|| environment.unread.clone());
                names.clone()
            }
            None => {
                let what = format_smolstr!("the module `{module}`, which was not found");
                self.here.unread = Some(what.clone());
                Arc::new(Names { gap: Some(Gap::Unread(what)), ..Names::default() })
            }
        };
        let mut errors = Vec::new();
        let names = match &import.list {
            None => all,
            Some(list) if import.is_hiding => {
                let (hidden, mut rest) =
                    (listed(&all, list, module, &mut Vec::new()), Names::clone(&all));
                // A capitalised name on its own also hides a constructor.
                let is_listed = |name: &SmolStr| {
                    list.iter().any(|own| matches!(own, Listed::Type(own, _) if own.text == *name))
                };
                rest.values.retain(|name, _| !hidden.values.contains_key(name) && !is_listed(name));
                rest.types.retain(|name, _| !hidden.types.contains_key(name));
                rest.into()
            }
            Some(list) => listed(&all, list, module, &mut errors).into(),
        };
        self.errors.extend(errors.into_iter().map(|own| (index, own)));
        let qualifier = import.alias.as_ref().map_or(module, |own| &own.text).clone();
        self.here.imports.push(Imported {
            module: module.clone(),
            qualifier,
            is_qualified: import.is_qualified,
            names,
        });
    }

    pub(super) fn read_header<'a>(
        &mut self,
        trees: &[(ItemIndex, Tree)],
        find: &dyn Fn(&str) -> Option<Offer<'a>>,
    ) {
        for (index, tree) in trees {
            match &tree.declarations[0] {
                Declaration::Module(name, _) => self.here.name = name.text.clone(),
                Declaration::Import(import) => {
                    self.import(*index, import, find(&import.module.text))
                }
                _ => {}
            }
            for (name, fixity) in fixities(tree) {
                if self.here.fixities.insert(name.text.clone(), fixity).is_some() {
                    self.repeated(*index, name);
                }
            }
        }
        if has_implicit_prelude(
            self.here.extensions,
            self.here.imports.iter().map(|own| &own.module),
        ) {
            let module = Name { text: PRELUDE.into(), span: Span::default() };
            self.import(
                0,
                &Import { module, is_qualified: false, alias: None, is_hiding: false, list: None },
                find(PRELUDE),
            );
        }
    }

    /// A fixity is for a name of its own module, all of which must be known by now.
    pub(super) fn check_fixities(&mut self, trees: &[(ItemIndex, Tree)]) {
        let own = &self.here.own;
        let is_defined = |name: &Name| {
            own.gap.is_some()
                || own.values.contains_key(&name.text)
                || own.types.contains_key(&name.text)
                || self.world.defines(&self.global(&name.text))
        };
        let named =
            trees.iter().flat_map(|(index, tree)| fixities(tree).map(|own| (*index, own.0)));
        let stray = named.filter(|(_, name)| !is_defined(name));
        let errors = Vec::from_iter(stray.map(|(index, name)| (index, not_defined(name))));
        self.errors.extend(errors);
    }
}

/// Those that an item declares, also inside a class.
fn fixities(tree: &Tree) -> impl Iterator<Item = (&Name, Fixity)> {
    let all = if let Declaration::Class(_, body) = &tree.declarations[0] {
        body
    } else {
        &tree.declarations
    };
    let declared = all.iter().filter_map(|own| match own {
        Declaration::Fixity(fixity, names) => Some((*fixity, names)),
        _ => None,
    });
    declared.flat_map(|(fixity, names)| names.iter().map(move |name| (name, fixity)))
}

fn everything(scope: Scope<'_>) -> Names {
    let mut names = scope.here.own.clone();
    let defined = |text: SmolStr| {
        (
            text.clone(),
            Value {
                name: GlobalName { text, module: scope.here.module },
                meaning: Meaning::Defined,
            },
        )
    };
    names.values.extend(scope.world.values(scope.here.module).into_iter().map(defined));
    names
}

fn export(scope: Scope<'_>, entry: &Listed, names: &mut Names) -> Result<(), Option<Error>> {
    // What cannot be read is an error only where it is used.
    let or_unusable =
        |names: &mut Names, name: &Name, is_a_type: bool, error: Option<Error>| match error {
            Some(Error { code: Code::Unsupported, .. }) => {
                names.add_unusable(
                    name.bare(),
                    is_a_type,
                    &format!("which `{}` has from a module that is not known", scope.here.name),
                );
                Ok(())
            }
            error => Err(error),
        };
    match entry {
        Listed::Value(name) => match scope.any_value(name) {
            Ok(value) => _ = names.values.insert(name.bare().into(), value),
            Err(error) => or_unusable(names, name, false, error)?,
        },
        Listed::Type(name, members) => {
            let found = match scope.type_name(name) {
                Ok(found) => found,
                Err(error) => return or_unusable(names, name, true, error),
            };
            let mut all = Names::default();
            let tables = scope.here.imports.iter().map(|own| &*own.names).chain([&scope.here.own]);
            tables
                .filter(|_| members.as_ref().is_none_or(|own| !own.is_empty()))
                .for_each(|own| all.add_members_of(&found.name, own));
            match members {
                None => names.values.extend(all.values),
                Some(members) => {
                    for own in members {
                        let member = all
                            .values
                            .get(&own.text)
                            .cloned()
                            .map_or_else(|| scope.any_value(own), Ok)?;
                        names.values.insert(own.text.clone(), member);
                    }
                }
            }
            names.types.insert(name.bare().into(), found);
        }
        Listed::Module(module) => {
            let own = (module.text == scope.here.name).then(|| everything(scope));
            let imports = Vec::from_iter(
                scope
                    .imports(None)
                    .filter(|own| own.qualifier == module.text)
                    .map(|own| &*own.names)
                    .chain(&own),
            );
            if imports.is_empty()
                && scope.here.imports.iter().all(|own| own.qualifier != module.text)
            {
                return Err(Some(Error::new(
                    Code::UnknownName,
                    format!("`{}` is not imported", module.text),
                    module.span,
                    "",
                )));
            }
            for Names { values, types, gap } in imports.into_iter().cloned() {
                names.values.extend(values);
                names.types.extend(types);
                names.gap = names.gap.take().or(gap);
            }
        }
    }
    Ok(())
}

/// What a module offers, and the errors of its export list, which is in its first item.
pub fn exports(scope: Scope<'_>, preamble: &Preamble) -> (Names, Vec<Error>) {
    let header = preamble.items.first().filter(|own| own.kind == ItemKind::Module);
    let (mut names, mut errors) = (Names::default(), Vec::new());
    match header.and_then(|own| parse(&own.text, preamble.extensions).ok()?.declarations.pop()) {
        Some(Declaration::Module(_, Some(list))) => {
            errors.extend(list.iter().filter_map(|own| export(scope, own, &mut names).err()?))
        }
        _ => names = everything(scope),
    }
    if preamble.is_in_library {
        names.gap = Some(Gap::Partial(scope.here.name.clone()));
    }
    (names, errors)
}
