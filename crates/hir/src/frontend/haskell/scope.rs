//! The names that a module sees, and those that it offers to others.

use std::sync::Arc;

use graded_syntax::haskell::ast::{Fixity, Name, Tree};
use graded_syntax::haskell::{Extensions, unsupported};
use graded_syntax::{Code, Span};
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, format_smolstr};

use super::declare::may_lack;
use super::entities::{Class, Data, Instance, ItemIndex, Meaning, TypeMeaning, TypeName, Value};
use super::types::Ty;
use super::{Error, World};
use crate::lower::suggest::similar;
use crate::{GlobalName, ModuleId};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    pub values: FxHashMap<SmolStr, Value>,
    pub types: FxHashMap<SmolStr, TypeName>,
    /// Where further names may come from that are not known here.
    pub gap: Option<Gap>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Gap {
    /// A module that was not found, or a splice. The text says which.
    Unread(SmolStr),
    /// A module of the library, which has only a part of the real one.
    Partial(SmolStr),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Imported {
    pub module: SmolStr,
    pub qualifier: SmolStr,
    pub is_qualified: bool,
    pub names: Arc<Names>,
}

/// All of a module but its top-level values.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Environment {
    pub module: ModuleId,
    pub name: SmolStr,
    pub extensions: Extensions,
    pub imports: Vec<Imported>,
    pub own: Names,
    pub fixities: FxHashMap<SmolStr, Fixity>,
    pub data: FxHashMap<SmolStr, Arc<Data>>,
    pub classes: FxHashMap<SmolStr, Arc<Class>>,
    /// By the name of their class.
    pub instances: FxHashMap<GlobalName, Vec<Arc<Instance>>>,
    /// The instances, here and in all modules below, that are in the module of neither their class nor their type.
    pub orphans: Vec<Arc<Instance>>,
    /// What this module or one below could not read, and which may therefore have further instances.
    pub unread: Option<SmolStr>,
    /// Where each type, and each constructor, field or method is declared.
    pub type_places: FxHashMap<SmolStr, (ItemIndex, Span)>,
    pub value_places: FxHashMap<SmolStr, (ItemIndex, Span)>,
}

/// Generated code reaches the base, its own module, and the module of its class through these qualifiers.
pub(super) const BASE: &str = "Base'";
pub(super) const THIS: &str = "This'";
pub(super) const CLASS: &str = "Class'";
const MAX_TUPLE: usize = 7;

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub world: &'a dyn World,
    pub here: &'a Environment,
}

/// The error, unless it was reported elsewhere.
pub(super) type Found<T> = Result<T, Option<Error>>;

/// The base's name for a piece of syntax.
pub(super) fn built_in(name: &str, is_a_type: bool) -> Option<SmolStr> {
    Some(match name {
        "[]" => SmolStr::new_static(if is_a_type { "List" } else { "Nil" }),
        ":" => SmolStr::new_static("Cons"),
        "()" => SmolStr::new_static("Unit"),
        "(,)" => SmolStr::new_static("Tuple2"),
        _ if name.starts_with("(,") => format_smolstr!("Tuple{}", name.len() - 1),
        _ => return None,
    })
}

pub(super) fn tuple_name(count: usize, at: Span) -> Result<Name, Error> {
    const NAMES: [&str; MAX_TUPLE + 1] =
        ["()", "()", "(,)", "(,,)", "(,,,)", "(,,,,)", "(,,,,,)", "(,,,,,,)"];
    match NAMES.get(count) {
        Some(text) => Ok(Name { text: SmolStr::new_static(text), span: at }),
        None => Err(unsupported(&format!("tuples of more than {MAX_TUPLE} parts"), at)),
    }
}

