//! From trees to typed core: items, name resolution, inference and the kernel. Every function here
//! is pure and sees one definition; this crate knows no database and no files.
//!
//! Internal to `graded-driver`, whose API is the stable one.

pub mod body;
mod calculus;
pub mod core;
pub mod dump;
pub mod erase;
mod explain;
mod infer;
pub mod kernel;
pub mod lower;
pub mod outline;
mod signature;
mod source_map;
pub mod suggest;
mod tally;
mod ty;

pub use calculus::{Calculus, Family, Features, Language};
pub use infer::{Inference, conclude, infer};
pub use signature::{Assumption, Instances, Role, Signature, Sort};
pub use source_map::{Anchor, Part, SourceMap};
pub use ty::{Mode, Type, TypeCache, TypeKind, TypeVariable};

/// A diagnostic about one definition, which holds no position in its file.
pub type Error = graded_syntax::Diagnostic<Anchor>;
