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

mod advice;
mod assemble;
mod build;
mod check;
mod compiler;
mod database;
mod diagnostic;
mod edit;
pub mod editor;
mod emit;
mod error;
mod explanations;
mod format;
mod imports;
mod library;
mod project;
mod proofs;
mod queries;
#[doc(hidden)]
pub mod query_log;
mod read_back;
mod render;
mod run;
mod semiring;
mod signatures;
mod source;
mod stage;
mod state;
mod verify;
mod work;

pub use build::Build;
pub use compiler::Compiler;
pub use diagnostic::{Diagnostic, Label, Position};
pub use edit::{Edit, Range, Text, apply_edits};
pub use emit::Syntax;
pub use error::Error;
pub use explanations::{codes, explain};
pub use format::Formatted;
pub use graded_grades::BrokenLaw;
pub use graded_hir::Calculus;
pub use graded_syntax::{Kind, Severity};
pub use graded_translate::verify::Outcome;
pub use graded_translate::{Arrow, Target, arrows, route_between};
pub use imports::Module;
pub use project::{OutputFile, Project};
pub use run::{Account, Run, RunOptions, Step};
pub use semiring::{Semiring, SemiringInfo, check_laws};
pub use signatures::{Inferred, InferredSignature};
pub use stage::{Stage, StageOptions};
pub use verify::{Finding, Property, Verification, VerifyOptions};
pub use work::Work;
