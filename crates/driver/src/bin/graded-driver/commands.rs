//! `check`, `build`, `infer` and `fmt`.

use std::path::Path;

use graded_driver::{Build, Error, Kind, Stage, StageOptions, Syntax, Target, apply_edits};
use rayon::prelude::*;
use serde_json::json;

use crate::arguments::{BuildArguments, CheckArguments, FormatArguments, InferArguments, Product};
use crate::inputs::{self, Input};
use crate::reporter::{Reporter, counted};
use crate::{Done, Session, modules, outputs, progress};

/// Asks a question of each input, on all cores if there are several. The answers are in order.
pub(crate) fn ask<T: Send>(
    session: &Session<'_>,
    inputs: &[Input],
    question: impl Fn(&str) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    progress::during(session, inputs, || match inputs {
        [only] => Ok(vec![question(&only.name)?]),
        _ => inputs.par_iter().map(|input| question(&input.name)).collect(),
    })
}

/// With several inputs, a comment says which one a text came from.
fn titled(comment: &str, text: &str, input: &Input, inputs: &[Input]) -> String {
    match inputs {
        [_] => text.to_owned(),
        _ if comment.is_empty() => text.to_owned(),
        _ => format!("{comment} {}\n{text}\n", input.name),
    }
}

/// The inputs that the command line names, which come first.
fn named(inputs: &[Input]) -> &[Input] {
    &inputs[..inputs.partition_point(|input| !input.is_imported)]
}

fn print_stage(
    session: &mut Session<'_>,
    inputs: &[Input],
    stage: Stage,
    item: Option<&str>,
    target: Option<Target>,
) -> Done {
    let (compiler, mut options) = (session.compiler, StageOptions::default());
    (options.item, options.target) = (item.map(str::to_owned), target);
    let texts = ask(session, inputs, |path| match compiler.stage_with(path, stage, &options) {
        Err(Error::UnknownDefinition(_)) => Ok(None),
        other => other.map(Some),
    })?;
    if let Some(item) = item.filter(|_| texts.iter().all(Option::is_none)) {
        return Err(Error::UnknownDefinition(item.to_owned()));
    }
    let comment = match stage {
        Stage::Smt2 => ";",
        Stage::Latex => "%",
        Stage::Html => "",
        _ => "--",
    };
    for (input, text) in inputs.iter().zip(texts).filter_map(|(input, text)| Some((input, text?))) {
        let object =
            || json!({"type": "stage", "stage": stage.name(), "file": input.name, "text": text});
        session.reporter.result(&titled(comment, &text, input, inputs), object);
    }
    Ok(())
}

pub(crate) fn check(session: &mut Session<'_>, arguments: &CheckArguments) -> Done {
    let (inputs, compiler) = (inputs::load(session, &arguments.paths, None), session.compiler);
    let skipped = session.settled.unchanged(compiler, &inputs);
    let check =
        |path: &str| if skipped.contains(path) { Ok(Vec::new()) } else { compiler.check(path) };
    let mut diagnostics = ask(session, &inputs, check)?;
    if arguments.watch {
        let clean = inputs.iter().zip(&diagnostics).filter(|(_, found)| found.is_empty());
        session.settled.record(compiler, &inputs, clean.map(|(input, _)| input));
    }
    // What is unsupported in a module is reported where it is used.
    for imported in &mut diagnostics[named(&inputs).len()..] {
        imported.retain(|diagnostic| diagnostic.kind() != Kind::Unsupported);
    }
    if let Some(stage) = arguments.emit {
        print_stage(session, named(&inputs), stage, arguments.item.as_deref(), None)?;
    }
    let reporter = &mut session.reporter;
    diagnostics.iter().for_each(|diagnostics| reporter.diagnostics(diagnostics));
    if reporter.is_well() && !inputs.is_empty() && arguments.emit.is_none() {
        reporter.status(&format!("checked {}", counted(inputs.len(), "file")));
    }
    Ok(())
}

