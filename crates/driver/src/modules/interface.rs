//! What a definition can see of the rest of its program.
//!
//! Most definitions see only signatures, so an edit to one body cannot affect the others. Salsa finds that out by
//! visiting every query of every definition. An [`Interface`] says it for a whole file at once.

use std::sync::Mutex;

use graded_hir::outline::EntryKind;

use super::edition::edition;
use super::graph::direct_imports;
use super::survey::foundation;
use crate::commands::examine::Examined;
use crate::db::{Db, SourceFile};
use crate::queries::items;

/// A file's items, with only the name of each body that no signature depends on. `None` if any edit may matter:
/// the file has a broken item, or is in a language where bodies decide more than that.
#[salsa::tracked]
fn skeleton(db: &dyn Db, file: SourceFile) -> Option<Box<[u8]>> {
    // Neither byte occurs in UTF-8.
    const END_OF_TEXT: u8 = 0xFF;
    const END_OF_NAME: u8 = 0xFE;
    let source = file.source(db);
    let is_native = !source.is_linked() && !source.is_read_in_part();
    let outline =
        is_native.then(|| &items(db, file).outline).filter(|own| own.errors.is_empty())?;
    let mut skeleton = Vec::new();
    for entry in &outline.entries {
        let (text, end) = match entry.kind {
            EntryKind::Body(index) => match &outline.definitions[index] {
                site if site.is_inferred || site.is_local => {
                    (&source.text[site.body?.range()], END_OF_TEXT)
                }
                site => (site.name.as_str(), END_OF_NAME),
            },
            _ => (&source.text[entry.span.range()], END_OF_TEXT),
        };
        skeleton.extend_from_slice(text.as_bytes());
        skeleton.push(end);
    }
    Some(skeleton.into())
}

/// It lasts while the skeletons of a file and of its modules stay the same. As with an
/// [`Edition`](super::edition::Edition), a command fills it.
#[derive(Default)]
pub(crate) struct Interface {
    pub(crate) examined: Mutex<Examined>,
}

/// It recurses only where there is no cycle, and is asked bottom-up.
#[salsa::tracked(no_eq)]
pub(crate) fn interface(db: &dyn Db, file: SourceFile) -> Interface {
    _ = file.workspace(db).registry(db);
    if foundation(db, file).has_gap || skeleton(db, file).is_none() {
        edition(db, file);
    } else {
        direct_imports(db, file).iter().flatten().for_each(|module| _ = interface(db, *module));
    }
    Interface::default()
}
