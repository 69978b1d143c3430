//! The host that gives a run the real world.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::time::SystemTime;

use crate::{File, FileMode, Host, Stream};

/// The standard streams, the files and the clock of this process. Paths start from its working directory.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SystemHost;

impl Host for SystemHost {
    fn write(&mut self, stream: Stream, text: &str) -> io::Result<()> {
        match stream {
            Stream::Output => {
                io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush())
            }
            Stream::Error => io::stderr().write_all(text.as_bytes()),
        }
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        io::stdin().lines().next().transpose()
    }

    fn open(&mut self, path: &str, mode: FileMode) -> io::Result<Box<dyn File>> {
        let file = OpenOptions::new()
            .read(matches!(mode, FileMode::Read | FileMode::ReadWrite))
            .write(mode != FileMode::Read)
            .create(mode != FileMode::Read)
            .truncate(mode == FileMode::Write)
            .append(mode == FileMode::Append)
            .open(path)?;
        Ok(Box::new(file))
    }

    fn now(&mut self) -> io::Result<String> {
        Ok(humantime::format_rfc3339_seconds(SystemTime::now())
            .to_string()
            .replace('T', " ")
            .replace('Z', " UTC"))
    }
}
