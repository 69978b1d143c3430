//! Translations from typed core to typed core, the routes that compose them, and the writers of
//! their results. The translations follow Liepelt, Marshall and Orchard, *Same Coeffect, Different
//! Base* (ICFP 2026). This crate is internal to `graded-driver`, whose API is the stable one.
//!
//! *Grade*, *element* and *ring* mean what they do in `graded_grades`. The comments also use these
//! words:
//!
//! - A calculus of the *linear family* has `A -o B`, and one of the *graded family* has
//!   `A %r -> B`. A *box* is a value of type `A [r]`. A *push* distributes a box over a pair, a sum
//!   or unit.
//! - A *translation* maps a *source* calculus to a *target* calculus. The nine of them are numbered
//!   as in `docs/calculi.md`. `T(t)` is the translation of `t`.
//! - A *method* is a set of rewriting rules, such as boxing, that several translations may share.
//! - An *inclusion* leads to a calculus with more features, and changes no term.
//! - A *route* is a sequence of translations and inclusions.
//! - A *literal* translation is the paper's. An *idiomatic* one exchanges `A [r] -o B` and
//!   `A %r -> B`, so that a round trip does not pile up boxes.
//! - A *match* is a `Term::Case`. An *eliminator* is a match in one of the paper's forms, such as
//!   `let (x, y) = t in u`. Other matches have nested patterns or several scrutinees.
//! - The *kernel* is `graded_hir::kernel`, which type-checks the result of each translation.
//!
//! Read `translation.rs`, `methods/builder.rs`, `methods/boxing.rs` and then `route/`. After those,
//! `idiomatic/`, `theorems/` and `emit/` can be read in any order, each from its `mod.rs`.

pub mod emit;
pub mod idiomatic;
mod methods;
mod route;
pub mod theorems;
mod translation;

pub use emit::native::{Printed, print_assumed, print_data_type, print_definition};
pub use methods::builder::Origins;
pub use route::follow::Obstacle;
pub use route::map::{Arrow, arrows, route_between};
pub use route::{NoRoute, Route, Target};
pub use translation::{Method, Translation};
