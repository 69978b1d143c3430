//! Ranges of a source, and edits to them.

use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16LE};
use graded_syntax::separators::{SEPARATORS, has_usual_line_ends};

use crate::Position;
use crate::db::source::{Source, encoding};

/// A stretch of a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Range {
    /// Its first character.
    pub start: Position,
    /// Just past its last character.
    pub end: Position,
}

/// Replaces a stretch of a source.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edit {
    /// What is replaced.
    pub range: Range,
    /// What stands there afterwards. Its lines end in `\n`.
    pub text: String,
}

/// The characters of a source. Its lines end in `\n`, whatever they were saved with.
#[derive(Clone, Debug)]
pub struct Text(pub(crate) Arc<Source>);

impl Text {
    /// All of it.
    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    /// A line without its ending. The first is number 1, and one that does not exist is empty.
    pub fn line(&self, number: usize) -> &str {
        self.0.line(number)
    }
}

/// Each character of a file with its length in bytes. An invalid sequence counts as one U+FFFD.
fn characters<'a>(
    contents: &'a [u8],
    encoding: &'static Encoding,
) -> Box<dyn Iterator<Item = (char, usize)> + 'a> {
    if encoding == UTF_8 {
        return Box::new(contents.utf8_chunks().flat_map(|chunk| {
            let invalid = Some((char::REPLACEMENT_CHARACTER, chunk.invalid().len()))
                .filter(|(_, bytes)| *bytes > 0);
            chunk.valid().chars().map(|letter| (letter, letter.len_utf8())).chain(invalid)
        }));
    }
    let unit = if encoding == UTF_16LE { u16::from_le_bytes } else { u16::from_be_bytes };
    let letters = char::decode_utf16(contents.as_chunks().0.iter().map(move |pair| unit(*pair)));
    Box::new(
        letters
            .map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER))
            .map(|letter| (letter, 2 * letter.len_utf16())),
    )
}

/// `encoding_rs` does not write UTF-16.
fn encode(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    if encoding == UTF_8 {
        return text.into();
    }
    let bytes = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
    text.encode_utf16().flat_map(bytes).collect()
}

fn line_ending(text: &str) -> &'static str {
    let unusual = SEPARATORS.into_iter().filter(|_| !has_usual_line_ends(text));
    unusual.chain(["\r\n", "\n", "\r"]).find(|ending| text.contains(ending)).unwrap_or("\n")
}

/// Edits a file as it was saved. Every other byte stays as it is, and the new text gets the file's
/// encoding and line ending. The edits must not overlap.
pub fn apply_edits(contents: &[u8], edits: &[Edit]) -> Vec<u8> {
    let mut edits: Vec<&Edit> = edits.iter().collect();
    let (encoding, mark) = encoding(contents);
    let newline = line_ending(&encoding.decode(contents).0);
    let mut letters = characters(&contents[mark..], encoding).peekable();
    let (mut position, mut offset) = (Position { line: 1, column: 1 }, mark);
    let mut advance = |to: Position| {
        while position < to
            && let Some((letter, bytes)) = letters.next()
        {
            offset += bytes
                + letters
                    .next_if(|(next, _)| (letter, *next) == ('\r', '\n'))
                    .map_or(0, |(_, bytes)| bytes);
            position = match letter {
                '\r' | '\n' => Position { line: position.line + 1, column: 1 },
                _ => Position { column: position.column + 1, ..position },
            };
        }
        offset
    };
    edits.sort();
    let (mut edited, mut kept) = (Vec::new(), 0);
    for Edit { range: Range { start, end }, text } in edits {
        edited.extend(&contents[kept..advance(*start)]);
        kept = advance(*end);
        edited.extend(encode(&text.replace('\n', newline), encoding));
    }
    edited.extend(&contents[kept..]);
    // With no byte-order mark, the encoding is guessed from the first bytes. Add a mark if the
    // edits have changed that guess.
    if self::encoding(&edited).0 != encoding {
        edited.splice(0..0, encode("\u{FEFF}", encoding));
    }
    edited
}
