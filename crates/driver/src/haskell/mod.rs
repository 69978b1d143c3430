//! The queries for Haskell, whose checker is [`graded_hir::frontend::haskell`]:
//!
//! ```text
//! contents -> preamble -> declared, exports
//!          -> stated or inferred -> errors      for `check`, by the stages of `pipeline`
//!                                -> units       for the editor, and for `linked`
//! ```
//!
//! A *declaration* is a top-level value, or a data type, a class or an instance. Its queries run again when its own
//! text changes, or the type of a value that it names, or any item of the *preamble*: the imports, types and classes.
//!
//! The other commands see a Haskell file through [`linked::items`], as one module that imports nothing, and whose
//! definitions are cores already.

pub(crate) mod checking;
pub(crate) mod contents;
pub(crate) mod linked;
mod pipeline;
pub(crate) mod signatures;
pub(crate) mod stages;
pub(crate) mod values;
pub(crate) mod world;
