//! Checks each declaration of a Haskell file, and gathers the errors.

use graded_hir::frontend::haskell::units::{self, Members};
use graded_hir::frontend::haskell::{Error, link};
use graded_syntax::haskell::ItemKind;
use graded_syntax::{Code, Span};

use super::contents::{Declaration, Key, contents, heading, preamble};
use super::values::{self, typed};
use super::world::{Surroundings, declared, exports};
use crate::db::{Database, Db, SourceFile};
use crate::diagnostics::Located;
use crate::modules::survey::{cycle, foundation};

pub(super) fn check<'db>(world: &Surroundings<'db>, declaration: Declaration<'db>) -> Members {
    let (db, scope) = (world.db, world.scope());
    db.counters().count_check();
    match (declaration.key(db), declaration.text(db)) {
        (Key::Item(index, kind), Some(text)) => units::check_item(scope, *index, *kind, text),
        (Key::Value(name), Some(text)) if let Ok(stated) = world.stated(declaration) => {
            match units::check_value(scope, name, stated, text) {
                Ok(unit) => Members { units: vec![unit], ..Members::default() },
                Err(error) => Members { errors: vec![error], ..Members::default() },
            }
        }
        _ => Members::default(),
    }
}

/// The typed bodies are large, so `check` does not ask for this.
#[salsa::tracked(no_eq)]
pub(crate) fn members<'db>(db: &'db dyn Db, declaration: Declaration<'db>) -> Members {
    check(&Surroundings::of(db, declaration.file(db)), declaration)
}

pub(crate) fn errors_in(members: &Members) -> impl Iterator<Item = &Error> {
    members.errors.iter().chain(members.units.iter().flat_map(|own| &own.errors))
}

/// Those in its text, with the kernel's verdict on each unit that has none.
#[salsa::tracked]
fn errors<'db>(db: &'db dyn Db, declaration: Declaration<'db>) -> Vec<Error> {
    let world = Surroundings::of(db, declaration.file(db));
    let members = check(&world, declaration);
    let verified = members.units.iter().filter(|own| own.is_well_typed).filter_map(|own| {
        link::verify(world.scope(), own).err().map(|error| {
            let (text, name) = (
                declaration.text(db).as_deref().unwrap_or_default(),
                own.member.rsplit(' ').next(),
            );
            error.locate(|_| {
                own.generated_at.unwrap_or_else(|| heading(text, (0..text.len()).into(), name))
            })
        })
    });
    errors_in(&members).cloned().chain(verified).collect()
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

    pub(crate) fn for_declarations<T: Send>(
        &self,
        file: SourceFile,
        work: impl for<'db> Fn(&'db dyn Db, Declaration<'db>) -> T + Sync,
    ) -> Vec<T> {
        let all = Vec::from_iter(0..contents(self, file).declarations.len());
        self.in_batches(&all, |db, places| {
            let contents = contents(db, file);
            let longest = places
                .iter()
                .filter_map(|own| contents.sites[*own].text)
                .map(|own| own.range().len())
                .max();
            crate::queries::schedule::with_stack_for(longest.unwrap_or(0), || {
                places.iter().map(|own| work(db, contents.declarations[*own])).collect()
            })
        })
    }
}

pub(crate) fn errors_of_file(db: &Database, file: SourceFile) -> Vec<Located> {
    let of_declarations = db.for_declarations(file, |db, own| located(db, own, errors(db, own)));
    errors_of_module(db, file).into_iter().chain(of_declarations.into_iter().flatten()).collect()
}
