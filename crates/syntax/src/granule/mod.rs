//! What is particular to reading Granule, other than its grammar.

mod fragment;
mod lexer;
pub mod spelling;

pub use fragment::Feature;
pub(crate) use fragment::{explain_failure, outside_fragment};
pub use lexer::constructor_names;
pub(crate) use lexer::{head, lex};
