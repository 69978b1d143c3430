//! Builds a program into Granule or Haskell.

use graded_hir::{Error, Family, GlobalName, ModuleId};
use graded_syntax::Span;
use graded_translate::Route;
use graded_translate::emit::{
    self, Fault, File, Foreign, ItemId, Items, Module, Output, Spellings, Subject, Variant, Written,
};
use rustc_hash::FxHashMap;

use super::planning::plan;
use super::sources::Sources;
use super::{build, check, run};
use crate::db::{Database, SourceFile};
use crate::modules::graph::files_of;
use crate::queries::names::defining;
use crate::queries::unsupported::unsupported;
use crate::queries::written::{Style, ring_of, written};
use crate::queries::{Definition, definition_of, items};
use crate::{Build, Diagnostic, Target};
use graded_hir::Space;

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

    pub(crate) fn foreign(self) -> Option<Foreign> {
        match self {
            Syntax::Grd => None,
            Syntax::Granule => Some(Foreign::Granule),
            Syntax::Haskell => Some(Foreign::Haskell),
        }
    }
}

pub(crate) fn emit(db: &Database, file: SourceFile, target: Target, syntax: Syntax) -> Build {
    let Some(language) = syntax.foreign() else { return build::bundle(db, file, target) };
    let (route, mut diagnostics) = prepare(db, file, target, language);
    let Some(route) = route else { return Build { diagnostics, output: None, calculus: None } };
    let calculus = route.target.calculus;
    let (mut files, reports) = Program::new(db, &[(file, route)], language, true).write();
    diagnostics.extend(reports);
    let output = files.pop().map(|(_, file)| file.text);
    Build { diagnostics, calculus: output.is_some().then_some(calculus), output }
}

/// Checks a program and its translation. Gives the route only if there is no error.
pub(crate) fn prepare(
    db: &Database,
    file: SourceFile,
    mut target: Target,
    language: Foreign,
) -> (Option<Route>, Vec<Diagnostic>) {
    let outline = &items(db, file).outline;
    // Haskell can express both boxes and graded arrows, so by default the calculus is kept. The
    // exception is an idiomatic build of a linear-base source, as graded arrows are Haskell's
    // idiom.
    let stays = |own: &graded_hir::Language| !(target.idiomatic && own.family() == Family::Linear);
    if language == Foreign::Haskell {
        target.calculus =
            target.calculus.or(outline.language.filter(stays).map(|own| own.calculus));
    }
    let (route, notice) = plan(outline, target);
    let mut diagnostics = run::check_translated(db, file, route.as_ref(), notice);
    for source in files_of(db, file).map(|own| own.source(db)) {
        let garbled = build::garbled_comment(&source.text);
        diagnostics.extend(garbled.map(|(item, warning)| Diagnostic::new(source, item, warning)));
    }
    (route.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)), diagnostics)
}

/// Sources that are written together, with all that they import.
pub(crate) struct Program<'db> {
    db: &'db Database,
    /// See [`Sources`] for these three.
    files: Vec<(SourceFile, Route)>,
    places: FxHashMap<SourceFile, usize>,
    modules: Vec<Module<'db>>,
    spellings: Spellings,
    styles: Vec<Style<'db>>,
    is_bundled: bool,
    language: Foreign,
}

impl<'db> Program<'db> {
    /// The routes of `roots` must have the same methods. With `is_bundled` there must be just one
    /// root.
    pub(crate) fn new(
        db: &'db Database,
        roots: &[(SourceFile, Route)],
        language: Foreign,
        is_bundled: bool,
    ) -> Program<'db> {
        let Sources { files, modules, places } = Sources::of(db, roots);
        let definitions = files.iter().flat_map(|(file, _)| &items(db, *file).definitions);
        let spellings = Spellings::new(
            language,
            &modules,
            is_bundled,
            definitions.filter_map(|own| ring_of(db, *own)),
        );
        let styles = files
            .iter()
            .map(|(_, route)| Style::new(db, route.clone(), spellings.clone()))
            .collect();
        Program { db, files, places, modules, spellings, styles, is_bundled, language }
    }

    fn definition(&self, id: ItemId) -> Definition<'db> {
        items(self.db, self.files[id.module].0).definitions[id.index]
    }

    /// The output files, each with the source that it translates. There are no files if there is an
    /// error.
    pub(crate) fn write(&self) -> (Vec<(Option<SourceFile>, File)>, Vec<Diagnostic>) {
        let db = self.db;
        // Compute `written` in parallel first, as `emit::files` reads it on one thread.
        let spellings = &self.spellings;
        for (module, (file, route)) in self.modules.iter().zip(&self.files) {
            if module.is_root || !self.is_bundled {
                db.for_definitions(*file, |db, own| {
                    _ = written(
                        db,
                        own,
                        Style::new(db, route.clone(), spellings.clone()),
                        Variant::default(),
                    )
                });
            }
        }
        let Output { files, reports } = emit::files(&emit::Project {
            modules: &self.modules,
            is_bundled: self.is_bundled,
            family: self.files.last().map_or(Family::Linear, |(_, route)| route.target.family()),
            spellings: &self.spellings,
            items: self,
        });
        let diagnose = |(subject, report): (Subject, Error)| match subject {
            Subject::Item(id) => check::diagnose(db, self.definition(id), &report),
            Subject::Module(module) => Diagnostic::new(
                self.files[module].0.source(db),
                None,
                report.locate(|_| Span::default()),
            ),
        };
        let files = files.into_iter().map(|file| (file.module.map(|own| self.files[own].0), file));
        let mut diagnostics = Vec::from_iter(reports.into_iter().map(diagnose));
        for (file, _) in self
            .files
            .iter()
            .filter(|(own, _)| self.language == Foreign::Granule && own.source(db).is_linked())
        {
            let (definitions, cores): (Vec<_>, Vec<_>) = items(db, *file)
                .definitions
                .iter()
                .filter_map(|own| Some((*own, own.core(db)?)))
                .unzip();
            let warnings = emit::needing_laziness(&Vec::from_iter(cores.iter().map(|own| &**own)));
            diagnostics.extend(
                warnings.iter().map(|(place, own)| check::diagnose(db, definitions[*place], own)),
            );
        }
        (files.collect(), diagnostics)
    }
}

impl Items for Program<'_> {
    fn resolve(&self, module: usize, name: &GlobalName) -> Option<ItemId> {
        let definition = match name.module {
            ModuleId::BUILT_IN => defining(self.db, self.files[module].0, Space::Type, &name.text)?,
            _ => definition_of(self.db, name)?,
        };
        let module = *self.places.get(&definition.file(self.db))?;
        Some(ItemId { module, index: *self.modules[module].outline.values.get(&name.text)? })
    }

    fn written(&self, id: ItemId, variant: &Variant) -> Option<&Result<Written, Error>> {
        let (db, definition) = (self.db, self.definition(id));
        if unsupported(db, definition.file(db)).contains_key(definition.name(db)) {
            return None;
        }
        written(db, definition, self.styles[id.module], variant.clone()).as_ref()
    }

    fn read_back(&self, files: &[File]) -> Result<Vec<Fault>, String> {
        let last = self.files.last().map_or("", |(file, _)| &file.source(self.db).path);
        let key = format!("{last} {}", self.is_bundled);
        self.db.readers.granule(&key, files, &self.modules).map_err(|failure| failure.to_string())
    }
}
