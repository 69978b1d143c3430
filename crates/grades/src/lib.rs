//! Semirings, grade expressions, constraints and their solver. This crate knows nothing of program
//! terms. It is internal to `graded-driver`, whose API is the stable one.
//!
//! The comments use these words throughout:
//!
//! - An *element* is a value of a semiring, and a *grade* is an expression that denotes an element.
//! - A *variable* is bound by a type scheme. It is rigid: a constraint must hold for all of its
//!   values that meet the scheme's *hypotheses*. Examples call variables `r` and `s`.
//! - An *unknown* is a grade for the solver to find. Examples call unknowns `x` and `y`.
//! - A *ring* is the semiring of an item, which may be a product of several *lanes*. See [`Ring`].
//! - A *constraint* relates two grades. A *claim* relates two polynomials, the normal forms of
//!   grades in one lane.
//! - A *scope* is a part of a definition with variables and hypotheses of its own.
//!
//! To follow the solver, read `constraint.rs`, `polynomial.rs` and then `solver/mod.rs`.

mod arithmetic;
mod budget;
pub mod builtin;
mod constraint;
mod declared;
mod element;
mod generalise;
mod grade;
mod ground;
mod lattice;
mod laws;
mod polynomial;
mod pushes;
mod registry;
mod ring;
mod semiring;
mod smt;
mod solver;

pub use constraint::{
    Assumptions, Constraint, ConstraintId, Failure, Problem, Relation, ScopeId, Solution, Variable,
    Verdict, Witness,
};
pub use dashu_int::UBig as Natural;
pub use dashu_ratio::RBig as Rational;
pub use declared::{Declaration, MAX_ELEMENTS};
pub use element::{Element, Extended, Foreign, Literal};
pub use generalise::{Generalised, generalise};
pub use grade::{Compound, Grade, Operation, Unknown, VariableId};
pub use lattice::{constant, evaluate};
pub use laws::{BrokenLaw, check_laws};
pub use pushes::{PushCondition, push_conditions};
pub use registry::Registry;
pub use ring::Ring;
pub use semiring::{Base, Semiring, Theory};
pub use smt::to_smt;
pub use solver::{entails, is_vacuous, simplify, solve};

/// Runs one level of a recursive walk, on a new stack segment if this one is nearly full.
#[inline]
fn descend<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level)
}
