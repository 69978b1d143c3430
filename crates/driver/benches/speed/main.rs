//! Times the binary on generated programs, and GHC on the same definitions. Run by `cargo bench`.

mod generate;

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const SIZES: [usize; 3] = [1_000, 10_000, 100_000];
const COMPARED_SIZE: usize = 10_000;
const RUNS: usize = 7;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// The median wall time, in seconds. The command must succeed each time.
fn seconds(command: &mut Command, runs: usize) -> Outcome<f64> {
    command.stdout(Stdio::null());
    let mut times = Vec::new();
    for _ in 0..runs {
        let start = Instant::now();
        let status = command.status()?;
        times.push(start.elapsed().as_secs_f64());
        if !status.success() {
            return Err(format!("{command:?} ended with {status}").into());
        }
    }
    times.sort_by(f64::total_cmp);
    Ok(times[runs / 2])
}

fn driver(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_graded-driver"));
    command.current_dir(folder).args(arguments.split(' ')).args(["--format", "short"]);
    command
}

/// Times one definition with many eliminators, whose grades are all unwritten.
fn scaling(folder: &Path) -> Outcome<()> {
    println!("\n| one definition | 1,000 | 10,000 | ratio |\n|---|--:|--:|--:|");
    for (name, program) in generate::LONG_BODIES {
        let mut times = [0.0; 2];
        for (time, size) in times.iter_mut().zip([1_000, 10_000]) {
            fs::write(folder.join("long.grd"), program(size))?;
            *time = seconds(&mut driver(folder, "check long.grd"), RUNS)? * 1e3;
        }
        println!(
            "| {name} | {:.0} ms | {:.0} ms | {:.1} |",
            times[0],
            times[1],
            times[1] / times[0]
        );
    }
    Ok(())
}

fn main() -> Outcome<()> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("speed");
    fs::create_dir_all(&folder)?;
    println!("| definitions | family | MB | `check` | on one core | `build` | `build` / `check` |");
    println!("|--:|---|--:|--:|--:|--:|--:|");
    let mut compared = 0.0;
    for size in SIZES {
        let program = generate::program(size, 1);
        let (linear, graded) = (format!("{size}.grd"), format!("graded/{size}.grd"));
        fs::write(folder.join(&linear), &program.graded)?;
        // The translation is a second workload, in which each eliminator has a grade to find.
        seconds(&mut driver(&folder, &format!("build {linear} -o graded")), 1)?;
        for (family, file) in [("linear", linear), ("graded", graded)] {
            let megabytes = fs::metadata(folder.join(&file))?.len() as f64 / 1e6;
            let check = || driver(&folder, &format!("check {file}"));
            let alone = seconds(check().env("RAYON_NUM_THREADS", "1"), RUNS)?;
            let check = seconds(&mut check(), RUNS)?;
            let build = seconds(&mut driver(&folder, &format!("build {file} -o -")), RUNS)?;
            let [check_ms, alone_ms, build_ms] = [check, alone, build].map(|time| time * 1e3);
            println!(
                "| {size} | {family} | {megabytes:.1} | {check_ms:.0} ms | {alone_ms:.0} ms | {build_ms:.0} ms | {:.1} |",
                build / check
            );
            if (size, family) == (COMPARED_SIZE, "linear") {
                fs::write(folder.join("Bench.hs"), &program.haskell)?;
                compared = check;
            }
        }
    }
    scaling(&folder)?;
    if Command::new("ghc").arg("--version").output().is_err() {
        println!("\nGHC is not installed, so there is no comparison with it.");
        return Ok(());
    }
    let mut ghc = Command::new("ghc");
    let ghc =
        seconds(ghc.current_dir(&folder).args(["-fno-code", "-XLinearTypes", "Bench.hs"]), 1)?;
    println!(
        "\nGHC takes {ghc:.1} s on {COMPARED_SIZE} definitions: {:.0} times as long as `check`.",
        ghc / compared
    );
    Ok(())
}
