//! The commands that only look something up.

use clap::CommandFactory;
use graded_driver::{Calculus, arrows, codes, explain, route_between};
use serde_json::json;

use crate::Session;
use crate::arguments::{Arguments, Reference};
use crate::reporter::Reporter;

pub(crate) fn show(Session { compiler, reporter, .. }: &mut Session<'_>, command: Reference) {
    match command {
        Reference::Semirings => {
            let semirings = compiler.semirings();
            let text = || {
                semirings
                    .iter()
                    .map(|own| format!("{:20} {}\n", own.name, own.reading))
                    .collect::<String>()
            };
            reporter.results(
                text,
                semirings.iter().map(
                    |own| json!({"type": "semiring", "name": own.name, "reading": own.reading}),
                ),
            );
        }
        Reference::Calculi => calculi(reporter),
        Reference::Explain { code: None } => {
            reporter.results(
                || codes().flat_map(|code| [code, "\n"]).collect(),
                codes().map(|code| json!({"type": "code", "code": code})),
            );
        }
        Reference::Explain { code: Some(code) } => match explain(&code) {
            Some(page) => reporter.result(
                &for_terminal(&code, page),
                || json!({"type": "explanation", "code": code, "text": page}),
            ),
            None => reporter
                .trouble(&format!("there is no code `{code}`; `graded-driver explain` lists them")),
        },
        Reference::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "graded-driver", &mut script);
            let script = String::from_utf8_lossy(&script);
            reporter.result(&*script, || json!({"type": "completions", "text": script}));
        }
    }
}

fn for_terminal(code: &str, page: &str) -> String {
    let mut parts = page.split("```").filter(|part| !part.trim().is_empty());
    let start = format!("{code}\n\n{}\n", parts.next().unwrap_or_default().trim_end());
    parts.zip(["Wrong", "Corrected"]).fold(start, |text, (example, title)| {
        let lines = example.lines().skip(1).map(|line| format!("    {line}\n"));
        format!("{text}\n{title}:\n\n{}", lines.collect::<String>())
    })
}

fn calculi(reporter: &mut Reporter) {
    let draw = |from: &Calculus| {
        let arrows = arrows(*from);
        let branches = arrows.iter().enumerate().map(|(index, arrow)| {
            let corner = if index + 1 == arrows.len() { '└' } else { '├' };
            let mark = arrow.number.map_or("⊂".to_owned(), |number| number.to_string());
            format!(" {corner}─{mark}─> {:16} {}\n", arrow.to.name(), arrow.method)
        });
        format!("{from}\n{}", branches.collect::<String>())
    };
    let initials = |calculus: &Calculus| {
        calculus.name().chars().filter(char::is_ascii_uppercase).collect::<String>()
    };
    let row = |title: &str, cell: &dyn Fn(&Calculus) -> String| {
        let cells: String = Calculus::ALL.iter().map(|to| format!("{:5}", cell(to))).collect();
        format!("{title:22}{}\n", cells.trim_end())
    };
    let routes = |from: &Calculus| {
        row(&format!("{:4} {from}", initials(from)), &|to| match route_between(*from, *to)
            .as_deref()
        {
            None => "·".to_owned(),
            Some([]) => "⊆".to_owned(),
            Some(numbers) => numbers.iter().map(u8::to_string).collect::<Vec<_>>().join(","),
        })
    };
    let text = || {
        let [map, table]: [String; 2] =
            [Calculus::ALL.iter().map(draw).collect(), Calculus::ALL.iter().map(routes).collect()];
        format!(
            "{map}\nThe translations that `build --to` takes:\n\n{}{table}",
            row("from \\ to", &initials)
        )
    };
    let object = |from: &Calculus| {
        let routes = Calculus::ALL.iter().filter_map(|to| {
            Some(json!({"to": to.name(), "translations": route_between(*from, *to)?}))
        });
        json!({"type": "calculus", "name": from.name(), "routes": routes.collect::<Vec<_>>()})
    };
    reporter.results(text, Calculus::ALL.iter().map(object));
}
