//! The command line. It reads and writes files, and leaves all else to the library.

mod arguments;
mod building;
mod commands;
mod console;
mod evaluation;
mod folders;
mod inputs;
mod lsp;
mod memory;
mod modules;
mod observed;
mod outputs;
mod progress;
mod reference;
mod repl;
mod reporter;
mod tightening;
mod turns;
mod watch;

use std::collections::HashSet;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use graded_driver::{Compiler, Error};

use arguments::{Arguments, Command};
use inputs::Input;
use observed::Observed;
use reporter::Reporter;
use turns::LastRound;

/// What every command works with.
struct Session<'a> {
    compiler: &'a Compiler,
    reporter: Reporter,
    includes: &'a [PathBuf],
    /// What was last read into the compiler.
    loaded: Vec<Input>,
    observed: Observed,
    /// The canonical paths of the files that a watch saw saved, if nothing else has changed.
    saved: Option<HashSet<PathBuf>>,
    last_round: LastRound,
}

/// A command that could not get an answer fails with this. Others report through the session.
type Done = Result<(), Error>;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Arguments { command, format, include, memory } = Arguments::parse();
    memory::watch(memory, format);
    // Freeing what the compiler holds would take a third as long as computing it.
    let compiler: &Compiler = Box::leak(Box::default());
    let mut session = Session {
        compiler,
        reporter: Reporter::new(format),
        includes: &include,
        loaded: Vec::new(),
        observed: Observed::default(),
        saved: None,
        last_round: LastRound::default(),
    };
    let done = match command {
        Command::Check(own) if own.watch => {
            watch::watch(&mut session, &own.paths, None, |session| commands::check(session, &own))
        }
        Command::Check(own) => commands::check(&mut session, &own),
        Command::Build(own) if own.watch => {
            watch::watch(&mut session, &own.paths, Some(&own.output), |session| {
                building::build(session, &own)
            })
        }
        Command::Build(own) => building::build(&mut session, &own),
        Command::Run(own) => evaluation::run(&mut session, &own),
        Command::Verify(own) => evaluation::verify(&mut session, &own),
        Command::Infer(own) if own.tighten => tightening::tighten(&mut session, &own),
        Command::Infer(own) => commands::infer(&mut session, &own),
        Command::Fmt(own) => commands::format(&mut session, &own),
        Command::Repl(own) => repl::repl(&mut session, &own),
        // The server owns standard output, so the reporter must not flush it.
        Command::Lsp { .. } => return lsp::serve(compiler, include.clone()),
        Command::Reference(own) => {
            reference::show(&mut session, own);
            Ok(())
        }
    };
    if let Err(error) = done {
        session.reporter.trouble(&error.to_string());
    }
    session.reporter.finish()
}
