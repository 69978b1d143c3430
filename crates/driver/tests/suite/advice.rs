//! The ways out that errors name for a newcomer.

use expect_test::expect;
use serde_json::Value;

use crate::command_line::Project;

const START: &str = "calculus LinearCore\nimport Linear.List\n";

fn errors(file: &str, text: &str) -> Vec<Value> {
    Project::new(&[(file, text)]).run("check --format json").objects()
}

/// The help of each error that names other semirings.
fn semirings(text: &str) -> String {
    let errors = errors("a.grd", text);
    assert_ne!(errors, [] as [Value; 0], "{text}");
    let help =
        errors.iter().flat_map(|own| own["help"].as_array().unwrap()).filter_map(Value::as_str);
    Vec::from_iter(help.filter(|own| own.starts_with("this checks"))).join("\n")
}

#[test]
fn the_semirings_in_which_a_program_checks_are_named() {
    const MAP: &str = "main = map [\\x -> x + 1] (Cons 1 Nil)\n";
    let help = semirings(&format!("{START}{MAP}"));
    expect!["this checks under `Linearity`, `Affine`, `Security`, `Interval` and `Sensitivity`: write `semiring Linearity` below the `calculus` line"].assert_eq(&help);
    for name in help.split(':').next().unwrap().split('`').skip(1).step_by(2) {
        let project = Project::new(&[("a.grd", &format!("{START}semiring {name}\n{MAP}"))]);
        assert_eq!(project.run("run a.grd").out, "Cons 2 Nil\n", "{name}");
    }
    let others = [
        format!("{START}semiring NatLeq\n{MAP}"),
        format!(
            "calculus GradedModalCore\nextension PartialMatches\nimport Graded.List\n{}",
            MAP.replace('[', "(").replace(']', ")")
        ),
        // Under `Linearity` this `2` would mean nothing, so another comes first.
        format!("{START}double : Int [2] -o Int\ndouble [n] = n + n\n{MAP}"),
        format!("{START}spare : Int [Many] -o Int\nspare [n] = 0\n"),
        format!("{START}spare : Int [0..2] -o Int\nspare [n] = n\n"),
        format!("{START}spare : Int [2] -o Int\nspare [n] = n\n"),
    ];
    expect![[r#"
        this checks under `Linearity`, `Affine`, `Security`, `Interval` and `Sensitivity`: write `semiring Linearity` in the place of `semiring NatLeq`
        this checks under `Linearity`, `Affine`, `Security`, `Interval` and `Sensitivity`: write `semiring Linearity` below `extension PartialMatches`
        this checks under `Interval`, `Sensitivity`, `Linearity`, `Affine` and `Security`: write `semiring Interval` below the `calculus` line
        this checks under `Linearity` and `Affine`: write `semiring Linearity` below the `calculus` line
        this checks under `Interval`: write `semiring Interval` below the `calculus` line
        this checks under `NatLeq`, `Sensitivity`, `Linearity`, `Affine` and `Security`: write `semiring NatLeq` below the `calculus` line"#]].assert_eq(&others.map(|own| semirings(&own)).join("\n"));
}

#[test]
fn no_semiring_is_named_that_would_hide_a_mistake_or_break_something_else() {
    for items in [
        "thrice : Int [2] -o Int\nthrice [n] = n + n + n",
        "copy x = (x, x)",
        "main = (map [\\x -> x + 1] Nil, 1 + ())",
        "semiring Security\nleak : Int [Hi] -o Int [Lo]\nleak [x] = [x]",
        "semiring ExtNat\nexact : Int [Inf] -o Int [Inf]\nexact x = x\nspare : Int [Many] -o Int\nspare [n] = 0",
    ] {
        assert_eq!(semirings(&format!("{START}{items}\n")), "", "{items}");
    }
}

#[test]
fn each_haskell_habit_is_named() {
    let habits =
        std::fs::read_to_string(crate::support::root().join("test_data/habits.txt")).unwrap();
    let (mut expected, mut files) = (Vec::new(), Vec::new());
    for group in habits.split("\n== ").skip(1) {
        let (name, cases) = group.split_once('\n').unwrap();
        for case in cases.trim().split("\n\n") {
            files.push((format!("{}.grd", expected.len()), format!("{START}{case}\n")));
            expected.push((name, case));
        }
    }
    let project =
        Project::new(&Vec::from_iter(files.iter().map(|(name, text)| (&**name, &**text))));
    let found = project.run("check --format json").objects();
    for ((file, _), (name, case)) in files.iter().zip(expected) {
        let first = found.iter().find(|own| own["file"] == **file).expect(case);
        let said = format!("{} {}", first["message"], first["help"]);
        assert!(said.contains(name) && first["help"][0].is_string(), "{case}\n{said}");
    }
}

#[test]
fn what_a_habit_is_told_to_write_checks() {
    let text = "calculus LinearCore\nimport Linear.Prelude
data Void\ndata Name = Name String\ndata P = P Int Int
absurd : forall {a : Type}. Void -o a\nabsurd v = absurd v
add (P x y) = let a = x; b = y in a + b
pair : Unit -o Int * List Int\npair () = (mod 5 2, Cons 1 (Cons 2 Nil))
main = (\\x -> (\\x -> x + 1) (add x)) (P (1 `div` 1) 2)\n";
    assert_eq!(Project::new(&[("a.grd", text)]).run("run a.grd").out, "4\n");
}

#[test]
fn other_mistakes_and_granule_are_not_taken_for_haskell() {
    let message =
        |file: &str, text: &str| errors(file, text)[0]["message"].as_str().unwrap().to_owned();
    for items in [
        "f = \\x. x",
        "f = 1\n  g : Int",
        "f (x : a) = x",
        "f = (1 +",
        "f x = [x %]",
        "f : Int %1 + 1 -> Int",
        "f where = other",
        "f = 1.",
        "f p = p.1",
        "import linear.list",
        "dta T = A | B",
        "f x y = x | y",
        "f x = case x of True -> 1 | False -> 2",
        "f : Int => Int",
        "f x : x + 1",
        "f x = { x }",
    ] {
        let message = message("a.grd", &format!("{START}{items}\n"));
        assert!(!message.contains("supported"), "{items}: {message}");
    }
    assert_eq!(
        message("a.gr", "f : Int\nf = y where y = 1\n"),
        "`where` clauses are not supported"
    );
    assert!(message("a.gr", "f : (Int, , Int)\nf = f\n").starts_with("expected"));
}

#[test]
fn a_habit_is_the_only_error_of_its_item() {
    let found =
        errors("a.grd", &format!("{START}f : List Int -o Int\nf Nil = 0\nf (x:xs) = x + f xs\n"));
    assert_eq!(
        Vec::from_iter(found.iter().map(|own| &own["message"])),
        ["the list operator `:` is not supported"]
    );
}

#[test]
fn a_recursive_definition_is_led_to_an_unbounded_grade() {
    let factorial = |semiring: &str, grade: &str| {
        format!(
            "{START}semiring {semiring}\nfact : Int [{grade}] -o Int\nfact [n] = if n == 0 then 1 else n * fact [n - 1]\n"
        )
    };
    let help = |text: String| errors("a.grd", &text)[0]["help"].to_string();
    assert!(help(factorial("NatLeq", "2")).contains("write `semiring Linearity`"));
    assert!(help(factorial("Nat", "1")).contains("under `semiring Linearity`, the grade `Many`"));
    assert!(help(factorial("Interval", "1..3")).contains("the grade `0..Inf`"));
    for (semiring, grade) in [("Linearity", "2"), ("Linearity", "Many"), ("Interval", "0..Inf")] {
        assert_eq!(errors("a.grd", &factorial(semiring, grade)), [] as [Value; 0]);
    }
}

#[test]
fn an_importer_is_told_to_follow_its_module() {
    let module = "calculus LinearCore\nsemiring Linearity\none : Int -o Int\none x = x\n";
    let project = Project::new(&[
        ("A.grd", module),
        ("main.grd", "calculus LinearCore\nimport A\nmain = one 1\n"),
    ]);
    assert!(
        project
            .run("check main.grd")
            .err
            .contains("write `semiring Linearity` below the `calculus` line")
    );
}

#[test]
fn no_grade_is_advised_that_a_recursive_call_would_outgrow() {
    let advised = |semiring: &str, grade: &str, rest: &str| {
        let text = format!(
            "{START}semiring {semiring}
each : (Int -o Int) [{grade}] -o List Int -o List Int
each [f] Nil = Cons (f 0) Nil
each [f] (Cons x xs) = Cons (f (f x)) {rest}"
        );
        let errors = errors("a.grd", &text);
        assert_eq!(errors[0]["code"], "grade-mismatch", "{text}");
        let help = errors[0]["help"].as_array().unwrap().iter().filter_map(Value::as_str);
        Vec::from_iter(help.filter_map(|own| own.strip_prefix("write ")?.split(';').next()))
            .concat()
    };
    assert_eq!(advised("NatLeq", "1", "xs"), "`[2]`");
    assert_eq!(advised("NatLeq", "1", "(each [f] xs)"), "");
    assert_eq!(advised("Linearity", "1", "(each [f] xs)"), "`[Many]`");
}

#[test]
fn uses_are_not_counted_where_the_arms_differ() {
    let text = "calculus LinearCore\nf : Int [2] -o Int\nf [n] = if n == 0 then 0 else n\n";
    assert_eq!(crate::support::codes(text), ["arms-differ"]);
}
