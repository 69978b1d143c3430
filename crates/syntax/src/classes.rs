//! Classifies the tokens of a text for syntax highlighting. This needs no parsing, so it works on
//! any text.

use logos::Logos;

use crate::token::Token;
use crate::{Span, separate_comments};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Comment,
    Keyword,
    /// A string or a character.
    Text,
    Number,
    Operator,
    Lower,
    Upper,
}

/// Words that are keywords only in some places, or only in Granule. All are classed as keywords,
/// and the caller overrides that where one resolves as a name.
const CONTEXTUAL: [&str; 23] = [
    "as",
    "catch",
    "try",
    "data",
    "elements",
    "else",
    "equation",
    "exists",
    "hiding",
    "if",
    "import",
    "language",
    "levels",
    "pushable",
    "module",
    "order",
    "pack",
    "product",
    "qualified",
    "sum",
    "then",
    "unpack",
    "where",
];

fn class(token: Token, word: &str) -> Option<Class> {
    use Token::*;
    Some(match token {
        Lower if CONTEXTUAL.contains(&word) => Class::Keyword,
        Lower | Hole => Class::Lower,
        Upper | Infinity => Class::Upper,
        Numeral | Decimal => Class::Number,
        Character | Text => Class::Text,
        OpenParen | CloseParen | OpenBracket | CloseBracket | OpenBrace | CloseBrace | Comma
        | Semicolon | UnclosedComment => return None,
        _ if token.is_keyword() => Class::Keyword,
        _ => Class::Operator,
    })
}

/// In the order of the text, without brackets and punctuation.
pub fn classes(text: &str) -> Vec<(Span, Class)> {
    let tokens = Token::lexer(text).spanned();
    let tokens =
        tokens.filter_map(|(token, at)| Some((at.clone().into(), class(token.ok()?, &text[at])?)));
    let comments = separate_comments(text).into_iter().map(|span| (span, Class::Comment));
    let mut all: Vec<(Span, Class)> = tokens.chain(comments).collect();
    all.sort_by_key(|(span, _)| span.start);
    all
}
