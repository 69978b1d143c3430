//! `repl`: definitions, terms and commands, one after another.

mod buffer;
mod interrupt;
mod lines;
mod passage;

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use graded_driver::{Calculus, Diagnostic, Error, Kind, Position, RunOptions, Syntax, Target};
use graded_hir::outline;
use graded_syntax::Dialect;
use serde_json::json;

use crate::arguments::{self, ReplArguments};
use crate::console::Console;
use crate::inputs::{self, Input};
use crate::{Done, Session, modules};
use buffer::{Buffer, PATH, Reading, TERM};
use interrupt::Interrupts;
use lines::Lines;
use passage::{Loaded, Passage};

const START: &str = "calculus LinearPushCore";

const HELP: &str = "\
Enter an item as in a file, or a term to evaluate. An item replaces one of the same name.
  :type TERM                  its type, or the scheme of the definition it names
  :translate TERM [CALCULUS]  its translation, or that of the definition it names
  :idiomatic TERM [CALCULUS]  the same, as a person would write it
  :load FILE                  start again from a file
  :list                       all that has been entered
  :quit
";

const LET_FORMS: &str = "with no `in`, a `let` takes one `x = t` or `f x = t` a line; enter a \
                         signature by itself, as `x : A`";

struct Repl<'s, 'a> {
    session: &'s mut Session<'a>,
    lines: Lines,
    interrupts: Interrupts,
    buffer: Buffer<'a>,
    /// Where imports are found from.
    root: PathBuf,
    /// Whether `:translate` is always idiomatic.
    is_idiomatic: bool,
    /// Whether the last errors advised another semiring. The advice is about the earlier items too, so
    /// the next `semiring` line goes above them.
    awaits_semiring: bool,
}

pub(crate) fn repl(session: &mut Session<'_>, arguments: &ReplArguments) -> Done {
    let Ok((interrupts, lines)) = Lines::open()
        .and_then(|lines| Ok((Interrupts::new(lines.is_terminal())?, lines)))
        .map_err(|error| session.reporter.cannot("read", Path::new("standard input"), &error))
    else {
        return Ok(());
    };
    let is_terminal = lines.is_terminal();
    let mut repl = Repl {
        buffer: Buffer::new(
            session.compiler,
            Loaded { path: PATH.to_owned(), text: START.to_owned() },
        ),
        session,
        lines,
        interrupts,
        root: ".".into(),
        is_idiomatic: arguments.idiomatic,
        awaits_semiring: false,
    };
    match &arguments.file {
        Some(file) => repl.load(file)?,
        None if is_terminal => {
            repl.session.reporter.status(&format!("{START}; `:help` lists the commands"))
        }
        None => {}
    }
    loop {
        // At a terminal, errors have been seen and do not decide the exit status.
        repl.session.reporter.flush(is_terminal);
        let trimmed = |input: &Passage| input.part(0..input.text().len());
        let is_unfinished = |input: &Passage| {
            let is_command = input.text().trim_start().starts_with(':');
            !is_command
                && matches!(repl.buffer.reading(&trimmed(input)), Ok(Reading::Unfinished { .. }))
        };
        let Some(input) = repl.lines.next(is_unfinished).as_ref().map(trimmed) else {
            return Ok(());
        };
        let text = input.text();
        let command = text.split(char::is_whitespace).next().unwrap_or_default();
        let rest = input.part(command.len()..text.len());
        let is = |name: &str| command.len() > 1 && name.starts_with(command);
        match command {
            _ if is(":quit") => return Ok(()),
            _ if is(":help") => repl.say("help", HELP),
            _ if command == text && [":type", ":translate", ":idiomatic"].into_iter().any(is) => {
                repl.session.reporter.trouble(&format!("`{command}` needs a term after it"))
            }
            _ if is(":type") => repl.type_of(&rest)?,
            _ if is(":translate") => repl.translate(&rest, repl.is_idiomatic)?,
            _ if is(":idiomatic") => repl.translate(&rest, true)?,
            _ if is(":load") => repl.load(Path::new(&rest.text()))?,
            _ if is(":list") => repl.say("source", &repl.buffer.whole().text()),
            _ if command.starts_with(':') => repl
                .session
                .reporter
                .trouble(&format!("there is no command `{command}`; `:help` lists them")),
            "" => {}
            _ => repl.enter(&input)?,
        }
    }
}

impl Repl<'_, '_> {
    fn say(&mut self, kind: &str, text: &str) {
        self.session
            .reporter
            .result(&format!("{}\n", text.trim_end()), || json!({"type": kind, "text": text}));
    }

