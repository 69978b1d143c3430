//! `build`.

use crate::arguments::{BuildArguments, Product};
use crate::commands::{ask, ask_by_turns, named, print_stage, titled};
use crate::inputs::{self, Input};
use crate::reporter::Reporter;
use crate::settled::Turn;
use crate::{Done, Session, modules, outputs};
use graded_driver::{Build, Syntax};
use serde_json::json;
use std::path::Path;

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
    let mut turns = session.settled.turns(compiler, &loaded);
    for (turn, path) in turns.iter_mut().zip(paths.iter().flatten()) {
        if !path.is_file() {
            *turn = Turn::First;
        } else if target.idiomatic && *turn == Turn::Never {
            // The arrows of a module then depend on its importers too.
            *turn = Turn::Later;
        }
    }
    ask_by_turns(session, inputs, &mut turns, build, |reporter, place, build| {
        let path = paths.as_ref().map(|paths| paths[place].as_path());
        deliver(reporter, build, &inputs[place], inputs, path, arguments.watch)
    })?;
    if arguments.watch {
        session.settled.record(compiler, &loaded, &turns);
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
