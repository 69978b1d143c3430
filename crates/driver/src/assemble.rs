//! Puts translated items together into a source file.

use std::borrow::Cow;

use graded_grades::{Ring, builtin};
use graded_hir::Language;
use graded_hir::outline::{Entry, EntryKind, Outline};
use graded_translate::{Printed, Route};

pub(crate) struct Assembly<'a> {
    pub(crate) text: String,
    route: &'a Route,
    /// The semiring that the text has reached.
    ring: Ring,
    is_empty: bool,
}

impl<'a> Assembly<'a> {
    /// Without `with_header`, the `calculus` and `extension` lines come from the source's own.
    pub(crate) fn new(route: &'a Route, with_header: bool) -> Self {
        let mut text = String::new();
        for step in &route.translations {
            text += &format!(
                "-- Translated from {} to {}: {}.\n",
                step.from,
                step.to,
                step.method.name()
            );
        }
        if with_header {
            text += &format!("calculus {}\n", route.target.calculus);
            let extensions = Language::EXTENSIONS
                .into_iter()
                .filter(|(_, feature, _)| route.target.has(*feature));
            extensions.for_each(|(name, ..)| text += &format!("extension {name}\n"));
        }
        Assembly { text, route, ring: Ring::Base(builtin::nat()), is_empty: !with_header }
    }

    /// Only what is left out has nothing in `printed`.
    pub(crate) fn add(
        &mut self,
        source: &str,
        outline: &Outline,
        printed: &[Option<Printed>],
        is_kept: impl Fn(&EntryKind) -> bool,
    ) {
        let mut previous: Option<&Entry> = None;
        for entry in outline.entries.iter().filter(|entry| is_kept(&entry.kind)) {
            let Some(item) = self.item(entry, source, outline, printed) else { continue };
            let is_tight =
                previous.replace(entry).is_some_and(|previous| stands_under(entry, previous));
            if !std::mem::take(&mut self.is_empty) && !is_tight {
                self.text.push('\n');
            }
            entry.docs.iter().for_each(|doc| self.text.extend([&source[doc.range()], "\n"]));
            self.text.extend([&item, "\n"]);
        }
    }

    /// The line that selects the translation of a semiring.
    fn select(&mut self, source: &Ring) -> String {
        self.ring = self.route.ring(source);
        format!("semiring {}", self.ring)
    }

    fn item<'t>(
        &mut self,
        entry: &Entry,
        source: &'t str,
        outline: &Outline,
        printed: &'t [Option<Printed>],
    ) -> Option<Cow<'t, str>> {
        let written = &source[entry.span.range()];
        Some(match &entry.kind {
            EntryKind::Calculus => format!("calculus {}", self.route.target.calculus).into(),
            EntryKind::Extension(name) => format!("extension {name}").into(),
            EntryKind::Import => written.into(),
            EntryKind::Semiring(ring) => self.select(ring).into(),
            EntryKind::NewSemiring(ring) => match self.select(ring) {
                _ if self.ring == *ring => written.into(),
                selection => format!("{written}\n\n{selection}").into(),
            },
            EntryKind::Type(name) => format!("type {name}").into(),
            EntryKind::Declaration(index) | EntryKind::Body(index) => {
                let (site, Printed { declaration, body, ring }) =
                    (&outline.definitions[*index], printed[*index].as_ref()?);
                // Neither an inferred semiring nor the one that a file starts in has a line.
                if *ring != self.ring {
                    self.ring = ring.clone();
                    self.text += &format!("\nsemiring {ring}\n");
                }
                match body.as_ref().filter(|_| entry.kind == EntryKind::Body(*index)) {
                    Some(body) if site.declaration.is_none() => {
                        format!("{declaration}\n{body}").into()
                    }
                    body => body.unwrap_or(declaration).into(),
                }
            }
        })
    }
}

/// Whether an item follows another with no blank line between them.
fn stands_under(entry: &Entry, previous: &Entry) -> bool {
    match (&previous.kind, &entry.kind) {
        (EntryKind::Declaration(declared), EntryKind::Body(defined)) => declared == defined,
        (EntryKind::Type(_), EntryKind::Type(_))
        | (EntryKind::Import, EntryKind::Import)
        | (_, EntryKind::Extension(_)) => entry.docs.is_empty(),
        _ => false,
    }
}
