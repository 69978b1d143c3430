//! The protocol's URIs and positions. It counts from 0, and columns in UTF-16 code units.

use std::path::PathBuf;

use graded_driver::{Diagnostic, Edit, Position, Range, Text};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The path that a document has in the compiler. One that is no file keeps its URI.
pub(super) fn path_of(uri: &str) -> String {
    let Some(path) = uri.strip_prefix("file://") else { return uri.to_owned() };
    let path = percent_decode_str(path.trim_start_matches("localhost")).decode_utf8_lossy();
    let path = PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path });
    crate::outputs::resolve(&path).display().to_string()
}

pub(super) fn uri_of(path: &str) -> String {
    let path = if cfg!(windows) {
        format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"))
    } else {
        path.to_owned()
    };
    format!("file://{}", utf8_percent_encode(&path, ESCAPED))
}

pub(super) fn read_position(text: &Text, position: &Value) -> Option<Position> {
    let (line, units) = (
        position["line"].as_u64()?.min(u32::MAX.into()) as usize + 1,
        position["character"].as_u64()?,
    );
    let ends = text.line(line).chars().scan(0, |end, letter| {
        *end += letter.len_utf16() as u64;
        Some(*end)
    });
    Some(Position { line, column: 1 + ends.take_while(|end| *end <= units).count() })
}

pub(super) fn read_range(text: &Text, range: &Value) -> Option<Range> {
    let (start, end) = (read_position(text, &range["start"])?, read_position(text, &range["end"])?);
    Some(Range { start, end: end.max(start) })
}

pub(super) fn position(text: &Text, Position { line, column }: Position) -> Value {
    let letters = text.line(line);
    let character: usize = match letters.get(..column - 1).is_some_and(str::is_ascii) {
        true => column - 1,
        false => letters.chars().take(column - 1).map(char::len_utf16).sum(),
    };
    json!({"line": line - 1, "character": character})
}

pub(super) fn range(text: &Text, Range { start, end }: Range) -> Value {
    json!({"start": position(text, start), "end": position(text, end)})
}

pub(super) fn edit(text: &Text, edit: &Edit) -> Value {
    json!({"range": range(text, edit.range), "newText": edit.text})
}

pub(super) fn diagnostic(text: &Text, uri: &str, diagnostic: &Diagnostic) -> Value {
    let place =
        |label: &graded_driver::Label| range(text, Range { start: label.start, end: label.end });
    let related = diagnostic.labels().iter().filter(|label| !label.message.is_empty());
    let related = related.map(
        |label| json!({"location": {"uri": uri, "range": place(label)}, "message": label.message}),
    );
    let help = diagnostic.help().iter().map(|help| format!("\nhelp: {help}"));
    json!({
        "range": place(diagnostic.cause()),
        "severity": if diagnostic.is_error() { 1 } else { 2 },
        "code": diagnostic.code(),
        "source": "graded-driver",
        "message": diagnostic.message().to_owned() + &help.collect::<String>(),
        "relatedInformation": related.collect::<Vec<_>>(),
    })
}
