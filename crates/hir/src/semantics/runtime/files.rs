//! A file that is read and written a character at a time, in UTF-8.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};

use super::host::File;

const BUFFER: usize = 8_192;

pub(super) struct OpenFile {
    /// `None` once it is closed.
    file: Option<BufReader<Box<dyn File>>>,
    unwritten: String,
}

impl OpenFile {
    pub(super) fn new(file: Box<dyn File>) -> OpenFile {
        OpenFile { file: Some(BufReader::new(file)), unwritten: String::new() }
    }

    /// The file, once all that was written has reached it.
    fn settled(&mut self) -> io::Result<&mut BufReader<Box<dyn File>>> {
        let file = self.file.as_mut().ok_or_else(|| io::Error::other("it is closed"))?;
        let unwritten = std::mem::take(&mut self.unwritten);
        if !unwritten.is_empty() {
            // Reading may have run ahead of the program.
            if !file.buffer().is_empty() {
                let place = file.stream_position()?;
                file.seek(SeekFrom::Start(place))?;
            }
            file.get_mut().write_all(unwritten.as_bytes())?;
            file.get_mut().flush()?;
        }
        Ok(file)
    }

    pub(super) fn is_at_end(&mut self) -> io::Result<bool> {
        Ok(self.settled()?.fill_buf()?.is_empty())
    }

    pub(super) fn read(&mut self) -> io::Result<char> {
        let file = self.settled()?;
        let first = *file
            .fill_buf()?
            .first()
            .ok_or_else(|| io::Error::other("it has no more characters"))?;
        let mut bytes = [0; 4];
        let bytes = &mut bytes[..(first.leading_ones() as usize).clamp(1, 4)];
        file.read_exact(bytes)?;
        let letter = str::from_utf8(bytes).ok().and_then(|own| own.chars().next());
        letter.ok_or_else(|| io::Error::other("it is not UTF-8"))
    }

    pub(super) fn write(&mut self, letter: char) -> io::Result<()> {
        self.unwritten.push(letter);
        if self.file.is_none() || self.unwritten.len() >= BUFFER {
            self.settled().map(|_| ())
        } else {
            Ok(())
        }
    }

    pub(super) fn close(&mut self) -> io::Result<()> {
        let flushed = self.settled().map(|_| ());
        self.file = None;
        flushed
    }
}

/// A run that fails keeps what it wrote before.
impl Drop for OpenFile {
    fn drop(&mut self) {
        _ = self.close();
    }
}
