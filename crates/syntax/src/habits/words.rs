//! Splits an item into *words* as Haskell's lexer would, so that `>>=` is one, and tracks which of
//! them an error points at.

use std::ops::Range;

use crate::token_spans;

const SYMBOLS: &str = "!#$%&*+./<=>?@^|-~:";

/// Symbols that are reserved syntax here or in Haskell, and so are not taken for operators.
const RESERVED: [&str; 9] = ["=", "->", "=>", "|", "|-", "@", "..", "::", "==="];

fn is_symbolic(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|letter| SYMBOLS.contains(letter))
}

pub(super) fn is_operator(word: &str) -> bool {
    word == "`" || is_symbolic(word) && !RESERVED.contains(&word)
}

pub(super) fn is_lower(word: &str) -> bool {
    word.starts_with(|first: char| first.is_lowercase() || first == '_')
}

pub(super) fn is_upper(word: &str) -> bool {
    word.starts_with(char::is_uppercase)
}

pub(super) fn is_number(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_digit())
}

pub(super) struct Words<'a> {
    text: &'a str,
    spans: Vec<Range<usize>>,
    pub(super) all: Vec<&'a str>,
    /// The index of the word that an error is about.
    here: usize,
}

impl<'a> Words<'a> {
    pub(super) fn new(text: &'a str, offset: usize) -> Words<'a> {
        let mut spans: Vec<Range<usize>> = Vec::new();
        for span in token_spans(text).into_iter().map(|span| span.range()) {
            let joins = |last: &Range<usize>| {
                last.end == span.start && is_symbolic(&text[last.start..span.end])
            };
            match spans.last_mut().filter(|last| last.len() < 8 && joins(last)) {
                Some(last) => last.end = span.end,
                None => spans.push(span),
            }
        }
        let all = spans.iter().map(|span| &text[span.clone()]).collect();
        let here = spans.partition_point(|span| span.end <= offset).min(spans.len());
        Words { text, spans, all, here }
    }

    /// Empty past either end.
    pub(super) fn nth(&self, index: usize) -> &'a str {
        self.all.get(index).copied().unwrap_or_default()
    }

    /// The word `distance` after the error's word: `near(0)` is that word, and `near(-1)` the one
    /// before.
    pub(super) fn near(&self, distance: isize) -> &'a str {
        self.nth(self.here.wrapping_add_signed(distance))
    }

    /// The words before the error's word.
    pub(super) fn before(&self) -> &[&'a str] {
        &self.all[..self.here]
    }

    /// The words from the error's word on.
    pub(super) fn after(&self) -> &[&'a str] {
        &self.all[self.here..]
    }

    /// The whitespace and comments before `near(distance)`, or a newline at either end of the item.
    pub(super) fn gap_before(&self, distance: isize) -> &'a str {
        let index = self.here.wrapping_add_signed(distance);
        let pair = self.spans.get(index.wrapping_sub(1)).zip(self.spans.get(index));
        pair.map_or("\n", |(before, own)| &self.text[before.end..own.start])
    }

    /// The innermost bracket that is open at the error, or an empty word.
    pub(super) fn bracket(&self) -> &'a str {
        let mut open = Vec::new();
        for word in self.before() {
            match *word {
                "(" | "[" | "{" => open.push(*word),
                ")" | "]" | "}" => _ = open.pop(),
                _ => {}
            }
        }
        open.pop().unwrap_or_default()
    }

    /// Whether the error is in a declaration, or in an annotation that has not ended.
    pub(super) fn is_in_type(&self) -> bool {
        if ["data", "type", "assume"].contains(&self.nth(0)) || self.nth(1) == ":" {
            return true;
        }
        let mut depth = 0;
        for word in self.before().iter().rev() {
            match *word {
                ")" | "]" | "}" => depth += 1,
                "(" | "[" | "{" => depth = 0.max(depth - 1),
                ":" if depth == 0 => return true,
                "=" | "|-" if depth == 0 => return false,
                _ => {}
            }
        }
        false
    }
}
