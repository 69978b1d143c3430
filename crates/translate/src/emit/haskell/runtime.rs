//! The Haskell that every output needs: boxes, linear built-in types, and printing.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use graded_hir::types::primitive::Constant;

use crate::emit::Spellings;

/// Each `$name` in it is a helper, which gains primes if the program has taken that name.
const TEMPLATE: &str = include_str!("runtime.hs");
/// The same for actions, which only some programs need.
const ACTIONS: &str = include_str!("actions.hs");

/// The template's placeholder for the ranges of characters that are printed as escapes.
const ESCAPED: &str = "ESCAPED";

/// Each name after a `$`, and the text up to the next.
fn pieces(template: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let cut = |piece: &'static str| {
        piece.split_at(piece.find(|own: char| !own.is_alphanumeric()).unwrap_or(piece.len()))
    };
    template.split('$').skip(1).map(cut)
}

pub(super) fn helpers() -> Vec<&'static str> {
    Vec::from_iter(
        pieces(TEMPLATE)
            .chain(pieces(ACTIONS))
            .map(|(name, _)| name)
            .chain(["K"])
            .collect::<BTreeSet<_>>(),
    )
}

/// The helper of this name, if it belongs to the actions.
pub(super) fn action_helper(name: &str) -> Option<&'static str> {
    static NAMES: LazyLock<BTreeSet<&str>> = LazyLock::new(|| {
        let names = |template| BTreeSet::from_iter(pieces(template).map(|(name, _)| name));
        &names(ACTIONS) - &names(TEMPLATE)
    });
    NAMES.get(name).copied()
}

pub(super) fn actions(spellings: &Spellings) -> String {
    filled(ACTIONS, spellings)
}

fn filled(template: &'static str, spellings: &Spellings) -> String {
    let start = template.split('$').next().unwrap_or_default().to_owned();
    pieces(template).fold(start, |text, (name, rest)| text + spellings.helper(name) + rest)
}

/// The runtime's source. `letters` are the non-ASCII characters that a value may contain, in order.
/// Which of them print as escapes depends on the version of Unicode, so the runtime gets a list and
/// does not ask GHC.
pub(super) fn text(spellings: &Spellings, letters: impl Iterator<Item = char>) -> String {
    let mut ranges: Vec<(u32, u32)> = Vec::new();
    let is_escaped = |letter: &char| Constant::Char(*letter).to_string().starts_with("'\\u");
    for code in letters.filter(is_escaped).map(u32::from) {
        match ranges.last_mut() {
            Some((_, last)) if *last + 1 == code => *last = code,
            _ => ranges.push((code, code)),
        }
    }
    let line = |ranges: &[(u32, u32)]| {
        ranges.iter().map(|own| format!("{own:?}")).collect::<Vec<_>>().join(", ")
    };
    let ranges = ranges.chunks(5).map(line).collect::<Vec<_>>().join(",\n  ");
    filled(TEMPLATE, spellings).replace(ESCAPED, &ranges)
}
