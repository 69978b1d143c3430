//! The errors of a file's `import` lines.

use graded_hir::Language;
use graded_hir::lower::suggest::similar;
use graded_syntax::granule::Feature;
use graded_syntax::{Code, Diagnostic, Span};
use graded_translate::Route;

use super::graph::{Space, direct_imports, header, reach};
use super::library;
use super::survey::foundation;
use super::visible::{NameClash, clashes};
use crate::Target;
use crate::db::{Db, SourceFile};
use crate::diagnostics::Located;
use crate::queries::items;

/// The most clashes that are reported for one file.
const MAX_CLASHES: usize = 20;

/// Each `import` line, with its module's name and source.
fn lines(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = (&str, Span, Option<SourceFile>)> {
    let imports = items(db, file).outline.imports.iter().enumerate();
    imports.map(move |(index, (name, span))| {
        (name.as_str(), *span, direct_imports(db, file).get(index).copied().flatten())
    })
}

fn describe(language: Language) -> String {
    let extensions =
        Language::EXTENSIONS.into_iter().filter(|(_, feature, _)| language.has(*feature));
    extensions.fold(format!("`{}`", language.calculus), |text, (name, ..)| {
        format!("{text} with `{name}`")
    })
}

pub(crate) fn import_errors(db: &dyn Db, file: SourceFile) -> Vec<Located> {
    let (outline, mut errors) = (&items(db, file).outline, Vec::new());
    if outline.imports.is_empty() {
        return Vec::new();
    }
    let has_gap = foundation(db, file).has_gap;
    let cycle = has_gap.then(|| reach(db, file).cycle.as_ref()).flatten();
    for (name, at, module) in lines(db, file) {
        let error =
            |code: Code, message: String| Diagnostic::new(code, message, at, "imported here");
        match (module.map(|module| header(db, module).language), outline.language, cycle) {
            (None, ..) => {
                let mut error = error(Code::MissingModule, format!("there is no module `{name}`"));
                error.help.extend(similar(name, library::MODULES.iter().map(|(name, _)| *name)));
                let help = format!(
                    "`{}` is looked for from the project's root, and then in each `--include` folder",
                    library::relative_path(name, file.source(db).dialect())
                );
                errors.push(error.help(help));
            }
            (_, _, Some(cycle)) if cycle[0] == name => {
                let message =
                    format!("this file imports itself: {}", cycle.join(", which imports "));
                errors.push(
                    error(Code::ImportCycle, message)
                        .help("move what both need into a module of its own"),
                );
            }
            (Some(Some(other)), Some(own), _) if own.is_read_in_part() && !own.includes(other) => {
                errors.push(Feature::MixedStyles.report(at, "imported here"));
            }
            (Some(Some(other)), Some(own), _) if !own.includes(other) => {
                let message = format!(
                    "`{name}` is in {}, which {} does not include",
                    describe(other),
                    describe(own)
                );
                let help = match own.family() == other.family() {
 true => format!("start this file with the same `calculus` and `extension` lines as `{name}`"),
 false => "a module of the other family can be translated with `build`, and its output imported".to_owned(),
};
                errors.push(error(Code::NotInCalculus, message).help(help));
            }
            _ => {}
        }
    }
    let first_line = outline.imports[0].1;
    if has_gap && errors.is_empty() && outline.language.is_some() {
        let message = "a module that is imported has errors in its own header or imports";
        errors.push(Diagnostic::new(
            Code::MissingModule,
            message,
            first_line,
            "so no import can be used",
        ));
    }
    let mut errors: Vec<Located> = errors.into_iter().map(|error| (None, error)).collect();
    for NameClash { name: (space, name), first, second } in
        &Vec::from_iter(clashes(db, file).take(MAX_CLASHES))
    {
        let module = |place: &usize| &reach(db, file).modules[*place].0;
        let line = |place: &usize| {
            outline
                .imports
                .iter()
                .find(|(own, _)| own == module(place))
                .map_or(first_line, |(_, at)| *at)
        };
        let error = match second {
            Some(second) => {
                let message = format!(
                    "`{name}` is declared in both `{}` and `{}`",
                    module(first),
                    module(second)
                );
                (None, Diagnostic::new(Code::NameClash, message, line(second), ""))
            }
            None => {
                let at = match space {
                    Space::Value => outline.values.get(name).and_then(|index| {
                        outline.definitions[*index].declaration.or(outline.definitions[*index].body)
                    }),
                    Space::Type => outline.types.get(name).map(|(at, _)| *at),
                    Space::Constructor => outline.constructors.get(name).map(|(at, _)| *at),
                };
                let message = format!("`{name}` is declared here, and also in `{}`", module(first));
                (
                    Some(name.clone()),
                    Diagnostic::new(Code::NameClash, message, at.unwrap_or(first_line), "")
                        .label(line(first), "imported through this"),
                )
            }
        };
        errors.push((
            error.0,
            error.1.help("a name stands for one thing in a whole program: rename one of them"),
        ));
    }
    errors
}

/// An error for each import that, built on its own for `target`, would use other translation
/// methods than the file, or end in a language that the file's target does not include.
pub(crate) fn mismatched_routes(
    db: &dyn Db,
    file: SourceFile,
    route: &Route,
    target: Target,
) -> Vec<Located> {
    let methods =
        |route: &Route| route.translations.iter().map(|step| step.method).collect::<Vec<_>>();
    let mismatch = |(name, at, module): (&str, Span, Option<SourceFile>)| {
        let own = Route::find(header(db, module?).language?, target).ok()?;
        (methods(&own) != methods(route) || !route.target.includes(own.target)).then(|| {
            let message = format!("`{name}` would be translated in another way than this file");
            let help = format!(
                "name one target for both, as in `--to {}`, or get a single file with `-o -`",
                route.target.calculus
            );
            (None, Diagnostic::new(Code::NoTranslation, message, at, "imported here").help(help))
        })
    };
    lines(db, file).filter_map(mismatch).collect()
}
