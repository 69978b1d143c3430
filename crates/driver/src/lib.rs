//! An incremental compiler for graded types. It checks programs in linear-base and graded-base
//! calculi, and translates between them.
//!
//! ```
//! use graded_driver::{Compiler, Target};
//!
//! let compiler = Compiler::new();
//! compiler.set_source("id.grd", "calculus GradedBase\nid : K %1 -> K\nid x = x");
//! assert!(compiler.check("id.grd")?.is_empty());
//!
//! let build = compiler.build("id.grd", Target::default())?;
//! assert!(build.output.unwrap().contains("id : K [1] -o K"));
//! # Ok::<(), graded_driver::Error>(())
//! ```
//!
//! The library reads and writes no files, and prints nothing. It needs no particular stack size.
//! With `default-features = false`, the dependencies of the binary are left out.

#![warn(missing_docs)]

mod api;
mod commands;
mod db;
mod diagnostics;
pub mod editor;
mod haskell;
mod modules;
mod queries;
#[doc(hidden)]
pub mod query_log;

pub use api::compiler::Compiler;
pub use api::edit::{Edit, Range, Text, apply_edits};
pub use api::error::Error;
pub use api::host::SystemHost;
pub use api::semiring::{Semiring, SemiringInfo, check_laws};
pub use commands::build::Build;
pub use commands::emit::Syntax;
pub use commands::format::Formatted;
pub use commands::project::{OutputFile, Project};
pub use commands::run::{Account, Run, RunOptions, Step};
pub use commands::signatures::{Inferred, InferredSignature};
pub use commands::stage::{Stage, StageOptions};
pub use commands::tighten::{Obstacle, ParameterUse, Tightening};
pub use commands::verify::{Finding, Property, Verification, VerifyOptions};
pub use db::work::Work;
pub use diagnostics::explanations::{codes, explain};
pub use diagnostics::{Diagnostic, Label, Position};
pub use graded_grades::BrokenLaw;
pub use graded_hir::Calculus;
pub use graded_hir::semantics::runtime::{File, FileMode, Host, Stream};
pub use graded_syntax::{Kind, Severity};
pub use graded_translate::theorems::Outcome;
pub use graded_translate::{Arrow, Target, arrows, route_between};
pub use modules::edition::Version;
pub use modules::graph::Module;
