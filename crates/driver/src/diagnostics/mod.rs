//! Diagnostics, as a user of the library sees them.

pub(crate) mod advice;
pub(crate) mod explanations;
mod render;

use std::fmt;
use std::sync::Arc;

use graded_syntax::{Code, Span};
use smol_str::SmolStr;

use crate::db::source::Source;
use crate::db::state::with_room;
use crate::{Edit, Kind, Range, Severity};

/// A diagnostic whose spans count from the start of the file, with the name of the item that it is
/// in.
pub(crate) type Located = (Option<SmolStr>, graded_syntax::Diagnostic<Span>);

/// A place in a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The first line is 1.
    pub line: usize,
    /// The first column is 1, and each character is one column.
    pub column: usize,
}

/// A stretch of source that a diagnostic points at.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// Its first character.
    pub start: Position,
    /// Just past its last character.
    pub end: Position,
    /// What it has to do with the diagnostic. This may be empty.
    pub message: String,
}

/// An error or a warning. It displays as one line: `file:line:column: error[code]: message`.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic {
    code: Code,
    message: String,
    item: Option<SmolStr>,
    labels: Vec<Label>,
    help: Vec<String>,
    fix: Option<Box<Edit>>,
    source: Arc<Source>,
}

/// Leaves out the middle of a text that a huge name or type has made too long to read.
fn clipped(text: String) -> String {
    const HALF: usize = 400;
    if text.len() <= 2 * HALF {
        return text;
    }
    let (head, tail) = (text.floor_char_boundary(HALF), text.ceil_char_boundary(text.len() - HALF));
    format!("{} … {}", &text[..head], &text[tail..])
}

impl Diagnostic {
    pub(crate) fn new(
        source: &Arc<Source>,
        item: Option<SmolStr>,
        report: graded_syntax::Diagnostic<Span>,
    ) -> Diagnostic {
        let graded_syntax::Diagnostic { code, message, labels, help, fix } = report;
        // A Granule grade may be implicit, as in `!A` or `A []`. Its span then covers the
        // surrounding syntax, which a fix must not overwrite.
        let fix = fix.filter(|fix| !source.text[fix.at.range()].contains(['[', '!', '>', '→']));
        let fix = fix.map(|fix| {
            Box::new(Edit { range: source.range(fix.at), text: source.external(fix.message) })
        });
        let shown = |text: String| clipped(source.external(text));
        let labels = labels.into_iter().map(|graded_syntax::Label { at, message }| Label {
            start: source.position(at.start),
            end: source.position(at.end),
            message: shown(message),
        });
        let (message, item) =
            (shown(message), item.map(|item| source.external(item.into()).into()));
        let help = help.into_iter().map(shown).collect();
        Diagnostic {
            code,
            message,
            item,
            labels: labels.collect(),
            help,
            fix,
            source: source.clone(),
        }
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.code.severity()
    }

    /// Whether it makes the program be rejected.
    pub fn is_error(&self) -> bool {
        self.severity() == Severity::Error
    }

    /// Its broad class.
    pub fn kind(&self) -> Kind {
        self.code.kind()
    }

    /// Its name, such as `grade-mismatch`.
    pub fn code(&self) -> &'static str {
        self.code.name()
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The path that its source was set under.
    pub fn path(&self) -> &str {
        &self.source.path
    }

    /// The name of the item that it lies in.
    pub fn item(&self) -> Option<&str> {
        self.item.as_deref()
    }

    /// The place of the cause, which is the first of its labels.
    pub fn cause(&self) -> &Label {
        &self.labels[0]
    }

    /// Every place that it points at.
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// Advice on what to write instead.
    pub fn help(&self) -> &[String] {
        &self.help
    }

    /// An edit that mends it, if one is known.
    pub fn fix(&self) -> Option<&Edit> {
        self.fix.as_deref()
    }

    /// Moves the diagnostic to another text, for a host that assembled the source from pieces of
    /// that text. `find` maps a range of the source to its range in `text`. A label that it does
    /// not map is dropped, and the result is `None` if that label is the cause.
    pub fn relocated(
        &self,
        path: &str,
        text: &str,
        find: impl Fn(Range) -> Option<Range>,
    ) -> Option<Diagnostic> {
        let source = Arc::new(with_room(|| Source::new(path, text.as_bytes())));
        let inside = |own: Position| source.position(source.offset(own));
        let label = |own: &Label| {
            let Range { start, end } = find(Range { start: own.start, end: own.end })?;
            Some(Label { start: inside(start), end: inside(end), message: own.message.clone() })
        };
        label(self.cause())?;
        let labels = self.labels.iter().filter_map(label).collect();
        let fix = self
            .fix()
            .and_then(|own| Some(Edit { range: find(own.range)?, text: own.text.clone() }.into()));
        Some(Diagnostic { labels, fix, source, ..self.clone() })
    }

    /// The report for people, with the lines of source that it points at.
    pub fn render(&self) -> String {
        with_room(|| render::render(self, &self.source, false))
    }

    /// As [`Diagnostic::render`], with ANSI colours.
    pub fn render_coloured(&self) -> String {
        with_room(|| render::render(self, &self.source, true))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Position { line, column }, severity) = (self.cause().start, self.severity().name());
        write!(
            out,
            "{}:{line}:{column}: {severity}[{}]: {}",
            self.path(),
            self.code(),
            self.message
        )
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
