//! Linear Haskell. Classes, local polymorphism and guards can be removed only once the types are known, so this
//! front end has a type checker of its own. It gives cores of `GradedModalCore` over `Linearity`, which the
//! kernel checks like any other.
//!
//! | step | for | gives |
//! |---|---|---|
//! | [`declare`] | a module's imports, types, classes and instance heads | an [`Environment`] |
//! | `lower` | one definition | a [`body::Body`], with names resolved and sugar removed |
//! | `infer` | that body | its types, and then the multiplicities, by GHC's rules |
//! | [`link`] | a module, with all that it uses | cores, with dictionaries for classes and no local recursion |
//!
//! A *unit* is anything with a body of its own: a top-level value, a method of an instance, a default method or
//! the selector of a field. The *base* is the library module that has the types and classes of the syntax.

pub mod body;
pub mod declare;
pub mod entities;
mod infer;
mod instances;
pub mod link;
mod lower;
pub mod occurrences;
pub mod scope;
pub mod types;
pub mod units;

use std::sync::Arc;

use graded_syntax::haskell::ast::Name;
use graded_syntax::{Code, Diagnostic, Span};
use smol_str::SmolStr;

pub use infer::Typed;
pub use scope::Environment;

use crate::{Calculus, Features, GlobalName, Language, ModuleId};
use types::Ty;

/// Its spans count from the start of an item.
pub type Error = Diagnostic<Span>;

/// What the cores are in.
pub const LANGUAGE: Language = Language {
    calculus: Calculus::GradedModalCore,
    extensions: Features::GENERAL_UNBOX
        .union(Features::PARTIAL)
        .union(Features::INDEXED)
        .union(Features::QUANTIFIERS)
        .union(Features::FORALL)
        .union(Features::DERIVED)
        .union(Features::EFFECTS),
    dialect: graded_syntax::Dialect::Haskell,
};

/// Why a name that is declared cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unusable {
    /// Its declaration has an error, which is reported there.
    Broken,
    /// With the message of the feature that it needs.
    Unsupported(SmolStr),
}

impl Unusable {
    pub fn because_of(errors: &[Error]) -> Unusable {
        let refusal = errors.iter().find(|own| own.code == graded_syntax::Code::Unsupported);
        refusal.map_or(Unusable::Broken, |own| Unusable::Unsupported(own.message.as_str().into()))
    }

    /// The error at a use of the name. A broken name has none.
    fn error(&self, name: &str, at: Span) -> Option<Error> {
        let Unusable::Unsupported(message) = self else { return None };
        Some(Error::new(
            graded_syntax::Code::Unsupported,
            message.as_str(),
            at,
            format!("`{name}` needs it"),
        ))
    }
}

/// What the checker may ask about the rest of a program.
pub trait World {
    fn base(&self) -> ModuleId;
    fn environment(&self, module: ModuleId) -> &Arc<Environment>;
    /// Whether a module has equations or a signature for this name.
    fn defines(&self, name: &GlobalName) -> bool;
    /// The type of a value that a module `defines`.
    fn scheme(&self, name: &GlobalName) -> Result<Ty, Unusable>;
    /// Those values, to suggest one for a name that is not found.
    fn values(&self, module: ModuleId) -> Vec<SmolStr>;
}

/// For a signature or a fixity with no definition beside it.
fn not_defined(name: &Name) -> Error {
    Error::new(Code::MissingBody, format!("`{}` is not defined here", name.text), name.span, "")
}

fn declared_twice(name: &Name) -> Error {
    let message = format!("`{}` is declared twice", name.text);
    Error::new(Code::RepeatedName, message, name.span, "again here")
}
