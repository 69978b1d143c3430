//! `build`.

use crate::arguments::{BuildArguments, Product};
use crate::commands::{ask, ask_by_turns, named, print_stage, titled};
use crate::inputs::{self, Input};
use crate::reporter::Reporter;
use crate::turns::Turn;
use crate::{Done, Session, modules, outputs, progress};
use graded_driver::{Build, Calculus, OutputFile, Syntax};
use serde_json::json;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub(crate) fn build(session: &mut Session<'_>, arguments: &BuildArguments) -> Done {
    let folder = Some(arguments.output.as_path()).filter(|path| !inputs::is_standard_stream(path));
    let (mut loaded, compiler) =
        (inputs::load(session, &arguments.paths, folder), session.compiler);
    let syntax = if let Product::Program(syntax) = arguments.emit { syntax } else { Syntax::Grd };
    if let Some(folder) = folder.filter(|_| syntax != Syntax::Grd && arguments.item.is_none()) {
        return build_project(session, arguments, &loaded, syntax, folder);
    }
    // Native modules are built by themselves only into a folder, and only from native sources.
    let is_bundled = folder.is_none()
        || arguments.emit != Product::Program(Syntax::Grd)
        || loaded.iter().any(|own| own.dialect().surface().is_read_in_part());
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
    let files = inputs.iter().map(|own| {
        (own.name.as_str(), crate::folders::with_ending(&own.relative, syntax.extension()))
    });
    let paths = match folder.map(|folder| outputs::plan(files, &loaded, folder)).transpose() {
        _ if arguments.item.is_some() => Err("`--item` goes with `--emit` and a stage".to_owned()),
        planned => planned,
    };
    let Ok(paths) = paths.map_err(|refusal| session.reporter.trouble(&refusal)) else {
        return Ok(());
    };
    let mut turns = session.last_round.turns(&loaded);
    for (turn, path) in turns.iter_mut().zip(paths.iter().flatten()) {
        if !path.is_file() {
            *turn = Turn::First;
        } else if target.idiomatic && *turn != Turn::First {
            // The arrows of a module then depend on its importers too.
            *turn = Turn::Later;
        }
    }
    ask_by_turns(session, inputs, &mut turns, build, |reporter, place, build| {
        let path = paths.as_ref().map(|paths| paths[place].as_path());
        deliver(reporter, build, &inputs[place], inputs, path, arguments.watch)
    })?;
    if arguments.watch {
        session.last_round.record(compiler, &loaded, &turns);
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
    save(reporter, &input.name, path, &text, calculus, is_watching) && diagnostics.is_empty()
}

/// Says whether the text is on disk.
fn save(
    reporter: &mut Reporter,
    source: &str,
    path: &Path,
    text: &str,
    calculus: Calculus,
    is_watching: bool,
) -> bool {
    let written = outputs::write(path, text.as_bytes());
    match &written {
        Ok(false) if is_watching => {}
        Ok(_) => reporter.status(&format!("{source} -> {} ({calculus})", path.display())),
        Err(error) => reporter.cannot("write", path, error),
    }
    written.is_ok()
}

/// Writes Granule or Haskell into a folder, as one file for each module.
fn build_project(
    session: &mut Session<'_>,
    arguments: &BuildArguments,
    loaded: &[Input],
    syntax: Syntax,
    folder: &Path,
) -> Done {
    let roots: Vec<&str> = named(loaded).iter().map(|input| input.name.as_str()).collect();
    let (compiler, target) = (session.compiler, arguments.target.target());
    let project =
        progress::during(session, loaded, || compiler.emit_modules(&roots, target, syntax))?;
    let reporter = &mut session.reporter;
    reporter.diagnostics(&project.diagnostics);
    let inputs: HashMap<&str, &Input> = loaded.iter().map(|own| (own.name.as_str(), own)).collect();
    let name = |file: &'_ OutputFile| {
        file.source.as_deref().unwrap_or("what the modules share").to_owned()
    };
    let names: Vec<String> = project.files.iter().map(name).collect();
    let places = names.iter().zip(&project.files).map(|(name, file)| {
        (name.as_str(), place(inputs.get(name.as_str()).copied(), file.module.as_deref(), syntax))
    });
    match outputs::plan(places, loaded, folder) {
        Err(refusal) => reporter.trouble(&refusal),
        Ok(paths) => {
            for ((name, file), path) in names.iter().zip(&project.files).zip(paths) {
                save(reporter, name, &path, &file.text, file.calculus, arguments.watch);
            }
        }
    }
    Ok(())
}

/// An output mirrors the path of its source, but the end of that must spell the module's name.
fn place(input: Option<&Input>, module: Option<&str>, syntax: Syntax) -> PathBuf {
    let mirrored = input.map(|own| own.relative.clone()).unwrap_or_default();
    let parts: Vec<&str> = module.into_iter().flat_map(|name| name.split('.')).collect();
    let above = mirrored.ancestors().nth(parts.len()).unwrap_or(Path::new(""));
    let mut path = above.to_owned();
    path.extend(parts);
    crate::folders::with_ending(&path, syntax.extension())
}
