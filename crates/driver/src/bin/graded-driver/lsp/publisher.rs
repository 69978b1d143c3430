//! Checks sources on a thread of its own. An edit cancels a check, and brings a new job.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use gen_lsp_types::{self as lsp, PublishDiagnosticsNotification, PublishDiagnosticsParams, Uri};
use graded_driver::{Compiler, Diagnostic, Error, Kind, Module};

use super::documents::{Documents, Known, Origin};
use super::transport::Outbox;

/// An editor shows no more than this usefully.
const MAX_DIAGNOSTICS: usize = 1_000;

pub(super) struct Publisher {
    jobs: Sender<Job>,
    /// How many edits have begun.
    edits: Arc<AtomicU64>,
}

struct Job {
    known: Known,
    /// The number of the edit that it follows.
    edit: u64,
}

struct Worker {
    compiler: &'static Compiler,
    outbox: Outbox,
    edits: Arc<AtomicU64>,
    /// What the client shows. It is not sent again.
    published: HashMap<Uri, PublishDiagnosticsParams>,
}

impl Publisher {
    pub(super) fn start(compiler: &'static Compiler, outbox: Outbox) -> Publisher {
        let ((jobs, queue), edits) = (mpsc::channel(), Arc::<AtomicU64>::default());
        let worker = Worker { compiler, outbox, edits: edits.clone(), published: HashMap::new() };
        thread::spawn(move || worker.serve(&queue));
        Publisher { jobs, edits }
    }

    /// Every change to the documents goes through here. One change is many calls to the compiler, and
    /// nothing that is found between them is published.
    pub(super) fn edit(&self, documents: &mut Documents, change: impl FnOnce(&mut Documents)) {
        let edit = self.edits.fetch_add(1, Ordering::SeqCst) + 1;
        change(documents);
        _ = self.jobs.send(Job { known: documents.known.clone(), edit });
    }
}

impl Worker {
    fn serve(mut self, jobs: &Receiver<Job>) {
        for job in jobs {
            while self.is_current(&job) && self.run(&job) == Err(Error::Cancelled) {}
        }
    }

    fn is_current(&self, job: &Job) -> bool {
        self.edits.load(Ordering::SeqCst) == job.edit
    }

    fn run(&mut self, job: &Job) -> Result<(), Error> {
        let names = self.concerned(&job.known)?;
        if !self.is_current(job) {
            return Err(Error::Cancelled);
        }
        // First, as the client may take a URI that goes for another spelling of one that comes.
        let uris: BTreeSet<&str> =
            names.iter().map(|name| job.known[*name].uri.0.as_str()).collect();
        for (uri, _) in self.published.extract_if(|uri, _| !uris.contains(uri.0.as_str())) {
            let nothing = PublishDiagnosticsParams { uri, version: None, diagnostics: Vec::new() };
            self.outbox.notify::<PublishDiagnosticsNotification>(nothing);
        }
        for name in names {
            let document = &job.known[name];
            let diagnostics = match self.diagnostics(&job.known, name) {
                _ if !self.is_current(job) => return Err(Error::Cancelled),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => vec![lsp::Diagnostic {
                    severity: Some(lsp::DiagnosticSeverity::Error),
                    message: error.to_string().into(),
                    ..Default::default()
                }],
                Ok(found) => found,
            };
            let (uri, version) = (document.uri.clone(), document.version);
            let news = PublishDiagnosticsParams { uri: uri.clone(), version, diagnostics };
            if self.published.insert(uri, news.clone()).as_ref() != Some(&news) {
                self.outbox.notify::<PublishDiagnosticsNotification>(news);
            }
        }
        Ok(())
    }

    fn modules(&self, name: &str) -> Result<Vec<Module>, Error> {
        match self.compiler.modules(name) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            found => Ok(found.unwrap_or_default()),
        }
    }

    /// The open sources, and then their modules and those that import them.
    fn concerned<'a>(&self, known: &'a Known) -> Result<Vec<&'a String>, Error> {
        let is_open = |name: &String| known.get(name).is_some_and(|own| own.is_open());
        let mut others = BTreeSet::new();
        for (name, document) in known.iter().filter(|(_, own)| own.origin != Origin::Copy) {
            let modules = self.modules(name)?;
            if document.is_open() {
                others.extend(
                    modules.iter().filter_map(|own| Some(known.get_key_value(&own.path)?.0)),
                );
            } else if modules.iter().any(|module| is_open(&module.path)) {
                others.insert(name);
            }
        }
        others.retain(|name| !is_open(name));
        Ok(known.keys().filter(|name| is_open(name)).chain(others).collect())
    }

    fn diagnostics(&self, known: &Known, name: &str) -> Result<Vec<lsp::Diagnostic>, Error> {
        let (document, found) = (&known[name], self.compiler.check(name)?);
        // An old revision was written against old modules, which we do not have.
        let has_other_modules = document.origin == Origin::Copy
            && (self.modules(name)?.iter().any(|module| known.contains_key(&module.path))
                || found.iter().any(|own| own.code() == "missing-module"));
        let is_shown = |own: &&Diagnostic| match own.kind() {
            Kind::Syntax => true,
            Kind::Unsupported if !document.is_open() => false,
            _ => !has_other_modules,
        };
        let page = document.page(self.compiler, name)?;
        Ok(found
            .iter()
            .filter(is_shown)
            .take(MAX_DIAGNOSTICS)
            .map(|own| page.diagnostic(own))
            .collect())
    }
}
