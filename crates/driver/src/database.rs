//! The salsa database, and running its queries on all cores.

use std::panic::resume_unwind;
use std::sync::LazyLock;
use std::thread;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
pub(crate) use salsa::Database as Db;

use crate::queries::modules::files_of;
use crate::queries::{self, Definition, SourceFile, items};

/// Fewer definitions than this are not worth waking a thread for.
const BATCH: usize = 64;

/// Runs on the compiler's own pool. A caller's pool would let a thread that waits here take up
/// another question, which could then wait for an edit that waits for this one.
fn in_parallel<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static POOL: LazyLock<Option<ThreadPool>> =
        LazyLock::new(|| ThreadPoolBuilder::new().build().ok());
    match (&*POOL, rayon::current_thread_index()) {
        (None, _) => work(),
        (Some(pool), None) => pool.install(work),
        (Some(pool), Some(_)) => thread::scope(|scope| scope.spawn(|| pool.install(work)).join())
            .unwrap_or_else(|panic| resume_unwind(panic)),
    }
}

#[salsa::db]
#[derive(Clone, Default)]
pub(crate) struct Database {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl salsa::Database for Database {}

impl Database {
    #[cfg(test)]
    pub(crate) fn observed(observer: impl Fn(salsa::Event) + Send + Sync + 'static) -> Database {
        Database { storage: salsa::Storage::new(Some(Box::new(observer))) }
    }

    /// Works on each definition of a file, in parallel. The results are in the order of the source.
    pub(crate) fn for_definitions<T: Send>(
        &self,
        file: SourceFile,
        work: impl for<'db> Fn(&'db dyn Db, Definition<'db>) -> T + Sync,
    ) -> Vec<T> {
        self.for_some(file, &(0..items(self, file).definitions.len()).collect::<Vec<_>>(), work)
    }

    fn for_some<T: Send>(
        &self,
        file: SourceFile,
        indices: &[usize],
        work: impl for<'db> Fn(&'db dyn Db, Definition<'db>) -> T + Sync,
    ) -> Vec<T> {
        let one = |db: &Database, index: &usize| work(db, items(db, file).definitions[*index]);
        if indices.len() < 2 * BATCH {
            return indices.iter().map(|index| one(self, index)).collect();
        }
        let handle = self.clone();
        in_parallel(|| {
            indices
                .par_iter()
                .with_min_len(BATCH)
                .map_with(handle, |db, index| one(db, index))
                .collect()
        })
    }

    /// Must come before any other question about the file's definitions.
    pub(crate) fn infer_signatures(&self, file: SourceFile) {
        for file in files_of(self, file) {
            for level in &queries::plan(self, file).levels {
                self.for_some(file, level, |db, definition| _ = queries::signature(db, definition));
            }
        }
    }
}
