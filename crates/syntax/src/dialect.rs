//! The dialects, and for each a table of the functions and flags that turn its text into trees.
//!
//! All but Haskell are parsed into the same trees. Code outside a dialect's folder never branches on the
//! dialect: it looks up what it needs in the dialect's [`Surface`].

use smol_str::SmolStr;

use crate::ast::Item;
use crate::grammar::Rule;
use crate::layout::ItemStart;
use crate::parse::Reading;
use crate::token::Token;
use crate::{Diagnostic, Span, granule, haskell, literate, native};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    #[default]
    Native,
    Granule,
    Haskell,
}

impl Dialect {
    pub const ALL: [Dialect; 3] = [Dialect::Native, Dialect::Granule, Dialect::Haskell];

    pub fn surface(self) -> &'static Surface {
        match self {
            Dialect::Native => &native::SURFACE,
            Dialect::Granule => &granule::SURFACE,
            Dialect::Haskell => &haskell::SURFACE,
        }
    }

    /// The dialect with this file extension, ignoring case.
    pub(crate) fn of_extension(extension: &str) -> Option<Dialect> {
        Dialect::ALL.into_iter().find(|own| own.extension().eq_ignore_ascii_case(extension))
    }

    /// A path with no known extension is native.
    pub fn of_path(path: &str) -> Dialect {
        Dialect::of_known_path(path).unwrap_or_default()
    }

    pub fn of_known_path(path: &str) -> Option<Dialect> {
        Dialect::of_extension(literate::plain_path(path).unwrap_or(path).rsplit_once('.')?.1)
    }

    pub fn extension(self) -> &'static str {
        self.surface().extension
    }

    /// The native name that stands for a name of this dialect inside the compiler: Granule's `div`
    /// is `div'`, since `div` is a native built-in.
    pub fn internal(self, name: &str) -> SmolStr {
        self.surface().respelling.as_ref().map_or_else(|| name.into(), |own| (own.internal)(name))
    }

    /// The inverse of [`Dialect::internal`].
    pub fn external(self, name: &SmolStr) -> SmolStr {
        self.surface().respelling.as_ref().map_or_else(|| name.clone(), |own| (own.external)(name))
    }

    /// Applies [`Dialect::external`] to each name in a message or a printed value.
    pub fn external_text(self, text: String) -> String {
        match &self.surface().respelling {
            Some(own) => (own.external_text)(&text),
            None => text,
        }
    }
}

pub(crate) type Lexer = fn(&str, Reading, &mut Vec<Span>) -> Result<Vec<Token>, Diagnostic<Span>>;
type ConstructorScanner = fn(&str) -> Vec<(SmolStr, Span)>;

/// The syntax of one dialect.
pub struct Surface {
    /// The ending of its files, without the dot.
    pub extension: &'static str,
    /// A language identifier that an editor may use for it, besides its extension.
    pub name: &'static str,
    /// The dialects of the modules that it may import, in search order.
    pub imports: &'static [Dialect],

    /// Gives the tokens of an item, and puts their spans into the vector.
    pub(crate) lex: Lexer,
    /// The readings to try, in order. The first under which the item parses is taken.
    pub(crate) readings: &'static [Reading],
    pub(crate) grammar: fn() -> Rule<Item>,
    /// Normalises the text of a name or a literal for the tree.
    pub(crate) word: fn(&str) -> SmolStr,
    /// Tells what an item declares from its first tokens, without parsing it.
    pub(crate) head: fn(&str) -> ItemStart,
    /// Finds the constructors of a data declaration that does not parse. If this is `None`, no
    /// constructor is reported as unknown while the file has such a declaration.
    pub constructors_of_unparsed: Option<ConstructorScanner>,
    /// `None` if every name of the dialect is a native name too.
    pub(crate) respelling: Option<Respelling>,
    pub(crate) is_read_in_part: bool,
    /// Whether it has trees and a checker of its own. A file is then *linked* with all that it uses, and the other
    /// stages see one module of cores. An import that is not found is an error only where its names are used.
    pub is_linked: bool,
    /// Whether a body may have functions that become definitions of their own.
    pub has_local_functions: bool,
    pub(crate) has_multiline_strings: bool,
    /// Whether a file may be Markdown, with `.md` after the dialect's ending.
    pub(crate) may_be_literate: bool,

    /// Whether data types serve as kinds, and their constructors as grades, as in `{A} : Set T`.
    pub(crate) promotes_data: bool,
    /// Whether `fmt` can print its items. If not, they keep their layout.
    pub(crate) is_formatted: bool,
    /// Whether messages show `(A, B)` and `()`, and not `A * B` and `Unit`.
    pub(crate) has_tuple_types: bool,
    /// How messages show the linear arrow.
    pub(crate) linear_arrow: &'static str,
    /// Whether it can be given advice in native syntax, such as to import the standard library.
    pub takes_native_advice: bool,
}

/// Maps a dialect's names to native names and back, so that any program can be printed natively.
pub(crate) struct Respelling {
    pub(crate) internal: fn(&str) -> SmolStr,
    pub(crate) external: fn(&str) -> SmolStr,
    pub(crate) external_text: fn(&str) -> String,
}

impl Surface {
    /// Whether only a fragment of the dialect is supported, so that a valid program may get
    /// `unsupported` errors.
    pub fn is_read_in_part(&self) -> bool {
        self.is_read_in_part
    }
}
