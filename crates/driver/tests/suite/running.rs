//! `run` and `verify`.

use std::ops::ControlFlow;

use graded_driver::{Calculus, Kind, Outcome, Run, RunOptions, Target, VerifyOptions};

use crate::command_line::Project;
use crate::support::{FILE, assert_verdicts, compiler, sources};

fn run(text: &str, change: impl FnOnce(&mut RunOptions)) -> Run {
    let mut options = RunOptions::default();
    change(&mut options);
    compiler(text).run(FILE, &options).unwrap()
}

#[track_caller]
pub(crate) fn value(text: &str) -> String {
    let run = run(text, |_| {});
    run.value.unwrap_or_else(|| panic!("{:?}", run.diagnostics))
}

pub(crate) fn trace(text: &str) -> Vec<String> {
    let mut steps = Vec::new();
    let record = |step: &graded_driver::Step| {
        steps.push(format!("{}: {}", step.rule, step.after));
        ControlFlow::Continue(())
    };
    assert_eq!(compiler(text).trace(FILE, &RunOptions::default(), record).unwrap().diagnostics, []);
    steps
}

#[test]
fn the_trace_is_call_by_name_and_stops_at_the_head() {
    let text = "calculus LinearPushCore
id : forall {a : Type}. a -o a
id x = x
main : Unit [2] * Unit [2]
main = let [p] = id [(id (), ())] in pushPair [id p]";
    let expected = [
        r"unfold: let [p] = (\x -> x) [(id (), ())] in pushPair [id p]",
        "beta: let [p] = [(id (), ())] in pushPair [id p]",
        "betaBox: pushPair [id (id (), ())]",
        r"unfold: pushPair [(\x -> x) (id (), ())]",
        "beta: pushPair [(id (), ())]",
        "pushPair: ([id ()], [()])",
    ];
    assert_eq!(trace(text), expected);
    assert_eq!(value(text), "([()], [()])");
}

#[test]
fn substitution_captures_nothing() {
    let text = "calculus GradedBase\nassume y : K\nmain : K %0 -> K\nmain = (\\x y -> x) y";
    assert_eq!(value(text), r"\y1 -> y");
}

#[test]
fn sharing_does_not_show_in_the_result() {
    let text = r"calculus GradedModalCore
main : Unit %0 -> Unit
main = (\x -> let () = x in \y -> x) ((\z -> z) ())";
    assert_eq!(value(text), r"\y -> (\z -> z) ()");
}

#[test]
fn a_stuck_run_gives_the_neutral_term() {
    let text = r"calculus LinearCore
assume c : Unit -o K [1]
main : K * Unit
main = ((\u -> let [x] = c u in x) ((\v -> v) ()), (\v -> v) ())";
    assert_eq!(value(text), r"(let [x] = c ((\v -> v) ()) in x, ())");
}

#[test]
fn fuel_counts_steps() {
    let two_steps = "calculus LinearCore\nmain : Unit\nmain = (\\x -> x) ((\\x -> x) ())";
    assert_eq!(run(two_steps, |options| options.fuel = Some(2)).value.unwrap(), "()");
    for text in [two_steps, "calculus LinearBase\nmain : K\nmain = main"] {
        let stopped = run(text, |options| options.fuel = Some(1));
        assert_eq!((stopped.diagnostics[0].kind(), stopped.value), (Kind::Limit, None));
    }
}

#[test]
fn a_long_run_needs_no_native_stack() {
    let text = "calculus GradedModalCore
semiring Trivial
two : forall {a : Type}. (a %1 -> a) %1 -> a %1 -> a
two f x = f (f x)
not : Unit + Unit %1 -> Unit + Unit
not b = case b of { inj1 u -> inj2 u; inj2 u -> inj1 u }
main : Unit + Unit
main = not (two (two (two two two two not)) (inj1 ()))";
    assert_eq!(value(text), "inj2 ()");
}

#[test]
fn a_translation_runs() {
    let text = "calculus LinearBase\nassume c : K\nmain : K [2]\nmain = (\\x -> x) [c]";
    let along =
        |calculus| run(text, |options| options.target = Some(Target::to(calculus))).value.unwrap();
    assert_eq!(along(Calculus::GradedModalBase), "[c]");
    assert_eq!(along(Calculus::GradedPolyBase), r"/\b -> \f -> f c");
}

