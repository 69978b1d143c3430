//! Distinguishes valid Granule that uses an unsupported feature from a real syntax error.

use crate::token::Token;
use crate::{Code, Diagnostic};

/// A part of Granule that lies outside the fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Effects,
    SessionTypes,
    Uniqueness,
    Synthesis,
    OtherSemirings,
    MixedStyles,
    Primitives,
    Pragmas,
    OtherBool,
}

impl Feature {
    pub fn name(self) -> &'static str {
        match self {
            Feature::Effects => "effects",
            Feature::SessionTypes => "session types",
            Feature::Uniqueness => "uniqueness and borrowing",
            Feature::Synthesis => "program synthesis",
            Feature::OtherSemirings => "`Ext` and `Interval` of semirings other than `Nat`",
            Feature::MixedStyles => "a linear file that imports a `GradedBase` one",
            Feature::Primitives => "`Inverse`, `NonInterfering` and `BUILTIN`",
            Feature::Pragmas => "this `language` line",
            Feature::OtherBool => "a `Bool` other than `False | True`",
        }
    }

    pub fn report<At>(self, at: At, label: impl Into<String>) -> Diagnostic<At> {
        let message = format!("unsupported feature of Granule: {}", self.name());
        Diagnostic::new(Code::Unsupported, message, at, label)
    }
}

/// The feature that an item uses, if that is why it stops parsing at the token `index`.
pub(crate) fn explain_failure(tokens: &[Token], index: usize) -> Option<Feature> {
    let (before, found) = (&tokens[..index], *tokens.get(index)?);
    if found == Token::Bang && tokens.get(index + 1) == Some(&Token::Lower) {
        return Some(Feature::Uniqueness);
    }
    let is_declaration = tokens[0] == Token::Data || tokens.get(1) == Some(&Token::Colon);
    let last_mark = before.iter().rfind(|token| matches!(token, Token::Colon | Token::Equals));
    if !is_declaration && last_mark != Some(&Token::Colon) {
        return None;
    }
    let is_within = |open: Token, close: Token| {
        before.iter().rfind(|token| [open, close].contains(token)) == Some(&open)
    };
    let is_grade = is_within(Token::OpenBracket, Token::CloseBracket)
        || is_within(Token::Percent, Token::Arrow);
    let starts_type = before.last().is_none_or(|last| {
        !matches!(last, Token::Lower | Token::Upper | Token::CloseParen | Token::CloseBracket)
    });
    Some(match found {
        _ if is_grade => return None,
        Token::Less => Feature::Effects,
        Token::Star if starts_type || tokens.get(index + 1) == Some(&Token::OpenBracket) => {
            Feature::Uniqueness
        }
        _ => return None,
    })
}
