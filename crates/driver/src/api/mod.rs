//! The [`Compiler`](compiler::Compiler), and the public types that belong to no one command.

pub(crate) mod compiler;
pub(crate) mod edit;
pub(crate) mod error;
pub(crate) mod host;
pub(crate) mod semiring;
