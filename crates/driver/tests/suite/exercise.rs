//! What must hold for any contents at all. The fuzzer shares this with the mutation test.

use std::io::{self, Cursor};

use graded_driver::{
    Compiler, Diagnostic, File, FileMode, Host, Outcome, Position, Range, RunOptions, Stage,
    Stream, Syntax, Target, VerifyOptions, apply_edits,
};

/// The codes of the errors, after making sure that each can be shown and none blames the compiler.
fn errors(diagnostics: &[Diagnostic]) -> Vec<&'static str> {
    for diagnostic in diagnostics {
        let report = diagnostic.render();
        assert!(!["internal", "overdrawn"].contains(&diagnostic.code()), "{report}");
    }
    diagnostics.iter().filter(|own| own.is_error()).map(Diagnostic::code).collect()
}

fn errors_in(path: &str, contents: impl AsRef<[u8]>) -> Vec<&'static str> {
    let compiler = Compiler::new();
    compiler.set_source(path, contents);
    errors(&compiler.check(path).unwrap())
}

/// Says whether the contents were accepted.
pub(crate) fn exercise(path: &str, contents: &[u8]) -> bool {
    let compiler = Compiler::new();
    compiler.set_source(path, contents);
    let is_accepted = errors(&compiler.check(path).unwrap()).is_empty();
    browse(&compiler, path, contents.len());
    format(&compiler, path, contents, is_accepted);
    if is_accepted {
        let completed = compiler.infer(path).unwrap().apply(contents);
        assert!(completed == contents || errors_in(path, completed).is_empty(), "`infer` broke it");
        let tightened = apply_edits(contents, &compiler.tighten(path, None).unwrap().edits);
        assert!(
            tightened == contents || errors_in(path, tightened).is_empty(),
            "`--tighten` broke it"
        );
        translate(&compiler, path);
        evaluate(&compiler, path, contents.len());
    }
    // One stage for each input, which keeps a run quick.
    compiler.stage(path, Stage::ALL[contents.len() % Stage::ALL.len()]).unwrap();
    is_accepted
}

fn browse(compiler: &Compiler, path: &str, seed: usize) {
    let (start, end) = (Position { line: 1, column: 1 }, Position { line: usize::MAX, column: 1 });
    compiler.hints(path, Range { start, end }).unwrap();
    compiler.highlights(path, Range { start, end }).unwrap();
    for item in compiler.symbols(path).unwrap().iter().filter_map(|own| own.body).take(3) {
        let position = Position { column: 1 + seed % item.end.column, ..item.end };
        compiler.hover(path, position).unwrap();
        compiler.references(path, position).unwrap();
        compiler.completions(path, position).unwrap();
    }
}

fn format(compiler: &Compiler, path: &str, contents: &[u8], is_accepted: bool) {
    let formatted = compiler.format(path).unwrap();
    if errors(&formatted.diagnostics).is_empty() && !formatted.edits.is_empty() {
        let again = Compiler::new();
        again.set_source(path, apply_edits(contents, &formatted.edits));
        assert_eq!(errors(&again.check(path).unwrap()).is_empty(), is_accepted, "after `fmt`");
        assert_eq!(again.format(path).unwrap().edits, [], "`fmt` is not stable");
    }
}

fn translate(compiler: &Compiler, path: &str) {
    for syntax in Syntax::ALL {
        let build = compiler.emit(path, Target::default(), *syntax).unwrap();
        assert_eq!(build.output.is_some(), errors(&build.diagnostics).is_empty());
        if let (Syntax::Grd, Some(output)) = (syntax, build.output) {
            assert_eq!(errors_in("output.grd", &output), [""; 0], "in\n{output}");
        }
    }
}

/// Keeps all in memory, and fails every fifth call.
struct MockHost {
    calls: usize,
}

impl MockHost {
    fn answer<T>(&mut self, answer: T) -> io::Result<T> {
        self.calls += 1;
        if self.calls.is_multiple_of(5) {
            Err(io::ErrorKind::PermissionDenied.into())
        } else {
            Ok(answer)
        }
    }
}

impl Host for MockHost {
    fn write(&mut self, _: Stream, _: &str) -> io::Result<()> {
        self.answer(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        self.answer([Some("12"), Some("é"), None][self.calls % 3].map(str::to_owned))
    }

    fn open(&mut self, _: &str, _: FileMode) -> io::Result<Box<dyn File>> {
        self.answer(Box::new(Cursor::new(b"one\n\xC3\xA9\n\xFF".to_vec())) as _)
    }

    fn now(&mut self) -> io::Result<String> {
        self.answer("noon".to_owned())
    }
}

fn evaluate(compiler: &Compiler, path: &str, seed: usize) {
    let (mut run, mut verify) = (RunOptions::default(), VerifyOptions::default());
    (run.fuel, run.audit) = (Some(500), true);
    errors(&compiler.run(path, &run).unwrap().diagnostics);
    (run.fuel, run.audit) = (Some(5_000), false);
    errors(&compiler.run_with(path, &run, &mut MockHost { calls: seed }).unwrap().diagnostics);
    (verify.fuel, verify.target) = (Some(5), Some(Target::default()));
    for finding in compiler.verify(path, &verify).unwrap().findings {
        assert_ne!(finding.outcome, Outcome::Counterexample, "{finding:?}");
    }
}
