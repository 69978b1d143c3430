//! The features beyond the paper. Each program in `tests/extensions` says what it prints, or which of its
//! items are wrong.

use expect_test::expect;
use graded_driver::{Compiler, Diagnostic, RunOptions, Syntax, Target};

use crate::support::{FILE, assert_verdicts, check, compiler, sources};

fn programs(ending: &str) -> impl Iterator<Item = String> {
    let all = sources("crates/driver/tests/extensions").into_iter();
    all.filter(move |(path, _)| path.to_str().unwrap().ends_with(ending)).map(|(_, text)| text)
}

#[track_caller]
fn value(path: &str, text: &str) -> String {
    let compiler = Compiler::new();
    compiler.set_source(path, text);
    let run = compiler.run(path, &RunOptions::default()).unwrap();
    run.value.unwrap_or_else(|| panic!("{:?} in\n{text}", run.diagnostics))
}

#[test]
fn each_wrong_item_is_rejected_for_its_reason() {
    programs(".reject.grd").for_each(|text| assert_verdicts(&text));
}

#[test]
fn each_program_prints_its_value_and_so_do_its_translations() {
    for text in programs(".accept.grd") {
        let expected = text.lines().find_map(|line| line.strip_prefix("-- prints ")).unwrap();
        assert_eq!(check(&text), [], "{text}");
        assert_eq!(value(FILE, &text), expected);
        for target in [Target::default(), Target::default().idiomatically(true)] {
            let there = crate::support::translate(&text, target);
            let back = crate::support::translate(&there, target);
            assert_eq!([value(FILE, &there), value(FILE, &back)], [expected; 2], "{there}");
            let granule = compiler(&text).emit(FILE, target, Syntax::Granule).unwrap();
            match granule.output {
                Some(output) => assert_eq!(value("out.gr", &output), expected),
                None => {
                    let mut errors = granule.diagnostics.iter().filter(|own| own.is_error());
                    assert!(
                        errors.all(|own| own.message().contains("Granule has no")),
                        "{:?}",
                        granule.diagnostics
                    );
                }
            }
        }
    }
}

#[test]
fn the_messages() {
    let render =
        |text: String| check(text).iter().map(Diagnostic::render).collect::<Vec<_>>().join("\n");
    let all = programs(".reject.grd").map(render).collect::<Vec<_>>().join("\n");
    expect_test::expect_file!["../extensions/messages.snap"].assert_eq(&all);
}

#[test]
fn a_calculus_stays_the_papers_without_the_extension() {
    let first = |items: &str| {
        let found = check(format!("calculus LinearPushCore\n{items}\n"));
        format!("{}: {}", found[0].code(), found[0].help().join("; "))
    };
    expect![[r#"
        not-in-calculus: add `extension IndexedTypes` below the `calculus` line
        not-in-calculus: add `extension IndexedTypes` below the `calculus` line
        not-in-calculus: add `extension IndexedTypes` below the `calculus` line
        not-in-calculus: add `extension Quantifiers` below the `calculus` line
        not-in-calculus: add `extension DerivedOperations` below the `calculus` line
        not-in-calculus: add `extension MixedSemirings` below the `calculus` line"#]]
    .assert_eq(
        &[
            "data Sized (n : Nat) = Sized",
            "data Tag a where Number : Tag Int",
            "import Linear.Vec\nnone = Nil",
            "assume some : exists a. a",
            "forget x = drop @Int x",
            "assume secret : Int [(Hi : Security)]",
        ]
        .map(first)
        .join("\n"),
    );
}

#[test]
fn the_new_keywords_are_still_names() {
    let text = "calculus LinearCore\nextension Quantifiers\nextension DerivedOperations
pack x = x\nunpack exists = exists\npush drop = drop\nuse pushable = pushable
main = use (push (unpack (pack 1))) < 2";
    assert_eq!(value(FILE, text), "True");
}

#[test]
fn a_grade_from_a_synonym_gets_no_fix() {
    let fix = |ty: &str| {
        let found = check(format!(
            "calculus LinearCore\ntype Twice = Int [2]\nf : {ty} -o Int\nf [n] = n + n + n"
        ));
        found[0].fix().map(|own| own.text.clone())
    };
    assert_eq!(fix("Int [2]").as_deref(), Some("3"));
    assert_ne!(fix("Twice").as_deref(), Some("3"));
}

#[test]
fn synonyms_that_never_end_or_explode_are_refused() {
    let chain = |count: usize, body: fn(usize) -> String| {
        let items = (1..count).map(|index| format!("type T{index} = {}\n", body(index - 1)));
        let mut codes = crate::support::codes(format!(
            "calculus LinearCore\ntype T0 = Int\n{}",
            items.collect::<String>()
        ));
        codes.dedup();
        codes
    };
    assert_eq!(chain(2, |last| format!("T{}", last + 1)), ["wrong-kind"]);
    assert_eq!(chain(60, |last| format!("T{last} * T{last}")), ["too-large"]);
    assert_eq!(chain(500, |last| format!("T{last}")), ["too-deep"]);
}

#[test]
fn a_rename_reaches_kinds_and_promoted_constructors() {
    let text = "calculus LinearCore\nextension IndexedTypes\ndata Door = Open | Shut
data Gate (state : Door) where\n  Wide : Gate Open\ntype Passable = Gate Open";
    let lines = |column: usize| {
        let found =
            compiler(text).references(FILE, graded_driver::Position { line: 3, column }).unwrap();
        Vec::from_iter(found.iter().map(|own| own.range.start.line))
    };
    assert_eq!([lines(6), lines(13)], [vec![3, 4], vec![3, 5, 6]]);
}
