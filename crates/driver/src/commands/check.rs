//! Gathers the errors of a file from its queries, and gives them their positions.

use graded_hir::frontend::policy;
use graded_hir::lower::suggest::counted;
use graded_hir::{Anchor, Error, Part, Role};
use graded_syntax::ast::Sugar;
use graded_syntax::{Code, Severity, Span};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::examine;
use crate::Diagnostic;
use crate::db::{Database, Db, SourceFile};
use crate::diagnostics::{Located, advice};
use crate::modules::edition::edition;
use crate::modules::errors::import_errors;
use crate::modules::graph::{direct_imports, files_of, pending, reach};
use crate::modules::library;
use crate::modules::survey::foundation;
use crate::queries::{self, Definition, items, semirings};

/// The most diagnostics of one definition.
pub(crate) const MAX_REPORTS: usize = 100;

pub(crate) fn check(db: &Database, file: SourceFile) -> Vec<Diagnostic> {
    let verdict = &edition(db, file).diagnostics;
    // Computed outside `get_or_init`, where a pool thread could deadlock by re-entering the cell.
    verdict.get().cloned().unwrap_or_else(|| {
        let found = match file.source(db).is_linked() {
            true => sorted(db, file, crate::haskell::checking::errors_of_file(db, file)),
            false => report(db, file, examine::errors(db, file)),
        };
        verdict.get_or_init(|| found).clone()
    })
}

/// The top-level item of each error, as the source spells it. Quicker than [`check`], as it gives no advice.
pub(crate) fn items_of_errors(db: &Database, file: SourceFile) -> Vec<Option<SmolStr>> {
    let source = file.source(db);
    let items_of = |errors: Vec<Located>| {
        errors.into_iter().filter(|(_, own)| own.is_error()).map(|(item, _)| item)
    };
    if source.is_linked() {
        return items_of(crate::haskell::checking::errors_of_file(db, file)).collect();
    }
    let outline = &items(db, file).outline;
    let top_level = |name: SmolStr| {
        let site = outline.values.get(&name).map(|own| &outline.definitions[*own]);
        let owner = site.filter(|own| own.is_local).and_then(|local| {
            outline.definitions.iter().find(|own| !own.is_local && own.body == local.body)
        });
        source.external(owner.map_or(&name, |own| &own.name).to_string()).into()
    };
    let errors = [examine::errors(db, file), outline.errors.clone()].concat();
    items_of(errors).map(|item| item.map(top_level)).collect()
}

/// The diagnostics of an imported module. Its `unsupported` errors are dropped, since they are
/// reported where an importer uses the definition.
pub(crate) fn check_module(db: &Database, module: SourceFile) -> Vec<Diagnostic> {
    if is_standard(db, module) {
        return Vec::new();
    }
    let mut diagnostics = check(db, module);
    diagnostics.retain(|own| own.code() != Code::Unsupported.name());
    diagnostics
}

/// Whether a module and all that it reaches are unmodified standard library. The test suite checks
/// that library, so a user's run need not.
fn is_standard(db: &dyn Db, module: SourceFile) -> bool {
    let is_ours = |own: SourceFile| library::has(&own.source(db).path, &own.source(db).text);
    // `is_ours` goes first so that other modules do not pay for `files_of`.
    is_ours(module) && !foundation(db, module).has_gap && files_of(db, module).all(is_ours)
}

/// Whether all the modules that a file reaches can be used, and have no error.
pub(crate) fn has_sound_modules(db: &Database, file: SourceFile) -> bool {
    let known = |own: SourceFile| edition(db, own).is_sound.get().copied();
    let rests_well = |own: SourceFile| {
        direct_imports(db, own).iter().all(|module| {
            module.map_or(own.source(db).is_linked(), |module| known(module) == Some(true))
        })
    };
    if foundation(db, file).has_gap {
        return false;
    }
    for import in direct_imports(db, file).iter().flatten() {
        for module in pending(db, *import, |own| known(own).is_some()) {
            let is_sound =
                rests_well(module) && !check_module(db, module).iter().any(Diagnostic::is_error);
            _ = edition(db, module).is_sound.set(is_sound);
        }
    }
    rests_well(file)
}

/// The diagnostics of the modules that a file reaches, and then its own, including `more`.
pub(crate) fn check_program(
    db: &Database,
    file: SourceFile,
    more: Option<Located>,
) -> Vec<Diagnostic> {
    let own = report(db, file, examine::errors(db, file).into_iter().chain(more));
    reach(db, file)
        .modules
        .iter()
        .flat_map(|(_, module)| check_module(db, *module))
        .chain(own)
        .collect()
}

