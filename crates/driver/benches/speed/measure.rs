//! What a run of a program costs.

use std::env;
use std::error::Error;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

pub(crate) type Outcome<T> = Result<T, Box<dyn Error>>;

pub(crate) const RUNS: usize = 7;
/// Makes the benchmark run the rest of its arguments as a command, and note the cost.
pub(crate) const LAUNCH: &str = "--launch";

#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) milliseconds: f64,
    /// The peak of resident memory.
    pub(crate) megabytes: f64,
}

pub(crate) fn folder() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("speed")
}

pub(crate) fn write(name: &str, text: &str) -> Outcome<()> {
    let path = folder().join(name);
    fs::create_dir_all(path.parent().ok_or("a file has a folder")?)?;
    Ok(fs::write(path, text)?)
}

pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub(crate) fn milliseconds_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e3
}

/// A child's peak starts at the memory of its parent, so a small process stands between the
/// benchmark and what it measures.
pub(crate) fn command(program: &str, arguments: &str) -> Outcome<Command> {
    let mut command = Command::new(env::current_exe()?);
    command.current_dir(folder()).args([LAUNCH, program]).args(arguments.split(' '));
    Ok(command)
}

pub(crate) fn driver(arguments: &str) -> Outcome<Command> {
    command(env!("CARGO_BIN_EXE_graded-driver"), &format!("--format short {arguments}"))
}

pub(crate) fn launch(program: &OsString, arguments: &[OsString]) -> Outcome<()> {
    let start = Instant::now();
    let used = Command::new(program).args(arguments).spawn()?.wait4()?;
    write("cost", &format!("{} {}", milliseconds_since(start), used.rusage.maxrss))?;
    if used.status.success() { Ok(()) } else { Err(used.status.to_string().into()) }
}

/// That of the command which ended last.
pub(crate) fn last_cost() -> Outcome<Cost> {
    let text = fs::read_to_string(folder().join("cost"))?;
    let (milliseconds, bytes) = text.split_once(' ').ok_or("a cost has two parts")?;
    Ok(Cost { milliseconds: milliseconds.parse()?, megabytes: bytes.parse::<f64>()? / 1e6 })
}

/// The medians for each command. They take turns, so that a change in the machine's load affects
/// all alike. Each must succeed.
pub(crate) fn costs<const N: usize>(mut commands: [Command; N], runs: usize) -> Outcome<[Cost; N]> {
    let mut samples: [Vec<Cost>; N] = std::array::from_fn(|_| Vec::new());
    for _ in 0..runs {
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            if !command.stdout(Stdio::null()).status()?.success() {
                return Err(format!("{command:?} failed").into());
            }
            samples.push(last_cost()?);
        }
    }
    Ok(samples.map(|samples| Cost {
        milliseconds: median(samples.iter().map(|cost| cost.milliseconds).collect()),
        megabytes: median(samples.iter().map(|cost| cost.megabytes).collect()),
    }))
}

/// Starts a table whose first column is text, and whose others are figures.
pub(crate) fn table(columns: &[&str]) {
    println!("\n| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1));
}
