//! `check`, `infer` and `fmt`, and what they share with `build`.

use std::path::Path;

use graded_driver::{Error, Kind, Stage, StageOptions, Target, apply_edits};
use rayon::prelude::*;
use serde_json::json;

use crate::arguments::{CheckArguments, FormatArguments, InferArguments};
use crate::inputs::{self, Input};
use crate::reporter::counted;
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
