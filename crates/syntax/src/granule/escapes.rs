//! The escapes in Granule's literals, which are Haskell's.

/// The names of the ASCII characters from 0 up to the space.
const CONTROL_NAMES: &str = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI \
                             DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US SP";
const OTHER_NAMES: [(&str, u32); 5] = [("DEL", 127), ("a", 7), ("b", 8), ("v", 11), ("f", 12)];

/// Rewrites each escape that the native language lacks: `\65`, `\x41` and `\o101` become `\u{41}`.
/// One that means nothing is kept, and is reported when the literal is lowered.
pub(crate) fn with_native_escapes(mut text: &str) -> String {
    let mut native = String::new();
    while let Some((before, after)) = text.split_once('\\') {
        native += before;
        text = if let Some((code, rest)) = number(after).or_else(|| named(after)) {
            native += &format!("\\u{{{code:X}}}");
            rest
        } else if let Some(rest) = nothing(after) {
            rest
        } else {
            let (kept, rest) = after.split_at(after.chars().next().map_or(0, char::len_utf8));
            native.extend(["\\", kept]);
            rest
        };
    }
    native + text
}

/// A character's code, and the text after it.
fn number(text: &str) -> Option<(u32, &str)> {
    let (radix, text) = match text.split_at_checked(1) {
        Some(("x" | "X", rest)) => (16, rest),
        Some(("o" | "O", rest)) => (8, rest),
        _ => (10, text),
    };
    let rest = text.trim_start_matches(|own: char| own.is_digit(radix));
    Some((u32::from_str_radix(&text[..text.len() - rest.len()], radix).ok()?, rest))
}

/// `\^A`, `\SOH` and the like. `SOH` is listed before `SO`, so the longer name wins.
fn named(text: &str) -> Option<(u32, &str)> {
    if let [b'^', letter @ b'@'..=b'_', ..] = text.as_bytes() {
        return Some((u32::from(letter - b'@'), &text[2..]));
    }
    let mut names = CONTROL_NAMES.split(' ').zip(0..).chain(OTHER_NAMES);
    names.find_map(|(name, code)| Some((code, text.strip_prefix(name)?)))
}

/// The text after an escape that stands for no character: `\&`, or white space up to a backslash.
fn nothing(text: &str) -> Option<&str> {
    let gap = || text.strip_prefix(char::is_whitespace)?.trim_start().strip_prefix('\\');
    text.strip_prefix('&').or_else(gap)
}
