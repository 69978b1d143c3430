//! Questions about words and comments that need no parsing.

use logos::Logos;
use smol_str::SmolStr;

use crate::layout::block_comment_end;
use crate::parse::Reading;
use crate::token::Token;
use crate::{Dialect, Span};

/// As `SmolStr::new`, but quicker for the short words that nearly all are.
#[inline]
pub(crate) fn stored(word: &str) -> SmolStr {
    if word.len() <= 8 { SmolStr::new_inline(word) } else { SmolStr::new(word) }
}

/// The comments between the tokens of an item. Adjacent comments share one span.
pub fn comment_spans(item: &str) -> Vec<Span> {
    let gaps = Token::lexer(item)
        .spanned()
        .scan(0, |end, (_, token)| Some(std::mem::replace(end, token.end)..token.start));
    let trimmed = gaps.map(|gap| {
        gap.end - item[gap.clone()].trim_start().len()..gap.start + item[gap].trim_end().len()
    });
    trimmed.filter(|gap| gap.start < gap.end).map(Span::from).collect()
}

/// The tokens of a text. This is the native lexer, but it cuts Granule and Haskell well enough to
/// tell their code from their comments.
pub fn token_spans(text: &str) -> Vec<Span> {
    Token::lexer(text).spanned().map(|(_, token)| token.into()).collect()
}

/// The span of each single comment of a text, without trailing whitespace.
pub fn separate_comments(text: &str) -> Vec<Span> {
    // Nearly every text has none, and many are only a line break.
    if text.len() < 2 || !may_have_comments(text.as_bytes()) {
        return Vec::new();
    }
    let (mut comments, mut position) = (Vec::new(), 0);
    let tokens = Token::lexer(text).spanned().map(|(_, token)| token);
    for token in tokens.chain(std::iter::once(text.len()..text.len())) {
        while let Some(offset) = text[position..token.start].find(['-', '{']) {
            let (start, rest) = (position + offset, &text[position + offset..token.start]);
            let length = match rest.strip_prefix("{-") {
                Some(inside) => {
                    block_comment_end(inside.as_bytes()).map_or(rest.len(), |end| end + 2)
                }
                None => rest.lines().next().unwrap_or(rest).trim_end().len(),
            };
            position = start + length;
            comments.push((start..position).into());
        }
        position = token.end;
    }
    comments
}

fn may_have_comments(text: &[u8]) -> bool {
    // Without an early exit, the loop is vectorised.
    let pairs = text.iter().zip(&text[1..]);
    pairs.fold(false, |found, (a, b)| found | ((*a == b'-') | (*a == b'{')) & (*b == b'-'))
}

/// Whether a text is exactly one identifier, of either case, and not a keyword or `_`.
pub fn is_name(word: &str, dialect: Dialect) -> bool {
    let tokens = (dialect.surface().lex)(word, Reading::Usual, &mut Vec::new()).ok();
    matches!(tokens.as_deref(), Some([Token::Lower | Token::Upper]))
        && !word.contains(|letter: char| letter.is_whitespace() || letter == '{')
        && !word.contains("--")
        && !["_", "if", "then", "else"].contains(&word)
}

/// Whether an item has `_` as one of its tokens.
pub fn has_blank(item: &str) -> bool {
    item.contains('_') && Token::lexer(item).spanned().any(|(_, token)| &item[token] == "_")
}

/// The module part of `A.B.c`, which is `A.B`. `None` for a bare name, even for the operator `(<.>)`.
pub fn qualifier(name: &str) -> Option<&str> {
    let letters = name.bytes().enumerate().take_while(|(_, own)| *own != b'(');
    Some(&name[..letters.filter(|(_, own)| *own == b'.').last()?.0])
}

/// The last part of `A.B.c`.
pub fn unqualified(name: &str) -> &str {
    qualifier(name).map_or(name, |own| &name[own.len() + 1..])
}
