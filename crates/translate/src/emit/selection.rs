//! Picks the items to write. Every item of a root must be written, with all that it uses. Unless
//! the build is bundled, the other items of imported modules are written too where possible, and
//! are otherwise left out with a warning.

use graded_hir::lower::suggest::listed;
use graded_hir::{Anchor, Error};
use graded_syntax::Code;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::as_written;
use super::{ItemId, Project, Subject, Written};

/// The most names that a warning lists.
const MAX_LISTED: usize = 8;

/// The text of an item, or why it has none. `None` if the front end refused it.
pub(super) type Attempt<'a> = Option<Result<&'a Written, &'a Error>>;

#[derive(Default)]
pub(super) struct Selection<'a> {
    pub(super) written: FxHashMap<ItemId, &'a Written>,
    pub(super) reports: Vec<(Subject, Error)>,
}

impl Selection<'_> {
    pub(super) fn has_error(&self) -> bool {
        self.reports.iter().any(|(_, report)| report.is_error())
    }
}

impl Project<'_> {
    pub(super) fn items_of(&self, module: usize) -> impl Iterator<Item = ItemId> + use<> {
        (0..self.modules[module].outline.definitions.len())
            .map(move |index| ItemId { module, index })
    }

    fn uses(&self, id: ItemId, written: &Written) -> impl Iterator<Item = ItemId> {
        written.needs.items.iter().filter_map(move |name| self.items.resolve(id.module, name))
    }

    pub(super) fn select<'a>(&self, attempt: impl Fn(ItemId) -> Attempt<'a>) -> Selection<'a> {
        let roots = (0..self.modules.len()).filter(|own| self.modules[*own].is_root);
        let mut pending: Vec<ItemId> = roots.flat_map(|module| self.items_of(module)).collect();
        let (mut needed, mut selection) =
            (FxHashSet::from_iter(pending.clone()), Selection::default());
        let mut reports: Vec<(ItemId, &Error)> = Vec::new();
        while let Some(id) = pending.pop() {
            match attempt(id) {
                Some(Ok(written)) => {
                    pending.extend(self.uses(id, written).filter(|used| needed.insert(*used)));
                    selection.written.insert(id, written);
                }
                Some(Err(refusal)) => reports.push((id, refusal)),
                None => {}
            }
        }
        let left_out = match self.is_bundled {
            true => Vec::new(),
            false => self.add_the_rest(&needed, &attempt, &mut selection.written),
        };
        reports.extend(
            selection
                .written
                .iter()
                .flat_map(|(id, own)| own.warnings.iter().map(|warning| (*id, warning))),
        );
        reports.sort_by_key(|(id, _)| *id);
        let reports = reports.into_iter().map(|(id, report)| (Subject::Item(id), report.clone()));
        let gaps = left_out.chunk_by(|a, b| a.module == b.module).map(|own| self.left_out(own));
        selection.reports = gaps.chain(reports).collect();
        selection
    }

    /// Selects the items that are not `needed`. Returns, sorted, those left out because they or
    /// something they use cannot be written.
    fn add_the_rest<'a>(
        &self,
        needed: &FxHashSet<ItemId>,
        attempt: &impl Fn(ItemId) -> Attempt<'a>,
        selected: &mut FxHashMap<ItemId, &'a Written>,
    ) -> Vec<ItemId> {
        let (mut left_out, mut users) = (Vec::new(), FxHashMap::<ItemId, Vec<ItemId>>::default());
        let all = (0..self.modules.len()).flat_map(|module| self.items_of(module));
        for id in all.filter(|id| !needed.contains(id)) {
            // A warning means that `gr` may reject the item, and with it the whole module.
            let Some(written) =
                attempt(id).and_then(Result::ok).filter(|own| own.warnings.is_empty())
            else {
                left_out.push(id);
                continue;
            };
            self.uses(id, written).for_each(|used| users.entry(used).or_default().push(id));
            selected.insert(id, written);
        }
        let mut next = 0;
        while let Some(id) = left_out.get(next) {
            let users = users.remove(id).into_iter().flatten();
            left_out.extend(users.filter(|user| selected.remove(user).is_some()));
            next += 1;
        }
        left_out.sort_unstable();
        left_out
    }

    fn left_out(&self, items: &[ItemId]) -> (Subject, Error) {
        let module = &self.modules[items[0].module];
        let name =
            |id: &ItemId| as_written(&module.outline.definitions[id.index].name, module.dialect);
        let mut names = listed(items.iter().take(MAX_LISTED).map(name));
        if items.len() > MAX_LISTED {
            names += &format!(", and {} more", items.len() - MAX_LISTED);
        }
        let message = format!("the translation of `{}` leaves out {names}", module.name);
        let help = "nothing that was asked for uses them; to see why, build this module by itself";
        (
            Subject::Module(items[0].module),
            Error::new(Code::LeftOut, message, Anchor::Name, "").help(help),
        )
    }
}
