//! Lays out one file of Granule or Haskell: its header, then any modules that are bundled into it,
//! and then its own items in the order of the source.

use graded_hir::GlobalName;
use graded_hir::outline::EntryKind;
use rustc_hash::FxHashMap;

use super::comments::CommentStyle;
use super::names::Needs;
use super::page::{Page, Part, Parts};
use super::selection::Selection;
use super::{ItemId, Project};

/// The text of a definition, ready for its file.
pub(super) struct ItemText {
    pub(super) declaration: String,
    pub(super) body: Option<String>,
    /// Blocks to write after it: in Haskell, its other instances.
    pub(super) further: Vec<String>,
}

/// What a language puts into one file.
pub(super) struct Sheet<'a> {
    pub(super) module: usize,
    pub(super) style: CommentStyle,
    /// The lines that the file must start with.
    pub(super) opening: Option<String>,
    /// Whether a line of the source's header is the one that `opening` replaces.
    pub(super) is_opening: &'a dyn Fn(&EntryKind) -> bool,
    /// Translates any other line of the header, or drops it with `None`. For an `import`, the
    /// second argument is the index of the imported module.
    pub(super) header_line: &'a dyn Fn(&Part<'_>, Option<usize>) -> Option<String>,
    /// Blocks between the header and the items.
    pub(super) additions: Vec<String>,
    /// The declaration of an opaque type.
    pub(super) opaque: &'a dyn Fn(&GlobalName) -> String,
    /// `None` for an item that is left out.
    pub(super) item: &'a dyn Fn(ItemId) -> Option<ItemText>,
    /// For a module, the indices of the definitions that move to its end, in their new order.
    pub(super) postponed: &'a dyn Fn(usize) -> Vec<usize>,
    pub(super) closing: Vec<String>,
}

/// Both languages want imports first, and a body directly under its signature.
fn in_order(
    Parts { mut header, rest, .. }: Parts<'_>,
    postponed: Vec<usize>,
) -> (Vec<Part<'_>>, Vec<Part<'_>>) {
    let (imports, rest): (Vec<_>, Vec<_>) = rest.into_iter().partition(Part::is_header);
    header.extend(imports);
    let mut firsts: FxHashMap<usize, usize> = postponed.into_iter().zip(rest.len()..).collect();
    let mut key = |place: usize, part: &Part<'_>| match part.entry.kind {
        EntryKind::Declaration(index) => (*firsts.entry(index).or_insert(place), false),
        EntryKind::Body(index) => (*firsts.entry(index).or_insert(place), true),
        _ => (place, false),
    };
    let mut rest: Vec<_> =
        rest.into_iter().enumerate().map(|(place, own)| (key(place, &own), own)).collect();
    rest.sort_by_key(|(key, _)| *key);
    (header, rest.into_iter().map(|(_, part)| part).collect())
}

