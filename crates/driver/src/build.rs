//! Translates a file, and puts its items together again.

use std::borrow::Cow;

use graded_grades::{Ring, builtin};
use graded_hir::Language;
use graded_hir::outline::{Entry, EntryKind, Outline};
use graded_syntax::{Code, Span};
use graded_translate::{NoRoute, Printed, Route};

use crate::check::{self, Located};
use crate::database::{Database, Db};
use crate::queries::{self, Definition, SourceFile, items};
use crate::{Calculus, Diagnostic, Target};

/// The result of translating a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Build {
    /// Errors and warnings, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// The translation, as the text of a source file. There is none if there is an error.
    pub output: Option<String>,
    /// The calculus of `output`.
    pub calculus: Option<Calculus>,
}

/// The route from a file's calculus, and what there is to say about it.
pub(crate) fn plan(outline: &Outline, target: Target) -> (Option<Route>, Option<Located>) {
    let Some(language) = outline.language else { return (None, None) };
    let header = outline.entries.iter().find(|entry| entry.kind == EntryKind::Calculus);
    let at = header.map_or(Span::default(), |entry| entry.span);
    let notice = |code: Code, message: String, help: Vec<String>| {
        let notice = graded_syntax::Diagnostic::new(code, message, at, "the file's calculus");
        Some((None, graded_syntax::Diagnostic { help, ..notice }))
    };
    match Route::find(language, target) {
        Err(NoRoute { message, help }) => (None, notice(Code::NoTranslation, message, help)),
        Ok(route) if target.preserve_linearity && route.loses_linearity(language) => {
            let message =
                format!("the route to `{}` cannot preserve linearity", route.target.calculus);
            let help = "only the direct translations can, which lead to a calculus with boxes";
            (Some(route), notice(Code::NothingToPreserve, message, vec![help.to_owned()]))
        }
        Ok(route) => (Some(route), None),
    }
}

pub(crate) fn build(db: &Database, file: SourceFile, target: Target) -> Build {
    let outline = &items(db, file).outline;
    let (route, notice) = plan(outline, target);
    let notices = notice.into_iter().chain(garbled_docs(&file.source(db).text, outline));
    let translate = |db: &dyn Db, definition: Definition<'_>| {
        let mut errors = check::errors_of(db, definition);
        let translated =
            route.clone().and_then(|route| queries::translate(db, definition, route).clone());
        let printed = translated.and_then(|translated| {
            translated.map_err(|error| errors.push(check::locate(db, definition, &error))).ok()
        });
        (errors, printed)
    };
    let (errors, printed): (Vec<_>, Vec<_>) =
        db.for_definitions(file, translate).into_iter().unzip();
    let diagnostics = check::report(db, file, errors.into_iter().flatten().chain(notices));
    let route = route.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
    let output =
        route.as_ref().map(|route| assemble(&file.source(db).text, outline, route, &printed));
    Build { diagnostics, output, calculus: route.map(|route| route.target.calculus) }
}

fn garbled_docs(source: &str, outline: &Outline) -> Option<Located> {
    let mut docs = outline.entries.iter().flat_map(|entry| &entry.docs);
    let doc = docs.find(|doc| source[doc.range()].contains(char::REPLACEMENT_CHARACTER))?;
    let message = "this comment is not UTF-8, so the output will lack some of its letters";
    let warning = graded_syntax::Diagnostic::new(Code::GarbledComment, message, *doc, "");
    Some((None, warning.help("save the file as UTF-8")))
}

/// Only an equation that is left out has nothing in `printed`.
fn assemble(source: &str, outline: &Outline, route: &Route, printed: &[Option<Printed>]) -> String {
    let mut text = String::with_capacity(source.len() * 2);
    for step in &route.translations {
        let (from, to, method) = (step.from, step.to, step.method.name());
        text += &format!("-- Translated from {from} to {to}: {method}.\n");
    }
    let default = Ring::Base(builtin::nat());
    let mut unstated_ring = Some(route.ring(&default)).filter(|ring| *ring != default);
    let mut previous: Option<&Entry> = None;
    for entry in &outline.entries {
        let item = match &entry.kind {
            EntryKind::Calculus => format!("calculus {}", route.target.calculus).into(),
            EntryKind::Extension => format!("extension {}", Language::GENERAL_UNBOX).into(),
            EntryKind::Semiring(ring) => format!("semiring {}", route.ring(ring)).into(),
            EntryKind::NewSemiring(ring) => match (&source[entry.span.range()], route.ring(ring)) {
                (declaration, same) if same == *ring => declaration.into(),
                (declaration, other) => format!("{declaration}\n\nsemiring {other}").into(),
            },
            EntryKind::Type(name) => format!("type {name}").into(),
            EntryKind::Declaration(index) | EntryKind::Body(index) => {
                let Some(Printed { declaration, body }) = &printed[*index] else { continue };
                let body = body.as_ref().filter(|_| entry.kind == EntryKind::Body(*index));
                match body {
                    Some(body) if outline.definitions[*index].declaration.is_none() => {
                        format!("{declaration}\n{body}").into()
                    }
                    _ => Cow::from(body.unwrap_or(declaration)),
                }
            }
        };
        match (&entry.kind, &unstated_ring) {
            (EntryKind::Calculus | EntryKind::Extension | EntryKind::Type(_), _) | (_, None) => {}
            (EntryKind::Semiring(_) | EntryKind::NewSemiring(_), _) => unstated_ring = None,
            (_, Some(ring)) => {
                text += &format!("\nsemiring {ring}\n");
                unstated_ring = None;
            }
        }
        if previous.replace(entry).is_some_and(|previous| !stands_under(entry, previous)) {
            text.push('\n');
        }
        for doc in &entry.docs {
            text.extend([&source[doc.range()], "\n"]);
        }
        text.extend([&item, "\n"]);
    }
    text
}

/// Whether an item follows another with no blank line between them.
fn stands_under(entry: &Entry, previous: &Entry) -> bool {
    match (&previous.kind, &entry.kind) {
        (EntryKind::Declaration(declared), EntryKind::Body(defined)) => declared == defined,
        (EntryKind::Type(_), EntryKind::Type(_)) | (_, EntryKind::Extension) => {
            entry.docs.is_empty()
        }
        _ => false,
    }
}
