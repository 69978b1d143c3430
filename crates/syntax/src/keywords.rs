//! Finds the keywords of existential types. In the native dialect they are also valid names, so each is
//! a keyword only where the tokens after it would make no sense of a name.

use crate::Span;
use crate::token::Token;

pub(crate) const WORDS: [&str; 3] = ["exists", "pack", "unpack"];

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
                [Lower, Exists | Upper | QualifiedUpper, ..] if word(close + 1) == "as" => {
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
fn outermost(tokens: &[Token]) -> impl Iterator<Item = (usize, Token)> {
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
