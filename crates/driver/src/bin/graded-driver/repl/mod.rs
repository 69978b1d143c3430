//! `repl`: definitions, terms and commands, one after another.

mod buffer;
mod lines;

use std::path::{Path, PathBuf};

use graded_driver::{Calculus, Diagnostic, Kind, RunOptions, Syntax, Target};
use serde_json::json;

use crate::arguments::{self, ReplArguments};
use crate::inputs::{self, Input};
use crate::{Done, Session, modules};
use buffer::{Buffer, PATH, Reading, TERM};
use lines::Lines;

const START: &str = "calculus LinearPushCore";

const HELP: &str = "\
Enter an item as in a file, or a term to evaluate. An item replaces one of the same name.
  :type TERM                  its type
  :translate TERM [CALCULUS]  its translation, or that of the definition it names
  :idiomatic TERM [CALCULUS]  the same, as a person would write it
  :load FILE                  start again from a file
  :list                       all that has been entered
  :quit
";

struct Repl<'s, 'a> {
    session: &'s mut Session<'a>,
    buffer: Buffer<'a>,
    /// Where imports are found from.
    root: PathBuf,
    /// Whether `:translate` is always idiomatic.
    is_idiomatic: bool,
}

pub(crate) fn repl(session: &mut Session<'_>, arguments: &ReplArguments) -> Done {
    let Ok(mut lines) = Lines::open()
        .map_err(|error| session.reporter.cannot("read", Path::new("standard input"), &error))
    else {
        return Ok(());
    };
    let is_terminal = matches!(lines, Lines::Terminal(_));
    let mut repl = Repl {
        buffer: Buffer::new(session.compiler, START),
        session,
        root: ".".into(),
        is_idiomatic: arguments.idiomatic,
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
        let is_unfinished = |input: &str| {
            !input.starts_with(':') && matches!(repl.buffer.reading(input), Ok(Reading::Unfinished))
        };
        let Some(input) = lines.next(is_unfinished) else { return Ok(()) };
        let input = input.trim();
        let (command, rest) = input
            .split_once(char::is_whitespace)
            .map_or((input, ""), |(first, rest)| (first, rest.trim()));
        let is = |name: &str| command.len() > 1 && name.starts_with(command);
        match input {
            _ if is(":quit") => return Ok(()),
            _ if is(":help") => repl.say("help", HELP),
            _ if rest.is_empty() && [":type", ":translate", ":idiomatic"].into_iter().any(is) => {
                repl.session.reporter.trouble(&format!("`{command}` needs a term after it"))
            }
            _ if is(":type") => repl.type_of(rest)?,
            _ if is(":translate") => repl.translate(rest, repl.is_idiomatic)?,
            _ if is(":idiomatic") => repl.translate(rest, true)?,
            _ if is(":load") => repl.load(Path::new(rest))?,
            _ if is(":list") => repl.say("source", &repl.buffer.text()),
            _ if input.starts_with(':') => repl
                .session
                .reporter
                .trouble(&format!("there is no command `{command}`; `:help` lists them")),
            _ => repl.enter(input)?,
        }
    }
}

impl Repl<'_, '_> {
    fn say(&mut self, kind: &str, text: &str) {
        self.session
            .reporter
            .result(&format!("{}\n", text.trim_end()), || json!({"type": kind, "text": text}));
    }

    /// Sets the source to the buffer, reads its modules, and gives all their diagnostics.
    fn check(&mut self) -> Result<Vec<Diagnostic>, graded_driver::Error> {
        let Session { compiler, reporter, includes, .. } = self.session;
        compiler.set_source(PATH, self.buffer.text());
        let mut inputs =
            vec![Input { name: PATH.to_owned(), root: self.root.clone(), ..Input::default() }];
        modules::load(compiler, &mut inputs, includes, reporter);
        let all: Result<Vec<_>, _> =
            inputs.iter().map(|input| compiler.check(&input.name)).collect();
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
        let mut text = compiler.text(&input.name)?.as_str().to_owned();
        // Terms are entered in the native syntax, so Granule is taken in through that.
        if input.is_granule() {
            let is_graded =
                text.lines().any(|line| line.split_whitespace().eq(["language", "GradedBase"]));
            let own = if is_graded { Calculus::GradedModalCore } else { Calculus::LinearPushCore };
            let build = compiler.emit(&input.name, Target::to(own), Syntax::Grd)?;
            let Some(native) = build.output else {
                self.session.reporter.diagnostics(&build.diagnostics);
                return Ok(());
            };
            text = native;
        }
        (self.buffer, self.root) = (Buffer::new(compiler, &text), input.root.clone());
        let diagnostics = self.check()?;
        self.session.reporter.diagnostics(&diagnostics);
        self.session.reporter.status(&format!("loaded {}", input.name));
        Ok(())
    }

