//! Tries changes to grades in a scratch compiler, and keeps those that break nothing.

use std::sync::Arc;

use graded_hir::core::counts::Count;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::Obstacle;
use crate::commands::check;
use crate::db::{Database, SourceFile};
use crate::modules::graph::importers;
use crate::{Compiler, Diagnostic, Edit, apply_edits, editor, haskell};

#[derive(Clone)]
pub(super) struct Change {
    /// Its place among the reported parameters.
    pub(super) parameter: usize,
    pub(super) item: SmolStr,
    /// The definitions that its own uses.
    pub(super) callees: Arc<[SmolStr]>,
    pub(super) edit: Edit,
    pub(super) shown: String,
    pub(super) count: Count,
}

#[derive(Default)]
pub(super) struct Outcome {
    /// Sorted.
    pub(super) edits: Vec<Edit>,
    /// For each parameter whose change failed.
    pub(super) obstacles: FxHashMap<usize, Obstacle>,
}

/// The file and the item that an error is in.
type Site = (SourceFile, Option<SmolStr>);

struct Trials<'db> {
    db: &'db Database,
    file: SourceFile,
    /// It has the file, its importers, and their modules.
    scratch: Compiler,
    checked: Vec<SourceFile>,
    /// What the file needs before any change can be made.
    opening: Option<Edit>,
    /// How many errors each site has with no change made.
    errors: FxHashMap<Site, usize>,
    kept: Vec<Change>,
    obstacles: FxHashMap<usize, Obstacle>,
    /// The same, for some parameter of each definition.
    of_items: FxHashMap<SmolStr, Obstacle>,
}

