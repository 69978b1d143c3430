//! The sources that the server knows: those open in the editor, and the others as they are on disk.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use gen_lsp_types::{self as lsp, Uri};
use graded_driver::{Compiler, Error};
use graded_syntax::Dialect;
use tempfile::TempDir;

use super::positions::{Page, offset_in};
use super::uris;
use super::workspace::Workspace;
use crate::inputs::{self, Input};
use crate::{folders, modules, outputs};

const MARK: char = '\u{FEFF}';

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// A file, which others may import.
    File,
    /// A new document that has no file yet.
    Untitled,
    /// Another view of a file: an old revision, a second path to it, or a module of the library.
    /// Nothing imports it, and a request about another document never leads into it.
    Copy,
}

#[derive(Clone)]
pub(super) struct Document {
    pub(super) uri: Uri,
    pub(super) origin: Origin,
    /// Its imports are looked for from here. With none, it sees only the library.
    path: Option<PathBuf>,
    /// Present while it is open.
    pub(super) version: Option<i32>,
    marks: u32,
}

impl Document {
    fn closed(path: PathBuf) -> Document {
        let uri = uris::of_file(&path);
        Document { uri, origin: Origin::File, path: Some(path), version: None, marks: 0 }
    }

    pub(super) fn is_open(&self) -> bool {
        self.version.is_some()
    }

    pub(super) fn page(&self, compiler: &Compiler, name: &str) -> Result<Page, Error> {
        let (uri, text) = (self.uri.clone(), compiler.text(name)?);
        Ok(Page { name: name.to_owned(), uri, text, marks: self.marks })
    }
}

/// By their paths in the compiler. That of a file is canonical.
pub(super) type Known = BTreeMap<String, Document>;

/// The text of an open document, exactly as the client has it.
struct Draft {
    name: String,
    text: String,
}

pub(super) struct Documents {
    pub(super) compiler: &'static Compiler,
    pub(super) workspace: Workspace,
    pub(super) known: Known,
    includes: Vec<PathBuf>,
    drafts: HashMap<Uri, Draft>,
    /// The sources that the last look at the workspace found.
    listed: Vec<PathBuf>,
    /// Holds copies of the standard library's sources, for an editor to open.
    library: OnceCell<Option<TempDir>>,
}

fn name_of(path: &Path) -> String {
    inputs::name_of(&path.canonicalize().unwrap_or_else(|_| outputs::resolve(path)))
}

impl Documents {
    pub(super) fn new(compiler: &'static Compiler, includes: Vec<PathBuf>) -> Self {
        let (workspace, known, drafts, listed, library) = Default::default();
        Documents { compiler, workspace, known, includes, drafts, listed, library }
    }

    pub(super) fn page_at(&self, uri: &Uri) -> Result<Page, Error> {
        match (self.drafts.get(uri), uris::file_path(uri)) {
            (Some(draft), _) => self.page(&draft.name),
            (None, Some(path)) => self.page(&name_of(&path)),
            (None, None) => Err(Error::UnknownSource(uri.0.clone())),
        }
    }

    pub(super) fn page(&self, name: &str) -> Result<Page, Error> {
        if let Some(document) = self.known.get(name) {
            return document.page(self.compiler, name);
        }
        let text = self.compiler.text(name)?;
        let copy = name.strip_prefix("<library>/").and_then(|relative| {
            let copy =
                self.library.get_or_init(|| TempDir::new().ok()).as_ref()?.path().join(relative);
            outputs::write(&copy, text.as_str().as_bytes()).ok().map(|_| copy)
        });
        Document::closed(copy.unwrap_or_else(|| name.into())).page(self.compiler, name)
    }

    pub(super) fn is_copy(&self, name: &str) -> bool {
        self.known.get(name).is_some_and(|own| own.origin == Origin::Copy)
    }

    pub(super) fn open(&mut self, uri: Uri, language: &str, version: i32, text: String) {
        self.close(&uri);
        let (scheme, path) = uris::parse(&uri);
        let named = Dialect::ALL
            .into_iter()
            .find(|own| [own.extension(), own.surface().name].contains(&language));
        let dialect = folders::dialect_of(&path).or(named).unwrap_or_default();
        let is_in_library =
            self.library.get().into_iter().flatten().any(|own| path.starts_with(own));
        let is_taken = || self.known.get(&name_of(&path)).is_some_and(Document::is_open);
        let (origin, path) = match scheme.as_str() {
            _ if is_in_library => (Origin::Copy, None),
            "file" if !is_taken() => (Origin::File, Some(path)),
            _ if path.is_absolute() && scheme != "untitled" => (Origin::Copy, Some(path)),
            _ if path.is_absolute() => (Origin::Untitled, Some(path)),
            _ => (Origin::Untitled, self.workspace.first().map(|root| root.join("untitled"))),
        };
        let name = match (origin, &path) {
            (Origin::File, Some(path)) => name_of(path),
            (_, Some(path))
                if path.to_str().and_then(graded_syntax::literate::plain_path).is_some() =>
            {
                format!("{uri}#.{}.md", dialect.extension())
            }
            _ => format!("{uri}#.{}", dialect.extension()),
        };
        let document = Document { uri: uri.clone(), origin, path, version: None, marks: 0 };
        self.known.insert(name.clone(), document);
        self.drafts.insert(uri.clone(), Draft { name, text: String::new() });
        self.change(&uri, version, [(None, text)].into_iter());
    }

