//! From trees to typed core: items, name resolution, inference and the kernel. Every function here
//! is pure and sees one definition; this crate knows no database and no files.
//!
//! Internal to `graded-driver`, whose API is the stable one.

pub mod body;
pub mod core;
pub mod frontend;
mod infer;
pub mod kernel;
pub mod lower;
pub mod outline;
pub mod print;
pub mod semantics;
pub mod types;

pub use body::source_map::{Anchor, Part, SourceMap};
pub use core::TermTypes;
pub use infer::explain::Variable;
pub use infer::{
    Inference, conclude, conclude_plainly, conclude_with_subtyping, infer, infer_signature,
};
pub use types::calculus::{Calculus, Family, Features, Language};
pub use types::kind::Kind;
pub use types::scheme::{Instances, Predicate, Scheme, Sort, TypeParameter};
pub use types::signature::{Assumption, Role, Signature};
pub use types::ty::{Mode, Type, TypeCache, TypeKind, TypeVariable};

/// A diagnostic about one definition, which holds no position in its file.
pub type Error = graded_syntax::Diagnostic<Anchor>;
