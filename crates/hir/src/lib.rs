//! From syntax trees to the typed core: name resolution, inference and the kernel, then evaluation
//! and printing. This crate knows no database and no files, and checks one definition at a time. It
//! is internal to `graded-driver`, whose API is the stable one.
//!
//! The comments use *grade*, *element*, *variable*, *unknown* and *ring* as [`graded_grades`] does,
//! and these words besides:
//!
//! - An *item* is a top-level piece of a file, such as an import, a signature or a run of
//!   equations. A definition has up to two, its [`Part`]s.
//! - The *outline* of a file lists its items and the names that they declare.
//! - To *lower* an item is to resolve its names. That gives a [`Signature`], a data type, or a
//!   *body*: the term of a definition, not yet typed.
//! - A *blank* is a `_` in a signature, for inference to fill in. A *hole* is a missing term.
//! - A *meta* is a unification variable: it is to types what an unknown is to grades.
//! - A *core* is a definition with every type and grade explicit. A *draft* is the core that
//!   inference is building, which may still contain metas and unknowns.
//! - The *kernel* checks a core against the typing rules, independently of inference.
//! - A *mode* says how a term variable may be used: linearly, at a grade, or freely. See [`Mode`].
//! - An *anchor* locates a diagnostic within a definition, so that moving the definition in its
//!   file changes no result. A [`SourceMap`] turns it into a span.
//! - A *site* is where a definition's items stand in its file. See [`outline::Site`].
//! - A *policy* holds the rules in which the source languages, native and Granule, differ.
//! - A definition or a data type *serves* a ring if items over that ring may use it.
//! - The *paper* is Liepelt, Marshall and Orchard, *Same Coeffect, Different Base* (ICFP 2026).
//!   `docs/calculi.md` summarises its rules.
//!
//! Read `types/ty.rs`, `core/mod.rs` and `kernel/mod.rs` first: they define a well-typed program.
//! Then follow a definition through `outline/mod.rs`, `lower/mod.rs`, `body/mod.rs` and
//! `infer/mod.rs`. `frontend/` holds the policies, and `semantics/` and `print/` consume cores.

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
pub use infer::explain::{Variable, unpromotable};
pub use infer::{
    Inference, conclude, conclude_plainly, conclude_with_subtyping, infer, infer_signature,
};
pub use types::calculus::{Calculus, Family, Features, Language};
pub use types::kind::Kind;
pub use types::name::{AS_DECLARED, GlobalName, ModuleId, Space, Spelling};
pub use types::refinement::{Opened, Refinement};
pub use types::scheme::{Instances, Predicate, Scheme, Sort, TypeParameter};
pub use types::signature::{Assumption, Role, Signature};
pub use types::ty::{Mode, Rigid, Type, TypeCache, TypeKind, TypeVariable};

/// A diagnostic about one definition, located by anchors instead of offsets in the file.
pub type Error = graded_syntax::Diagnostic<Anchor>;
