//! `run` against `gr`, on the very same Granule files. `GR` is the path of `gr`.

use crate::measure::{Outcome, command, costs, driver, table, write};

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
