//! Runs the lexer and the grammar on one item, and explains a failure.

use std::cell::RefCell;

use chumsky::Parser;
use chumsky::extra::SimpleState;
use chumsky::input::Stream;
use la_arena::Arena;

use super::ast::{Declaration, Literal, Tree};
use super::grammar::{self, Rule, State};
use super::{Extensions, Lexer, Token};
use crate::granule::with_native_escapes;
use crate::limits::{check_length, too_deep};
use crate::{Code, Diagnostic, MAX_NESTING, Span};

/// The most nodes that room is made for at the start.
const MAX_RESERVED: usize = 1_000;

thread_local! {
    static GRAMMAR: Rule<Vec<Declaration>> = grammar::item();
    static STATE: RefCell<SimpleState<State>> = RefCell::default();
}

/// The error for a feature of Haskell that is not read.
pub fn unsupported<At>(feature: &str, at: At) -> Diagnostic<At> {
    Diagnostic::new(
        Code::Unsupported,
        format!("unsupported feature of Haskell: {feature}"),
        at,
        "here",
    )
}

/// Parses the text of one item, as cut by [`super::contents`].
pub fn parse(text: &str, extensions: Extensions) -> Result<Tree, Diagnostic<Span>> {
    check_length(text)?;
    STATE.with_borrow_mut(|state| {
        text.clone_into(&mut state.text);
        state.layout.resolve(text, Lexer::new(text, extensions).without_comments());
        check_nesting(state)?;
        // Growing an arena copies it.
        let most = state.layout.tokens.len().min(MAX_RESERVED);
        match state.layout.tokens.get(2) {
            Some(Token::DoubleColon) => state.tree.types = Arena::with_capacity(most),
            _ => state.tree.exprs = Arena::with_capacity(most),
        }
        let tokens = Stream::from_iter(state.layout.tokens.clone());
        let parsed = GRAMMAR.with(|rule| rule.parse_with_state(tokens, state).into_result());
        let (tree, furthest) = (std::mem::take(&mut state.tree), grammar::take_furthest());
        match parsed {
            Ok(declarations) => Ok(Tree { declarations, ..tree }),
            Err(_) => Err(explain(state, furthest)),
        }
    })
}

/// Lists, operators, applications and statements all become nested terms. So each element in a row counts as a level.
fn check_nesting(State { layout, .. }: &State) -> Result<(), Diagnostic<Span>> {
    let (mut depth, mut outside_brackets) = (0, Vec::new());
    for (token, span) in
        layout.tokens.iter().zip(&layout.spans).filter(|_| layout.tokens.len() > MAX_NESTING)
    {
        match token {
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace => {
                depth += 1;
                outside_brackets.push(depth);
            }
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => {
                depth = outside_brackets.pop().unwrap_or(depth)
            }
            Token::Comma | Token::Semicolon | Token::Operator | Token::ConstructorOperator => {}
            _ => depth += 1,
        }
        if depth > MAX_NESTING {
            return Err(too_deep(*span));
        }
    }
    Ok(())
}

/// What a token that the grammar has no rule for belongs to, given the tokens before it.
fn feature(before: &[Token], token: Token, word: &str) -> Option<&'static str> {
    use Token::*;
    let previous = before.last().copied();
    Some(match token {
        Template => "Template Haskell",
        Unboxed => "unboxed types",
        Preprocessor => "the C preprocessor",
        Exotic if word == "." => "selecting a field with a dot",
        Exotic if word == "?" => "implicit parameters",
        Exotic => "arrow notation and recursive `do`",
        Tick if !matches!(previous, Some(Lower | Upper)) => "quoted names and promoted lists",
        Type | Data if matches!(previous, Some(OpenBrace | Semicolon)) => "type families",
        Default => "default signatures",
        Bar if before.get(1) == Some(&Class) && !before.contains(&Where) => {
            "classes with several parameters"
        }
        Bar | Then if before.contains(&OpenBracket) && before.contains(&LeftArrow) => {
            "parallel and transforming comprehensions"
        }
        TypeAt => "kind applications and type abstractions",
        Newtype | Lower if previous == Some(Deriving) => "strategies of deriving",
        _ if before.ends_with(&[Tick, OpenBracket]) || before.ends_with(&[Tick]) => {
            "promoted lists and tuples"
        }
        Arrow
            if before.contains(&Forall)
                && matches!(previous, Some(Lower | CloseParen))
                && !before.contains(&Operator) =>
        {
            "visible `forall`"
        }
        _ => return None,
    })
}

