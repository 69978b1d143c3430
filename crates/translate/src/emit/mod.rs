//! Writes programs as text, with the comments of their sources: in the *native* syntax, which is
//! this compiler's own, or in a *foreign* one, Granule or Linear Haskell.
//!
//! A foreign language is written in two phases. [`item`] writes one definition from its core alone,
//! so its caller can memoize it. [`files`] then picks the items and lays them out in modules.
//!
//! The words of this folder:
//!
//! - A *root* is a module that the user asked to build. A *bundled* build puts it and what it needs
//!   of its imports into one file.
//! - A *helper* is a declaration that the output adds, such as Granule's `Sum` or Haskell's `Box`.
//! - A name's *spelling* is its text in the output. A *wish* is the preferred spelling, which gains
//!   primes if it is taken (`names.rs`).
//! - A *part* is one top-level item of a source with its comments, and a *page* is an output file
//!   being built from parts (`page.rs`). A *sheet* is what a foreign language supplies for a page
//!   (`sheet.rs`).
//! - A *stretch* is source text between two pieces of code: only comments and white space.
//!
//! Read `selection.rs`, `names.rs` and `sheet.rs`, and then `haskell/`, the simpler of the writers.

mod comments;
mod granule;
mod haskell;
mod layout;
mod names;
pub(crate) mod native;
mod page;
mod renames;
mod selection;
pub(crate) mod shapes;
mod sheet;

use std::sync::Arc;

use graded_hir::core::Core;
use graded_hir::outline::{Outline, Site};
use graded_hir::types::data::{BOOL, DataType};
use graded_hir::{Anchor, Error, Family, GlobalName, ModuleId, Role, Signature, Space};
use graded_syntax::ast::Tree;
use graded_syntax::{Code, Dialect};

pub use comments::CommentStyle;
pub use granule::{Fault, needing_laziness};
pub use names::Spellings;
pub use page::{Page, Part, Parts};

pub use renames::Renames;

use names::{Lexicon, Needs};

/// A language other than the compiler's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Foreign {
    Granule,
    Haskell,
}

impl Foreign {
    fn name(self) -> &'static str {
        match self {
            Foreign::Granule => "Granule",
            Foreign::Haskell => "Linear Haskell",
        }
    }

    fn lexicon(self) -> &'static Lexicon {
        match self {
            Foreign::Granule => &granule::LEXICON,
            Foreign::Haskell => &haskell::LEXICON,
        }
    }

    fn lacks(self, what: &str) -> Error {
        let message = format!("{} has no {what}", self.name());
        Error::new(Code::CannotWrite, message, Anchor::Name, "needed here")
    }
}

/// A translated definition.
pub enum Content<'a> {
    Data(Arc<DataType>),
    Assumed(Arc<Signature>),
    Defined(&'a Core),
}

/// What the writers need to know of a definition's source, beyond its core.
pub struct Original<'a> {
    pub dialect: Dialect,
    /// The family that it was translated to.
    pub target: Family,
    /// The text and the tree of its signature or its data type, if [`Original::may_be_copied`].
    pub declaration: Option<(&'a str, &'a Tree)>,
    /// The most parameters to write left of the `=`, if there is a limit. The rest stay lambdas.
    pub parameters: Option<usize>,
    /// Whether the translation kept its ring, so that the source's `forall` and constraints still
    /// apply.
    pub has_same_scheme: bool,
    /// Whether it is a data type that the translation left as it was.
    pub has_same_fields: bool,
}

impl Original<'_> {
    /// Whether a writer may copy parts of a declaration in this dialect as they were written.
    pub fn may_be_copied(dialect: Dialect) -> bool {
        dialect == Dialect::Granule
    }
}

/// Selects one of the texts that a definition can have: in Granule by its optional annotations, in
/// Haskell by the values of its grade variables.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Variant {
    emphasis: granule::Emphasis,
    /// With `None`, the writer picks a default instance.
    instance: Option<haskell::Instance>,
}

/// The text of one definition. No part of it has a final newline.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Written {
    /// Empty for a type that the language has built in, and for a synonym, whose uses are written out.
    declaration: String,
    body: Option<String>,
    needs: Needs,
    warnings: Vec<Error>,
    /// See `granule/evaluation.rs`.
    is_a_constant: bool,
    haskell: haskell::Extras,
}

