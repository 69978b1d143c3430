//! Module resolution, from an `import` line to the names that it brings.
//!
//! | file | answers |
//! |---|---|
//! | [`library`] | which paths an import may mean |
//! | [`graph`] | which source each import is, and which modules a file reaches |
//! | [`survey`] | whether all of those can be used, and which semirings they declare |
//! | [`crossing`] | how a module of the other family appears |
//! | [`visible`] | which module an imported name comes from, and how to write one |
//! | [`edition`] | whether a file or any module below it has changed |
//! | [`interface`] | whether that change can affect a definition other than the edited one |
//! | [`errors`] | what to report when one of these fails |
//!
//! A file *reaches* the modules that it imports, directly or transitively. It has a *gap* if an
//! import, its own or a reached module's, is missing, is on a cycle, or is in a language that the
//! importer's does not include. For *firewall* and *bottom-up*, see [`crate::queries`].

pub(crate) mod crossing;
pub(crate) mod edition;
pub(crate) mod errors;
pub(crate) mod graph;
pub(crate) mod interface;
pub(crate) mod library;
pub(crate) mod survey;
pub(crate) mod visible;
