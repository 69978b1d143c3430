//! Finds and reads the sources that the command line names.

use std::collections::HashSet;
use std::fs::File;
use std::hash::BuildHasher;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use graded_syntax::Dialect;

use crate::folders::{self, Listing};
use crate::{Session, modules};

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
    /// The bytes of a stream, which cannot be read again.
    pub(crate) streamed: Option<Arc<Vec<u8>>>,
    /// A hash of the bytes that were read, to tell whether the file has changed since.
    pub(crate) digest: u64,
    /// Its imports that no file was read for, which are left to the compiler.
    pub(crate) unlinked: Vec<String>,
}

impl Input {
    pub(crate) fn dialect(&self) -> Dialect {
        Dialect::of_path(&self.name)
    }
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
    if session.saved.take().is_some_and(|saved| reload(session, &saved).is_some()) {
        return session.loaded.clone();
    }
    session.observed = Default::default();
    for folder in session.includes {
        session.observed.note(folder);
        if !folder.is_dir() {
            let message = format!("cannot include {}: it is not a folder", folder.display());
            session.reporter.trouble(&message);
        }
    }
    let current = [PathBuf::from(".")];
    let (mut inputs, mut seen) = (Vec::new(), HashSet::new());
    for path in if paths.is_empty() { &current } else { paths } {
        session.observed.note(path);
        let around = path.parent().unwrap_or(path);
        let (root, found) = match path.file_name() {
            _ if is_standard_stream(path) => (around, vec![(path.clone(), PathBuf::from("stdin"))]),
            _ if path.is_dir() => (&**path, walk(session, path, skipped)),
            name => (around, vec![(path.clone(), PathBuf::from(name.unwrap_or_default()))]),
        };
        for (path, relative) in found {
            session.observed.note(&path);
            if seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                inputs.extend(add(session, &path, relative, root.to_owned()));
            }
        }
    }
    modules::load(session, &mut inputs);
    let present: HashSet<&String> = inputs.iter().map(|input| &input.name).collect();
    for gone in session.loaded.iter().filter(|input| !present.contains(&input.name)) {
        let _ = session.compiler.remove_source(&gone.name);
    }
    session.loaded.clone_from(&inputs);
    inputs
}

/// Reads these files again. `None` if that may change which files belong to the project.
fn reload(session: &mut Session<'_>, saved: &HashSet<PathBuf>) -> Option<()> {
    let compiler = session.compiler;
    let is_saved = |own: &&mut Input| own.canonical.as_ref().is_some_and(|own| saved.contains(own));
    for input in session.loaded.iter_mut().filter(is_saved) {
        // The pragmas and the `module` line of a Haskell file decide whether it is taken.
        let path = input.canonical.as_ref().filter(|_| input.dialect() != Dialect::Haskell)?;
        session.observed.renew(Path::new(&input.name));
        (Path::new(&input.name).canonicalize().ok()? == *path).then_some(())?;
        let (contents, imports) = (read(path).ok()?, compiler.imports(&input.name).ok()?);
        compiler.set_source(&input.name, &contents);
        input.digest = digest(&contents);
        (compiler.imports(&input.name).ok()? == imports).then_some(())?;
    }
    Some(())
}

pub(crate) fn add(
    session: &mut Session<'_>,
    path: &Path,
    relative: PathBuf,
    root: PathBuf,
) -> Option<Input> {
    let contents =
        read(path).map_err(|error| session.reporter.cannot("read", path, &error)).ok()?;
    let (name, canonical) = match is_standard_stream(path) {
        true => ("<stdin>".to_owned(), None),
        false => (name_of(path), path.canonicalize().ok()),
    };
    session.compiler.set_source(&name, &contents);
    let (digest, streamed) = (digest(&contents), canonical.is_none().then(|| contents.into()));
    Some(Input { name, relative, root, canonical, streamed, digest, ..Input::default() })
}

/// Bytes that are not UTF-8 are escaped, so that no two files share a name.
pub(crate) fn name_of(path: &Path) -> String {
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

/// Beside sources of other languages, a Haskell file may be a tool's, or the output of one of them. So there it
/// counts only if it names `LinearTypes`, and no other source has its name.
fn drop_bystanders(sources: &mut Vec<PathBuf>) {
    let is_haskell = |path: &Path| folders::dialect_of(path) == Some(Dialect::Haskell);
    let others =
        sources.iter().filter(|own| !is_haskell(own)).map(|own| folders::with_ending(own, "hs"));
    let outputs: HashSet<PathBuf> = others.collect();
    let is_linear = |path: &Path| {
        read(path).is_ok_and(|own| String::from_utf8_lossy(&own).contains("LinearTypes"))
    };
    sources.retain(|own| {
        outputs.is_empty() || !is_haskell(own) || !outputs.contains(own) && is_linear(own)
    });
}

/// Each source below a folder, with its path from there.
fn walk(
    session: &mut Session<'_>,
    folder: &Path,
    skipped: Option<&Path>,
) -> Vec<(PathBuf, PathBuf)> {
    let Listing { mut sources, unreadable } = session.observed.list(folder, skipped);
    drop_bystanders(&mut sources);
    for (path, error) in &unreadable {
        session.observed.note(path);
        session.reporter.cannot("read", path, error);
    }
    if sources.is_empty() {
        let endings = Dialect::ALL.map(|own| format!(".{}", own.extension())).join(" or ");
        session.reporter.status(&format!("there is no {endings} file in {}", folder.display()));
    }
    let with_relative = |path: PathBuf| {
        let relative = path.strip_prefix(folder).unwrap_or(&path).to_owned();
        (if folder == Path::new(".") { relative.clone() } else { path }, relative)
    };
    sources.into_iter().map(with_relative).collect()
}
