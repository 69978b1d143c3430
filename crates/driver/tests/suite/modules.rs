//! Imports, and the standard library.

use graded_driver::Target;

use crate::command_line::{Project, finish};
use crate::support::{FILE, check, compiler};

const MAIN: &str = "calculus LinearCore\nimport Shapes.Area\nimport Linear.List\nmain : Int\nmain = sum (Cons (area (Square [3])) Nil)\n";
const AREA: &str = "calculus LinearCore\nimport Numbers\ndata Shape = Square (Int [2])\narea (Square side) = square side\n";
const NUMBERS: &str = "calculus LinearBase\nsquare : Int [2] -o Int\nsquare [x] = x * x\n";

#[test]
fn modules_are_found_from_the_root_and_then_in_included_folders() {
    let project = Project::new(&[
        ("app/Main.grd", MAIN),
        ("app/Shapes/Area.grd", AREA),
        ("lib/Numbers.grd", NUMBERS),
    ]);
    assert_eq!(project.run("run app/Main.grd --include lib").out, "9\n");
    let missing = project.run("check app --format json");
    assert_eq!(
        missing.objects().iter().map(|own| own["code"].clone()).collect::<Vec<_>>(),
        ["missing-module"; 2]
    );
    project.write("app/Numbers.grd", &NUMBERS.replace("x * x", "x + x"));
    assert_eq!(project.run("run app/Main.grd --include lib").out, "6\n");
}

#[test]
fn the_output_checks_and_runs_by_itself() {
    let project = Project::new(&[
        ("app/Main.grd", MAIN),
        ("app/Shapes/Area.grd", AREA),
        ("lib/Numbers.grd", NUMBERS),
    ]);
    for arguments in ["app", "app/Main.grd --preserve-linearity", "app --to GradedModalCore"] {
        assert_eq!(
            project.run(&format!("build {arguments} --include lib -o out")).status,
            0,
            "{arguments}"
        );
        assert!(
            ["Main", "Shapes/Area", "Numbers", "Linear/List"]
                .iter()
                .all(|name| project.read(&format!("out/{name}.grd")).is_some())
        );
        assert_eq!(
            (project.run("check out").status, project.run("run out/Main.grd").out),
            (0, "9\n".to_owned())
        );
    }
    let bundled = project.run("build app/Main.grd --include lib -o -").out;
    assert_eq!(finish(&mut project.command("run -"), &bundled).out, "9\n");
}

#[test]
fn an_error_in_a_module_is_reported_once_and_stops_the_run() {
    let broken = NUMBERS.replace("x * x", "x");
    let project =
        Project::new(&[("Main.grd", MAIN), ("Shapes/Area.grd", AREA), ("Numbers.grd", &broken)]);
    for command in ["check", "check Main.grd", "run Main.grd", "build Main.grd", "verify Main.grd"]
    {
        let ran = project.run(&format!("{command} --format json"));
        assert_eq!(
            (ran.status, ran.objects().len(), &ran.objects()[0]["file"]),
            (1, 1, &"Numbers.grd".into()),
            "{command}"
        );
    }
    assert_eq!(project.read("build/Main.grd"), None);
}

