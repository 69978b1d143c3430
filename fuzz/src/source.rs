//! Takes each input as a source, in the dialect that it looks like.

#![no_main]

#[path = "../../crates/driver/tests/suite/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    // Only a native file has a `calculus` line.
    let is_native = contents.windows(8).any(|word| word == b"calculus");
    exercise::exercise(if is_native { "fuzzed.grd" } else { "fuzzed.gr" }, contents);
});
