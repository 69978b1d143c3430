//! Builds a program into Granule or Haskell.

use graded_hir::Role;
use graded_hir::outline::EntryKind;
use graded_translate::Route;
use graded_translate::emit::granule::Fault;
use graded_translate::emit::{self, Content, Item, Program, Written};

use crate::database::{Database, Db};
use crate::queries::modules::files_of;
use crate::queries::{self, Definition, SourceFile, granule, items};
use crate::{Build, Compiler, Diagnostic, Target, build, check, run};

/// The language that a translation is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// This compiler's own.
    #[default]
    Grd,
    /// Granule, with `language GradedBase` for a target of the graded family.
    Granule,
    /// Linear Haskell. With no target calculus, it is written from the source's own.
    Haskell,
}

impl Syntax {
    /// Every syntax.
    pub const ALL: &[Syntax] = &[Syntax::Grd, Syntax::Granule, Syntax::Haskell];

    /// The name that `--emit` takes.
    pub fn name(self) -> &'static str {
        match self {
            Syntax::Grd => "grd",
            Syntax::Granule => "granule",
            Syntax::Haskell => "haskell",
        }
    }

    /// The ending of its files, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Syntax::Grd => "grd",
            Syntax::Granule => "gr",
            Syntax::Haskell => "hs",
        }
    }
}

pub(crate) fn emit(db: &Database, file: SourceFile, mut target: Target, syntax: Syntax) -> Build {
    let outline = &items(db, file).outline;
    match syntax {
        Syntax::Grd => return build::bundle(db, file, target),
        Syntax::Haskell => {
            target.calculus = target.calculus.or(outline.language.map(|own| own.calculus))
        }
        Syntax::Granule => {}
    }
    let (route, notice) = build::plan(outline, target);
    let mut build = Build {
        diagnostics: run::check_translated(db, file, route.as_ref(), notice),
        output: None,
        calculus: None,
    };
    let Some(route) = route.filter(|_| !build.diagnostics.iter().any(Diagnostic::is_error)) else {
        return build;
    };
    let program = program(db, file, &route);
    let Written { text, reports } = match syntax {
        Syntax::Granule => emit::granule::write(&program, read_back),
        _ => emit::haskell::write(&program),
    };
    for (name, report) in reports {
        let definition =
            files_of(db, file).rev().find_map(|own| queries::definition_named(db, own, &name));
        build.diagnostics.extend(definition.map(|own| check::diagnose(db, own, &report)));
    }
    Build { calculus: text.is_some().then_some(route.target.calculus), output: text, ..build }
}

fn read_back(text: &str) -> Vec<Fault> {
    const PATH: &str = "output.gr";
    let compiler = Compiler::new();
    compiler.set_source(PATH, text);
    let errors = compiler.check(PATH).unwrap_or_default().into_iter().filter(Diagnostic::is_error);
    errors
        .map(|own| Fault {
            item: own.item().map(str::to_owned),
            code: own.code(),
            message: own.message().to_owned(),
        })
        .collect()
}

fn content(db: &dyn Db, definition: Definition<'_>, route: &Route) -> Option<Content> {
    Some(match definition.setting(db).as_ref()?.role {
        Role::Data => Content::Data(queries::translated_data_type(db, definition, route)?),
        Role::Assumed => Content::Assumed(queries::translated_signature(db, definition, route)?),
        _ => {
            Content::Defined(queries::translated_core(db, definition, route.clone()).clone()?.ok()?)
        }
    })
}

fn program(db: &Database, file: SourceFile, route: &Route) -> Program {
    let mut all = Vec::new();
    for own in files_of(db, file) {
        let (items, text) = (items(db, own), &own.source(db).text);
        let mut docs = vec![Vec::new(); items.definitions.len()];
        for entry in &items.outline.entries {
            if let EntryKind::Declaration(index) | EntryKind::Body(index) = entry.kind {
                docs[index].extend(
                    entry.docs.iter().map(|doc| text[doc.range()]["---".len()..].to_owned()),
                );
            }
        }
        let definitions = items.definitions.iter().zip(docs).filter(|(definition, _)| {
            !granule::unsupported(db, own).contains_key(definition.name(db))
        });
        all.extend(definitions.filter_map(|(definition, docs)| {
            Some(Item { docs, is_imported: own != file, content: content(db, *definition, route)? })
        }));
    }
    let source = file.source(db);
    let name = std::path::Path::new(&source.path)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    Program { language: route.target, is_from_granule: source.is_granule(), name, items: all }
        .without_unused_imports()
}
