//! The definitions entered so far. They are one source file, so just what a file accepts is accepted.

use std::rc::Rc;

use graded_driver::editor::{Symbol, SymbolKind};
use graded_driver::{Compiler, Diagnostic, Error, Kind, Position, Range};

use super::passage::{Line, Loaded, Passage};

pub(super) const PATH: &str = "<repl>";
/// The name that a term is defined under.
pub(super) const TERM: &str = "it'";
const SCRATCH: &str = "<input>";

#[derive(Clone)]
pub(super) struct Buffer<'a> {
    compiler: &'a Compiler,
    /// The `calculus` and `extension` lines.
    header: Vec<Line>,
    items: Passage,
    /// The definition that the last input was an equation of.
    last_equation: Option<String>,
    /// What the compiler has under [`PATH`].
    pub(super) installed: Passage,
}

pub(super) enum Reading {
    /// Their lines, and what they declare.
    Items(Passage, Vec<Symbol>),
    Term,
    /// More lines could complete it, as a term or as an item.
    Unfinished {
        is_term: bool,
    },
}

fn is_header(line: &str) -> bool {
    line.starts_with("calculus ") || line.starts_with("extension ")
}

/// Without each line that a range touches.
fn without(passage: &Passage, ranges: impl Iterator<Item = Range>) -> Passage {
    let mut lines: Vec<Option<&Line>> = passage.0.iter().map(Some).collect();
    ranges.for_each(|range| lines[range.start.line - 1..range.end.line].fill(None));
    Passage(lines.into_iter().flatten().cloned().collect())
}

fn extents(symbol: &Symbol) -> impl Iterator<Item = Range> + use<> {
    let is_an_item = symbol.kind != SymbolKind::Constructor;
    [symbol.declaration, symbol.body].into_iter().flatten().filter(move |_| is_an_item)
}