    /// Reports diagnostics of a source that `source` had the lines of, at the places that they came from.
    fn report_in(&mut self, source: &Passage, diagnostics: &[Diagnostic]) {
        for own in diagnostics {
            let moved =
                (own.path() == PATH).then(|| source.relocate(own, &self.lines.typed)).flatten();
            self.session.reporter.diagnostics(std::slice::from_ref(moved.as_ref().unwrap_or(own)));
        }
        let mut help = diagnostics.iter().flat_map(Diagnostic::help);
        if let Some(line) = help.find_map(|own| {
            own.split('`')
                .find(|part| part.starts_with("semiring "))
                .filter(|_| own.starts_with("this checks"))
        }) {
            self.awaits_semiring = true;
            self.session
                .reporter
                .status(&format!("enter `{line}` to put what you have entered under it"));
        }
    }

    fn report(&mut self, diagnostics: &[Diagnostic]) {
        self.report_in(&self.buffer.installed.clone(), diagnostics);
    }

    /// Sets the source to the buffer, reads its modules, and gives all their diagnostics.
    fn check(&mut self) -> Result<Vec<Diagnostic>, Error> {
        self.buffer.install(self.buffer.whole());
        let mut inputs =
            vec![Input { name: PATH.to_owned(), root: self.root.clone(), ..Input::default() }];
        modules::load(self.session, &mut inputs);
        let all: Result<Vec<_>, _> =
            inputs.iter().map(|input| self.session.compiler.check(&input.name)).collect();
        Ok(all?
            .concat()
            .into_iter()
            .filter(|own| own.kind() != Kind::Unsupported || own.path() == PATH)
            .collect())
    }

    fn load(&mut self, file: &Path) -> Done {
        let inputs = inputs::load(self.session, &[file.to_owned()], None);
        let (Some(input), compiler) =
            (inputs.first().filter(|_| !file.is_dir()), self.session.compiler)
        else {
            return Ok(());
        };
        let mut loaded = Loaded {
            path: input.name.clone(),
            text: compiler.text(&input.name)?.as_str().to_owned(),
        };
        // Terms are entered in the native syntax, so another language is taken in through that.
        if input.dialect() != Dialect::Native {
            let language = outline::header(&loaded.text, input.dialect()).language;
            // A Haskell file has no header that could name another calculus.
            let own = language.map_or(Calculus::GradedModalCore, |own| own.calculus);
            let build = compiler.emit(&input.name, Target::to(own), Syntax::Grd)?;
            let Some(text) = build.output else {
                self.session.reporter.diagnostics(&build.diagnostics);
                return Ok(());
            };
            loaded = Loaded { path: format!("<{} in native syntax>", input.name), text };
        }
        (self.buffer, self.root) = (Buffer::new(compiler, loaded), input.root.clone());
        self.awaits_semiring = false;
        let diagnostics = self.check()?;
        self.report(&diagnostics);
        self.session.reporter.status(&format!("loaded {}", input.name));
        Ok(())
    }

    fn enter(&mut self, input: &Passage) -> Done {
        let (input, declared) = match self.buffer.reading(input)? {
            Reading::Term => return self.evaluate(input),
            Reading::Unfinished { is_term: true } => {
                self.evaluate(input)?;
                if input.after_let().is_some() {
                    self.session.reporter.status(LET_FORMS);
                }
                return Ok(());
            }
            Reading::Items(items, declared) => (items, declared),
            Reading::Unfinished { is_term: false } => (input.clone(), Vec::new()),
        };
        let identity = |own: &Diagnostic| (own.item().map(str::to_owned), own.message().to_owned());
        let known: Vec<_> = self.check()?.iter().map(identity).collect();
        let before = self.buffer.clone();
        let selects_semiring =
            matches!(Vec::from_iter(input.text().split_whitespace())[..], ["semiring", _]);
        if selects_semiring && std::mem::take(&mut self.awaits_semiring) {
            self.buffer.replace_semiring(&input);
        } else {
            self.buffer.add(&input, &declared)?;
        }
        let mut found = self.check()?;
        let is_entered =
            |own: &Diagnostic| declared.iter().any(|symbol| own.item() == Some(&symbol.name));
        found.retain(|own| !known.contains(&identity(own)) || is_entered(own));
        // What is lacking may come with the next input, as it may further down in a file.
        let (lacking, found): (Vec<_>, Vec<_>) = found.into_iter().partition(|own| {
            ["missing-body", "missing-case", "unknown-name"].contains(&own.code())
                && !own.message().ends_with("not supported")
                && is_entered(own)
        });
        for own in lacking.iter().filter(|own| own.code() != "missing-body") {
            let help: String = own.help().iter().map(|help| format!("; {help}")).collect();
            self.session.reporter.status(&format!("so far, {}{help}", own.message()));
        }
        self.report(&found);
        if found
            .iter()
            .any(|own| own.is_error() && (own.kind() == Kind::Syntax || own.item().is_none()))
        {
            self.buffer = before;
        }
        Ok(())
    }

