//! The tokens of a native item, and the spelling of its words.

use logos::Logos;
use smol_str::{SmolStr, format_smolstr};
use unicode_normalization::UnicodeNormalization;

use crate::ast::{Item, Tree};
use crate::grammar::operators::{FIXITIES, is_infix};
use crate::layout::{ItemKind, ItemStart};
use crate::parse::{Reading, try_readings};
use crate::token::Token;
use crate::words::stored;
use crate::{Diagnostic, Dialect, Span, keywords, syntax_error};

/// Runs logos, and then resolves the contextual keywords and the ambiguous `-o` as `reading` says.
pub(super) fn lex(
    text: &str,
    reading: Reading,
    spans: &mut Vec<Span>,
) -> Result<Vec<Token>, Diagnostic<Span>> {
    spans.clear();
    let mut tokens = Vec::with_capacity(text.len() / 2 + 1);
    let (mut lexer, mut start, mut may_have_keywords) = (Token::lexer(text), 0, false);
    while let Some(token) = lexer.next() {
        let mut range = start + lexer.span().start..start + lexer.span().end;
        if let Ok(token) = token
            && is_plain(token, lexer.slice(), &tokens, reading)
        {
            tokens.push(token);
            spans.push(range.into());
            continue;
        }
        let is_tight = || text[range.end..].starts_with(char::is_alphanumeric);
        let operator = (reading == Reading::Operators && !is_bang(text, range.start))
            .then(|| operator(&text[range.start..], range.len(), tokens.last()))
            .flatten();
        let token = match token {
            _ if let Some((token, length)) = operator => {
                range.end = range.start + length;
                (lexer, start) = (Token::lexer(&text[range.end..]), range.end);
                token
            }
            Err(()) => return Err(syntax_error::unexpected_character(text, range.start)),
            Ok(Token::UnclosedComment) => return Err(syntax_error::unclosed_comment(range.into())),
            Ok(Token::Lower) if tokens.first() == Some(&Token::Semiring) => {
                in_semiring(lexer.slice())
            }
            Ok(Token::Lower) if tokens.first() == Some(&Token::Import) => match lexer.slice() {
                _ if tokens.contains(&Token::OpenParen) => Token::Lower,
                "qualified" => Token::Qualified,
                "as" => Token::As,
                "hiding" => Token::Hiding,
                _ => Token::Lower,
            },
            Ok(Token::Lower) => match lexer.slice() {
                _ if tokens.is_empty() => opening_keyword(text).unwrap_or(Token::Lower),
                word if keywords::WORDS.contains(&word) => {
                    may_have_keywords = true;
                    Token::Lower
                }
                _ if reading == Reading::NoKeywords => Token::Lower,
                "where"
                    if tokens[0] == Token::Data
                        && !tokens.contains(&Token::Equals)
                        && starts_with_signature(&text[range.end..]) =>
                {
                    Token::Where
                }
                "where" if reading == Reading::Operators && tokens[0] != Token::Data => {
                    Token::Where
                }
                "if" => Token::If,
                "then" => Token::Then,
                "else" => Token::Else,
                _ => Token::Lower,
            },
            Ok(Token::Lollipop)
                if reading == Reading::NoTightArrows && lexer.slice() == "-o" && is_tight() =>
            {
                range.end -= 1;
                (lexer, start) = (Token::lexer(&text[range.end..]), range.end);
                Token::Minus
            }
            Ok(token) => token,
        };
        tokens.push(token);
        spans.push(range.into());
        if let [.., Token::Dot, _] = tokens[..] {
            join_qualified(&mut tokens, spans);
        }
    }
    if may_have_keywords {
        keywords::mark_existentials(text, &mut tokens, spans);
        if reading != Reading::NoKeywords {
            keywords::mark_handlers(text, &mut tokens, spans);
        }
    }
    if tokens.first() == Some(&Token::Data) && tokens.contains(&Token::Where) {
        return Ok(separate_constructors(tokens, spans));
    }
    Ok(tokens)
}

/// Whether a token stands as logos gave it, which nearly all do.
#[inline]
fn is_plain(token: Token, word: &str, before: &[Token], reading: Reading) -> bool {
    match (token, before) {
        (Token::UnclosedComment, _) | (_, [] | [.., Token::Dot]) => false,
        (Token::Lower, [first, ..]) => {
            *first == Token::Lower
                && !matches!(word, "if" | "then" | "else" | "where")
                && !keywords::WORDS.contains(&word)
        }
        _ => reading == Reading::Usual,
    }
}

/// As in Haskell, the `!` of `f !x` is no operator, and that of `f ! x` or `f!x` is one.
fn is_bang(text: &str, at: usize) -> bool {
    let operand = text[at..].strip_prefix(['!', '~']);
    text[..at].ends_with(' ')
        && operand
            .is_some_and(|own| own.starts_with(|own: char| own.is_alphanumeric() || own == '('))
}

