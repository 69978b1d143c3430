//! The salsa database: its inputs, and what it keeps beside its memos.
//!
//! A *request* is one call to the public API that reads the database. It works on its own *handle*,
//! a clone of [`Database`]. A large query result is *evicted* when [`recent`] frees it, which
//! happens independently of salsa's revisions.

mod inputs;
pub(crate) mod recent;
pub(crate) mod source;
pub(crate) mod state;
pub(crate) mod work;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};

use graded_hir::ModuleId;
use rustc_hash::FxHashMap;

use crate::commands::read_back::Readers;
use recent::Recent;
use source::Source;
use work::Counters;

pub(crate) use inputs::{SourceFile, Workspace};

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    fn counters(&self) -> &Arc<Counters>;
    fn recent(&self) -> &Recent;

    /// The source that has this number. That never changes, so salsa need not track it.
    fn source_of(&self, module: ModuleId) -> Option<SourceFile>;
}

#[salsa::db]
#[derive(Clone, Default)]
pub(crate) struct Database {
    storage: salsa::Storage<Self>,
    counters: Arc<Counters>,
    recent: Arc<Recent>,
    sources: Arc<RwLock<FxHashMap<ModuleId, SourceFile>>>,
    pub(crate) readers: Arc<Readers>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn counters(&self) -> &Arc<Counters> {
        &self.counters
    }

    fn recent(&self) -> &Recent {
        &self.recent
    }

    fn source_of(&self, module: ModuleId) -> Option<SourceFile> {
        self.sources.read().unwrap_or_else(PoisonError::into_inner).get(&module).copied()
    }
}

impl Database {
    fn add_source(&self, source: Arc<Source>, workspace: Workspace) -> SourceFile {
        let file = SourceFile::new(self, source, Vec::new(), workspace);
        self.sources.write().unwrap_or_else(PoisonError::into_inner).insert(file.module(), file);
        file
    }

    pub(crate) fn observed(observer: impl Fn(salsa::Event) + Send + Sync + 'static) -> Database {
        Database { storage: salsa::Storage::new(Some(Box::new(observer))), ..Database::default() }
    }
}

/// Ignores poisoning: a panic is reported as an error, and the compiler stays usable afterwards.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
