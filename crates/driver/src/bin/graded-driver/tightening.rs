//! `infer --tighten`

use std::path::Path;

use graded_driver::{Obstacle, ParameterUse, Text, apply_edits};
use serde_json::json;

use crate::arguments::InferArguments;
use crate::commands::ask;
use crate::reporter::counted;
use crate::{Done, Session, inputs, outputs};

fn why_not(file: &str, obstacle: &Obstacle) -> String {
    let culprit = match &obstacle.item {
        Some(item) if obstacle.file == file => format!("`{item}`"),
        Some(item) => format!("`{item}` in {}", obstacle.file),
        None => format!("an instance or another declaration in {}", obstacle.file),
    };
    match obstacle.is_broken {
        true => format!(", but {culprit} has an error, so a tighter grade cannot be tried"),
        false => format!(", but {culprit} would not check with a tighter grade"),
    }
}

fn describe(file: &str, text: &Text, parameter: &ParameterUse) -> String {
    let ParameterUse { item, number, range, usage, tighter, .. } = parameter;
    let (start, end) = (range.start, range.end);
    let letters = text.line(start.line).chars().skip(start.column - 1);
    let ty: String = match end.line == start.line {
        true => letters.take(end.column - start.column).collect(),
        false => letters.chain(" …".chars()).collect(),
    };
    let used =
        if parameter.most == Some(0) { "never used".to_owned() } else { format!("used {usage}") };
    let advice = match tighter {
        Some(grade) if (parameter.least, parameter.most) == (1, Some(1)) => {
            format!(", and could be linear: `{grade}`")
        }
        Some(grade) => format!(", and could have `{grade}`"),
        None => parameter.obstacle.as_ref().map(|own| why_not(file, own)).unwrap_or_default(),
    };
    format!(
        "{file}:{}:{}: argument {number} of `{item}`, `{ty}`, is {used}{advice}\n",
        start.line, start.column
    )
}

pub(crate) fn tighten(session: &mut Session<'_>, arguments: &InferArguments) -> Done {
    let (mut inputs, compiler) = (inputs::load(session, &arguments.paths, None), session.compiler);
    // Modules go first, as a tighter function may let its callers be tighter too.
    inputs.sort_by_cached_key(|own| compiler.modules(&own.name).map_or(0, |own| own.len()));
    for input in &inputs {
        if input.is_imported {
            session.reporter.diagnostics(&compiler.check(&input.name)?);
            continue;
        }
        let found = ask(session, std::slice::from_ref(input), |path| compiler.tighten(path, None))?
            .remove(0);
        let (reporter, text) = (&mut session.reporter, compiler.text(&input.name)?);
        let obstacle =
            |own: &Obstacle| json!({"file": own.file, "item": own.item, "broken": own.is_broken});
        let objects = found.parameters.iter().map(|own| {
            json!({
                "type": "parameter", "file": input.name, "item": own.item, "number": own.number,
                "line": own.range.start.line, "column": own.range.start.column,
                "least": own.least, "most": own.most, "tighter": own.tighter, "held_back": own.is_held_back,
                "obstacle": own.obstacle.as_ref().map(obstacle),
            })
        });
        reporter.results(
            || found.parameters.iter().map(|own| describe(&input.name, &text, own)).collect(),
            objects,
        );
        reporter.diagnostics(&found.diagnostics);
        let changes = found.parameters.iter().filter(|own| own.tighter.is_some()).count();
        if arguments.write && changes > 0 {
            if let Err(error) = outputs::rewrite(input, |old| apply_edits(old, &found.edits)) {
                reporter.cannot("write", Path::new(&input.name), &error);
                continue;
            }
            reporter.status(&format!("tightened {} in {}", counted(changes, "grade"), input.name));
        }
        // The next file's changes must be tried together with these.
        compiler.set_source(&input.name, apply_edits(text.as_str().as_bytes(), &found.edits));
    }
    Ok(())
}
