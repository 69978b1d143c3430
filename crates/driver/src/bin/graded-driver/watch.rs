//! Runs a command again whenever a source changes, with the same compiler.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use notify::event::ModifyKind;
use notify::{Event, EventKind, RecursiveMode, Watcher};
use serde_json::json;

use crate::{Done, Session, inputs, outputs};

/// An editor's save is several events, which are taken together.
const QUIET: Duration = Duration::from_millis(15);

/// `output` is the folder that a build writes to.
pub(crate) fn watch(
    session: &mut Session<'_>,
    paths: &[PathBuf],
    output: Option<&Path>,
    round: impl Fn(&mut Session<'_>) -> Done,
) -> Done {
    if paths.iter().any(|path| inputs::is_standard_stream(path)) {
        session.reporter.trouble("standard input cannot be watched");
        return Ok(());
    }
    let (sender, events) = mpsc::channel();
    let watcher = notify::recommended_watcher(sender);
    let Ok(mut watcher) =
        watcher.map_err(|error| session.reporter.trouble(&format!("cannot watch: {error}")))
    else {
        return Ok(());
    };
    let mut watch_all = |session: &mut Session<'_>| {
        for (folder, mode) in folders(session, paths) {
            if let Err(error) = watcher.watch(&folder, mode) {
                session.reporter.trouble(&format!("cannot watch {}: {error}", folder.display()));
            }
        }
    };
    // First, so that an edit during the first round is not missed.
    watch_all(session);
    loop {
        let (start, before) = (Instant::now(), session.compiler.work());
        round(session)?;
        let (after, milliseconds) = (session.compiler.work(), start.elapsed().as_millis());
        watch_all(session);
        let (verb, count) = match output {
            Some(_) => ("re-translated", after.translated - before.translated),
            None => ("re-checked", after.checked - before.checked),
        };
        let total: usize = session
            .loaded
            .iter()
            .filter_map(|own| session.compiler.definition_count(&own.name).ok())
            .sum();
        // The standard library's definitions are worked on too, but are not the project's.
        let count = count.min(total);
        let line = format!("{count} of {total} definitions {verb}, {milliseconds} ms");
        session.reporter.end_round(&line, json!({"type": "round", "recomputed": count, "definitions": total, "milliseconds": milliseconds}));
        if !session.reporter.is_heard()
            || !wait(&events, &session.loaded, output.map(outputs::resolve))
        {
            return Ok(());
        }
    }
}

/// Folders are watched and not files, since many editors save by renaming a new file over the old.
fn folders(session: &Session<'_>, paths: &[PathBuf]) -> BTreeMap<PathBuf, RecursiveMode> {
    let current = [PathBuf::from(".")];
    let named = if paths.is_empty() { &current } else { paths }
        .iter()
        .chain(session.includes)
        .map(|path| outputs::resolve(path));
    let (trees, files): (Vec<PathBuf>, Vec<PathBuf>) = named.partition(|path| path.is_dir());
    let files =
        files.into_iter().chain(session.loaded.iter().filter_map(|input| input.canonical.clone()));
    let parents = files.filter_map(|file| Some(file.parent()?.to_owned()));
    let parents = parents
        .filter(|parent| parent.is_dir() && !trees.iter().any(|tree| parent.starts_with(tree)));
    let flat: Vec<_> = parents.map(|parent| (parent, RecursiveMode::NonRecursive)).collect();
    flat.into_iter().chain(trees.into_iter().map(|tree| (tree, RecursiveMode::Recursive))).collect()
}

/// Waits for a change that may matter. Says whether one can still come.
fn wait(
    events: &Receiver<notify::Result<Event>>,
    loaded: &[inputs::Input],
    output: Option<PathBuf>,
) -> bool {
    let holds_source = |path: &Path| {
        loaded.iter().filter_map(|own| own.canonical.as_ref()).any(|own| own.starts_with(path))
    };
    let matters = |event: Event| {
        let is_new =
            matches!(event.kind, EventKind::Create(_) | EventKind::Modify(ModifyKind::Name(_)));
        let is_written_here =
            |path: &Path| output.as_ref().is_some_and(|output| path.starts_with(output));
        let may_be_source = |path: &Path| {
            !is_written_here(path) && (inputs::is_source(path) || is_new && path.is_dir())
        };
        let is_edit = !matches!(event.kind, EventKind::Access(_));
        event.need_rescan()
            || is_edit
                && event
                    .paths
                    .iter()
                    .any(|path| may_be_source(path) || !path.is_dir() && holds_source(path))
    };
    let has_changed = events.iter().any(|event| event.map_or(true, matters));
    // A folder that never falls quiet must not hold a round back for ever.
    let start = Instant::now();
    while events.recv_timeout(QUIET).is_ok() && start.elapsed() < 20 * QUIET {}
    has_changed
}
