//! Linear Haskell, of `.hs` files. It has trees of its own, in [`ast`], because its classes and its local
//! definitions can be removed only once the types are known.
//!
//! [`contents`] cuts a file into items without parsing them. [`parse`] reads one item: the `lexer` gives its
//! tokens, `offside` adds the braces that its indentation stands for, and the `grammar` builds the tree.

pub mod ast;
mod contents;
mod dump;
mod extensions;
mod grammar;
mod lexer;
mod offside;
mod parse;

pub use contents::{Contents, Item, ItemKind, contents, module_name};
pub use dump::{dump_nodes, variant_name};
pub use extensions::Extensions;
pub use lexer::{Lexer, Token, is_operator};
pub use parse::{parse, unsupported};

use crate::dialect::Surface;
use crate::{Dialect, native};

/// The fields for the shared trees are the native ones. They apply only to what is printed from a core.
pub(crate) static SURFACE: Surface = Surface {
    extension: "hs",
    name: "haskell",
    imports: &[Dialect::Haskell],
    is_read_in_part: true,
    is_linked: true,
    is_formatted: false,
    takes_native_advice: false,
    ..native::SYNTAX
};
