//! The four methods of the paper's translations, and the builder that they share. Each implements
//! [`builder::Rules`]. A construct that a method has no rule for is *homomorphic*: it keeps its
//! form, and its parts are translated.

pub(crate) mod boxing;
pub(crate) mod builder;
pub(crate) mod callbacks;
pub(crate) mod church;
pub(crate) mod continuations;
pub(crate) mod direct;
