//! Other people's Haskell. Each test needs a checkout, whose path is in an environment variable.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use crate::command_line::Project;
use crate::support::sources_ending;

fn checkout(variable: &str) -> Option<String> {
    std::env::var(variable).map_err(|_| eprintln!("skipped: set `{variable}` to a checkout")).ok()
}

fn errors(file: &Path, include: &Path) -> Vec<Value> {
    let output = Project::new(&[])
        .command("check --format json -I")
        .arg(include)
        .arg(file)
        .output()
        .unwrap();
    let objects = String::from_utf8(output.stdout).unwrap();
    let objects = objects.lines().map(|own| serde_json::from_str::<Value>(own).unwrap());
    let errors = Vec::from_iter(objects.filter(|own| own["severity"] == "error"));
    assert!(errors.iter().all(|own| own["code"] != "internal"), "{file:?}");
    errors
}

/// The lines on which GHC's recorded errors start.
fn lines_of_errors(recorded: &str) -> Vec<u64> {
    let places = recorded
        .lines()
        .filter(|own| own.contains(": error"))
        .filter_map(|own| own.split_once(".hs:"));
    places
        .filter_map(|(_, rest)| rest.trim_start_matches('(').split([':', ',']).next()?.parse().ok())
        .collect()
}

#[test]
#[ignore = "needs GHC's sources"]
fn no_linear_test_of_ghc_gets_a_wrong_verdict() {
    let Some(ghc) = checkout("GHC_SOURCES") else { return };
    let mut counts = BTreeMap::<&str, usize>::new();
    for (folder, must_fail) in
        [("should_compile", false), ("should_run", false), ("should_fail", true)]
    {
        for (path, _) in sources_ending(&format!("{ghc}/testsuite/tests/linear/{folder}"), "hs") {
            let (refusals, errors): (Vec<_>, Vec<_>) = errors(&path, path.parent().unwrap())
                .into_iter()
                .partition(|own| own["code"] == "unsupported");
            let mut ours = Vec::from_iter(errors.iter().map(|own| own["line"].as_u64().unwrap()));
            let mut theirs = lines_of_errors(
                &std::fs::read_to_string(path.with_extension("stderr")).unwrap_or_default(),
            );
            for lines in [&mut ours, &mut theirs] {
                lines.sort_unstable();
                lines.dedup();
            }
            let outcome = match (errors.is_empty(), must_fail) {
                (true, _) if !refusals.is_empty() => "unsupported",
                (true, false) => "accepted by both",
                (false, true) if ours == theirs => "rejected on the same lines",
                (false, true) => "rejected on other lines",
                _ => panic!("{path:?}: {errors:?}"),
            };
            *counts.entry(outcome).or_default() += 1;
        }
    }
    println!("{counts:#?}");
    assert!(counts["accepted by both"] + counts["rejected on the same lines"] >= 80);
}

/// A definition is a top-level value, type, class or instance.
#[test]
#[ignore = "needs linear-base's sources"]
fn linear_base_has_no_error_but_what_is_unsupported() {
    use graded_syntax::haskell::{ItemKind::*, contents};
    let Some(base) = checkout("LINEAR_BASE") else { return };
    assert_eq!(
        errors(&Path::new(&base).join("examples/Simple/Pure.hs"), Path::new(&base)),
        [] as [Value; 0]
    );
    let (source, mut all, mut checked) = (format!("{base}/src"), 0, 0);
    for (path, text) in sources_ending(&source, "hs") {
        let mut errors = errors(&path, Path::new(&source));
        errors.retain(|own| own["file"] == *path.to_str().unwrap());
        assert!(errors.iter().all(|own| own["code"] == "unsupported"), "{errors:?}");
        let line = |offset: u32| text[..offset as usize].matches('\n').count() as u64 + 1;
        for item in contents(&text).items.iter().filter(|own| {
            matches!(
                own.kind,
                Equations | Data | Synonym | Class | Instance | Foreign | Unsupported(_)
            )
        }) {
            let is_its = |own: &Value| {
                (line(item.span.start)..=line(item.span.end))
                    .contains(&own["line"].as_u64().unwrap())
                    || item.names.iter().any(|name| own["item"] == **name)
            };
            all += 1;
            checked += usize::from(!errors.iter().any(is_its));
        }
    }
    println!("{checked} of {all} definitions check");
}

/// These are not about linearity, and many are about pragmas, flags and imports that are not looked at here.
#[test]
#[ignore = "needs GHC's sources"]
fn most_other_tests_of_ghcs_front_end_get_its_verdict_or_none() {
    let Some(ghc) = checkout("GHC_SOURCES") else { return };
    let mut counts = BTreeMap::<&str, usize>::new();
    for area in ["deriving", "gadt", "module", "parser", "rename", "typecheck"] {
        for (path, _) in sources_ending(&format!("{ghc}/testsuite/tests/{area}"), "hs") {
            let recorded = std::fs::read(path.with_extension("stderr")).unwrap_or_default();
            let must_fail = !lines_of_errors(&String::from_utf8_lossy(&recorded)).is_empty();
            let folder = path.parent().unwrap();
            // Such a file is a part of another test.
            if !must_fail && folder.ends_with("should_fail") {
                continue;
            }
            let errors = errors(&path, folder);
            let outcome = match (errors.is_empty(), must_fail) {
                _ if errors.iter().any(|own| own["code"] == "unsupported") => "unsupported",
                (true, true) => "accepted only here",
                (false, false) => "rejected only here",
                _ => "the same verdict",
            };
            *counts.entry(outcome).or_default() += 1;
        }
    }
    println!("{counts:#?}");
    let others = counts["accepted only here"] + counts["rejected only here"];
    assert!(counts["the same verdict"] > 4 * others);
}
