//! Runs a definition.

use std::ops::ControlFlow;

use graded_hir::core::Core;
use graded_hir::lower::suggest::similar;
use graded_hir::print::erase;
use graded_hir::semantics::eval::{self, Halt, Program};
use graded_hir::semantics::runtime::{self, Finished, Host};
use graded_hir::{Anchor, Error, Features, Role};
use graded_syntax::{Code, Span};
use graded_translate::Route;
use smol_str::SmolStr;

use super::check;
use super::halts::{Stop, stopped};
use super::planning::plan;
use crate::db::{Database, Db, SourceFile};
use crate::diagnostics::Located;
use crate::modules::crossing::route_of;
use crate::modules::graph::program_files;
use crate::queries::{self, Bodies, Definition, items};
use crate::{Diagnostic, Target};

const FUEL: u64 = 100_000_000;
/// Lower than `FUEL`, as each traced step prints the whole term.
const TRACE_FUEL: u64 = 10_000;
/// A trace may print this many bytes times its fuel, counting at least `TRACE_FUEL`.
const TRACE_BYTES_PER_STEP: u64 = 1_000;

/// What to run, and how.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunOptions {
    /// The definition or judgement to run: `main` by default.
    pub name: String,
    /// The most steps to take: by default 100 million, or 10,000 for a trace.
    pub fuel: Option<u64>,
    /// Runs the translation to this target, and not the source.
    pub target: Option<Target>,
    /// Whether to record the use of each binding.
    pub audit: bool,
}

impl Default for RunOptions {
    fn default() -> Self {
        RunOptions { name: "main".to_owned(), fuel: None, target: None, audit: false }
    }
}

/// The result of running a definition.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// The source's errors and warnings, and the error that stopped the run, if any.
    pub diagnostics: Vec<Diagnostic>,
    /// The value, written as a term.
    pub value: Option<String>,
    /// What an audit found.
    pub accounts: Vec<Account>,
}

/// A row of an audit: the run-time bindings of one variable that have the same promised grade and
/// the same use.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Account {
    /// The definition that binds the variable.
    pub item: String,
    /// The variable's name.
    pub variable: String,
    /// How many such bindings the run made.
    pub bindings: usize,
    /// The grade that the types gave each, or `any`.
    pub promised: String,
    /// The grade that each was used at.
    pub used: String,
    /// Whether no further use could bring `used` within `promised`.
    pub is_overdrawn: bool,
}

/// One step of reduction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The name of the rule.
    pub rule: &'static str,
    /// The whole term before the step.
    pub before: String,
    /// The whole term after it.
    pub after: String,
}

pub(crate) type Tracer<'a> = &'a mut dyn FnMut(&Step) -> ControlFlow<()>;

pub(crate) fn run(
    db: &Database,
    file: SourceFile,
    options: &RunOptions,
    tracer: Option<Tracer<'_>>,
    host: &mut dyn Host,
) -> Run {
    let (route, notice) =
        options.target.map(|target| plan(&items(db, file).outline, target)).unwrap_or_default();
    let mut run =
        Run { diagnostics: check_translated(db, file, route.as_ref(), notice), ..Run::default() };
    if run.diagnostics.iter().any(Diagnostic::is_error) {
        return run;
    }
    let bodies = Bodies::new(db, file, route.as_ref());
    match entry(db, file, &options.name).map(|definition| (definition, bodies.of(definition))) {
        Err(error) => run.diagnostics.push(Diagnostic::new(file.source(db), None, error)),
        Ok((_, None)) => run.value = Some(options.name.clone()),
        Ok((definition, Some(core))) => {
            if let Err((halt, fuel)) = evaluate(core, &bodies, options, tracer, host, &mut run)
                && let Some(Stop { definition: culprit, error }) = stopped(db, halt, fuel)
            {
                let culprit = culprit.and_then(|name| queries::definition_of(db, &name));
                run.diagnostics.push(check::diagnose(db, culprit.unwrap_or(definition), &error));
            }
            run.diagnostics
                .extend(overdraft(&run.accounts).map(|own| check::diagnose(db, definition, &own)));
        }
    }
    // A Haskell program prints only what it writes.
    run.value.take_if(|own| file.source(db).is_linked() && options.name == "main" && own == "()");
    run.value = run.value.map(|value| file.source(db).external(value));
    run
}

/// The diagnostics of a file and its modules. If none is an error, also those of translating them.
pub(crate) fn check_translated(
    db: &Database,
    file: SourceFile,
    route: Option<&Route>,
    notice: Option<Located>,
) -> Vec<Diagnostic> {
    // Translating goes first, as it checks each definition and then finds its core still in memory.
    let files =
        route.into_iter().flat_map(|route| program_files(db, file).map(move |own| (own, route)));
    let obstacles = Vec::from_iter(files.flat_map(|(own, route)| {
        let route = &route_of(db, own, file, route);
        db.for_definitions(own, |db, own| translation_error(db, own, route)).into_iter().flatten()
    }));
    let mut diagnostics = check::check_program(db, file, notice);
    if !diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.extend(obstacles);
    }
    diagnostics
}

