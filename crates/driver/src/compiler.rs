//! The entry point of the library.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use graded_grades::Registry;
use rustc_hash::FxHashMap;
use salsa::Setter;

use crate::database::Database;
use crate::queries::{SourceFile, Workspace, items, modules};
use crate::source::Source;
use crate::{BrokenLaw, Inferred, Module, Semiring, SemiringInfo};
use crate::{Build, Diagnostic, Run, RunOptions, Stage, Step, Target, Verification, VerifyOptions};
use crate::{
    Syntax, build, check, emit, imports, library, run, semiring, signatures, stage, verify,
};

/// Holds sources, and all that has been computed from them. After an edit, only the definitions
/// that it affects are worked on again.
pub struct Compiler {
    state: Mutex<State>,
}

struct State {
    database: Database,
    workspace: Workspace,
    files: FxHashMap<String, SourceFile>,
    /// Whether the workspace lacks some of `files`. It is told once, before the next question.
    has_new_files: bool,
}

impl Default for Compiler {
    fn default() -> Self {
        Compiler::with_database(Database::default())
    }
}

impl State {
    fn file(&self, path: &str) -> Result<SourceFile, Error> {
        self.files.get(path).copied().ok_or_else(|| Error::UnknownSource(path.to_owned()))
    }
}

/// Why a question to a [`Compiler`] has no answer. Faults of a program are [`Diagnostic`]s.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// No source has been set under this path.
    UnknownSource(String),
    /// A semiring's name is taken, or is not a capitalised name.
    SemiringName(String),
    /// A semiring breaks a law.
    NotASemiring(BrokenLaw),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::UnknownSource(path) => write!(out, "no source has been set for `{path}`"),
            Error::SemiringName(name) => {
                write!(out, "`{name}` is taken, or cannot name a semiring")
            }
            Error::NotASemiring(broken) => broken.fmt(out),
        }
    }
}

impl std::error::Error for Error {}

impl Compiler {
    /// A compiler with no sources.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    pub(crate) fn with_database(database: Database) -> Compiler {
        let workspace = Workspace::new(&database, Arc::default(), FxHashMap::default());
        let state =
            State { database, workspace, files: FxHashMap::default(), has_new_files: false };
        let compiler = Compiler { state: Mutex::new(state) };
        library::MODULES
            .iter()
            .for_each(|(name, text)| compiler.set_source(&library::path(name), text));
        compiler
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a source, or replaces its contents. The path only names it, and is never opened. The
    /// contents may be UTF-8 or UTF-16, with any kind of line ending.
    pub fn set_source(&self, path: &str, contents: impl AsRef<[u8]>) {
        let source = Arc::new(Source::new(path, contents.as_ref()));
        let State { database, workspace, files, has_new_files } = &mut *self.state();
        match files.get(path) {
            Some(file) if *file.source(database) == source => {}
            Some(file) => _ = file.set_source(database).to(source),
            None => {
                files.insert(
                    path.to_owned(),
                    SourceFile::new(database, source, Vec::new(), *workspace),
                );
                *has_new_files = true;
            }
        }
    }

    /// The names after a source's `import`s.
    pub fn imports(&self, path: &str) -> Result<Vec<String>, Error> {
        let state = self.state();
        let (db, file) = (&state.database, state.file(path)?);
        let imports =
            if file.source(db).may_import() { &modules::header(db, file).imports[..] } else { &[] };
        Ok(imports.iter().map(ToString::to_string).collect())
    }

    /// Says that for the source `importer`, the module `module` is the source `path`. With no link,
    /// `A.B` is the source `A/B.grd`, or else the module of the standard library.
    pub fn link(&mut self, importer: &str, module: &str, path: &str) -> Result<(), Error> {
        let state = &mut *self.state();
        let (file, link) = (state.file(importer)?, (module.into(), path.to_owned()));
        if !file.links(&state.database).contains(&link) {
            let others =
                file.links(&state.database).iter().filter(|(own, _)| own != module).cloned();
            let links = others.chain([link]).collect();
            file.set_links(&mut state.database).to(links);
        }
        Ok(())
    }

    /// All modules that a source reaches, each after those that it imports.
    pub fn modules(&self, path: &str) -> Result<Vec<Module>, Error> {
        self.read(path, |db, file| imports::modules(db, file))
    }

