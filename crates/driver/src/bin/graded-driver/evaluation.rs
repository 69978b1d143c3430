//! `run` and `verify`.

use std::cell::RefCell;
use std::ops::ControlFlow;

use comfy_table::{ContentArrangement, Table, presets};
use graded_driver::{Account, Finding, Outcome, Property, Run, RunOptions, Step, VerifyOptions};
use serde_json::{Value, json};

use crate::arguments::{RunArguments, VerifyArguments};
use crate::commands::ask;
use crate::console::Console;
use crate::inputs;
use crate::reporter::{Reporter, counted};
use crate::{Done, Session};

/// The width of source and target side by side.
const TRACE_WIDTH: u16 = 140;

fn table<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> Table {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING).set_header(header).add_rows(rows);
    table.column_iter_mut().for_each(|column| _ = column.set_padding((0, 2)));
    table
}

fn step_object(step: &Step) -> Value {
    json!({"type": "step", "rule": step.rule, "term": step.after})
}

pub(crate) fn run(session: &mut Session<'_>, arguments: &RunArguments) -> Done {
    if arguments.file.is_dir() {
        session
            .reporter
            .trouble(&format!("{} is a folder, and `run` takes a file", arguments.file.display()));
        return Ok(());
    }
    let inputs = inputs::load(session, std::slice::from_ref(&arguments.file), None);
    let Session { compiler, reporter, .. } = session;
    let Some(input) = inputs.first() else { return Ok(()) };
    let mut options = RunOptions::default();
    options.name.clone_from(&arguments.name);
    (options.fuel, options.audit, options.target) =
        (arguments.fuel, arguments.audit, arguments.target.given());
    let (mut is_first, shared) = (true, RefCell::new(&mut *reporter));
    let print_step = |step: &Step| {
        let mut reporter = shared.borrow_mut();
        let start = if std::mem::take(&mut is_first) {
            format!("{:12} {}\n", "", step.before)
        } else {
            String::new()
        };
        reporter
            .result(&format!("{start}{:9} ~> {}\n", step.rule, step.after), || step_object(step));
        if reporter.is_heard() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let run = match arguments.trace {
        true => compiler.trace_with(&input.name, &options, &mut Console::new(&shared), print_step),
        false => compiler.run_with(&input.name, &options, &mut Console::new(&shared)),
    };
    let Run { diagnostics, value, accounts, .. } = run?;
    if let Some(value) = value {
        reporter.result(&format!("{value}\n"), || json!({"type": "value", "term": value}));
        if arguments.audit {
            print_accounts(&accounts, reporter);
        }
    }
    reporter.diagnostics(&diagnostics);
    Ok(())
}

fn print_accounts(accounts: &[Account], reporter: &mut Reporter) {
    let row = |Account { item, variable, bindings, promised, used, is_overdrawn, .. }: &Account| {
        let verdict = if *is_overdrawn { "overdrawn" } else { "" };
        [item, variable, &bindings.to_string(), promised, used, verdict].map(ToOwned::to_owned)
    };
    let object =
        |Account { item, variable, bindings, promised, used, is_overdrawn, .. }: &Account| {
            json!({"type": "audit", "item": item, "variable": variable, "bindings": bindings,
            "promised": promised, "used": used, "overdrawn": is_overdrawn})
        };
    let table = || {
        table(["item", "variable", "bindings", "promised", "used", ""], accounts.iter().map(row))
    };
    reporter.results(|| format!("\n{}\n", table().trim_fmt()), accounts.iter().map(object));
}

pub(crate) fn verify(session: &mut Session<'_>, arguments: &VerifyArguments) -> Done {
    let mut inputs = inputs::load(session, &arguments.paths, None);
    inputs.retain(|input| !input.is_imported);
    let compiler = session.compiler;
    let mut options = VerifyOptions::default();
    (options.target, options.fuel, options.trace) =
        (arguments.target.given(), arguments.fuel, arguments.trace);
    for (input, verification) in
        inputs.iter().zip(ask(session, &inputs, |path| compiler.verify(path, &options))?)
    {
        let reporter = &mut session.reporter;
        reporter.diagnostics(&verification.diagnostics);
        let findings = &verification.findings;
        let object = |finding: &Finding| {
            let Finding { route, item, property, outcome, detail, steps, trace, .. } = finding;
            let matched = |(source, target): &(Step, Vec<Step>)| json!({"source": step_object(source), "target": target.iter().map(step_object).collect::<Vec<_>>()});
            json!({"type": "verification", "file": input.name, "route": route, "item": item,
                "property": property.name(), "outcome": outcome.name(), "detail": detail, "steps": steps,
                "trace": trace.iter().map(matched).collect::<Vec<_>>()})
        };
        if !findings.is_empty() {
            reporter.results(
                || format!("{}\n{}", input.name, summary(findings)),
                findings.iter().map(object),
            );
        }
        reporter.count_errors(
            findings.iter().filter(|finding| finding.outcome == Outcome::Counterexample).count(),
        );
    }
    Ok(())
}

fn summary(findings: &[Finding]) -> String {
    let mut text: String =
        findings.iter().filter(|finding| !finding.trace.is_empty()).map(side_by_side).collect();
    let has_values = findings.iter().any(|own| own.property == Property::Values);
    let runs = if has_values { Property::Values } else { Property::Steps };
    let row = |along: &[Finding]| {
        let [types, steps, equations] =
            [Property::Types, runs, Property::Equation].map(|own| cell(along, own));
        [along[0].route.clone(), types, steps, equations]
    };
    let rows = findings.chunk_by(|a, b| a.route == b.route).map(row);
    text += &format!("{}\n", table(["route", "types", runs.name(), "equations"], rows).trim_fmt());
    for Finding { route, item, outcome, detail, .. } in
        findings.iter().filter(|own| own.outcome != Outcome::Held)
    {
        text +=
            &format!("{}: `{item}` along {route}: {detail}\n", outcome.name().replace('-', " "));
    }
    text + "\n"
}

/// Steps that held are counted one by one, and all else by item.
fn cell(findings: &[Finding], property: Property) -> String {
    let own = || findings.iter().filter(|finding| finding.property == property);
    let count = |outcome: Outcome| own().filter(|finding| finding.outcome == outcome).count();
    let held = match property {
        Property::Steps => own().map(|finding| finding.steps as usize).sum(),
        _ => count(Outcome::Held),
    };
    let parts = [
        (held, format!("{held} held")),
        (count(Outcome::NotDecided), format!("{} not decided", count(Outcome::NotDecided))),
        (count(Outcome::NotClaimed), format!("{} not claimed", count(Outcome::NotClaimed))),
        (count(Outcome::Counterexample), counted(count(Outcome::Counterexample), "counterexample")),
    ];
    let parts: Vec<String> =
        parts.into_iter().filter(|(count, _)| *count > 0).map(|(_, text)| text).collect();
    if parts.is_empty() { "none".to_owned() } else { parts.join(", ") }
}

fn side_by_side(finding: &Finding) -> String {
    let cells = |step: Option<&Step>| {
        step.map_or_else(Default::default, |step| (step.rule.to_owned(), step.after.clone()))
    };
    let (source, target) = &finding.trace[0];
    let start = target.first().map(|step| step.before.clone()).unwrap_or_default();
    let mut rows = vec![[String::new(), source.before.clone(), String::new(), start]];
    for (source, target) in &finding.trace {
        // The source's step stands beside the last of the target's, where the two meet again.
        for index in 0..target.len().max(1) {
            let (rule, term) = cells(Some(source).filter(|_| index + 1 >= target.len()));
            let (target_rule, target_term) = cells(target.get(index));
            rows.push([rule, term, target_rule, target_term]);
        }
    }
    let mut table = table(["", "source", "", "target"], rows);
    table.set_content_arrangement(ContentArrangement::Dynamic).set_width(TRACE_WIDTH);
    format!("`{}` along {}\n{}\n\n", finding.item, finding.route, table.trim_fmt())
}
