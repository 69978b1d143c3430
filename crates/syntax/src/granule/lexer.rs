//! Lexes Granule into the [`Token`]s of the shared grammar.

use logos::{FilterResult, Lexer, Logos};
use smol_str::SmolStr;

use super::{Feature, spelling};
use crate::layout::{ItemKind, ItemStart, block_comment_end};
use crate::parse::Reading;
use crate::token::Token;
use crate::{Diagnostic, Span, keywords, syntax_error};

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[\p{White_Space}\u{FEFF}]+")]
#[logos(skip(r"--[^\n]*", allow_greedy = true))]
#[logos(subpattern rest = r"([a-zA-Z0-9_']|-[a-zA-Z0-9])*")]
enum Lexeme {
    #[regex(r"[a-z_🍇-🍓](?&rest)")]
    Lower,
    #[regex(r"[A-Z](?&rest)", |_| Token::Upper)]
    #[regex("[0-9]+", |_| Token::Numeral)]
    #[regex(r"[0-9]+\.[0-9]+", |_| Token::Decimal)]
    #[regex(r"'([^'\\\n]|\\[^\n][^'\n]{0,9})'", |_| Token::Character)]
    #[regex(r#""([^"\\]|\\[\s\S])*""#, |_| Token::Text)]
    Word(Token),
    #[regex(r"->|<-|=>|<=|>=|==|/=|\.\.|\\/|/\\|\{!|!\}")]
    #[regex(r"[-+*/\\<>=|`()\[\]{}:;,.%@!&#^?∀∃∞λ→←⇒≤≥≠≡×∘∨∧⨱]")]
    Symbol,
    #[token("{-", skip_block_comment)]
    UnclosedComment,
}

fn skip_block_comment(lexer: &mut Lexer<'_, Lexeme>) -> FilterResult<(), ()> {
    let Ok(length) = block_comment_end(lexer.remainder().as_bytes()) else {
        return FilterResult::Emit(());
    };
    lexer.bump(length);
    FilterResult::Skip
}

/// The token for a symbol or a lower-case word, or the unsupported feature that it belongs to.
fn meaning(text: &str) -> Result<Token, Feature> {
    Ok(match text {
        "forall" | "∀" => Token::Forall,
        "let" => Token::Let,
        "in" => Token::In,
        "case" => Token::Case,
        "of" => Token::Of,
        "if" => Token::If,
        "then" => Token::Then,
        "else" => Token::Else,
        "data" => Token::Data,
        "where" => Token::Where,
        "module" => Token::Module,
        "hiding" => Token::Hiding,
        "∞" => Token::Infinity,
        "\\" | "λ" => Token::Lambda,
        "->" | "→" => Token::Arrow,
        "=>" | "⇒" => Token::Implies,
        "<=" | "≤" => Token::AtMost,
        ">=" | "≥" => Token::AtLeast,
        "==" | "≡" => Token::EqualsEquals,
        "/=" | "≠" => Token::NotEquals,
        "<" => Token::Less,
        ">" => Token::Greater,
        "+" => Token::Plus,
        "-" => Token::Minus,
        "*" => Token::Star,
        "/" => Token::Slash,
        "×" => Token::Cross,
        "∘" => Token::Compose,
        "!" => Token::Bang,
        "=" => Token::Equals,
        "|" => Token::Bar,
        "`" => Token::Backquote,
        "(" => Token::OpenParen,
        ")" => Token::CloseParen,
        "[" => Token::OpenBracket,
        "]" => Token::CloseBracket,
        "{" => Token::OpenBrace,
        "}" => Token::CloseBrace,
        ":" => Token::Colon,
        ";" => Token::Semicolon,
        "," => Token::Comma,
        "." => Token::Dot,
        ".." => Token::DotDot,
        "%" => Token::Percent,
        "?" => Token::Hole,
        "<-" | "←" => Token::From,
        "try" => Token::Try,
        "catch" => Token::Catch,
        "as" => Token::As,
        "mut" => Token::Mutable,
        "exists" | "∃" => Token::Exists,
        "\\/" | "∨" => Token::Join,
        "/\\" | "∧" => Token::TypeLambda,
        "^" => Token::Caret,
        "⨱" => Token::Hsup,
        "@" => Token::At,
        "clone" => Token::Clone,
        "share" => Token::Share,
        "endorse" => Token::Endorse,
        "&" => Token::Ampersand,
        "#" => Token::Hash,
        "spec" | "{!" | "!}" => return Err(Feature::Synthesis),

        _ => Token::Lower,
    })
}

