//! The editor's requests for a Haskell file. This part finds names, and what they refer to.

pub(super) mod details;
pub(super) mod rename;

use graded_hir::GlobalName;
use graded_hir::frontend::haskell::entities::ItemIndex;
use graded_hir::frontend::haskell::occurrences::{self, Occurrence, Referent, Subject};
use graded_hir::frontend::haskell::units::Checked;
use graded_syntax::haskell::ast::Name;
use graded_syntax::{Code, Span};

use super::names::Place;
use super::{Symbol, SymbolKind};
use crate::Position;
use crate::db::{Db, SourceFile};
use crate::haskell::checking::{errors_in, members};
use crate::haskell::contents::{Declaration, contents, heading};
use crate::haskell::world::{Surroundings, declared, exports};
use crate::modules::graph::{importers, imports};

/// One item of a file.
#[derive(Clone, Copy)]
pub(super) struct Piece<'db> {
    file: SourceFile,
    span: Span,
    index: Option<ItemIndex>,
    /// The declaration whose equations are in it.
    owner: Option<Declaration<'db>>,
    /// The other item of the same value: its signature, or its equations.
    partner: Option<Span>,
}

/// An occurrence, with spans that count from the start of its file.
pub(super) struct Found<'db> {
    piece: Piece<'db>,
    occurrence: Occurrence,
}

