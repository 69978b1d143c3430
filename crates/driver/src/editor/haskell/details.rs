//! Hovers, completions, hints and colours for Haskell.

use graded_hir::frontend::haskell::World;
use graded_hir::frontend::haskell::occurrences::{Occurrence, Referent, locals};
use graded_hir::frontend::haskell::types::show::{prefix, show};
use graded_syntax::Span;
use graded_syntax::haskell::ast::Name;
use graded_syntax::haskell::{Lexer, Token, is_operator};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Found, declaration, kind_of_value, pieces};
use crate::db::{Db, SourceFile};
use crate::editor::details::MAX_COMPLETIONS;
use crate::editor::{Completion, Highlight, HighlightKind, Hint, Hover, SymbolKind};
use crate::haskell::contents::{preamble, value_names};
use crate::haskell::signatures::type_of;
use crate::haskell::world::Surroundings;
use crate::{Position, Range};

/// The Haddock comment just above an offset's line.
fn documentation(text: &str, offset: u32) -> String {
    let above = text[..offset as usize]
        .rsplit('\n')
        .skip(1)
        .map_while(|own| own.trim_start().strip_prefix("--"));
    let mut lines = Vec::from_iter(above.map(str::trim));
    lines.truncate(lines.iter().position(|own| own.starts_with('|')).map_or(0, |first| first + 1));
    Vec::from_iter(lines.into_iter().rev().map(|own| own.trim_start_matches('|').trim_start()))
        .join("\n")
}

pub(in crate::editor) fn hover(db: &dyn Db, found: &Found<'_>) -> Option<Hover> {
    let (Found { piece, occurrence }, word) = (found, prefix(found.word(db)));
    let world = Surroundings::of(db, piece.file);
    let (signature, notes) = match &occurrence.referent {
        Referent::Local(_) => {
            let mut all = locals(piece.text(db), piece.units(db)?);
            let (_, unit, variable) = all
                .find(|(span, ..)| span.shifted(piece.span.start) == occurrence.span)
                .filter(|(_, own, _)| own.is_well_typed)?;
            let (ty, multiplicity) = unit.typed.facts.describe(variable, world.base());
            (format!("{word} :: {ty}"), format!("allowed: `{multiplicity}`"))
        }
        Referent::Value(name) => {
            let (place, scope) = (declaration(db, name, false)?.0, world.scope());
            let scheme = scope
                .scheme_of(&scope.declared(scope.of(name.module), &name.text)?, Span::default())
                .ok()?;
            let ty = show(&scheme, world.base(), &|_| String::new());
            (
                format!("{word} :: {ty}"),
                documentation(&place.file.source(db).text, place.span.start),
            )
        }
        Referent::Type(name) => {
            let (place, item) = declaration(db, name, true)?;
            let text = &place.file.source(db).text;
            (text[item.range()].trim().to_owned(), documentation(text, item.start))
        }
        _ => return None,
    };
    Some(Hover { range: piece.file.source(db).range(occurrence.span), signature, notes })
}

pub(in crate::editor) fn completions(
    db: &dyn Db,
    file: SourceFile,
    position: Position,
) -> Vec<Completion> {
    let (source, world) = (file.source(db), Surroundings::of(db, file));
    let (before, scope) = (&source.text[..source.offset(position) as usize], world.scope());
    let typed = &before
        [before.trim_end_matches(|own: char| own.is_alphanumeric() || "_'.".contains(own)).len()..];
    // The dot of `f.g` composes, so the name starts after it.
    let parts = Vec::from_iter(typed.split('.'));
    let (stem, earlier) = parts.split_last().expect("a split has a part");
    let start = earlier
        .iter()
        .rposition(|own| !own.starts_with(char::is_uppercase))
        .map_or(0, |own| own + 1);
    let qualifier = Some(earlier[start..].join(".")).filter(|own| !own.is_empty());
    let mut all: Vec<(&str, SymbolKind)> = Vec::new();
    if let Some(piece) = pieces(db, file)
        .into_iter()
        .rfind(|own| (own.span.start as usize) < before.len())
        .filter(|_| qualifier.is_none())
    {
        // An item that is being typed seldom parses, and then any unknown word before this one may be a local.
        let is_a_local = |own: &Occurrence| {
            matches!(own.referent, Referent::Local(_))
                || own.referent == Referent::Unknown && !own.is_certain
        };
        let found = piece
            .occurrences(db)
            .into_iter()
            .filter(|own| is_a_local(own) && own.span.end as usize != before.len());
        let words = found
            .map(|own| &source.text[own.span.range()])
            .filter(|own| own.starts_with(char::is_lowercase));
        all.extend(words.map(|own| (own, SymbolKind::Variable)));
    }
    let (first, is_bare) = (all.len(), qualifier.is_none());
    all.extend(
        value_names(db, file)
            .iter()
            .filter(|_| is_bare)
            .map(|own| (own.as_str(), SymbolKind::Value)),
    );
    for names in scope
        .imports(qualifier.as_deref())
        .map(|own| &*own.names)
        .chain(is_bare.then_some(&scope.here.own))
    {
        all.extend(names.values.keys().map(|own| (own.as_str(), kind_of_value(own))));
        all.extend(names.types.keys().map(|own| (own.as_str(), SymbolKind::Type)));
    }
    all[first..].sort_by_key(|(name, _)| *name);
    let mut seen = FxHashSet::default();
    let matching = all
        .into_iter()
        .filter(|(name, _)| name.starts_with(stem) && !is_operator(name) && seen.insert(*name));
    matching
        .take(MAX_COMPLETIONS)
        .map(|(name, kind)| Completion { name: name.to_owned(), kind })
        .collect()
}

