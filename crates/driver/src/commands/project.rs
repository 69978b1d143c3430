//! Builds sources and their modules into one file each.

use graded_translate::emit::Foreign;
use graded_translate::{Method, Route};
use rustc_hash::FxHashSet;

use super::emit::{self, Program};
use super::{build, check};
use crate::db::{Database, SourceFile};
use crate::modules::graph::{direct_imports, reach};
use crate::modules::survey::foundation;
use crate::{Calculus, Diagnostic, Syntax, Target};

/// The result of translating sources together with their modules.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Project {
    /// Errors and warnings. Each appears once, even if several sources import its module.
    pub diagnostics: Vec<Diagnostic>,
    /// A source has no file if it or one of its modules has an error.
    pub files: Vec<OutputFile>,
}

/// One module of a [`Project`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutputFile {
    /// The path of the source that it translates. There is none for a module that the output adds.
    pub source: Option<String>,
    /// The name that the other files import it by, as `A.B` for the file `A/B.gr`. If none does,
    /// this is `None`, and the file may have any name.
    pub module: Option<String>,
    /// The calculus that it is in.
    pub calculus: Calculus,
    /// Its contents.
    pub text: String,
}

pub(crate) fn emit_modules(
    db: &Database,
    roots: &[SourceFile],
    target: Target,
    syntax: Syntax,
) -> Project {
    let mut project = match syntax.foreign() {
        Some(language) => foreign(db, roots, target, language),
        None => native(db, roots, target),
    };
    let mut seen = FxHashSet::default();
    project.diagnostics.retain(|own| seen.insert(own.to_string()));
    project
}

/// Runs [`build::build`] on each root and module. The modules of a root that must be bundled get no
/// files of their own.
fn native(db: &Database, roots: &[SourceFile], target: Target) -> Project {
    let modules = roots.iter().filter(|root| !build::must_be_bundled(db, **root));
    let modules = modules.flat_map(|root| &reach(db, *root).modules);
    let named = modules.map(|(name, file)| (Some(name.to_string()), *file));
    let (mut project, mut seen) = (Project::default(), FxHashSet::default());
    for (module, file) in
        named.chain(roots.iter().map(|root| (None, *root))).filter(|(_, own)| seen.insert(*own))
    {
        let (built, source) = (build::build(db, file, target), Some(file.source(db).path.clone()));
        project.diagnostics.extend(built.diagnostics);
        let output = built.output.zip(built.calculus);
        project.files.extend(output.map(|(text, calculus)| OutputFile {
            source,
            module,
            calculus,
            text,
        }));
    }
    project
}

fn foreign(db: &Database, roots: &[SourceFile], target: Target, language: Foreign) -> Project {
    let imported: FxHashSet<SourceFile> = roots
        .iter()
        .flat_map(|root| reach(db, *root).modules.iter().map(|(_, module)| *module))
        .collect();
    let (mut project, mut groups) =
        (Project::default(), Vec::<(bool, Vec<(SourceFile, Route)>)>::new());
    for root in roots {
        let (route, diagnostics) = emit::prepare(db, *root, target, language);
        project.diagnostics.extend(diagnostics);
        let Some(route) = route.filter(|_| check::has_sound_modules(db, *root)) else { continue };
        // A file that neither imports nor is imported has its support code inlined. The others
        // share a generated module for it. A program that crosses families is bundled, as its modules
        // take another route in it than by themselves.
        let is_alone = direct_imports(db, *root).is_empty() && !imported.contains(root)
            || foundation(db, *root).crosses
            || root.source(db).is_linked();
        let joins = |(is_other_alone, group): &&mut (bool, Vec<(SourceFile, Route)>)| {
            !is_alone && !is_other_alone && kind(&group[0].1, language) == kind(&route, language)
        };
        match groups.iter_mut().find(joins) {
            Some((_, group)) => group.push((*root, route)),
            None => groups.push((is_alone, vec![(*root, route)])),
        }
    }
    for (is_alone, mut group) in groups {
        let write =
            |roots: &[(SourceFile, Route)]| Program::new(db, roots, language, is_alone).write();
        let (mut files, mut diagnostics) = write(&group);
        // One error fails the whole group, so retry with just the roots that succeed on their own.
        if files.is_empty() && group.len() > 1 {
            group.retain(|root| !write(std::slice::from_ref(root)).0.is_empty());
            let (rest, reports) = if group.is_empty() { Default::default() } else { write(&group) };
            (files, diagnostics) = (rest, [diagnostics, reports].concat());
        }
        project.diagnostics.extend(diagnostics);
        project.files.extend(files.into_iter().map(|(source, file)| {
            let own = group.iter().find(|(root, _)| Some(*root) == source).unwrap_or(&group[0]);
            OutputFile {
                source: source.map(|own| own.source(db).path.clone()),
                module: source.is_none_or(|own| imported.contains(&own)).then_some(file.name),
                calculus: own.1.target.calculus,
                text: file.text,
            }
        }));
    }
    project
}

/// Roots with equal keys can be written together, sharing their modules and the support module.
fn kind(route: &Route, language: Foreign) -> Option<(graded_hir::Family, Vec<Method>)> {
    let methods = route.translations.iter().map(|step| step.method).collect();
    (language == Foreign::Granule).then(|| (route.target.family(), methods))
}
