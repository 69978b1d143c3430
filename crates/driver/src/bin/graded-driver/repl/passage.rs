//! Lines that remember where they were written, so that an error can be shown there.

use std::rc::Rc;

use graded_driver::{Diagnostic, Position, Range};

/// A file that was loaded.
#[derive(PartialEq)]
pub(super) struct Loaded {
    pub(super) path: String,
    pub(super) text: String,
}

#[derive(Clone)]
struct Origin {
    /// `None` for a line that was typed.
    file: Option<Rc<Loaded>>,
    number: usize,
    /// What to add to a column to get the one that it had there.
    shift: isize,
}

#[derive(Clone)]
pub(super) struct Line {
    pub(super) text: String,
    /// `None` for a line that the REPL added.
    origin: Option<Origin>,
}

impl Line {
    pub(super) fn new(text: &str, file: Option<Rc<Loaded>>, number: usize) -> Line {
        Line { text: text.to_owned(), origin: Some(Origin { file, number, shift: 0 }) }
    }

    pub(super) fn added(text: &str) -> Line {
        Line { text: text.to_owned(), origin: None }
    }

    pub(super) fn indented(mut self) -> Line {
        self.text.insert(0, ' ');
        self.origin.iter_mut().for_each(|own| own.shift -= 1);
        self
    }

    /// Without its first so many bytes.
    fn skipping(mut self, bytes: usize) -> Line {
        let skipped = self.text.drain(..bytes).count();
        self.origin.iter_mut().for_each(|own| own.shift += skipped as isize);
        self
    }
}

#[derive(Clone, Default)]
pub(super) struct Passage(pub(super) Vec<Line>);

impl Passage {
    /// With no newline at the end.
    pub(super) fn text(&self) -> String {
        Vec::from_iter(self.0.iter().map(|line| line.text.as_str())).join("\n")
    }

    /// The part that has these bytes of [`Passage::text`], without space around it.
    pub(super) fn part(&self, bytes: std::ops::Range<usize>) -> Passage {
        let whole = self.text();
        let start = bytes.end - whole[bytes.clone()].trim_start().len();
        let end = start + whole[start..bytes.end].trim_end().len();
        let mut next = 0;
        let lines = self.0.iter().filter_map(|line| {
            let (from, to) = (next, next + line.text.len());
            next = to + 1;
            let mut line = (start <= to && from <= end).then(|| line.clone())?;
            line.text.truncate(end - from);
            Some(line.skipping(start.saturating_sub(from)))
        });
        Passage(lines.collect())
    }

    /// What follows a `let`, with the bindings below the first moved left as far as that one.
    pub(super) fn after_let(&self) -> Option<Passage> {
        let text = self.text();
        text.strip_prefix("let").filter(|rest| rest.starts_with(char::is_whitespace))?;
        let mut rest = self.part("let".len()..text.len());
        let start = text.len() - rest.text().len();
        let column = text[..start].rsplit('\n').next().unwrap_or_default().len();
        for line in rest.0.iter_mut().skip(1) {
            if line.text.bytes().take_while(|byte| *byte == b' ').count() >= column {
                *line = line.clone().skipping(column);
            }
        }
        Some(rest)
    }

    /// A diagnostic about this passage, as one about what was typed or loaded. `typed` has the path and
    /// the text of all that was typed.
    pub(super) fn relocate(&self, diagnostic: &Diagnostic, typed: &Loaded) -> Option<Diagnostic> {
        // An added line stands for the start of the next.
        let find = |Position { line, column }: Position| {
            let mut below = self.0.iter().skip(line - 1).enumerate();
            let (distance, origin) =
                below.find_map(|(distance, own)| Some((distance, own.origin.as_ref()?)))?;
            let column = if distance == 0 { column } else { 2 }.saturating_add_signed(origin.shift);
            Some((&origin.file, Position { line: origin.number, column: column.max(1) }))
        };
        let (file, _) = find(diagnostic.cause().start)?;
        let in_file = |own: Position| find(own).filter(|(own, _)| *own == file).map(|(_, at)| at);
        let Loaded { path, text } = file.as_deref().unwrap_or(typed);
        diagnostic.relocated(path, text, |Range { start, end }| {
            let start = in_file(start)?;
            Some(Range { start, end: in_file(end).unwrap_or(start).max(start) })
        })
    }
}
