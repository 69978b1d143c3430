//! Text to tree and back: layout, lexer, grammar and printer. This crate knows no types.
//!
//! Internal to `graded-driver`, whose API is the stable one.
//!
//! The comments use these words throughout:
//!
//! - A *dialect* is an input language: the *native* one of `.grd` files, Granule or Haskell.
//! - An *item* is a top-level piece of a file, such as a signature or a body. It starts in the
//!   first column, and is parsed on its own.
//! - A *word* in a tree is the text of a name or a literal.
//! - An *atom* is a term, pattern, type or grade that can be an argument with no further
//!   parentheses.
//! - A *reading* is one way to resolve the lexical and layout ambiguities of an item. The parser
//!   tries a dialect's readings in turn.
//! - The *fragment* is the part of Granule that is supported.
//! - A *habit* is syntax that a user brings from another language, mostly Haskell, and that gets an
//!   error message of its own.

pub mod ast;
pub mod classes;
mod dependencies;
mod diagnostic;
mod dialect;
mod dump;
mod format;
mod grammar;
pub mod granule;
pub mod habits;
pub mod haskell;
mod keywords;
pub mod layout;
mod limits;
pub mod literate;
mod native;
pub mod occurrences;
mod offside;
mod operator;
mod operator_words;
mod parse;
pub mod print;
pub mod separators;
mod span;
pub mod sugar;
mod syntax_error;
mod token;
mod words;

pub use dependencies::dependency_order;
pub use diagnostic::{Code, Diagnostic, Kind, Label, Severity};
pub use dialect::{Dialect, Surface};
pub use dump::dump;
pub use format::format;
pub use limits::MAX_NESTING;
pub use operator_words::{operator_word, spelled_out};
pub use parse::parse_item;
pub use span::Span;
pub use words::{
    comment_spans, has_blank, is_name, qualifier, separate_comments, token_spans, unqualified,
};

/// Runs one level of a recursive walk, on a new stack segment if this one is nearly full.
#[inline]
pub fn descend<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level)
}
