//! The command line. It reads and writes files, and leaves all else to the library.

mod arguments;
mod building;
mod commands;
mod evaluation;
mod inputs;
mod lsp;
mod modules;
mod outputs;
mod progress;
mod reference;
mod repl;
mod reporter;
mod settled;
mod watch;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use graded_driver::{Compiler, Error};

use arguments::{Arguments, Command};
use inputs::Input;
use reporter::Reporter;
use settled::Settled;

/// What every command works with.
struct Session<'a> {
    compiler: &'a Compiler,
    reporter: Reporter,
    includes: &'a [PathBuf],
    /// What was last read into the compiler.
    loaded: Vec<Input>,
    settled: Settled,
}

/// A command that could not get an answer fails with this. Others report through the session.
type Done = Result<(), Error>;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Arguments { command, format, include } = Arguments::parse();
    // Freeing what the compiler holds would take a third as long as computing it.
    let compiler = Box::leak(Box::default());
    let mut session = Session {
        compiler,
        reporter: Reporter::new(format),
        includes: &include,
        loaded: Vec::new(),
        settled: Settled::default(),
    };
    if let Err(error) = dispatch(&mut session, command) {
        session.reporter.trouble(&error.to_string());
    }
    session.reporter.finish()
}

fn dispatch(session: &mut Session<'_>, command: Command) -> Done {
    match command {
        Command::Check(own) if own.watch => {
            watch::watch(session, &own.paths, None, |session| commands::check(session, &own))
        }
        Command::Check(own) => commands::check(session, &own),
        Command::Build(own) if own.watch => {
            watch::watch(session, &own.paths, Some(&own.output), |session| {
                building::build(session, &own)
            })
        }
        Command::Build(own) => building::build(session, &own),
        Command::Run(own) => evaluation::run(session, &own),
        Command::Verify(own) => evaluation::verify(session, &own),
        Command::Infer(own) => commands::infer(session, &own),
        Command::Fmt(own) => commands::format(session, &own),
        Command::Repl(own) => repl::repl(session, &own),
        Command::Lsp { .. } => lsp::serve(session),
        Command::Reference(own) => {
            reference::show(session, own);
            Ok(())
        }
    }
}