impl<'db> Trials<'db> {
    fn new(db: &'db Database, file: SourceFile, checked: Vec<SourceFile>) -> Trials<'db> {
        let opening = file
            .source(db)
            .is_linked()
            .then(|| haskell::signatures::pragma_for_arrows(db, file))
            .flatten();
        let mut trials = Trials {
            db,
            file,
            scratch: Compiler::copy_of(db, &checked),
            checked,
            opening,
            errors: FxHashMap::default(),
            kept: Vec::new(),
            obstacles: FxHashMap::default(),
            of_items: FxHashMap::default(),
        };
        for site in trials.sites_of_errors().unwrap_or_default() {
            *trials.errors.entry(site).or_default() += 1;
        }
        trials
    }

    /// `None` if the scratch compiler gave no answer.
    fn sites_of_errors(&self) -> Option<Vec<Site>> {
        let of_file = |own: &SourceFile| {
            let items =
                self.scratch.read(&own.source(self.db).path, check::items_of_errors).ok()?;
            Some(Vec::from_iter(items.into_iter().map(|item| (*own, item))))
        };
        let sites = Option::<Vec<_>>::from_iter(self.checked.iter().map(of_file));
        // The scratch compiler catches a cancellation of the outer one too, so raise it again.
        salsa::Database::unwind_if_revision_cancelled(self.db);
        Some(sites?.concat())
    }

    fn edits(&self, more: &[Change]) -> Vec<Edit> {
        let mut edits = Vec::from_iter(self.kept.iter().chain(more).map(|own| own.edit.clone()));
        edits.extend(self.opening.clone().filter(|_| !edits.is_empty()));
        edits.sort();
        // One signature may be that of several names.
        edits.dedup();
        edits
    }

    /// Keeps the changes if they do no harm. Otherwise gives the sites of the new errors.
    fn attempt(&mut self, changes: &[Change]) -> Result<(), Vec<Site>> {
        let source = self.file.source(self.db);
        self.scratch
            .set_source(&source.path, apply_edits(source.text.as_bytes(), &self.edits(changes)));
        let (mut sites, mut allowed) =
            (self.sites_of_errors().ok_or(Vec::new())?, self.errors.clone());
        sites.retain(|site| {
            let left = allowed.get_mut(site).filter(|own| **own > 0);
            left.map(|own| *own -= 1).is_none()
        });
        if !sites.is_empty() {
            return Err(sites);
        }
        self.kept.extend_from_slice(changes);
        Ok(())
    }

    fn hold_back(&mut self, change: &Change, obstacle: Obstacle) {
        self.of_items.insert(change.item.clone(), obstacle.clone());
        self.obstacles.insert(change.parameter, obstacle);
    }

    /// Finds the obstacle to a change, from the errors that it gave, alone or with its group. One inside the group
    /// mostly means that a callee was held back.
    fn blame(&mut self, change: &Change, group: &[Change], sites: &[Site]) {
        let obstacle = |(file, item): &Site| Obstacle {
            file: file.source(self.db).path.clone(),
            item: item.clone().map(String::from),
            is_broken: false,
        };
        let is_outside = |(file, item): &&Site| {
            *file != self.file || group.iter().all(|own| Some(&own.item) != item.as_ref())
        };
        let of_a_callee = || change.callees.iter().find_map(|own| self.of_items.get(own)).cloned();
        let found = sites.iter().find(is_outside).map(obstacle).or_else(of_a_callee);
        if let Some(found) = found.or_else(|| sites.first().map(obstacle)) {
            self.hold_back(change, found);
        }
    }

    /// A group has the changes to definitions that call each other, and so may only work together.
    fn search(&mut self, groups: &[Vec<Change>]) {
        const MAX_LEFT_OUT: usize = 32;
        if groups.is_empty() {
            return;
        }
        let Err(sites) = self.attempt(&groups.concat()) else { return };
        let [group] = groups else {
            let (callees, callers) = groups.split_at(groups.len() / 2);
            self.search(callees);
            return self.search(callers);
        };
        if let [only] = &group[..] {
            return self.blame(only, group, &sites);
        }
        let without = |place: usize| [&group[..place], &group[place + 1..]].concat();
        match (0..group.len().min(MAX_LEFT_OUT)).find(|own| self.attempt(&without(*own)).is_ok()) {
            Some(left_out) => self.blame(&group[left_out], group, &sites),
            None => {
                for own in group {
                    if let Err(alone) = self.attempt(std::slice::from_ref(own)) {
                        self.blame(own, group, &[alone, sites.clone()].concat());
                    }
                }
            }
        }
    }
}

/// Each item that has an error, with its text. No trial would notice if a change broke such an item further.
fn broken(db: &Database, file: SourceFile) -> Vec<(Obstacle, &str)> {
    db.infer_signatures(file);
    let (source, mut errors) = (file.source(db), check::check(db, file));
    errors.retain(Diagnostic::is_error);
    let symbols = if errors.is_empty() { Vec::new() } else { editor::symbols(db, file) };
    let text = |error: &Diagnostic| match symbols.iter().find(|own| error.item() == Some(&own.name))
    {
        Some(own) => own.body.map_or("", |own| {
            &source.text[source.offset(own.start) as usize..source.offset(own.end) as usize]
        }),
        None => &source.text,
    };
    let obstacle = |error: &Diagnostic| Obstacle {
        file: source.path.to_string(),
        item: error.item().map(String::from),
        is_broken: true,
    };
    errors.iter().map(|own| (obstacle(own), text(own))).collect()
}

fn mentions(text: &str, name: &str) -> bool {
    let is_inside = |letter: char| letter.is_alphanumeric() || "_'".contains(letter);
    if name.starts_with(is_inside) {
        text.split(|own| !is_inside(own)).any(|own| own == name)
    } else {
        text.contains(name)
    }
}

/// Makes as many of the changes as it can. Callees must come before their callers.
pub(super) fn run(db: &Database, file: SourceFile, mut groups: Vec<Vec<Change>>) -> Outcome {
    if groups.is_empty() {
        return Outcome::default();
    }
    let checked = importers(db, file);
    let doubtful = Vec::from_iter(checked.iter().flat_map(|own| broken(db, *own)));
    let mut trials = Trials::new(db, file, checked);
    for group in &mut groups {
        group.retain(|own| {
            let user = doubtful.iter().find(|(_, text)| mentions(text, &own.item));
            user.iter().for_each(|(user, _)| trials.hold_back(own, user.clone()));
            user.is_none()
        });
    }
    groups.retain(|own| !own.is_empty());
    // A change may only work after a later one, as that to a signature of several names may.
    for _ in 0..2 {
        trials.search(&groups);
        let kept = FxHashSet::from_iter(trials.kept.iter().map(|own| own.edit.range));
        groups.iter_mut().for_each(|group| group.retain(|own| !kept.contains(&own.edit.range)));
        groups.retain(|own| !own.is_empty() && !kept.is_empty());
    }
    Outcome { edits: trials.edits(&[]), obstacles: trials.obstacles }
}
