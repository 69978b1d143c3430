//! The languages that can be read, and the table of what each does to turn text into trees.
//!
//! All are read into the same trees. Code outside a language's folder never asks which language a file
//! is in: it looks up the rule that it needs in the language's [`Surface`].

use smol_str::SmolStr;

use crate::ast::{Item, Tree};
use crate::grammar::Rule;
use crate::layout::Head;
use crate::parse::Reading;
use crate::token::Token;
use crate::{Diagnostic, Span, granule, native};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    #[default]
    Native,
    Granule,
}

impl Dialect {
    pub const ALL: [Dialect; 2] = [Dialect::Native, Dialect::Granule];

    pub fn surface(self) -> &'static Surface {
        match self {
            Dialect::Native => &native::SURFACE,
            Dialect::Granule => &granule::SURFACE,
        }
    }

    /// The language whose files have this ending, in any case.
    pub fn of_extension(extension: &str) -> Option<Dialect> {
        Dialect::ALL.into_iter().find(|own| own.extension().eq_ignore_ascii_case(extension))
    }

    /// A path with no known ending is in the default language.
    pub fn of_path(path: &str) -> Dialect {
        path.rsplit_once('.').and_then(|(_, end)| Dialect::of_extension(end)).unwrap_or_default()
    }

    pub fn extension(self) -> &'static str {
        self.surface().extension
    }

    /// A name of this language as the compiler knows it.
    pub fn internal(self, name: &str) -> SmolStr {
        self.surface().respelling.as_ref().map_or_else(|| name.into(), |own| (own.internal)(name))
    }

    /// The inverse of [`Dialect::internal`].
    pub fn external(self, name: &SmolStr) -> SmolStr {
        self.surface().respelling.as_ref().map_or_else(|| name.clone(), |own| (own.external)(name))
    }

    /// A message or a value, with each name in it as this language spells it.
    pub fn external_text(self, text: String) -> String {
        match &self.surface().respelling {
            Some(own) => (own.external_text)(&text),
            None => text,
        }
    }
}

pub(crate) type Lexer = fn(&str, Reading, &mut Vec<Span>) -> Result<Vec<Token>, Diagnostic<Span>>;
type ConstructorScanner = fn(&str) -> Vec<(SmolStr, Span)>;

/// The syntax of one language.
pub struct Surface {
    /// The ending of its files, without the dot.
    pub extension: &'static str,
    /// What an editor may call it, beside its extension.
    pub name: &'static str,
    /// The languages that its modules may be in, from the first to look for.
    pub imports: &'static [Dialect],

    /// Gives the tokens of an item, and puts their spans into the vector.
    pub(crate) lex: Lexer,
    /// The ways to read an item. The first under which it parses is taken.
    pub(crate) readings: &'static [Reading],
    pub(crate) grammar: fn() -> Rule<Item>,
    /// What the text of a name or a literal is stored as in the tree.
    pub(crate) word: fn(&str) -> SmolStr,
    /// Tells what an item declares from its first tokens, without parsing it.
    pub(crate) head: fn(&str) -> Head,
    /// Finds the constructors of a data declaration that does not parse. Without it, any unknown
    /// constructor may be one of those, and so none is reported while the declaration is broken.
    pub constructors_of_unparsed: Option<ConstructorScanner>,
    /// `None` if every name of the language is a native name too.
    pub(crate) respelling: Option<Respelling>,
    /// `None` if the whole language is read.
    pub(crate) fragment: Option<Fragment>,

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

/// Maps the names of a language to native names and back, so that any program can be printed natively.
pub(crate) struct Respelling {
    pub(crate) internal: fn(&str) -> SmolStr,
    pub(crate) external: fn(&str) -> SmolStr,
    pub(crate) external_text: fn(&str) -> String,
}

/// Recognises the features of a language that are not read, so that they are not called mistakes.
pub(crate) struct Fragment {
    /// For an item that stops parsing at the token with this index.
    pub(crate) in_tokens: fn(&[Token], usize) -> Option<granule::Feature>,
    /// For an item that parses.
    pub(crate) in_tree: fn(&Tree) -> Option<Diagnostic<Span>>,
}

impl Surface {
    /// Whether valid programs of the language may have parts that are `unsupported`.
    pub fn is_read_in_part(&self) -> bool {
        self.fragment.is_some()
    }
}