/// The length of the run of symbols that a text starts with, up to any comment.
fn symbols(text: &str) -> usize {
    let length = text.bytes().take_while(|own| b"!#$%&*+./<=>^|~:-".contains(own)).count();
    text.as_bytes()[..length].windows(2).position(|own| own == b"--").unwrap_or(length)
}

/// The operator that a text starts with, as `<+>` or as the name `(<+>)`, and its length. The usual token there is
/// `usual` bytes long.
fn operator(text: &str, usual: usize, previous: Option<&Token>) -> Option<(Token, usize)> {
    let is_one = |run: &str| {
        !run.is_empty()
            && !run.starts_with([':', '%'])
            && !["<-", "=", "|", "..", "->", "=>", "===", "|-", ".<=", ".>="].contains(&run)
    };
    if let Some(inside) = text.strip_prefix('(') {
        let (run, rest) = inside.split_at(symbols(inside));
        let rest =
            rest.strip_prefix(')').filter(|_| is_one(run) && previous != Some(&Token::At))?;
        return Some((Token::Lower, text.len() - rest.trim_start_matches('\'').len()));
    }
    let run = &text[..symbols(text)];
    (is_one(run) && (run.len() > usual || ["!", "#", "$", "~"].contains(&run)))
        .then_some((Token::Symbol, run.len()))
}

/// The start of an item that declares or defines an operator.
#[cold]
fn head_of_operator(item: &str) -> Option<ItemStart> {
    let mut spans = Vec::new();
    let tokens = lex(item.lines().next()?, Reading::Operators, &mut spans).ok()?;
    let word = |place: usize| &item[spans[place].range()];
    let (kind, place) = match tokens[..] {
        [Token::Lower, Token::Numeral, ..]
            if FIXITIES.iter().any(|(own, _)| *own == word(0))
                && !tokens.contains(&Token::Equals) =>
        {
            return Some(ItemStart::Fixity);
        }
        [Token::Lower, Token::Colon, ..] => (ItemKind::Signature, 0),
        [Token::Assume, Token::Lower, ..] => (ItemKind::Assume, 1),
        [Token::Lower, ..] if word(0).starts_with('(') => (ItemKind::Body, 0),
        _ => {
            let left = keywords::outermost(&tokens)
                .take_while(|(_, own)| ![Token::Equals, Token::Bar, Token::Colon].contains(own));
            let (place, _) = left.into_iter().find(|(place, own)| *place > 0 && is_infix(*own))?;
            // `x =-1` defines `x`.
            let defines_a_word = |tree: Tree| matches!(tree.item, Item::Body { name, .. } if !tree.nodes[name].starts_with('('));
            if word(place).starts_with('=')
                && try_readings(item, Dialect::Native).is_ok_and(defines_a_word)
            {
                return None;
            }
            let name = format_smolstr!("({})", word(place));
            return Some(ItemStart::Named { kind: ItemKind::Body, name, span: spans[place] });
        }
    };
    word(place).starts_with('(').then(|| ItemStart::Named {
        kind,
        name: word(place).into(),
        span: spans[place],
    })
}

/// Whether a text starts with `C :`. A `where` before that cannot be the name of a parameter.
fn starts_with_signature(text: &str) -> bool {
    Token::lexer(text).take(2).eq([Ok(Token::Upper), Ok(Token::Colon)])
}

/// Puts in the `;` that may be left out before each `C :` of a data type.
fn separate_constructors(tokens: Vec<Token>, spans: &mut Vec<Span>) -> Vec<Token> {
    let (mut separated, mut depth) = (Vec::new(), 0isize);
    for (index, token) in tokens.iter().enumerate() {
        depth +=
            isize::from(matches!(token, Token::OpenParen | Token::OpenBracket | Token::OpenBrace));
        depth -= isize::from(matches!(
            token,
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace
        ));
        if let ([.., last], [Token::Upper, Token::Colon, ..], 0) =
            (&tokens[..index], &tokens[index..], depth)
            && ![Token::Where, Token::Semicolon, Token::Data].contains(last)
        {
            separated.push((Token::Semicolon, spans[index - 1]));
        }
        separated.push((*token, spans[index]));
    }
    let tokens;
    (tokens, *spans) = separated.into_iter().unzip();
    tokens
}

