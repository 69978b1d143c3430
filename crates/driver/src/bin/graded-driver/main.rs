//! The command line. It reads and writes files, and leaves all else to the library.

mod arguments;
mod commands;
mod evaluation;
mod inputs;
mod modules;
mod outputs;
mod reporter;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use reporter::Reporter;

/// What every command works with.
struct Session<'a> {
    compiler: &'a mut graded_driver::Compiler,
    reporter: &'a mut Reporter,
    includes: &'a [std::path::PathBuf],
}

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Arguments { command, format, include } = Arguments::parse();
    let mut reporter = Reporter::new(format);
    // Freeing what the compiler holds would take a third as long as computing it.
    let compiler = Box::leak(Box::default());
    let session = &mut Session { compiler, reporter: &mut reporter, includes: &include };
    match command {
        Command::Check(arguments) => commands::check(session, &arguments),
        Command::Build(arguments) => commands::build(session, &arguments),
        Command::Run(arguments) => evaluation::run(session, &arguments),
        Command::Verify(arguments) => evaluation::verify(session, &arguments),
        Command::Infer(arguments) => commands::infer(session, &arguments),
        Command::Semirings => commands::semirings(session),
    }
    reporter.finish()
}
