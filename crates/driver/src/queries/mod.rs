//! The memoized queries. They run one way, and all but the first see a single definition:
//!
//! ```text
//! items -> parse -> signature, body -> infer -> solve -> core -> prove, translate
//! ```

pub(crate) mod granule;
mod inferred;
pub(crate) mod modules;
mod names;
mod program;
mod stages;

use std::borrow::Cow;
use std::sync::Arc;

use graded_grades::{Registry, Ring};
use graded_hir::outline::{Outline, Site, outline};
use graded_hir::{Language, Role};
use graded_syntax::{Dialect, Span};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

pub(crate) use inferred::plan;
pub(crate) use names::definition_named;
pub(crate) use program::{Bodies, judge_equation, prove, translate, translated_core};
pub(crate) use stages::{body, core, data_type, infer, parse, signature, solve, source_map};

use crate::database::Db;
use crate::source::Source;
use crate::work::Counters;

#[salsa::input(debug)]
pub(crate) struct Workspace {
    pub(crate) registry: Arc<Registry>,
    /// By path.
    pub(crate) files: FxHashMap<String, SourceFile>,
    pub(crate) counters: Arc<Counters>,
}

#[salsa::input(debug)]
pub(crate) struct SourceFile {
    pub(crate) source: Arc<Source>,
    /// Modules that it imports, each with the path that it is to be found under.
    pub(crate) links: Vec<(SmolStr, String)>,
    #[returns(copy)]
    pub(crate) workspace: Workspace,
}

/// A definition is known by its file and its name. It holds its text and not where that stands,
/// so moving it changes none of its fields.
#[salsa::tracked]
pub(crate) struct Definition<'db> {
    #[returns(copy)]
    pub(crate) file: SourceFile,
    pub(crate) name: SmolStr,
    #[tracked]
    pub(crate) texts: Texts,
    /// `None` if an error in the file's header leaves it open.
    #[tracked]
    pub(crate) setting: Option<Setting>,
}

impl<'db> Definition<'db> {
    fn counters(self, db: &'db dyn Db) -> &'db Counters {
        self.file(db).workspace(db).counters(db)
    }

    /// Where its items stand. This changes with every edit above them, so no query may ask.
    pub(crate) fn site(self, db: &'db dyn Db) -> &'db Site {
        let outline = &items(db, self.file(db)).outline;
        &outline.definitions[outline.values[self.name(db)]]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Texts {
    pub(crate) dialect: Dialect,
    pub(crate) declaration: Option<Box<str>>,
    pub(crate) body: Option<Box<str>>,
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
}

#[salsa::tracked(no_eq)]
pub(crate) fn items(db: &dyn Db, file: SourceFile) -> Items<'_> {
    let source = file.source(db);
    let mut registry = Cow::Borrowed(&**file.workspace(db).registry(db));
    for semiring in modules::reach(db, file)
        .modules
        .iter()
        .flat_map(|(_, module)| &modules::header(db, *module).semirings)
    {
        let _ = registry.to_mut().register(semiring.clone());
    }
    let outline = match source.fault.clone() {
        Some(fault) => Outline { errors: vec![(None, fault)], ..Outline::default() },
        None => outline(&source.text, source.dialect(), &registry),
    };
    let text = |span: Option<Span>| span.map(|span| source.text[span.range()].into());
    let definitions = outline.definitions.iter().map(|site| {
        let texts = Texts {
            dialect: source.dialect(),
            declaration: text(site.declaration),
            body: text(site.body),
        };
        let setting = outline.language.zip(site.ring.clone());
        let setting = setting.map(|(language, ring)| Setting { language, ring, role: site.role });
        Definition::new(db, file, site.name.clone(), texts, setting)
    });
    Items { definitions: definitions.collect(), outline }
}