impl<'a> Buffer<'a> {
    pub(super) fn new(compiler: &'a Compiler, file: Loaded) -> Buffer<'a> {
        let file = Rc::new(file);
        let lines = file
            .text
            .lines()
            .zip(1..)
            .map(|(text, number)| Line::new(text, Some(file.clone()), number));
        let (header, items) = lines.partition(|line| is_header(&line.text));
        Buffer {
            compiler,
            header,
            items: Passage(items),
            last_equation: None,
            installed: Passage::default(),
        }
    }

    pub(super) fn whole(&self) -> Passage {
        Passage([&self.header[..], &self.items.0].concat())
    }

    pub(super) fn install(&mut self, passage: Passage) {
        self.compiler.set_source(PATH, passage.text() + "\n");
        self.installed = passage;
    }

    fn symbols(&self, text: &str) -> Result<Vec<Symbol>, Error> {
        self.compiler.set_source(SCRATCH, text);
        self.compiler.symbols(SCRATCH)
    }

    fn syntax_error(&self, text: &str) -> Result<Option<Diagnostic>, Error> {
        self.compiler.set_source(SCRATCH, text);
        Ok(self
            .compiler
            .format(SCRATCH)?
            .diagnostics
            .into_iter()
            .find(|own| own.kind() == Kind::Syntax))
    }

    /// Of two readings with errors, the one that gets further is taken.
    pub(super) fn reading(&self, passage: &Passage) -> Result<Reading, Error> {
        let input = &passage.text();
        let as_items = self.syntax_error(input)?;
        let as_term = self.syntax_error(&format!("{TERM} =\n {}", input.replace('\n', "\n ")))?;
        // As in GHCi, a `let` with no `in` makes definitions.
        if let (Some(_), Some(bindings)) = (&as_term, passage.after_let())
            && self.syntax_error(&bindings.text())?.is_none()
        {
            let declared = self.symbols(&bindings.text())?;
            return Ok(Reading::Items(bindings, declared));
        }
        let ends_early = |error: &Diagnostic| {
            error.message().ends_with("the item ends") || error.code() == "unclosed-comment"
        };
        let start = |error: &Diagnostic| error.cause().start;
        let is_term = match (&as_items, &as_term) {
            (None, _) => false,
            (_, None) => true,
            (Some(item), Some(term)) if ends_early(item) || ends_early(term) => {
                return Ok(Reading::Unfinished {
                    is_term: !ends_early(item) || ends_early(term) && !input.contains('='),
                });
            }
            (Some(item), Some(term)) => {
                Position { line: start(item).line + 1, column: start(item).column + 1 }
                    < start(term)
            }
        };
        Ok(if is_term {
            Reading::Term
        } else {
            Reading::Items(passage.clone(), self.symbols(input)?)
        })
    }

    /// Adds items in the place of those of the same names. An equation joins those just before it,
    /// unless they leave it nothing to match.
    pub(super) fn add(&mut self, input: &Passage, declared: &[Symbol]) -> Result<(), Error> {
        let (last, text) = (self.last_equation.take(), input.text());
        if is_header(&text) {
            self.header.retain(|_| !text.starts_with("calculus"));
            self.header.extend_from_slice(&input.0);
            return Ok(());
        }
        if let [Symbol { name, declaration: None, .. }] = declared {
            self.last_equation = Some(name.clone());
            self.install(Passage([&self.whole().0[..], &input.0].concat()));
            let is_redefinition = |own: &Diagnostic| {
                own.item() == Some(name)
                    && ["unreachable-case", "repeated-name", "wrong-arity"].contains(&own.code())
            };
            if last == self.last_equation && !self.compiler.check(PATH)?.iter().any(is_redefinition)
            {
                self.items.0.extend_from_slice(&input.0);
                return Ok(());
            }
        }
        let outdated = |old: &Symbol| {
            let new = declared.iter().find(|new| (&new.name, new.kind) == (&old.name, old.kind));
            let keeps_signature = new.is_some_and(|new| new.declaration.is_none());
            let skipped = usize::from(keeps_signature && old.declaration.is_some());
            new.map(|_| extents(old).skip(skipped)).into_iter().flatten().collect::<Vec<Range>>()
        };
        let old = self.symbols(&self.items.text())?;
        self.items = without(&self.items, old.iter().flat_map(outdated));
        self.items.0.extend_from_slice(&input.0);
        Ok(())
    }

    /// Puts the items since the last `semiring` line under this one instead.
    pub(super) fn replace_semiring(&mut self, input: &Passage) {
        let lines = &mut self.items.0;
        let place = match lines.iter().rposition(|line| line.text.starts_with("semiring ")) {
            None => 0..0,
            Some(start) => {
                let goes_on = |line: &&Line| line.text.starts_with(char::is_whitespace);
                let end = start + 1 + lines[start + 1..].iter().take_while(goes_on).count();
                let is_declaration = lines[start..end]
                    .iter()
                    .any(|line| line.text.contains("elements") || line.text.contains("levels"));
                if is_declaration { end..end } else { start..end }
            }
        };
        lines.splice(place, input.0.iter().cloned());
    }

    /// Sets the source to a definition of the term, after all definitions that have no errors.
    pub(super) fn set_term(&mut self, term: &Passage) -> Result<(), Error> {
        self.install(self.whole());
        loop {
            let errors: Vec<Diagnostic> =
                self.compiler.check(PATH)?.into_iter().filter(Diagnostic::is_error).collect();
            let mut broken = self.compiler.symbols(PATH)?;
            broken.retain(|symbol| errors.iter().any(|error| error.item() == Some(&symbol.name)));
            let mut rest = without(&self.installed, broken.iter().flat_map(extents));
            let is_clean = rest.0.len() == self.installed.0.len();
            if is_clean {
                rest.0.push(Line::added(&format!("{TERM} =")));
                rest.0.extend(term.0.iter().cloned().map(Line::indented));
            }
            self.install(rest);
            if is_clean {
                return Ok(());
            }
        }
    }
}
