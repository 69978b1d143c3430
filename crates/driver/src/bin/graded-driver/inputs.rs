//! Finds and reads the sources that the command line names.

use std::collections::HashSet;
use std::fs::File;
use std::hash::BuildHasher;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use graded_driver::Compiler;
use walkdir::{DirEntry, WalkDir};

use crate::reporter::Reporter;
use crate::{Session, modules};

pub(crate) const EXTENSIONS: [&str; 2] = ["grd", "gr"];
/// Above the compiler's limit, so that it reports a larger file, and an endless stream ends.
pub(crate) const MAX_READ: u64 = 257 << 20;

#[derive(Clone, Default)]
pub(crate) struct Input {
    /// How messages name it, and its path in the compiler.
    pub(crate) name: String,
    /// Its path below the folder it was found in, which its output mirrors.
    pub(crate) relative: PathBuf,
    /// The folder that its imports are found from.
    pub(crate) root: PathBuf,
    /// Whether it is there only because another imports it.
    pub(crate) is_imported: bool,
    /// `None` for a stream.
    pub(crate) canonical: Option<PathBuf>,
    /// A hash of the bytes that were read, to tell whether the file has changed since.
    pub(crate) digest: u64,
    /// Its imports that no file was read for, which are left to the compiler.
    pub(crate) unlinked: Vec<String>,
}

impl Input {
    pub(crate) fn is_granule(&self) -> bool {
        Path::new(&self.name).extension().is_some_and(|own| own.eq_ignore_ascii_case("gr"))
    }
}

pub(crate) fn is_source(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| EXTENSIONS.iter().any(|own| extension.eq_ignore_ascii_case(own)))
}

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Reads each source into the compiler, once, and then the modules that they import. Folder walks
/// leave out the folder `skipped`.
pub(crate) fn load(
    session: &mut Session<'_>,
    paths: &[PathBuf],
    skipped: Option<&Path>,
) -> Vec<Input> {
    let Session { compiler, reporter, includes, loaded, .. } = session;
    for folder in includes.iter().filter(|folder| !folder.is_dir()) {
        reporter.trouble(&format!("cannot include {}: it is not a folder", folder.display()));
    }
    let skipped = skipped.and_then(|folder| folder.canonicalize().ok());
    let current = [PathBuf::from(".")];
    let (mut inputs, mut seen) = (Vec::new(), HashSet::new());
    for path in if paths.is_empty() { &current } else { paths } {
        let around = path.parent().unwrap_or(path);
        let (root, found) = match path.file_name() {
            _ if is_standard_stream(path) => (around, vec![(path.clone(), PathBuf::from("stdin"))]),
            _ if path.is_dir() => (&**path, walk(path, skipped.as_deref(), reporter)),
            name => (around, vec![(path.clone(), PathBuf::from(name.unwrap_or_default()))]),
        };
        for (path, relative) in found {
            if seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                inputs.extend(add(compiler, &path, relative, root.to_owned(), reporter));
            }
        }
    }
    modules::load(compiler, &mut inputs, includes, reporter);
    let present: HashSet<&String> = inputs.iter().map(|input| &input.name).collect();
    for gone in loaded.iter().filter(|input| !present.contains(&input.name)) {
        let _ = compiler.remove_source(&gone.name);
    }
    loaded.clone_from(&inputs);
    inputs
}

pub(crate) fn add(
    compiler: &Compiler,
    path: &Path,
    relative: PathBuf,
    root: PathBuf,
    reporter: &mut Reporter,
) -> Option<Input> {
    let contents = read(path).map_err(|error| reporter.cannot("read", path, &error)).ok()?;
    let (name, canonical) = match is_standard_stream(path) {
        true => ("<stdin>".to_owned(), None),
        false => (name_of(path), path.canonicalize().ok()),
    };
    compiler.set_source(&name, &contents);
    Some(Input { name, relative, root, canonical, digest: digest(&contents), ..Input::default() })
}

/// Bytes that are not UTF-8 are escaped, so that no two files share a name.
fn name_of(path: &Path) -> String {
    let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}

pub(crate) fn digest(contents: &[u8]) -> u64 {
    rustc_hash::FxBuildHasher.hash_one(contents)
}

pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut contents = Vec::new();
    if is_standard_stream(path) {
        io::stdin().take(MAX_READ).read_to_end(&mut contents)?;
    } else {
        let file = File::open(path)?;
        contents.reserve(file.metadata()?.len().min(MAX_READ) as usize);
        file.take(MAX_READ).read_to_end(&mut contents)?;
    }
    Ok(contents)
}

/// Each source below a folder, with its path from there.
fn walk(folder: &Path, skipped: Option<&Path>, reporter: &mut Reporter) -> Vec<(PathBuf, PathBuf)> {
    let is_wanted = |entry: &DirEntry| {
        let is_skipped =
            |skipped: &Path| entry.path().canonicalize().is_ok_and(|own| own == skipped);
        entry.depth() == 0 || !entry.file_type().is_dir() || !skipped.is_some_and(is_skipped)
    };
    let entries =
        WalkDir::new(folder).follow_links(true).sort_by(|a, b| a.file_name().cmp(b.file_name()));
    let mut found = Vec::new();
    for entry in entries.into_iter().filter_entry(is_wanted) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_source(entry.path()) => {
                let relative = entry.path().strip_prefix(folder).unwrap_or(entry.path());
                let path = if folder == Path::new(".") { relative } else { entry.path() };
                found.push((path.to_owned(), relative.to_owned()));
            }
            Ok(_) => {}
            // A loop of links hides nothing, and a broken link matters only if it names a source.
            Err(error) => match (error.path(), error.io_error()) {
                (Some(path), Some(error)) if is_source(path) || path.is_dir() => {
                    reporter.cannot("read", path, error);
                }
                _ => {}
            },
        }
    }
    if found.is_empty() {
        reporter.status(&format!("there is no .grd or .gr file in {}", folder.display()));
    }
    found
}
