//! Takes each input as a source, in the dialect that it looks like.

#![no_main]

#[path = "../../crates/driver/tests/suite/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    // Only a native file has a `calculus` line, and only Haskell has `::`.
    let has = |word: &[u8]| contents.windows(word.len()).any(|own| own == word);
    let path = match () {
        _ if has(b"calculus") => "fuzzed.grd",
        _ if has(b"::") => "fuzzed.hs",
        _ => "fuzzed.gr",
    };
    exercise::exercise(path, contents);
});