    /// Gives the term's errors, with the source that they are about.
    fn set_term(&mut self, term: &Passage) -> Result<(Passage, Vec<Diagnostic>), Error> {
        let broken = self.check()?;
        self.buffer.set_term(term)?;
        let mut errors = self.session.compiler.check(PATH)?;
        errors.retain(Diagnostic::is_error);
        // A name is unknown to a term while its definition has errors, and those are the cause.
        let is_cause = |own: &&Diagnostic| {
            own.is_error()
                && own.item().is_some_and(|item| {
                    errors.iter().any(|error| error.message().ends_with(&format!("`{item}`")))
                })
        };
        let causes: Vec<Diagnostic> = broken.iter().filter(is_cause).cloned().collect();
        Ok(match causes.is_empty() {
            true => (self.buffer.installed.clone(), errors),
            false => (self.buffer.whole(), causes),
        })
    }

    fn evaluate(&mut self, term: &Passage) -> Done {
        let (source, errors) = self.set_term(term)?;
        self.report_in(&source, &errors);
        if errors.is_empty() {
            let mut options = RunOptions::default();
            options.name = TERM.to_owned();
            let compiler = self.session.compiler;
            let run = || {
                let reporter = RefCell::new(&mut self.session.reporter);
                compiler.run_with(PATH, &options, &mut Console::new(&reporter))
            };
            let mut run = match self.interrupts.during(compiler, run) {
                Err(Error::Cancelled) => {
                    self.session.reporter.status("interrupted");
                    return Ok(());
                }
                run => run?,
            };
            run.diagnostics.retain(Diagnostic::is_error);
            self.report(&run.diagnostics);
            run.value.iter().for_each(|value| {
                self.session
                    .reporter
                    .result(&format!("{value}\n"), || json!({"type": "value", "term": value}))
            });
        }
        Ok(())
    }

    /// The path and the name of the definition that a term names, or else of the one that stands for
    /// the term. `None` if that has errors, which are then reported.
    fn subject(&mut self, term: &Passage) -> Result<Option<(String, String)>, Error> {
        let (compiler, (source, errors), name) =
            (self.session.compiler, self.set_term(term)?, term.text());
        // A name has its scheme even if no use of it could check under this semiring.
        let start = Position { line: self.buffer.installed.0.len(), column: 2 };
        if let Some(declared) =
            compiler.definition(PATH, start)?.filter(|_| !name.starts_with(char::is_uppercase))
            && matches!(compiler.type_of(&declared.path, &name), Ok(Some(_)))
        {
            return Ok(Some((declared.path, name)));
        }
        self.report_in(&source, &errors);
        Ok(errors.is_empty().then(|| (PATH.to_owned(), TERM.to_owned())))
    }

    fn type_of(&mut self, term: &Passage) -> Done {
        if let Some((path, name)) = self.subject(term)?
            && let Some(ty) = self.session.compiler.type_of(&path, &name)?
        {
            self.say("type", &format!("{} : {ty}", term.text()));
        }
        Ok(())
    }

    fn translate(&mut self, input: &Passage, is_idiomatic: bool) -> Done {
        // People who know the command line will try its flag. It would otherwise start a comment.
        const FLAG: &str = "--idiomatic";
        let text = input.text();
        let start = if text.starts_with(FLAG) { FLAG.len() } else { 0 };
        let rest = text[start..].strip_suffix(FLAG).unwrap_or(&text[start..]).trim_end();
        let named = rest
            .rsplit_once(' ')
            .and_then(|(term, last)| Some((term, Target::to(arguments::calculus(last).ok()?))));
        let (term, target) = named.unwrap_or((rest, Target::default()));
        let target = target.idiomatically(is_idiomatic || rest.len() < text.len());
        if let Some((path, name)) = self.subject(&input.part(start..start + term.len()))? {
            let build = self.session.compiler.translation_of(&path, &name, target)?;
            self.report(&build.diagnostics);
            build.output.iter().for_each(|text| self.say("translation", text));
        }
        Ok(())
    }
}