/// An error of one definition, which may be in any file.
pub(crate) fn diagnose(db: &dyn Db, definition: Definition<'_>, error: &Error) -> Diagnostic {
    if let Some(own) = definition.provenance(db) {
        return Diagnostic::new(
            own.file.source(db),
            Some(definition.name(db).clone()),
            error.locate(|anchor| own.span(*anchor)),
        );
    }
    let (item, report) = locate(db, definition, error);
    Diagnostic::new(definition.file(db).source(db), item, report)
}

pub(crate) fn errors_of(db: &dyn Db, definition: Definition<'_>) -> Vec<Located> {
    let unparsed = definition.syntax_errors(db);
    let unparsed: Vec<Error> =
        unparsed.map(|(part, error)| error.locate(|span| Anchor::Text(part, *span))).collect();
    let lowering = queries::signature(db, definition).errors.iter();
    let lowering = lowering.chain(&queries::body(db, definition).errors);
    let typing = queries::core(db, definition).as_ref().err().into_iter().flatten();
    let typing = queries::infer(db, definition).errors.iter().chain(typing);
    let more = match definition.setting(db).as_ref().map(|setting| setting.role) {
        Some(Role::Equation) if let Some(Err(error)) = queries::prove(db, definition) => {
            std::slice::from_ref(error)
        }
        Some(Role::Data) => &queries::data_type(db, definition).errors,
        _ => &[],
    };
    let pushed = queries::pushes::forbidden_push(db, definition)
        .or_else(|| queries::allocations::hidden_allocation(db, definition));
    let mut errors: Vec<&Error> =
        unparsed.iter().chain(lowering).chain(typing).chain(more).chain(&pushed).collect();
    let has_copies =
        || definition.tree(db, Part::Body).is_some_and(|own| own.nodes.sugar() == Sugar::Copied);
    let has_copies = !errors.is_empty() && has_copies();
    errors.retain(|own| !has_copies || own.code != Code::UnreachableCase);
    if policy(definition.dialect(db)).infers_semirings {
        errors.extend(&semirings::ring(db, definition).error);
    }
    if definition.dialect(db).surface().is_read_in_part() {
        // The other errors may only be consequences of the unsupported feature.
        if let Some(first) = errors.iter().find(|error| error.code == Code::Unsupported) {
            errors = vec![first];
        }
    }
    let surplus = errors.len().saturating_sub(MAX_REPORTS);
    if surplus > 0 {
        // Warnings must not crowd out the only error.
        errors.sort_by_key(|error| error.code.severity() != Severity::Error);
    }
    let mut located: Vec<Located> =
        errors.into_iter().take(MAX_REPORTS).map(|error| locate(db, definition, error)).collect();
    if has_copies {
        let mut seen = FxHashSet::default();
        located.retain(|(_, own)| seen.insert((own.labels[0].at, own.message.clone())));
    }
    if let Some((_, last)) = located.last_mut().filter(|_| surplus > 0) {
        last.help
            .push(format!("this definition has {}, not shown", counted(surplus, "more report")));
    }
    located
}

pub(crate) fn locate(db: &dyn Db, definition: Definition<'_>, error: &Error) -> Located {
    let mut located = error.locate(|anchor| span_of(db, definition, *anchor));
    // A grade that comes from a synonym is shown at the definition's name, where it cannot be changed.
    if error.fix.as_ref().is_some_and(|own| matches!(own.at, Anchor::SignatureGrade(_))) {
        located.fix.take_if(|own| own.at == span_of(db, definition, Anchor::Name));
    }
    (Some(definition.name(db).clone()), located)
}

/// The span of an anchor, relative to the start of the file.
pub(crate) fn span_of(db: &dyn Db, definition: Definition<'_>, anchor: Anchor) -> Span {
    if let Some(own) = definition.provenance(db) {
        return if own.file == definition.file(db) { own.span(anchor) } else { Span::default() };
    }
    let (site, (part, span)) =
        (definition.site(db), queries::source_map(db, definition).find(anchor));
    let item = match part {
        Part::Signature => site.declaration.or(site.body),
        Part::Body => site.body.or(site.declaration),
    };
    span.shifted(item.unwrap_or_default().start)
}

/// Adds the file's outline and import errors to `errors`, sorts them by position, and attaches
/// advice.
pub(crate) fn report(
    db: &dyn Db,
    file: SourceFile,
    errors: impl IntoIterator<Item = Located>,
) -> Vec<Diagnostic> {
    let outline = &items(db, file).outline;
    sorted(
        db,
        file,
        outline.errors.iter().cloned().chain(import_errors(db, file)).chain(errors).collect(),
    )
}

fn sorted(db: &dyn Db, file: SourceFile, mut errors: Vec<Located>) -> Vec<Diagnostic> {
    errors.sort_by_key(|(_, error)| error.labels[0].at.start);
    if !file.source(db).is_linked() {
        advice::add(db, file, &mut errors);
    }
    errors.into_iter().map(|(item, error)| Diagnostic::new(file.source(db), item, error)).collect()
}
