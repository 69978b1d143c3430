//! Name resolution: from the tree of an item to a signature or a body. It also refuses each
//! construct that the calculus lacks.

mod built_in_scope;
mod builtins;
mod data;
mod derived;
mod eliminators;
mod grades;
mod indices;
mod kinds;
mod modalities;
mod operators;
mod patterns;
mod predicates;
mod reachable;
mod records;
mod resources;
mod scheme;
mod semirings;
mod shadowing;
pub mod suggest;
mod synonyms;
mod terms;
mod types;

use std::borrow::Cow;
use std::sync::Arc;

use graded_grades::{Assumptions, Base, Ring};
use graded_syntax::ast::{Fixity, Nodes};
use graded_syntax::granule::Feature;
use graded_syntax::{Code, Span};
use smol_str::SmolStr;

pub(crate) use built_in_scope::{WithBuiltIns, built_in_scheme};
pub(crate) use builtins::Builtin;
pub use data::{data_kind, data_type, promoted_kind};
pub(crate) use kinds::most_arguments;
pub use reachable::data_types_in;
pub(crate) use scheme::parameters;
pub use scheme::signature;
pub(crate) use semirings::{declared, ring};
pub use terms::body;

use crate::body::TypeBinder;
use crate::types::data::{Constructor, DataType};

use crate::types::resources::feature_of;
use crate::types::resources::operations::Operation;
use crate::types::signature::Blanks;
use crate::{
    Anchor, Error, Features, GlobalName, Kind, Language, ModuleId, Part, Signature, Sort,
    SourceMap, Space, Type, TypeParameter,
};
pub(crate) use shadowing::{Scoped, Shadowing};
use types::TypeName;

/// The names that a file declares or imports.
pub trait Scope {
    /// The module that is being lowered.
    fn module(&self) -> ModuleId;

    fn value(&self, name: &SmolStr) -> Resolution<Arc<Signature>>;
    fn constructor(&self, name: &SmolStr) -> Resolution<Constructor>;
    /// A declared type with its kind. If it is `Broken`, lowering accepts any arguments for it.
    fn ty(&self, name: &SmolStr) -> Resolution<Declared>;

    /// A declared type, for use as a kind. This does not ask for the type's own kind, which may be the one
    /// being found.
    fn type_name(&self, _: &SmolStr) -> Option<GlobalName> {
        None
    }

    /// A constructor for use as an index, with its kind.
    fn promoted(&self, _: &SmolStr) -> Resolution<(GlobalName, Kind)> {
        Resolution::Unknown
    }

    /// `None` for a type with no `data` item, or with an error in it.
    fn data_type(&self, _: &GlobalName) -> Option<Arc<DataType>> {
        None
    }

    fn semiring(&self, _: &SmolStr) -> Option<Base> {
        None
    }

    /// That of an operator, if its module declares one.
    fn fixity(&self, _: &SmolStr) -> Option<Fixity> {
        None
    }

    /// All constructors of a data type. The name is that of the type or of one of its constructors,
    /// as the [`Space`] says.
    fn constructors_of(&self, _: Space, _: &SmolStr) -> Option<Vec<SmolStr>> {
        None
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Resolution<T> {
    Found(T),
    /// Its declaration has an error. That is reported there, so a use reports nothing.
    Broken,
    /// Its declaration needs a Granule feature that is not implemented. This is the message to
    /// show.
    Unsupported(SmolStr),
    /// Two imports bring different things of this name. These are the names of their modules.
    Ambiguous(Box<[SmolStr; 2]>),
    Unknown,
}

/// A type that a program declares.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declared {
    pub name: GlobalName,
    pub kind: Kind,
    pub is_synonym: bool,
}

/// The result of lowering an item. There may be both a value and errors, if lowering could recover.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lowered<T> {
    pub value: Option<T>,
    pub errors: Vec<Error>,
}

impl<T> Default for Lowered<T> {
    fn default() -> Self {
        Lowered { value: None, errors: Vec::new() }
    }
}

/// The state for lowering one item, shared by its types, grades and terms.
pub(crate) struct Context<'a> {
    pub(crate) nodes: &'a Nodes,
    pub(crate) part: Part,
    pub(crate) language: Language,
    pub(crate) ring: &'a Ring,
    pub(crate) scope: &'a dyn Scope,
    /// Present only when the caller wants spans, as for showing a diagnostic.
    map: Option<&'a mut SourceMap>,
    /// The scheme's grade variables and hypotheses.
    pub(crate) grades: Cow<'a, Assumptions>,
    /// The sorts of the scheme's variables so far.
    order: Vec<Sort>,
    /// The scheme's variables over semirings or kinds, each with the word after its colon.
    pub(crate) sort_variables: Vec<(&'a str, &'a str)>,
    type_names: Shadowing<'a, TypeName>,
    /// The scheme's type variables. Those bound by `/\` are numbered after them.
    scheme_types: Vec<TypeParameter>,
    type_binders: Vec<TypeBinder>,
    /// The number of quantifiers around the type being lowered.
    quantifiers: u32,
    /// Declared types met so far, which saves asking the scope and allocating again.
    base_types: Vec<(&'a str, Type)>,
    /// The synonyms among the declared types met so far.
    synonyms: Vec<Arc<DataType>>,
    /// Present where `_` may stand for a type or a grade.
    blanks: Option<Blanks>,
    errors: Vec<Error>,
}

