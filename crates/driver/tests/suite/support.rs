use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command};
use std::sync::mpsc;
use std::time::Duration;

use graded_driver::{Build, Calculus, Compiler, Diagnostic, Target};

pub(crate) const FILE: &str = "test.grd";

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize().unwrap()
}

/// Each source below a folder of the repository, with its text.
pub(crate) fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    sources_ending(folder, "grd")
}

pub(crate) fn sources_ending(folder: &str, ending: &str) -> Vec<(PathBuf, String)> {
    let entries = walkdir::WalkDir::new(root().join(folder)).into_iter();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path().to_owned()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == ending));
    paths.sort();
    assert!(!paths.is_empty(), "no sources in {folder}");
    let read = |path: &Path| String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    paths.into_iter().map(|path| (path.clone(), read(&path))).collect()
}

pub(crate) fn compiler(text: impl AsRef<[u8]>) -> Compiler {
    let compiler = Compiler::new();
    compiler.set_source(FILE, text);
    compiler
}

pub(crate) fn check(text: impl AsRef<[u8]>) -> Vec<Diagnostic> {
    compiler(text).check(FILE).unwrap()
}

pub(crate) fn codes(text: impl AsRef<[u8]>) -> Vec<&'static str> {
    check(text).iter().map(Diagnostic::code).collect()
}

pub(crate) fn build(text: &str, target: Target) -> Build {
    compiler(text).emit(FILE, target, graded_driver::Syntax::Grd).unwrap()
}

/// The translation, which must check.
#[track_caller]
pub(crate) fn translate(text: &str, target: Target) -> String {
    let build = build(text, target);
    let output = build.output.unwrap_or_else(|| panic!("{:?} in\n{text}", build.diagnostics));
    assert_eq!(check(&output), [], "in\n{output}");
    output
}

pub(crate) fn targets() -> impl Iterator<Item = Target> {
    let both = |calculus: &Calculus| {
        [false, true].map(|keep| Target::to(*calculus).preserving_linearity(keep))
    };
    Calculus::ALL.iter().flat_map(both)
}

/// Holds a program to its `-- expect: KIND` lines. A code may stand for the kind.
#[track_caller]
pub(crate) fn assert_verdicts(text: &str) {
    assert_verdicts_of(FILE, text);
}

#[track_caller]
pub(crate) fn assert_verdicts_of(path: &str, text: &str) {
    let compiler = Compiler::new();
    compiler.set_source(path, text);
    let diagnostics = compiler.check(path).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    let mut rejected = Vec::new();
    for pair in lines.windows(2) {
        let Some(expected) = pair[0].strip_prefix("-- expect: ") else { continue };
        let is_name =
            |word: &&str| !["assume", "judgement", "equation", "type", "data"].contains(word);
        let name = pair[1].split_whitespace().find(is_name);
        let found: Vec<_> = diagnostics.iter().filter(|found| found.item() == name).collect();
        let is_met =
            found.iter().any(|found| [found.kind().name(), found.code()].contains(&expected));
        assert!(is_met, "{name:?} should get `{expected}`, and got {found:?}");
        rejected.push(name);
    }
    let is_surprise = |found: &&Diagnostic| {
        found.is_error() && (!rejected.contains(&found.item()) || found.code() == "internal")
    };
    let surprises: String =
        diagnostics.iter().filter(is_surprise).map(Diagnostic::render).collect();
    assert!(surprises.is_empty(), "{surprises}");
}

/// A process that goes on until it is dropped, and the messages that it writes.
pub(crate) struct Running<T> {
    pub(crate) child: Child,
    messages: mpsc::Receiver<T>,
}

impl<T: Send + 'static> Running<T> {
    pub(crate) fn start<I: Iterator<Item = T> + 'static>(
        mut command: Command,
        read: fn(ChildStdout) -> I,
    ) -> Running<T> {
        let mut child = command.spawn().unwrap();
        let (output, (sender, messages)) = (child.stdout.take().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            read(output).try_for_each(|message| sender.send(message)).is_ok()
        });
        Running { child, messages }
    }

    /// The time only keeps a fault from hanging the tests.
    #[track_caller]
    pub(crate) fn wait_for(&self, is_wanted: impl Fn(&T) -> bool) -> T {
        std::iter::repeat_with(|| self.messages.recv_timeout(Duration::from_secs(120)).unwrap())
            .find(is_wanted)
            .unwrap()
    }
}

impl<T> Running<T> {
    /// The exit status.
    #[track_caller]
    pub(crate) fn wait_for_end(&mut self) -> i32 {
        let mut outcomes =
            std::iter::repeat_with(|| self.messages.recv_timeout(Duration::from_secs(120)));
        assert_eq!(outcomes.find_map(Result::err), Some(mpsc::RecvTimeoutError::Disconnected));
        self.child.wait().unwrap().code().unwrap()
    }
}

impl<T> Drop for Running<T> {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
