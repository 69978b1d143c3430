//! Checks, and may translate, each definition of a file. One that had nothing to report is passed over while its
//! body and the file's [interface](crate::modules::interface) are the same.

use std::sync::Arc;

use graded_hir::Role;
use graded_syntax::Span;
use graded_translate::emit::Renames;
use graded_translate::{Printed, Route};

use super::check::{errors_of, locate};
use crate::db::source::Source;
use crate::db::{Database, Db, SourceFile, locked};
use crate::diagnostics::Located;
use crate::modules::interface::interface;
use crate::queries::unsupported::unsupported;
use crate::queries::{self, Definition, Form, allocations, items, pushes};

/// The translation that is asked for. Its fields are those of a [`Form`].
#[derive(Clone, PartialEq)]
pub(super) struct Wanted {
    pub(super) route: Route,
    pub(super) bundle: Option<Renames>,
}

/// `None` if no translation was asked for, or if it failed.
pub(super) type Translation = Option<Arc<Printed>>;

/// What was found when a file was last examined.
#[derive(Default)]
pub(crate) struct Examined {
    source: Option<Arc<Source>>,
    /// What the translations in `quiet` are.
    wanted: Option<Wanted>,
    /// Parallel to the definitions.
    quiet: Vec<Option<Quiet>>,
}

/// A definition that had nothing to report.
struct Quiet {
    /// In the source that was examined.
    body: Option<Span>,
    translation: Translation,
}

impl Examined {
    /// The translation of each definition that need not be examined again.
    fn still_quiet(
        &self,
        db: &dyn Db,
        file: SourceFile,
        wanted: Option<&Wanted>,
    ) -> Vec<Option<Translation>> {
        let (source, sites) = (file.source(db), &items(db, file).outline.definitions);
        let is_of_use = wanted.is_none() || wanted == self.wanted.as_ref();
        let Some(before) = self.source.as_ref().filter(|_| is_of_use) else {
            return vec![None; sites.len()];
        };
        let found = sites.iter().zip(&self.quiet).map(|(site, quiet)| {
            let Quiet { body, translation } = quiet.as_ref()?;
            let is_the_same = Arc::ptr_eq(before, source)
                || body.map(|own| &before.text[own.range()])
                    == site.body.map(|own| &source.text[own.range()]);
            (is_the_same && (wanted.is_none() || translation.is_some()))
                .then(|| translation.clone())
        });
        found.collect()
    }
}

/// Whether its errors may depend on the body of another definition.
fn looks_into_bodies(db: &dyn Db, definition: Definition<'_>) -> bool {
    definition.setting(db).as_ref().is_none_or(|own| {
        own.role == Role::Equation
            || pushes::may_be_forbidden(own)
            || allocations::may_be_hidden(own)
    })
}

pub(super) fn definition(
    db: &dyn Db,
    definition: Definition<'_>,
    form: Option<Form<'_>>,
) -> (Vec<Located>, Translation) {
    let mut errors = errors_of(db, definition);
    let is_supported = || !unsupported(db, definition.file(db)).contains_key(definition.name(db));
    let translated = form
        .filter(|_| is_supported())
        .and_then(|form| queries::translate(db, definition, form).as_ref());
    let translation = translated.and_then(|own| {
        own.as_ref().map_err(|error| errors.push(locate(db, definition, error))).ok()
    });
    (errors, translation.cloned())
}

/// The errors of all definitions, and the translation of each.
pub(super) fn file(
    db: &Database,
    file: SourceFile,
    wanted: Option<Wanted>,
) -> (Vec<Located>, Vec<Translation>) {
    let (examined, sites) = (&interface(db, file).examined, &items(db, file).outline.definitions);
    let (known, wanted_before) = {
        let examined = locked(examined);
        (examined.still_quiet(db, file, wanted.as_ref()), examined.wanted.clone())
    };
    let due = Vec::from_iter((0..sites.len()).filter(|index| known[*index].is_none()));
    let found = db.for_some(file, &due, queries::CHECKING, |db, own| {
        let form = wanted.as_ref().map(|own| Form::new(db, &own.route, &own.bundle));
        (definition(db, own, form), looks_into_bodies(db, own))
    });
    let (mut translations, mut errors) =
        (Vec::from_iter(known.into_iter().map(Option::flatten)), Vec::new());
    let mut is_quiet = vec![true; sites.len()];
    for (index, ((own_errors, translation), looks_further)) in due.into_iter().zip(found) {
        is_quiet[index] = own_errors.is_empty() && !looks_further;
        translations[index] = translation;
        errors.extend(own_errors);
    }
    // An idiomatic translation depends on the bodies of its callers.
    let lasts = wanted.as_ref().is_none_or(|own| !own.route.is_idiomatic());
    let quiet =
        sites.iter().zip(&translations).zip(is_quiet).map(|((site, translation), is_quiet)| {
            is_quiet.then(|| Quiet {
                body: site.body,
                translation: translation.clone().filter(|_| lasts),
            })
        });
    *locked(examined) = Examined {
        source: Some(file.source(db).clone()),
        wanted: wanted.or(wanted_before),
        quiet: quiet.collect(),
    };
    (errors, translations)
}

pub(super) fn errors(db: &Database, source: SourceFile) -> Vec<Located> {
    file(db, source, None).0
}
