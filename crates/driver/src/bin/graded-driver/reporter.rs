//! All that the command line prints, in each format, and the exit status that follows from it.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Stderr, Stdout, Write};
use std::path::Path;
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use graded_driver::{Diagnostic, Label};
use serde_json::{Value, json};

use crate::arguments::Format;

pub(crate) struct Reporter {
    format: Format,
    out: BufWriter<Stdout>,
    err: BufWriter<Stderr>,
    is_coloured: bool,
    errors: usize,
    /// Whether the usage was wrong, or a file could not be read or written.
    has_trouble: bool,
    out_failure: Option<io::Error>,
}

/// "1 file", "2 files"
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Reporter {
    pub(crate) fn new(format: Format) -> Reporter {
        Reporter {
            format,
            out: BufWriter::new(io::stdout()),
            err: BufWriter::new(io::stderr()),
            is_coloured: AutoStream::choice(&io::stderr()) != ColorChoice::Never,
            errors: 0,
            has_trouble: false,
            out_failure: None,
        }
    }

    pub(crate) fn has_trouble(&self) -> bool {
        self.has_trouble
    }

    pub(crate) fn is_well(&self) -> bool {
        self.errors == 0 && !self.has_trouble
    }

    /// Each stream is flushed before the other is written, to keep the order on a terminal.
    fn write_out(&mut self, text: &(impl AsRef<[u8]> + ?Sized)) {
        let _ = self.err.flush();
        if self.out_failure.is_none() {
            self.out_failure = self.out.write_all(text.as_ref()).err();
        }
    }

    fn write_err(&mut self, line: &str) {
        self.flush_out();
        let _ = writeln!(self.err, "{line}");
    }

    pub(crate) fn flush_out(&mut self) {
        if self.out_failure.is_none() {
            self.out_failure = self.out.flush().err();
        }
    }

    /// A result for standard output: the text, or under `--format json` the object.
    pub(crate) fn result(
        &mut self,
        text: &(impl AsRef<[u8]> + ?Sized),
        object: impl FnOnce() -> Value,
    ) {
        match self.format {
            Format::Json => self.write_out(&format!("{}\n", object())),
            _ => self.write_out(text),
        }
    }

    pub(crate) fn results(
        &mut self,
        text: impl FnOnce() -> String,
        objects: impl Iterator<Item = Value>,
    ) {
        match self.format {
            Format::Json => objects.for_each(|object| self.write_out(&format!("{object}\n"))),
            _ => self.write_out(&text()),
        }
    }

    /// What a program writes to its standard error.
    pub(crate) fn error_output(&mut self, text: &str, object: impl FnOnce() -> Value) {
        if self.format == Format::Json {
            return self.result("", object);
        }
        self.flush_out();
        let _ = self.err.write_all(text.as_bytes()).and_then(|()| self.err.flush());
    }

    /// Whether standard output is still open.
    pub(crate) fn is_heard(&self) -> bool {
        self.out_failure.is_none()
    }

    pub(crate) fn count_errors(&mut self, errors: usize) {
        self.errors += errors;
    }

    /// A remark that only a person needs.
    pub(crate) fn status(&mut self, line: &str) {
        if self.format == Format::Human {
            self.write_err(line);
        }
    }

    pub(crate) fn trouble(&mut self, message: &str) {
        self.has_trouble = true;
        self.write_err(&format!("error: {message}"));
    }

    pub(crate) fn cannot(&mut self, verb: &str, path: &Path, error: &io::Error) {
        let reason = error.to_string();
        let reason = reason.split(" (os error").next().unwrap_or_default();
        self.trouble(&format!("cannot {verb} {}: {reason}", path.display()));
    }

    pub(crate) fn diagnostics(&mut self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            self.errors += usize::from(diagnostic.is_error());
            match self.format {
                Format::Human if self.is_coloured => self.write_err(&diagnostic.render_coloured()),
                Format::Human => self.write_err(&diagnostic.render()),
                Format::Short => self.write_err(&diagnostic.to_string()),
                Format::Json => self.write_out(&format!("{}\n", to_json(diagnostic))),
            }
        }
    }

    /// An error of the whole process, which has no place in a file.
    pub(crate) fn passed_a_limit(mut self, message: &str, advice: &str) {
        let (code, help) =
            ("too-large", format!("{advice}, or work on fewer or smaller files at once"));
        match self.format {
            Format::Json => self.result("", || {
                json!({
                    "type": "diagnostic", "severity": "error", "kind": "limit", "code": code,
                    "message": message, "file": "", "item": null,
                    "line": 1, "column": 1, "end_line": 1, "end_column": 1, "labels": [], "help": [help],
                })
            }),
            _ => self.write_err(&format!("error[{code}]: {message}; {help}")),
        }
        self.flush(false);
    }

    /// Whether a person is watching standard error.
    pub(crate) fn is_interactive(&self) -> bool {
        self.format == Format::Human && io::stderr().is_terminal()
    }

    /// Shows all that was written. With `forget`, it no longer counts for the exit status.
    pub(crate) fn flush(&mut self, forget: bool) {
        self.flush_out();
        let _ = self.err.flush();
        if forget {
            (self.errors, self.has_trouble) = (0, false);
        }
    }

    /// Ends one of the runs of a watch, with a line about it.
    pub(crate) fn end_round(&mut self, line: &str, mut object: Value) {
        object["errors"] = self.errors.into();
        self.count_aloud();
        match self.format {
            Format::Json => self.write_out(&format!("{object}\n")),
            _ => self.write_err(line),
        }
        self.flush(true);
    }

    fn count_aloud(&mut self) {
        if self.errors > 0 {
            self.status(&counted(self.errors, "error"));
        }
    }

    pub(crate) fn finish(mut self) -> ExitCode {
        self.count_aloud();
        self.flush_out();
        // A reader that has seen enough closes the pipe, and that is no fault.
        if let Some(error) = self.out_failure.take_if(|error| error.kind() != ErrorKind::BrokenPipe)
        {
            self.cannot("write", Path::new("standard output"), &error);
        }
        ExitCode::from(if self.has_trouble { 2 } else { u8::from(self.errors > 0) })
    }
}

fn to_json(diagnostic: &Diagnostic) -> Value {
    let label = |Label { start, end, message, .. }: &Label| {
        json!({
            "message": message,
            "line": start.line,
            "column": start.column,
            "end_line": end.line,
            "end_column": end.column,
        })
    };
    let Label { start, end, .. } = diagnostic.cause();
    json!({
        "type": "diagnostic",
        "severity": diagnostic.severity().name(),
        "kind": diagnostic.kind().name(),
        "code": diagnostic.code(),
        "message": diagnostic.message(),
        "file": diagnostic.path(),
        "item": diagnostic.item(),
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
        "labels": diagnostic.labels().iter().map(label).collect::<Vec<_>>(),
        "help": diagnostic.help(),
    })
}
