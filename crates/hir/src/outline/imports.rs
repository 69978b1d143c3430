//! `import` lines, and which names each lets through.

use graded_syntax::Span;
use graded_syntax::ast::{Item, Listed, Tree, WordId};
use smol_str::SmolStr;

use super::{EntryKind, Reader};

/// What an `import` line says. It has no spans, so it stays equal when the line moves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    pub module: SmolStr,
    /// Whether its names must be written with a qualifier.
    pub is_qualified: bool,
    pub alias: Option<SmolStr>,
    /// Whether the listed names are those to leave out. A plain import leaves out none.
    is_hiding: bool,
    names: Vec<SmolStr>,
    /// The types that are listed as `T(..)`.
    whole_types: Vec<SmolStr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ImportLine {
    pub import: Import,
    pub span: Span,
    /// Where the module's name stands.
    pub module_span: Span,
    /// Each name in its list.
    pub listed: Vec<(SmolStr, Span)>,
}

impl Import {
    pub fn plain(module: SmolStr) -> Import {
        Import {
            module,
            is_qualified: false,
            alias: None,
            is_hiding: true,
            names: Vec::new(),
            whole_types: Vec::new(),
        }
    }

    /// Whether it brings in every name of the module, bare.
    pub fn is_plain(&self) -> bool {
        !self.is_qualified && self.is_hiding && self.names.is_empty()
    }

    /// Whether its list lets a name through. For a constructor, `owner` is its data type.
    pub fn admits(&self, name: &str, owner: Option<&SmolStr>) -> bool {
        let is_listed = self.names.iter().any(|own| own == name)
            || owner.is_some_and(|owner| self.whole_types.contains(owner));
        is_listed != self.is_hiding
    }
}

impl Reader<'_> {
    pub(super) fn import(&mut self, span: Span) -> Option<EntryKind> {
        let Tree { item: Item::Import(written), nodes } = self.parse(None, span)? else {
            return None;
        };
        let at = |word: &WordId| nodes.span(*word).shifted(span.start);
        // The name of a file is taken as written, and not respelled as other names are.
        let parts: Vec<&str> = written.path.iter().map(|own| &self.text[at(own).range()]).collect();
        let (mut words, mut whole_types) = (Vec::new(), Vec::new());
        for entry in written.list.iter().flatten() {
            match entry {
                Listed::Name(name) => words.push(name),
                Listed::WithAllConstructors(name) => {
                    words.push(name);
                    whole_types.push(nodes[*name].clone());
                }
                Listed::WithConstructors(name, constructors) => {
                    words.extend([name].into_iter().chain(constructors))
                }
            }
        }
        let import = Import {
            module: parts.join(".").into(),
            is_qualified: written.is_qualified,
            alias: written.alias.map(|word| nodes[word].clone()),
            is_hiding: written.is_hiding || written.list.is_none(),
            names: words.iter().map(|word| nodes[**word].clone()).collect(),
            whole_types,
        };
        self.outline.imports.push(ImportLine {
            listed: words.into_iter().map(|word| (nodes[*word].clone(), at(word))).collect(),
            module_span: at(written.path.first()?).to(at(written.path.last()?)),
            import,
            span,
        });
        Some(EntryKind::Import)
    }
}