#[test]
fn the_audit_sets_use_beside_promise() {
    let text = r"calculus GradedModalCore
semiring NatLeq
dup : Unit %3 -> Unit * Unit
dup x = (x, x)
main : (Unit * Unit) [2] * (Unit %1 -> Unit * Unit)
main = ([dup ()], (\y z -> (y, z)) ())";
    let accounts = run(text, |options| options.audit = true).accounts;
    let rows: Vec<_> = accounts
        .iter()
        .map(|own| (&*own.variable, &*own.promised, &*own.used, own.is_overdrawn))
        .collect();
    assert_eq!(rows, [("x", "6", "4", false), ("y", "1", "0", false)]);
}

#[test]
fn an_audit_that_is_exponential_by_name_shares_and_counts_the_same_uses() {
    let rows = |levels: u32| {
        let text = format!(
            "calculus GradedModalCore\ndouble : Int %2 -> Int\ndouble x = x + x
top : Int %{} -> Int\ntop leaf = {}leaf{}\nmain = top 1",
            1u64 << levels,
            "double (".repeat(levels as usize),
            ")".repeat(levels as usize)
        );
        let run = run(&text, |options| options.audit = true);
        assert_eq!((run.value, run.diagnostics), (Some((1u64 << levels).to_string()), Vec::new()));
        let row =
            |own: &graded_driver::Account| (own.bindings, own.promised.clone(), own.used.clone());
        Vec::from_iter(run.accounts.iter().map(row))
    };
    let exact = |bindings: usize, uses: u64| (bindings, uses.to_string(), uses.to_string());
    assert_eq!(rows(3), [exact(1, 8), exact(7, 2)]);
    // By need each `double` runs once, and its row has the sums for all the copies of that call.
    let shared = [exact(1, 1 << 50)].into_iter().chain((1..=50).map(|level| exact(1, 1 << level)));
    assert_eq!(rows(50), Vec::from_iter(shared));
}

#[test]
fn cartesian_grades_collapse() {
    assert_verdicts(
        "calculus CartesianBase
semiring Affine
copy : (K -> K -> K) -> K -> K -> K
copy f x _ = f x x
-- expect: grade
once : K [1] -> K
once b = let [x] = b in x
-- expect: linearity
promote : K -> K [Many]
promote x = [x]
judgement open : f : K -> K, x : K %Many |- f x : K
-- expect: calculus
assume lolli : K -o K
semiring Nat
-- expect: calculus
assume noMany : K",
    );
}

#[test]
fn every_example_runs_and_verifies() {
    for (path, text) in
        [sources("examples"), sources("crates/driver/tests/conformance/paper")].concat()
    {
        let verification = compiler(&text).verify(FILE, &VerifyOptions::default()).unwrap();
        assert_eq!(verification.diagnostics, []);
        let is_bad = |finding: &&graded_driver::Finding| finding.outcome == Outcome::Counterexample;
        assert_eq!(verification.findings.iter().find(is_bad), None, "{}", path.display());
        let has_resources = ["Effects", "Sessions", "Uniqueness"]
            .iter()
            .any(|own| text.contains(&format!("extension {own}")));
        if text.contains("\nmain ") && !has_resources {
            assert!(run(&text, |options| options.audit = true).diagnostics.is_empty());
        }
    }
}

#[test]
fn the_commands_print_steps_values_and_findings() {
    let project =
        Project::new(&[("a.grd", "calculus GradedModalCore\nmain : Unit\nmain = (\\x -> x) ()")]);
    assert_eq!(project.run("run a.grd").out, "()\n");
    assert_eq!(
        project.run("run a.grd --trace --format json").out,
        "{\"type\":\"step\",\"rule\":\"beta\",\"term\":\"()\"}\n{\"type\":\"value\",\"term\":\"()\"}\n"
    );
    assert_eq!(
        [project.run("run a.grd nope").status, project.run("run a.grd --fuel 0").status],
        [1, 1]
    );
    let verified = project.run("verify --trace --to LinearPushCore");
    expect_test::expect![[r#"
        a.grd
        `main` along GradedModalCore -> LinearPushCore (8)
              source                 target
              (\x -> x) ()           (\x' -> let [x] = x' in x) [()]
                            beta     let [x] = [()] in x
        beta  ()            betaBox  ()

        route                                  types   steps   equations
        GradedModalCore -> LinearPushCore (8)  1 held  1 held  none

    "#]]
    .assert_eq(&verified.out);
    assert_eq!(verified.status, 0);
}
