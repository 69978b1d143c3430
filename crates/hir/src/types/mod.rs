//! What every stage after parsing shares: calculi, types, kinds, schemes, and the declarations of
//! definitions, data types and primitives.

pub(crate) mod calculus;
pub(crate) mod choice;
pub mod data;
pub mod derived;
mod interning;
pub(crate) mod kind;
pub mod mixed;
pub(crate) mod name;
pub mod primitive;
pub(crate) mod refinement;
pub mod resources;
pub(crate) mod scheme;
pub(crate) mod signature;
pub mod traits;
pub(crate) mod ty;