type Lexed = Result<(Token, Span), Diagnostic<Span>>;

fn tokens(text: &str) -> impl Iterator<Item = Lexed> {
    Lexeme::lexer(text).spanned().map(move |(lexeme, range)| {
        let (span, word) = (Span::from(range.clone()), &text[range.clone()]);
        let is_sign = || {
            text[range.end..].starts_with(|next: char| next.is_ascii_digit())
                && !text[..range.start]
                    .ends_with(|last: char| last.is_alphanumeric() || last == ')')
        };
        let token = match lexeme {
            Err(()) => return Err(syntax_error::unexpected_character(text, range.start)),
            Ok(Lexeme::UnclosedComment) => return Err(syntax_error::unclosed_comment(span)),
            Ok(Lexeme::Word(token)) => token,
            _ if word == "*" && text[range.end..].starts_with('{') => Token::Guarantee,
            _ if word == "-" && is_sign() => Token::Sign,
            _ => meaning(word).map_err(|feature| feature.report(span, ""))?,
        };
        Ok((token, span))
    })
}

pub(super) fn lex(
    text: &str,
    _: Reading,
    spans: &mut Vec<Span>,
) -> Result<Vec<Token>, Diagnostic<Span>> {
    let (lexed, mut tokens, mut has_packages) =
        (tokens(text), Vec::with_capacity(text.len() / 2 + 1), false);
    spans.clear();
    for next in lexed {
        let (token, span) = next?;
        has_packages |= token == Token::Lower && text[span.range()].ends_with("pack");
        tokens.push(token);
        spans.push(span);
    }
    if has_packages {
        keywords::mark_existentials(text, &mut tokens, spans);
    }
    if tokens.contains(&Token::As) {
        keywords::release_names(&mut tokens);
    }
    match head(text) {
        ItemStart::Import => tokens[0] = Token::Import,
        ItemStart::Extension => tokens[0] = Token::Extension,
        ItemStart::Named { kind: ItemKind::Data, span, .. } if tokens[1] == Token::OpenParen => {
            tokens.splice(1..3, [Token::Upper]);
            spans.splice(1..3, [span]);
        }
        _ => {}
    }
    Ok(tokens)
}

pub(super) fn head(item: &str) -> ItemStart {
    let mut tokens = tokens(item).map_while(Result::ok);
    let Some((first, at)) = tokens.next() else { return ItemStart::Unknown };
    let (kind, span) = match (first, &item[at.range()], tokens.next()) {
        (Token::Lower, _, Some((Token::Colon, _))) => (ItemKind::Signature, at),
        (_, "import", Some((Token::Upper | Token::Lower, _))) => return ItemStart::Import,
        (_, "language", Some((Token::Upper, _))) => return ItemStart::Extension,
        (Token::Lower, ..) => (ItemKind::Body, at),
        (Token::Module, ..) => return ItemStart::Module,
        (Token::Data, _, Some((Token::Upper, name))) => (ItemKind::Data, name),
        (Token::Data, _, Some((Token::OpenParen, open)))
            if let Some((Token::CloseParen, close)) = tokens.next() =>
        {
            (ItemKind::Data, open.to(close))
        }
        _ => return ItemStart::Unknown,
    };
    ItemStart::Named { kind, name: spelling::internal(&item[span.range()]), span }
}

/// Finds the constructors of a data declaration from its tokens, so even if it does not parse.
pub(super) fn constructor_names(item: &str) -> Vec<(SmolStr, Span)> {
    let tokens: Vec<(Token, Span)> = tokens(item).flatten().collect();
    let starts = [Token::Where, Token::Equals, Token::Semicolon, Token::Bar];
    let names =
        tokens.windows(2).filter(|pair| starts.contains(&pair[0].0) && pair[1].0 == Token::Upper);
    names.map(|pair| (spelling::internal(&item[pair[1].1.range()]), pair[1].1)).collect()
}
