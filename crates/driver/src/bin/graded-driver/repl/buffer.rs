//! The definitions entered so far. They are one source file, so just what a file accepts is accepted.

use graded_driver::editor::{Symbol, SymbolKind};
use graded_driver::{Compiler, Diagnostic, Edit, Error, Kind, Position, Range, apply_edits};

pub(super) const PATH: &str = "<repl>";
/// The name that a term is defined under.
pub(super) const TERM: &str = "it'";
const SCRATCH: &str = "<input>";

pub(super) struct Buffer<'a> {
    pub(super) compiler: &'a Compiler,
    /// The `calculus` and `extension` lines.
    header: Vec<String>,
    /// Ends with a newline.
    items: String,
    /// The definition that the last input was an equation of.
    last_equation: Option<String>,
}

pub(super) enum Reading {
    /// With what it declares.
    Items(Vec<Symbol>),
    Term,
    /// More lines could complete it.
    Unfinished,
}

fn is_header(line: &str) -> bool {
    line.starts_with("calculus ") || line.starts_with("extension ")
}

fn without(text: &str, ranges: impl Iterator<Item = Range>) -> String {
    let to_next_line =
        |range: Range| Range { end: Position { line: range.end.line + 1, column: 1 }, ..range };
    let edits: Vec<Edit> =
        ranges.map(|range| Edit { range: to_next_line(range), text: String::new() }).collect();
    String::from_utf8_lossy(&apply_edits(text.as_bytes(), &edits)).into_owned()
}

fn extents(symbol: &Symbol) -> impl Iterator<Item = Range> + use<> {
    let is_an_item = symbol.kind != SymbolKind::Constructor;
    [symbol.declaration, symbol.body].into_iter().flatten().filter(move |_| is_an_item)
}

impl<'a> Buffer<'a> {
    pub(super) fn new(compiler: &'a Compiler, text: &str) -> Buffer<'a> {
        let (header, items): (Vec<&str>, Vec<&str>) =
            text.lines().partition(|line| is_header(line));
        let (header, items) = (
            header.into_iter().map(str::to_owned).collect(),
            items.iter().flat_map(|line| [line, "\n"]).collect(),
        );
        Buffer { compiler, header, items, last_equation: None }
    }

    pub(super) fn text(&self) -> String {
        format!("{}\n{}", self.header.join("\n"), self.items)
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
    pub(super) fn reading(&self, input: &str) -> Result<Reading, Error> {
        let as_items = self.syntax_error(input)?;
        let as_term = self.syntax_error(&format!("{TERM} =\n {}", input.replace('\n', "\n ")))?;
        let ends_early = |error: &Diagnostic| {
            error.message().ends_with("the item ends") || error.code() == "unclosed-comment"
        };
        let start = |error: &Diagnostic| error.cause().start;
        let is_term = match (&as_items, &as_term) {
            (None, _) => false,
            (_, None) => true,
            (Some(item), Some(term)) if ends_early(item) || ends_early(term) => {
                return Ok(Reading::Unfinished);
            }
            (Some(item), Some(term)) => {
                Position { line: start(item).line + 1, column: start(item).column + 1 }
                    < start(term)
            }
        };
        Ok(if is_term { Reading::Term } else { Reading::Items(self.symbols(input)?) })
    }

    /// Adds items in the place of those of the same names. An equation joins those just before it,
    /// unless they leave it nothing to match.
    pub(super) fn add(&mut self, input: &str, declared: &[Symbol]) -> Result<(), Error> {
        let last = self.last_equation.take();
        if is_header(input) {
            self.header.retain(|_| !input.starts_with("calculus"));
            self.header.push(input.to_owned());
            return Ok(());
        }
        if let [Symbol { name, declaration: None, .. }] = declared {
            self.last_equation = Some(name.clone());
            self.compiler.set_source(PATH, format!("{}{input}\n", self.text()));
            let is_redefinition = |own: &Diagnostic| {
                own.item() == Some(name)
                    && ["unreachable-case", "repeated-name", "wrong-arity"].contains(&own.code())
            };
            if last == self.last_equation && !self.compiler.check(PATH)?.iter().any(is_redefinition)
            {
                self.items += &format!("{input}\n");
                return Ok(());
            }
        }
        let outdated = |old: &Symbol| {
            let new = declared.iter().find(|new| (&new.name, new.kind) == (&old.name, old.kind));
            let keeps_signature = new.is_some_and(|new| new.declaration.is_none());
            let skipped = usize::from(keeps_signature && old.declaration.is_some());
            new.map(|_| extents(old).skip(skipped)).into_iter().flatten().collect::<Vec<Range>>()
        };
        let old = self.symbols(&self.items)?;
        self.items = without(&self.items, old.iter().flat_map(outdated)) + input + "\n";
        Ok(())
    }

    /// Sets the source to a definition of the term, after all definitions that have no errors.
    pub(super) fn set_term(&self, term: &str) -> Result<(), Error> {
        let mut text = self.text();
        loop {
            self.compiler.set_source(PATH, &text);
            let errors: Vec<Diagnostic> =
                self.compiler.check(PATH)?.into_iter().filter(Diagnostic::is_error).collect();
            let mut broken = self.compiler.symbols(PATH)?;
            broken.retain(|symbol| errors.iter().any(|error| error.item() == Some(&symbol.name)));
            let rest = without(&text, broken.iter().flat_map(extents));
            if rest == text {
                self.compiler.set_source(
                    PATH,
                    format!("{text}{TERM} =\n  {}\n", term.replace('\n', "\n  ")),
                );
                return Ok(());
            }
            text = rest;
        }
    }
}