/// Writes one definition, or says why the language cannot express it. If that `Err` is only a
/// warning, the definition is left out and the build goes on.
pub fn item(
    content: &Content<'_>,
    original: &Original<'_>,
    spellings: &Spellings,
    variant: &Variant,
) -> Result<Written, Error> {
    match spellings.language {
        _ if matches!(content, Content::Data(own) if own.is_synonym) => Ok(Written::default()),
        Foreign::Granule => granule::item(content, original, spellings, variant.emphasis),
        Foreign::Haskell => haskell::item(content, original, spellings, variant.instance.as_ref()),
    }
}

pub struct Module<'a> {
    pub id: ModuleId,
    /// Its name after `import`, or else the stem of its file's name.
    pub name: String,
    /// Whether the user asked to build it, so that all of it must be written.
    pub is_root: bool,
    pub is_imported: bool,
    pub dialect: Dialect,
    pub text: &'a str,
    pub outline: &'a Outline,
    /// The index of the module on each `import` line.
    pub imports: Vec<usize>,
}

impl Module<'_> {
    /// The name of a definition or a data type, given its index in the outline.
    fn item_name(&self, index: usize) -> (Space, GlobalName) {
        let Site { name, role, .. } = &self.outline.definitions[index];
        match role {
            Role::Data => (Space::Type, GlobalName::of_type(self.id, name)),
            _ => (Space::Value, GlobalName::new(self.id, name)),
        }
    }

    /// Each name that it declares, other than the constructors of `Bool`.
    fn declared(&self) -> impl Iterator<Item = (Space, GlobalName)> {
        let outline = self.outline;
        let values = outline.definitions.iter().filter(|site| site.role != Role::Data);
        let constructors = outline
            .constructors
            .iter()
            .filter(|(_, (_, data))| outline.definitions[*data].name != BOOL);
        let types =
            outline.types.keys().map(|name| (Space::Type, GlobalName::of_type(self.id, name)));
        let others = values
            .map(|site| (Space::Value, &site.name))
            .chain(constructors.map(|(name, _)| (Space::Constructor, name)));
        types.chain(others.map(|(space, name)| (space, GlobalName::new(self.id, name))))
    }
}

fn is_all_granule(modules: &[Module<'_>]) -> bool {
    modules.iter().all(|module| module.dialect == Dialect::Granule)
}

/// A definition: the index of its module, and its index in that module's outline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ItemId {
    pub module: usize,
    pub index: usize,
}

/// What [`files`] asks of its caller.
pub trait Items {
    /// The definition or the data type with this name. For `Bool`, it is the declaration that
    /// `module` sees, if any.
    fn resolve(&self, module: usize, name: &GlobalName) -> Option<ItemId>;

    /// The result of [`item`], or `None` for a definition that the front end refused.
    fn written(&self, id: ItemId, variant: &Variant) -> Option<&Result<Written, Error>>;

    /// Checks the generated Granule with this compiler. `Err` if the check could not be run.
    fn read_back(&self, files: &[File]) -> Result<Vec<Fault>, String>;
}

pub struct Project<'a> {
    /// In dependency order: each comes after those that it imports.
    pub modules: &'a [Module<'a>],
    /// Whether everything goes into one file, that of the last module.
    pub is_bundled: bool,
    pub family: Family,
    pub spellings: &'a Spellings,
    pub items: &'a dyn Items,
}

pub struct File {
    /// The module that it translates, or `None` for the shared file of helpers.
    pub module: Option<usize>,
    /// The name that it is imported by.
    pub name: String,
    pub text: String,
}

/// What a report is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Item(ItemId),
    Module(usize),
}

#[derive(Default)]
pub struct Output {
    /// Empty if one of the reports is an error.
    pub files: Vec<File>,
    pub reports: Vec<(Subject, Error)>,
}

pub fn files(project: &Project<'_>) -> Output {
    let mut output = match project.spellings.language {
        Foreign::Granule => granule::files(project),
        Foreign::Haskell => haskell::files(project),
    };
    if output.reports.iter().any(|(_, report)| report.is_error()) {
        output.files.clear();
    }
    output
}
