//! Advice that takes more than one definition to give. It is added outside the queries, which would
//! otherwise depend on the whole file.

mod names;
mod semirings;

use crate::db::{Db, SourceFile};
use crate::diagnostics::Located;

/// `errors` are all those of the file, in its order.
pub(crate) fn add(db: &dyn Db, file: SourceFile, errors: &mut Vec<Located>) {
    semirings::advise(db, file, errors);
    names::advise(db, file, errors);
}