impl<'a> Context<'a> {
    fn new(
        nodes: &'a Nodes,
        part: Part,
        language: Language,
        ring: &'a Ring,
        scope: &'a dyn Scope,
        map: Option<&'a mut SourceMap>,
    ) -> Self {
        Context {
            nodes,
            part,
            language,
            ring,
            scope,
            map,
            grades: Cow::Owned(Assumptions::none(ring.clone())),
            order: Vec::new(),
            sort_variables: Vec::new(),
            type_names: Shadowing::default(),
            scheme_types: Vec::new(),
            type_binders: Vec::new(),
            quantifiers: 0,
            base_types: Vec::new(),
            synonyms: Vec::new(),
            blanks: None,
            errors: Vec::new(),
        }
    }

    pub(crate) fn error(
        &self,
        code: Code,
        message: impl Into<String>,
        span: Span,
        label: &str,
    ) -> Error {
        Error::new(code, message, Anchor::Text(self.part, span), label)
    }

    pub(crate) fn fail<T>(&mut self, error: Error) -> Option<T> {
        self.errors.push(error);
        None
    }

    pub(crate) fn unsupported<T>(
        &mut self,
        feature: Feature,
        span: Span,
        label: &str,
    ) -> Option<T> {
        self.fail(feature.report(Anchor::Text(self.part, span), label))
    }

    fn resolved<T>(
        &mut self,
        resolution: Resolution<T>,
        name: &str,
        span: Span,
        unknown: impl FnOnce(&Self) -> Error,
    ) -> Option<T> {
        match resolution {
            Resolution::Found(found) => Some(found),
            Resolution::Broken => None,
            Resolution::Unsupported(message) => self.fail(self.error(
                Code::Unsupported,
                message,
                span,
                &format!("`{name}` needs this"),
            )),
            Resolution::Ambiguous(modules) => {
                let ([first, second], bare) = (*modules, graded_syntax::unqualified(name));
                let message = format!("`{bare}` is declared in both `{first}` and `{second}`");
                let error = self.error(Code::NameClash, message, span, "this could mean either");
                self.fail(error.help(format!(
                    "write `{first}.{bare}` or `{second}.{bare}`, or add `hiding ({bare})` to one \
                     import"
                )))
            }
            Resolution::Unknown => match (self.language.policy().unsupported_name)(name) {
                Some(feature) => self.unsupported(feature, span, ""),
                None => {
                    let (mut error, operation) =
                        (unknown(self), Operation::named(name).map(Operation::feature));
                    let lacking = operation
                        .or_else(|| feature_of(name))
                        .filter(|own| !self.language.features().intersects(*own));
                    if let Some(feature) = lacking.filter(|own| *own != Features::RESOURCES) {
                        error.help.push(format!(
                            "for the built-in one, {}",
                            where_to_find(self.language, feature)
                        ));
                    }
                    self.fail(error)
                }
            },
        }
    }

    fn misplaced_blank<T>(&mut self, span: Span) -> Option<T> {
        let message = "`_` is inferred only in the type of a definition's signature";
        self.fail(self.error(Code::UnknownName, message, span, "").help("write it out"))
    }

    fn lacks_many(&mut self, span: Span) {
        let message = format!(
            "`{}` needs the grade `Many`, which `{}` lacks",
            self.language.calculus, self.ring
        );
        let help = "put this item under `semiring Linearity` or `semiring Affine`";
        self.errors.push(self.error(Code::NotInCalculus, message, span, "").help(help));
    }

    fn repeated(&mut self, name: &str, again: Span, first: Span) {
        let error = self.error(Code::RepeatedName, format!("`{name}` is bound twice"), again, "");
        self.errors.push(error.label(Anchor::Text(self.part, first), "first here"));
    }

    /// As [`Context::require`], for the extensions that the type of an imported name needs.
    fn require_of(
        &mut self,
        name: &str,
        features: impl FnOnce() -> Features,
        span: Span,
    ) -> Option<()> {
        let lacking = Features::ON_DEMAND - self.language.features();
        match (!lacking.is_empty()).then(|| (features() & lacking).iter().next()).flatten() {
            Some(feature) => self.require(feature, &format!("types like that of `{name}`"), span),
            None => Some(()),
        }
    }

    /// Reports an error and returns `None` if the calculus lacks `feature`. `what` names the
    /// construct.
    fn require(&mut self, feature: Features, what: &str, span: Span) -> Option<()> {
        if self.language.has(feature) {
            return Some(());
        }
        let message = format!("`{}` has no {what}", self.language.calculus);
        let error = self.error(Code::NotInCalculus, message, span, "");
        self.fail(error.help(where_to_find(self.language, feature)))
    }
}

fn where_to_find(language: Language, feature: Features) -> String {
    let extension = Language::EXTENSIONS.into_iter().find(|(_, own, _)| own.contains(feature));
    match (language.nearest_with(feature), extension) {
        (_, Some((name, _, needed))) if language.has(needed) => {
            format!("add `extension {name}` below the `calculus` line")
        }
        (Some(calculus), _) => format!("`calculus {calculus}` has them"),
        (None, Some((name, _, needed))) if let Some(calculus) = language.nearest_with(needed) => {
            format!("write `calculus {calculus}`, and `extension {name}` below it")
        }
        _ => "no calculus has them".to_owned(),
    }
}
