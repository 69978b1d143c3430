//! One state of a file together with all the modules that it reaches.
//!
//! Salsa decides when that state has changed, by a query that reads only the sources. That is far
//! cheaper than validating each of their definitions, so whole-file answers hang from it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::graph::{direct_imports, files_of, pending};
use super::survey::{foundation, survey};
use crate::Diagnostic;
use crate::db::{Db, SourceFile};

/// Stands for the state of a source, of the modules that it reaches and of the registered
/// semirings. While it stays equal, so do the source's diagnostics and its literal translations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Version(u64);

/// The cells are filled by `commands/check.rs`, which runs the definitions in parallel. A query
/// could not do that, as salsa would miss what other threads read.
pub(crate) struct Edition {
    pub(crate) version: Version,
    pub(crate) diagnostics: OnceLock<Vec<Diagnostic>>,
    /// Whether the file and its modules are free of errors.
    pub(crate) is_sound: OnceLock<bool>,
}

/// It recurses only where there is no cycle. It is asked bottom-up, so it stays shallow.
#[salsa::tracked(no_eq)]
pub(crate) fn edition(db: &dyn Db, file: SourceFile) -> Edition {
    static VERSIONS: AtomicU64 = AtomicU64::new(0);
    _ = (file.workspace(db).registry(db), file.source(db));
    if foundation(db, file).is_on_a_cycle {
        files_of(db, file).for_each(|own| _ = (own.source(db), direct_imports(db, own)));
    } else {
        direct_imports(db, file).iter().flatten().for_each(|module| _ = edition(db, *module));
    }
    let version = Version(VERSIONS.fetch_add(1, Ordering::Relaxed));
    Edition { version, diagnostics: OnceLock::new(), is_sound: OnceLock::new() }
}

/// Asks for the editions of a file and of its modules, bottom-up.
pub(crate) fn version(db: &dyn Db, file: SourceFile) -> Version {
    for own in pending(db, file, |own| survey(db, own).has_edition.load(Ordering::Acquire)) {
        edition(db, own);
        survey(db, own).has_edition.store(true, Ordering::Release);
    }
    edition(db, file).version
}
