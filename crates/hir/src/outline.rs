//! The items of a file, found without parsing its definitions.

use std::borrow::Cow;

use graded_grades::{Base, Registry, Ring, builtin};
use graded_syntax::ast::{Item, Tree};
use graded_syntax::layout::{self, Chunk, Head};
use graded_syntax::{Code, Diagnostic, Span, has_blank, parse_item};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::suggest::{listed, similar};
use crate::{Calculus, Family, Language, Role, lower, primitive};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    /// `None` if the header is missing or broken, and then no definition can be checked.
    pub language: Option<Language>,
    /// In the order of the source.
    pub entries: Vec<Entry>,
    pub definitions: Vec<Site>,
    /// Each name's index in `definitions`.
    pub values: FxHashMap<SmolStr, usize>,
    /// Where each type is declared, and the number of its parameters unless it is broken.
    pub types: FxHashMap<SmolStr, (Span, Option<usize>)>,
    /// Where each constructor is declared, and its type's index in `definitions`.
    pub constructors: FxHashMap<SmolStr, (Span, usize)>,
    /// The name of each imported module, and its line.
    pub imports: Vec<(SmolStr, Span)>,
    /// Each with the name of its item. Spans count from the start of the file.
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
    Import,
    Semiring(Ring),
    /// Declares this semiring, and selects it.
    NewSemiring(Ring),
    Type(SmolStr),
    /// The signature, `assume` or `judgement` of the definition with this index.
    Declaration(usize),
    Body(usize),
}

/// Where a definition's items stand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    pub name: SmolStr,
    pub role: Role,
    /// `None` below a broken `semiring` line.
    pub ring: Option<Ring>,
    /// Whether it has no signature, or one with `_` in it.
    pub is_inferred: bool,
    pub declaration: Option<Span>,
    pub body: Option<Span>,
}

/// What a file's importers need before they can read their own items.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Header {
    pub language: Option<Language>,
    pub imports: Vec<SmolStr>,
    /// Those that it declares.
    pub semirings: Vec<Base>,
}

pub fn header(text: &str) -> Header {
    let mut chunks = layout::split(text);
    chunks.retain(|chunk| {
        ["calculus", "extension", "import", "semiring"]
            .iter()
            .any(|word| text[chunk.span.range()].starts_with(word))
    });
    let Outline { language, imports, entries, .. } = read(text, chunks, &Registry::default());
    let declared = |entry: Entry| {
        if let EntryKind::NewSemiring(Ring::Base(base)) = entry.kind { Some(base) } else { None }
    };
    Header {
        language,
        imports: imports.into_iter().map(|(name, _)| name).collect(),
        semirings: entries.into_iter().filter_map(declared).collect(),
    }
}

pub fn outline(text: &str, registry: &Registry) -> Outline {
    read(text, layout::split(text), registry)
}

fn read(text: &str, chunks: Vec<Chunk>, registry: &Registry) -> Outline {
    let mut reader = Reader {
        text,
        registry: Cow::Borrowed(registry),
        declared: FxHashMap::default(),
        outline: Outline::default(),
        ring: Some(Ring::Base(builtin::nat())),
        header: Progress::Missing,
        previous_end: 0,
        broken: FxHashSet::default(),
    };
    reader.outline.entries.reserve(chunks.len());
    reader.outline.values.reserve(chunks.len() / 2);
    let first = chunks.first().map(|chunk| chunk.span);
    for chunk in chunks.iter().filter(|chunk| text[chunk.span.range()].starts_with("semiring")) {
        reader.declare_semiring(chunk.span);
    }
    for chunk in chunks {
        let head = layout::head(&text[chunk.span.range()]);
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

/// How far the reader is through the `calculus` and `extension` lines.
#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Missing,
    Open(Span),
    Closed(Span),
}

struct Reader<'a> {
    text: &'a str,
    registry: Cow<'a, Registry>,
    /// Where each declared semiring stands, or `None` for a broken one.
    declared: FxHashMap<SmolStr, Option<Span>>,
    outline: Outline,
    ring: Option<Ring>,
    header: Progress,
    previous_end: u32,
    /// Names with an item that was reported here, so that what it lacks is no news.
    broken: FxHashSet<SmolStr>,
}

