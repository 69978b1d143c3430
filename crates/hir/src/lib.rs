//! From trees to typed core: items, name resolution, inference and the kernel. Every function here
//! is pure and sees one definition; this crate knows no database and no files.
//!
//! Internal to `graded-driver`, whose API is the stable one.

pub mod body;
mod calculus;
pub mod core;
pub mod data;
pub mod derivation;
pub mod dump;
pub mod equality;
pub mod erase;
pub mod eval;
mod explain;
pub mod frontend;
mod infer;
pub mod kernel;
mod kind;
pub mod lower;
pub mod outline;
pub mod primitive;
mod scheme;
mod signature;
mod source_map;
pub mod suggest;
mod tally;
mod term_types;
mod ty;
mod used_once;

pub use calculus::{Calculus, Family, Features, Language};
pub use explain::Variable;
pub use infer::{
    Inference, conclude, conclude_plainly, conclude_with_subtyping, infer, infer_signature,
};
pub use kind::Kind;
pub use scheme::{Instances, Predicate, Scheme, Sort, TypeParameter};
pub use signature::{Assumption, Role, Signature};
pub use source_map::{Anchor, Part, SourceMap};
pub use term_types::{TermTypes, term_types};
pub use ty::{Mode, Type, TypeCache, TypeKind, TypeVariable};
pub use used_once::used_once;

/// A diagnostic about one definition, which holds no position in its file.
pub type Error = graded_syntax::Diagnostic<Anchor>;
