//! Finds the files of the modules that sources import.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use graded_driver::Compiler;
use graded_syntax::{Dialect, haskell};

use crate::Session;

use crate::inputs::{self, Input};

/// Loads each module that is not among the inputs, and adds it to them. One that is not found is
/// left to the compiler, which has the standard library.
pub(crate) fn load(session: &mut Session<'_>, inputs: &mut Vec<Input>) {
    let (compiler, includes) = (session.compiler, session.includes);
    let mut loaded: HashMap<PathBuf, String> =
        inputs.iter().filter_map(|own| Some((own.canonical.clone()?, own.name.clone()))).collect();
    let mut next = 0;
    while let Some(importer) = inputs.get(next).cloned() {
        next += 1;
        for module in compiler.imports(&importer.name).unwrap_or_default() {
            let exists = |path: &Path| {
                session.observed.note(path);
                path.is_file()
            };
            let Some((path, relative)) = find(&importer, &module, includes, exists) else {
                inputs[next - 1].unlinked.push(module);
                continue;
            };
            let path = path.strip_prefix(".").unwrap_or(&path);
            let canonical = path.canonicalize().unwrap_or_else(|_| path.to_owned());
            if !loaded.contains_key(&canonical) {
                let Some(input) = inputs::add(session, path, relative, importer.root.clone())
                else {
                    inputs[next - 1].unlinked.push(module);
                    continue;
                };
                loaded.insert(canonical.clone(), input.name.clone());
                inputs.push(Input { is_imported: true, ..input });
            }
            let _ = compiler.link(&importer.name, &module, &loaded[&canonical]);
        }
    }
}

/// The file of a module, and its path from the folder that it was found in.
pub(crate) fn find(
    importer: &Input,
    module: &str,
    includes: &[PathBuf],
    mut exists: impl FnMut(&Path) -> bool,
) -> Option<(PathBuf, PathBuf)> {
    let mut itself = None;
    for dialect in importer.dialect().surface().imports {
        let relative = PathBuf::from(module.replace('.', "/")).with_extension(dialect.extension());
        for path in folders(importer, includes)
            .map(|folder| folder.join(&relative))
            .filter(|path| exists(path) && !is_another_module(path, *dialect, module))
        {
            // A file may have the name of a module that it imports, so it is itself the last choice.
            if importer.canonical.is_none() || path.canonicalize().ok() != importer.canonical {
                return Some((path, relative));
            }
            itself.get_or_insert((path, relative.clone()));
        }
    }
    itself
}

/// Seen from inside `A/`, the file of `A.Prelude` is where `Prelude` would be. Only Haskell files state their names.
fn is_another_module(path: &Path, dialect: Dialect, module: &str) -> bool {
    let is_named_otherwise = |bytes: Vec<u8>| {
        haskell::module_name(&String::from_utf8_lossy(&bytes)).is_some_and(|own| own != module)
    };
    dialect == Dialect::Haskell && inputs::read(path).is_ok_and(is_named_otherwise)
}

/// The root, the included folders, and then the folders around the importer, from the nearest.
fn folders<'a>(importer: &'a Input, includes: &'a [PathBuf]) -> impl Iterator<Item = &'a Path> {
    let named = Path::new(&importer.name).ancestors().skip(1);
    let around = named.chain(importer.canonical.iter().flat_map(|path| path.ancestors().skip(1)));
    [importer.root.as_path()].into_iter().chain(includes.iter().map(PathBuf::as_path)).chain(around)
}

/// The modules of the standard library that the inputs reach.
pub(crate) fn from_library(compiler: &Compiler, inputs: &[Input]) -> Vec<Input> {
    let mut found: Vec<Input> = Vec::new();
    // Such an import means the same in each input, so one that has it is enough to ask.
    let mut names: HashSet<&String> = HashSet::new();
    let asked = inputs.iter().filter(|input| {
        let known = names.len();
        names.extend(&input.unlinked);
        names.len() > known
    });
    for module in asked.flat_map(|input| compiler.modules(&input.name).unwrap_or_default()) {
        if let Some(relative) = module.path.strip_prefix("<library>/")
            && found.iter().all(|own| own.name != module.path)
        {
            found.push(Input {
                name: module.path.clone(),
                relative: relative.into(),
                is_imported: true,
                ..Input::default()
            });
        }
    }
    found
}
