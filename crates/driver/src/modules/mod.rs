//! Module resolution, from an `import` line to the names that it brings.
//!
//! | file | answers |
//! |---|---|
//! | [`library`] | which paths an import may mean |
//! | [`graph`] | which source each import is, and which modules a file reaches |
//! | [`survey`] | whether all of those can be used, and which semirings they declare |
//! | [`visible`] | which file declares each imported name |
//! | [`errors`] | what to report when one of these fails |

pub(crate) mod errors;
pub(crate) mod graph;
pub(crate) mod library;
pub(crate) mod survey;
pub(crate) mod visible;
