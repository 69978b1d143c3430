//! Advice on unknown names: misspellings, missing imports, and names or syntax from Haskell.

use graded_hir::Family;
use graded_hir::lower::suggest::similar;
use graded_hir::outline::Outline;
use graded_hir::types::primitive;
use graded_syntax::{Code, Diagnostic, Dialect, Span, habits};
use smol_str::SmolStr;

use crate::db::{Db, SourceFile};
use crate::diagnostics::Located;
use crate::modules::library;
use crate::queries::items;
use crate::queries::names::defining;
use graded_hir::Space;

/// Each suggestion scans all the names of a file, so only this many errors get one.
const MAX_SUGGESTIONS: usize = 50;

/// Names from Haskell's prelude that mean nothing here.
const HASKELL: [(&[&str], &str); 10] = [
    (&["Ur"], "Haskell's `Ur a` is the box `a [Many]`, and `Ur x` is `[x]`"),
    (&["negate"], "write `-x`"),
    (
        &[
            "abs",
            "max",
            "min",
            "even",
            "odd",
            "filter",
            "head",
            "tail",
            "take",
            "drop",
            "zip",
            "elem",
            "null",
            "product",
            "replicate",
        ],
        "the standard library lacks this function of Haskell's; define it, with the grades that it needs",
    ),
    (&["Integer", "Word"], "whole numbers have the type `Int`"),
    (&["Double", "Rational"], "fractions have the type `Float`"),
    (&["show"], "there are no classes; write `showInt` or `showFloat`"),
    (&["fromIntegral"], "there are no classes; write `toFloat`"),
    (&["otherwise"], "`otherwise` stands only as the last guard; write `True`"),
    (
        &["undefined", "error"],
        "a hole, such as `?todo`, stands for a term that is still to be written",
    ),
    (
        &["IO", "print", "putStrLn", "putStr", "return", "pure"],
        "`run` prints the value of `main`; for input and output, add `extension Effects`",
    ),
];

