//! The salsa database, and running its queries on all cores.

use std::sync::Arc;

use graded_grades::Registry;
use rayon::prelude::*;

use crate::queries::{Definition, SourceFile, items};

/// Fewer definitions than this are not worth waking a thread for.
const BATCH: usize = 64;

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    fn registry(&self) -> &Registry;
}

#[salsa::db]
#[derive(Clone, Default)]
pub(crate) struct Database {
    storage: salsa::Storage<Self>,
    registry: Arc<Registry>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn registry(&self) -> &Registry {
        &self.registry
    }
}

impl Database {
    #[cfg(test)]
    pub(crate) fn observed(observer: impl Fn(salsa::Event) + Send + Sync + 'static) -> Database {
        Database { storage: salsa::Storage::new(Some(Box::new(observer))), ..Database::default() }
    }

    /// Works on each definition of a file, in parallel. The results are in the order of the source.
    pub(crate) fn for_definitions<T: Send>(
        &self,
        file: SourceFile,
        work: impl for<'db> Fn(&'db dyn Db, Definition<'db>) -> T + Sync,
    ) -> Vec<T> {
        let count = items(self, file).definitions.len();
        let one = |db: &Database, index: usize| work(db, items(db, file).definitions[index]);
        if count < 2 * BATCH {
            return (0..count).map(|index| one(self, index)).collect();
        }
        let indices = (0..count).into_par_iter().with_min_len(BATCH);
        indices.map_with(self.clone(), |db, index| one(db, index)).collect()
    }
}