fn explain(State { text, layout, .. }: &State, place: usize) -> Diagnostic<Span> {
    let word = |place: usize| &text[layout.spans[place].range()];
    let place = place.min(layout.tokens.len() - 1);
    // Other syntax may look wrong only because of an extension that comes later in the item.
    let is_foreign = |own: &Token| {
        matches!(own, Token::Template | Token::Unboxed | Token::Preprocessor | Token::Exotic)
    };
    let culprit = layout.tokens.iter().position(is_foreign).unwrap_or(place);
    if let Some(feature) = feature(&layout.tokens[..culprit], layout.tokens[culprit], word(culprit))
    {
        return unsupported(feature, layout.spans[culprit]);
    }
    let at = layout.spans[place];
    let next = layout.spans[place..].iter().find(|own| own.start < own.end);
    match (layout.tokens[place], next) {
        (Token::UnclosedComment, _) => Diagnostic::new(
            Code::UnclosedComment,
            "this comment is never closed",
            Span { end: at.start + 2, ..at },
            "it needs a `-}`",
        ),
        (Token::Invalid, _) if text.as_bytes()[..=at.start as usize].ends_with(br#"""""#) => {
            unsupported("strings of several lines", at)
        }
        (Token::Invalid, _) if word(place).starts_with('"') => {
            Diagnostic::new(Code::BadLiteral, "this string is not closed on its line", at, "")
        }
        (Token::Invalid, _) => Diagnostic::new(
            Code::UnexpectedCharacter,
            format!("unexpected `{}`", word(place)),
            at,
            "",
        ),
        (_, Some(next)) if *next == at => {
            let error = Diagnostic::new(
                Code::UnexpectedToken,
                format!("unexpected `{}`", word(place)),
                at,
                "",
            );
            match word(place) {
                "=" => error.help(
                    "in a `do`, a definition starts with `let`; otherwise, check this line's \
                     indentation",
                ),
                "%" => error.help(
                    "a multiplicity needs `{-# LANGUAGE LinearTypes #-}`, and no space after its \
                     `%`",
                ),
                _ => error,
            }
        }
        (_, Some(next)) => Diagnostic::new(
            Code::UnexpectedToken,
            "what comes before this is not finished",
            *next,
            "",
        )
        .help("a line that continues another is indented more than the start of that one"),
        (_, None) => {
            let last = layout.spans.iter().rfind(|own| own.start < own.end).copied().unwrap_or(at);
            Diagnostic::new(
                Code::UnexpectedToken,
                "the item ends too early",
                last,
                "more must follow this",
            )
        }
    }
}

impl Literal {
    /// `unescape` reads the native escapes. The error is `None` for an integer that needs more than 64 bits.
    pub fn read(
        text: &str,
        unescape: impl Fn(&str) -> Result<String, String>,
    ) -> Result<Literal, Option<String>> {
        let inside = || unescape(&with_native_escapes(&text[1..text.len() - 1])).map_err(Some);
        if text.starts_with('"') {
            return Ok(Literal::Text(inside()?.into()));
        }
        if text.starts_with('\'') {
            return inside()?
                .parse()
                .map(Literal::Character)
                .map_err(|_| Some("this is not one character".to_owned()));
        }
        let digits = text.replace('_', "").to_ascii_lowercase();
        let based = [("0x", 16), ("0o", 8), ("0b", 2)]
            .into_iter()
            .find(|(mark, _)| digits.trim_start_matches('-').starts_with(mark));
        match based {
            Some((mark, radix)) => i64::from_str_radix(&digits.replacen(mark, "", 1), radix)
                .map(Literal::Integer)
                .map_err(|_| None),
            None if digits.contains(['.', 'e']) => digits
                .parse()
                .ok()
                .filter(|own: &f64| own.is_finite())
                .map(Literal::Decimal)
                .ok_or(None),
            None => digits.parse().map(Literal::Integer).map_err(|_| None),
        }
    }
}
