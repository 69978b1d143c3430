use graded_driver::Kind;

use crate::support::{assert_verdicts, build, check, sources, targets};

const CASES: &str = "crates/driver/tests/conformance";

#[test]
fn every_verdict_agrees() {
    for (_, text) in sources(CASES) {
        assert_verdicts(&text);
        let undecided = check(&text).into_iter().filter(|found| found.kind() == Kind::Undecided);
        assert_eq!(undecided.collect::<Vec<_>>(), []);
    }
}

#[test]
fn no_message_shows_an_unknown() {
    for (_, text) in sources(CASES) {
        for report in check(&text).iter().map(|found| found.render()) {
            assert!(!report.contains('?'), "{report}");
        }
    }
}

#[test]
fn what_is_accepted_builds_along_every_route_and_checks_again() {
    let mut built = 0;
    for (path, text) in [sources(CASES), sources("examples")].concat() {
        let paragraphs: Vec<&str> =
            text.split("\n\n").filter(|p| !p.contains("-- expect:")).collect();
        let accepted = paragraphs.join("\n\n");
        for target in targets() {
            let build = build(&accepted, target);
            match build.output {
                Some(output) => {
                    assert_eq!(check(&output), [], "{} to {target:?}", path.display());
                    built += 1;
                }
                None => assert!(
                    build.diagnostics.iter().all(|found| found.kind() == Kind::NoTranslation),
                    "{} to {target:?}: {:?}",
                    path.display(),
                    build.diagnostics
                ),
            }
        }
    }
    assert!(built > 200, "only {built} were built");
}
