//! What a command saw on disk, so that a watch can tell whether it would now see anything else.

use std::collections::HashMap;
use std::fs::Metadata;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::folders::{self, Listing};

/// What is at a path, after following links.
#[derive(PartialEq)]
enum Stamp {
    Absent(ErrorKind),
    Folder,
    File { length: u64, modified: Option<SystemTime>, identity: Identity },
}

/// The inode and the time of its last change. They show a replaced file, or new permissions, where
/// the length and the time of the contents stay the same.
type Identity = Option<(u64, i64, i64)>;

#[cfg(unix)]
fn identity(metadata: &Metadata) -> Identity {
    use std::os::unix::fs::MetadataExt;
    Some((metadata.ino(), metadata.ctime(), metadata.ctime_nsec()))
}

#[cfg(not(unix))]
fn identity(_: &Metadata) -> Identity {
    None
}

fn stamp(path: &Path) -> Stamp {
    match path.metadata() {
        Err(error) => Stamp::Absent(error.kind()),
        Ok(own) if own.is_dir() => Stamp::Folder,
        Ok(own) => Stamp::File {
            length: own.len(),
            modified: own.modified().ok(),
            identity: identity(&own),
        },
    }
}

fn names(listing: &Listing) -> impl Iterator<Item = &PathBuf> {
    listing.sources.iter().chain(listing.unreadable.iter().map(|(path, _)| path))
}

struct Walk {
    root: PathBuf,
    output: Option<PathBuf>,
    found: Vec<PathBuf>,
}

#[derive(Default)]
pub(crate) struct Observed {
    paths: HashMap<PathBuf, Stamp>,
    walks: Vec<Walk>,
}

impl Observed {
    /// Call this before reading the path, so that a change during the read is noticed later.
    pub(crate) fn note(&mut self, path: &Path) {
        self.paths.entry(path.to_owned()).or_insert_with(|| stamp(path));
    }

    /// As [`Observed::note`], for a path that is read again.
    pub(crate) fn renew(&mut self, path: &Path) {
        for spelling in [path.to_owned(), Path::new(".").join(path)] {
            self.paths.entry(spelling).and_modify(|seen| *seen = stamp(path));
        }
    }

    /// As [`folders::list_without`], and notes the result.
    pub(crate) fn list(&mut self, root: &Path, output: Option<&Path>) -> Listing {
        let listing = folders::list_without(root, output);
        let found = names(&listing).cloned().collect();
        self.walks.push(Walk { root: root.to_owned(), output: output.map(Path::to_owned), found });
        listing
    }

    pub(crate) fn is_outdated(&self) -> bool {
        let differs = |Walk { root, output, found }: &Walk| {
            names(&folders::list_without(root, output.as_deref())).ne(found)
        };
        self.paths.iter().any(|(path, seen)| stamp(path) != *seen) || self.walks.iter().any(differs)
    }
}
