//! Hovers, completions and inlay hints.

use graded_hir::body::Expr;
use graded_hir::core::Name as Binding;
use graded_hir::outline::EntryKind;
use graded_hir::types::primitive::{self, FUNCTIONS};
use graded_hir::{Anchor, Space, Variable};
use graded_syntax::occurrences::{Occurrence, Referent};
use graded_syntax::{Span, qualifier};
use rustc_hash::FxHashSet;
use smol_str::{SmolStr, format_smolstr};

use super::names::{self, Name, occurrences_in};
use super::{Completion, Hint, Hover, SymbolKind};
use crate::commands::check::span_of;
use crate::commands::signatures;
use crate::db::{Db, SourceFile};
use crate::modules::graph::files_of;
use crate::modules::graph::header;
use crate::queries::{self, Definition, items};
use crate::{Position, Range};
use graded_hir::Calculus;
use graded_hir::types::resources::{self, operations::Operation};

/// More would only be thrown away by the editor.
pub(super) const MAX_COMPLETIONS: usize = 1_000;
/// The limit for one definition, as each hint takes time linear in the definition's size.
const MAX_GRADE_HINTS: usize = 500;

fn variable(db: &dyn Db, definition: Definition<'_>, bound_at: Span) -> Option<Variable> {
    // A parameter's pattern shares its span with the hidden binder of the argument that it matches.
    // That binder comes first, so take the last.
    let binders = queries::source_map(db, definition)
        .binders()
        .map(|(binder, _)| (binder, span_of(db, definition, Anchor::Binder(binder))));
    let (binder, _) = binders.filter(|(_, span)| *span == bound_at).last()?;
    Some(definition.inference(db)?.variable(binder, queries::solve(db, definition).as_ref()?))
}

pub(super) fn hover(db: &dyn Db, name: &Name<'_>) -> Option<Hover> {
    let (source, Occurrence { name: word, span, referent, .. }) =
        (name.file.source(db), &name.occurrence);
    let (signature, notes) = match (*referent, names::space(*referent)) {
        (Referent::Local(binder), _) => {
            let Variable { ty, allowed, used, .. } =
                names::definitions_in(db, name.file, binder)
                    .find_map(|(_, own)| variable(db, own, binder))?;
            let used = used.map_or(String::new(), |used| format!("  \nused: `{used}`"));
            (source.external(format!("{word} : {ty}")), format!("allowed: `{allowed}`{used}"))
        }
        (_, space) => {
            let declared = names::declaration(db, name.file, space?, word)?;
            let (items, text) = (items(db, declared.file), &declared.file.source(db).text);
            let entry = items
                .outline
                .entries
                .iter()
                .rfind(|entry| entry.span.start <= declared.span.start)?;
            let signature = match entry.kind {
                EntryKind::Declaration(index) | EntryKind::Body(index)
                    if items.outline.definitions[index].is_inferred =>
                {
                    format!("{word} : {}", signatures::type_of(db, items.definitions[index])?)
                }
                _ => text[entry.span.range()].to_owned(),
            };
            let docs =
                entry.docs.iter().map(|doc| text[doc.range()].trim_start_matches('-').trim());
            (signature, docs.collect::<Vec<_>>().join("\n"))
        }
    };
    Some(Hover { range: source.range(*span), signature, notes })
}