fn translation_error(db: &dyn Db, definition: Definition<'_>, route: &Route) -> Option<Diagnostic> {
    let error = queries::translated_core(db, definition, route.clone()).as_ref()?.as_ref().err()?;
    Some(check::diagnose(db, definition, error))
}

fn entry<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    name: &str,
) -> Result<Definition<'db>, graded_syntax::Diagnostic<Span>> {
    let items = items(db, file);
    let is_runnable = |index: &&usize| {
        !matches!(items.outline.definitions[**index].role, Role::Equation | Role::Data)
    };
    if let Some(index) =
        items.outline.values.get(&file.source(db).internal(name)).filter(is_runnable)
    {
        return Ok(items.definitions[*index]);
    }
    let message = format!("there is no definition `{name}` to run");
    let help = similar(name, items.outline.values.keys().map(SmolStr::as_str))
        .unwrap_or_else(|| "name the one to run after the file".to_owned());
    let at = items.outline.entries.first().map_or(Span::default(), |entry| entry.span);
    Err(graded_syntax::Diagnostic::new(Code::NothingToRun, message, at, "in this file").help(help))
}

/// An error comes with the fuel that the run was given.
fn evaluate<'a>(
    core: &'a Core,
    program: Program<'a>,
    options: &RunOptions,
    tracer: Option<Tracer<'_>>,
    host: &mut dyn Host,
    run: &mut Run,
) -> Result<(), (Halt, u64)> {
    if let Some(tracer) = tracer {
        let fuel = options.fuel.unwrap_or(TRACE_FUEL);
        if trace(core, program, fuel, tracer).map_err(|halt| (halt, fuel))?.is_break() {
            return Ok(());
        }
    }
    let fuel = options.fuel.unwrap_or(FUEL);
    let result = match (options.audit, runtime::uses_resources(core, program)) {
        (true, true) => Err(Halt::NotAudited),
        (true, false) => eval::audit(core, program, fuel),
        (false, true) => runtime::run(core, program, fuel, host).map(|own| (own.value, Vec::new())),
        (false, false) => pure_value(core, program, fuel, host).map(|value| (value, Vec::new())),
    };
    let (value, accounts) = result.map_err(|halt| (halt, fuel))?;
    run.value = Some(erase::show(&value));
    for eval::Account { definition, variable, bindings, promised, used, is_overdrawn } in accounts {
        let (item, variable) = (definition.into(), variable.into());
        run.accounts.push(Account { item, variable, bindings, promised, used, is_overdrawn });
    }
    Ok(())
}

/// A program with no effects has the same value by name, if it has one by value. Only the evaluator by name
/// can show a function, or a term that is stuck.
fn pure_value<'a>(
    core: &'a Core,
    program: Program<'a>,
    fuel: u64,
    host: &mut dyn Host,
) -> Result<Core, Halt> {
    match core.language.has(Features::BY_VALUE).then(|| runtime::run(core, program, fuel, host)) {
        None | Some(Ok(Finished { is_whole: false, .. }) | Err(Halt::Stuck)) => {
            eval::evaluate(core, program, fuel)
        }
        Some(result) => result.map(|own| own.value),
    }
}

fn overdraft(accounts: &[Account]) -> Option<Error> {
    let Account { item, variable, promised, used, .. } =
        accounts.iter().find(|own| own.is_overdrawn)?;
    let message =
        format!("`{variable}` in `{item}` was used at `{used}`, and promised `{promised}`");
    Some(Error::new(Code::Overdrawn, message, Anchor::Name, "while running this"))
}

fn trace(
    core: &Core,
    program: Program<'_>,
    fuel: u64,
    tracer: Tracer<'_>,
) -> Result<ControlFlow<()>, Halt> {
    let (mut term, mut before, mut steps) = (core.clone(), erase::show(core), 0);
    let mut room = fuel.max(TRACE_FUEL).saturating_mul(TRACE_BYTES_PER_STEP);
    while let Some(next) = eval::step(&term, program)? {
        if steps == fuel {
            return Err(Halt::OutOfFuel);
        }
        room = room.checked_sub(before.len() as u64).ok_or(Halt::TraceTooLong)?;
        let step = Step { rule: next.rule.name(), before, after: erase::show(&next.result) };
        if tracer(&step).is_break() {
            return Ok(ControlFlow::Break(()));
        }
        (term, before, steps) = (next.result, step.after, steps + 1);
    }
    Ok(ControlFlow::Continue(()))
}
