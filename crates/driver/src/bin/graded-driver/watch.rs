//! Runs a command again whenever a source changes, with the same compiler.
//!
//! A round starts only if the disk differs from what the last one observed. Events from the operating
//! system just say when to compare. They cannot be relied on: none come for a folder that is not there
//! yet or for some network drives, and errors come beside a loop of links. So the disk is also
//! compared at intervals.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use notify::event::ModifyKind;
use notify::{Config, Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};
use serde_json::json;

use crate::{Done, Session, folders, inputs, outputs};

/// An editor's save is several events, which are taken together.
const QUIET: Duration = Duration::from_millis(15);
/// The least time between two comparisons that no event asked for.
const INTERVAL: Duration = Duration::from_millis(400);
/// In a large tree, the interval is this many times as long as a comparison takes.
const IDLE_RATIO: u32 = 100;

type Folders = BTreeMap<PathBuf, RecursiveMode>;

/// How a change was noticed.
#[derive(Clone, Copy, PartialEq)]
enum Noticed {
    ByEvent,
    ByInterval,
}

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
    let (mut watched, mut _watcher, mut noticed) = (Folders::new(), None, Noticed::ByEvent);
    loop {
        let (start, before) = (Instant::now(), session.compiler.work());
        round(session)?;
        let (after, milliseconds) = (session.compiler.work(), start.elapsed().as_millis());
        // A change with no event may mean that a watched folder was replaced.
        let wanted = folders(session, paths);
        if wanted != watched || noticed == Noticed::ByInterval {
            (_watcher, watched) = (subscribe(&wanted, &sender), wanted);
        }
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
        let was_whole = !session.reporter.has_trouble();
        session.reporter.end_round(&line, json!({"type": "round", "recomputed": count, "definitions": total, "milliseconds": milliseconds}));
        if !session.reporter.is_heard() {
            return Ok(());
        }
        (noticed, session.saved) = wait(session, &events);
        // A file that could not be read is reported again only by a full round.
        session.saved.take_if(|_| !was_whole);
    }
}

/// A folder that cannot be watched is left to the comparisons at intervals.
fn subscribe(
    folders: &Folders,
    sender: &Sender<notify::Result<Event>>,
) -> Option<RecommendedWatcher> {
    let config = Config::default().with_follow_symlinks(false);
    let mut watcher = RecommendedWatcher::new(sender.clone(), config).ok()?;
    folders.iter().for_each(|(folder, mode)| _ = watcher.watch(folder, *mode));
    Some(watcher)
}

/// Folders are watched and not files, since many editors save by renaming a new file over the old.
fn folders(session: &Session<'_>, paths: &[PathBuf]) -> Folders {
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

/// Returns once a round would see something new. If all events were writes to known sources, also gives those.
/// Whatever else has changed is then found by the next comparison.
fn wait(
    session: &Session<'_>,
    events: &Receiver<notify::Result<Event>>,
) -> (Noticed, Option<HashSet<PathBuf>>) {
    let loaded: HashSet<&PathBuf> = session.loaded.iter().flat_map(|own| &own.canonical).collect();
    // A write of the same length within one tick of the file system's clock leaves no other trace.
    let is_write = |event: &Event| {
        matches!(event.kind, EventKind::Modify(ModifyKind::Data(_)))
            && event.paths.iter().any(|path| loaded.contains(path))
    };
    let may_matter = |event: &Event| {
        is_write(event)
            || !matches!(event.kind, EventKind::Access(_))
                && event.paths.iter().any(|path| folders::is_source(path))
    };
    let mut due = Instant::now() + INTERVAL;
    loop {
        let left = due.checked_duration_since(Instant::now());
        let (noticed, is_written) = match left.and_then(|left| events.recv_timeout(left).ok()) {
            Some(Ok(event)) if may_matter(&event) => {
                let mut burst = rest_of_burst(events);
                burst.retain(may_matter);
                burst.push(event);
                if burst.iter().all(is_write) {
                    let saved = burst.into_iter().flat_map(|own| own.paths);
                    return (Noticed::ByEvent, Some(saved.collect()));
                }
                (Noticed::ByEvent, burst.iter().any(is_write))
            }
            Some(_) => continue,
            None => (Noticed::ByInterval, false),
        };
        let start = Instant::now();
        if is_written || session.observed.is_outdated() {
            return (noticed, None);
        }
        due = Instant::now() + INTERVAL.max(IDLE_RATIO * start.elapsed());
    }
}

fn rest_of_burst(events: &Receiver<notify::Result<Event>>) -> Vec<Event> {
    // A folder that never falls quiet must not hold a round back for ever.
    let start = Instant::now();
    let burst = std::iter::from_fn(|| events.recv_timeout(QUIET).ok());
    burst.take_while(|_| start.elapsed() < 20 * QUIET).flatten().collect()
}
