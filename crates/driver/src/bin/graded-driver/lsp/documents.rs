//! The sources that the server knows: those open in the editor, and the others as they are on disk.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use graded_driver::{Compiler, Edit, apply_edits};
use serde_json::Value;

use super::protocol;
use crate::inputs::{self, Input};
use crate::{modules, outputs};

#[derive(Clone)]
pub(super) struct Open {
    /// As the editor spells it.
    pub(super) uri: String,
    pub(super) version: Value,
}

pub(super) struct Documents<'a> {
    pub(super) compiler: &'a Compiler,
    includes: Vec<PathBuf>,
    /// By path.
    pub(super) open: BTreeMap<String, Open>,
    pub(super) known: BTreeSet<String>,
}

impl<'a> Documents<'a> {
    pub(super) fn new(compiler: &'a Compiler, includes: Vec<PathBuf>) -> Self {
        Documents { compiler, includes, open: BTreeMap::new(), known: BTreeSet::new() }
    }

    pub(super) fn uri(&self, path: &str) -> String {
        self.open.get(path).map_or_else(|| protocol::uri_of(path), |open| open.uri.clone())
    }

    /// Reads all sources below a folder, so that references and renaming reach them.
    pub(super) fn add_folder(&mut self, folder: &Path) {
        let is_wanted = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0
                || !(name.starts_with('.') || ["build", "target", "node_modules"].contains(&&*name))
        };
        let entries = walkdir::WalkDir::new(folder).into_iter().filter_entry(is_wanted).flatten();
        for entry in
            entries.filter(|entry| entry.file_type().is_file() && inputs::is_source(entry.path()))
        {
            self.reload(&outputs::resolve(entry.path()).display().to_string());
        }
        self.link_all();
    }

    /// Takes a source from disk, or forgets it if it is not there. An open one stays as it is.
    pub(super) fn reload(&mut self, path: &str) {
        match inputs::read(Path::new(path)) {
            _ if self.open.contains_key(path) => {}
            Ok(contents) => {
                self.compiler.set_source(path, contents);
                self.known.insert(path.to_owned());
            }
            Err(_) => {
                let _ = self.compiler.remove_source(path);
                self.known.remove(path);
            }
        }
    }

    pub(super) fn link_all(&mut self) {
        self.link(self.known.iter().cloned().collect());
    }

    /// Finds the modules of some sources, as `check` would for each by itself.
    fn link(&mut self, mut pending: Vec<String>) {
        while let Some(name) = pending.pop() {
            let root = Path::new(&name).parent().unwrap_or(Path::new(".")).to_owned();
            let importer = Input { name, root, ..Input::default() };
            for module in self.compiler.imports(&importer.name).unwrap_or_default() {
                let exists = |path: &Path| {
                    path.is_file() || self.open.contains_key(&path.display().to_string())
                };
                let Some((path, _)) = modules::find(&importer, &module, &self.includes, exists)
                else {
                    continue;
                };
                let path = outputs::resolve(&path).display().to_string();
                if !self.known.contains(&path) {
                    self.reload(&path);
                    pending.push(path.clone());
                }
                let _ = self.compiler.link(&importer.name, &module, &path);
            }
        }
    }

    /// Applies a notification. Says whether it was about a source.
    pub(super) fn update(&mut self, method: &str, parameters: &Value) -> Option<()> {
        if method == "workspace/didChangeWatchedFiles" {
            let uris = parameters["changes"]
                .as_array()?
                .iter()
                .filter_map(|change| change["uri"].as_str());
            uris.map(protocol::path_of)
                .filter(|path| inputs::is_source(Path::new(path)))
                .for_each(|path| self.reload(&path));
            self.link_all();
            return Some(());
        }
        let document = &parameters["textDocument"];
        let uri = document["uri"].as_str()?;
        let (path, open) = (
            protocol::path_of(uri),
            Open { uri: uri.to_owned(), version: document["version"].clone() },
        );
        match method {
            "textDocument/didOpen" => {
                self.compiler.set_source(&path, document["text"].as_str()?);
                self.known.insert(path.clone());
                self.open.insert(path, open);
                self.link_all();
            }
            "textDocument/didChange" => {
                *self.open.get_mut(&path)? = open;
                parameters["contentChanges"]
                    .as_array()?
                    .iter()
                    .for_each(|change| _ = self.change(&path, change));
                self.link(vec![path]);
            }
            "textDocument/didClose" => {
                self.open.remove(&path);
                self.reload(&path);
            }
            // Not every editor watches files, so a save is a time to look at the others again.
            "textDocument/didSave" => {
                self.known.clone().iter().for_each(|path| self.reload(path));
                self.link_all();
            }
            _ => return None,
        }
        Some(())
    }

    fn change(&self, path: &str, change: &Value) -> Option<()> {
        let (old, text) = (self.compiler.text(path).ok()?, change["text"].as_str()?.to_owned());
        match protocol::read_range(&old, &change["range"]) {
            Some(range) => self
                .compiler
                .set_source(path, apply_edits(old.as_str().as_bytes(), &[Edit { range, text }])),
            None => self.compiler.set_source(path, text),
        }
        Some(())
    }
}
