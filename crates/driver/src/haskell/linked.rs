//! A Haskell file as the other commands see it: one module, with all that it uses.

use graded_grades::{Ring, builtin};
use graded_hir::frontend::haskell::link::{self, Content, Linked, Origin, Program};
use graded_hir::frontend::haskell::units::Checked;
use graded_hir::frontend::haskell::{Error, LANGUAGE};
use graded_hir::outline::{Entry, EntryKind, Outline, Site};
use graded_hir::{Anchor, Role};
use graded_syntax::haskell::ItemKind;
use graded_syntax::{Code, Span};
use smol_str::SmolStr;

use super::checking::{errors_in, errors_of_module, located, members};
use super::contents::{Declaration, contents, heading, preamble, value_names};
use super::world::Surroundings;
use crate::db::{Db, SourceFile};
use crate::diagnostics::Located;

/// Where a linked definition comes from.
#[derive(PartialEq, Eq)]
pub(crate) struct Provenance {
    pub(crate) file: SourceFile,
    /// The top-level value that it is, if it is no part or copy of one.
    pub(crate) value: Option<SmolStr>,
    heading: Span,
    /// Those of its failure points.
    spans: Vec<Span>,
}

impl Provenance {
    pub(crate) fn span(&self, anchor: Anchor) -> Span {
        let Anchor::Expr(expr) = anchor else { return self.heading };
        self.spans.get(graded_hir::core::position(expr)).copied().unwrap_or(self.heading)
    }
}

impl<'db> Surroundings<'db> {
    fn declaration(&self, origin: &Origin) -> Option<Declaration<'db>> {
        match origin {
            Origin::Value(name) => self.value(name),
            Origin::Item(module, index) => {
                let contents = contents(self.db, self.source(*module));
                contents.items[*index as usize].1.map(|own| contents.declarations[own])
            }
        }
    }

    fn errors(&self, declaration: Declaration<'_>) -> Vec<Located> {
        located(
            self.db,
            declaration,
            &Vec::from_iter(errors_in(members(self.db, declaration)).cloned()),
        )
    }

    fn provenance(&self, origin: &Origin, spans: &[Span]) -> Provenance {
        let (file, site) =
            (self.source(origin.module()), self.declaration(origin).map(|own| own.site(self.db)));
        let item = site.and_then(|own| own.text).unwrap_or_default();
        let heading = heading(
            &file.source(self.db).text,
            item,
            site.and_then(|own| own.key.name()).map(|own| own.as_str()),
        );
        Provenance {
            file,
            value: None,
            heading,
            spans: spans.iter().map(|own| own.shifted(item.start)).collect(),
        }
    }
}

impl Program for Surroundings<'_> {
    fn units(&self, origin: &Origin) -> &[Checked] {
        self.declaration(origin).map_or(&[], |own| &members(self.db, own).units)
    }

    fn is_unread(&self, origin: &Origin) -> bool {
        self.declaration(origin)
            .is_none_or(|own| members(self.db, own).errors.iter().any(Error::is_error))
    }
}

/// The error for something that the program needs, and that has no core. One that is reported elsewhere has none.
fn failure(
    world: &Surroundings<'_>,
    file: SourceFile,
    origin: &Origin,
    error: Option<Error>,
) -> Option<Located> {
    let (db, provenance) = (world.db, world.provenance(origin, &[]));
    if provenance.file == file {
        return Some((None, error?.locate(|_| provenance.heading)));
    }
    let errors = world.declaration(origin).map(|own| world.errors(own)).unwrap_or_default();
    let error = error.or_else(|| {
        errors.into_iter().map(|(_, own)| own).find(|own| own.code == Code::Unsupported)
    })?;
    let first = preamble(db, file)
        .items
        .iter()
        .position(|own| own.kind == ItemKind::Import)
        .map(|own| contents(db, file).items[own].0);
    let source = provenance.file.source(db);
    let help = format!(
        "the program uses line {} of {}, which needs it",
        source.position(provenance.heading.start).line,
        source.path
    );
    Some((None, Error::new(error.code, error.message, first.unwrap_or_default(), "").help(help)))
}

/// Lists each definition where its declaration stands, so that it gets the comments there. One from another
/// module, and any further one of a declaration, has an empty span.
fn entries(
    world: &Surroundings<'_>,
    file: SourceFile,
    definitions: &[Linked],
) -> Vec<(Span, usize, bool)> {
    let (text, mut entries) = (&file.source(world.db).text, Vec::new());
    let point = |offset: u32| Span { start: offset, end: offset };
    for (index, Linked { origin, content, is_primary, .. }) in definitions.iter().enumerate() {
        let site = world
            .declaration(origin)
            .filter(|own| own.file(world.db) == file)
            .map(|own| own.site(world.db));
        let item = site.and_then(|own| own.text).unwrap_or(point(text.len() as u32));
        let own = if *is_primary { item } else { point(item.end) };
        if let Content::Defined(_) = content {
            let is_adjacent = |signature: &Span| {
                signature.end <= item.start
                    && text[signature.end as usize..item.start as usize].trim().is_empty()
            };
            let signature =
                site.and_then(|own| own.signature).filter(|own| *is_primary && is_adjacent(own));
            entries.push((signature.unwrap_or(point(own.start)), index, false));
        }
        entries.push((own, index, matches!(content, Content::Defined(_))));
    }
    entries.sort_by_key(|(span, ..)| *span);
    entries
}

/// The outline, and what each of its definitions is.
pub(crate) fn items(db: &dyn Db, file: SourceFile) -> (Outline, Vec<(Content, Provenance)>) {
    let world = Surroundings::of(db, file);
    let linked = link::link(world.scope(), &world, value_names(db, file));
    let mut outline = Outline {
        language: Some(LANGUAGE),
        errors: errors_of_module(db, file),
        ..Outline::default()
    };
    outline
        .errors
        .extend(contents(db, file).declarations.iter().flat_map(|own| world.errors(*own)));
    for (origin, error) in linked.failures {
        outline.errors.extend(
            failure(&world, file, &origin, error).filter(|own| !outline.errors.contains(own)),
        );
    }
    for (index, Linked { name, content, .. }) in linked.definitions.iter().enumerate() {
        outline.values.insert(name.clone(), index);
        if let Content::Data(data) = content {
            outline.types.insert(name.clone(), (Span::default(), true));
            outline.constructors.extend(
                data.variants.iter().map(|own| (own.name.clone(), (Span::default(), index))),
            );
        }
        let role = if let Content::Data(_) = content { Role::Data } else { Role::Definition };
        let ring = Some(Ring::Base(builtin::linearity()));
        outline.definitions.push(Site {
            name: name.clone(),
            role,
            ring,
            is_inferred: false,
            is_local: false,
            declaration: None,
            body: None,
        });
    }
    for (span, index, is_body) in entries(&world, file, &linked.definitions) {
        let site = &mut outline.definitions[index];
        *if is_body { &mut site.body } else { &mut site.declaration } = Some(span);
        outline.entries.push(Entry {
            span,
            docs: Vec::new(),
            kind: if is_body { EntryKind::Body(index) } else { EntryKind::Declaration(index) },
        });
    }
    (
        outline,
        linked
            .definitions
            .into_iter()
            .map(|own| {
                let value = match &own.origin {
                    Origin::Value(name) if own.is_primary => Some(name.text.clone()),
                    _ => None,
                };
                (own.content, Provenance { value, ..world.provenance(&own.origin, &own.spans) })
            })
            .collect(),
    )
}