    /// Lets sources name a semiring, if it passes [`crate::check_laws`].
    pub fn register_semiring(&mut self, semiring: impl Semiring) -> Result<(), Error> {
        let (name, semiring) = (semiring.name().to_owned(), semiring::adapt(semiring));
        graded_grades::check_laws(&*semiring).map_err(Error::NotASemiring)?;
        let is_name = name.starts_with(char::is_uppercase)
            && name.chars().all(char::is_alphanumeric)
            && !["Type", "Grade"].contains(&&*name);
        let State { database, workspace, .. } = &mut *self.state();
        let mut registry = Registry::clone(workspace.registry(database));
        if !is_name || registry.register(semiring).is_err() {
            return Err(Error::SemiringName(name));
        }
        workspace.set_registry(database).to(Arc::new(registry));
        Ok(())
    }

    /// The semirings that every source may name, and the ways to build others from them.
    pub fn semirings(&self) -> Vec<SemiringInfo> {
        let state = self.state();
        semiring::describe(state.workspace.registry(&state.database))
    }

    /// Answers from a handle of its own, so that other threads can ask meanwhile.
    pub(crate) fn read<T>(
        &self,
        path: &str,
        answer: impl FnOnce(&Database, SourceFile) -> T,
    ) -> Result<T, Error> {
        let mut state = self.state();
        let file = state.file(path)?;
        if let State { database, workspace, files, has_new_files: has_new_files @ true } =
            &mut *state
        {
            workspace.set_files(database).to(files.clone());
            *has_new_files = false;
        }
        let database = state.database.clone();
        drop(state);
        database.infer_signatures(file);
        Ok(answer(&database, file))
    }

    /// The errors and warnings of a source, in the order they stand in it. Those of its modules
    /// are not among them.
    pub fn check(&self, path: &str) -> Result<Vec<Diagnostic>, Error> {
        self.read(path, check::check)
    }

    /// Checks a source, translates it, and checks the result under the target's rules.
    pub fn build(&self, path: &str, target: Target) -> Result<Build, Error> {
        self.read(path, |db, file| build::build(db, file, target))
    }

    /// As [`Compiler::build`], but the output is one whole program, with the translations of the
    /// modules in the place of the `import`s. The diagnostics are those of the modules too.
    pub fn bundle(&self, path: &str, target: Target) -> Result<Build, Error> {
        self.read(path, |db, file| build::bundle(db, file, target))
    }

    /// As [`Compiler::bundle`], in any syntax. Granule and Haskell get only those definitions of
    /// the modules that the source needs.
    pub fn emit(&self, path: &str, target: Target, syntax: Syntax) -> Result<Build, Error> {
        self.read(path, |db, file| emit::emit(db, file, target, syntax))
    }

    /// Checks a source, and gives the signatures that were inferred for it.
    pub fn infer(&self, path: &str) -> Result<Inferred, Error> {
        self.read(path, signatures::infer)
    }

    /// Checks a source, and evaluates one of its definitions.
    pub fn run(&self, path: &str, options: &RunOptions) -> Result<Run, Error> {
        self.read(path, |db, file| run::run(db, file, options, None))
    }

    /// As [`Compiler::run`], but first passes on each call-by-name step to weak head normal form.
    /// If `on_step` breaks, the run ends with no value.
    pub fn trace(
        &self,
        path: &str,
        options: &RunOptions,
        mut on_step: impl FnMut(&Step) -> ControlFlow<()>,
    ) -> Result<Run, Error> {
        self.read(path, |db, file| run::run(db, file, options, Some(&mut on_step)))
    }

    /// Checks that translations preserve the types, steps and equations of a source.
    pub fn verify(&self, path: &str, options: &VerifyOptions) -> Result<Verification, Error> {
        self.read(path, |db, file| verify::verify(db, file, options))
    }

    /// What a stage made of a source. A definition that did not reach the stage is left out.
    pub fn stage(&self, path: &str, stage: Stage) -> Result<String, Error> {
        self.read(path, |db, file| stage::print(db, file, stage))
    }

    /// As [`Stage::Core`], for the translation of a source. It is empty if there is no route.
    pub fn translated_core(&self, path: &str, target: Target) -> Result<String, Error> {
        self.read(path, |db, file| {
            let route = build::plan(&items(db, file).outline, target).0;
            route.map_or(String::new(), |route| stage::translated_core(db, file, &route))
        })
    }
}
