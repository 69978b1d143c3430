//! Translates a file.

use crate::modules::graph::{files_of, is_linked_into, program_files};
use graded_hir::core::Term;
use graded_hir::types::data::DataType;
use graded_hir::types::resources::operations::Operation;
use graded_hir::{Kind, Language, ModuleId, Space, TypeKind};
use graded_syntax::{Code, separate_comments};
use graded_translate::Route;
use graded_translate::emit::Renames;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::assemble::{self, Translated};
use super::check;
use super::examine::{self, Translation, Wanted};
use super::planning::plan;
use super::sources::Sources;
use crate::db::{Database, Db, SourceFile};
use crate::diagnostics::Located;
use crate::modules::crossing::route_of;
use crate::modules::errors::mismatched_routes;
use crate::modules::graph::reach;
use crate::modules::survey::foundation;
use crate::queries::{Definition, Form, items};
use crate::{Calculus, Diagnostic, Target};

/// The result of translating a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Build {
    /// Errors and warnings, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// The translation, as the text of a source file. There is none if there is an error in the
    /// source, or in a module that it imports.
    pub output: Option<String>,
    /// The calculus of `output`.
    pub calculus: Option<Calculus>,
}

pub(crate) fn definition(db: &dyn Db, definition: Definition<'_>, target: Target) -> Build {
    let file = definition.file(db);
    let (route, notice) = plan(&items(db, file).outline, target);
    let form = route.as_ref().map(|own| Form::new(db, own, None));
    let (errors, printed) = examine::definition(db, definition, form);
    let diagnostics: Vec<Diagnostic> = notice
        .into_iter()
        .chain(errors)
        .map(|(item, error)| Diagnostic::new(file.source(db), item, error))
        .collect();
    let printed = printed.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
    let output = printed.map(|own| {
        [&own.declaration].into_iter().chain(&own.body).flat_map(|item| [item, "\n"]).collect()
    });
    Build {
        diagnostics,
        calculus: route.filter(|_| output.is_some()).map(|route| route.target.calculus),
        output,
    }
}

/// The diagnostics of a file and of its translation, and each definition's text.
fn translate(
    db: &Database,
    file: SourceFile,
    wanted: Option<Wanted>,
    notices: Vec<Located>,
) -> (Vec<Diagnostic>, Vec<Translation>) {
    let (errors, printed) = examine::file(db, file, wanted);
    let garbled = garbled_comment(&file.source(db).text);
    (check::report(db, file, errors.into_iter().chain(notices).chain(garbled)), printed)
}

/// Whether the file's modules cannot be built by themselves. A Granule module may have unsupported
/// definitions that would fail its own build, and a module of the other family would take another
/// route.
pub(super) fn must_be_bundled(db: &dyn Db, file: SourceFile) -> bool {
    file.source(db).is_read_in_part() || foundation(db, file).crosses
}

/// The output keeps the file's `import` lines, so each module is built separately, unless it
/// [`must_be_bundled`].
pub(crate) fn build(db: &Database, file: SourceFile, target: Target) -> Build {
    if must_be_bundled(db, file) {
        return bundle(db, file, target);
    }
    let (route, notice) = plan(&items(db, file).outline, target);
    let mismatches = route.iter().flat_map(|route| mismatched_routes(db, file, route, target));
    let (diagnostics, printed) = translate(
        db,
        file,
        route.clone().map(|route| Wanted { route, bundle: None }),
        notice.into_iter().chain(mismatches).collect(),
    );
    let route = route.filter(|_| {
        !diagnostics.iter().any(Diagnostic::is_error) && check::has_sound_modules(db, file)
    });
    let output =
        route.as_ref().map(|route| assemble::module(route, &translated(db, file, &printed)));
    Build { diagnostics, output, calculus: route.map(|route| route.target.calculus) }
}

/// The output has the translations of all modules in it, and no `import`.
pub(crate) fn bundle(db: &Database, file: SourceFile, target: Target) -> Build {
    if reach(db, file).modules.is_empty() && !file.source(db).is_read_in_part() {
        return build(db, file, target);
    }
    let (route, notice) = plan(&items(db, file).outline, target);
    bundle_along(db, file, route, notice)
}

