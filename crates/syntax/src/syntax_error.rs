//! The wording of syntax errors.

use unicode_normalization::char::is_combining_mark;

use crate::grammar::Failure;
use crate::token::Token;
use crate::{Code, Diagnostic, Span};

pub(crate) const ENDS_EARLY: &str = "the item ends";

pub(crate) fn unclosed_comment(opener: Span) -> Diagnostic<Span> {
    Diagnostic::new(Code::UnclosedComment, "this comment is never closed", opener, "opened here")
        .help("comments nest, so each `{-` needs a `-}` of its own")
}

pub(crate) fn unexpected_character(text: &str, offset: usize) -> Diagnostic<Span> {
    let found = text[offset..].chars().next().unwrap_or_default();
    let span = Span::from(offset..offset + found.len_utf8());
    let code_point = format!("U+{:04X}", u32::from(found));
    let message = match found {
        '\u{FFFD}' => "these bytes are not UTF-8 text".to_owned(),
        _ if found.is_ascii_graphic() => format!("unexpected character `{found}`"),
        _ if found.escape_debug().len() > 1 => format!("unexpected character {code_point}"),
        _ => format!("unexpected character `{found}` ({code_point})"),
    };
    let error = Diagnostic::new(Code::UnexpectedCharacter, message, span, "not part of any token");
    match found {
        '\u{FFFD}' | '\0' => error.help("save the file as UTF-8"),
        '‐'..='―' | '−' => error.help("this is a typographic dash; write `-`"),
        '‘' | '’' | '′' => error.help("this is a typographic quote; write `'`"),
        '"' => error.help("a string ends on the line where it starts"),
        '“' | '”' => error.help("this is a typographic quote; write `\"`"),
        '⇒' => error.help("write `=>`"),
        '…' => error.help("this is an ellipsis; write `..`"),
        'ﬀ'..='ﬆ' => error.help("this is a ligature; write its letters one by one"),
        '\u{1B}' => error.help("this starts a terminal's colour code; delete the code"),
        _ if found.is_alphabetic() || is_combining_mark(found) => {
            error.help("a name starts with a letter, and in Granule has only ASCII ones")
        }
        _ if found.is_control()
            || matches!(found, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}') =>
        {
            error.help("this character is invisible; delete it")
        }
        _ => error,
    }
}

pub(crate) fn unexpected_token(
    failure: &Failure,
    text: &str,
    tokens: &[Token],
    spans: &[Span],
) -> Diagnostic<Span> {
    let index = failure.at.min(tokens.len());
    let expected = failure.expected();
    let wanted = list(&expected);
    let mut report = match tokens.get(index) {
        Some(_) => {
            let found: String = text[spans[index].range()].chars().take(40).collect();
            let message = format!("expected {wanted}, found `{found}`");
            Diagnostic::new(Code::UnexpectedToken, message, spans[index], "not expected here")
        }
        None => {
            let message = format!("expected {wanted}, but {ENDS_EARLY}");
            let last = spans.last().copied().unwrap_or_default();
            Diagnostic::new(Code::UnexpectedToken, message, last, "it ends after this")
        }
    };
    if let Some((opener, closer)) = innermost_open(&tokens[..index])
        && expected.contains(&closer.describe())
    {
        report = report.label(spans[opener], "this is still open");
    }
    report.help.extend(advice(tokens, index, &expected).map(str::to_owned));
    if tokens.last() == Some(&Token::Of) && index == tokens.len() {
        report.help.push("a `case` with no arms is written `case t of {}`".to_owned());
    }
    report
}

fn list(alternatives: &[&str]) -> String {
    match alternatives {
        [] => "something else".to_owned(),
        [only] => (*only).to_owned(),
        [others @ .., last] => format!("{} or {last}", others.join(", ")),
    }
}

/// The index of the last bracket that is not closed, and the token that would close it.
fn innermost_open(tokens: &[Token]) -> Option<(usize, Token)> {
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token {
            Token::OpenParen => open.push((index, Token::CloseParen)),
            Token::OpenBracket => open.push((index, Token::CloseBracket)),
            Token::OpenBrace => open.push((index, Token::CloseBrace)),
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => _ = open.pop(),
            _ => {}
        }
    }
    open.pop()
}

fn advice(tokens: &[Token], index: usize, expected: &[&str]) -> Option<&'static str> {
    let expects = |what: &str| expected.contains(&what);
    let before = |distance: usize| index.checked_sub(distance).map(|index| tokens[index]);
    Some(match tokens.get(index) {
        None => "a line that goes on with an item must be indented",
        Some(Token::Upper) if index == 0 => {
            "the name of a definition starts with a lower-case letter"
        }
        Some(_) if index == 0 => {
            "whatever starts in the first column starts an item; indent it to go on with the last"
        }
        Some(Token::Colon | Token::Equals) if index == 1 && tokens[0].is_keyword() => {
            "the word before this is a keyword, so it cannot be a name"
        }
        Some(Token::Plus | Token::Star) if before(2) == Some(Token::Percent) => {
            "a sum or product after `%` needs parentheses, as in `%(r + s)`"
        }
        Some(Token::Lollipop) if before(2) == Some(Token::Percent) => {
            "a graded arrow is written `%r ->`; the linear arrow `-o` takes no grade"
        }
        Some(Token::Dot) if expects("a parameter") => "a function is written `\\x -> t`",
        Some(Token::Lambda | Token::TypeLambda | Token::Let | Token::Case)
        | Some(Token::Inj1 | Token::Inj2 | Token::PushPair | Token::PushSum | Token::PushUnit)
            if expects("an argument") && !expects("`;`") =>
        {
            "as an argument, this needs parentheses"
        }
        Some(Token::Inj2) if expects("`inj1`") => "the arm for `inj1` comes first",
        Some(found) if found.is_keyword() && (expects("a name") || expects("a parameter")) => {
            "this is a keyword, so it cannot be a name"
        }
        Some(Token::Colon | Token::Equals) if expects("the end of the item") => {
            "if a new item starts on this line, move it to the first column"
        }
        Some(_) => return None,
    })
}
