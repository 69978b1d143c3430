//! Between the protocol's positions and the compiler's. The protocol counts from 0, and columns in
//! UTF-16 code units. The compiler counts from 1, and columns in characters.

use gen_lsp_types as lsp;
use graded_driver::{Diagnostic, Edit, Label, Position, Range, Text};

/// The offset of a position in the client's own text. One past the end of its line or of the text
/// stands for that end.
pub(super) fn offset_in(text: &str, position: lsp::Position) -> usize {
    let line_end = |start: usize| {
        memchr::memchr2(b'\n', b'\r', &text.as_bytes()[start..]).map(|length| start + length)
    };
    let mut start = 0;
    for _ in 0..position.line {
        let Some(end) = line_end(start) else { return text.len() };
        start = end + if text[end..].starts_with("\r\n") { 2 } else { 1 };
    }
    let line = &text[start..line_end(start).unwrap_or(text.len())];
    start + within_units(line, position.character).map(char::len_utf8).sum::<usize>()
}

/// The characters that fit into so many code units.
fn within_units(line: &str, mut units: u32) -> impl Iterator<Item = char> {
    line.chars().map_while(move |letter| {
        units = units.checked_sub(letter.len_utf16() as u32)?;
        Some(letter)
    })
}

/// A source as the compiler has it, with what is needed to speak of it to the client.
pub(super) struct Page {
    /// Its path in the compiler.
    pub(super) name: String,
    pub(super) uri: lsp::Uri,
    pub(super) text: Text,
    /// The byte-order marks that the client's text starts with. The compiler does not count them.
    pub(super) marks: u32,
}

impl Page {
    /// The code units that the client has before the first column of a line.
    pub(super) fn margin(&self, line: usize) -> u32 {
        if line == 1 { self.marks } else { 0 }
    }

    pub(super) fn read_position(&self, position: lsp::Position) -> Position {
        let line = position.line as usize + 1;
        let units = position.character.saturating_sub(self.margin(line));
        Position { line, column: 1 + within_units(self.text.line(line), units).count() }
    }

    pub(super) fn read_range(&self, range: lsp::Range) -> Range {
        let (start, end) = (self.read_position(range.start), self.read_position(range.end));
        Range { start, end: end.max(start) }
    }

    pub(super) fn position(&self, Position { line, column }: Position) -> lsp::Position {
        let letters = self.text.line(line);
        let units: usize = match letters.get(..column - 1).is_some_and(str::is_ascii) {
            true => column - 1,
            false => letters.chars().take(column - 1).map(char::len_utf16).sum(),
        };
        lsp::Position { line: line as u32 - 1, character: self.margin(line) + units as u32 }
    }

    pub(super) fn range(&self, Range { start, end }: Range) -> lsp::Range {
        lsp::Range { start: self.position(start), end: self.position(end) }
    }

    pub(super) fn location(&self, range: Range) -> lsp::Location {
        lsp::Location { uri: self.uri.clone(), range: self.range(range) }
    }

    pub(super) fn edit(&self, edit: &Edit) -> lsp::TextEdit {
        // Editors turn `\n` into the file's line ending, but do not take U+2028 for one. In a text
        // whose lines all end so, a new `\n` would make each comment run on to it.
        let is_one_line = self.text.line(1).trim_end().len() == self.text.as_str().trim_end().len();
        let ending =
            if is_one_line && self.text.line(1).contains('\n') { "\u{2028}" } else { "\n" };
        lsp::TextEdit { range: self.range(edit.range), new_text: edit.text.replace('\n', ending) }
    }

    pub(super) fn diagnostic(&self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let place = |label: &Label| self.location(Range { start: label.start, end: label.end });
        let related = diagnostic.labels().iter().filter(|label| !label.message.is_empty());
        let related = related.map(|label| lsp::DiagnosticRelatedInformation {
            location: place(label),
            message: label.message.clone(),
        });
        let help: String = diagnostic.help().iter().map(|help| format!("\nhelp: {help}")).collect();
        lsp::Diagnostic {
            range: place(diagnostic.cause()).range,
            severity: Some(match diagnostic.is_error() {
                true => lsp::DiagnosticSeverity::Error,
                false => lsp::DiagnosticSeverity::Warning,
            }),
            code: Some(diagnostic.code().into()),
            source: Some("graded-driver".to_owned()),
            message: (diagnostic.message().to_owned() + &help).into(),
            related_information: Some(related.collect()),
            ..Default::default()
        }
    }
}
