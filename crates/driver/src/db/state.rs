//! The mutable state of a compiler, and how threads share it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use graded_grades::{Base, Registry};
use rustc_hash::FxHashMap;
use salsa::{Cancelled, Setter};

use super::source::Source;
use super::work::Counters;
use super::{Database, Db, SourceFile, Workspace, locked};
use crate::Error;
use crate::modules::library;

/// A request holds the lock only to clone a handle. An edit holds it until the requests that it
/// cancels have dropped their handles.
pub(crate) struct Shared {
    state: Mutex<Option<State>>,
    pub(crate) counters: Arc<Counters>,
}

pub(crate) struct State {
    pub(crate) database: Database,
    workspace: Workspace,
    files: FxHashMap<String, SourceFile>,
    /// Salsa never frees an input, so that of a removed path is reused if the path is set again.
    removed: FxHashMap<String, SourceFile>,
    /// Whether `Workspace::files` lags behind `files`. It is updated only before the next request,
    /// so that adding many files copies the map once.
    has_new_files: bool,
}

/// Runs `work` on a new stack segment if the caller has little stack left.
pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 * 1024, 8 * 1024 * 1024, work)
}

impl Shared {
    pub(crate) fn new(database: Database) -> Shared {
        let counters = database.counters().clone();
        let workspace = Workspace::new(&database, Arc::default(), FxHashMap::default());
        let (files, removed) = Default::default();
        let mut state = State { database, workspace, files, removed, has_new_files: false };
        for (path, text) in library::sources() {
            state.set(Source::new(&path, text.as_bytes()));
        }
        Shared { state: Mutex::new(Some(state)), counters }
    }

    pub(crate) fn with<T>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        with_room(|| work(locked(&self.state).as_mut().expect("only a drop takes the state")))
    }

    /// Runs a request on its own handle, outside the lock, so that other threads can read or edit
    /// meanwhile. Cancellations and panics become an [`Error`].
    pub(crate) fn read<T>(
        &self,
        path: &str,
        answer: impl FnOnce(&Database, SourceFile) -> T,
    ) -> Result<T, Error> {
        self.read_all(&[path], |db, files| answer(db, files[0]))
    }

    /// As [`Shared::read`], for a request about several sources.
    pub(crate) fn read_all<T>(
        &self,
        paths: &[&str],
        answer: impl FnOnce(&Database, &[SourceFile]) -> T,
    ) -> Result<T, Error> {
        let (database, files) = self.with(|state| {
            let files: Result<Vec<_>, _> = paths.iter().map(|path| state.file(path)).collect();
            files.map(|files| (state.handle(), files))
        })?;
        let work = || with_room(|| answer(&database, &files));
        let is_cancelled = || {
            Cancelled::catch(AssertUnwindSafe(|| {
                salsa::Database::unwind_if_revision_cancelled(&database)
            }))
            .is_err()
        };
        catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
            let message = payload.downcast_ref::<String>().map(String::as_str);
            match (
                payload.downcast_ref::<Cancelled>(),
                message.or(payload.downcast_ref::<&str>().copied()),
            ) {
                (Some(Cancelled::PendingWrite | Cancelled::Local), _) => Error::Cancelled,
                // This thread was blocked on another's query, and an edit cancelled that thread.
                (Some(_), _) if is_cancelled() => Error::Cancelled,
                (_, message) => {
                    Error::Internal(message.unwrap_or("a panic on another thread").to_owned())
                }
            }
        })
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        with_room(|| drop(locked(&self.state).take()));
    }
}

impl State {
    pub(crate) fn file(&self, path: &str) -> Result<SourceFile, Error> {
        self.files.get(path).copied().ok_or_else(|| Error::UnknownSource(path.to_owned()))
    }

    fn handle(&mut self) -> Database {
        if std::mem::take(&mut self.has_new_files) {
            self.workspace.set_files(&mut self.database).to(self.files.clone());
        }
        self.database.clone()
    }

    pub(crate) fn set(&mut self, source: Source) {
        let (path, source) = (source.path.clone(), Arc::new(source));
        let file = self.files.get(&path).copied().or_else(|| self.removed.remove(&path));
        let file = file.unwrap_or_else(|| self.database.add_source(source.clone(), self.workspace));
        if *file.source(&self.database) != source {
            file.set_source(&mut self.database).to(source);
        }
        self.has_new_files |= self.files.insert(path, file).is_none();
    }

    pub(crate) fn remove(&mut self, path: &str) -> Result<(), Error> {
        let file = self.file(path)?;
        file.set_source(&mut self.database).to(Arc::new(Source::new(path, b"")));
        self.removed.extend(self.files.remove_entry(path));
        self.has_new_files = true;
        Ok(())
    }

    pub(crate) fn link(&mut self, importer: &str, module: &str, path: &str) -> Result<(), Error> {
        let (file, link) = (self.file(importer)?, (module.into(), path.to_owned()));
        if !file.links(&self.database).contains(&link) {
            let others = file.links(&self.database).iter().filter(|(own, _)| own != module);
            let links = others.cloned().chain([link]).collect();
            file.set_links(&mut self.database).to(links);
        }
        Ok(())
    }

    pub(crate) fn registry(&self) -> &Registry {
        self.workspace.registry(&self.database)
    }

    pub(crate) fn set_registry(&mut self, registry: Arc<Registry>) {
        self.workspace.set_registry(&mut self.database).to(registry);
    }

    /// Returns `false`, and changes nothing, if the semiring's name is taken.
    pub(crate) fn register(&mut self, semiring: Base) -> bool {
        let mut registry = self.registry().clone();
        let is_free = registry.register(semiring).is_ok();
        if is_free {
            self.set_registry(Arc::new(registry));
        }
        is_free
    }
}
