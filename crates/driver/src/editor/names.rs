//! Finds names in sources, and what they refer to.

use graded_hir::outline::{EntryKind, Site};
use graded_hir::types::data::is_a_field_key;
use graded_hir::{Part, Role};
use graded_syntax::layout::{ItemStart, head};
use graded_syntax::occurrences::{Occurrence, Referent, occurrences};
use graded_syntax::{Span, parse_item, unqualified};
use smol_str::SmolStr;

use super::{Location, Symbol, SymbolKind};
use crate::Position;
use crate::db::{Db, SourceFile};
use crate::modules::graph::{direct_imports, files_of, importers};
use crate::modules::visible::{declarers, offering};
use crate::queries::{Definition, items};
use graded_hir::Space;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Place {
    pub(super) file: SourceFile,
    pub(super) span: Span,
}

impl Place {
    pub(super) fn location(self, db: &dyn Db) -> Location {
        let source = self.file.source(db);
        Location { path: source.path.clone(), range: source.range(self.span) }
    }
}

/// An occurrence, with spans that count from the start of its file.
pub(super) struct Name<'db> {
    pub(super) file: SourceFile,
    /// `None` in the declaration of an opaque type.
    pub(super) within: Option<Definition<'db>>,
    pub(super) occurrence: Occurrence,
}

pub(super) fn space(referent: Referent) -> Option<Space> {
    match referent {
        Referent::Value => Some(Space::Value),
        Referent::Type => Some(Space::Type),
        Referent::Constructor => Some(Space::Constructor),
        Referent::Local(_) | Referent::Variable => None,
    }
}

pub(super) fn occurrences_in(db: &dyn Db, definition: Definition<'_>) -> Vec<Occurrence> {
    let site = definition.site(db);
    let mut found = Vec::new();
    let is_declared =
        |space: Space, name: &SmolStr| declaration(db, definition.file(db), space, name).is_some();
    let is_promoted =
        |name: &SmolStr| !is_declared(Space::Type, name) && is_declared(Space::Constructor, name);
    for (item, part) in [site.declaration, site.body].into_iter().zip(Part::BOTH) {
        let (Some(Span { start, .. }), Some(tree)) = (item, definition.tree(db, part)) else {
            continue;
        };
        let lifting = definition.share(db).as_ref().filter(|_| part == Part::Body);
        found.extend(
            occurrences(lifting.map_or(&tree, |own| own.written()), definition.dialect(db))
                .into_iter()
                .map(|own| Occurrence {
                    span: own.span.shifted(start),
                    scope: own.scope.map(|scope| scope.shifted(start)),
                    referent: match own.referent {
                        Referent::Local(binder) => Referent::Local(binder.shifted(start)),
                        Referent::Type if is_promoted(&own.name) => Referent::Constructor,
                        other => other,
                    },
                    ..own
                }),
        );
    }
    found
}

/// The definitions with an item that touches a stretch of the file.
pub(super) fn definitions_in(
    db: &dyn Db,
    file: SourceFile,
    stretch: Span,
) -> impl Iterator<Item = (&Site, Definition<'_>)> {
    let items = items(db, file);
    let touches = move |item: Span| item.start <= stretch.end && stretch.start <= item.end;
    let all = items.outline.definitions.iter().zip(items.definitions.iter().copied());
    all.filter(move |(site, _)| site.declaration.into_iter().chain(site.body).any(touches))
}

/// The span of the name that an item declares, or the whole item if it declares none.
fn name_in(db: &dyn Db, file: SourceFile, item: Span) -> Span {
    let source = file.source(db);
    match head(&source.text[item.range()], source.dialect()) {
        ItemStart::Named { span, .. } => span.shifted(item.start),
        _ => item,
    }
}

pub(super) fn at(db: &dyn Db, file: SourceFile, position: Position) -> Option<Name<'_>> {
    let (items, offset) = (items(db, file), file.source(db).offset(position));
    let entry = items
        .outline
        .entries
        .iter()
        .rfind(|entry| entry.span.start <= offset && entry.span.start < entry.span.end)?;
    let (within, found) = match &entry.kind {
        EntryKind::Declaration(index) | EntryKind::Body(index) => {
            (Some(items.definitions[*index]), occurrences_in(db, items.definitions[*index]))
        }
        EntryKind::Type(name) => {
            let tree =
                parse_item(&file.source(db).text[entry.span.range()], file.source(db).dialect())
                    .ok()?;
            let found = occurrences(&tree, file.source(db).dialect()).into_iter();
            (
                None,
                found
                    .map(|own| Occurrence {
                        name: name.clone(),
                        span: own.span.shifted(entry.span.start),
                        ..own
                    })
                    .collect(),
            )
        }
        _ => return None,
    };
    let occurrence =
        found.into_iter().rfind(|own| own.span.start <= offset && offset <= own.span.end)?;
    Some(Name { file, within, occurrence })
}

