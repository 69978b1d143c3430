//! Where the REPL's input comes from: a terminal with line editing and history, or a stream.

use std::collections::VecDeque;
use std::io::{self, IsTerminal, Read};
use std::path::PathBuf;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::buffer::PATH;
use super::passage::{Line, Loaded, Passage};

enum Device {
    Terminal(Box<DefaultEditor>),
    /// The lines that are still to come.
    Stream(VecDeque<String>),
}

pub(super) struct Lines {
    device: Device,
    /// All lines that were read so far.
    pub(super) typed: Loaded,
    count: usize,
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from);
    Some(
        state
            .or_else(|| Some(std::env::home_dir()?.join(".local/state")))?
            .join("graded-driver/history"),
    )
}

impl Lines {
    pub(super) fn open() -> io::Result<Lines> {
        let device = if io::stdin().is_terminal() {
            let mut editor = DefaultEditor::new().map_err(io::Error::other)?;
            history_file().map(|file| editor.load_history(&file));
            Device::Terminal(editor.into())
        } else {
            let mut bytes = Vec::new();
            io::stdin().take(crate::inputs::MAX_READ).read_to_end(&mut bytes)?;
            let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n");
            Device::Stream(text.trim_start_matches('\u{FEFF}').lines().map(str::to_owned).collect())
        };
        Ok(Lines { device, typed: Loaded { path: PATH.to_owned(), text: String::new() }, count: 0 })
    }

    pub(super) fn is_terminal(&self) -> bool {
        matches!(self.device, Device::Terminal(_))
    }

    /// Several lines, if they were pasted or came from the history. `None` at the end.
    fn read(&mut self, prompt: &str) -> Option<Vec<Line>> {
        let text = match &mut self.device {
            Device::Stream(lines) => lines.pop_front()?,
            Device::Terminal(editor) => match editor.readline(prompt) {
                Err(ReadlineError::Interrupted) => String::new(),
                other => other.ok()?,
            },
        };
        let lines = text.split('\n').map(|line| {
            self.count += 1;
            self.typed.text.extend([line, "\n"]);
            Line::new(line, None, self.count)
        });
        Some(lines.collect())
    }

    /// `None` at the end. On a terminal an unfinished input goes on up to a blank line, and in a
    /// stream any input goes on over indented lines.
    pub(super) fn next(&mut self, is_unfinished: impl Fn(&Passage) -> bool) -> Option<Passage> {
        let mut input = Passage(self.read("> ")?);
        if self.is_terminal() && is_unfinished(&input) {
            let has_text = |lines: &Vec<Line>| lines.iter().any(|own| !own.text.trim().is_empty());
            while let Some(lines) = self.read("| ").filter(has_text) {
                input.0.extend(lines.into_iter().map(Line::indented));
            }
        }
        // A comment may have lines in the first column.
        let is_in_comment = |input: &Passage| {
            let text = input.text();
            text.matches("{-").count() > text.matches("-}").count() && is_unfinished(input)
        };
        while let Device::Stream(lines) = &self.device
            && let Some(next) = lines.front()
            && (next.is_empty() || next.starts_with(char::is_whitespace) || is_in_comment(&input))
        {
            input.0.extend(self.read("")?);
        }
        if let Device::Terminal(editor) = &mut self.device
            && editor.add_history_entry(input.text()).is_ok()
            && let Some(file) = history_file()
        {
            // History is a convenience, so a folder that cannot be written is no error.
            file.parent().map(std::fs::create_dir_all);
            let _ = editor.append_history(&file);
        }
        Some(input)
    }
}
