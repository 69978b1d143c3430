//! The figures of `docs/speed.md`. Run by `cargo bench`, after which `-- NAME` picks sections.

mod batch;
mod bodies;
mod editing;
mod features;
mod generate;
mod measure;
mod running;
mod stages;

use std::ffi::OsString;

use measure::Outcome;

/// That of the binary, for the sections that use the library.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Section = (&'static str, fn() -> Outcome<()>);

const SECTIONS: [Section; 12] = [
    ("sizes", batch::sizes),
    ("scaling", batch::scaling),
    ("languages", batch::languages),
    ("features", features::features),
    ("start", batch::start),
    ("ghc", batch::against_ghc),
    ("gr", running::against_gr),
    ("granule", running::checking_against_gr),
    ("chain", editing::chain),
    ("edit", editing::edit),
    ("server", editing::server),
    ("stages", stages::stages),
];

fn main() -> Outcome<()> {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    if let [flag, program, rest @ ..] = &arguments[..]
        && flag == measure::LAUNCH
    {
        return measure::launch(program, rest);
    }
    let is_named = |(name, _): &Section| arguments.iter().any(|argument| argument == name);
    let runs_all = !SECTIONS.iter().any(is_named);
    SECTIONS.iter().filter(|own| runs_all || is_named(own)).try_for_each(|(_, section)| section())
}
