//! Unicode's own line breaks: U+2028, U+2029 and U+0085.
//!
//! One of these may end a line, or may have been pasted into a comment, a string or the middle of
//! an item. All of them end lines if the file has no other line ending. Otherwise only those do
//! that are outside the tokens and comments of an item that is indented or does not parse.

use crate::{Dialect, Span, layout, parse_item, separate_comments, token_spans};

pub const SEPARATORS: [&str; 3] = ["\u{2028}", "\u{2029}", "\u{85}"];

/// Whether a text has `\n` or `\r` between two lines. One at the very end does not count, as
/// editors add it automatically.
pub fn has_usual_line_ends(text: &str) -> bool {
    text.trim().contains(['\n', '\r'])
}

fn separators(text: &str) -> Vec<Span> {
    let mut found = Vec::new();
    for separator in SEPARATORS {
        let starts = memchr::memmem::find_iter(text.as_bytes(), separator);
        found.extend(starts.map(|start| Span::from(start..start + separator.len())));
    }
    found.sort();
    found
}

/// The separators that end a line, in order.
pub fn ending_lines(text: &str, dialect: Dialect) -> Vec<Span> {
    let all = separators(text);
    if all.is_empty() || !has_usual_line_ends(text) {
        return all;
    }
    let mut ending = Vec::new();
    for layout::Chunk { span, indented, .. } in layout::split(text, dialect) {
        let item = &text[span.range()];
        // A separator in front of the first item makes it look indented.
        let before = &text[..span.start as usize];
        let start = if indented { before.trim_end().len() } else { before.len() };
        let stretch = &text[start..span.end as usize];
        let mut inside = separators(stretch);
        if inside.is_empty() || !indented && parse_item(item, dialect).is_ok() {
            continue;
        }
        let mut quoted = [token_spans(stretch), separate_comments(stretch)].concat();
        quoted.sort();
        inside.retain(|own| {
            let before = &quoted[..quoted.partition_point(|other| other.start <= own.start)];
            before.last().is_none_or(|other| other.end <= own.start)
        });
        ending.extend(inside.into_iter().map(|own| own.shifted(start as u32)));
    }
    ending
}
