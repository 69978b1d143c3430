//! The errors of a file's `import` lines.

use graded_hir::Language;
use graded_hir::lower::suggest::similar;
use graded_syntax::granule::Feature;
use graded_syntax::{Code, Diagnostic, Span};
use graded_translate::Route;

use super::crossing::{Misfit, fit};
use super::graph::{direct_imports, files_of, header, imports, reach};
use super::library;
use super::survey::{cycle, foundation};
use super::visible::{NameClash, clashes, offering};
use crate::Target;
use crate::db::{Db, SourceFile};
use crate::diagnostics::Located;
use crate::queries::items;
use graded_hir::Space;

/// The most clashes that are reported for one file.
const MAX_CLASHES: usize = 20;

/// Each `import` line, with its module's name and source.
fn lines(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = (&str, Span, Option<SourceFile>)> {
    let imports = items(db, file).outline.imports.iter().enumerate();
    imports.map(move |(index, line)| {
        (
            line.import.module.as_str(),
            line.span,
            direct_imports(db, file).get(index).copied().flatten(),
        )
    })
}

fn describe(language: Language) -> String {
    let extensions = language.extension_names(graded_hir::Features::empty());
    extensions
        .fold(format!("`{}`", language.calculus), |text, name| format!("{text} with `{name}`"))
}

pub(crate) fn import_errors(db: &dyn Db, file: SourceFile) -> Vec<Located> {
    let (outline, mut errors) = (&items(db, file).outline, Vec::new());
    if outline.imports.is_empty() {
        return Vec::new();
    }
    let has_gap = foundation(db, file).has_gap;
    let cycle = cycle(db, file);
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
            (Some(Some(other)), Some(own), _) => {
                let crosses = module.is_some_and(|own| foundation(db, own).crosses);
                errors.extend(
                    fit(own, other, crosses)
                        .err()
                        .map(|why| misfit_error(name, at, [own, other], why)),
                );
            }
            _ => {}
        }
    }
    errors.extend(unknown_listed(db, file));
    let first_line = outline.imports[0].span;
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
                .find(|line| line.import.module == *module(place))
                .map_or(first_line, |line| line.span)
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
            error.1.help("all modules of this language share one scope: rename one of them"),
        ));
    }
    errors
}

fn misfit_error(
    name: &str,
    at: Span,
    [own, other]: [Language; 2],
    misfit: Misfit,
) -> Diagnostic<Span> {
    let (message, help) = match misfit {
        Misfit::NoCrossing => return Feature::MixedStyles.report(at, "imported here"),
        Misfit::SecondCrossing => (
            format!("`{name}` is of the other family, and itself imports across the families"),
            format!(
                "a program crosses only once: translate `{name}` with `build`, and import the output"
            ),
        ),
        Misfit::NotIncluded(seen) => {
            let how = if seen.calculus == other.calculus { "is in" } else { "translates to" };
            let help = match seen.family() == own.family() {
                true => format!(
                    "start this file with the `calculus` and `extension` lines for {}",
                    describe(seen)
                ),
                false => {
                    format!("`{}` has no translation into the family of this file", other.calculus)
                }
            };
            (
                format!(
                    "`{name}` {how} {}, which {} does not include",
                    describe(seen),
                    describe(own)
                ),
                help,
            )
        }
    };
    Diagnostic::new(Code::NotInCalculus, message, at, "imported here").help(help)
}

/// An error for each name in the list of an import that its module does not offer.
fn unknown_listed(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic<Span>> {
    let (mut errors, lines) = (Vec::new(), &items(db, file).outline.imports);
    for (line, (_, module)) in
        lines.iter().zip(imports(db, file)).filter(|_| !foundation(db, file).has_gap)
    {
        for (name, at) in &line.listed {
            let is_offered =
                |space: Space| !offering(db, module, &(space, name.clone())).is_empty();
            if ![Space::Value, Space::Type, Space::Constructor].into_iter().any(is_offered) {
                let message = format!("`{}` has nothing named `{name}`", line.import.module);
                let mut error = Diagnostic::new(Code::UnknownName, message, *at, "listed here");
                let theirs =
                    files_of(db, module).flat_map(|own| items(db, own).outline.values.keys());
                error.help.extend(similar(name, theirs.map(|own| own.as_str())));
                errors.push(error);
            }
        }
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
