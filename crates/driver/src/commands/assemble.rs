//! Puts translated items together into a native source file, with the comments of the source.

use graded_grades::{Ring, builtin};
use graded_hir::outline::{EntryKind, Outline};
use graded_hir::{Features, GlobalName, ModuleId, Space};
use graded_translate::emit::{CommentStyle, Page, Part, Parts, Renames};
use graded_translate::{Printed, Route};

use super::examine::Translation;

/// A source, and the translated text of each definition: `None` for one that the output omits.
pub(crate) struct Translated<'a> {
    pub(crate) module: ModuleId,
    pub(crate) text: &'a str,
    pub(crate) outline: &'a Outline,
    pub(crate) printed: &'a [Translation],
}

struct Assembly<'a> {
    page: Page,
    route: &'a Route,
    renames: &'a Renames,
    /// The semiring in force at the end of the output so far.
    ring: Ring,
}

/// A file with the header and the `import` lines of its source.
pub(crate) fn module(route: &Route, source: &Translated<'_>) -> String {
    let renames = Renames::default();
    let (mut assembly, parts) =
        (Assembly::new(route, &renames), Parts::of(source.text, source.outline));
    assembly.page.comments(parts.preamble);
    parts.header.iter().chain(&parts.rest).for_each(|part| assembly.add(part, source));
    assembly.page.comments(parts.tail);
    assembly.page.into_text()
}

/// One file with the items of all sources, of which the last imports the others.
pub(crate) fn bundle(route: &Route, renames: &Renames, sources: &[Translated<'_>]) -> String {
    let mut assembly = Assembly::new(route, renames);
    let printed = sources.iter().flat_map(|own| own.printed.iter().flatten());
    let used = printed.fold(Features::empty(), |all, own| all | own.features);
    let header = route
        .target
        .extension_names(used)
        .fold(format!("calculus {}", route.target.calculus), |text, name| {
            format!("{text}\nextension {name}")
        });
    let mut all: Vec<Parts<'_>> =
        sources.iter().map(|own| Parts::of(own.text, own.outline)).collect();
    if let Some(own) = all.last_mut() {
        assembly.page.comments(std::mem::take(&mut own.preamble));
        let mut lines = std::mem::take(&mut own.header).into_iter().peekable();
        match lines.next_if(|part| part.entry.kind == EntryKind::Calculus) {
            Some(part) => assembly.page.item(&part, None, &assembly.page.commented(&part, &header)),
            None => assembly.page.block(&header),
        }
        lines.for_each(|part| assembly.page.omit(&part));
    }
    for (source, parts) in sources.iter().zip(all) {
        assembly.page.comments(parts.preamble);
        for part in parts.header.iter().chain(&parts.rest) {
            if part.is_header() { assembly.page.omit(part) } else { assembly.add(part, source) }
        }
        assembly.page.comments(parts.tail);
    }
    assembly.page.into_text()
}

impl<'a> Assembly<'a> {
    fn new(route: &'a Route, renames: &'a Renames) -> Self {
        // An idiomatic translation is meant to replace its source, so it gets no banner.
        let steps = route.translations.iter().filter(|step| !step.is_idiomatic);
        let banner = steps.map(|step| {
            format!("-- Translated from {} to {}: {}.\n", step.from, step.to, step.method.name())
        });
        let page = Page::new(banner.collect(), CommentStyle::Native, route.is_idiomatic());
        Assembly { page, route, renames, ring: Ring::Base(builtin::nat()) }
    }

    /// Makes the translation of `source` the current semiring, and returns its `semiring` line.
    fn select(&mut self, source: &Ring) -> String {
        self.ring = self.route.ring(source);
        format!("semiring {}", self.ring)
    }

    fn add(&mut self, part: &Part<'_>, source: &Translated<'_>) {
        let text = match &part.entry.kind {
            EntryKind::Calculus => format!("calculus {}", self.route.target.calculus),
            EntryKind::Extension(name) => format!("extension {name}"),
            EntryKind::Pragma(_) | EntryKind::Module => return self.page.omit(part),
            EntryKind::Import | EntryKind::Fixity => part.source.to_owned(),
            EntryKind::Semiring(ring) => self.select(ring),
            EntryKind::NewSemiring(ring) => match self.select(ring) {
                _ if self.ring == *ring => part.source.to_owned(),
                selection => format!("{}\n\n{selection}", part.source),
            },
            EntryKind::Type(name) => format!(
                "type {}",
                self.renames.of(Space::Type, &GlobalName::of_type(source.module, name))
            ),
            EntryKind::Declaration(index) | EntryKind::Body(index) => {
                return self.add_definition(part, *index, source);
            }
        };
        self.page.item(part, None, &self.page.commented(part, &text));
    }

    fn add_definition(&mut self, part: &Part<'_>, index: usize, source: &Translated<'_>) {
        let Some(Printed { declaration, body, ring, .. }) = source.printed[index].as_deref() else {
            return self.page.omit(part);
        };
        // An inferred semiring, or the default one, has no `semiring` line in the source to
        // translate. So add one wherever the semiring changes.
        let selection = (self.ring != *ring).then(|| {
            self.ring = ring.clone();
            format!("semiring {ring}")
        });
        let text = match body.as_ref().filter(|_| part.entry.kind == EntryKind::Body(index)) {
            Some(body) if source.outline.definitions[index].declaration.is_none() => {
                format!("{declaration}\n{}", self.page.commented(part, body)).into()
            }
            body => self.page.commented(part, body.unwrap_or(declaration)),
        };
        self.page.item(part, selection.as_deref(), &text);
    }
}
