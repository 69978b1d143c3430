//! Whole runs of the binary.

use std::process::Command;

use crate::measure::{Cost, Outcome, RUNS, command, costs, driver, median, table, write};
use crate::{bodies, generate};

/// Writes a program, and its translation into `graded/`, where each eliminator has a grade to find.
fn write_both(definitions: usize) -> Outcome<[(&'static str, String); 2]> {
    let name = format!("{definitions}.grd");
    write(&name, &generate::program(definitions, 1).graded)?;
    costs([driver(&format!("build {name} -o graded"))?], 1)?;
    Ok([("linear", name.clone()), ("graded", format!("graded/{name}"))])
}

pub(crate) fn sizes() -> Outcome<()> {
    table(&["definitions", "`check`", "gain of two cores", "`build` / `check`", "KB a definition"]);
    for size in [1_000, 10_000, 100_000] {
        for (family, file) in write_both(size)? {
            let check = || driver(&format!("check {file}"));
            let mut alone = check()?;
            alone.env("RAYON_NUM_THREADS", "1");
            let [check, alone, build] =
                costs([check()?, alone, driver(&format!("build {file} -o -"))?], RUNS)?;
            println!(
                "| {size}, {family} | {:.0} ms | {:.1} | {:.1} | {:.1} |",
                check.milliseconds,
                alone.milliseconds / check.milliseconds,
                build.milliseconds / check.milliseconds,
                check.megabytes * 1e3 / size as f64,
            );
        }
    }
    Ok(())
}

pub(crate) fn languages() -> Outcome<()> {
    table(&["`build` / `check`, 10,000 definitions", "native", "Granule", "Haskell"]);
    write("bench.grd", &generate::program(10_000, 1).graded)?;
    for (name, flag) in [("literal", ""), ("idiomatic", " --idiomatic")] {
        let [native, granule, haskell] = ["grd", "granule", "haskell"]
            .map(|own| driver(&format!("build bench.grd -o - --emit {own}{flag}")));
        let [check, builds @ ..] =
            costs([driver("check bench.grd")?, native?, granule?, haskell?], RUNS)?;
        let [native, granule, haskell] = builds.map(|own| own.milliseconds / check.milliseconds);
        println!("| {name} | {native:.1} | {granule:.1} | {haskell:.1} |");
    }
    Ok(())
}

fn growth(name: &str, small: &str, large: &str) -> Outcome<()> {
    print!("| {name} |");
    for (verb, options) in [("check", ""), ("build", " -o built")] {
        let run = |path: &str| driver(&format!("{verb} {path}{options}"));
        let [small, large] = costs([run(small)?, run(large)?], RUNS)?;
        let (time, memory) =
            (large.milliseconds / small.milliseconds, large.megabytes / small.megabytes);
        print!(" {time:.1} | {memory:.1} |");
    }
    println!();
    Ok(())
}

pub(crate) fn write_project(
    folder: &str,
    files: usize,
    definitions: usize,
) -> Outcome<Vec<(String, String)>> {
    let sources = generate::project(files, definitions);
    sources.iter().try_for_each(|(name, text)| write(&format!("{folder}/{name}"), text))?;
    Ok(sources)
}

pub(crate) fn scaling() -> Outcome<()> {
    table(&["ten times as many", "`check`: time", "memory", "`build`: time", "memory"]);
    for ((family, small), (_, large)) in write_both(10_000)?.iter().zip(&write_both(100_000)?) {
        growth(&format!("definitions, {family}, from 10,000"), small, large)?;
    }
    for (files, definitions) in [(10, 1_000), (300, 10)] {
        let [few, many] = [files, 10 * files].map(|files| format!("{files}-of-{definitions}"));
        write_project(&few, files, definitions)?;
        write_project(&many, 10 * files, definitions)?;
        growth(&format!("files of {definitions} definitions, from {files}"), &few, &many)?;
    }
    for (name, program) in bodies::LONG_BODIES {
        write("short.grd", &program(1_000))?;
        write("long.grd", &program(10_000))?;
        growth(&format!("{name}, from 1,000"), "short.grd", "long.grd")?;
    }
    Ok(())
}

pub(crate) fn start() -> Outcome<()> {
    table(&["one definition, over `--version`", "`check`", "`run`", "`build`", "peak of `check`"]);
    for (calculus, library) in [("LinearPushCore", "Linear"), ("GradedModalCore", "Graded")] {
        let body = "main : List Int\nmain = reverse (Cons 1 (Cons 2 Nil))";
        write("one.grd", &format!("calculus {calculus}\nimport {library}.Prelude\n{body}\n"))?;
        let [version, check, run, build] =
            ["--version", "check one.grd", "run one.grd", "build one.grd -o -"].map(driver);
        let [version, others @ ..] = costs([version?, check?, run?, build?], 15 * RUNS)?;
        let [check, run, build] = others.map(|cost| cost.milliseconds - version.milliseconds);
        println!(
            "| `import {library}.Prelude` | {check:.1} ms | {run:.1} ms | {build:.1} ms | {:.0} MB |",
            others[0].megabytes
        );
    }
    Ok(())
}

pub(crate) fn against_ghc() -> Outcome<()> {
    if Command::new("ghc").arg("--version").output().is_err() {
        println!("\nGHC is not installed, so there is no comparison with it.");
        return Ok(());
    }
    let program = generate::program(10_000, 1);
    write("Bench.hs", &program.haskell)?;
    write("bench.grd", &program.graded)?;
    let mut rounds: Vec<[Cost; 4]> = Vec::new();
    for _ in 0..RUNS {
        let ghc = command("ghc", "-fno-code Bench.hs")?;
        // After a pause a virtual machine must fetch huge pages again, which shows in a short run.
        let [ghc, first] = costs([ghc, driver("check bench.grd")?], 1)?;
        let [later, same] =
            costs([driver("check bench.grd")?, driver("check Bench.hs")?], 3 * RUNS)?;
        rounds.push([ghc, first, later, same]);
    }
    table(&["10,000 definitions", "GHC", "`check`", "ratio", "least", "most"]);
    let times =
        |run: usize| rounds.iter().map(move |own| [own[0], own[run]].map(|own| own.milliseconds));
    compare("time, in ms", times(2).collect());
    compare("time of the first `check` after a pause", times(1).collect());
    compare("time of `check` on GHC's own `.hs` file", times(3).collect());
    let memory = rounds.iter().map(|[ghc, _, later, _]| [ghc.megabytes, later.megabytes]);
    compare("memory, in MB", memory.collect());
    Ok(())
}

/// Each round gives one figure of GHC and one of `check`.
fn compare(name: &str, rounds: Vec<[f64; 2]>) {
    let [ghc, check] = [0, 1].map(|side| median(rounds.iter().map(|own| own[side]).collect()));
    let ratios: Vec<f64> = rounds.iter().map(|[ghc, check]| ghc / check).collect();
    let [least, most] =
        [f64::min, f64::max].map(|pick| ratios.iter().copied().fold(f64::NAN, pick));
    println!("| {name} | {ghc:.0} | {check:.0} | {:.0} | {least:.0} | {most:.0} |", median(ratios));
}