pub(crate) fn build(session: &mut Session<'_>, arguments: &BuildArguments) -> Done {
    let folder = Some(arguments.output.as_path()).filter(|path| !inputs::is_standard_stream(path));
    let (mut loaded, compiler) =
        (inputs::load(session, &arguments.paths, folder), session.compiler);
    let syntax = if let Product::Program(syntax) = arguments.emit { syntax } else { Syntax::Grd };
    // Modules are built by themselves only into a folder, and only from and to the native syntax.
    let is_bundled = folder.is_none()
        || arguments.emit != Product::Program(Syntax::Grd)
        || loaded.iter().any(Input::is_granule);
    if !is_bundled {
        loaded.extend(modules::from_library(compiler, &loaded));
    }
    let inputs = if is_bundled { named(&loaded) } else { &loaded };
    let target = arguments.target.target();
    let build = |path: &str| {
        if is_bundled { compiler.emit(path, target, syntax) } else { compiler.build(path, target) }
    };
    if let Product::Stage(stage) = arguments.emit {
        print_stage(session, inputs, stage, arguments.item.as_deref(), arguments.target.given())?;
        ask(session, inputs, build)?
            .iter()
            .for_each(|own| session.reporter.diagnostics(&own.diagnostics));
        return Ok(());
    }
    let paths = match folder
        .map(|folder| outputs::plan(inputs, folder, syntax.extension()))
        .transpose()
    {
        _ if arguments.item.is_some() => Err("`--item` goes with `--emit` and a stage".to_owned()),
        planned => planned,
    };
    let Ok(paths) = paths.map_err(|refusal| session.reporter.trouble(&refusal)) else {
        return Ok(());
    };
    let mut skipped = session.settled.unchanged(compiler, &loaded);
    for (input, path) in inputs.iter().zip(paths.iter().flatten()) {
        if !path.is_file() {
            skipped.remove(&input.name);
        }
    }
    let builds =
        ask(session, inputs, |path| (!skipped.contains(path)).then(|| build(path)).transpose())?;
    let mut clean = Vec::new();
    for (index, (input, build)) in inputs.iter().zip(builds).enumerate() {
        let path = paths.as_ref().map(|paths| paths[index].as_path());
        if build.is_none_or(|build| {
            deliver(&mut session.reporter, build, input, inputs, path, arguments.watch)
        }) {
            clean.push(input);
        }
    }
    if arguments.watch {
        session.settled.record(compiler, &loaded, clean);
    }
    Ok(())
}

/// Writes a translation to `path`, or else prints it. Says whether it is on disk with no diagnostic.
fn deliver(
    reporter: &mut Reporter,
    Build { diagnostics, output, calculus, .. }: Build,
    input: &Input,
    inputs: &[Input],
    path: Option<&Path>,
    is_watching: bool,
) -> bool {
    reporter.diagnostics(&diagnostics);
    let (Some(text), Some(calculus)) = (output, calculus) else { return false };
    let Some(path) = path else {
        let object = || json!({"type": "output", "file": input.name, "calculus": calculus.name(), "text": text});
        reporter.result(&titled("--", &text, input, inputs), object);
        return false;
    };
    let written = outputs::write(path, text.as_bytes());
    match &written {
        Ok(false) if is_watching => {}
        Ok(_) => reporter.status(&format!("{} -> {} ({calculus})", input.name, path.display())),
        Err(error) => reporter.cannot("write", path, error),
    }
    written.is_ok() && diagnostics.is_empty()
}

pub(crate) fn infer(session: &mut Session<'_>, arguments: &InferArguments) -> Done {
    let (inputs, compiler) = (inputs::load(session, &arguments.paths, None), session.compiler);
    for (input, inferred) in inputs.iter().zip(ask(session, &inputs, |path| compiler.infer(path))?)
    {
        let reporter = &mut session.reporter;
        let signatures = || inferred.signatures.iter().filter(|_| !input.is_imported);
        let objects = signatures().map(|own| json!({"type": "signature", "file": input.name, "item": own.item, "text": own.text}));
        let lines: String = signatures().flat_map(|own| [&own.text, "\n"]).collect();
        if !input.is_imported {
            reporter.results(|| titled("--", &lines, input, named(&inputs)), objects);
        }
        reporter.diagnostics(&inferred.diagnostics);
        if arguments.write
            && !lines.is_empty()
            && let Err(error) = outputs::rewrite(input, |old| inferred.apply(old))
        {
            reporter.cannot("write", Path::new(&input.name), &error);
        }
    }
    Ok(())
}

pub(crate) fn format(session: &mut Session<'_>, arguments: &FormatArguments) -> Done {
    let (inputs, compiler) = (inputs::load(session, &arguments.paths, None), session.compiler);
    for (input, formatted) in
        inputs.iter().zip(ask(session, named(&inputs), |path| compiler.format(path))?)
    {
        let (reporter, apply) =
            (&mut session.reporter, |old: &[u8]| apply_edits(old, &formatted.edits));
        reporter.diagnostics(&formatted.diagnostics);
        if input.canonical.is_none() && !arguments.check && formatted.diagnostics.is_empty() {
            let text =
                String::from_utf8_lossy(&apply(compiler.text(&input.name)?.as_str().as_bytes()))
                    .into_owned();
            reporter
                .result(&text, || json!({"type": "formatted", "file": input.name, "text": text}));
        } else if formatted.edits.is_empty() {
            continue;
        } else if arguments.check {
            let line = formatted.edits[0].range.start.line;
            reporter.result(
                &format!("{}:{line}: not formatted\n", input.name),
                || json!({"type": "unformatted", "file": input.name, "line": line}),
            );
            reporter.count_errors(1);
        } else {
            match outputs::rewrite(input, apply) {
                Ok(()) => reporter.status(&format!("formatted {}", input.name)),
                Err(error) => reporter.cannot("write", Path::new(&input.name), &error),
            }
        }
    }
    Ok(())
}
