//! Checks each declaration of a Haskell file, and gathers the errors.

use graded_hir::frontend::haskell::Error;
use graded_hir::frontend::haskell::units::Members;
use graded_syntax::haskell::ItemKind;
use graded_syntax::{Code, Span};

use super::contents::{Declaration, contents, heading, preamble};
use super::pipeline::{STAGES, check, errors};
use super::values::{self, typed};
use super::world::{Surroundings, declared, exports};
use crate::db::{Database, Db, SourceFile};
use crate::diagnostics::Located;
use crate::modules::survey::{cycle, foundation};
use crate::queries::schedule::with_stack_for;

/// The typed bodies are large, so `check` does not ask for this.
#[salsa::tracked(no_eq)]
pub(crate) fn members<'db>(db: &'db dyn Db, declaration: Declaration<'db>) -> Members {
    check(&Surroundings::of(db, declaration.file(db)), declaration)
}

pub(crate) fn errors_in(members: &Members) -> impl Iterator<Item = &Error> {
    members.errors.iter().chain(members.units.iter().flat_map(|own| &own.errors))
}

/// The errors of a declaration, given those in its text, at their places in the file.
pub(super) fn located(
    db: &dyn Db,
    declaration: Declaration<'_>,
    in_text: &[Error],
) -> Vec<Located> {
    let name = declaration.key(db).name();
    let in_type =
        name.and_then(|_| typed(db, declaration).as_ref().err()).map_or(&[][..], |own| &own.errors);
    if in_text.is_empty() && in_type.is_empty() && declaration.text(db).is_some() {
        return Vec::new();
    }
    let site = declaration.site(db);
    let shifted = |errors: &[Error], item: Option<Span>| {
        Vec::from_iter(
            errors.iter().map(|own| own.locate(|at| at.shifted(item.unwrap_or_default().start))),
        )
    };
    let mut errors =
        [shifted(in_type, site.signature.or(site.text)), shifted(in_text, site.text)].concat();
    let has_splices = declared(db, declaration.file(db)).environment.own.gap.is_some();
    if let (Some(name), Some(signature), None, false) =
        (name, site.signature, site.text, has_splices)
    {
        let at = heading(&declaration.file(db).source(db).text, signature, Some(name));
        let is_defined =
            declared(db, declaration.file(db)).environment.own.values.contains_key(name);
        errors.extend((!is_defined).then(|| {
            Error::new(
                Code::MissingBody,
                format!("`{name}` has a signature but no equations"),
                at,
                "",
            )
        }));
    }
    // The other errors may only follow from the unsupported feature.
    if let Some(first) =
        errors.iter().find(|own| own.code == Code::Unsupported).filter(|_| name.is_some())
    {
        errors = vec![first.clone()];
    }
    errors
        .into_iter()
        .take(crate::commands::check::MAX_REPORTS)
        .map(|own| (name.cloned(), own))
        .collect()
}

/// The errors that belong to no declaration's body.
pub(super) fn errors_of_module(db: &dyn Db, file: SourceFile) -> Vec<Located> {
    let (contents, declared, text) =
        (contents(db, file), declared(db, file), &file.source(db).text);
    let start = |index: u32| contents.items.get(index as usize).map_or(0, |(span, _)| span.start);
    let items = &preamble(db, file).items;
    let has_exports = items.first().is_some_and(|own| own.kind == ItemKind::Module);
    let of_exports =
        has_exports.then(|| &exports(db, file).errors).into_iter().flatten().map(|own| (0, own));
    let mut errors = Vec::from_iter(
        declared
            .errors
            .iter()
            .map(|(index, own)| (*index, own))
            .chain(of_exports)
            .map(|(index, own)| own.locate(|at| at.shifted(start(index)))),
    );
    for (name, (index, span)) in &declared.environment.value_places {
        let Some(site) = contents.values.get(name).map(|own| &contents.sites[*own]) else {
            continue;
        };
        let at = heading(text, site.text.or(site.signature).unwrap_or_default(), Some(name));
        errors.push(
            Error::new(Code::RepeatedName, format!("`{name}` is declared twice"), at, "here")
                .label(span.shifted(start(*index)), "and here"),
        );
    }
    if foundation(db, file).has_gap {
        let message = match cycle(db, file) {
            Some(cycle) => format!("this file imports itself: {}", cycle.join(", which imports ")),
            None => "a module that this file imports is on a cycle of imports".to_owned(),
        };
        let first = items
            .iter()
            .position(|own| own.kind == ItemKind::Import)
            .map(|own| contents.items[own].0);
        errors.push(Error::new(Code::ImportCycle, message, first.unwrap_or_default(), ""));
    }
    contents.errors.iter().cloned().chain(errors.into_iter().map(|own| (None, own))).collect()
}

impl Database {
    /// Asks for what would otherwise recurse deeply. The modules that the file imports must have been prepared.
    pub(crate) fn prepare_haskell(&self, file: SourceFile) {
        declared(self, file);
        values::prepare(self, file);
    }
}

pub(crate) fn errors_of_file(db: &Database, file: SourceFile) -> Vec<Located> {
    let all = Vec::from_iter(0..contents(db, file).declarations.len());
    let of_declarations = db.in_batches(&all, |db, places| {
        let contents = contents(db, file);
        let texts = places.iter().filter_map(|own| contents.sites[*own].text);
        with_stack_for(texts.map(|own| own.range().len()).max().unwrap_or(0), || {
            let declarations = || places.iter().map(|own| contents.declarations[*own]);
            STAGES.iter().for_each(|stage| declarations().for_each(|own| stage(db, own)));
            declarations().flat_map(|own| located(db, own, errors(db, own))).collect()
        })
    });
    errors_of_module(db, file).into_iter().chain(of_declarations).collect()
}