/// The type of each value with no signature, and the multiplicity of each variable that is not unrestricted.
pub(in crate::editor) fn hints(db: &dyn Db, file: SourceFile, range: Range) -> Vec<Hint> {
    let (source, base, mut hints) =
        (file.source(db), Surroundings::of(db, file).base(), Vec::new());
    let stretch = Span { start: source.offset(range.start), end: source.offset(range.end) };
    for piece in pieces(db, file).into_iter().filter(|own| own.touches(stretch)) {
        let unsigned = piece.owner.filter(|_| piece.index.is_none() && piece.partner.is_none());
        let line = piece.text(db).lines().next().unwrap_or_default();
        hints.extend(
            unsigned
                .and_then(|own| type_of(db, own))
                .map(|ty| (piece.span.start + line.len() as u32, format!(":: {ty}"))),
        );
        for (span, unit, variable) in locals(piece.text(db), piece.units(db).unwrap_or_default()) {
            let binder = &unit.typed.body.variables[variable];
            if unit.is_well_typed
                && binder.kind != "_"
                && binder.span.start <= span.start
                && span.end <= binder.span.end
            {
                let multiplicity =
                    Some(unit.typed.facts.describe(variable, base).1).filter(|own| own != "Many");
                hints.extend(
                    multiplicity.map(|own| (piece.span.start + span.end, format!("%{own}"))),
                );
            }
        }
    }
    hints.sort();
    hints.dedup_by_key(|(offset, text)| (*offset, text.starts_with('%')));
    hints
        .into_iter()
        .map(|(offset, text)| Hint { position: source.position(offset), text })
        .collect()
}

pub(in crate::editor) fn highlights(db: &dyn Db, file: SourceFile, range: Range) -> Vec<Highlight> {
    use Token::*;
    let source = file.source(db);
    let wanted = Span { start: source.offset(range.start), end: source.offset(range.end) };
    let near = pieces(db, file).into_iter().filter(|own| own.touches(wanted));
    let referents = FxHashMap::from_iter(
        near.flat_map(|own| own.occurrences(db)).map(|own| (own.span.end, own.referent)),
    );
    let highlight = |(token, span): (Token, Span)| {
        let word = &source.text[span.range()];
        let name = Name { text: word.trim_matches('`').into(), span };
        let kind = match (token, referents.get(&(span.end - u32::from(word.ends_with('`'))))) {
            (Comment | UnclosedComment, _) => HighlightKind::Comment,
            (Integer | Decimal, _) => HighlightKind::Number,
            (Character | Text, _) => HighlightKind::Text,
            (
                OpenParen | CloseParen | OpenBracket | CloseBracket | OpenBrace | CloseBrace
                | Comma | Semicolon | Invalid,
                _,
            ) => return None,
            _ if is_operator(name.bare()) => HighlightKind::Operator,
            (_, Some(Referent::Module)) => HighlightKind::Module,
            (_, Some(Referent::TypeVariable)) => HighlightKind::TypeVariable,
            (_, Some(Referent::Value(_))) if name.is_a_constructor() => HighlightKind::Constructor,
            (_, Some(Referent::Value(_))) => HighlightKind::Value,
            (Upper, _) | (_, Some(Referent::Type(_))) => HighlightKind::Type,
            (Underscore, _) | (_, Some(_)) => HighlightKind::Variable,
            // Also the `qualified`, `as` and `hiding` of an import.
            _ => HighlightKind::Keyword,
        };
        Some(Highlight { range: source.range(span), kind })
    };
    let tokens = Lexer::new(&source.text, preamble(db, file).extensions)
        .take_while(|(_, own)| own.start < wanted.end);
    tokens.filter(|(_, own)| wanted.start < own.end).filter_map(highlight).collect()
}
