//! Lets this crate's own tests see which queries run. It is no part of the API, and may change or go
//! in any release.

use std::sync::{Arc, Mutex};

use salsa::plumbing::AsId;
use salsa::{Database as _, DatabaseKeyIndex, EventKind};

use crate::db::{Database, locked};
use crate::queries::items;
use crate::{Compiler, Error};

pub struct QueryLog {
    pub compiler: Compiler,
    keys: Arc<Mutex<Vec<DatabaseKeyIndex>>>,
}

pub struct Execution {
    pub query: String,
    /// The place and the name of the definition that it was about, if the given source has that.
    pub definition: Option<(usize, String)>,
}

impl Default for QueryLog {
    fn default() -> QueryLog {
        let keys: Arc<Mutex<Vec<DatabaseKeyIndex>>> = Arc::default();
        let observer = keys.clone();
        let compiler = Compiler::with_database(Database::observed(move |event| {
            if let EventKind::WillExecute { database_key } = event.kind {
                locked(&observer).push(database_key);
            }
        }));
        QueryLog { compiler, keys }
    }
}

impl QueryLog {
    /// The queries that ran since the last call, in order.
    pub fn take(&self, path: &str) -> Result<Vec<Execution>, Error> {
        let keys = std::mem::take(&mut *locked(&self.keys));
        self.compiler.read(path, |db, file| {
            let execution = |key: &DatabaseKeyIndex| {
                let mut definitions = items(db, file).definitions.iter().enumerate();
                let found = definitions.find(|(_, own)| own.as_id() == key.key_index());
                Execution {
                    query: db.ingredient_debug_name(key.ingredient_index()).into_owned(),
                    definition: found.map(|(place, own)| (place, own.name(db).to_string())),
                }
            };
            keys.iter().map(execution).collect()
        })
    }
}
