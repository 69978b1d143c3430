//! The four ways in which the paper's translations treat a function's argument, and the builder
//! that they share.

pub(crate) mod boxing;
pub(crate) mod builder;
pub(crate) mod church;
pub(crate) mod continuations;
pub(crate) mod direct;
