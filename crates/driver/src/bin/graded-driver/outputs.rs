//! Decides where translations go, and writes them so that nothing is lost.

use std::collections::HashMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::inputs::Input;

/// The path of each output, given the name of its source and its path in the folder. Or else why
/// one of them may not be written.
pub(crate) fn plan<'a>(
    outputs: impl Iterator<Item = (&'a str, PathBuf)>,
    inputs: &[Input],
    folder: &Path,
) -> Result<Vec<PathBuf>, String> {
    let sources: HashMap<&PathBuf, &Input> =
        inputs.iter().filter_map(|input| Some((input.canonical.as_ref()?, input))).collect();
    let mut writers: HashMap<PathBuf, &str> = HashMap::new();
    let mut folders: HashMap<PathBuf, PathBuf> = HashMap::new();
    let output = |(name, relative): (&'a str, PathBuf)| {
        let path = folder.join(relative);
        // Resolving takes a system call for each part of each prefix, so a folder is resolved once.
        let resolved = match (path.parent(), path.file_name()) {
            (Some(parent), Some(name)) if !path.is_symlink() => {
                folders.entry(parent.to_owned()).or_insert_with(|| resolve(parent)).join(name)
            }
            _ => resolve(&path),
        };
        if let Some(source) = sources.get(&resolved) {
            let source = &source.name;
            return Err(format!(
                "building {name} would overwrite the source {source}; choose another folder with -o"
            ));
        }
        match writers.insert(resolved, name) {
            Some(other) => Err(format!(
                "{other} and {name} would both be written to {}; rename one, or build a folder above both",
                path.display()
            )),
            None => Ok(path),
        }
    };
    outputs.map(output).collect()
}

/// The canonical form that a path will have, once its folders exist.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    let mut resolved = Path::new(".").canonicalize().unwrap_or_default();
    for component in path.components() {
        resolved.push(component);
        match resolved.canonicalize() {
            Ok(canonical) => resolved = canonical,
            Err(_) if component == std::path::Component::ParentDir => {
                resolved.pop();
                resolved.pop();
            }
            Err(_) => {}
        }
    }
    resolved
}

/// Replaces the file in one step, so that it is never half written. An equal one is left alone.
/// Says whether it was replaced.
pub(crate) fn write(path: &Path, contents: &[u8]) -> io::Result<bool> {
    if path.is_file() && fs::read(path).is_ok_and(|old| old == contents) {
        return Ok(false);
    }
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Opened as any new file is, so that it gets the usual permissions and not private ones.
    let create = |path: &Path| fs::File::create_new(path);
    let mut temporary = tempfile::Builder::new().make_in(folder, create)?;
    temporary.write_all(contents)?;
    if let Ok(old) = fs::metadata(path) {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    temporary.persist(path).map_err(|failure| failure.error)?;
    Ok(true)
}

/// Replaces a source by what `change` makes of it, unless it was edited since it was read.
pub(crate) fn rewrite(input: &Input, change: impl FnOnce(&[u8]) -> Vec<u8>) -> io::Result<()> {
    let path = input
        .canonical
        .as_ref()
        .filter(|path| path.is_file())
        .ok_or_else(|| io::Error::other("it is not a file"))?;
    let contents = fs::read(path)?;
    if crate::inputs::digest(&contents) != input.digest {
        return Err(io::Error::other("it changed in the meantime"));
    }
    write(path, &change(&contents)).map(drop)
}
