//! The items that set up a file: its calculus, extensions and semirings.

use graded_grades::Ring;
use graded_syntax::ast::{Item, Tree};
use graded_syntax::{Code, Diagnostic, Span, parse_item};

use super::{EntryKind, Progress, Reader};
use crate::lower::suggest::{listed, similar};
use crate::{Calculus, Family, Language, lower};

impl Reader<'_> {
    fn misplaced(&mut self, message: &str, span: Span) -> Diagnostic<Span> {
        Diagnostic::new(Code::MisplacedHeader, message, span, "out of place")
    }

    pub(super) fn calculus(&mut self, span: Span) -> Option<EntryKind> {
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

    pub(crate) fn extension(&mut self, span: Span) -> Option<EntryKind> {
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
        language.extensions |= feature.with_implied();
        Some(EntryKind::Extension(name))
    }

    pub(super) fn module(&mut self, span: Span) -> Option<EntryKind> {
        let Tree { item: Item::Module { hidden }, nodes } = self.parse(None, span)? else {
            return None;
        };
        self.outline.hidden.extend(hidden.iter().map(|word| nodes[*word].clone()));
        Some(EntryKind::Module)
    }

    /// Registers a declared semiring. This runs in a first pass, so that a `semiring` line may name
    /// one that is declared further down.
    pub(super) fn declare_semiring(&mut self, span: Span) {
        let Ok(Tree { item: Item::NewSemiring(word, body), nodes }) =
            parse_item(&self.text[span.range()], self.dialect)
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

    pub(super) fn semiring(&mut self, span: Span) -> Option<EntryKind> {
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
}
