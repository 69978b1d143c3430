//! What a core means: its value, and whether two terms are equal.

pub mod equality;
pub mod eval;
pub mod runtime;
