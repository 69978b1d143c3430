//! Splits a file into items without parsing them, so that each is parsed alone and a syntax error
//! in one does not affect the others.

use memchr::memmem::{self, Finder};
use memchr::{memchr, memchr2};
use smol_str::SmolStr;

use crate::{Dialect, Span};

/// The text of one item: from a token in the first column to the last token before the next such.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk {
    pub span: Span,
    /// The doc comments (`---` lines) between the previous item and this one.
    pub docs: Vec<Span>,
    /// Only a file's first chunk can start after the first column.
    pub indented: bool,
}

pub fn split(text: &str, dialect: Dialect) -> Vec<Chunk> {
    split_through(text, dialect, text.len())
}

/// The chunks that start with one of these words. What follows the last of them is not split.
pub fn starting_with(text: &str, dialect: Dialect, words: &[&str]) -> Vec<Chunk> {
    let last = |word: &&str| memmem::find_iter(text.as_bytes(), word).last();
    let mut chunks = split_through(text, dialect, words.iter().filter_map(last).max().unwrap_or(0));
    chunks.retain(|own| words.iter().any(|word| text[own.span.range()].starts_with(word)));
    chunks
}

/// The chunks that start no later than `offset`.
fn split_through(text: &str, dialect: Dialect, offset: usize) -> Vec<Chunk> {
    let is_beyond = |chunk: &mut Chunk| chunk.span.start as usize > offset;
    let bytes = text.as_bytes();
    let mut splitter = Splitter { text, chunks: Vec::new(), docs: Vec::new() };
    // The offsets of `{-`s known to be unclosed, last first. Remembering them keeps the scan
    // linear.
    let mut unclosed: Vec<usize> = Vec::new();
    let mut code_start = 0;
    let mut position = 0;
    // These are rare, so the next of each is looked for only once it has been passed.
    let (mut quotes, mut openers) =
        (Upcoming::new(bytes, "\""), ["--", "{-"].map(|own| Upcoming::new(bytes, own)));
    loop {
        let opener = openers[0].from(position).min(openers[1].from(position));
        let next = memchr(b'\n', &bytes[position..opener]).map_or(opener, |own| position + own);
        if next == bytes.len() {
            break;
        }
        let quote = quotes.from(position);
        if quote < next {
            let spanning = || {
                dialect.surface().has_multiline_strings.then(|| string_end(bytes, quote, true))?
            };
            position = string_end(bytes, quote, false)
                .or_else(spanning)
                .unwrap_or_else(|| line_end(bytes, quote));
            continue;
        }
        position = next;
        let end_of_trivia = match &bytes[position..] {
            [b'\n', ..] => position + 1,
            [b'-', b'-', ..] => line_end(bytes, position),
            _ => {
                let inside = position + 2;
                if unclosed.pop_if(|opener| *opener == position).is_some() {
                    position = inside;
                    continue;
                }
                match block_comment_end(&bytes[inside..]) {
                    Ok(length) => inside + length,
                    Err(openers) => {
                        // Treat the unclosed `{-` as code, so that lexing its item reports it.
                        unclosed = openers.iter().rev().map(|opener| inside + opener).collect();
                        position = inside;
                        continue;
                    }
                }
            }
        };
        splitter.code(code_start, position);
        if splitter.chunks.pop_if(is_beyond).is_some() {
            return splitter.chunks;
        }
        splitter.trivia(position, end_of_trivia);
        (code_start, position) = (end_of_trivia, end_of_trivia);
    }
    splitter.code(code_start, bytes.len());
    splitter.chunks.pop_if(is_beyond);
    splitter.chunks
}

/// Finds the occurrences of a pattern, for offsets that never go back.
struct Upcoming<'a> {
    text: &'a [u8],
    finder: Finder<'static>,
    next: usize,
}

impl<'a> Upcoming<'a> {
    fn new(text: &'a [u8], pattern: &'static str) -> Self {
        let finder = Finder::new(pattern);
        Upcoming { text, next: finder.find(text).unwrap_or(text.len()), finder }
    }

