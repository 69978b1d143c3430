//! The host of `run` and the REPL. A program's output goes through the reporter, which keeps it in order with
//! the messages, and under `--format json` makes objects of it.

use std::cell::RefCell;
use std::io::{self, IsTerminal};

use graded_driver::{File, FileMode, Host, Stream, SystemHost};
use serde_json::json;

use crate::reporter::Reporter;

pub(crate) struct Console<'a, 'r> {
    /// Shared with what prints the steps of a trace.
    reporter: &'a RefCell<&'r mut Reporter>,
    is_a_terminal: bool,
    is_within_a_line: bool,
}

impl<'a, 'r> Console<'a, 'r> {
    pub(crate) fn new(reporter: &'a RefCell<&'r mut Reporter>) -> Self {
        Console { reporter, is_a_terminal: io::stdout().is_terminal(), is_within_a_line: false }
    }
}

/// On a terminal, what follows the run starts on a line of its own.
impl Drop for Console<'_, '_> {
    fn drop(&mut self) {
        if self.is_a_terminal && self.is_within_a_line {
            self.reporter.borrow_mut().results(|| "\n".to_owned(), std::iter::empty());
        }
    }
}

impl Host for Console<'_, '_> {
    fn write(&mut self, stream: Stream, text: &str) -> io::Result<()> {
        let object = |name: &str| json!({"type": "output", "stream": name, "text": text});
        let mut reporter = self.reporter.borrow_mut();
        match stream {
            Stream::Output => reporter.result(text, || object("stdout")),
            Stream::Error => reporter.error_output(text, || object("stderr")),
        }
        self.is_within_a_line =
            text.chars().last().map_or(self.is_within_a_line, |last| last != '\n');
        if self.is_a_terminal {
            reporter.flush_out();
        }
        // The reporter says why, unless the reader has just gone.
        if reporter.is_heard() { Ok(()) } else { Err(io::ErrorKind::BrokenPipe.into()) }
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        self.reporter.borrow_mut().flush_out();
        self.is_within_a_line = false;
        SystemHost::default().read_line()
    }

    fn open(&mut self, path: &str, mode: FileMode) -> io::Result<Box<dyn File>> {
        SystemHost::default().open(path, mode)
    }

    fn now(&mut self) -> io::Result<String> {
        SystemHost::default().now()
    }
}