    fn enter(&mut self, input: &str) -> Done {
        let declared = match self.buffer.reading(input)? {
            Reading::Term => return self.evaluate(input),
            Reading::Items(declared) => declared,
            Reading::Unfinished => Vec::new(),
        };
        let identity = |own: &Diagnostic| (own.item().map(str::to_owned), own.message().to_owned());
        let known: Vec<_> = self.check()?.iter().map(identity).collect();
        let before = self.buffer.text();
        self.buffer.add(input, &declared)?;
        let mut found = self.check()?;
        let is_entered =
            |own: &Diagnostic| declared.iter().any(|symbol| own.item() == Some(&symbol.name));
        found.retain(|own| !known.contains(&identity(own)) || is_entered(own));
        // What is lacking may come with the next input, as it may further down in a file.
        let (lacking, found): (Vec<_>, Vec<_>) = found.into_iter().partition(|own| {
            ["missing-body", "missing-case", "unknown-name"].contains(&own.code())
                && is_entered(own)
        });
        for own in lacking.iter().filter(|own| own.code() != "missing-body") {
            self.session.reporter.status(&format!("so far, {}", own.message()));
        }
        self.session.reporter.diagnostics(&found);
        if found
            .iter()
            .any(|own| own.is_error() && (own.kind() == Kind::Syntax || own.item().is_none()))
        {
            self.buffer = Buffer::new(self.session.compiler, &before);
        }
        Ok(())
    }

    /// Says whether the term has no errors, and reports those that it has.
    fn set_term(&mut self, term: &str) -> Result<bool, graded_driver::Error> {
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
        self.session.reporter.diagnostics(if causes.is_empty() { &errors } else { &causes });
        Ok(errors.is_empty())
    }

    fn evaluate(&mut self, term: &str) -> Done {
        if self.set_term(term)? {
            let mut options = RunOptions::default();
            options.name = TERM.to_owned();
            let mut run = self.session.compiler.run(PATH, &options)?;
            run.diagnostics.retain(Diagnostic::is_error);
            self.session.reporter.diagnostics(&run.diagnostics);
            run.value.iter().for_each(|value| {
                self.session
                    .reporter
                    .result(&format!("{value}\n"), || json!({"type": "value", "term": value}))
            });
        }
        Ok(())
    }

    /// The definition that a term names, or else the one that stands for the term.
    fn subject<'t>(&self, term: &'t str) -> &'t str {
        if matches!(self.session.compiler.type_of(PATH, term), Ok(Some(_))) { term } else { TERM }
    }

    fn type_of(&mut self, term: &str) -> Done {
        if self.set_term(term)?
            && let Some(ty) = self.session.compiler.type_of(PATH, self.subject(term))?
        {
            self.say("type", &format!("{term} : {ty}"));
        }
        Ok(())
    }

    fn translate(&mut self, input: &str, is_idiomatic: bool) -> Done {
        // People who know the command line will try its flag. It would otherwise start a comment.
        const FLAG: &str = "--idiomatic";
        let unflagged = input.strip_prefix(FLAG).or(input.strip_suffix(FLAG)).map(str::trim);
        let (input, is_idiomatic) = unflagged.map_or((input, is_idiomatic), |rest| (rest, true));
        let named = input.rsplit_once(' ').and_then(|(term, last)| {
            Some((term.trim(), Target::to(arguments::calculus(last).ok()?)))
        });
        let (term, target) = named.unwrap_or((input, Target::default()));
        let target = target.idiomatically(is_idiomatic);
        if self.set_term(term)? {
            let build = self.session.compiler.translation_of(PATH, self.subject(term), target)?;
            self.session.reporter.diagnostics(&build.diagnostics);
            build.output.iter().for_each(|text| self.say("translation", text));
        }
        Ok(())
    }
}
