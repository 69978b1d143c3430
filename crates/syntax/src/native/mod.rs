//! The compiler's own language, of `.grd` files.

mod grades;
mod items;
mod lexer;
mod types;

use crate::Dialect;
use crate::dialect::Surface;
use crate::parse::Reading;

pub(crate) static SURFACE: Surface = SYNTAX;

pub(crate) const SYNTAX: Surface = Surface {
    extension: "grd",
    name: "graded",
    imports: &[Dialect::Native, Dialect::Granule],
    lex: lexer::lex,
    readings: &[Reading::Usual, Reading::NoKeywords, Reading::NoTightArrows, Reading::Operators],
    grammar: items::item,
    word: lexer::canonical,
    head: lexer::head,
    constructors_of_unparsed: None,
    respelling: None,
    is_read_in_part: false,
    is_linked: false,
    has_local_functions: true,
    has_multiline_strings: false,
    may_be_literate: false,
    promotes_data: false,
    is_formatted: true,
    has_tuple_types: false,
    linear_arrow: "-o",
    takes_native_advice: true,
};
