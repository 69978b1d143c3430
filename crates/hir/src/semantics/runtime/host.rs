//! The outside world, as a run sees it.

use std::io::{self, Read, Seek, Write};

/// Where a program writes text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stream {
    /// The standard output.
    Output,
    /// The standard error.
    Error,
}

/// What a file is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FileMode {
    /// Reading a file that exists.
    Read,
    /// Writing a file that is created or emptied.
    Write,
    /// Writing at the end of a file, which is created if need be.
    Append,
    /// Reading and writing from the start of a file, which is created if need be.
    ReadWrite,
}

/// An open file. The run buffers it, flushes it, and closes it by dropping it.
pub trait File: Read + Write + Seek {}

impl<T: Read + Write + Seek> File for T {}

/// Performs the effects of a run. Each method fails unless it is implemented, so a host allows just what it
/// defines. An error ends the run with its text as the reason, unless the program catches it.
pub trait Host {
    /// Writes text. An error of the kind `BrokenPipe` ends the run quietly.
    fn write(&mut self, _stream: Stream, _text: &str) -> io::Result<()> {
        Err(refusal())
    }

    /// The next line of the standard input, without its ending. `None` at the end of the input.
    fn read_line(&mut self) -> io::Result<Option<String>> {
        Err(refusal())
    }

    /// Opens the file with the path that the program gave.
    fn open(&mut self, _path: &str, _mode: FileMode) -> io::Result<Box<dyn File>> {
        Err(refusal())
    }

    /// The date and the time, as text.
    fn now(&mut self) -> io::Result<String> {
        Err(refusal())
    }
}

fn refusal() -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, "the host of this run does not allow it")
}

/// Allows no effect.
pub struct NoHost;

impl Host for NoHost {}
