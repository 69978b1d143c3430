//! Semirings, grade expressions, constraints and their solver. This crate knows no terms.
//!
//! Internal to `graded-driver`, whose API is the stable one.

mod budget;
pub mod builtin;
mod constraint;
mod element;
mod grade;
mod ground;
mod polynomial;
mod registry;
mod ring;
mod semiring;
mod solver;

pub use constraint::{
    Assumptions, Constraint, ConstraintId, Failure, Problem, Relation, Solution, Variable, Verdict,
    Witness,
};
pub use dashu_int::UBig as Natural;
pub use element::{Element, Extended, Literal};
pub use grade::{Compound, Grade, Unknown, VariableId};
pub use registry::Registry;
pub use ring::Ring;
pub use semiring::{Base, Semiring, Theory};
pub use solver::{entails, simplify, solve};

/// Runs one level of a recursive walk, on a new stack segment if this one is nearly full.
#[inline]
fn descend<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level)
}
