//! Runs the queries of a whole file: in parallel, and bottom-up where they would otherwise recurse
//! deeply.

use std::panic::resume_unwind;
use std::sync::LazyLock;
use std::sync::atomic::Ordering;
use std::thread;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::db::{Database, Db, SourceFile};
use crate::modules::edition::edition;
use crate::modules::graph::pending;
use crate::modules::interface::interface;
use crate::modules::survey::{foundation, survey};
use crate::modules::visible;
use crate::queries::{self, Definition, Query, items};

/// Fewer definitions than this are not worth waking a thread for.
const PARALLEL: usize = 128;
/// All results of this many definitions must fit among the [recent](crate::db::recent) ones.
const BATCH: usize = 32;

/// Runs on the compiler's own rayon pool. If the caller is a rayon worker, a plain thread does the
/// waiting. The worker could otherwise steal a job that makes another request, and deadlock: that
/// request waits for a pending edit, which waits for this request.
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

/// Reserves stack in proportion to the text, as a long body may be deeply nested. Otherwise each
/// walk over it would allocate and free its own segments, and the page faults cost as much as the
/// walk.
pub(crate) fn with_stack_for<T>(text_length: usize, work: impl FnOnce() -> T) -> T {
    const STACK_PER_BYTE: usize = 400;
    const MOST: usize = 128 << 20;
    let room = text_length.saturating_mul(STACK_PER_BYTE).min(MOST);
    stacker::maybe_grow(room, room, work)
}

impl Database {
    /// Checks each definition of a file and then applies `work` to it, in parallel. The results are
    /// in source order.
    pub(crate) fn for_definitions<T: Send>(
        &self,
        file: SourceFile,
        work: impl for<'db> Fn(&'db dyn Db, Definition<'db>) -> T + Sync,
    ) -> Vec<T> {
        let all: Vec<usize> = (0..items(self, file).definitions.len()).collect();
        self.for_some(file, &all, queries::CHECKING, work)
    }

    /// Runs each of `stages` on a whole batch before the next stage, to keep its code in the CPU
    /// cache.
    pub(crate) fn for_some<T: Send>(
        &self,
        file: SourceFile,
        indices: &[usize],
        stages: &[Query],
        work: impl for<'db> Fn(&'db dyn Db, Definition<'db>) -> T + Sync,
    ) -> Vec<T> {
        let batch = |db: &Database, indices: &[usize]| -> Vec<T> {
            let items = items(db, file);
            let definitions = || indices.iter().map(|index| items.definitions[*index]);
            let bodies = indices.iter().filter_map(|index| items.outline.definitions[*index].body);
            with_stack_for(bodies.map(|span| span.range().len()).max().unwrap_or(0), || {
                stages.iter().for_each(|stage| definitions().for_each(|own| stage(db, own)));
                definitions().map(|own| work(db, own)).collect()
            })
        };
        self.in_batches(indices, batch)
    }

    pub(crate) fn in_batches<T: Send>(
        &self,
        indices: &[usize],
        batch: impl Fn(&Database, &[usize]) -> Vec<T> + Sync,
    ) -> Vec<T> {
        if indices.len() < PARALLEL {
            return indices.chunks(BATCH).flat_map(|own| batch(self, own)).collect();
        }
        let handle = self.clone();
        in_parallel(|| {
            indices
                .par_chunks(BATCH)
                .map_with(handle, |db, own| batch(db, own))
                .flatten_iter()
                .collect()
        })
    }

    /// Computes the demands of every source of the file's family, in parallel. Must be called
    /// before an idiomatic translation, which depends on all of them.
    pub(crate) fn survey_callers(&self, file: SourceFile) {
        let Some(language) = items(self, file).outline.language else { return };
        for source in queries::idiomatic::sources(self, file.workspace(self), language.family()) {
            if !survey(self, *source).has_demands.load(Ordering::Acquire) {
                self.infer_signatures(*source);
                self.for_definitions(*source, |db, own| {
                    _ = queries::idiomatic::demands(db, own, language.family())
                });
                survey(self, *source).has_demands.store(true, Ordering::Release);
            }
        }
    }

    fn prepare(&self, file: SourceFile) {
        visible::reached(self, file);
        // Done in parallel first, as `plan` would parse all these bodies on one thread.
        let items = items(self, file);
        if items.outline.language.is_some_and(|own| own.policy().infers_semirings) {
            let all = Vec::from_iter(0..items.definitions.len());
            self.for_some(file, &all, &[], queries::semirings::inherits_its_ring);
        }
        self.for_some(file, &items.inferred, &[], |db, definition| {
            _ = queries::references(db, definition)
        });
        for level in &queries::plan(self, file).levels {
            self.for_some(file, level, &[], |db, definition| {
                _ = queries::signature(db, definition)
            });
        }
    }

    /// Computes the imports and inferred signatures of a file and its modules, bottom-up. Must be
    /// called before any other query on the file's definitions.
    pub(crate) fn infer_signatures(&self, file: SourceFile) {
        let is_prepared = |own: SourceFile| survey(self, own).is_prepared.load(Ordering::Acquire);
        for file in pending(self, file, is_prepared) {
            // These recurse through the imports, so they are computed bottom-up too.
            edition(self, file);
            interface(self, file);
            if file.source(self).is_linked() {
                self.prepare_haskell(file)
            } else {
                self.prepare(file)
            }
            // On an import cycle, some of the file's modules have not been prepared yet.
            let is_on_a_cycle = foundation(self, file).is_on_a_cycle;
            survey(self, file).is_prepared.store(!is_on_a_cycle, Ordering::Release);
        }
    }
}