pub(crate) fn bundle_along(
    db: &Database,
    file: SourceFile,
    mut route: Option<Route>,
    mut notice: Option<Located>,
) -> Build {
    let (linked, modules): (Vec<SourceFile>, Vec<SourceFile>) = files_of(db, file)
        .filter(|own| *own != file)
        .partition(|own| is_linked_into(db, *own, file));
    // The file's route may not fit a module that it cannot import.
    route.take_if(|_| foundation(db, file).has_gap);
    if let Some(route) = &mut route {
        let languages = modules.iter().filter_map(|module| items(db, *module).outline.language);
        languages.for_each(|own| route.target.extensions |= own.extensions);
    }
    let sources = route.clone().map(|route| Sources::of(db, &[(file, route)]));
    let has_derived =
        route.as_ref().is_some_and(|own| own.target.has(graded_hir::Features::DERIVED));
    let has_resources = route
        .as_ref()
        .is_some_and(|own| own.target.features().intersects(graded_hir::Features::RESOURCES));
    let resources = if has_resources { used_resources(db, file) } else { FxHashSet::default() };
    let renames = sources
        .as_ref()
        .map(|own| {
            Renames::new(&own.modules, true, |space, name| {
                is_built_in(space, name, has_derived) || resources.contains(&(space, name.into()))
            })
        })
        .unwrap_or_default();
    let files = || modules.iter().copied().chain([file]);
    let results = files().map(|own| {
        let (mut diagnostics, printed) = translate(
            db,
            own,
            route.as_ref().map(|route| Wanted {
                route: route_of(db, own, file, route),
                bundle: Some(renames.clone()),
            }),
            notice.take_if(|_| own == file).into_iter().collect(),
        );
        diagnostics.retain(|found| own == file || found.code() != Code::Unsupported.name());
        (diagnostics, printed)
    });
    let (diagnostics, printed): (Vec<Vec<Diagnostic>>, Vec<_>) = results.unzip();
    let diagnostics: Vec<Diagnostic> = linked
        .iter()
        .map(|own| check::check_module(db, *own))
        .chain(diagnostics)
        .flatten()
        .collect();
    let route = route.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
    let output = route.as_ref().map(|route| {
        let sources = files().zip(&printed).map(|(own, printed)| translated(db, own, printed));
        assemble::bundle(route, &renames, &sources.collect::<Vec<_>>())
    });
    Build { diagnostics, output, calculus: route.map(|route| route.target.calculus) }
}

/// The built-in names of the extensions with resources that a program's translation may have.
fn used_resources(db: &dyn Db, file: SourceFile) -> FxHashSet<(Space, SmolStr)> {
    let mut names = FxHashSet::default();
    for core in program_files(db, file)
        .flat_map(|own| &items(db, own).definitions)
        .filter_map(|own| own.core(db))
    {
        let operations =
            core.terms.values().filter_map(Term::operation).flat_map(|own| [own, Operation::Once]);
        names.extend(operations.map(|own| (Space::Value, own.name().split(' ').take(1).collect())));
        for ty in core.locals.values().map(|own| &own.ty).chain([&core.signature.scheme.ty]) {
            _ = ty.features().intersects(graded_hir::Features::RESOURCES)
                && ty.any(&mut |own| {
                    if let TypeKind::Base(name, kind) = own.kind()
                        && name.module == ModuleId::BUILT_IN
                        && *kind != Kind::Type
                        && kind.result() == &Kind::Type
                    {
                        names.insert((Space::Type, name.text.clone()));
                    }
                    false
                });
        }
    }
    names
}

/// In a bundle, a declaration of such a name would capture the other modules' uses of the built-in.
fn is_built_in(space: Space, name: &str, has_derived: bool) -> bool {
    match space {
        Space::Value => {
            Language::from(Calculus::LinearCore).has_builtin(name)
                || has_derived && ["use", "scale"].contains(&name)
        }
        Space::Constructor => DataType::bool().constructor(name).is_some(),
        Space::Type => false,
    }
}

fn translated<'a>(db: &'a dyn Db, file: SourceFile, printed: &'a [Translation]) -> Translated<'a> {
    Translated {
        module: file.module(),
        text: &file.source(db).text,
        outline: &items(db, file).outline,
        printed,
    }
}

pub(crate) fn garbled_comment(source: &str) -> Option<Located> {
    let is_garbled = |text: &str| text.contains(char::REPLACEMENT_CHARACTER);
    let comments = is_garbled(source).then(|| separate_comments(source))?;
    let comment = comments.into_iter().find(|own| is_garbled(&source[own.range()]))?;
    let message = "this comment is not UTF-8, so the output will lack some of its letters";
    let warning = graded_syntax::Diagnostic::new(Code::GarbledComment, message, comment, "");
    Some((None, warning.help("save the file as UTF-8")))
}
