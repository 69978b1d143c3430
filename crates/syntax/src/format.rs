//! The formatter. An item is replaced only if its new text parses to the same tree and keeps all
//! its comments. Any other is left as it was written.

use crate::ast::Sugar;
use crate::print::{self, Written};
use crate::{Diagnostic, Dialect, Span, comment_spans, layout, parse_item};

/// The stretches of a file to replace, in order, or its syntax errors.
pub fn format(text: &str, dialect: Dialect) -> Result<Vec<(Span, String)>, Vec<Diagnostic<Span>>> {
    let (mut edits, mut errors, mut end) = (Vec::new(), Vec::new(), 0);
    for layout::Chunk { span, .. } in layout::split(text, dialect) {
        tidy(text, Span { start: end, end: span.start }, &mut edits);
        match item(&text[span.range()], dialect) {
            Ok(new) => edits.extend(new.map(|new| (span, new))),
            Err(error) => errors.push(error.locate(|at| at.shifted(span.start))),
        }
        end = span.end;
    }
    tidy(text, (end as usize..text.len()).into(), &mut edits);
    edits.retain(|(span, new)| text[span.range()] != *new);
    if errors.is_empty() { Ok(edits) } else { Err(errors) }
}

/// The new text of an item, or `None` if it stays as it is.
fn item(text: &str, dialect: Dialect) -> Result<Option<String>, Diagnostic<Span>> {
    if !dialect.surface().is_formatted {
        return Ok(None);
    }
    let (tree, comments) = (parse_item(text, dialect)?, comment_spans(text));
    // U+FFFD may stand for bytes that are not UTF-8, which rewriting the item would lose, as it would guards.
    if text.contains(char::REPLACEMENT_CHARACTER) || tree.nodes.sugar() != Sugar::None {
        return Ok(None);
    }
    let new = print::as_written(&tree, Written { text, comments: &comments });
    let words = |text: &str, spans: &[Span]| -> Vec<String> {
        spans
            .iter()
            .flat_map(|span| text[span.range()].split_whitespace())
            .map(str::to_owned)
            .collect()
    };
    let is_faithful = layout::split(&new, Dialect::Native).len() == 1
        && words(&new, &comment_spans(&new)) == words(text, &comments)
        && parse_item(&new, dialect)
            .is_ok_and(|own| print::item_on_one_line(&own) == print::item_on_one_line(&tree));
    Ok(is_faithful.then_some(new))
}

/// Normalises the whitespace between items: no trailing spaces, no two blank lines in a row, no
/// blank line at the start of the file, and one newline at its end.
fn tidy(text: &str, between: Span, edits: &mut Vec<(Span, String)>) {
    let mut position = between.start as usize;
    loop {
        let rest = &text[position..between.end as usize];
        let start = position + rest.find(char::is_whitespace).unwrap_or(rest.len());
        let end = between.end as usize - text[start..between.end as usize].trim_start().len();
        let space = &text[start..end];
        let new = match (space.matches('\n').count(), space.rsplit('\n').next()) {
            _ if start == 0 => Some(
                space.rsplit('\n').next().filter(|_| end < text.len()).unwrap_or("").to_owned(),
            ),
            // A final U+FFFD may be an odd last byte of UTF-16, which would misalign an added
            // newline.
            _ if start == text.len() && text.ends_with(char::REPLACEMENT_CHARACTER) => None,
            _ if end == text.len() => Some("\n".to_owned()),
            (lines @ 1.., Some(indent)) => Some("\n".repeat(lines.min(2)) + indent),
            _ => None,
        };
        edits.extend(new.map(|new| ((start..end).into(), new)));
        if end == between.end as usize {
            return;
        }
        position = end;
    }
}
