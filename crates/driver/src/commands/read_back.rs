//! Checks the text of a translation as any other source, in a compiler of its own.

use std::sync::{Arc, Mutex};

use graded_grades::Registry;
use graded_translate::emit::{Fault, File, Module};
use rustc_hash::FxHashMap;

use crate::db::locked;
use crate::{Compiler, Diagnostic, Error};

fn errors(compiler: &Compiler, path: &str) -> Result<Vec<Diagnostic>, Error> {
    Ok(compiler.check(path)?.into_iter().filter(Diagnostic::is_error).collect())
}

pub(crate) fn native(registry: &Arc<Registry>, text: &str) -> Result<Vec<Diagnostic>, Error> {
    const PATH: &str = "output.grd";
    let compiler = Compiler::with_registry(registry.clone());
    compiler.set_source(PATH, text);
    errors(&compiler, PATH)
}

/// The most compilers that [`Readers`] keeps.
const MAX_READERS: usize = 64;

/// For each Granule output, the compiler that last read it back. Reusing it means that after an
/// edit only the definitions whose output changed are checked again.
#[derive(Default)]
pub(crate) struct Readers(Mutex<FxHashMap<String, Compiler>>);

impl Readers {
    /// Checks the files of one output. `key` identifies that output from one build to the next.
    pub(crate) fn granule(
        &self,
        key: &str,
        files: &[File],
        modules: &[Module<'_>],
    ) -> Result<Vec<Fault>, Error> {
        // Removed while in use, or another thread's `set_source` on it would cancel this check.
        let compiler = locked(&self.0).remove(key).unwrap_or_default();
        let path = |place: usize| format!("{place}.gr");
        files
            .iter()
            .enumerate()
            .for_each(|(place, file)| compiler.set_source(&path(place), &file.text));
        // Unless bundled, `files[i]` translates `modules[i]`. A generated support module comes
        // last, and is linked to all of them.
        let added = files.iter().enumerate().filter(|(_, file)| file.module.is_none());
        for (place, module) in modules.iter().enumerate().filter(|_| files.len() > 1) {
            for (imported, file) in
                module.imports.iter().map(|own| (*own, &files[*own])).chain(added.clone())
            {
                compiler.link(&path(place), &file.name, &path(imported))?;
            }
        }
        let mut faults = Vec::new();
        for file in 0..files.len() {
            faults.extend(errors(&compiler, &path(file))?.into_iter().map(|own| Fault {
                file,
                item: own.item().map(str::to_owned),
                code: own.code(),
                message: own.message().to_owned(),
            }));
        }
        let mut readers = locked(&self.0);
        if readers.len() < MAX_READERS {
            readers.insert(key.to_owned(), compiler);
        }
        Ok(faults)
    }
}
