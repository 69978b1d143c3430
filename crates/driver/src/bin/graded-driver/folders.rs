//! Finds the sources below a folder.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use graded_syntax::{Dialect, literate};
use walkdir::{DirEntry, WalkDir};

/// Emacs keeps a lock for `a.grd` in `.#a.grd`, and macOS its attributes in `._a.grd`.
const COMPANIONS: [&str; 2] = [".#", "._"];

/// `None` if no language has the path's ending.
pub(crate) fn dialect_of(path: &Path) -> Option<Dialect> {
    path.extension().and(Dialect::of_known_path(&path.file_name()?.to_string_lossy()))
}

/// The path with `extension` in the place of its ending, which for a literate source has two parts.
pub(crate) fn with_ending(path: &Path, extension: &str) -> PathBuf {
    path.to_str().and_then(literate::plain_path).map_or(path, Path::new).with_extension(extension)
}

pub(crate) fn is_source(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    dialect_of(path).is_some() && !COMPANIONS.iter().any(|start| name.starts_with(start.as_bytes()))
}

#[derive(Default)]
pub(crate) struct Listing {
    /// In the order of their names. Each starts with the folder's path.
    pub(crate) sources: Vec<PathBuf>,
    /// The sources and the folders that are there but cannot be read.
    pub(crate) unreadable: Vec<(PathBuf, io::Error)>,
}

/// Follows links, but enters each folder once. `enters` is asked about the folders below `root`.
pub(crate) fn list(root: &Path, enters: impl Fn(&Path) -> bool) -> Listing {
    let (mut listing, mut entered) = (Listing::default(), HashSet::new());
    let is_wanted = |entry: &DirEntry| {
        let path = entry.path();
        !entry.file_type().is_dir()
            || (entry.depth() == 0 || enters(path))
                && entered.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
    };
    let entries = WalkDir::new(root).follow_links(true).sort_by_file_name();
    for entry in entries.into_iter().filter_entry(is_wanted) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_source(entry.path()) => {
                listing.sources.push(entry.into_path());
            }
            Ok(_) => {}
            // A loop of links hides nothing, and a broken link matters only if it names a source.
            Err(error) => {
                let path = error.path().filter(|path| is_source(path) || path.is_dir());
                listing.unreadable.extend(path.map(Path::to_owned).zip(error.into_io_error()));
            }
        }
    }
    listing
}

/// As [`list`], but for the folder that a build writes to.
pub(crate) fn list_without(root: &Path, output: Option<&Path>) -> Listing {
    let output = output.and_then(|folder| folder.canonicalize().ok());
    list(root, |folder| output.is_none() || folder.canonicalize().ok() != output)
}