/// If the tokens end in `A.b` or `A.B` with no space in it, makes that one token.
#[cold]
fn join_qualified(tokens: &mut Vec<Token>, spans: &mut Vec<Span>) {
    let joined = match tokens[..] {
        [Token::Import, ..] => return,
        [.., Token::Upper | Token::QualifiedUpper, Token::Dot, Token::Lower] => {
            Token::QualifiedLower
        }
        [.., Token::Upper | Token::QualifiedUpper, Token::Dot, Token::Upper] => {
            Token::QualifiedUpper
        }
        _ => return,
    };
    let first = tokens.len() - 3;
    if spans[first..].windows(2).all(|pair| pair[0].end == pair[1].start) {
        tokens.splice(first.., [joined]);
        let whole = spans[first].to(spans[first + 2]);
        spans.splice(first.., [whole]);
    }
}

pub(super) fn head(item: &str) -> ItemStart {
    // Nearly every item starts with a word, and goes on with another, a pattern, a colon or an `=`.
    let length = item.bytes().take_while(|own| own.is_ascii_alphanumeric() || *own == b'_').count();
    let rest = item[length..].trim_start_matches(' ');
    let is_usual = item.starts_with(|own: char| own.is_ascii_lowercase())
        && !item.starts_with("infix")
        && !item.starts_with("assume (")
        && (symbols(rest) == 0 || rest.starts_with(':') || rest.starts_with("= "));
    if !is_usual && let Some(start) = head_of_operator(item) {
        return start;
    }
    let mut tokens = Token::lexer(item).spanned().map_while(|(token, at)| Some((token.ok()?, at)));
    let (kind, at) = match (tokens.next(), tokens.next()) {
        (Some((Token::Lower, at)), Some((Token::Colon, _))) => (ItemKind::Signature, at),
        (_, Some((_, at))) if let Some(keyword) = opening_keyword(item) => match keyword {
            Token::Equation => (ItemKind::Equation, at),
            Token::Data => (ItemKind::Data, at),
            _ => return ItemStart::Import,
        },
        (Some((Token::Lower, at)), _) => (ItemKind::Body, at),
        // `semiring = …` tries to define a keyword, and must not be taken for a header line.
        (_, Some((Token::Colon | Token::Equals, _))) => return ItemStart::Unknown,
        (Some((Token::Calculus, _)), _) => return ItemStart::Calculus,
        (Some((Token::Extension, _)), _) => return ItemStart::Extension,
        (Some((Token::Semiring, _)), _) => return ItemStart::Semiring,
        (Some((Token::Type, _)), Some((Token::Upper, at))) => (ItemKind::Type, at),
        (Some((Token::Assume, _)), Some((Token::Lower, at))) => (ItemKind::Assume, at),
        (Some((Token::Judgement, _)), Some((Token::Lower, at))) => (ItemKind::Judgement, at),
        _ => return ItemStart::Unknown,
    };
    ItemStart::Named { kind, name: canonical(&item[at.clone()]), span: at.into() }
}

/// The token for a lower-case word in a `semiring` item, where `sum` and the like are keywords.
fn in_semiring(name: &str) -> Token {
    let keywords =
        [Token::Elements, Token::Sum, Token::Product, Token::Order, Token::Levels, Token::Pushable];
    keywords
        .into_iter()
        .find(|keyword| keyword.describe().trim_matches('`') == name)
        .unwrap_or(Token::Lower)
}

/// Recognises `equation`, `data` or `import` as the keyword that starts an item. They are also
/// valid names, so the next tokens decide: `data T` is a declaration, and `data x = …` a body.
fn opening_keyword(item: &str) -> Option<Token> {
    if !["equation", "data", "import"].iter().any(|keyword| item.starts_with(keyword)) {
        return None;
    }
    let mut tokens =
        Token::lexer(item).spanned().map_while(|(token, at)| Some((token.ok()?, &item[at])));
    let ((_, first), (second, word)) = (tokens.next()?, tokens.next()?);
    match (first, second) {
        ("equation", Token::Lower) => (tokens.next()?.0 == Token::Colon).then_some(Token::Equation),
        ("data", Token::Upper) => Some(Token::Data),
        ("import", Token::Upper) => Some(Token::Import),
        ("import", Token::Lower) if word == "qualified" => {
            tokens.all(|(own, _)| own != Token::Equals).then_some(Token::Import)
        }
        _ => None,
    }
}

/// Normalises a word: NFC, with ligatures expanded, `ω` as `Many` and `∞` as `Inf`. String and
/// character literals are left alone.
pub(super) fn canonical(word: &str) -> SmolStr {
    match word {
        _ if word.bytes().all(|own| own.is_ascii()) || word.starts_with(['"', '\'']) => {
            stored(word)
        }
        "ω" => SmolStr::new_static("Many"),
        "∞" => SmolStr::new_static("Inf"),
        _ => {
            let is_ligature = |letter: char| ('ﬀ'..='ﬆ').contains(&letter);
            let mut letters = String::new();
            for letter in word.chars() {
                if is_ligature(letter) {
                    letters.extend(letter.nfkd())
                } else {
                    letters.push(letter)
                }
            }
            letters.nfc().collect()
        }
    }
}
