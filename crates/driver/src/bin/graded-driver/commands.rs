//! `check`, `infer` and `fmt`, and what they share with `build`.

use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use graded_driver::{Diagnostic, Error, Kind, Stage, StageOptions, Target, apply_edits};
use rayon::prelude::*;
use serde_json::json;

use crate::arguments::{CheckArguments, FormatArguments, InferArguments};
use crate::inputs::{self, Input};
use crate::reporter::{Reporter, counted};
use crate::turns::Turn;
use crate::{Done, Session, outputs, progress};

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

/// As [`ask`], but each input in its turn. `report` says whether an answer needs no attention, and
/// the input's turn then becomes [`Turn::Never`].
pub(crate) fn ask_by_turns<T: Send>(
    session: &mut Session<'_>,
    inputs: &[Input],
    turns: &mut [Turn],
    question: impl Fn(&str) -> Result<T, Error> + Sync,
    mut report: impl FnMut(&mut Reporter, usize, T) -> bool,
) -> Done {
    for turn in [Turn::First, Turn::Later] {
        if turn == Turn::Later {
            turns
                .iter_mut()
                .zip(inputs)
                .for_each(|(own, input)| own.settle(session.compiler, input));
        }
        let places: Vec<usize> = (0..inputs.len()).filter(|place| turns[*place] == turn).collect();
        if places.is_empty() {
            continue;
        }
        let due: Vec<Input> = places.iter().map(|place| inputs[*place].clone()).collect();
        for (place, answer) in places.into_iter().zip(ask(session, &due, &question)?) {
            if report(&mut session.reporter, place, answer) {
                turns[place] = Turn::Never;
            }
        }
        session.reporter.flush(false);
    }
    Ok(())
}

/// With several inputs, a comment says which one a text came from.
pub(crate) fn titled(comment: &str, text: &str, input: &Input, inputs: &[Input]) -> String {
    match inputs {
        [_] => text.to_owned(),
        _ if comment.is_empty() => text.to_owned(),
        _ => format!("{comment} {}\n{text}\n", input.name),
    }
}

/// The inputs that the command line names, which come first.
pub(crate) fn named(inputs: &[Input]) -> &[Input] {
    &inputs[..inputs.partition_point(|input| !input.is_imported)]
}

pub(crate) fn print_stage(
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
    if let Some(stage) = arguments.emit {
        print_stage(session, named(&inputs), stage, arguments.item.as_deref(), None)?;
    }
    let report = |reporter: &mut Reporter, place: usize, mut diagnostics: Vec<Diagnostic>| {
        let is_clean = diagnostics.is_empty();
        // What is unsupported in a module is reported where it is used.
        diagnostics.retain(|own| !inputs[place].is_imported || own.kind() != Kind::Unsupported);
        reporter.diagnostics(&diagnostics);
        is_clean
    };
    let mut turns = session.last_round.turns(&inputs);
    ask_by_turns(session, &inputs, &mut turns, |path| compiler.check(path), report)?;
    if arguments.watch {
        session.last_round.record(compiler, &inputs, &turns);
    }
    let reporter = &mut session.reporter;
    if reporter.is_well() && !inputs.is_empty() && arguments.emit.is_none() {
        reporter.status(&format!("checked {}", counted(inputs.len(), "file")));
    }
    Ok(())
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

/// For JSON, which has one encoding. The line endings stay.
fn decoded(contents: &[u8]) -> String {
    let unmarked = match contents {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    };
    unmarked.decode(contents).0.into_owned()
}

pub(crate) fn format(session: &mut Session<'_>, arguments: &FormatArguments) -> Done {
    let (inputs, compiler) = (inputs::load(session, &arguments.paths, None), session.compiler);
    for (input, formatted) in
        inputs.iter().zip(ask(session, named(&inputs), |path| compiler.format(path))?)
    {
        let (reporter, apply) =
            (&mut session.reporter, |old: &[u8]| apply_edits(old, &formatted.edits));
        reporter.diagnostics(&formatted.diagnostics);
        if let Some(contents) = &input.streamed
            && !arguments.check
            && formatted.diagnostics.is_empty()
        {
            let bytes = apply(contents);
            reporter.result(
                &bytes,
                || json!({"type": "formatted", "file": input.name, "text": decoded(&bytes)}),
            );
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
