//! The memoized queries. They run one way, and all but the first see a single definition:
//!
//! ```text
//! items -> parse -> signature, body -> infer -> solve -> core -> prove, translate
//! ```

pub(crate) mod idiomatic;
mod inferred;
pub(crate) mod names;
mod program;
pub(crate) mod schedule;
pub(crate) mod semirings;
mod stages;
mod trees;
pub(crate) mod unsupported;
pub(crate) mod written;

use std::borrow::Cow;
use std::sync::Arc;

use graded_grades::Ring;
use graded_hir::outline::{Outline, Site, outline};
use graded_hir::{Language, Part, Role};
use graded_syntax::{Dialect, Span};
use smol_str::SmolStr;

pub(crate) use inferred::{plan, references};
pub(crate) use names::definition_named;
pub(crate) use program::{
    Bodies, judge_equation, prove, translate, translated_core, translated_data_type,
    translated_signature, translated_with_origins,
};
pub(crate) use stages::{
    CHECKING, Stage, body, core, data_type, infer, signature, solve, source_map,
};

use crate::db::{Db, SourceFile};
use crate::modules::survey;

/// A definition is known by its file and its name. It holds its text and not where that stands,
/// so moving it changes none of its fields.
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
    /// `None` if an error in the file's header leaves it open.
    #[tracked]
    pub(crate) setting: Option<Setting>,
}

impl<'db> Definition<'db> {
    pub(crate) fn text(self, db: &'db dyn Db, part: Part) -> Option<&'db str> {
        self.shared_text(db, part).map(|text| &**text)
    }

    fn shared_text(self, db: &'db dyn Db, part: Part) -> Option<&'db Arc<str>> {
        match part {
            Part::Signature => self.signature_text(db).as_ref(),
            Part::Body => self.body_text(db).as_ref(),
        }
    }

    /// Where its items stand. This changes with every edit above them, so no query may ask.
    pub(crate) fn site(self, db: &'db dyn Db) -> &'db Site {
        let outline = &items(db, self.file(db)).outline;
        &outline.definitions[outline.values[self.name(db)]]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Setting {
    pub(crate) language: Language,
    /// Granule's is inferred instead.
    ring: Ring,
    pub(crate) role: Role,
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Items<'db> {
    pub(crate) outline: Outline,
    /// One for each of the outline's.
    pub(crate) definitions: Vec<Definition<'db>>,
    /// The indices of those whose signatures are inferred.
    pub(crate) inferred: Vec<usize>,
}

#[salsa::tracked(no_eq)]
pub(crate) fn items(db: &dyn Db, file: SourceFile) -> Items<'_> {
    let (source, dialect) = (file.source(db), file.source(db).dialect());
    let mut registry = Cow::Borrowed(&**file.workspace(db).registry(db));
    for semiring in &survey::foundation(db, file).semirings {
        let _ = registry.to_mut().register(semiring.clone());
    }
    let outline = match source.fault.clone() {
        Some(fault) => Outline { errors: vec![(None, fault)], ..Outline::default() },
        None => outline(&source.text, dialect, &registry),
    };
    let text = |span: Option<Span>| span.map(|span| source.text[span.range()].into());
    let definitions = outline.definitions.iter().map(|site| {
        let (signature, body) = (text(site.declaration), text(site.body));
        let setting = outline.language.zip(site.ring.clone());
        let setting = setting.map(|(language, ring)| Setting { language, ring, role: site.role });
        Definition::new(db, file, site.name.clone(), dialect, signature, body, setting)
    });
    let inferred =
        (0..outline.definitions.len()).filter(|own| outline.definitions[*own].is_inferred);
    Items { definitions: definitions.collect(), inferred: inferred.collect(), outline }
}
