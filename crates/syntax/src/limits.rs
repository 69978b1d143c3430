//! Refuses an item that is too large to parse.

use logos::Logos;

use crate::token::Token;
use crate::{Code, Diagnostic, Span};

/// How deeply brackets, binders and operators may nest in one item.
pub const MAX_NESTING: usize = 100_000;

const MAX_DIGITS: usize = 10_000;
const MAX_TOKENS: usize = 4_000_000;

/// Counts tokens without storing them, so that a huge item is refused before it takes memory. The
/// native lexer's count is close enough for Granule.
pub(crate) fn check_length(text: &str) -> Result<(), Diagnostic<Span>> {
    match (text.len() > MAX_TOKENS).then(|| Token::lexer(text).spanned().nth(MAX_TOKENS)).flatten()
    {
        None => Ok(()),
        Some((_, at)) => {
            let message = format!("an item may have at most {MAX_TOKENS} tokens");
            let at = Span::from(at.start..text.ceil_char_boundary(at.end));
            Err(Diagnostic::new(Code::TooLarge, message, at, "the limit is passed here"))
        }
    }
}

pub(crate) fn check_sizes(
    text: &str,
    tokens: &[Token],
    spans: &[Span],
) -> Result<(), Diagnostic<Span>> {
    if text.len() <= MAX_DIGITS {
        return Ok(());
    }
    let is_huge = |(token, span): &(&Token, &Span)| {
        span.range().len() > MAX_DIGITS && matches!(token, Token::Numeral | Token::Decimal)
    };
    if let Some((_, span)) = tokens.iter().zip(spans).find(is_huge) {
        let message = format!("a numeral may have at most {MAX_DIGITS} digits");
        let label = format!("this one has {}", span.range().len());
        return Err(Diagnostic::new(Code::TooLarge, message, *span, label));
    }
    check_nesting(tokens, spans)
}

/// Bounds the depth of the tree from the tokens alone, before the parser recurses into it.
fn check_nesting(tokens: &[Token], spans: &[Span]) -> Result<(), Diagnostic<Span>> {
    if tokens.len() <= MAX_NESTING {
        return Ok(());
    }
    let mut outside_brackets = Vec::new();
    let mut depth = 0;
    for (token, span) in tokens.iter().zip(spans) {
        match token {
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace => {
                outside_brackets.push(depth);
                depth += 1;
            }
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => {
                depth = outside_brackets.pop().unwrap_or(depth);
            }
            Token::Comma | Token::Semicolon => {
                depth = outside_brackets.last().map_or(0, |outside| outside + 1);
            }
            Token::Arrow | Token::Lollipop | Token::Star | Token::Plus => depth += 1,
            Token::Exists | Token::Unpack | Token::Caret | Token::Join | Token::TypeLambda => {
                depth += 1
            }
            Token::Let | Token::Case | Token::Forall | Token::If => depth += 1,
            Token::Minus
            | Token::Symbol
            | Token::Bar
            | Token::Where
            | Token::PlusPlus
            | Token::And
            | Token::Or => depth += 1,
            _ => {}
        }
        if depth > MAX_NESTING {
            return Err(too_deep(*span));
        }
    }
    Ok(())
}

pub(crate) fn too_deep(at: Span) -> Diagnostic<Span> {
    let message = format!("this item is nested more than {MAX_NESTING} levels deep");
    Diagnostic::new(Code::TooDeep, message, at, "the limit is passed here")
        .help("move a part of it into a definition of its own")
}
