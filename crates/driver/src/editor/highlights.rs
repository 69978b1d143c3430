//! Says what each token is, for colouring. A name is coloured by what it refers to, and by its
//! spelling alone where its item does not parse.

use std::collections::BTreeMap;

use graded_syntax::Span;
use graded_syntax::classes::{Class, classes};
use graded_syntax::occurrences::Referent;

use super::names::{definitions_in, occurrences_in};
use super::{Highlight, HighlightKind};
use crate::Range;
use crate::db::{Db, SourceFile};
use crate::queries::items;

pub(super) fn highlights(db: &dyn Db, file: SourceFile, range: Range) -> Vec<Highlight> {
    let (source, outline) = (file.source(db), &items(db, file).outline);
    let wanted = Span { start: source.offset(range.start), end: source.offset(range.end) };
    let mut found: BTreeMap<u32, (Span, HighlightKind)> = BTreeMap::new();
    // A span that overlaps an earlier one is ignored, so resolved names win over lexical classes.
    let mut claim = |span: Span, kind: HighlightKind| {
        let is_free =
            found.range(..span.end).next_back().is_none_or(|(_, (own, _))| own.end <= span.start);
        if is_free && span.start < wanted.end && wanted.start < span.end {
            found.insert(span.start, (span, kind));
        }
    };
    outline.imports.iter().for_each(|line| claim(line.module_span, HighlightKind::Module));
    for own in definitions_in(db, file, wanted).flat_map(|(_, own)| occurrences_in(db, own)) {
        // Skip names that were written as a symbol, such as Granule's `.`, which parses as
        // `compose`.
        let written = &source.text[own.span.range()];
        if written.starts_with(char::is_alphabetic) && !written.contains(char::is_whitespace) {
            claim(own.span, of_referent(own.referent));
        }
    }
    for (span, class) in classes(&source.text) {
        let word = &source.text[span.range()];
        let kind = match class {
            Class::Comment => HighlightKind::Comment,
            Class::Keyword => HighlightKind::Keyword,
            Class::Text => HighlightKind::Text,
            Class::Number => HighlightKind::Number,
            Class::Operator => HighlightKind::Operator,
            Class::Lower if outline.values.contains_key(word) => HighlightKind::Value,
            Class::Lower => HighlightKind::Variable,
            Class::Upper if outline.constructors.contains_key(word) => HighlightKind::Constructor,
            Class::Upper => HighlightKind::Type,
        };
        claim(span, kind);
    }
    found.into_values().map(|(span, kind)| Highlight { range: source.range(span), kind }).collect()
}

fn of_referent(referent: Referent) -> HighlightKind {
    match referent {
        Referent::Local(_) => HighlightKind::Variable,
        Referent::Variable => HighlightKind::TypeVariable,
        Referent::Value => HighlightKind::Value,
        Referent::Type => HighlightKind::Type,
        Referent::Constructor => HighlightKind::Constructor,
    }
}
