//! Some Granule names are invalid or reserved in the native syntax. They are mapped injectively to
//! native names, so that a translation can be printed natively. Messages apply the inverse.

use std::ops::RangeInclusive;

use super::escapes::with_native_escapes;
use smol_str::{SmolStr, format_smolstr};

/// Native keywords, built-in functions and built-in types. These gain a prime.
const RESERVED: &[&str] = &[
    "K",
    "Unit",
    "assume",
    "calculus",
    "charAt",
    "charToString",
    "chr",
    "div",
    "equation",
    "extension",
    "inj1",
    "inj2",
    "judgement",
    "mod",
    "ord",
    "pushPair",
    "pushSum",
    "pushUnit",
    "semiring",
    "showFloat",
    "showInt",
    "sqrt",
    "stringLength",
    "toFloat",
    "truncate",
    "type",
];

/// Granule lets a name start with one of these emoji.
const FRUITS: RangeInclusive<char> = '🍇'..='🍓';

fn is_reserved(name: &str) -> bool {
    RESERVED.contains(&name.trim_end_matches('\''))
}

/// The native spelling of a Granule name: `div` becomes `div'`, `a-b` becomes `a'_b`, and `🍇x`
/// becomes `fruit1F347'1x`. To keep this injective, a `0` is inserted after each prime that is
/// already followed by `_`, `0` or `1`.
pub fn internal(name: &str) -> SmolStr {
    if is_reserved(name) {
        return format_smolstr!("{name}'");
    }
    if name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return name.into();
    }
    let escaped =
        name.replace("'0", "'00").replace("'1", "'01").replace("'_", "'0_").replace('-', "'_");
    match escaped.chars().next().filter(|first| FRUITS.contains(first)) {
        Some(fruit) => format_smolstr!("fruit{:X}'1{}", fruit as u32, &escaped[fruit.len_utf8()..]),
        None => escaped.into(),
    }
}

/// The inverse of [`internal`].
pub fn external(name: &str) -> SmolStr {
    if !name.contains('\'') {
        return name.into();
    }
    if let Some(plain) = name.strip_suffix('\'').filter(|_| is_reserved(name)) {
        return plain.into();
    }
    let with_fruit = name.strip_prefix("fruit").and_then(|rest| {
        let (code, rest) = rest.split_once("'1")?;
        Some(format!("{}{rest}", char::from_u32(u32::from_str_radix(code, 16).ok()?)?))
    });
    with_fruit.as_deref().unwrap_or(name).replace("'_", "-").replace("'0", "'").into()
}

/// A message or a value, with each name outside its strings as Granule spells it.
pub fn external_text(text: &str) -> String {
    let is_inside = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '\'');
    let (mut spelled, mut in_string, mut is_escaped) = (String::new(), false, false);
    for piece in text.split_inclusive(|letter| !is_inside(letter)) {
        let (word, end) = piece.split_at(piece.trim_end_matches(|own| !is_inside(own)).len());
        match !in_string && word.starts_with(char::is_alphabetic) {
            true => spelled += &external(word),
            false => spelled += word,
        }
        spelled += end;
        is_escaped &= word.is_empty();
        in_string ^= end == "\"" && !is_escaped;
        is_escaped = end == "\\" && !is_escaped;
    }
    spelled
}

/// The native spelling of a Granule name or literal.
pub(crate) fn word(text: &str) -> SmolStr {
    match text {
        "∞" => SmolStr::new_static("Inf"),
        _ if text.starts_with(['"', '\'']) => with_native_escapes(text).replace('\n', "\\n").into(),
        _ if text.starts_with(|first: char| first.is_ascii_digit()) => text.into(),
        _ => internal(text),
    }
}
