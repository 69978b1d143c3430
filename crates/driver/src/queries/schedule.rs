//! Runs the queries of a whole file: on all cores, and from the bottom up where one rests on a chain
//! of others.

use std::panic::resume_unwind;
use std::sync::LazyLock;
use std::sync::atomic::Ordering;
use std::thread;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::db::{Database, Db, SourceFile};
use crate::modules::graph::pending;
use crate::modules::survey::{foundation, survey, verdict};
use crate::modules::visible;
use crate::queries::{self, Definition, Stage, items};

/// Fewer definitions than this are not worth waking a thread for.
const PARALLEL: usize = 128;
/// All results of this many definitions must fit among the [recent](crate::db::recent) ones.
const BATCH: usize = 32;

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

/// A long body may be a deep one. Each walk over it would grow the stack and give it up again, and
/// fresh pages cost as much as the walk, so all share one stack.
fn with_stack_for<T>(text_length: usize, work: impl FnOnce() -> T) -> T {
    const STACK_PER_BYTE: usize = 400;
    const MOST: usize = 128 << 20;
    let room = text_length.saturating_mul(STACK_PER_BYTE).min(MOST);
    stacker::maybe_grow(room, room, work)
}

impl Database {
    /// Checks each definition of a file and then works on it, in parallel. The results are in the
    /// order of the source.
    pub(crate) fn for_definitions<T: Send>(
        &self,
        file: SourceFile,
        work: impl for<'db> Fn(&'db dyn Db, Definition<'db>) -> T + Sync,
    ) -> Vec<T> {
        let all: Vec<usize> = (0..items(self, file).definitions.len()).collect();
        self.for_some(file, &all, queries::CHECKING, work)
    }

    /// Each of `stages` is run on a batch of definitions before the next, so that the processor
    /// keeps its code at hand.
    fn for_some<T: Send>(
        &self,
        file: SourceFile,
        indices: &[usize],
        stages: &[Stage],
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

    /// Must come before an idiomatic translation, which depends on the callers in all sources.
    pub(crate) fn survey_callers(&self, file: SourceFile) {
        let Some(language) = items(self, file).outline.language else { return };
        for source in queries::idiomatic::sources(self, file.workspace(self), language.family()) {
            if !survey(self, *source).has_demands.load(Ordering::Acquire) {
                self.infer_signatures(*source);
                self.for_definitions(*source, |db, own| _ = queries::idiomatic::demands(db, own));
                survey(self, *source).has_demands.store(true, Ordering::Release);
            }
        }
    }

    /// Must come before any other question about the file's definitions.
    pub(crate) fn infer_signatures(&self, file: SourceFile) {
        let is_prepared = |own: SourceFile| survey(self, own).is_prepared.load(Ordering::Acquire);
        for file in pending(self, file, is_prepared) {
            // Like the signatures below, these rest on a chain of others, so they go from the bottom up.
            _ = (visible::imported(self, file), verdict(self, file));
            // The plan would parse them all on one core.
            self.for_some(file, &items(self, file).inferred, &[], |db, definition| {
                _ = queries::references(db, definition)
            });
            for level in &queries::plan(self, file).levels {
                self.for_some(file, level, &[], |db, definition| {
                    _ = queries::signature(db, definition)
                });
            }
            // On a cycle, some of its modules are still to come.
            let has_gap = foundation(self, file).has_gap;
            survey(self, file).is_prepared.store(!has_gap, Ordering::Release);
        }
    }
}