impl<'db> Piece<'db> {
    fn text(self, db: &'db dyn Db) -> &'db str {
        &self.file.source(db).text[self.span.range()]
    }

    fn touches(self, stretch: Span) -> bool {
        self.span.start <= stretch.end && stretch.start <= self.span.end
    }

    /// `None` if an error kept some of its equations from being read.
    fn units(self, db: &'db dyn Db) -> Option<&'db [Checked]> {
        let Some(owner) = self.owner else { return Some(&[]) };
        let found = members(db, owner);
        let is_read =
            found.errors.is_empty() && errors_in(found).all(|own| own.code != Code::Unsupported);
        (is_read && (self.index.is_some() || !found.units.is_empty())).then_some(&found.units[..])
    }

    fn occurrences(self, db: &'db dyn Db) -> Vec<Occurrence> {
        let offered = |name: &str| {
            imports(db, self.file)
                .find(|(own, _)| own.module == name)
                .map(|(_, own)| &*exports(db, own).names)
        };
        let subject = Subject {
            text: self.text(db),
            index: self.index,
            units: self.units(db),
            offered: &offered,
        };
        let mut found = occurrences::occurrences(Surroundings::of(db, self.file).scope(), &subject);
        for own in &mut found {
            own.span = own.span.shifted(self.span.start);
            if let Referent::Local(binder) = &mut own.referent {
                *binder = binder.shifted(self.span.start);
            }
        }
        found
    }

    /// Itself, and its partner.
    fn with_partner(self, db: &'db dyn Db) -> impl Iterator<Item = Piece<'db>> {
        pieces(db, self.file)
            .into_iter()
            .filter(move |own| own.span == self.span || Some(own.span) == self.partner)
    }
}

impl<'db> Found<'db> {
    fn word(&self, db: &'db dyn Db) -> &'db str {
        &self.piece.file.source(db).text[self.occurrence.span.range()]
    }
}

/// In the order of the text.
fn pieces(db: &dyn Db, file: SourceFile) -> Vec<Piece<'_>> {
    let contents = contents(db, file);
    let mut all = Vec::from_iter((0..).zip(&contents.items).map(|(index, (span, place))| Piece {
        file,
        span: *span,
        index: Some(index),
        owner: place.map(|own| contents.declarations[own]),
        partner: None,
    }));
    for (site, value) in contents
        .sites
        .iter()
        .zip(&contents.declarations)
        .filter(|(own, _)| own.key.name().is_some())
    {
        all.extend(site.signature.map(|span| Piece {
            file,
            span,
            index: None,
            owner: None,
            partner: site.text,
        }));
        all.extend(site.text.map(|span| Piece {
            file,
            span,
            index: None,
            owner: Some(*value),
            partner: site.signature,
        }));
    }
    all.sort_by_key(|own| own.span);
    all.dedup_by_key(|own| own.span);
    all
}

pub(super) fn at(db: &dyn Db, file: SourceFile, position: Position) -> Option<Found<'_>> {
    let offset = file.source(db).offset(position);
    let piece = pieces(db, file).into_iter().rfind(|own| own.span.start <= offset)?;
    let is_here = |own: &Occurrence| own.span.start <= offset && offset <= own.span.end;
    Some(Found {
        piece,
        occurrence: piece.occurrences(db).into_iter().filter(is_here).max_by_key(|own| own.span)?,
    })
}

/// Where a name is declared, and the item around that.
fn declaration(db: &dyn Db, name: &GlobalName, is_a_type: bool) -> Option<(Place, Span)> {
    let file = db.source_of(name.module)?;
    let (contents, here, text) =
        (contents(db, file), &declared(db, file).environment, &file.source(db).text);
    let (item, near) = match if is_a_type { &here.type_places } else { &here.value_places }
        .get(&name.text)
    {
        Some((index, span)) => {
            let item = contents.items[*index as usize].0;
            (item, span.shifted(item.start))
        }
        None => {
            let site = &contents.sites[*contents.values.get(&name.text).filter(|_| !is_a_type)?];
            let item = site.signature.or(site.text)?;
            (item, item)
        }
    };
    let mut span = heading(text, near, Some(&name.text));
    if text[span.range()].starts_with('`') {
        span = Span { start: span.start + 1, end: span.end - 1 };
    }
    Some((Place { file, span }, item))
}

pub(super) fn origin(db: &dyn Db, found: &Found<'_>) -> Option<Place> {
    let file = found.piece.file;
    match &found.occurrence.referent {
        Referent::Local(span) => Some(Place { file, span: *span }),
        Referent::TypeVariable => references(db, found).first().copied(),
        Referent::Value(name) => Some(declaration(db, name, false)?.0),
        Referent::Type(name) => Some(declaration(db, name, true)?.0),
        Referent::Module => {
            let (_, file) = imports(db, file).find(|(own, _)| own.module == found.word(db))?;
            Some(Place { file, span: Span::default() })
        }
        Referent::Unknown => None,
    }
}

/// The items in which a name can have its meaning.
fn reach<'db>(db: &'db dyn Db, found: &Found<'db>) -> Vec<Piece<'db>> {
    match &found.occurrence.referent {
        Referent::Value(name) | Referent::Type(name) => {
            let files = db.source_of(name.module).into_iter().flat_map(|own| importers(db, own));
            files.flat_map(|own| pieces(db, own)).collect()
        }
        Referent::TypeVariable => found.piece.with_partner(db).collect(),
        _ => vec![found.piece],
    }
}

/// Each occurrence of a word in some items, whatever it refers to.
fn namesakes<'db>(db: &'db dyn Db, pieces: &[Piece<'db>], word: &str) -> Vec<Found<'db>> {
    let mentioning = pieces.iter().filter(|own| own.text(db).contains(word));
    let all = mentioning.flat_map(|own| {
        own.occurrences(db).into_iter().map(|occurrence| Found { piece: *own, occurrence })
    });
    all.filter(|own| own.word(db) == word).collect()
}

/// The declaration comes first.
pub(super) fn references(db: &dyn Db, found: &Found<'_>) -> Vec<Place> {
    let referent = &found.occurrence.referent;
    let all = namesakes(db, &reach(db, found), found.word(db)).into_iter();
    let all =
        all.filter(|own| own.occurrence.referent == *referent && *referent != Referent::Unknown);
    let mut places =
        Vec::from_iter(all.map(|own| Place { file: own.piece.file, span: own.occurrence.span }));
    let first = (*referent != Referent::TypeVariable).then(|| origin(db, found)).flatten();
    places.sort_by_key(|own| Some(*own) != first);
    places
}

fn kind_of_value(name: &str) -> SymbolKind {
    if (Name { text: name.into(), span: Span::default() }).is_a_constructor() {
        SymbolKind::Constructor
    } else {
        SymbolKind::Value
    }
}

pub(super) fn symbols(db: &dyn Db, file: SourceFile) -> Vec<Symbol> {
    let (source, contents, here) =
        (file.source(db), contents(db, file), &declared(db, file).environment);
    let values =
        contents.values.keys().chain(here.value_places.keys()).map(|own| (own, kind_of_value(own)));
    let all = values.chain(here.type_places.keys().map(|own| (own, SymbolKind::Type)));
    let mut symbols = Vec::from_iter(all.filter_map(|(name, kind)| {
        let (place, item) =
            declaration(db, &GlobalName::new(file.module(), name), kind == SymbolKind::Type)?;
        let [declaration, body] =
            match contents.values.get(name).map(|own| &contents.sites[*own]) {
                _ if kind == SymbolKind::Type => [Some(item), None],
                Some(site) => [site.signature, site.text],
                None => [Some(place.span), None],
            }
            .map(|own| own.map(|span| source.range(span)));
        Some(Symbol {
            name: name.to_string(),
            kind,
            selection: source.range(place.span),
            declaration,
            body,
        })
    }));
    symbols.sort_by_key(|own| own.selection);
    symbols.dedup();
    symbols
}
