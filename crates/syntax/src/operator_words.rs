//! Words for operators, where a name must be made of letters.

use smol_str::{SmolStr, format_smolstr};

const OPERATORS: [(&str, &str); 20] = [
    ("==", "equal"),
    ("/=", "notEqual"),
    ("<", "less"),
    ("<=", "atMost"),
    (">", "greater"),
    (">=", "atLeast"),
    ("&&", "both"),
    ("||", "either"),
    ("++", "append"),
    ("<>", "combine"),
    (".", "compose"),
    ("!!", "element"),
    (">>=", "bind"),
    (">>", "andThen"),
    ("<$>", "mapOver"),
    ("<*>", "applyOver"),
    ("*", "times"),
    ("/", "divide"),
    ("^", "power"),
    ("$", "apply"),
];

fn symbol_name(symbol: char) -> String {
    const NAMES: &str = "!Bang #Hash $Dollar %Percent &Amp *Star +Plus .Dot /Slash <Less =Equal \
                         >Greater ?Query @At \\Backslash ^Caret |Bar ~Tilde :Colon -Minus";
    NAMES
        .split(' ')
        .find_map(|own| own.strip_prefix(symbol))
        .map_or_else(|| format!("U{:X}", u32::from(symbol)), str::to_owned)
}

/// `<+>` becomes `lessPlusGreater`.
pub fn operator_word(name: &str) -> SmolStr {
    let words = String::from_iter(name.chars().map(symbol_name));
    match OPERATORS.iter().find(|(own, _)| *own == name) {
        Some((_, word)) => SmolStr::new_static(word),
        None if name.starts_with(':') => words.into(),
        None => format_smolstr!("{}{}", words[..1].to_ascii_lowercase(), &words[1..]),
    }
}

/// The word for a native operator such as `(<+>)`, and any other name as it is.
pub fn spelled_out(name: &SmolStr) -> SmolStr {
    let parts = name.strip_prefix('(').and_then(|own| own.split_once(')'));
    parts.map_or_else(
        || name.clone(),
        |(symbol, primes)| format_smolstr!("{}{primes}", operator_word(symbol)),
    )
}