    /// A change with no range replaces the whole text.
    pub(super) fn change(
        &mut self,
        uri: &Uri,
        version: i32,
        changes: impl Iterator<Item = (Option<lsp::Range>, String)>,
    ) {
        let Some(Draft { name, text }) = self.drafts.get_mut(uri) else { return };
        for (range, new) in changes {
            let ends = range.map(|own| (offset_in(text, own.start), offset_in(text, own.end)));
            text.replace_range(
                ends.map_or(0..text.len(), |(start, end)| start..end.max(start)),
                &new,
            );
        }
        // The mark keeps the compiler from taking a text with a zero in it for UTF-16.
        self.compiler.set_source(name, format!("{MARK}{text}"));
        if let Some(document) = self.known.get_mut(name) {
            document.version = Some(version);
            document.marks = text.chars().take_while(|letter| *letter == MARK).count() as u32;
        }
        let name = name.clone();
        self.link(vec![name]);
    }

    /// [`Documents::reread`] then brings back the file, if it is still wanted.
    pub(super) fn close(&mut self, uri: &Uri) {
        if let Some(draft) = self.drafts.remove(uri) {
            self.known.remove(&draft.name);
            _ = self.compiler.remove_source(&draft.name);
        }
    }

    /// Whether something that happened at a path may have changed a source.
    pub(super) fn is_concerned_with(&self, path: &Path) -> bool {
        let (name, is_source) = (name_of(path), folders::is_source(path));
        let holds = |(own, document): (&String, &Document)| {
            Path::new(own).starts_with(&name)
                || document.path.iter().any(|own| own.starts_with(path))
        };
        // A source in a skipped folder may be a module that was missing.
        is_source || path.is_dir() && !self.workspace.skips(path) || self.known.iter().any(holds)
    }

    /// Looks for sources again, and reads them.
    pub(super) fn rescan(&mut self) {
        self.listed = self.workspace.sources(&self.includes, self.open_files());
        self.reread();
    }

    fn open_files(&self) -> impl Iterator<Item = &Path> {
        let open = self.drafts.values().filter_map(|draft| self.known.get(&draft.name));
        open.filter(|own| own.origin == Origin::File).filter_map(|own| own.path.as_deref())
    }

    /// Reads the listed sources and all modules again, and forgets the closed ones that are neither.
    pub(super) fn reread(&mut self) {
        let closed: Known = self.known.extract_if(.., |_, own| !own.is_open()).collect();
        for path in self.listed.clone() {
            self.read(name_of(&path), path);
        }
        self.link(self.known.keys().cloned().collect());
        for gone in closed.keys().filter(|name| !self.known.contains_key(*name)) {
            _ = self.compiler.remove_source(gone);
        }
    }

    /// Takes in a file that is not known yet. Says whether it did.
    fn read(&mut self, name: String, path: PathBuf) -> bool {
        let is_new = !self.known.contains_key(&name) && path.is_file();
        let Some(Ok(contents)) = is_new.then(|| inputs::read(&path)) else { return false };
        self.compiler.set_source(&name, contents);
        self.known.insert(name, Document::closed(path));
        true
    }

    /// Finds the modules of some sources, as `check` would for each by itself.
    fn link(&mut self, mut pending: Vec<String>) {
        // These count as modules even before they are saved.
        let open: Vec<PathBuf> = self.open_files().map(Path::to_owned).collect();
        while let Some(name) = pending.pop() {
            let Some(path) = self.known.get(&name).and_then(|own| own.path.as_ref()) else {
                continue;
            };
            let root = path.parent().unwrap_or(path).to_owned();
            let (spelt, canonical) = (inputs::name_of(path), path.canonicalize().ok());
            let importer = Input { name: spelt, root, canonical, ..Input::default() };
            for module in self.compiler.imports(&name).unwrap_or_default() {
                let exists = |path: &Path| path.is_file() || open.iter().any(|own| own == path);
                let Some((path, _)) = modules::find(&importer, &module, &self.includes, exists)
                else {
                    continue;
                };
                let found = name_of(&path);
                if !self.known.contains_key(&found)
                    && self.read(found.clone(), self.workspace.spelling(&outputs::resolve(&path)))
                {
                    pending.push(found.clone());
                }
                _ = self.compiler.link(&name, &module, &found);
            }
        }
    }
}