    /// The first that starts at `offset` or later, or else the end of the text.
    fn from(&mut self, offset: usize) -> usize {
        if self.next < offset {
            let rest = &self.text[offset..];
            self.next = offset + self.finder.find(rest).unwrap_or(rest.len());
        }
        self.next
    }
}

struct Splitter<'a> {
    text: &'a str,
    chunks: Vec<Chunk>,
    docs: Vec<Span>,
}

impl Splitter<'_> {
    fn starts_line(&self, position: usize) -> bool {
        position == 0 || self.text.as_bytes()[position - 1] == b'\n'
    }

    /// Adds a comment-free part of one line to the current chunk, or starts a chunk if it is
    /// unindented.
    fn code(&mut self, start: usize, end: usize) {
        if start == end {
            return;
        }
        let is_space = |letter: char| letter.is_whitespace() || letter == '\u{FEFF}';
        let stretch = self.text[start..end].trim_end_matches(is_space);
        let end = start + stretch.len();
        let start = end - stretch.trim_start_matches(is_space).len();
        if start == end {
            return;
        }
        let indented = !self.starts_line(start);
        let docs = std::mem::take(&mut self.docs);
        match self.chunks.last_mut() {
            Some(chunk) if indented => chunk.span.end = end as u32,
            _ => self.chunks.push(Chunk { span: (start..end).into(), docs, indented }),
        }
    }

    fn trivia(&mut self, start: usize, end: usize) {
        let trivia = &self.text[start..end];
        if trivia.starts_with("---") && !trivia.starts_with("----") && self.starts_line(start) {
            self.docs.push((start..start + trivia.trim_end().len()).into());
        }
    }
}

/// The offset after the string that opens at `quote`, if it is closed. The quote in the character
/// literal `'"'` opens none.
fn string_end(bytes: &[u8], quote: usize, spans_lines: bool) -> Option<usize> {
    let is_character = bytes[quote..].starts_with(b"\"'")
        && (bytes[..quote].ends_with(b"'") || bytes[..quote].ends_with(b"'\\"));
    let mut position = quote + 1;
    if is_character {
        return Some(position);
    }
    loop {
        match bytes.get(position)? {
            b'"' => return Some(position + 1),
            b'\n' if !spans_lines => return None,
            b'\\' if bytes.get(position + 1) != Some(&b'\n') => position += 2,
            _ => position += 1,
        }
    }
}

fn line_end(bytes: &[u8], from: usize) -> usize {
    memchr(b'\n', &bytes[from..]).map_or(bytes.len(), |offset| from + offset)
}

/// Given the text after a `{-`, finds the offset just past the matching `-}`. If there is none, the
/// error lists the offsets of the nested `{-`s that are unclosed too.
pub(crate) fn block_comment_end(inside: &[u8]) -> Result<usize, Vec<usize>> {
    let mut nested = Vec::new();
    let mut position = 0;
    while let Some(offset) = memchr2(b'{', b'-', &inside[position..]) {
        position += offset;
        match &inside[position..] {
            [b'{', b'-', ..] => nested.push(position),
            [b'-', b'}', ..] if nested.pop().is_none() => return Ok(position + 2),
            [b'-', b'}', ..] => {}
            _ => {
                position += 1;
                continue;
            }
        }
        position += 2;
    }
    Err(nested)
}

/// What kind of item this is, judged from its first few tokens, so even if the rest does not parse.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ItemStart {
    Calculus,
    Extension,
    Semiring,
    Import,
    Fixity,
    Module,
    Named { kind: ItemKind, name: SmolStr, span: Span },
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ItemKind {
    Type,
    Assume,
    Judgement,
    Equation,
    Data,
    Signature,
    Body,
}

pub fn head(item: &str, dialect: Dialect) -> ItemStart {
    (dialect.surface().head)(item)
}
