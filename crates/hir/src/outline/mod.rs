//! The outline of a file: its items and the names that they declare. Signatures and bodies are
//! recognised by their first tokens, and are parsed here only to choose which error to report.

mod definitions;

mod header;
mod imports;
mod synonyms;

use std::borrow::Cow;

use graded_grades::{Base, Registry, Ring, builtin};
use graded_syntax::ast::{Fixity, Tree};
use graded_syntax::layout::{self, Chunk, ItemStart};
use graded_syntax::{Code, Diagnostic, Dialect, Span, has_blank, parse_item};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

pub use imports::{Import, ImportLine};

use crate::frontend::policy;
use crate::lower::suggest::listed;
use crate::{Calculus, Language, Role};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    /// `None` if the header is missing or broken, and then no definition can be checked.
    pub language: Option<Language>,
    /// In the order of the source.
    pub entries: Vec<Entry>,
    pub definitions: Vec<Site>,
    /// Each name's index in `definitions`.
    pub values: FxHashMap<SmolStr, usize>,
    /// Where each type is declared, and whether it can be used: its item parses, and is no cyclic synonym.
    pub types: FxHashMap<SmolStr, (Span, bool)>,
    /// Where each constructor, and each field under its [`field_key`](crate::types::data::field_key), is declared, and its type's index in `definitions`.
    pub constructors: FxHashMap<SmolStr, (Span, usize)>,
    pub imports: Vec<ImportLine>,
    pub fixities: FxHashMap<SmolStr, Fixity>,
    /// The semirings that a grade may state. Empty without `MixedSemirings`.
    pub semirings: Vec<Base>,
    /// Names that importers do not see.
    pub hidden: Vec<SmolStr>,
    /// Each error comes with the name of its item, if any. Spans are relative to the file.
    pub errors: Vec<(Option<SmolStr>, Diagnostic<Span>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub span: Span,
    pub docs: Vec<Span>,
    pub kind: EntryKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EntryKind {
    Calculus,
    Extension(&'static str),
    /// Granule's `language` line.
    Pragma(SmolStr),
    /// Granule's `module` line.
    Module,
    Import,
    Fixity,
    Semiring(Ring),
    /// Declares this semiring, and selects it.
    NewSemiring(Ring),
    Type(SmolStr),
    /// The signature, `assume`, `judgement`, `equation` or `data` item of `definitions[index]`.
    Declaration(usize),
    Body(usize),
}

/// A definition or a data type, with the spans of its items in the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    pub name: SmolStr,
    pub role: Role,
    /// `None` after an error: its `semiring` line is broken, or its two items have different rings.
    pub ring: Option<Ring>,
    /// Whether it has no signature, or one with `_` in it.
    pub is_inferred: bool,
    /// Whether it was lifted out of another definition, whose `body` it has.
    pub is_local: bool,
    pub declaration: Option<Span>,
    pub body: Option<Span>,
}

/// What importers need from a file before they can build their own outlines.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Header {
    pub language: Option<Language>,
    pub imports: Vec<Import>,
    /// The semirings that the file declares.
    pub semirings: Vec<Base>,
}

pub fn header(text: &str, dialect: Dialect) -> Header {
    let words = ["calculus", "extension", "import", "language", "semiring"];
    let chunks = layout::starting_with(text, dialect, &words);
    let Outline { language, imports, entries, .. } =
        read(text, dialect, chunks, &Registry::default());
    let declared = |entry: Entry| {
        if let EntryKind::NewSemiring(Ring::Base(base)) = entry.kind { Some(base) } else { None }
    };
    Header {
        language,
        imports: imports.into_iter().map(|line| line.import).collect(),
        semirings: entries.into_iter().filter_map(declared).collect(),
    }
}

pub fn outline(text: &str, dialect: Dialect, registry: &Registry) -> Outline {
    read(text, dialect, layout::split(text, dialect), registry)
}

fn read(text: &str, dialect: Dialect, chunks: Vec<Chunk>, registry: &Registry) -> Outline {
    let mut reader = Reader {
        text,
        dialect,
        registry: Cow::Borrowed(registry),
        declared: FxHashMap::default(),
        outline: Outline { language: policy(dialect).implied_language, ..Outline::default() },
        ring: Some(Ring::Base(builtin::nat())),
        header: Progress::Missing,
        previous_end: 0,
        broken: FxHashSet::default(),
        synonyms: Vec::new(),
    };
    reader.outline.entries.reserve(chunks.len());
    reader.outline.values.reserve(chunks.len() / 2);
    let first = chunks.first().map(|chunk| chunk.span);
    for chunk in chunks.iter().filter(|chunk| text[chunk.span.range()].starts_with("semiring")) {
        reader.declare_semiring(chunk.span);
    }
    for chunk in chunks {
        let head = layout::head(&text[chunk.span.range()], dialect);
        if chunk.indented {
            reader.indented(chunk.span);
        }
        let kind = reader.item(head, chunk.span);
        reader.previous_end = chunk.span.end;
        if let Some(kind) = kind {
            let Chunk { span, docs, .. } = chunk;
            reader.outline.entries.push(Entry { span, docs, kind });
        }
    }
    reader.finish(first)
}

/// Whether the `calculus` line has been read, with its span. While `Open`, `extension` lines may
/// still follow.
#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Missing,
    Open(Span),
    Closed(Span),
}

