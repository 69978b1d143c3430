//! Cuts a Haskell file into declarations.

use std::sync::Arc;

use graded_hir::frontend::haskell::LANGUAGE;
use graded_hir::frontend::haskell::declare::{Preamble, PreambleItem, imported_modules};
use graded_hir::frontend::haskell::entities::ItemIndex;
use graded_hir::outline::{Header, Import};
use graded_syntax::haskell::{self, Item, ItemKind, Lexer, Token};
use graded_syntax::{Code, Diagnostic, Span};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::db::{Db, SourceFile};
use crate::diagnostics::Located;
use crate::modules::library;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Value(SmolStr),
    Item(ItemIndex, ItemKind),
}

/// It holds its text but not its offset, as a [`crate::queries::Definition`] does.
#[salsa::tracked]
pub(crate) struct Declaration<'db> {
    #[returns(copy)]
    pub(crate) file: SourceFile,
    pub(crate) key: Key,
    #[tracked]
    pub(crate) signature: Option<Arc<str>>,
    /// The equations of a value, or all of any other item.
    #[tracked]
    pub(crate) text: Option<Arc<str>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Site {
    pub(crate) key: Key,
    pub(crate) signature: Option<Span>,
    pub(crate) text: Option<Span>,
}

#[derive(Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Contents<'db> {
    pub(crate) declarations: Vec<Declaration<'db>>,
    /// Parallel to `declarations`.
    pub(crate) sites: Vec<Site>,
    /// The place of each value among those.
    pub(crate) values: FxHashMap<SmolStr, usize>,
    /// For each item of the preamble, its span, and its place among the declarations if it has bodies.
    pub(crate) items: Vec<(Span, Option<usize>)>,
    preamble: Preamble,
    pub(crate) errors: Vec<Located>,
}

impl Key {
    pub(crate) fn name(&self) -> Option<&SmolStr> {
        if let Key::Value(name) = self { Some(name) } else { None }
    }
}

/// Where an item first has this name, or else its first token.
pub(crate) fn heading(text: &str, item: Span, name: Option<&str>) -> Span {
    let own = &text[item.range()];
    let mut tokens = Lexer::new(own, Default::default()).without_comments().map(|(_, span)| span);
    let named = name
        .and_then(|name| tokens.clone().find(|span| own[span.range()].trim_matches('`') == name));
    named.or_else(|| tokens.next()).unwrap_or_default().shifted(item.start)
}

impl Contents<'_> {
    fn add_value(&mut self, text: &str, name: &SmolStr, &Item { span, kind, .. }: &Item) {
        let place = *self.values.entry(name.clone()).or_insert(self.sites.len());
        if place == self.sites.len() {
            self.sites.push(Site { key: Key::Value(name.clone()), signature: None, text: None });
        }
        let (site, is_a_signature) = (&mut self.sites[place], kind == ItemKind::Signature);
        let first =
            *if is_a_signature { &mut site.signature } else { &mut site.text }.get_or_insert(span);
        if first != span {
            let complaint = if is_a_signature {
                "has two signatures"
            } else {
                "has equations that do not stand together"
            };
            let error = Diagnostic::new(
                Code::RepeatedName,
                format!("`{name}` {complaint}"),
                heading(text, span, Some(name)),
                "again here",
            );
            self.errors.push((
                Some(name.clone()),
                error.label(heading(text, first, Some(name)), "first here"),
            ));
        }
    }

    fn add_item(&mut self, text: &str, Item { span, kind, names }: Item) {
        let (index, mut own) = (self.items.len() as ItemIndex, &text[span.range()]);
        let has_bodies = matches!(kind, ItemKind::Data | ItemKind::Class | ItemKind::Instance);
        self.items.push((span, has_bodies.then_some(self.sites.len())));
        self.sites.extend(has_bodies.then_some(Site {
            key: Key::Item(index, kind),
            signature: None,
            text: Some(span),
        }));
        if kind == ItemKind::Instance
            && let Some((_, body)) =
                Lexer::new(own, self.preamble.extensions).find(|(own, _)| *own == Token::Where)
        {
            own = &own[..body.start as usize];
        }
        self.preamble.items.push(PreambleItem { kind, text: own.into(), names: names.into_vec() });
    }
}

#[salsa::tracked(no_eq)]
pub(crate) fn contents(db: &dyn Db, file: SourceFile) -> Contents<'_> {
    let source = file.source(db);
    let haskell::Contents { extensions, items, errors } = haskell::contents(&source.text);
    let preamble =
        Preamble { extensions, is_in_library: library::is_path(&source.path), items: Vec::new() };
    let mut contents = Contents {
        preamble,
        errors: source.fault.iter().cloned().chain(errors).map(|own| (None, own)).collect(),
        ..Contents::default()
    };
    for item in items {
        match item.kind {
            ItemKind::Signature | ItemKind::Equations => {
                item.names.iter().for_each(|name| contents.add_value(&source.text, name, &item))
            }
            _ => contents.add_item(&source.text, item),
        }
    }
    let text = |span: Option<Span>| span.map(|span| source.text[span.range()].into());
    contents.declarations = contents
        .sites
        .iter()
        .map(|own| Declaration::new(db, file, own.key.clone(), text(own.signature), text(own.text)))
        .collect();
    contents
}

/// A firewall, as are the next two.
#[salsa::tracked]
pub(crate) fn preamble(db: &dyn Db, file: SourceFile) -> Preamble {
    contents(db, file).preamble.clone()
}

#[salsa::tracked]
pub(crate) fn value_names(db: &dyn Db, file: SourceFile) -> Vec<SmolStr> {
    contents(db, file).sites.iter().filter_map(|own| own.key.name().cloned()).collect()
}

#[salsa::interned]
struct Name<'db> {
    #[returns(copy)]
    file: SourceFile,
    text: SmolStr,
}

#[salsa::tracked]
fn named<'db>(db: &'db dyn Db, name: Name<'db>) -> Option<Declaration<'db>> {
    let contents = contents(db, name.file(db));
    contents.values.get(name.text(db)).map(|own| contents.declarations[*own])
}

pub(crate) fn value_named<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    text: &SmolStr,
) -> Option<Declaration<'db>> {
    *named(db, Name::new(db, file, text))
}

pub(crate) fn header(db: &dyn Db, file: SourceFile) -> Header {
    Header {
        language: Some(LANGUAGE),
        imports: imported_modules(preamble(db, file)).into_iter().map(Import::plain).collect(),
        semirings: Vec::new(),
    }
}

impl<'db> Declaration<'db> {
    /// Any edit above it shifts its spans, so no query may call this.
    pub(crate) fn site(self, db: &'db dyn Db) -> &'db Site {
        let contents = contents(db, self.file(db));
        &contents.sites[match self.key(db) {
            Key::Value(name) => contents.values[name],
            Key::Item(index, _) => contents.items[*index as usize].1.expect("it has bodies"),
        }]
    }
}
