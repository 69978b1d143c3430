//! The command line. It reads and writes files, and leaves all else to the library.

mod arguments;
mod commands;
mod evaluation;
mod inputs;
mod outputs;
mod reporter;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use reporter::Reporter;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Arguments { command, format } = Arguments::parse();
    let mut reporter = Reporter::new(format);
    // Freeing what the compiler holds would take a third as long as computing it.
    let compiler = Box::leak(Box::default());
    match command {
        Command::Check(arguments) => commands::check(compiler, &arguments, &mut reporter),
        Command::Build(arguments) => commands::build(compiler, &arguments, &mut reporter),
        Command::Run(arguments) => evaluation::run(compiler, &arguments, &mut reporter),
        Command::Verify(arguments) => evaluation::verify(compiler, &arguments, &mut reporter),
        Command::Infer(arguments) => commands::infer(compiler, &arguments, &mut reporter),
        Command::Semirings => commands::semirings(compiler, &mut reporter),
    }
    reporter.finish()
}
