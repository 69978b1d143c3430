//! One file for each thing that a user can ask for. A command reads the queries of whole files and
//! puts their results together. It is not memoized itself.

mod assemble;
pub(crate) mod build;
pub(crate) mod check;
pub(crate) mod emit;
pub(crate) mod format;
pub(crate) mod planning;
pub(crate) mod project;
mod proofs;
pub(crate) mod read_back;
pub(crate) mod run;
pub(crate) mod signatures;
pub(crate) mod stage;
pub(crate) mod verify;
