//! What an unknown name may have been meant as.

use graded_hir::outline::Outline;
use graded_hir::suggest::similar;
use graded_hir::{Family, primitive};
use graded_syntax::{Code, Dialect, habits};
use smol_str::SmolStr;

use crate::check::Located;
use crate::database::Db;
use crate::library;
use crate::queries::{SourceFile, items};

/// Each suggestion scans all the names of a file, so only this many errors get one.
const MAX_SUGGESTIONS: usize = 50;

/// Names from Haskell's prelude that mean nothing here.
const HASKELL: [(&[&str], &str); 7] = [
    (&["Integer", "Word"], "whole numbers have the type `Int`"),
    (&["Double", "Rational"], "fractions have the type `Float`"),
    (&["show"], "there are no classes; write `showInt` or `showFloat`"),
    (&["fromIntegral"], "there are no classes; write `toFloat`"),
    (&["otherwise"], "guards are not supported: write `if c then t else u`"),
    (
        &["undefined", "error"],
        "a hole, such as `?todo`, stands for a term that is still to be written",
    ),
    (
        &["IO", "print", "putStrLn", "putStr", "return"],
        "there is no input or output; `run` prints the value of `main`",
    ),
];

pub(super) fn advise(db: &dyn Db, file: SourceFile, errors: &mut Vec<Located>) {
    let (source, outline) = (file.source(db), &items(db, file).outline);
    let (mut budget, mut last_habit) = (0..MAX_SUGGESTIONS, None);
    errors.retain_mut(|(_, error)| {
        if ![Code::UnknownName, Code::MissingModule].contains(&error.code)
            || budget.next().is_none()
        {
            return true;
        }
        let at = error.labels[0].at;
        let item = outline
            .entries
            .iter()
            .map(|own| own.span)
            .find(|own| own.start <= at.start && at.end <= own.end);
        if let Some(item) = item
            && habits::explain(&source.text[item.range()], item.start, source.dialect(), error)
        {
            // One habit can leave many names unknown.
            let habit = Some((item, error.message.clone()));
            return std::mem::replace(&mut last_habit, habit.clone()) != habit;
        }
        let name = &source.text[at.range()];
        // A type variable of that name is something else.
        let is_global = !error.message.contains(" variable ");
        match (error.code, is_global.then(|| elsewhere(db, file, name)).flatten()) {
            (Code::UnknownName, Some(advice)) => {
                // The advice to declare it is then beside the point, but a local may still be misspelt.
                error.help.retain(|own| own.starts_with("did you mean"));
                error.help.extend(
                    misspelt(outline, name, error.help.is_empty()).into_iter().chain([advice]),
                );
            }
            (Code::UnknownName, None) => {
                _ = error.help.splice(0..0, misspelt(outline, name, error.help.is_empty()))
            }
            _ => _ = error.help.splice(0..0, counterpart(db, file, name)),
        }
        true
    });
}

/// The modules of the standard library that a file could import.
fn importable(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = (&'static str, &Outline)> {
    let language =
        items(db, file).outline.language.filter(|_| file.source(db).dialect() == Dialect::Native);
    let prefix = if language.is_some_and(|own| own.family() == Family::Graded) {
        "Graded."
    } else {
        "Linear."
    };
    let ours = library::MODULES.iter().filter(move |(name, _)| name.starts_with(prefix));
    ours.filter_map(move |(name, _)| {
        let outline = &items(db, *file.workspace(db).files(db).get(&library::path(name))?).outline;
        language?.includes(outline.language?).then_some((*name, outline))
    })
}

/// Where the standard library or Haskell has just this name.
fn elsewhere(db: &dyn Db, file: SourceFile, name: &str) -> Option<String> {
    let declares =
        |own: &Outline| own.values.contains_key(name) || own.constructors.contains_key(name);
    let imports = &items(db, file).outline.imports;
    let is_imported =
        |module: &str| imports.iter().any(|(own, _)| own == module || own.ends_with(".Prelude"));
    match importable(db, file).find(|(module, outline)| declares(outline) && !is_imported(module)) {
        Some((module, _)) => {
            Some(format!("the standard library has it: add the line `import {module}`"))
        }
        None if file.source(db).dialect() == Dialect::Granule => None,
        None => HASKELL
            .iter()
            .find(|(names, _)| names.contains(&name))
            .map(|(_, advice)| (*advice).to_owned()),
    }
}

/// For `import Data.List` and the like.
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
