//! `run` and `check` against `gr`, on the very same Granule files. `GR` is the path of `gr`, and `GRANULE` that of
//! its repository.

use std::path::Path;
use std::process::Stdio;

use crate::measure::{Outcome, command, costs, driver, last_cost, table, write};

const PROGRAMS: [(&str, &str); 3] = [
    ("merge sort of 5,000 numbers", include_str!("programs/sort.gr")),
    ("50,000 writes and reads of an array", include_str!("programs/array.gr")),
    ("50,000 round trips of a message", include_str!("programs/ping_pong.gr")),
];

/// `gr` takes seconds for each.
const RUNS: usize = 3;

pub(crate) fn against_gr() -> Outcome<()> {
    let Ok(gr) = std::env::var("GR") else {
        println!("\n`GR` is not set to the path of `gr`, so there is no comparison with it.");
        return Ok(());
    };
    table(&[
        "program",
        "`gr`, in ms",
        "of which checking",
        "`run`, in ms",
        "ratio",
        "ratio without `gr`'s checking",
    ]);
    for (name, text) in PROGRAMS {
        write("bench.gr", text)?;
        let commands = [
            command(&gr, "bench.gr")?,
            command(&gr, "--no-eval bench.gr")?,
            driver("run bench.gr")?,
        ];
        let [whole, checking, ours] = costs(commands, RUNS)?.map(|own| own.milliseconds);
        println!(
            "| {name} | {whole:.0} | {checking:.0} | {ours:.1} | {:.0} | {:.0} |",
            whole / ours,
            (whole - checking) / ours
        );
    }
    Ok(())
}

/// Each file gets a process of each compiler, and counts if both accept it.
pub(crate) fn checking_against_gr() -> Outcome<()> {
    let (Ok(gr), Ok(checkout)) = (std::env::var("GR"), std::env::var("GRANULE")) else {
        println!("\n`GR` or `GRANULE` is not set, so checking is not compared with `gr`.");
        return Ok(());
    };
    let library = Path::new(&checkout).join("StdLib");
    let (mut theirs, mut ours, mut accepted) = (0.0, 0.0, Vec::new());
    write("cost", "")?;
    for entry in walkdir::WalkDir::new(&checkout).sort_by_file_name() {
        let path = entry?.into_path();
        if ![".gr", ".gr.md"].iter().any(|own| path.to_string_lossy().ends_with(own)) {
            continue;
        }
        let time = |mut command: std::process::Command| {
            command.args([&library, &path]).stdout(Stdio::null()).stderr(Stdio::null());
            Outcome::Ok(command.status()?.success().then_some(last_cost()?.milliseconds))
        };
        if let Some(check) = time(driver("check -I")?)?
            && let Some(other) = time(command(&gr, "--no-eval --include-path")?)?
        {
            (theirs, ours) = (theirs + other, ours + check);
            accepted.push(path);
        }
    }
    let mut together = driver("check -I")?;
    together.arg(&library).args(&accepted).stderr(Stdio::null());
    let [together] = costs([together], RUNS)?;
    let title = format!("{} files of Granule's repository", accepted.len());
    table(&[&title, "`gr`, in ms", "`check`, in ms", "ratio"]);
    for (name, ours) in [("a process each", ours), ("one `check` for all", together.milliseconds)] {
        println!("| {name} | {theirs:.0} | {ours:.0} | {:.0} |", theirs / ours);
    }
    Ok(())
}