impl Project<'_> {
    /// The modules that get a file.
    pub(super) fn sheets(&self) -> std::ops::Range<usize> {
        (if self.is_bundled { self.modules.len() - 1 } else { 0 })..self.modules.len()
    }

    /// The modules whose items are in the file of `module`.
    pub(super) fn contents(&self, module: usize) -> std::ops::RangeInclusive<usize> {
        (if self.is_bundled { 0 } else { module })..=module
    }

    /// What the items in the file of `module` need.
    pub(super) fn needs(&self, module: usize, selection: &Selection<'_>) -> Needs {
        let mut needs = Needs::default();
        let items = self.contents(module).flat_map(|own| self.items_of(own));
        items.filter_map(|id| selection.written.get(&id)).for_each(|own| needs.extend(&own.needs));
        needs
    }

    /// A name for a module that the output adds.
    pub(super) fn unused_module_name(&self, wish: &str) -> String {
        let is_taken =
            |name: &String| self.modules.iter().any(|own| own.name.eq_ignore_ascii_case(name));
        let numbered = (2..).map(|number| format!("{wish}{number}"));
        [wish.to_owned()]
            .into_iter()
            .chain(numbered)
            .find(|name| !is_taken(name))
            .unwrap_or_default()
    }

    pub(super) fn lay_out(&self, sheet: &Sheet<'_>, needs: &Needs) -> String {
        let (module, mut page) =
            (&self.modules[sheet.module], Page::new(String::new(), sheet.style, true));
        let parts = Parts::of(module.text, module.outline);
        let (tail, mut imports) = (parts.tail, module.imports.iter().copied());
        page.comments(parts.preamble);
        let (header, rest) = in_order(parts, (sheet.postponed)(sheet.module));
        let mut opening = sheet.opening.clone();
        if !header.iter().any(|part| (sheet.is_opening)(&part.entry.kind)) {
            opening.take().iter().for_each(|text| page.block(text));
        }
        for part in &header {
            let text = match &part.entry.kind {
                kind if (sheet.is_opening)(kind) => opening.take(),
                EntryKind::Import if self.is_bundled => None,
                EntryKind::Import => (sheet.header_line)(part, imports.next()),
                _ => (sheet.header_line)(part, None),
            };
            match text {
                Some(text) => page.item(part, None, &page.commented(part, &text)),
                None => page.omit(part),
            }
        }
        sheet.additions.iter().for_each(|text| page.block(text));
        for inlined in self.contents(sheet.module).filter(|own| *own != sheet.module) {
            self.inline(&mut page, sheet, inlined, needs);
        }
        self.add_items(&mut page, sheet, sheet.module, &rest);
        page.comments(tail);
        sheet.closing.iter().for_each(|text| page.block(text));
        page.into_text()
    }

    /// Bundles an imported module: its needed items with their comments, and the comments of its
    /// header.
    fn inline(&self, page: &mut Page, sheet: &Sheet<'_>, module: usize, needs: &Needs) {
        let parts = Parts::of(self.modules[module].text, self.modules[module].outline);
        let (preamble, tail, (header, mut rest)) =
            (parts.preamble, parts.tail, in_order(parts, (sheet.postponed)(module)));
        rest.retain(|part| match &part.entry.kind {
            EntryKind::Declaration(index) | EntryKind::Body(index) => {
                (sheet.item)(ItemId { module, index: *index }).is_some()
            }
            EntryKind::Type(name) => {
                needs.items.contains(&GlobalName::of_type(self.modules[module].id, name))
            }
            _ => true,
        });
        let is_item = |part: &Part<'_>| {
            !matches!(part.entry.kind, EntryKind::Semiring(_) | EntryKind::NewSemiring(_))
        };
        if rest.iter().any(is_item) {
            page.comments(preamble);
            header.iter().for_each(|part| page.omit(part));
            self.add_items(page, sheet, module, &rest);
            page.comments(tail);
        }
    }

    fn add_items(&self, page: &mut Page, sheet: &Sheet<'_>, module: usize, parts: &[Part<'_>]) {
        for part in parts {
            let (index, is_body) = match &part.entry.kind {
                EntryKind::Declaration(index) => (*index, false),
                EntryKind::Body(index) => (*index, true),
                EntryKind::Type(name) => {
                    let name = GlobalName::of_type(self.modules[module].id, name);
                    page.item(part, None, &page.commented(part, &(sheet.opaque)(&name)));
                    continue;
                }
                _ => {
                    page.omit(part);
                    continue;
                }
            };
            let Some(ItemText { declaration, body, further }) =
                (sheet.item)(ItemId { module, index })
            else {
                page.omit(part);
                continue;
            };
            let site = &self.modules[module].outline.definitions[index];
            // An `assume` gains a body, and an inferred definition a signature.
            let text = match body {
                Some(body) if site.body.is_none() => {
                    format!("{}\n{body}", page.commented(part, &declaration))
                }
                Some(body) if site.declaration.is_none() => {
                    declaration + "\n" + &page.commented(part, &body)
                }
                Some(body) if is_body => page.commented(part, &body).into_owned(),
                _ => page.commented(part, &declaration).into_owned(),
            };
            page.item(part, None, &text);
            if is_body || site.body.is_none() {
                further.iter().for_each(|text| page.block(text));
            }
        }
    }
}