impl Reader<'_> {
    fn report(&mut self, item: Option<&SmolStr>, error: Diagnostic<Span>) {
        self.broken.extend(item.cloned());
        self.outline.errors.push((item.cloned(), error));
    }

    fn parse(&mut self, item: Option<&SmolStr>, span: Span) -> Option<Tree> {
        let locate = |error: Diagnostic<Span>| error.locate(|at| at.shifted(span.start));
        parse_item(&self.text[span.range()]).map_err(|error| self.report(item, locate(error))).ok()
    }

    /// The first word of an item, or its name if it has one.
    fn heading(&self, span: Span) -> Span {
        let item = &self.text[span.range()];
        let word = match layout::head(item) {
            Head::Named { span, .. } => span,
            _ => Span::from(0..item.find(char::is_whitespace).unwrap_or(item.len())),
        };
        word.shifted(span.start)
    }

    fn indented(&mut self, span: Span) {
        let message = "an item starts in the first column";
        let error = Diagnostic::new(Code::IndentedItem, message, self.heading(span), "indented");
        self.report(None, error.help("only the further lines of an item are indented"));
    }

    fn item(&mut self, head: Head, span: Span) -> Option<EntryKind> {
        if let (Progress::Open(calculus), false) = (self.header, head == Head::Extension) {
            self.header = Progress::Closed(calculus);
        }
        match head {
            Head::Calculus => self.calculus(span),
            Head::Extension => self.extension(span),
            Head::Semiring => self.semiring(span),
            Head::Named { role: layout::Role::Type, name, .. } => {
                self.parse(Some(&name), span);
                self.declare_type(&name, span, Some(0)).then_some(EntryKind::Type(name))
            }
            Head::Import => self.import(span),
            Head::Named { role: layout::Role::Data, name, .. } => self.data_type(name, span),
            Head::Named { role, name, .. } => self.definition(role, name, span),
            Head::Unknown => self.parse(None, span).and(None),
        }
    }

    fn misplaced(&mut self, message: &str, span: Span) -> Diagnostic<Span> {
        Diagnostic::new(Code::MisplacedHeader, message, span, "out of place")
    }

    fn calculus(&mut self, span: Span) -> Option<EntryKind> {
        if let Progress::Open(first) | Progress::Closed(first) = self.header {
            let error = self.misplaced("a file has one `calculus` line", span);
            self.report(None, error.label(first, "the first one"));
            return None;
        }
        self.header = Progress::Open(span);
        if !self.outline.entries.is_empty() {
            let error = self.misplaced("`calculus` stands before all other items", span);
            self.report(None, error.help("move this line to the top of the file"));
        }
        let Tree { item: Item::Calculus(word), nodes } = self.parse(None, span)? else {
            return None;
        };
        let name = &nodes[word];
        let found = Calculus::ALL.iter().find(|calculus| calculus.name() == name);
        if found.is_none() {
            let (message, at) = (format!("there is no calculus `{name}`"), nodes.span(word));
            let help = similar(name, Calculus::ALL.iter().map(|calculus| calculus.name()))
                .unwrap_or_else(|| format!("the calculi are {}", listed(Calculus::ALL)));
            let error = Diagnostic::new(Code::UnknownName, message, at.shifted(span.start), "");
            self.report(None, error.help(help));
        }
        self.outline.language = found.map(|calculus| Language::from(*calculus));
        Some(EntryKind::Calculus)
    }

    fn extension(&mut self, span: Span) -> Option<EntryKind> {
        if !matches!(self.header, Progress::Open(_)) {
            let error = self.misplaced("`extension` lines follow the `calculus` line", span);
            self.report(None, error);
        }
        let Tree { item: Item::Extension(word), nodes } = self.parse(None, span)? else {
            return None;
        };
        let (name, at) = (&nodes[word], nodes.span(word).shifted(span.start));
        let Some((name, feature, needed)) =
            Language::EXTENSIONS.into_iter().find(|(own, ..)| own == name)
        else {
            let help =
                format!("the extensions are {}", listed(Language::EXTENSIONS.map(|(own, ..)| own)));
            self.report(
                None,
                Diagnostic::new(
                    Code::UnknownName,
                    format!("there is no extension `{name}`"),
                    at,
                    "",
                )
                .help(help),
            );
            return None;
        };
        let language = self.outline.language.as_mut()?;
        if !language.has(needed) || language.family() == Family::Cartesian {
            let message = format!("`{}` cannot be extended with `{name}`", language.calculus);
            let fits = |own: &&Calculus| {
                Language::from(**own).has(needed) && **own != Calculus::CartesianBase
            };
            let help = format!("it is for {}", listed(Calculus::ALL.iter().filter(fits)));
            self.report(None, Diagnostic::new(Code::NotInCalculus, message, at, "").help(help));
            return None;
        }
        language.extensions |= feature;
        Some(EntryKind::Extension(name))
    }

    fn import(&mut self, span: Span) -> Option<EntryKind> {
        let Tree { item: Item::Import(parts), nodes } = self.parse(None, span)? else {
            return None;
        };
        let name = parts.iter().map(|part| nodes[*part].as_str()).collect::<Vec<_>>().join(".");
        self.outline.imports.push((name.into(), span));
        Some(EntryKind::Import)
    }

    /// Declarations are read first, so that a `semiring` line may name one that is further down.
    fn declare_semiring(&mut self, span: Span) {
        let Ok(Tree { item: Item::NewSemiring(word, body), nodes }) =
            parse_item(&self.text[span.range()])
        else {
            return;
        };
        let name = &nodes[word];
        let declared = lower::declared(&nodes, word, &body).and_then(|semiring| {
            let is_reserved = ["Type", "Grade"].contains(&name.as_str());
            if is_reserved || self.registry.to_mut().register(semiring).is_err() {
                return Err(Diagnostic::new(
                    Code::RepeatedName,
                    format!("the name `{name}` is taken"),
                    nodes.span(word),
                    "",
                ));
            }
            Ok(span)
        });
        let declared = declared
            .map_err(|error| self.report(Some(name), error.locate(|at| at.shifted(span.start))));
        self.declared.entry(name.clone()).or_insert(declared.ok());
    }

    fn semiring(&mut self, span: Span) -> Option<EntryKind> {
        self.ring = None;
        let Tree { item, nodes } = self.parse(None, span)?;
        match item {
            Item::NewSemiring(word, _) if self.declared.get(&nodes[word]) == Some(&Some(span)) => {
                self.ring = self.registry.get(&nodes[word]).cloned().map(Ring::Base);
                return self.ring.clone().map(EntryKind::NewSemiring);
            }
            Item::Semiring(ring) => match lower::ring(&nodes, ring, &self.registry) {
                Ok(ring) => self.ring = Some(ring),
                Err(error) => {
                    let error = error.locate(|at| at.shifted(span.start));
                    if !self.declared.contains_key(&self.text[error.labels[0].at.range()])
                        || error.code != Code::UnknownName
                    {
                        self.report(None, error);
                    }
                }
            },
            _ => {}
        }
        self.ring.clone().map(EntryKind::Semiring)
    }

    /// Says whether the name was free.
    fn declare_type(&mut self, name: &SmolStr, span: Span, arity: Option<usize>) -> bool {
        if name == "K" || name == "Unit" {
            self.built_in(name, span);
        } else if let Some(&(first, _)) = self.outline.types.get(name) {
            self.repeated(name, "is declared twice", span, first);
        } else {
            return self.outline.types.insert(name.clone(), (span, arity)).is_none();
        }
        false
    }

    fn built_in(&mut self, name: &SmolStr, span: Span) {
        let message = format!("`{name}` is built in, and cannot be declared");
        self.report(
            Some(name),
            Diagnostic::new(Code::RepeatedName, message, self.heading(span), ""),
        );
    }

    /// A syntax error is left for the definition to report.
    fn data_type(&mut self, name: SmolStr, span: Span) -> Option<EntryKind> {
        if primitive::TYPES.contains(&name.as_str()) {
            self.built_in(&name, span);
            return None;
        }
        let tree = parse_item(&self.text[span.range()]).ok();
        let data = tree.as_ref().and_then(|tree| {
            if let Item::Data(data) = &tree.item { Some((data, &tree.nodes)) } else { None }
        });
        if !self.declare_type(&name, span, data.map(|(data, _)| data.parameters.len())) {
            return None;
        }
        let index = self.outline.definitions.len();
        for (word, nodes) in data
            .into_iter()
            .flat_map(|(data, nodes)| data.constructors.iter().map(move |(word, _)| (*word, nodes)))
        {
            let at = nodes.span(word).shifted(span.start);
            let (first, _) =
                *self.outline.constructors.entry(nodes[word].clone()).or_insert((at, index));
            if first != at {
                let error = Diagnostic::new(
                    Code::RepeatedName,
                    format!("`{}` is a constructor twice", nodes[word]),
                    at,
                    "again here",
                );
                self.report(Some(&name), error.label(first, "first here"));
            }
        }
        self.outline.values.insert(name.clone(), index);
        let (role, ring) = (Role::Data, self.ring.clone());
        self.outline.definitions.push(Site {
            name,
            role,
            ring,
            is_inferred: false,
            declaration: Some(span),
            body: None,
        });
        Some(EntryKind::Declaration(index))
    }

    fn repeated(&mut self, name: &SmolStr, complaint: &str, span: Span, first: Span) {
        let message = format!("`{name}` {complaint}");
        let error = Diagnostic::new(Code::RepeatedName, message, self.heading(span), "again here");
        self.report(Some(name), error.label(self.heading(first), "first here"));
    }

    fn definition(&mut self, kind: layout::Role, name: SmolStr, span: Span) -> Option<EntryKind> {
        let Outline { values, definitions, entries, .. } = &mut self.outline;
        let index = *values.entry(name.clone()).or_insert(definitions.len());
        if index == definitions.len() {
            let (name, role, ring) = (name.clone(), Role::Definition, self.ring.clone());
            definitions.push(Site {
                name,
                role,
                ring,
                is_inferred: false,
                declaration: None,
                body: None,
            });
        }
        let site = &mut definitions[index];
        let role = match kind {
            layout::Role::Assume => Role::Assumed,
            layout::Role::Judgement => Role::Judgement,
            layout::Role::Equation => Role::Equation,
            _ => Role::Definition,
        };
        let is_body = kind == layout::Role::Body;
        // Equations that follow each other are one item.
        if let (Some(body), Some(last)) = (&mut site.body, entries.last_mut())
            && is_body
            && last.kind == EntryKind::Body(index)
            && last.span.end == self.previous_end
        {
            (body.end, last.span.end) = (span.end, span.end);
            return None;
        }
        let clash = match (site.declaration, site.body) {
            (_, Some(first)) if is_body => {
                Some(("has equations that do not stand together", first))
            }
            (Some(first), _) if !is_body => Some(("is declared twice", first)),
            (Some(first), _) | (_, Some(first)) if role != site.role => {
                Some(("is not a definition, so it takes no separate body", first))
            }
            _ => None,
        };
        if let Some((complaint, first)) = clash {
            // A signature that lost its colon looks like a body, so its syntax error comes first.
            let parses = |span: Span| parse_item(&self.text[span.range()]).is_ok();
            if !parses(first) {
                self.broken.insert(name.clone());
            }
            if self.parse(Some(&name), span).is_some() && !self.broken.contains(&name) {
                self.repeated(&name, complaint, span, first);
            }
            return None;
        }
        site.role = role;
        *(if is_body { &mut site.body } else { &mut site.declaration }) = Some(span);
        if site.ring != self.ring
            && let (Some(own), Some(other)) = (site.ring.take(), &self.ring)
        {
            let message =
                format!("`{name}` stands partly under `{own}` and partly under `{other}`");
            let error = Diagnostic::new(Code::OtherSemiring, message, self.heading(span), "");
            let help = "put its signature and its body under one `semiring` line";
            self.report(Some(&name), error.help(help));
        }
        Some(if is_body { EntryKind::Body(index) } else { EntryKind::Declaration(index) })
    }

    fn finish(mut self, first: Option<Span>) -> Outline {
        if self.header == Progress::Missing {
            let at = first.map_or(Span::default(), |first| self.heading(first));
            let message = "the file does not say which calculus it is written in";
            let error = Diagnostic::new(Code::MissingCalculus, message, at, "expected before this");
            let help = format!("start with `calculus` and one of {}", listed(Calculus::ALL));
            self.report(None, error.help(help));
        }
        for index in 0..self.outline.definitions.len() {
            let site = &mut self.outline.definitions[index];
            let declaration = site.declaration.map(|span| &self.text[span.range()]);
            site.is_inferred = site.role == Role::Definition && declaration.is_none_or(has_blank);
            let (Role::Definition, Some(span), None) = (site.role, site.declaration, site.body)
            else {
                continue;
            };
            let name = site.name.clone();
            if !self.broken.contains(&name) && parse_item(&self.text[span.range()]).is_ok() {
                let message = format!("`{name}` has a signature but no body");
                let error = Diagnostic::new(Code::MissingBody, message, self.heading(span), "")
                    .help(format!("add a line `{name} = …`"))
                    .help("a constant with no body is declared with `assume`");
                self.report(Some(&name), error);
            }
        }
        self.outline
    }
}
