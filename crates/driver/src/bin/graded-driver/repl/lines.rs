//! Where the REPL's input comes from: a terminal with line editing and history, or a stream.

use std::collections::VecDeque;
use std::io::{self, IsTerminal, Read};
use std::path::PathBuf;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::buffer::PATH;
use super::passage::{Line, Loaded, Passage};

pub(super) struct Lines {
    /// `None` for a stream.
    editor: Option<Box<DefaultEditor>>,
    /// The rest of a stream, or of a text that was pasted.
    pending: VecDeque<String>,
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

fn split(text: &str) -> VecDeque<String> {
    let text = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n");
    text.split(['\n', '\r']).map(str::to_owned).collect()
}

impl Lines {
    pub(super) fn open() -> io::Result<Lines> {
        let typed = Loaded { path: PATH.to_owned(), text: String::new() };
        let mut lines = Lines { editor: None, pending: VecDeque::new(), typed, count: 0 };
        if io::stdin().is_terminal() {
            let mut editor = DefaultEditor::new().map_err(io::Error::other)?;
            history_file().map(|file| editor.load_history(&file));
            lines.editor = Some(editor.into());
        } else {
            let mut bytes = Vec::new();
            io::stdin().take(crate::inputs::MAX_READ).read_to_end(&mut bytes)?;
            lines.pending = split(&String::from_utf8_lossy(&bytes));
        }
        Ok(lines)
    }

    pub(super) fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    fn read(&mut self, prompt: &str) -> Result<Line, ReadlineError> {
        if let Some(editor) = self.editor.as_mut().filter(|_| self.pending.is_empty()) {
            self.pending = split(&editor.readline(prompt)?);
        }
        let text = self.pending.pop_front().ok_or(ReadlineError::Eof)?;
        self.count += 1;
        self.typed.text.extend([&text, "\n"]);
        Ok(Line::new(&text, None, self.count))
    }

    /// `None` at the end. Ctrl-C drops the input so far.
    pub(super) fn next(&mut self, is_unfinished: impl Fn(&Passage) -> bool) -> Option<Passage> {
        let input = match self.input(is_unfinished) {
            Err(ReadlineError::Interrupted) => Passage::default(),
            other => other.ok()?,
        };
        if let Some(editor) = &mut self.editor
            && editor.add_history_entry(input.text()).is_ok()
            && let Some(file) = history_file()
        {
            // History is a convenience, so a folder that cannot be written is no error.
            file.parent().map(std::fs::create_dir_all);
            let _ = editor.append_history(&file);
        }
        Some(input)
    }

    /// An input goes on over the indented lines that are there already. If it is then unfinished, a
    /// terminal is asked for more, up to a blank line.
    fn input(
        &mut self,
        is_unfinished: impl Fn(&Passage) -> bool,
    ) -> Result<Passage, ReadlineError> {
        let mut input = Passage(vec![self.read("> ")?]);
        // A comment may have lines in the first column.
        let is_in_comment = |input: &Passage| {
            let text = input.text();
            text.matches("{-").count() > text.matches("-}").count() && is_unfinished(input)
        };
        while let Some(next) = self.pending.front()
            && (next.is_empty() || next.starts_with(char::is_whitespace) || is_in_comment(&input))
        {
            input.0.push(self.read("")?);
        }
        if self.is_terminal() && self.pending.is_empty() && is_unfinished(&input) {
            loop {
                match self.read("| ") {
                    Ok(line) if !line.text.trim().is_empty() => input.0.push(line.indented()),
                    Ok(_) | Err(ReadlineError::Eof) => break,
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(input)
    }
}
