//! Decodes a file, normalises its line endings, and converts between offsets and positions.

use std::borrow::Cow;
use std::sync::OnceLock;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use graded_hir::frontend::haskell::link::core_name;
use graded_syntax::{Code, Diagnostic, Dialect, Span, literate, separators};
use memchr::{memchr, memchr_iter};
use smol_str::SmolStr;

use crate::{Position, Range};

const MAX_MEGABYTES: usize = 256;
const MAX_ITEMS: usize = 3_000_000;
const BLOCK: usize = 1_024;

#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) path: String,
    dialect: Dialect,
    /// Each line ends in `\n` alone. Empty if there is a `fault`. The prose of a literate source has become comments.
    pub(crate) text: String,
    /// Set if the contents are too large or are not text.
    pub(crate) fault: Option<Diagnostic<Span>>,
    /// The offset of each `\n` that replaces a Unicode separator such as U+2028. Editors do not
    /// count these as line breaks, so a [`Position`] does not either.
    separators: Vec<u32>,
    line_starts: OnceLock<Vec<u32>>,
    /// The number of characters before each `BLOCK` bytes of the text, so that finding a column
    /// does not scan the whole of a long line.
    block_starts: OnceLock<Vec<usize>>,
}

impl PartialEq for Source {
    fn eq(&self, other: &Source) -> bool {
        (&self.path, &self.text, &self.fault, &self.separators)
            == (&other.path, &other.text, &other.fault, &other.separators)
    }
}

impl Eq for Source {}

impl Source {
    pub(crate) fn new(path: &str, contents: &[u8]) -> Source {
        let (text, fault) = match decode(contents) {
            Ok(text) => (text, None),
            Err(fault) => (String::new(), Some(fault)),
        };
        let dialect = Dialect::of_path(path);
        let text = if literate::plain_path(path).is_some() {
            literate::program(&text, dialect)
        } else {
            text
        };
        let (text, separators) = with_separators_as_newlines(text, dialect);
        Source {
            path: path.to_owned(),
            dialect,
            text,
            fault,
            separators,
            line_starts: OnceLock::new(),
            block_starts: OnceLock::new(),
        }
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// Whether only a fragment of its dialect is supported, as for Granule.
    pub(crate) fn is_read_in_part(&self) -> bool {
        self.dialect().surface().is_read_in_part()
    }

    /// See [`graded_syntax::Surface::is_linked`].
    pub(crate) fn is_linked(&self) -> bool {
        self.dialect().surface().is_linked
    }

    /// See [`Dialect::internal`].
    pub(crate) fn internal(&self, name: &str) -> SmolStr {
        if self.is_linked() { core_name(name) } else { self.dialect().internal(name) }
    }

    /// A message or a value, with its names as the source spells them.
    pub(crate) fn external(&self, text: String) -> String {
        self.dialect().external_text(text)
    }

    /// A substring test, which spares most files the parsing of their header to find imports.
    pub(crate) fn may_import(&self) -> bool {
        self.is_linked() || memchr::memmem::find(self.text.as_bytes(), b"import").is_some()
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let ends = memchr_iter(b'\n', self.text.as_bytes()).map(|end| end as u32);
            let ends = ends.filter(|end| self.separators.binary_search(end).is_err());
            [0].into_iter().chain(ends.map(|end| end + 1)).collect()
        })
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        let line = self.line_starts().partition_point(|start| *start <= offset);
        let (start, offset) = (self.line_starts()[line - 1] as usize, offset as usize);
        let before = match offset - start {
            ..BLOCK => characters(&self.text.as_bytes()[start..offset]),
            _ => self.characters_before(offset) - self.characters_before(start),
        };
        Position { line, column: before + 1 }
    }

    fn characters_before(&self, offset: usize) -> usize {
        let bytes = self.text.as_bytes();
        let starts = self.block_starts.get_or_init(|| {
            let ends = bytes.chunks(BLOCK).scan(0, |total, block| {
                *total += characters(block);
                Some(*total)
            });
            [0].into_iter().chain(ends).collect()
        });
        starts[offset / BLOCK] + characters(&bytes[offset / BLOCK * BLOCK..offset])
    }

    /// A line without its newline. The first is number 1.
    pub(crate) fn line(&self, number: usize) -> &str {
        let starts = self.line_starts();
        let end = starts.get(number).map_or(self.text.len(), |next| *next as usize - 1);
        starts.get(number.wrapping_sub(1)).map_or("", |start| &self.text[*start as usize..end])
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }

    /// A position past the end of its line or of the text stands for that end.
    pub(crate) fn offset(&self, Position { line, column }: Position) -> u32 {
        let Some(start) = self.line_starts().get(line.saturating_sub(1)) else {
            return self.text.len() as u32;
        };
        start
            + self
                .line(line)
                .chars()
                .take(column.saturating_sub(1))
                .map(char::len_utf8)
                .sum::<usize>() as u32
    }
}

