//! Which queries run after an edit, and that the answers are those of a fresh compiler.

use expect_test::{Expect, expect};
use graded_driver::query_log::{Execution, QueryLog};
use graded_driver::{Compiler, Stage, Syntax, Target};

const FILE: &str = "edited.grd";

const PROGRAM: &str = "calculus LinearBase
type A

base : A [1] -o A
base x = let [y] = x in y

direct : A [1] -o A
direct x = base x

indirect : A [1] -o A
indirect x = direct x

apart : A -o A
apart x = x

guessed x = x

user : A -o A
user = guessed
";

fn count(ran: &[Execution], query: &str) -> usize {
    ran.iter().filter(|own| own.query == query).count()
}

/// Builds [`PROGRAM`], edits it, builds it again, and lists the queries that ran the second time.
/// Those of the file as a whole and of single names are left out: they do no typing.
fn assert_reruns(from: &str, to: &str, expected: Expect) {
    let (log, mut ran) = (QueryLog::default(), Vec::new());
    assert!(PROGRAM.contains(from));
    for text in [PROGRAM, &PROGRAM.replacen(from, to, 1)] {
        log.compiler.set_source(FILE, text);
        assert_eq!(log.compiler.build(FILE, Target::default()).unwrap().diagnostics, []);
        ran = log.take(FILE).unwrap();
    }
    ran.sort_by_key(|own| own.definition.clone());
    let lines = ran.chunk_by(|a, b| a.definition == b.definition).filter_map(|own| {
        let queries = Vec::from_iter(own.iter().map(|own| own.query.as_str()));
        Some(format!("{}: {}\n", own[0].definition.as_ref()?.1, queries.join(" ")))
    });
    expected.assert_eq(&format!(
        "{}translated: {}\n",
        String::from_iter(lines),
        count(&ran, "translate")
    ));
}