impl<'a> Scope<'a> {
    /// The environment of any module, which for this one may be still unfinished.
    pub fn of(&self, module: ModuleId) -> &'a Environment {
        if module == self.here.module { self.here } else { self.world.environment(module) }
    }

    pub(super) fn base(&self) -> &'a Environment {
        self.of(self.world.base())
    }

    pub(super) fn has(&self, extension: Extensions) -> bool {
        self.here.extensions.contains(extension)
    }

    pub(super) fn known_type(&self, name: &str) -> Ty {
        match self.base().own.types.get(name).map(|own| &own.meaning) {
            Some(Ok(TypeMeaning::Con(con))) => Ty::Con(con.clone()),
            _ => unreachable!("the base declares `{name}`"),
        }
    }

    pub(super) fn is_known(&self, ty: &Ty, name: &str) -> bool {
        ty.con().is_some_and(|own| own.name.text == name && own.name.module == self.world.base())
    }

    pub fn class(&self, name: &GlobalName) -> Option<&'a Arc<Class>> {
        self.of(name.module).classes.get(&name.text)
    }

    pub fn declared(&self, module: &Environment, text: &str) -> Option<Value> {
        module.own.values.get(text).cloned().or_else(|| {
            let name = GlobalName { module: module.module, text: text.into() };
            (!text.starts_with(char::is_uppercase) && self.world.defines(&name))
                .then_some(Value { name, meaning: Meaning::Defined })
        })
    }

    pub(super) fn known_value(&self, name: &str) -> Value {
        self.declared(self.base(), name)
            .unwrap_or_else(|| unreachable!("the base declares `{name}`"))
    }

    pub(super) fn fixity(&self, name: &GlobalName) -> Fixity {
        let stated = self.of(name.module).fixities.get(&name.text).copied();
        stated.unwrap_or(Fixity::DEFAULT)
    }

    pub(super) fn group_type_operators(&self, tree: &mut Tree) {
        let own = |name: &Name| GlobalName::new(self.here.module, &name.bare().into());
        let found = |name: &Name| {
            self.type_name(name).ok().filter(|own| own.meaning.is_ok()).map(|own| own.name)
        };
        tree.group_type_operators(|name| self.fixity(&found(name).unwrap_or_else(|| own(name))));
    }

    /// The tree of an item of this module.
    pub fn parse(&self, text: &str) -> Result<Tree, Error> {
        let mut tree = graded_syntax::haskell::parse(text, self.here.extensions)?;
        self.group_type_operators(&mut tree);
        Ok(tree)
    }

    /// The imports that a name with this qualifier may come from.
    pub fn imports(
        &self,
        qualifier: Option<&'a str>,
    ) -> impl Iterator<Item = &'a Imported> + use<'a> {
        self.here
            .imports
            .iter()
            .filter(move |own| qualifier.map_or(!own.is_qualified, |name| own.qualifier == name))
    }

    fn find<T: Clone>(
        &self,
        name: &Name,
        is_a_type: bool,
        declared: impl Fn(&Environment, &str) -> Option<T>,
        table: fn(&Names) -> &FxHashMap<SmolStr, T>,
        identity: fn(&T) -> &GlobalName,
    ) -> Found<T> {
        let (qualifier, bare) = name.parts();
        let special = built_in(bare, is_a_type);
        if special.is_some() || qualifier == Some(BASE) {
            return declared(self.base(), special.as_deref().unwrap_or(bare))
                .ok_or_else(|| tuple_name(MAX_TUPLE + 1, name.span).err());
        }
        let is_own = qualifier.is_none_or(|own| own == THIS || own == self.here.name);
        let mut found =
            is_own.then(|| declared(self.here, bare)).flatten().map(|own| (own, &self.here.name));
        for import in self.imports(qualifier) {
            match (table(&import.names).get(bare), &found) {
                // What comes from a module that is not read may be the very thing that another offers.
                (Some(other), Some(_)) if identity(other).module == ModuleId::BUILT_IN => {}
                (Some(other), Some((first, _))) if identity(first).module == ModuleId::BUILT_IN => {
                    found = Some((other.clone(), &import.module))
                }
                (Some(other), Some((first, from))) if identity(other) != identity(first) => {
                    let message = format!(
                        "`{bare}` may be the one of `{from}` or the one of `{}`",
                        import.module
                    );
                    let help = format!(
                        "qualify it, or hide one: `import {} hiding ({})`",
                        import.module,
                        super::types::show::prefix(bare)
                    );
                    return Err(Some(
                        Error::new(Code::NameClash, message, name.span, "").help(help),
                    ));
                }
                (Some(other), None) => found = Some((other.clone(), &import.module)),
                _ => {}
            }
        }
        found.map(|(own, _)| own).ok_or_else(|| Some(self.not_found(name, is_a_type, table)))
    }

    fn not_found<T>(
        &self,
        name: &Name,
        is_a_type: bool,
        table: fn(&Names) -> &FxHashMap<SmolStr, T>,
    ) -> Error {
        let tables = || {
            self.imports(name.qualifier())
                .map(|own| &*own.names)
                .chain(name.qualifier().is_none().then_some(&self.here.own))
        };
        let own = if is_a_type || name.qualifier().is_some() {
            Vec::new()
        } else {
            self.world.values(self.here.module)
        };
        let advice = similar(
            name.bare(),
            tables().flat_map(|own| table(own).keys()).chain(&own).map(SmolStr::as_str),
        );
        let gaps = || tables().filter_map(|own| own.gap.as_ref());
        match gaps()
            .find(|own| matches!(own, Gap::Unread(_)))
            .or_else(|| gaps().find(|own| matches!(own, Gap::Partial(module) if may_lack(module, name.bare()) && (advice.is_none() || !may_lack(module, "")))))
        {
            Some(Gap::Unread(what)) => {
                unsupported(&format!("`{}`, which may come from {what}", name.text), name.span)
            }
            Some(Gap::Partial(module)) => unsupported(
                &format!("`{}`, which this compiler's `{module}` lacks", name.text),
                name.span,
            ),
            None => {
                let message = format!(
                    "{} is named `{}`",
                    if is_a_type { "no type or class" } else { "nothing" },
                    name.text
                );
                Error {
                    help: advice.into_iter().collect(),
                    ..Error::new(Code::UnknownName, message, name.span, "not in scope")
                }
            }
        }
    }

    /// A value that may still be unusable.
    pub fn any_value(&self, name: &Name) -> Result<Value, Option<Error>> {
        self.find(
            name,
            false,
            |module, text| self.declared(module, text),
            |own| &own.values,
            |own| &own.name,
        )
    }

    pub(super) fn value(&self, name: &Name) -> Found<Value> {
        match self.any_value(name)? {
            Value { meaning: Meaning::Unusable(why, _), .. } => {
                Err(why.error(&name.text, name.span))
            }
            value => Ok(value),
        }
    }

    pub fn scheme_of(
        &self,
        Value { name, meaning }: &Value,
        at: Span,
    ) -> Result<Ty, Option<Error>> {
        match meaning {
            Meaning::Defined => self.world.scheme(name).map_err(|why| why.error(&name.text, at)),
            Meaning::Constructor(con) => Ok(con.variant().scheme()),
            Meaning::Field(data) => data.selector(&name.text).ok_or_else(|| {
                Some(
                    Error::new(
                        Code::EscapingVariable,
                        format!("the type of `{name}` has a hidden variable"),
                        at,
                        "",
                    )
                    .help("match the constructor instead"),
                )
            }),
            Meaning::Method(class, place) => Ok(class.methods[*place].scheme.clone()),
            Meaning::Primitive(primitive) => Ok(primitive.1.clone()),
            Meaning::Unusable(..) => Err(None),
        }
    }

    pub fn type_name(&self, name: &Name) -> Result<TypeName, Option<Error>> {
        self.find(
            name,
            true,
            |module, text| module.own.types.get(text).cloned(),
            |own| &own.types,
            |own| &own.name,
        )
    }
}