fn declared_in(db: &dyn Db, file: SourceFile, space: Space, name: &str) -> Option<Place> {
    let outline = &items(db, file).outline;
    let span = match space {
        Space::Constructor => outline.constructors.get(name)?.0,
        Space::Type => name_in(db, file, outline.types.get(name)?.0),
        Space::Value => {
            let site = &outline.definitions[*outline.values.get(name)?];
            name_in(db, file, site.declaration.or(site.body)?)
        }
    };
    Some(Place { file, span })
}

/// The declaration that a file sees under a name. While one of its imports is broken, that is the
/// nearest one of this name.
pub(super) fn declaration(
    db: &dyn Db,
    file: SourceFile,
    space: Space,
    name: &SmolStr,
) -> Option<Place> {
    let imported = |module: SourceFile| declared_in(db, module, space, unqualified(name));
    declared_in(db, file, space, name).or_else(|| match declarers(db, file, space, name) {
        Some(modules) => imported(*modules.first()?),
        None => files_of(db, file).rev().find_map(imported),
    })
}

pub(super) fn origin(db: &dyn Db, name: &Name<'_>) -> Option<Place> {
    match (name.occurrence.referent, space(name.occurrence.referent)) {
        (_, Some(space)) => declaration(db, name.file, space, &name.occurrence.name),
        (Referent::Local(span), _) => Some(Place { file: name.file, span }),
        _ => references(db, name).first().copied(),
    }
}

/// The definitions that may mention a name, by a substring test that needs no parsing. Non-ASCII
/// text always passes, as it may spell the name in another normal form.
pub(super) fn mentioning<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    name: &SmolStr,
) -> impl Iterator<Item = Definition<'db>> {
    let written = file.source(db).external(name.trim_matches(['(', ')']).to_owned());
    items(db, file).definitions.iter().copied().filter(move |own| !own.site(db).is_local).filter(
        move |definition| {
            Part::BOTH
                .into_iter()
                .filter_map(|part| definition.text(db, part))
                .any(|text| text.contains(&written) || !text.is_ascii())
        },
    )
}

/// Each place where the name stands for the same thing, without any qualifier before it.
pub(super) fn references(db: &dyn Db, Name { file, within, occurrence }: &Name<'_>) -> Vec<Place> {
    let bare = SmolStr::new(unqualified(&occurrence.name));
    let namesakes = |definition: Definition<'_>| {
        let is_alike = |own: &Occurrence| {
            own.referent == occurrence.referent && unqualified(&own.name) == bare
        };
        occurrences_in(db, definition).into_iter().filter(is_alike)
    };
    let Some(space) = space(occurrence.referent) else {
        let found = within.iter().copied().flat_map(namesakes);
        return found.map(|own| Place { file: *file, span: own.span }).collect();
    };
    let Some(declared) = declaration(db, *file, space, &occurrence.name) else { return Vec::new() };
    let mut places = Vec::new();
    for file in importers(db, declared.file) {
        for (line, module) in items(db, file).outline.imports.iter().zip(direct_imports(db, file)) {
            let is_offered = || {
                module.is_some_and(|own| {
                    offering(db, own, &(space, bare.clone())).contains(&declared.file)
                })
            };
            let listed = line.listed.iter().filter(|(own, _)| *own == bare && is_offered());
            places.extend(listed.map(|(_, span)| Place { file, span: *span }));
        }
        for Occurrence { name, span, .. } in mentioning(db, file, &bare).flat_map(namesakes) {
            let skipped = file.source(db).text[span.range()].rfind('.').filter(|_| name != bare);
            let start = span.start + skipped.map_or(0, |dot| dot as u32 + 1);
            if declaration(db, file, space, &name) == Some(declared) {
                places.push(Place { file, span: Span { start, ..span } });
            }
        }
    }
    [declared].into_iter().chain(places.into_iter().filter(|place| *place != declared)).collect()
}

pub(super) fn symbols(db: &dyn Db, file: SourceFile) -> Vec<Symbol> {
    let (source, outline) = (file.source(db), &items(db, file).outline);
    let symbol =
        |name: &SmolStr, kind: SymbolKind, declaration: Option<Span>, body: Option<Span>| {
            let first = declaration.or(body).unwrap_or_default();
            let selection =
                if kind == SymbolKind::Constructor { first } else { name_in(db, file, first) };
            let [declaration, body] =
                [declaration, body].map(|span| span.map(|span| source.range(span)));
            Symbol {
                name: source.external(name.to_string()),
                kind,
                selection: source.range(selection),
                declaration,
                body,
            }
        };
    let values =
        outline.definitions.iter().filter(|site| site.role != Role::Data && !site.is_local);
    let values =
        values.map(|site| symbol(&site.name, SymbolKind::Value, site.declaration, site.body));
    let types = outline
        .types
        .iter()
        .map(|(name, (span, _))| symbol(name, SymbolKind::Type, Some(*span), None));
    let constructors = outline
        .constructors
        .iter()
        .filter(|(name, _)| !is_a_field_key(name))
        .map(|(name, (span, _))| symbol(name, SymbolKind::Constructor, Some(*span), None));
    let mut symbols: Vec<Symbol> = values.chain(types).chain(constructors).collect();
    symbols.sort_by_key(|symbol| symbol.selection);
    symbols
}
