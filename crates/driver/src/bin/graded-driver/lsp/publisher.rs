//! Checks sources on a thread of its own. An edit cancels a check, and brings a new job.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::mpsc::Receiver;

use graded_driver::{Compiler, Error, Kind};
use lsp_server::{Connection, Notification};
use serde_json::{Value, json};

use super::documents::Open;
use super::protocol;

/// An editor shows no more than this usefully.
const MAX_DIAGNOSTICS: usize = 1_000;

pub(super) struct Job {
    pub(super) open: BTreeMap<String, Open>,
    pub(super) known: BTreeSet<String>,
}

pub(super) fn publish(compiler: &Compiler, connection: &Connection, jobs: &Receiver<Job>) {
    let mut published = BTreeMap::new();
    while let Ok(job) = jobs.recv() {
        let mut job = jobs.try_iter().last().unwrap_or(job);
        while run(compiler, connection, &job, &mut published) == Err(Error::Cancelled) {
            job = jobs.try_iter().last().unwrap_or(job);
        }
    }
}

/// The open sources, their modules, and those that import them.
fn concerned<'a>(compiler: &Compiler, job: &'a Job) -> Result<Vec<&'a String>, Error> {
    let mut others = BTreeSet::new();
    for path in &job.known {
        let modules = compiler
            .modules(path)
            .or_else(|error| if error == Error::Cancelled { Err(error) } else { Ok(Vec::new()) })?;
        if job.open.contains_key(path) {
            others.extend(modules.iter().filter_map(|module| job.known.get(&module.path)));
        } else if modules.iter().any(|module| job.open.contains_key(&module.path)) {
            others.insert(path);
        }
    }
    Ok(job
        .open
        .keys()
        .chain(others.into_iter().filter(|path| !job.open.contains_key(*path)))
        .collect())
}

/// `published` has the last parameters for each path. They are not sent again.
fn run(
    compiler: &Compiler,
    connection: &Connection,
    job: &Job,
    published: &mut BTreeMap<String, Value>,
) -> Result<(), Error> {
    let send = |parameters: &Value| {
        let _ = connection.sender.send(
            Notification::new("textDocument/publishDiagnostics".to_owned(), parameters).into(),
        );
    };
    let paths = concerned(compiler, job)?;
    for path in &paths {
        let (open, found) = (job.open.get(*path), compiler.check(path));
        let (Ok(text), uri) = (
            compiler.text(path),
            open.map_or_else(|| protocol::uri_of(path), |open| open.uri.clone()),
        ) else {
            continue;
        };
        let diagnostics: Vec<Value> = match found {
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => {
                let start = json!({"line": 0, "character": 0});
                vec![
                    json!({"range": {"start": start, "end": start}, "severity": 1, "message": error.to_string()}),
                ]
            }
            Ok(found) => {
                let shown =
                    found.iter().filter(|own| open.is_some() || own.kind() != Kind::Unsupported);
                shown
                    .take(MAX_DIAGNOSTICS)
                    .map(|own| protocol::diagnostic(&text, &uri, own))
                    .collect()
            }
        };
        let mut parameters = json!({"uri": uri, "diagnostics": diagnostics});
        if let Some(open) = open {
            parameters["version"] = open.version.clone();
        }
        if published.insert((*path).clone(), parameters.clone()).as_ref() != Some(&parameters) {
            send(&parameters);
        }
    }
    for (_, old) in published.extract_if(.., |path, _| !paths.contains(&path)) {
        send(&json!({"uri": old["uri"], "diagnostics": []}));
    }
    Ok(())
}
