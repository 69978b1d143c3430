//! What Granule leaves unsaid, and the native syntax states: the sorts of a scheme's variables, and
//! the semiring of a definition.

pub(crate) mod builtins;
mod evidence;
pub(crate) mod kinds;

pub use builtins::RENAMED;
pub use evidence::{Evidence, Findings, findings};
