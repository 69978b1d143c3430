//! The salsa queries. In the main pipeline, `items` splits a file into definitions, and each later
//! query is keyed by one definition:
//!
//! ```text
//! items -> parse -> signature, body -> infer -> solve -> core -> prove, translate
//! ```
//!
//! - An *item* is one top-level piece of a file. A *definition* is the one or two items that share
//!   a name: the signature `f : A` and the body `f = t`. Data types and equations are definitions
//!   too.
//! - A *blank* is a `_` in a signature. A signature is *inferred* if it has blanks or is missing.
//! - A *firewall* is a small query that reads something that changes often and returns a part that
//!   seldom does, so that salsa need not rerun its dependents.
//! - *Bottom-up* means dependencies first. Each query then finds those that it calls memoized, so
//!   the call stack does not grow with the program.
//! - A name is *broken* if an error that is reported elsewhere keeps it from being resolved.

pub(crate) mod allocations;
mod answers;
pub(crate) mod idiomatic;
mod inferred;
mod locals;
pub(crate) mod names;
mod program;
pub(crate) mod pushes;
pub(crate) mod schedule;
pub(crate) mod semirings;
mod stages;
mod trees;
pub(crate) mod unsupported;
pub(crate) mod written;

use std::borrow::Cow;
use std::sync::Arc;

use graded_grades::Ring;
use graded_hir::frontend::haskell::link::Content;
use graded_hir::outline::{Outline, Site, outline};
use graded_hir::{GlobalName, Language, Part, Role};
use graded_syntax::{Dialect, Span};
use smol_str::SmolStr;

pub(crate) use inferred::{plan, references};
pub(crate) use names::{definition_named, definition_of};
pub(crate) use program::{
    Bodies, Form, judge_equation, prove, translate, translated_core, translated_data_type,
    translated_signature, translated_with_origins,
};
pub(crate) use stages::{
    CHECKING, Query, body, core, data_type, infer, signature, solve, source_map,
};

use crate::db::{Db, SourceFile};
use crate::haskell::linked::{self, Provenance};
use crate::modules::survey;

/// A definition's identity is its file and its name. It holds its text but not its offset, so
/// moving it within the file changes none of its fields.
#[salsa::tracked]
pub(crate) struct Definition<'db> {
    #[returns(copy)]
    pub(crate) file: SourceFile,
    pub(crate) name: SmolStr,
    #[returns(copy)]
    pub(crate) dialect: Dialect,
    #[tracked]
    signature_text: Option<Arc<str>>,
    #[tracked]
    body_text: Option<Arc<str>>,
    /// `None` if an error leaves its language or its ring unknown.
    #[tracked]
    pub(crate) setting: Option<Setting>,
    /// What it is, if it comes from a linked file. It then has no text.
    #[tracked]
    content: Option<Content>,
    /// Its trees, if it has local functions or is one.
    #[tracked]
    pub(crate) share: Option<locals::Share>,
}

impl<'db> Definition<'db> {
    fn global_name(self, db: &'db dyn Db) -> GlobalName {
        GlobalName::new(self.file(db).module(), self.name(db))
    }

    pub(crate) fn text(self, db: &'db dyn Db, part: Part) -> Option<&'db str> {
        self.shared_text(db, part).map(|text| &**text)
    }

    fn shared_text(self, db: &'db dyn Db, part: Part) -> Option<&'db Arc<str>> {
        match part {
            Part::Signature => self.signature_text(db).as_ref(),
            Part::Body => self.body_text(db).as_ref(),
        }
    }

    /// As [`Definition::site`], for a definition of a linked file.
    pub(crate) fn provenance(self, db: &'db dyn Db) -> Option<&'db Provenance> {
        let items = items(db, self.file(db));
        items.provenances.get(items.outline.values[self.name(db)])
    }

    /// The spans of its items in the file. Any edit above them shifts these, so no query may call
    /// this.
    pub(crate) fn site(self, db: &'db dyn Db) -> &'db Site {
        let outline = &items(db, self.file(db)).outline;
        &outline.definitions[outline.values[self.name(db)]]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Setting {
    pub(crate) language: Language,
    /// From the `semiring` line in force. For Granule, `semirings::ring` gives the real one.
    ring: Ring,
    pub(crate) role: Role,
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Items<'db> {
    pub(crate) outline: Outline,
    /// Parallel to `outline.definitions`.
    pub(crate) definitions: Vec<Definition<'db>>,
    /// The indices of the definitions whose signatures are inferred.
    pub(crate) inferred: Vec<usize>,
    /// Parallel to `definitions` in a linked file, and otherwise empty.
    pub(crate) provenances: Vec<Provenance>,
}

#[salsa::tracked(no_eq)]
pub(crate) fn items(db: &dyn Db, file: SourceFile) -> Items<'_> {
    let (source, dialect) = (file.source(db), file.source(db).dialect());
    if source.is_linked() {
        return linked_items(db, file);
    }
    let mut registry = Cow::Borrowed(&**file.workspace(db).registry(db));
    for semiring in &survey::foundation(db, file).semirings {
        let _ = registry.to_mut().register(semiring.clone());
    }
    let mut outline = match source.fault.clone() {
        Some(fault) => Outline { errors: vec![(None, fault)], ..Outline::default() },
        None => outline(&source.text, dialect, &registry),
    };
    let mut shares = locals::lift(db, file, &mut outline);
    let text = |span: Option<Span>| span.map(|span| source.text[span.range()].into());
    let definitions = outline.definitions.iter().enumerate().map(|(index, site)| {
        let (signature, body) = (text(site.declaration), text(site.body));
        let setting = outline.language.zip(site.ring.clone());
        let setting = setting.map(|(language, ring)| Setting { language, ring, role: site.role });
        Definition::new(
            db,
            file,
            site.name.clone(),
            dialect,
            signature,
            body,
            setting,
            None,
            shares.remove(&index),
        )
    });
    let inferred =
        (0..outline.definitions.len()).filter(|own| outline.definitions[*own].is_inferred);
    Items {
        definitions: definitions.collect(),
        inferred: inferred.collect(),
        outline,
        provenances: Vec::new(),
    }
}

fn linked_items(db: &dyn Db, file: SourceFile) -> Items<'_> {
    let (outline, contents) = linked::items(db, file);
    let definition = |(site, (content, provenance)): (&Site, (Content, Provenance))| {
        let setting = outline.language.zip(site.ring.clone()).map(|(language, ring)| Setting {
            language,
            ring,
            role: site.role,
        });
        (
            Definition::new(
                db,
                file,
                site.name.clone(),
                file.source(db).dialect(),
                None,
                None,
                setting,
                Some(content),
                None,
            ),
            provenance,
        )
    };
    let (definitions, provenances) =
        outline.definitions.iter().zip(contents).map(definition).unzip();
    Items { outline, definitions, inferred: Vec::new(), provenances }
}
