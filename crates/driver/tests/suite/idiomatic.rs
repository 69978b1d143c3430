//! The idiomatic translation.

use expect_test::{Expect, expect};
use graded_driver::{Calculus, Compiler, RunOptions, Syntax, Target};

use crate::command_line::Project;
use crate::support::{build, sources, translate};

fn idiomatically() -> Target {
    Target::default().idiomatically(true)
}

fn value(text: &str) -> Option<String> {
    let compiler = Compiler::new();
    compiler.set_source("value.grd", text);
    compiler.run("value.grd", &RunOptions::default()).ok()?.value
}

/// Gives the translation, which must check and have the value of the source.
#[track_caller]
fn assert_becomes(source: &str, expected: Expect) -> String {
    let output = translate(source, idiomatically());
    expected.assert_eq(&output);
    assert_eq!(value(&output), value(source));
    output
}

#[test]
fn boxes_become_arrows_and_come_back() {
    let source = "calculus LinearPushCore

data Opt a = None | Some a
data Step = Step (Int [2] -o Int)

semiring Nat

double : Int [2] -o Int
double [n] = n + n

twice : forall {a : Type}. (a -o a) [2] -o a -o a
twice [f] x = f (f x)

step : Step -o Opt Int -o Int
step (Step f) None = f [0]
step (Step f) (Some n) = f [1] + n

main : Int
main = twice [\\n -> n + 1] (step (Step double) (Some 5))
";
    let there = assert_becomes(
        source,
        expect![[r#"
        calculus GradedModalCore

        data Opt a = None | Some a
        data Step = Step (Int %2 -> Int)

        semiring Nat

        double : Int %2 -> Int
        double n = n + n

        twice : forall {a : Type}. (a %1 -> a) %2 -> a %1 -> a
        twice f x = f (f x)

        step : Step %1 -> Opt Int %1 -> Int
        step (Step f) None = f 0
        step (Step f) (Some n) = f 1 + n

        main : Int
        main = twice (\n -> n + 1) (step (Step double) (Some 5))
    "#]],
    );
    assert_eq!(translate(&there, idiomatically()), source);
}

#[test]
fn a_box_that_is_passed_whole_is_opened_and_filled_again() {
    let source = "calculus LinearCore
double : Int [2] -o Int
double [n] = n + n
pair : Int [2] -o Int [2] * Unit
pair box = (box, ())
two : Int [2]
two = [2]
main : Int
main = double two
";
    let there = assert_becomes(
        source,
        expect![[r#"
        calculus GradedModalCore
        double : Int %2 -> Int
        double n = n + n
        pair : Int %2 -> Int [2] * Unit
        pair box = ([box], ())
        two : Int [2]
        two = [2]
        main : Int
        main = let [x] = two in double x
    "#]],
    );
    assert!(translate(&there, idiomatically()).ends_with("main = double two\n"));
}

#[test]
fn a_type_variable_that_stands_for_a_box_gets_an_adaptor() {
    let source = "calculus LinearCore
apply : forall {a b : Type}. (a -o b) -o a -o b
apply f x = f x
double : Int [2] -o Int
double [n] = n + n
main : Int
main = apply double [4]
";
    assert_becomes(
        source,
        expect![[r#"
            calculus GradedModalCore
            apply : forall {a b : Type}. (a %1 -> b) %1 -> a %1 -> b
            apply f x = f x
            double : Int %2 -> Int
            double n = n + n
            main : Int
            main = apply (\[x] -> double x) [4]
        "#]],
    );
}

#[test]
fn a_copied_parameter_of_grade_one_keeps_its_box_wherever_it_flows() {
    let source = "calculus GradedModalCore
semiring Security
copy : Int %1 -> Int * Int
copy n = (n, n)
on : (Int %1 -> Int * Int) %1 -> Int * Int
on f = f 3
next : Int %1 -> Int
next n = n + 1
main : Int * Int
main = on copy
";
    assert_becomes(
        source,
        expect![[r#"
        calculus LinearPushCore
        semiring Security
        copy : Int [1] -o Int * Int
        copy [n] = (n, n)
        on : (Int [1] -o Int * Int) -o Int * Int
        on f = f [3]
        next : Int -o Int
        next n = n + 1
        main : Int * Int
        main = on copy
    "#]],
    );
}

#[test]
fn a_caller_in_another_module_can_make_an_arrow_keep_its_box() {
    let library =
        "calculus GradedModalCore\nsemiring Security\non : (Int %1 -> Int) %1 -> Int\non f = f 3\n";
    let main = "calculus GradedModalCore\nimport On\nsemiring Security\nmain : Int\nmain = on (\\n -> n * n)\n";
    let project = Project::new(&[("On.grd", library), ("main.grd", main)]);
    assert_eq!(project.run("build main.grd --idiomatic").status, 0);
    assert!(project.read("build/On.grd").unwrap().contains("on : (Int [1] -o Int) -o Int"));
    assert_eq!(project.run("run build/main.grd").out, "9\n");
    assert_eq!(project.run("run main.grd --idiomatic").out, "9\n");
}

#[test]
fn a_graded_program_that_needs_no_push_reaches_linear_core() {
    let target = Target::to(Calculus::LinearCore);
    let swap =
        "calculus GradedModalCore\nswap : Int * Unit %1 -> Unit * Int\nswap (x, y) = (y, x)\n";
    assert_eq!(build(swap, target).diagnostics[0].code(), "no-translation");
    expect![[r#"
        calculus LinearCore
        swap : Int * Unit -o Unit * Int
        swap (x, y) = (y, x)
    "#]]
    .assert_eq(&translate(swap, target.idiomatically(true)));
    let spread = "calculus GradedModalCore\nsum : Int * Int %2 -> Int\nsum p = let (x, y) = p in x + x + y + y\n";
    let refused = build(spread, target.idiomatically(true));
    assert_eq!(refused.output, None);
    expect![[r#"
        error[no-translation]: this match needs a push, which `LinearCore` lacks
           ╭─[ test.grd:3:9 ]
         3 │ sum p = let (x, y) = p in x + x + y + y
           │         ┬──────────────────────────────
           │         ╰──────────────────────────────── its parts stay graded
           = help: only a match at grade 1, whose variables are each used once, needs none
           = help: `LinearPushCore` has pushes: build with `--to LinearPushCore`
    "#]]
    .assert_eq(&refused.diagnostics[0].render());
}

#[test]
fn the_examples_cross_and_return_with_their_values() {
    for (path, source) in sources("examples") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let project = Project::new(&[(name, &source)]);
        for command in [format!("build {name} -o there"), format!("build there/{name} -o back")] {
            let ran = project.run(&format!("{command} --idiomatic"));
            assert_eq!(ran.status, 0, "{command}: {}", ran.err);
        }
        let [before, after] =
            [name.to_owned(), format!("back/{name}")].map(|own| project.run(&format!("run {own}")));
        assert_eq!(before.status, after.status, "{name}");
        assert!(
            before.out == after.out || source.contains("assume") || before.out.contains('\\'),
            "{name}"
        );
        assert_eq!(project.run(&format!("verify {name} --idiomatic")).status, 0, "{name}");
    }
}

const DOUBLE: &str = "calculus LinearCore\ndouble : Int [2] -o Int\ndouble [n] = n + n\n";

#[test]
fn verify_compares_values() {
    let project = Project::new(&[("a.grd", DOUBLE)]);
    let found =
        project.run("verify a.grd --idiomatic --to GradedModalCore --format json").objects();
    let found =
        found.iter().filter_map(|own| Some((own["property"].as_str()?, own["outcome"].as_str()?)));
    assert_eq!(found.collect::<Vec<_>>(), [("types", "held"), ("values", "held")]);
}

#[test]
fn every_language_and_the_repl_have_it() {
    let compiler = Compiler::new();
    compiler.set_source("a.grd", DOUBLE);
    let written = |syntax| compiler.emit("a.grd", idiomatically(), syntax).unwrap().output.unwrap();
    assert_eq!(
        written(Syntax::Granule),
        "language GradedBase\ndouble : Int %2 -> Int\ndouble n = n + n\n"
    );
    assert!(written(Syntax::Haskell).contains("double :: Int -> Int\ndouble n = n + n\n"));
    let project = Project::new(&[("a.grd", DOUBLE)]);
    let session = project.feed("repl a.grd", ":translate double\n:idiomatic double\n");
    expect![[r#"
        double : Int [2] %1 -> Int
        double [n] = n + n
        double : Int %2 -> Int
        double n = n + n
    "#]]
    .assert_eq(&session.out);
}