pub(super) fn advise(db: &dyn Db, file: SourceFile, errors: &mut Vec<Located>) {
    let (source, outline) = (file.source(db), &items(db, file).outline);
    // Each item in which Haskell syntax was recognised, and the index of the error that says so.
    let mut misread: Vec<(Span, usize)> = Vec::new();
    let is_about_a_name =
        |code: Code| [Code::UnknownName, Code::MissingModule, Code::NotAGrade].contains(&code);
    let about_names =
        errors.iter_mut().enumerate().filter(|(_, (_, own))| is_about_a_name(own.code));
    for (place, (_, error)) in about_names.take(MAX_SUGGESTIONS) {
        let at = error.labels[0].at;
        let item = outline.entries.iter().map(|own| own.span).find(|own| holds(*own, at));
        let name = &source.text[at.range()];
        match item {
            Some(item) if explain_habit(db, file, item, error) => misread.push((item, place)),
            _ if error.code == Code::MissingModule => {
                _ = error.help.splice(0..0, counterpart(db, file, name))
            }
            _ if error.code == Code::UnknownName => suggest(db, file, name, error),
            _ => {}
        }
    }
    // The other errors of such an item come from misparsing it, so they are dropped.
    let mut places = 0..;
    errors.retain(|(_, error)| {
        let first = misread.iter().find(|(item, _)| holds(*item, error.labels[0].at));
        let place = places.next();
        first.is_none_or(|(_, own)| Some(*own) == place)
    });
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// Rewords the error, and returns `true`, if its cause is Haskell syntax that parses as something
/// else here, as the list type in `Maybe [Int]` parses as a box.
fn explain_habit(db: &dyn Db, file: SourceFile, item: Span, error: &mut Diagnostic<Span>) -> bool {
    let (source, at) = (file.source(db), error.labels[0].at);
    let name = &source.text[at.range()];
    let is_type = || {
        primitive::TYPES.contains(&name)
            || ["Bool", "Unit", "K"].contains(&name)
            || items(db, file).outline.types.contains_key(name)
            || defining(db, file, Space::Type, &name.into()).is_some()
            || error.help.contains(&format!("`{name}` is a type"))
    };
    let is_bracketed = source.text[..at.start as usize].ends_with('[')
        && source.text[at.end as usize..].starts_with(']');
    if is_bracketed && error.message.contains(" grade ") && is_type() {
        habits::explain_list_type(error);
        return true;
    }
    habits::explain(&source.text[item.range()], item.start, source.dialect(), error)
}

fn suggest(db: &dyn Db, file: SourceFile, name: &str, error: &mut Diagnostic<Span>) {
    // An unbound type variable has nothing to do with a library function of the same name.
    let known =
        (!error.message.contains(" variable ")).then(|| elsewhere(db, file, name)).flatten();
    if known.is_some() {
        // Drop the advice to declare the name, but keep a suggested spelling, which may be a
        // local's.
        error.help.retain(|own| own.starts_with("did you mean"));
    }
    error.help.splice(0..0, misspelt(&items(db, file).outline, name, error.help.is_empty()));
    error.help.extend(known);
}

/// The modules of the standard library that a file could import.
fn importable(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = (&'static str, &Outline)> {
    let language = items(db, file)
        .outline
        .language
        .filter(|_| file.source(db).dialect().surface().takes_native_advice);
    let prefix = if language.is_some_and(|own| own.family() == Family::Graded) {
        "Graded."
    } else {
        "Linear."
    };
    let ours = library::MODULES.iter().filter(move |(name, _)| name.starts_with(prefix));
    ours.filter_map(move |(name, _)| {
        let outline =
            &items(db, *file.workspace(db).files(db).get(&library::path(name, Dialect::Native))?)
                .outline;
        language?.includes(outline.language?).then_some((*name, outline))
    })
}

/// Advice for a name that an unimported module of the standard library, or Haskell's prelude,
/// defines.
fn elsewhere(db: &dyn Db, file: SourceFile, name: &str) -> Option<String> {
    let declares =
        |own: &Outline| own.values.contains_key(name) || own.constructors.contains_key(name);
    let imports = &items(db, file).outline.imports;
    let is_imported = |module: &str| {
        imports
            .iter()
            .filter(|line| line.import.is_plain())
            .map(|line| &line.import.module)
            .any(|own| own == module || own.ends_with(".Prelude"))
    };
    match importable(db, file).find(|(module, outline)| declares(outline) && !is_imported(module)) {
        Some((module, _)) => {
            Some(format!("the standard library has it: add the line `import {module}`"))
        }
        None if !file.source(db).dialect().surface().takes_native_advice => None,
        None => HASKELL
            .iter()
            .find(|(names, _)| names.contains(&name))
            .map(|(_, advice)| (*advice).to_owned()),
    }
}

/// Suggests the standard module that corresponds to a Haskell import such as `import Data.List`.
fn counterpart(db: &dyn Db, file: SourceFile, import: &str) -> Option<String> {
    let parts: Vec<&str> = import.split(['.', ' ']).skip(1).collect();
    let is_alike = |module: &&str| parts.iter().any(|part| module.ends_with(&format!(".{part}")));
    let module = importable(db, file).map(|(module, _)| module).find(is_alike);
    let is_haskell = matches!(parts.first(), Some(&("Data" | "Prelude")));
    module.filter(|_| is_haskell).map(|module| format!("here that is `import {module}`"))
}

fn misspelt(outline: &Outline, name: &str, has_no_help: bool) -> Option<String> {
    match name.starts_with(char::is_uppercase) {
        true if has_no_help => {
            similar(name, outline.constructors.keys().map(SmolStr::as_str).chain(["True", "False"]))
        }
        true => {
            let built_in = primitive::TYPES.into_iter().chain(["Unit", "Bool"]);
            similar(name, outline.types.keys().map(SmolStr::as_str).chain(built_in))
        }
        false if has_no_help => similar(name, outline.values.keys().map(SmolStr::as_str)),
        false => None,
    }
}
