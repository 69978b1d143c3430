//! The values of the primitive types, and how they are written.

use super::{CHAR, FLOAT, INT, STRING, named};
use crate::Type;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Int(i64),
    /// Always finite.
    Float(f64),
    Char(char),
    String(Arc<str>),
}

/// Equality is reflexive because a `Float` is never NaN.
impl Eq for Constant {}

impl Hash for Constant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Constant::Int(value) => value.hash(state),
            // `-0.0 == 0.0`, so they must hash alike. Adding zero turns both into `0.0`.
            Constant::Float(value) => (value + 0.0).to_bits().hash(state),
            Constant::Char(value) => value.hash(state),
            Constant::String(value) => value.hash(state),
        }
    }
}

impl Constant {
    pub fn ty(&self) -> Type {
        named(match self {
            Constant::Int(_) => INT,
            Constant::Float(_) => FLOAT,
            Constant::Char(_) => CHAR,
            Constant::String(_) => STRING,
        })
    }

    /// The error says what is wrong with the literal.
    pub fn parse(text: &str, is_negative: bool) -> Result<Constant, String> {
        let signed = || format!("{}{text}", if is_negative { "-" } else { "" });
        match text.chars().next() {
            Some('"') => {
                unescape(&text[1..text.len() - 1]).map(|text| Constant::String(text.into()))
            }
            Some('\'') => unescape(&text[1..text.len() - 1])?
                .parse()
                .map(Constant::Char)
                .map_err(|_| "this is not one character".to_owned()),
            _ if text.bytes().all(|byte| byte.is_ascii_digit()) => signed()
                .parse()
                .map(Constant::Int)
                .map_err(|_| "this is too large for an `Int`, which has 64 bits".to_owned()),
            _ => signed()
                .parse()
                .ok()
                .and_then(float)
                .ok_or_else(|| "this is too large for a `Float`".to_owned()),
        }
    }
}

pub(super) fn float(value: f64) -> Option<Constant> {
    // Adding zero turns `-0.0` into `0.0`, so that equal floats are written alike.
    value.is_finite().then_some(Constant::Float(value + 0.0))
}

pub(crate) fn unescape(text: &str) -> Result<String, String> {
    let (mut letters, mut plain) = (text.chars(), String::new());
    while let Some(letter) = letters.next() {
        let escaped = if letter == '\\' { letters.next() } else { None };
        plain.push(match escaped {
            None => letter,
            Some(same @ ('\\' | '"' | '\'')) => same,
            Some('n') => '\n',
            Some('t') => '\t',
            Some('r') => '\r',
            Some('0') => '\0',
            Some(other) => {
                let code = letters
                    .as_str()
                    .strip_prefix('{')
                    .filter(|_| other == 'u')
                    .and_then(|rest| rest.split_once('}'));
                let found = code.and_then(|(digits, rest)| {
                    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest))
                });
                let (letter, rest) = found.ok_or_else(|| {
                    format!(
                        "`\\{other}` is no escape; those are `\\n \\t \\r \\0 \\\\ \\\" \\'` and \
                         `\\u{{1F600}}`"
                    )
                })?;
                letters = rest.chars();
                letter
            }
        });
    }
    if text.contains(char::REPLACEMENT_CHARACTER) {
        Err("this is not UTF-8; save the file as UTF-8".to_owned())
    } else {
        Ok(plain)
    }
}

/// As it is written in a program.
impl fmt::Display for Constant {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |text: &str, quote: char| {
            let escape = |letter: char| match letter {
                '"' | '\'' if letter != quote => letter.to_string(),
                char::REPLACEMENT_CHARACTER => letter.escape_unicode().to_string(),
                _ => letter.escape_debug().to_string(),
            };
            format!("{quote}{}{quote}", text.chars().map(escape).collect::<String>())
        };
        match self {
            Constant::Int(value) => value.fmt(out),
            Constant::Float(value) => write!(out, "{value:?}"),
            Constant::Char(letter) => out.write_str(&quoted(&letter.to_string(), '\'')),
            Constant::String(text) => out.write_str(&quoted(text, '"')),
        }
    }
}