/// Counts the characters that start in a slice of UTF-8, which may be cut mid-character.
fn characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|byte| !(0x80..0xC0).contains(*byte)).count()
}

fn has_too_many_items(text: &str) -> bool {
    let starts_item =
        |line: &&str| line.starts_with(|first: char| !first.is_whitespace() && first != '-');
    // Counting newlines is faster, and rules out almost every file.
    memchr_iter(b'\n', text.as_bytes()).count() >= MAX_ITEMS
        && text.lines().filter(starts_item).nth(MAX_ITEMS).is_some()
}

/// The encoding, and the total length of the byte-order marks, which some tools repeat. With no
/// mark, a zero in just one of the first two bytes means UTF-16.
pub(crate) fn encoding(contents: &[u8]) -> (&'static Encoding, usize) {
    match (Encoding::for_bom(contents), contents) {
        (Some((encoding, length)), _) => {
            let marks = contents.chunks(length).take_while(|own| *own == &contents[..length]);
            (encoding, length * marks.count())
        }
        (None, [1..=255, 0, ..]) => (UTF_16LE, 0),
        (None, [0, 1..=255, ..]) => (UTF_16BE, 0),
        (None, _) => (UTF_8, 0),
    }
}

/// Replaces each Unicode separator that ends a line by `\n`, and returns the offsets of those
/// `\n`s.
fn with_separators_as_newlines(text: String, dialect: Dialect) -> (String, Vec<u32>) {
    let (mut changed, mut offsets, mut copied) = (String::new(), Vec::new(), 0);
    for separator in separators::ending_lines(&text, dialect) {
        changed += &text[copied..separator.start as usize];
        offsets.push(changed.len() as u32);
        changed.push('\n');
        copied = separator.end as usize;
    }
    (if offsets.is_empty() { text } else { changed + &text[copied..] }, offsets)
}

/// A byte that is not UTF-8 becomes U+FFFD, which is harmless in a comment and an error elsewhere.
fn decode(contents: &[u8]) -> Result<String, Diagnostic<Span>> {
    let fault = |code: Code, message: String| Diagnostic::new(code, message, Span::default(), "");
    if contents.len() > MAX_MEGABYTES << 20 {
        return Err(fault(Code::TooLarge, format!("a file may have at most {MAX_MEGABYTES} MB")));
    }
    let (encoding, marks) = encoding(contents);
    let text: Cow<'_, str> = encoding.decode_without_bom_handling(&contents[marks..]).0;
    if memchr(0, text.as_bytes()).is_some() {
        let message = "this file is not text: it has zero bytes in it";
        return Err(
            fault(Code::NotText, message.into()).help("a source is saved as UTF-8 or UTF-16")
        );
    }
    let text = match memchr(b'\r', text.as_bytes()) {
        Some(_) => text.replace("\r\n", "\n").replace('\r', "\n"),
        None => text.into_owned(),
    };
    if has_too_many_items(&text) {
        return Err(fault(
            Code::TooLarge,
            format!("a file may have at most {MAX_ITEMS} unindented lines"),
        ));
    }
    Ok(text)
}
