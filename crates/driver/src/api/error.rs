//! The error type of the public API.

use std::fmt;

use crate::BrokenLaw;

/// Why a call to a [`crate::Compiler`] failed. Errors in the program being compiled are
/// [`crate::Diagnostic`]s instead.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// No source has been set under this path.
    UnknownSource(String),
    /// The source has no definition of this name.
    UnknownDefinition(String),
    /// Another thread made an edit meanwhile. Asking again gives the answer for the new sources.
    Cancelled,
    /// A renaming was refused, for this reason.
    CannotRename(String),
    /// A semiring's name is taken, or is not a capitalised name.
    SemiringName(String),
    /// A semiring breaks a law.
    NotASemiring(BrokenLaw),
    /// The compiler, or a registered semiring, panicked with this message.
    Internal(String),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::UnknownSource(path) => write!(out, "no source has been set for `{path}`"),
            Error::UnknownDefinition(name) => write!(out, "there is no definition `{name}`"),
            Error::Cancelled => out.write_str("an edit cancelled the work"),
            Error::CannotRename(reason) => out.write_str(reason),
            Error::SemiringName(name) => {
                write!(out, "`{name}` is taken, or cannot name a semiring")
            }
            Error::NotASemiring(broken) => broken.fmt(out),
            Error::Internal(message) => write!(out, "the compiler failed: {message}"),
        }
    }
}

impl std::error::Error for Error {}