#[test]
fn cycles_clashes_and_larger_calculi_are_refused() {
    let message = |own: &str, other: &str| {
        let compiler = compiler(format!("calculus LinearBase\nimport Other\n{own}"));
        compiler.set_source("Other.grd", other);
        compiler.link("Other.grd", "Test", FILE).unwrap();
        compiler
            .check(FILE)
            .unwrap()
            .iter()
            .map(|found| found.message().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        message("f = g", "calculus LinearBase\nimport Test\ng = f"),
        ["this file imports itself: Other, which imports Test"]
    );

    assert_eq!(
        message("import Linear.Function\nf = id", "calculus LinearBase\nid x = x"),
        ["`id` is declared in both `Other` and `Linear.Function`"]
    );
    assert_eq!(
        message("f = g", "calculus LinearCore\ng = ()"),
        ["`Other` is in `LinearCore`, which `LinearBase` does not include"]
    );
    let declared = "calculus LinearBase\nsemiring Two levels {A < B}\nassume secret : K [B]";
    assert_eq!(message("semiring Two\nf : K [B]\nf = secret", declared), [""; 0]);
}

#[test]
fn the_library_checks_and_translates_in_both_families() {
    for (family, calculus) in [("Linear", "LinearCore"), ("Graded", "GradedModalCore")] {
        let compiler = compiler(format!("calculus {calculus}\nimport {family}.Prelude"));
        assert_eq!(compiler.modules(FILE).unwrap().len(), 8);
        let bundle = compiler.emit(FILE, Target::default(), graded_driver::Syntax::Grd).unwrap();
        assert_eq!((bundle.diagnostics, check(bundle.output.unwrap())), (vec![], vec![]));
    }
}

#[test]
fn the_library_computes() {
    let linear = r"calculus LinearCore
import Linear.Prelude
semiring Interval
numbers = Cons 1 (Cons 2 (Cons 3 Nil))
main = (length (reverse (map [\x -> x * 2] numbers)), fromMaybe [0] (mapMaybe [extract] (Just [7])), either [not] [id] (Left True))";
    assert_eq!(crate::running::value(linear), "((3, Cons 6 (Cons 4 (Cons 2 Nil))), (7, False))");
    let graded = r"calculus GradedModalCore
import Graded.Prelude
semiring Linearity
numbers = Cons 1 (Cons 2 (Cons 3 Nil))
main = (filter (\x -> x /= 2) numbers, foldl (\a x -> a * x) 1 numbers, length numbers, fst (twice not True, 0))";
    assert_eq!(crate::running::value(graded), "(Cons 1 (Cons 3 Nil), (6, (3, True)))");
}

#[test]
fn a_long_chain_of_imports_follows_an_edit_at_its_far_end() {
    let compiler = graded_driver::Compiler::new();
    for n in 1..=300 {
        compiler.set_source(
            &format!("M{n}.grd"),
            format!("calculus LinearCore\nimport M{}\nd{n} = d{}", n - 1, n - 1),
        );
    }
    compiler.set_source("Top", "calculus LinearCore\nimport M300\nmain : Int\nmain = d300");
    for (items, expected) in [
        ("d0 = 1", &[][..]),
        ("d0 = ()", &["type-mismatch"]),
        ("d0 = 1\nmain = ()", &[]),
        ("d0 = 2", &[]),
    ] {
        compiler.set_source("M0.grd", format!("calculus LinearCore\n{items}"));
        let codes: Vec<_> = compiler.check("Top").unwrap().iter().map(|own| own.code()).collect();
        assert_eq!(codes, expected, "{items}");
    }
}

/// Mostly imports earlier modules, and at times has a cycle, a missing module, a clash or an error.
fn random_module(rng: &mut fastrand::Rng, n: usize) -> String {
    let calculus = if rng.u8(..30) == 0 { "LinearPushCore" } else { "LinearCore" };
    let mut imports: Vec<usize> = (0..n).filter(|_| rng.u8(..3) == 0).collect();
    imports.extend((rng.u8(..15) == 0).then(|| rng.usize(n..7)));
    let lines: String = imports.iter().map(|own| format!("import M{own}\n")).collect();
    let body = match (rng.u8(..20), imports.first()) {
        (0, _) => "()".to_owned(),
        (1 | 4 | 5, _) => "1\nshared = 2".to_owned(),
        (2, _) => format!("d{}", rng.usize(..6)),
        (3, _) => "shared".to_owned(),
        (_, Some(module)) => format!("d{module} + 1"),
        (_, None) => "1".to_owned(),
    };
    format!("calculus {calculus}\n{lines}d{n} = {body}\n")
}

#[test]
fn after_random_edits_of_imports_each_module_gets_the_answers_of_a_fresh_compiler() {
    let (mut rng, compiler) = (fastrand::Rng::with_seed(7), graded_driver::Compiler::new());
    let mut texts: Vec<String> = (0..6).map(|n| random_module(&mut rng, n)).collect();
    let mut seen = std::collections::BTreeSet::new();
    for _ in 0..400 {
        let edited = rng.usize(..6);
        texts[edited] = random_module(&mut rng, edited);
        // Which module is asked about first must not matter.
        for asked in rng.choose_multiple(0..6, 3).into_iter().rev() {
            let answers = [&compiler, &graded_driver::Compiler::new()].map(|compiler| {
                for (n, text) in texts.iter().enumerate() {
                    compiler.set_source(&format!("M{n}.grd"), text);
                }
                let path = format!("M{asked}.grd");
                (compiler.check(&path).unwrap(), compiler.build(&path, Target::default()).unwrap())
            });
            assert_eq!(answers[0], answers[1], "M{asked} of {texts:#?}");
            let (diagnostics, build) = &answers[0];
            seen.extend(diagnostics.iter().map(|own| own.code()));
            seen.insert(match (&build.output, diagnostics.is_empty()) {
                (Some(_), _) => "built",
                (None, true) => "stopped by a module",
                (None, false) => "stopped",
            });
        }
    }
    for outcome in ["built", "stopped by a module", "import-cycle", "missing-module", "name-clash"]
    {
        assert!(seen.contains(outcome), "{outcome} is not among {seen:?}");
    }
}

#[test]
fn a_semiring_is_known_through_other_modules_even_beside_a_missing_one() {
    let compiler = compiler("calculus LinearCore\nimport Middle\nsemiring Two\nid x = x");
    compiler.set_source("Middle.grd", "calculus LinearCore\nimport Bottom");
    let bottom = "calculus LinearCore\nsemiring Two levels {A < B}";
    let codes = || compiler.check(FILE).unwrap().iter().map(|own| own.code()).collect::<Vec<_>>();
    compiler.set_source("Bottom.grd", bottom);
    assert_eq!(codes(), [""; 0]);
    compiler.set_source("Middle.grd", "calculus LinearCore\nimport Absent\nimport Bottom");
    assert_eq!(codes(), ["missing-module"]);
    compiler.set_source("Middle.grd", "calculus LinearCore");
    assert_eq!(codes(), ["unknown-name"]);
}

#[test]
fn a_version_changes_just_with_the_source_or_a_module_below_it() {
    let compiler = compiler("calculus LinearCore\nimport Middle");
    compiler.set_source("Middle.grd", "calculus LinearCore\nimport Bottom");
    let mut last = compiler.version(FILE).unwrap();
    for (path, text, is_affected) in [
        ("Bottom.grd", "calculus LinearCore", true),
        ("Apart.grd", "calculus LinearCore", false),
        ("Bottom.grd", "calculus LinearCore", false),
        ("Bottom.grd", "calculus LinearCore\nf = 1", true),
    ] {
        compiler.set_source(path, text);
        let before = std::mem::replace(&mut last, compiler.version(FILE).unwrap());
        assert_eq!(before != last, is_affected, "{path}: {text}");
    }
}

#[test]
fn a_module_that_does_not_fit_is_not_translated_for_a_bundle() {
    for calculus in ["LinearBase", "GradedBase"] {
        let project =
            Project::new(&[("a.grd", &format!("calculus {calculus}\nimport Linear.Vec\n"))]);
        let found = project.run("build a.grd -o - --format json").objects();
        assert_eq!(
            Vec::from_iter(found.iter().filter_map(|own| own["code"].as_str())),
            ["not-in-calculus"]
        );
    }
}
