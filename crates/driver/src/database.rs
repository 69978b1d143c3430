//! The salsa database, and running its queries on all cores.

use rayon::prelude::*;
pub(crate) use salsa::Database as Db;

use crate::queries::modules::files_of;
use crate::queries::{self, Definition, SourceFile, items};

/// Fewer definitions than this are not worth waking a thread for.
const BATCH: usize = 64;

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
        indices
            .par_iter()
            .with_min_len(BATCH)
            .map_with(self.clone(), |db, index| one(db, index))
            .collect()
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
