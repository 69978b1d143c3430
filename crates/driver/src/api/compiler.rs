//! The entry point of the library.

use std::ops::ControlFlow;
use std::sync::Arc;

use graded_grades::Registry;
use rustc_hash::FxHashSet;

use super::semiring;
use crate::commands::{
    build, check, emit, format, project, run, signatures, stage, tighten, verify,
};
use crate::db::source::Source;
use crate::db::state::{Shared, with_room};
use crate::db::{Database, Db, SourceFile};
use crate::haskell;
use crate::modules::{edition, graph};
use crate::queries::items;
use crate::{
    Build, Diagnostic, Error, Formatted, Inferred, Module, Project, Run, RunOptions, Semiring,
    SemiringInfo, Stage, StageOptions, Step, Syntax, Target, Text, Tightening, Verification,
    VerifyOptions, Version, Work,
};
use graded_hir::semantics::runtime::{Host, NoHost};

/// Holds sources, and all that has been computed from them. After an edit, only the definitions
/// that it affects are recomputed.
///
/// Any number of threads may use it at once. An edit makes each call in progress end with
/// [`Error::Cancelled`], and waits for that. So a callback must not use the compiler that calls it.
pub struct Compiler {
    shared: Shared,
}

impl Default for Compiler {
    fn default() -> Self {
        with_room(|| Compiler::with_database(Database::default()))
    }
}