pub(crate) struct Reader<'a> {
    text: &'a str,
    dialect: Dialect,
    registry: Cow<'a, Registry>,
    /// The span of each semiring's declaration, or `None` if that has an error.
    declared: FxHashMap<SmolStr, Option<Span>>,
    pub(crate) outline: Outline,
    ring: Option<Ring>,
    header: Progress,
    previous_end: u32,
    /// Names that already have an error, so that a missing signature or body is not reported as
    /// well.
    broken: FxHashSet<SmolStr>,
    /// Each synonym, with the names in what it stands for.
    synonyms: Vec<(SmolStr, Vec<SmolStr>)>,
}

impl Reader<'_> {
    pub(crate) fn report(&mut self, item: Option<&SmolStr>, error: Diagnostic<Span>) {
        self.broken.extend(item.cloned());
        self.outline.errors.push((item.cloned(), error));
    }

    pub(crate) fn parse(&mut self, item: Option<&SmolStr>, span: Span) -> Option<Tree> {
        let locate = |error: Diagnostic<Span>| error.locate(|at| at.shifted(span.start));
        parse_item(&self.text[span.range()], self.dialect)
            .map_err(|error| self.report(item, locate(error)))
            .ok()
    }

    fn parses(&self, span: Span) -> bool {
        parse_item(&self.text[span.range()], self.dialect).is_ok()
    }

    /// The span of an item's name, or of its first word if it has no name.
    fn heading(&self, span: Span) -> Span {
        let item = &self.text[span.range()];
        let word = match layout::head(item, self.dialect) {
            ItemStart::Named { span, .. } => span,
            _ => Span::from(0..item.find(char::is_whitespace).unwrap_or(item.len())),
        };
        word.shifted(span.start)
    }

    fn indented(&mut self, span: Span) {
        let message = "an item starts in the first column";
        let error = Diagnostic::new(Code::IndentedItem, message, self.heading(span), "indented");
        self.report(None, error.help("only the further lines of an item are indented"));
    }

    fn item(&mut self, head: ItemStart, span: Span) -> Option<EntryKind> {
        if let (Progress::Open(calculus), false) = (self.header, head == ItemStart::Extension) {
            self.header = Progress::Closed(calculus);
        }
        match head {
            ItemStart::Calculus => self.calculus(span),

            ItemStart::Module => self.module(span),
            ItemStart::Extension => (policy(self.dialect).extension_line)(self, span),
            ItemStart::Semiring => self.semiring(span),
            ItemStart::Named { kind: layout::ItemKind::Type, name, .. } => {
                self.type_item(name, span)
            }
            ItemStart::Import => self.import(span),
            ItemStart::Fixity => self.fixity(span),
            ItemStart::Named { kind: layout::ItemKind::Data, name, .. } => {
                self.data_type(name, span)
            }
            ItemStart::Named { kind, name, .. } => self.definition(kind, name, span),
            ItemStart::Unknown => self.parse(None, span).and(None),
        }
    }

    fn finish(mut self, first: Option<Span>) -> Outline {
        self.refuse_endless_synonyms();
        let policy = policy(self.dialect);
        if self.header == Progress::Missing && policy.implied_language.is_none() {
            let at = first.map_or(Span::default(), |first| self.heading(first));
            let message = "the file does not say which calculus it is written in";
            let error = Diagnostic::new(Code::MissingCalculus, message, at, "expected before this");
            let help = format!("start with `calculus` and one of {}", listed(Calculus::ALL));
            self.report(None, error.help(help));
        }
        match policy.needs_signatures {
            None => self.require_bodies(),
            Some(help) => self.require_pairs(help),
        }
        if self
            .outline
            .language
            .is_some_and(|own| own.has(crate::Features::MIXED) && !policy.infers_semirings)
        {
            self.outline.semirings = self.registry.iter().cloned().collect();
        }
        self.outline
    }

    /// Marks the definitions whose signatures are inferred, and reports signatures with no body.
    fn require_bodies(&mut self) {
        for index in 0..self.outline.definitions.len() {
            let site = &mut self.outline.definitions[index];
            let declaration = site.declaration.map(|span| &self.text[span.range()]);
            site.is_inferred = site.role == Role::Definition && declaration.is_none_or(has_blank);
            let (Role::Definition, Some(span), None) = (site.role, site.declaration, site.body)
            else {
                continue;
            };
            let name = site.name.clone();
            if !self.broken.contains(&name) && self.parses(span) {
                let message = format!("`{name}` has a signature but no body");
                let error = Diagnostic::new(Code::MissingBody, message, self.heading(span), "")
                    .help(format!("add a line `{name} = …`"))
                    .help("a constant with no body is declared with `assume`");
                self.report(Some(&name), error);
            }
        }
    }

    /// Reports each signature with no equations, and equations with no signature.
    fn require_pairs(&mut self, help: &str) {
        for index in 0..self.outline.definitions.len() {
            let site = self.outline.definitions[index].clone();
            let (span, lack) = match (site.declaration, site.body) {
                _ if site.role != Role::Definition || self.broken.contains(&site.name) => {
                    continue;
                }
                (Some(span), None) => (span, "equations"),
                (None, Some(span)) => (span, "signature"),
                _ => continue,
            };
            if self.parses(span) {
                let message = format!("`{}` has no {lack}", site.name);
                let error =
                    Diagnostic::new(Code::UnpairedSignature, message, self.heading(span), "");
                self.report(Some(&site.name), error.help(help));
            }
        }
    }
}
