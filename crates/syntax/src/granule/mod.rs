//! Granule, of `.gr` files.

mod escapes;
mod fragment;
mod grammar;
mod lexer;
pub mod spelling;

pub(crate) use escapes::with_native_escapes;
pub use fragment::Feature;

use crate::Dialect;
use crate::dialect::{Respelling, Surface};
use crate::parse::Reading;

pub(crate) static SURFACE: Surface = Surface {
    extension: "gr",
    name: "granule",
    imports: &[Dialect::Granule],
    lex: lexer::lex,
    readings: &[Reading::Usual, Reading::NoLayout],
    grammar: grammar::item,
    word: spelling::word,
    head: lexer::head,
    constructors_of_unparsed: Some(lexer::constructor_names),
    respelling: Some(Respelling {
        internal: spelling::internal,
        external: spelling::external,
        external_text: spelling::external_text,
    }),
    is_read_in_part: true,
    is_linked: false,
    has_local_functions: false,
    has_multiline_strings: true,
    may_be_literate: true,
    promotes_data: true,
    is_formatted: false,
    has_tuple_types: true,
    linear_arrow: "->",
    takes_native_advice: false,
};