impl Compiler {
    /// A compiler with no sources but the standard library.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    pub(crate) fn with_database(database: Database) -> Compiler {
        Compiler { shared: Shared::new(database) }
    }

    pub(crate) fn with_registry(registry: Arc<Registry>) -> Compiler {
        let compiler = Compiler::new();
        compiler.shared.with(|state| state.set_registry(registry));
        compiler
    }

    /// A scratch compiler with some sources, of which there is at least one, and the modules that they reach.
    pub(crate) fn copy_of(db: &dyn Db, files: &[SourceFile]) -> Compiler {
        let scratch = Compiler::with_registry(files[0].workspace(db).registry(db).clone());
        for own in FxHashSet::from_iter(files.iter().flat_map(|own| graph::files_of(db, *own))) {
            let source = own.source(db);
            scratch.set_source(&source.path, &source.text);
            for (import, module) in graph::imports(db, own) {
                _ = scratch.link(&source.path, &import.module, &module.source(db).path);
            }
        }
        scratch
    }

    /// Adds a source, or replaces its contents. The path only names it, and is never opened; one
    /// that ends in `.gr` is Granule, and in `.hs` Haskell. The contents may be UTF-8 or UTF-16, with any line ending.
    pub fn set_source(&self, path: &str, contents: impl AsRef<[u8]>) {
        let source = with_room(|| Source::new(path, contents.as_ref()));
        self.shared.with(|state| state.set(source));
    }

    /// Removes a source. Imports no longer resolve to it.
    pub fn remove_source(&self, path: &str) -> Result<(), Error> {
        self.shared.with(|state| state.remove(path))
    }

    /// A source as it was decoded.
    pub fn text(&self, path: &str) -> Result<Text, Error> {
        self.shared.with(|state| Ok(Text(state.file(path)?.source(&state.database).clone())))
    }

    /// The names after a source's `import`s.
    pub fn imports(&self, path: &str) -> Result<Vec<String>, Error> {
        self.shared.with(|state| {
            let (db, file) = (&state.database, state.file(path)?);
            let header = file.source(db).may_import().then(|| graph::header(db, file));
            Ok(header
                .iter()
                .flat_map(|header| &header.imports)
                .map(|own| own.module.to_string())
                .collect())
        })
    }

    /// Says that for the source `importer`, the module `module` is the source `path`. With no link,
    /// `A.B` is the source `A/B.grd` or `A/B.gr`, in Haskell `A/B.hs`, or else the module of the standard library.
    pub fn link(&self, importer: &str, module: &str, path: &str) -> Result<(), Error> {
        self.shared.with(|state| state.link(importer, module, path))
    }

    /// Changes with the source and with each module that it reaches. A host can compare it to skip
    /// the sources that an edit did not affect.
    pub fn version(&self, path: &str) -> Result<Version, Error> {
        self.shared.read(path, |db, file| edition::version(db, file))
    }

    /// All modules that a source reaches, each after those that it imports.
    pub fn modules(&self, path: &str) -> Result<Vec<Module>, Error> {
        self.shared.read(path, |db, file| graph::modules(db, file))
    }

    /// Lets sources name a semiring, if it passes [`crate::check_laws`].
    pub fn register_semiring(&self, semiring: impl Semiring) -> Result<(), Error> {
        let (name, semiring) = (semiring.name().to_owned(), semiring::adapt(semiring));
        with_room(|| graded_grades::check_laws(&*semiring)).map_err(Error::NotASemiring)?;
        let is_name = name.starts_with(char::is_uppercase)
            && name.chars().all(char::is_alphanumeric)
            && !["Type", "Grade"].contains(&&*name);
        let is_registered = is_name && self.shared.with(|state| state.register(semiring));
        if is_registered { Ok(()) } else { Err(Error::SemiringName(name)) }
    }

    /// The semirings that every source may name, and the ways to build others from them.
    pub fn semirings(&self) -> Vec<SemiringInfo> {
        self.shared.with(|state| semiring::describe(state.registry()))
    }

    /// How much has been computed so far. This never waits.
    pub fn work(&self) -> Work {
        self.shared.counters.read()
    }

    /// How many definitions a source has, data types among them.
    pub fn definition_count(&self, path: &str) -> Result<usize, Error> {
        self.shared.read(path, |db, file| match file.source(db).is_linked() {
            true => haskell::contents::contents(db, file).declarations.len(),
            false => items(db, file).definitions.len(),
        })
    }

    /// Runs a request, after inferring signatures bottom-up, as queries on definitions require.
    pub(crate) fn read<T>(
        &self,
        path: &str,
        answer: impl FnOnce(&Database, SourceFile) -> T,
    ) -> Result<T, Error> {
        self.shared.read(path, |db, file| {
            db.infer_signatures(file);
            answer(db, file)
        })
    }

    /// As [`Compiler::read`], and also prepares for the translation to `target` if that is
    /// idiomatic.
    fn read_for<T>(
        &self,
        path: &str,
        target: Option<Target>,
        answer: impl FnOnce(&Database, SourceFile) -> T,
    ) -> Result<T, Error> {
        self.read(path, |db, file| {
            if target.is_some_and(|own| own.idiomatic) {
                db.survey_callers(file);
            }
            answer(db, file)
        })
    }

    /// The errors and warnings of a source, in the order they stand in it. Those of its modules
    /// are not among them.
    pub fn check(&self, path: &str) -> Result<Vec<Diagnostic>, Error> {
        self.read(path, check::check)
    }

    /// The type of a definition, with its scheme. `None` if an error leaves it without one.
    pub fn type_of(&self, path: &str, name: &str) -> Result<Option<String>, Error> {
        self.read(path, |db, file| match file.source(db).is_linked() {
            true => haskell::signatures::type_named(db, file, name),
            false => Ok(signatures::type_of(db, stage::named(db, file, name)?)),
        })?
    }

    /// A definition with all its types and grades written out. `None` if it has an error.
    pub fn core_of(&self, path: &str, name: &str) -> Result<Option<String>, Error> {
        let options = StageOptions { item: Some(name.to_owned()), target: None };
        Ok(Some(self.stage_with(path, Stage::Core, &options)?).filter(|text| !text.is_empty()))
    }

    /// The translation of one definition, with only that definition's diagnostics.
    pub fn translation_of(&self, path: &str, name: &str, target: Target) -> Result<Build, Error> {
        self.read_for(path, Some(target), |db, file| {
            Ok(build::definition(db, stage::named(db, file, name)?, target))
        })?
    }

    /// Checks a source, translates it, and checks the result under the target's rules.
    pub fn build(&self, path: &str, target: Target) -> Result<Build, Error> {
        self.read_for(path, Some(target), |db, file| build::build(db, file, target))
    }

    /// As [`Compiler::build`], but the output is one whole program, with the translations of the
    /// modules in the place of the `import`s. The diagnostics are those of the modules too.
    pub fn emit(&self, path: &str, target: Target, syntax: Syntax) -> Result<Build, Error> {
        self.read_for(path, Some(target), |db, file| emit::emit(db, file, target, syntax))
    }

    /// Translates sources and the modules that they import, into one file for each module. Granule
    /// and Haskell may need one more, for what their modules share.
    pub fn emit_modules(
        &self,
        paths: &[&str],
        target: Target,
        syntax: Syntax,
    ) -> Result<Project, Error> {
        self.shared.read_all(paths, |db, files| {
            for file in files {
                db.infer_signatures(*file);
                if target.idiomatic {
                    db.survey_callers(*file);
                }
            }
            project::emit_modules(db, files, target, syntax)
        })
    }

    /// Checks a source, and gives the signatures that were inferred for it.
    pub fn infer(&self, path: &str) -> Result<Inferred, Error> {
        self.read(path, signatures::infer)
    }

    /// Checks a source, and counts how often its definitions use their parameters. Where a signature allows more
    /// than that, it finds the edits that say so and break neither this source nor one that imports it.
    /// `item` restricts this to one definition.
    pub fn tighten(&self, path: &str, item: Option<&str>) -> Result<Tightening, Error> {
        self.read(path, |db, file| tighten::tighten(db, file, item))
    }

    /// The edits that lay a source out in the standard way.
    pub fn format(&self, path: &str) -> Result<Formatted, Error> {
        self.shared.read(path, |db, file| format::format(file.source(db)))
    }

    /// Checks a source, and evaluates one of its definitions. It has no host, so the first effect ends it with
    /// an error.
    pub fn run(&self, path: &str, options: &RunOptions) -> Result<Run, Error> {
        self.run_with(path, options, &mut NoHost)
    }

    /// As [`Compiler::run`], with a host to perform the effects. If the definition is an action, the value is
    /// its result.
    pub fn run_with(
        &self,
        path: &str,
        options: &RunOptions,
        host: &mut dyn Host,
    ) -> Result<Run, Error> {
        self.read_for(path, options.target, |db, file| run::run(db, file, options, None, host))
    }

    /// As [`Compiler::run`], but first passes on each call-by-name step to weak head normal form.
    /// If `on_step` breaks, the run ends with no value.
    pub fn trace(
        &self,
        path: &str,
        options: &RunOptions,
        on_step: impl FnMut(&Step) -> ControlFlow<()>,
    ) -> Result<Run, Error> {
        self.trace_with(path, options, &mut NoHost, on_step)
    }

    /// As [`Compiler::trace`], with a host. The steps end at the first primitive that deals in resources, so
    /// every effect comes after them.
    pub fn trace_with(
        &self,
        path: &str,
        options: &RunOptions,
        host: &mut dyn Host,
        mut on_step: impl FnMut(&Step) -> ControlFlow<()>,
    ) -> Result<Run, Error> {
        self.read_for(path, options.target, |db, file| {
            run::run(db, file, options, Some(&mut on_step), host)
        })
    }

    /// Checks that translations preserve the types, steps and equations of a source.
    pub fn verify(&self, path: &str, options: &VerifyOptions) -> Result<Verification, Error> {
        self.read_for(path, options.target, |db, file| verify::verify(db, file, options))
    }

    /// What a stage made of a source. A definition that did not reach the stage is left out.
    pub fn stage(&self, path: &str, stage: Stage) -> Result<String, Error> {
        self.stage_with(path, stage, &StageOptions::default())
    }

    /// As [`Compiler::stage`], for one definition or for a translation.
    pub fn stage_with(
        &self,
        path: &str,
        stage: Stage,
        options: &StageOptions,
    ) -> Result<String, Error> {
        self.read_for(path, options.target, |db, file| stage::print(db, file, stage, options))?
    }
}
