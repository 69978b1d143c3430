//! What a user can ask for: check, build, run and so on. A command runs the queries of whole files
//! and combines their results. It is not a query itself.
//!
//! - A *route* is the sequence of translations from a file's calculus to the target.
//! - A *notice* is the error or warning, if any, from choosing a route.
//! - To *bundle* is to write a source and all its modules as one file with no imports.
//! - A *root* is a source that the caller named, as opposed to a module that is only imported.
//! - To *read back* an output is to check its text as if it were a source.

mod assemble;
pub(crate) mod build;
pub(crate) mod check;
pub(crate) mod emit;
pub(crate) mod examine;
pub(crate) mod format;
mod halts;
pub(crate) mod planning;
pub(crate) mod project;
mod proofs;
pub(crate) mod read_back;
pub(crate) mod run;
pub(crate) mod signatures;
mod sources;
pub(crate) mod stage;
pub(crate) mod tighten;
pub(crate) mod verify;
