//! Seeded mutations of real programs. `SAMPLES` makes a longer run, and `SEED` another.

use std::panic::catch_unwind;

use fastrand::Rng;

use crate::exercise::exercise;
use crate::support::{root, sources, sources_ending};

const PIECES: &str = "( ) [ ] { } {- -} -- \\ /\\ -> -o % @ _ ?h 0 1 2 Inf Many 0..1 * + , ; : = . \
    let in where | :: <- <IO> try catch pure exists pack <+> $ ` ~ ! => class instance case of if then else forall data type assume inj1 pushSum \" ' λ 😀 \u{301} \n \t \r \0";

/// Words, and the single characters between them.
fn pieces(text: &str) -> Vec<&str> {
    let is_break = |letter: char| !letter.is_alphanumeric();
    let split = |piece| match str::char_indices(piece).last() {
        Some((at, last)) if at > 0 && is_break(last) => vec![&piece[..at], &piece[at..]],
        _ => vec![piece],
    };
    text.split_inclusive(is_break).flat_map(split).collect()
}

fn mutated(text: &str, rng: &mut Rng) -> String {
    let (mut pieces, others) = (pieces(text), PIECES.split(' ').collect::<Vec<_>>());
    for _ in 0..rng.usize(1..=2) {
        let (a, b, other) =
            (rng.usize(..pieces.len()), rng.usize(..pieces.len()), *rng.choice(&others).unwrap());
        match rng.u8(..5) {
            0 => pieces[a] = "",
            1 => pieces[a] = pieces[b],
            2 => pieces[a] = other,
            3 => pieces.insert(a, other),
            _ => pieces.swap(a, b),
        }
    }
    pieces.concat()
}

#[test]
fn no_mutation_breaks_the_compiler() {
    let samples = std::env::var("SAMPLES").map_or(1_000, |samples| samples.parse().unwrap());
    let native = [
        "examples",
        "mistakes",
        "test_data",
        "crates/driver/library",
        "crates/driver/tests/extensions",
    ]
    .into_iter()
    .flat_map(sources);
    let mut seeds: Vec<_> = native.map(|(_, text)| ("mutated.grd", text)).collect();
    seeds.retain(|(_, text)| text.len() < 3_000);
    let granule = std::fs::read_to_string(root().join("examples/fallback.gr")).unwrap();
    let written = seeds.iter().filter_map(|(path, text)| {
        let compiler = graded_driver::Compiler::new();
        compiler.set_source(path, text);
        compiler.emit(path, Default::default(), graded_driver::Syntax::Granule).unwrap().output
    });
    let granule: Vec<_> = written
        .filter(|text| !text.is_empty())
        .chain([granule])
        .map(|text| ("mutated.gr", text))
        .collect();
    assert!(granule.len() > 10);
    seeds.extend(granule);
    let haskell = ["examples/haskell", "test_data/read", "crates/driver/tests/haskell"]
        .into_iter()
        .flat_map(|own| sources_ending(own, "hs"));
    seeds.extend(haskell.map(|(_, text)| ("Mutated.hs", text)));
    // `ENDING` keeps to one language.
    seeds.retain(|(path, _)| path.ends_with(&std::env::var("ENDING").unwrap_or_default()));
    let (mut rng, mut accepted, mut failures) =
        (Rng::with_seed(std::env::var("SEED").map_or(2026, |own| own.parse().unwrap())), 0, 0);
    for (path, seed) in seeds.iter().cycle().take(samples) {
        let text = mutated(seed, &mut rng);
        // A long run goes on, so that it finds more than one fault.
        match catch_unwind(|| exercise(path, text.as_bytes())) {
            Ok(is_accepted) => accepted += usize::from(is_accepted),
            Err(_) => {
                failures += 1;
                eprintln!("----- {path} was\n{text}\n-----");
            }
        }
    }
    assert_eq!(failures, 0);
    assert!((samples / 20..samples / 2).contains(&accepted), "{accepted} were accepted");
}
