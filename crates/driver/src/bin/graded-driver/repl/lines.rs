//! Where the REPL's input comes from: a terminal with line editing and history, or a stream.

use std::collections::VecDeque;
use std::io::{self, IsTerminal, Read};
use std::path::PathBuf;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

pub(super) enum Lines {
    Terminal(Box<DefaultEditor>),
    /// Each entry is a line with the indented ones after it.
    Stream(VecDeque<String>),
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
        if io::stdin().is_terminal() {
            let mut editor = DefaultEditor::new().map_err(io::Error::other)?;
            history_file().map(|file| editor.load_history(&file));
            return Ok(Lines::Terminal(editor.into()));
        }
        let (mut bytes, mut entries) = (Vec::new(), VecDeque::<String>::new());
        io::stdin().take(crate::inputs::MAX_READ).read_to_end(&mut bytes)?;
        for line in String::from_utf8_lossy(&bytes).trim_start_matches('\u{FEFF}').lines() {
            match entries
                .back_mut()
                .filter(|_| line.starts_with(char::is_whitespace) || line.is_empty())
            {
                Some(entry) => entry.extend(["\n", line]),
                None => entries.push_back(line.to_owned()),
            }
        }
        Ok(Lines::Stream(entries))
    }

    /// `None` at the end. On a terminal an unfinished input goes on up to a blank line.
    pub(super) fn next(&mut self, is_unfinished: impl Fn(&str) -> bool) -> Option<String> {
        let editor = match self {
            Lines::Terminal(editor) => editor,
            Lines::Stream(entries) => {
                let mut entry = entries.pop_front()?;
                // A comment may have lines in the first column.
                while entry.matches("{-").count() > entry.matches("-}").count()
                    && is_unfinished(&entry)
                    && let Some(next) = entries.pop_front()
                {
                    entry.extend(["\n", &next]);
                }
                return Some(entry);
            }
        };
        let mut input = match editor.readline("> ") {
            Err(ReadlineError::Interrupted) => String::new(),
            other => other.ok()?,
        };
        if is_unfinished(&input) {
            while let Some(line) = editor.readline("| ").ok().filter(|line| !line.trim().is_empty())
            {
                input.extend(["\n ", &line]);
            }
        }
        if editor.add_history_entry(&input).is_ok()
            && let Some(file) = history_file()
        {
            // History is a convenience, so a folder that cannot be written is no error.
            file.parent().map(std::fs::create_dir_all);
            let _ = editor.append_history(&file);
        }
        Some(input)
    }
}
