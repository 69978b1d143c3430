//! `check`, `build`, `infer` and `semirings`.

use std::path::Path;

use graded_driver::{Build, Error, Kind, Stage, Syntax};
use rayon::prelude::*;
use serde_json::json;

use crate::Session;
use crate::arguments::{BuildArguments, CheckArguments, InferArguments, Product};
use crate::inputs::{self, Input};
use crate::reporter::{Reporter, counted};
use crate::{modules, outputs};

/// Asks a question of each input, on all cores if there are several. The answers are in order.
pub(crate) fn ask<T: Send>(
    inputs: &[Input],
    question: impl Fn(&str) -> Result<T, Error> + Sync,
) -> Vec<T> {
    let answer = |input: &Input| question(&input.name).expect("each input was loaded");
    match inputs {
        [only] => vec![answer(only)],
        _ => inputs.par_iter().map(answer).collect(),
    }
}

/// With several inputs, a comment says which one a text came from.
fn titled(comment: &str, text: &str, input: &Input, inputs: &[Input]) -> String {
    match inputs {
        [_] => text.to_owned(),
        _ => format!("{comment} {}\n{text}\n", input.name),
    }
}

/// The inputs that the command line names, which come first.
fn named(inputs: &[Input]) -> &[Input] {
    &inputs[..inputs.partition_point(|input| !input.is_imported)]
}

fn print_stages(inputs: &[Input], stage: Stage, texts: Vec<String>, reporter: &mut Reporter) {
    for (input, text) in inputs.iter().zip(texts) {
        let object =
            || json!({"type": "stage", "stage": stage.name(), "file": input.name, "text": text});
        reporter.result(
            &titled(if stage == Stage::Smt2 { ";" } else { "--" }, &text, input, inputs),
            object,
        );
    }
}

pub(crate) fn check(session: &mut Session<'_>, arguments: &CheckArguments) {
    let inputs = inputs::load(session, &arguments.paths, None);
    let Session { compiler, reporter, .. } = session;
    let mut diagnostics = ask(&inputs, |path| compiler.check(path));
    // What is unsupported in a module is reported where it is used.
    for imported in &mut diagnostics[named(&inputs).len()..] {
        imported.retain(|diagnostic| diagnostic.kind() != Kind::Unsupported);
    }
    if let Some(stage) = arguments.emit {
        let named = named(&inputs);
        print_stages(named, stage, ask(named, |path| compiler.stage(path, stage)), reporter);
    }
    diagnostics.iter().for_each(|diagnostics| reporter.diagnostics(diagnostics));
    if reporter.is_well() && !inputs.is_empty() && arguments.emit.is_none() {
        reporter.status(&format!("checked {}", counted(inputs.len(), "file")));
    }
}

pub(crate) fn build(session: &mut Session<'_>, arguments: &BuildArguments) {
    let folder = Some(arguments.output.as_path()).filter(|path| !inputs::is_standard_stream(path));
    let mut inputs = inputs::load(session, &arguments.paths, folder);
    let Session { compiler, reporter, .. } = session;
    let syntax = if let Product::Program(syntax) = arguments.emit { syntax } else { Syntax::Grd };
    // Modules are built by themselves only into a folder, and only from and to the native syntax.
    let is_bundled = folder.is_none()
        || arguments.emit != Product::Program(Syntax::Grd)
        || inputs.iter().any(Input::is_granule);
    match is_bundled {
        true => inputs.retain(|input| !input.is_imported),
        false => inputs.extend(modules::from_library(compiler, &inputs)),
    }
    let target = arguments.target.target();
    let builds = || {
        ask(&inputs, |path| {
            if is_bundled {
                compiler.emit(path, target, syntax)
            } else {
                compiler.build(path, target)
            }
        })
    };
    if let Product::Stage(stage) = arguments.emit {
        let texts = ask(&inputs, |path| match arguments.target.given() {
            Some(target) if stage == Stage::Core => compiler.translated_core(path, target),
            _ => compiler.stage(path, stage),
        });
        print_stages(&inputs, stage, texts, reporter);
        return builds().iter().for_each(|build| reporter.diagnostics(&build.diagnostics));
    }
    let paths =
        match folder.map(|folder| outputs::plan(&inputs, folder, syntax.extension())).transpose() {
            Ok(paths) => paths,
            Err(refusal) => return reporter.trouble(&refusal),
        };
    for (index, Build { diagnostics, output, calculus, .. }) in builds().into_iter().enumerate() {
        reporter.diagnostics(&diagnostics);
        let (Some(text), Some(calculus), input) = (output, calculus, &inputs[index]) else {
            continue;
        };
        let Some(path) = paths.as_ref().map(|paths| &paths[index]) else {
            let object = || json!({"type": "output", "file": input.name, "calculus": calculus.name(), "text": text});
            reporter.result(&titled("--", &text, input, &inputs), object);
            continue;
        };
        match outputs::write(path, text.as_bytes()) {
            Ok(()) => {
                reporter.status(&format!("{} -> {} ({calculus})", input.name, path.display()))
            }
            Err(error) => reporter.cannot("write", path, &error),
        }
    }
}

pub(crate) fn infer(session: &mut Session<'_>, arguments: &InferArguments) {
    let inputs = inputs::load(session, &arguments.paths, None);
    let Session { compiler, reporter, .. } = session;
    for (input, inferred) in inputs.iter().zip(ask(&inputs, |path| compiler.infer(path))) {
        if input.is_imported {
            reporter.diagnostics(&inferred.diagnostics);
            continue;
        }
        let signatures = || inferred.signatures.iter();
        let objects = signatures().map(|own| json!({"type": "signature", "file": input.name, "item": own.item, "text": own.text}));
        let text = || {
            titled(
                "--",
                &signatures().flat_map(|own| [&own.text, "\n"]).collect::<String>(),
                input,
                named(&inputs),
            )
        };
        reporter.results(text, objects);
        reporter.diagnostics(&inferred.diagnostics);
        if arguments.write
            && !inferred.signatures.is_empty()
            && let Err(error) = outputs::rewrite(input, |old| inferred.apply(old))
        {
            reporter.cannot("write", Path::new(&input.name), &error);
        }
    }
}

pub(crate) fn semirings(Session { compiler, reporter, .. }: &mut Session<'_>) {
    let semirings = compiler.semirings();
    let text =
        || semirings.iter().map(|own| format!("{:20} {}\n", own.name, own.reading)).collect();
    reporter.results(
        text,
        semirings
            .iter()
            .map(|own| json!({"type": "semiring", "name": own.name, "reading": own.reading})),
    );
}