pub(super) fn completions(db: &dyn Db, file: SourceFile, position: Position) -> Vec<Completion> {
    let (source, own) = (file.source(db), items(db, file));
    let offset = source.offset(position);
    let before = &source.text[..offset as usize];
    let is_inside = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '\'');
    let prefix = &before[before.trim_end_matches(is_inside).len()..];
    let dotted =
        |text: &str| text.len() - text.trim_end_matches(|own| is_inside(own) || own == '.').len();
    let qualifier = qualifier(&before[before.len() - dotted(before)..])
        .filter(|own| own.starts_with(char::is_uppercase));
    let mut locals: Vec<String> = Vec::new();
    if let Some(entry) = own.outline.entries.iter().rfind(|entry| entry.span.start <= offset)
        && let EntryKind::Declaration(index) | EntryKind::Body(index) = entry.kind
    {
        let (found, last) =
            (occurrences_in(db, own.definitions[index]), before.trim_end().len() as u32);
        let is_visible = |own: &&Occurrence| {
            own.scope.is_some_and(|scope| scope.start <= offset && last <= scope.end)
        };
        locals.extend(found.iter().filter(is_visible).map(|own| own.name.to_string()));
        // An item that is being typed seldom parses, so offer each earlier word as a local.
        if own.definitions[index].syntax_errors(db).next().is_some() {
            let earlier = before
                .get(entry.span.start as usize..before.len() - prefix.len())
                .unwrap_or_default();
            let words = earlier
                .split(|letter| !is_inside(letter))
                .filter(|word| word.starts_with(char::is_lowercase));
            locals.extend(
                words
                    .filter(|word| {
                        graded_syntax::is_name(word, source.dialect())
                            && !own.outline.values.contains_key(*word)
                    })
                    .map(str::to_owned),
            );
        }
    }
    let declared = files_of(db, file).rev().flat_map(|file| {
        let outline = &items(db, file).outline;
        let values = outline
            .definitions
            .iter()
            .filter(|site| site.role.is_a_value() && !site.is_local)
            .map(|site| (&site.name, SymbolKind::Value));
        let types = outline.types.keys().map(|name| (name, SymbolKind::Type));
        values
            .chain(types)
            .chain(outline.constructors.keys().map(|name| (name, SymbolKind::Constructor)))
    });
    let is_visible = |(name, kind): &(&SmolStr, SymbolKind)| {
        let space = match kind {
            SymbolKind::Type => Space::Type,
            SymbolKind::Constructor => Space::Constructor,
            _ => Space::Value,
        };
        let written =
            || qualifier.map_or(SmolStr::clone(name), |own| format_smolstr!("{own}.{name}"));
        name.starts_with(prefix)
            && !name.starts_with(['(', '{'])
            && names::declaration(db, file, space, &written()).is_some()
    };
    let declared = declared.filter(is_visible);
    let is_bare = |_: &(&str, SymbolKind)| qualifier.is_none();
    let language = header(db, file).language.unwrap_or_else(|| Calculus::LinearCore.into());
    let operations = Operation::ALL.iter().map(|own| own.name()).filter(|own| !own.contains(' '));
    let functions = FUNCTIONS
        .iter()
        .map(|own| own.name)
        .chain(operations)
        .filter(|own| language.has_builtin(own));
    let resources = resources::names()
        .filter(|own| resources::feature_of(own).is_some_and(|own| language.has(own)));
    let functions = functions
        .map(|name| (name, SymbolKind::Value))
        .chain(resources.map(|name| (name, SymbolKind::Type)));
    let all = locals.iter().rev().map(|name| (name.as_str(), SymbolKind::Variable));
    let all = all.filter(is_bare).chain(declared.map(|(name, kind)| (name.as_str(), kind))).chain(
        functions.chain(primitive::TYPES.map(|name| (name, SymbolKind::Type))).filter(is_bare),
    );
    let mut seen = FxHashSet::from_iter(["_"]);
    let matching = all.filter(|(name, _)| name.starts_with(prefix) && seen.insert(name));
    matching
        .take(MAX_COMPLETIONS)
        .map(|(name, kind)| Completion { name: source.external(name.to_owned()), kind })
        .collect()
}

fn grades(db: &dyn Db, definition: Definition<'_>) -> Option<Vec<(u32, String)>> {
    let (body, solution) = (definition.body(db)?, queries::solve(db, definition).as_ref()?);
    let (inference, text) = (
        definition.inference(db).filter(|own| own.is_typed())?,
        &definition.file(db).source(db).text,
    );
    let written =
        body.binders.iter().filter(|(_, binder)| matches!(binder.name, Binding::Written(_)));
    let variables = written.filter_map(|(binder, _)| {
        let end = span_of(db, definition, Anchor::Binder(binder)).end;
        let is_annotated = text[end as usize..].trim_start().starts_with(':');
        inference.marked_grade(binder, solution).filter(|_| !is_annotated).map(|grade| (end, grade))
    });
    let boxes = inference
        .promotions(solution)
        .filter(|(expr, _)| matches!(body.exprs[*expr], Expr::Promote(_, None)));
    let boxes = boxes.filter_map(|(expr, grade)| {
        let span = span_of(db, definition, Anchor::Expr(expr));
        Some((span.start + text[span.range()].rfind(']')? as u32, grade))
    });
    Some(variables.chain(boxes).take(MAX_GRADE_HINTS).collect())
}

pub(super) fn hints(db: &dyn Db, file: SourceFile, range: Range) -> Vec<Hint> {
    let (source, mut hints) = (file.source(db), Vec::new());
    let stretch = Span { start: source.offset(range.start), end: source.offset(range.end) };
    for (site, definition) in names::definitions_in(db, file, stretch) {
        if site.is_inferred
            && !site.is_local
            && let (Some(ty), Some(item)) =
                (signatures::type_of(db, definition), site.declaration.or(site.body))
        {
            let line =
                source.text[item.range()].lines().next().filter(|_| site.declaration.is_none());
            hints.push((
                line.map_or(item.end, |line| item.start + line.len() as u32),
                format!(": {ty}"),
            ));
        }
        hints.extend(grades(db, definition).unwrap_or_default());
    }
    hints.sort();
    hints.dedup();
    hints
        .into_iter()
        .map(|(offset, text)| Hint {
            position: source.position(offset),
            text: source.external(text),
        })
        .collect()
}