#[test]
fn editing_a_body_reruns_that_definition_alone() {
    assert_reruns(
        "let [y] = x in y",
        "let [z] = x in (\\w -> w) z",
        expect![[r#"
            base: parse_body body infer core solve
            translated: 1
        "#]],
    );
}

#[test]
fn editing_a_signature_reruns_it_and_its_direct_users() {
    assert_reruns(
        "base : A [1]",
        "base : A [1 + 0]",
        expect![[r#"
            base: parse_signature signature body infer core solve
            direct: body infer core solve
            translated: 2
        "#]],
    );
}

#[test]
fn a_comment_or_a_blank_line_between_items_reruns_nothing() {
    assert_reruns(
        "\nbase :",
        "\n\n-- A remark.\n{- And another. -}\n--- Docs.\nbase :",
        expect![[r#"
        translated: 0
    "#]],
    );
}

#[test]
fn a_comment_inside_an_item_reruns_no_typing() {
    assert_reruns(
        "= x in y",
        "= x -- A remark.\n\n  in y",
        expect![[r#"
            base: parse_body
            translated: 0
        "#]],
    );
}

#[test]
fn an_unrelated_definition_reruns_nothing_else() {
    assert_reruns(
        "\nbase :",
        "\ntype B\nnew : B -o B\nnew x = x\nbase :",
        expect![[r#"
            new: parse_signature signature parse_body body infer core solve
            guessed: recursion
            translated: 1
        "#]],
    );
}

/// The text with one random edit, or the original again.
fn edited(text: &str, original: &str, rng: &mut fastrand::Rng) -> String {
    let insertions =
        ["-- c\n", "\n", " ", "(", "{-", "2", "x", "semiring NatLeq\n", "type C\n", "K"];
    let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
    let (a, b) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
    let at = text.floor_char_boundary(rng.usize(..text.len()));
    match rng.u8(..8) {
        0 => lines.swap(a, b),
        1 if lines.len() > 1 => drop(lines.remove(a)),
        2 => lines.insert(a, lines[b]),
        3 => lines = vec![&text[..at], rng.choice(insertions).unwrap(), &text[at..]],
        4 => lines = vec![&text[..at], &text[text.ceil_char_boundary(at + 1)..]],
        5 => lines.insert(a, "-- c\n"),
        _ => lines = vec![original],
    }
    lines.concat()
}

#[test]
fn after_random_edits_the_answers_are_those_of_a_fresh_compiler() {
    let originals = [
        (FILE, PROGRAM),
        (FILE, include_str!("../../../../test_data/paper/LinearBase.grd")),
        (FILE, include_str!("../../../../test_data/paper/GradedModalCore.grd")),
        (FILE, include_str!("../extensions/notation.accept.grd")),
        (FILE, include_str!("../extensions/effects.accept.grd")),
        ("a.gr", include_str!("../../../../examples/fallback.gr")),
        ("a.gr", include_str!("../../benches/speed/programs/sort.gr")),
        ("A.hs", include_str!("../../../../examples/haskell/Queue.hs")),
        ("A.hs", include_str!("../../../../examples/haskell/Movable.hs")),
    ];
    let edits = std::env::var("SAMPLES").map_or(150, |own| own.parse().unwrap());
    let mut rng = fastrand::Rng::with_seed(2026);
    for (path, original) in originals {
        let (compiler, mut text, mut accepted) = (Compiler::new(), original.to_owned(), 0);
        for _ in 0..edits {
            text = edited(&text, original, &mut rng);
            let answers = [&compiler, &Compiler::new()].map(|compiler| {
                compiler.set_source(path, &text);
                let build = compiler.build(path, Target::default()).unwrap();
                (build, compiler.check(path), compiler.stage(path, Stage::Core))
            });
            assert_eq!(answers[0], answers[1], "after editing to\n{text}");
            accepted += usize::from(answers[0].0.output.is_some());
        }
        assert!((edits / 5..edits * 9 / 10).contains(&accepted), "{accepted} of\n{original}");
    }
}

#[test]
fn after_random_changes_of_imports_the_errors_are_those_of_a_fresh_compiler() {
    let (mut rng, compiler) = (fastrand::Rng::with_seed(2026), Compiler::new());
    let (mut texts, mut codes) = (vec![String::new(); 6], std::collections::BTreeSet::new());
    for _ in 0..300 {
        let place = rng.usize(..texts.len());
        // Mostly of an earlier module. `M6` is never there.
        let mut import = |_| {
            let bound = if rng.u8(..8) == 0 { 7 } else { place };
            (bound > 0).then(|| format!("import M{}\n", rng.usize(..bound)))
        };
        let imports: String = (0..2).filter_map(&mut import).collect();
        texts[place] =
            format!("calculus LinearCore\n{imports}f{place} = f{} + 1\n", place.saturating_sub(1));
        let fresh = Compiler::new();
        for (place, text) in texts.iter().enumerate() {
            [&compiler, &fresh]
                .iter()
                .for_each(|own| own.set_source(&format!("M{place}.grd"), text));
        }
        let check = |compiler: &Compiler, place| compiler.check(&format!("M{place}.grd")).unwrap();
        // The order of the questions must not matter either.
        let backwards = Vec::from_iter((0..6).rev().map(|place| check(&fresh, place)));
        for (place, expected) in backwards.iter().rev().enumerate() {
            assert_eq!(check(&compiler, place), *expected, "{texts:#?}");
            codes.extend(expected.iter().map(|own| own.code()));
        }
    }
    assert!(codes.contains("import-cycle") && codes.contains("missing-module"), "{codes:?}");
}

#[test]
fn an_edited_body_reaches_each_item_that_looks_into_it() {
    let pusher = "semiring Any\nf : forall {r : Grade}. (K * K) [r] -o K [r] * K [r]\nf p = BODY";
    let pushed = "semiring LNL\nuser : (K * K) [Many] -o K [Many] * K [Many]\nuser p = f p";
    // The declarations, what uses them, and the two bodies.
    let cases = [
        ("f : Int\nf = BODY", "equation user : |- f === 1 : Int", ["1", "2"]),
        ("f = BODY", "user : Int\nuser = f", ["1", "()"]),
        ("f : _\nf = BODY", "user : Int\nuser = f", ["1", "()"]),
        (
            "f : Int\nf = g 1\n  where g x = BODY",
            "user : Int\nuser = g'f 1",
            ["x", "h x where h y = (y, 1)"],
        ),
        (pusher, pushed, ["f p", "pushPair p"]),
        (
            "f : Unit -o Unit -o Unit\nf () = BODY",
            "user : (Unit -o Unit) [2]\nuser = [f ()]",
            ["\\() -> ()", "let c = forkLinear (\\c -> close c) in \\() -> close c"],
        ),
    ];
    for (declared, user, bodies) in cases {
        let extension = if bodies[1].contains("fork") {
            "extension Sessions\nextension CallByValue\n"
        } else {
            ""
        };
        let header = format!("calculus LinearPushCore\n{extension}");
        for is_imported in [false, true] {
            let compiler = Compiler::new();
            let is_rejected = bodies.map(|body| {
                let module = format!("{header}{}\n", declared.replace("BODY", body));
                compiler.set_source("Lib.grd", &module);
                let start = if is_imported { format!("{header}import Lib\n") } else { module };
                compiler.set_source(FILE, format!("{start}{user}\n"));
                compiler.check(FILE).unwrap().iter().any(|own| own.item() == Some("user"))
            });
            assert_eq!(is_rejected, [false, true], "{declared}\n{user}");
        }
    }
}

#[test]
fn a_translation_is_reused_only_for_its_own_target_and_body() {
    let (mut rng, compiler) = (fastrand::Rng::with_seed(2026), Compiler::new());
    let mut idiomatic = Target::default();
    idiomatic.idiomatic = true;
    let uses = ["f x", "(\\y -> y) (f x)", "let [y] = x in y", "twice [\\z -> z] (f x)", "x"];
    for _ in 0..200 {
        let [own, theirs] = [(); 2].map(|()| rng.choice(uses).unwrap());
        let header = "calculus LinearCore\n";
        let library = format!(
            "{header}f : Int [1] -o Int\nf x = {theirs}\n\
             twice : (Int -o Int) [2] -o Int -o Int\ntwice [g] x = g (g x)\n"
        );
        let main = format!("{header}import Lib\nuser : Int [1] -o Int\nuser x = {own}\n");
        let path = rng.choice([FILE, "Lib.grd"]).unwrap();
        let (target, request) = (rng.choice([Target::default(), idiomatic]).unwrap(), rng.u8(..3));
        let [kept, fresh] = [&compiler, &Compiler::new()].map(|compiler| {
            compiler.set_source("Lib.grd", &library);
            compiler.set_source(FILE, &main);
            match request {
                0 => format!("{:?}", compiler.check(path)),
                1 => format!("{:?}", compiler.build(path, target)),
                _ => format!("{:?}", compiler.emit(path, target, Syntax::Grd)),
            }
        });
        assert_eq!(kept, fresh, "{library}{main}");
    }
}

#[test]
fn users_are_rechecked_only_if_an_inferred_signature_changes() {
    assert_reruns(
        "guessed x = x",
        "guessed y = (\\x -> x) y",
        expect![[r#"
            guessed: parse_body references signature body infer core solve
            translated: 1
        "#]],
    );
    assert_reruns(
        "guessed x = x",
        "guessed x = apart x",
        expect![[r#"
            guessed: parse_body references signature body infer core solve
            user: body infer core solve
            translated: 2
        "#]],
    );
}

#[test]
fn editing_a_body_rechecks_no_importer() {
    let log = QueryLog::default();
    let compiler = &log.compiler;
    for user in ["One", "Two"] {
        compiler
            .set_source(user, "calculus LinearBase\nimport Lib\nuser : A [1] -o A\nuser = base");
    }
    let bodies_typed = |text: &str| {
        compiler.set_source("Lib.grd", text);
        ["One", "Two", "Lib.grd"]
            .iter()
            .for_each(|path| assert_eq!(compiler.check(path).unwrap(), []));
        count(&log.take("One").unwrap(), "infer")
    };
    assert_eq!(bodies_typed(PROGRAM.replace("user", "own").as_str()), 8);
    assert_eq!(
        bodies_typed(
            PROGRAM.replace("user", "own").replace("[y] = x in y", "[z] = x in z").as_str()
        ),
        1
    );
}

#[test]
fn evicted_results_come_back_the_same_and_an_edit_still_costs_one_definition() {
    let filler: String = (0..2_000).map(|n| format!("f{n} : A -o A\nf{n} x = apart x\n")).collect();
    let (small, large) = (Compiler::new(), Compiler::new());
    small.set_source(FILE, PROGRAM);
    for (text, checked) in
        [(PROGRAM.replace("= x in y", "= x in (\\z -> z) y"), 2_006), (PROGRAM.to_owned(), 2_007)]
    {
        large.set_source(FILE, text + &filler);
        assert_eq!(large.check(FILE).unwrap(), []);
        assert_eq!(large.work().checked, checked);
    }
    for stage in [Stage::Ast, Stage::Hir, Stage::Constraints, Stage::Solution, Stage::Core] {
        assert!(large.stage(FILE, stage).unwrap().starts_with(&small.stage(FILE, stage).unwrap()));
    }
    assert_eq!(large.work().checked, 2_007);
}

/// How often each of the named queries runs when [`PROGRAM`] is written again after an edit.
fn reruns_of_writing(target: Target, syntax: Syntax, queries: [&str; 2]) -> [usize; 2] {
    let (log, mut ran) = (QueryLog::default(), Vec::new());
    for text in [PROGRAM, &PROGRAM.replace("let [y] = x in y", "let [z] = x in z -- renamed")] {
        log.compiler.set_source(FILE, text);
        assert_eq!(log.compiler.emit(FILE, target, syntax).unwrap().diagnostics, []);
        ran = log.take(FILE).unwrap();
    }
    queries.map(|query| count(&ran, query))
}

#[test]
fn every_language_writes_again_only_the_edited_definition() {
    for target in [Target::default(), Target::default().idiomatically(true)] {
        assert_eq!(reruns_of_writing(target, Syntax::Grd, ["solve", "translate"]), [1, 1]);
        for syntax in [Syntax::Granule, Syntax::Haskell] {
            assert_eq!(
                reruns_of_writing(target, syntax, ["solve", "written"]),
                [1, 1],
                "{syntax:?}"
            );
        }
    }
}

#[test]
fn in_a_file_that_evicts_an_edit_runs_the_queries_that_it_does_in_a_small_one() {
    let filler: String = (0..2_000).map(|n| format!("f{n} : A -o A\nf{n} x = apart x\n")).collect();
    for (from, to) in [
        ("= x in y", "= x -- A remark.\n  in y"),
        ("base : A [1]", "base : {- A remark. -} A [1]"),
        ("guessed x = x", "guessed  x = {- A remark. -} x"),
        ("let [y] = x in y", "let [z] = x in z"),
        ("base : A [1]", "base : A [1 + 0]"),
        // Another tree, which lowers to the same body.
        ("[z %1]", "[z %01 {- remark -}]"),
    ] {
        let program = format!("{PROGRAM}boxed : A [1] -o A [1]\nboxed [z] = [z %1]\n");
        let [small, large] = ["", &filler].map(|filler| {
            let (log, mut ran) = (QueryLog::default(), Vec::new());
            for text in [&program, &program.replacen(from, to, 1)] {
                log.compiler.set_source(FILE, format!("{text}{filler}"));
                assert_eq!(log.compiler.build(FILE, Target::default()).unwrap().diagnostics, []);
                ran = log.take(FILE).unwrap();
            }
            let mut ran = Vec::from_iter(
                ran.into_iter().filter_map(|own| Some((own.definition?.1, own.query))),
            );
            ran.sort();
            ran
        });
        assert_eq!(small, large, "{to}");
        assert_eq!(large.iter().any(|(_, query)| query == "infer"), !to.contains("remark"), "{to}");
    }
}

#[test]
fn a_comment_moves_every_kind_of_error_in_its_item() {
    let items = [
        "f = HERE missing",
        "f : HERE Missing\nf = f",
        "f : Int\nf = HERE ()",
        "f = HERE 1 + ()",
        "f : Bool -o Int\nf b = HERE case b of { True -> 1 }",
        "f : Int HERE [2] -o Int\nf [n] = n",
        "data T = T HERE Missing",
    ];
    for item in items {
        let (compiler, file) = (Compiler::new(), crate::support::FILE);
        for comment in ["", "{- A remark. -}"] {
            let text = format!("calculus LinearCore\n{}\n", item.replace("HERE", comment));
            compiler.set_source(file, &text);
            let found = compiler.check(file).unwrap();
            assert!(!found.is_empty());
            assert_eq!(found, crate::support::compiler(&text).check(file).unwrap());
        }
    }
}
