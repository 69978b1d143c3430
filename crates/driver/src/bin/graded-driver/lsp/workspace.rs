//! The folders that the editor has open, and the sources in them.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::{folders, outputs};

/// These hold outputs and other people's code, as hidden folders do.
const SKIPPED: [&str; 3] = ["build", "target", "node_modules"];

fn is_skipped(folder: &OsStr) -> bool {
    folder.as_encoded_bytes().starts_with(b".") || SKIPPED.iter().any(|own| folder == *own)
}

struct Root {
    /// As the editor spells it, which may be through a link.
    spelt: PathBuf,
    canonical: PathBuf,
}

#[derive(Default)]
pub(super) struct Workspace(Vec<Root>);

impl Workspace {
    pub(super) fn add(&mut self, folder: PathBuf) {
        self.remove(&folder);
        self.0.push(Root { canonical: outputs::resolve(&folder), spelt: folder });
    }

    pub(super) fn remove(&mut self, folder: &Path) {
        self.0.retain(|root| root.spelt != folder);
    }

    pub(super) fn first(&self) -> Option<&Path> {
        Some(&self.0.first()?.spelt)
    }

    /// The rest of a path, from each root that it lies below.
    fn below<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = &'a Path> {
        let spellings = self.0.iter().flat_map(|root| [&root.spelt, &root.canonical]);
        spellings.filter_map(|root| path.strip_prefix(root).ok())
    }

    /// Whether a path lies where sources are not looked for.
    pub(super) fn skips(&self, path: &Path) -> bool {
        let mut rests = self.below(path).peekable();
        rests.peek().is_some() && rests.all(|rest| rest.iter().any(is_skipped))
    }

    /// A canonical path as the editor would spell it.
    pub(super) fn spelling(&self, canonical: &Path) -> PathBuf {
        let through =
            |root: &Root| Some(root.spelt.join(canonical.strip_prefix(&root.canonical).ok()?));
        self.0.iter().find_map(through).unwrap_or_else(|| canonical.to_owned())
    }

    /// The sources below the roots and the included folders, and those next to each open file that is
    /// outside the roots.
    pub(super) fn sources<'a>(
        &self,
        includes: &[PathBuf],
        open: impl Iterator<Item = &'a Path>,
    ) -> Vec<PathBuf> {
        let enters = |folder: &Path| !folder.file_name().is_some_and(is_skipped);
        let included = includes.iter().map(|folder| self.spelling(&outputs::resolve(folder)));
        let trees = self.0.iter().map(|root| root.spelt.clone()).chain(included);
        let inside = trees.map(|tree| folders::list(&tree, enters));
        let outside =
            open.filter(|file| self.below(file).next().is_none()).filter_map(Path::parent);
        let outside = BTreeSet::from_iter(outside);
        let beside = outside.into_iter().map(|folder| folders::list(folder, |_| false));
        inside.chain(beside).flat_map(|listing| listing.sources).collect()
    }
}
