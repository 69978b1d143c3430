//! Advice: help lines and fixes that depend on more than one definition. It is added outside the
//! queries, which would otherwise depend on the whole file.

mod names;
mod semirings;

use crate::db::{Db, SourceFile};
use crate::diagnostics::Located;

/// `errors` must be all the diagnostics of the file, in source order.
pub(crate) fn add(db: &dyn Db, file: SourceFile, errors: &mut Vec<Located>) {
    semirings::advise(db, file, errors);
    names::advise(db, file, errors);
}
