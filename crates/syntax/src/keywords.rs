//! Finds the keywords of existential types and of `try`. In the native dialect they are also valid names, so each is
//! a keyword only where the tokens after it would make no sense of a name.

use crate::Span;
use crate::token::Token;

pub(crate) const WORDS: [&str; 4] = ["exists", "pack", "unpack", "catch"];

/// How far to look for the end of a binder list or of `pack <…>`, which keeps the search linear.
const LOOKAHEAD: usize = 10_000;

pub(crate) fn mark_existentials(text: &str, tokens: &mut [Token], spans: &[Span]) {
    let word = |index: usize| spans.get(index).map_or("", |span| &text[span.range()]);
    for index in (0..tokens.len()).rev() {
        let rest = &tokens[index + 1..tokens.len().min(index + LOOKAHEAD)];
        let keyword = match word(index) {
            "exists" if binds(rest) => Token::Exists,
            "pack" => Token::Pack,
            "unpack" => Token::Unpack,
            _ => continue,
        };
        if keyword != Token::Exists {
            let Some(close) = closing_angle(rest).map(|own| index + 1 + own) else { continue };
            use Token::*;
            match tokens[close + 1..] {
                [Lower | As, Exists | Upper | QualifiedUpper, ..] if word(close + 1) == "as" => {
                    tokens[close + 1] = As
                }
                [Equals | Arrow | CloseParen | CloseBracket | CloseAngle | Comma | Colon, ..] => {}
                _ => continue,
            }
            (tokens[index + 1], tokens[close]) = (OpenAngle, CloseAngle);
        }
        tokens[index] = keyword;
    }
}

/// Marks each `try … as [p] in … catch`.
pub(crate) fn mark_handlers(text: &str, tokens: &mut [Token], spans: &[Span]) {
    for index in (0..tokens.len()).rev().filter(|own| &text[spans[*own].range()] == "try") {
        let find = |word: &str, from: usize| {
            let rest = &tokens[from..tokens.len().min(from + LOOKAHEAD)];
            let mut names = outermost(rest).filter(|(_, own)| *own == Token::Lower);
            names.find(|(at, _)| text[spans[from + at].range()] == *word).map(|(at, _)| from + at)
        };
        if let Some(binder) = find("as", index + 1)
            && tokens.get(binder + 1) == Some(&Token::OpenBracket)
            && let Some(handler) = find("catch", binder + 1)
        {
            (tokens[index], tokens[binder], tokens[handler]) =
                (Token::Try, Token::As, Token::Catch);
        }
    }
}

/// Makes a name of each `as` that no keyword before it waits for.
pub(crate) fn release_names(tokens: &mut [Token]) {
    let mut waiting = 0;
    for token in tokens {
        match token {
            Token::Pack | Token::Try | Token::Clone | Token::Endorse => waiting += 1,
            Token::As if waiting == 0 => *token = Token::Lower,
            Token::As => waiting -= 1,
            _ => {}
        }
    }
}

/// Whether the tokens start with the binders of a quantifier: `{`, `a b.` or `(n : Nat).`
fn binds(tokens: &[Token]) -> bool {
    let is_name = |own: &Token| *own == Token::Lower;
    tokens.first() == Some(&Token::OpenBrace)
        || matches!(outermost(tokens).find(|(_, own)| !is_name(own)), Some((1.., Token::Dot)))
}

/// The index of the `>`, if the tokens start with `< …, … >`.
fn closing_angle(tokens: &[Token]) -> Option<usize> {
    let mut outer = outermost(tokens);
    outer.next().filter(|first| *first == (0, Token::Less))?;
    outer.find(|(_, own)| *own == Token::Comma)?;
    Some(outer.find(|(_, own)| *own == Token::Greater)?.0)
}

/// The tokens outside all brackets, with their indices, up to a bracket that closes none of these.
pub(crate) fn outermost(tokens: &[Token]) -> impl Iterator<Item = (usize, Token)> {
    let depths = tokens.iter().copied().enumerate().scan(0usize, |depth, (index, token)| {
        let before = *depth;
        match token {
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace => *depth += 1,
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => {
                *depth = depth.checked_sub(1)?
            }
            _ => {}
        }
        Some((before + *depth == 0).then_some((index, token)))
    });
    depths.flatten()
}
