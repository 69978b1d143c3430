//! What every stage after parsing shares: calculi, types, kinds, schemes, and the declarations of
//! definitions, data types and primitives.

pub(crate) mod calculus;
pub mod data;
pub(crate) mod kind;
pub(crate) mod name;
pub mod primitive;
pub(crate) mod scheme;
pub(crate) mod signature;
pub(crate) mod ty;
