//! Patterns, data types and primitive values.

use graded_driver::{Calculus, Kind, Outcome, RunOptions, Target, VerifyOptions};

use crate::running::{trace, value};
use crate::support::{FILE, assert_verdicts, check, codes, compiler, sources, translate};

#[test]
fn patterns_in_the_linear_family() {
    assert_verdicts(
        r"calculus LinearCore
data Pair a b = Pair a b
nested : (K * K) * (K + Unit) -o K * K * (K + Unit)
nested ((a, b), inj1 c) = (a, b, inj1 c)
nested ((a, b), rest) = (b, a, rest)
-- expect: linear-unused
dropPair : K * K -o Unit
dropPair _ = ()
-- expect: linear-unused
dropInt : Int -o Int
dropInt 0 = 1
dropInt _ = 0
rebound : Int -o Int
rebound 0 = 1
rebound n = n
-- expect: needs-push
push : (Pair K K) [1] -o K [1] * K [1]
push [Pair x y] = ([x], [y])
-- expect: linear-copied
letHidesNothing : K -o K * K
letHidesNothing x = let y = x in (y, y)
-- expect: linear-one-arm
oneArm : Bool -o Unit -o Unit
oneArm b u = if b then u else ()
-- expect: grade
wildcard : K [1] -o Unit
wildcard [_] = ()
-- expect: grade
noJoin : K [3] [2] -o K [6]
noJoin [[x]] = [x]",
    );
}

#[test]
fn a_test_needs_one_use_at_any_depth() {
    for (calculus, secret, public) in
        [("LinearPushCore", "[Hi] -o", "[Lo] -o"), ("GradedModalCore", "%Hi ->", "%Lo ->")]
    {
        let program = format!(
            "calculus {calculus}
semiring Security
data Wrap a = Wrap a
splitSecret : (Wrap (Unit * Int)) {secret} Int [Hi]
splitSecret <Wrap ((), n)> = [n]
-- expect: grade
deep : (Wrap (Unit * Bool)) {secret} Int
deep <Wrap ((), True)> = 1
deep <_> = 0
-- expect: grade
literal : Int {secret} Int
literal <0> = 1
literal <_> = 0
allowed : Int {public} Int
allowed <0> = 1
allowed <_> = 0
semiring Nat
manyTests : (Int * Int) {once} Int
manyTests <(0, 0)> = 0
manyTests <(1, n)> = n
manyTests <(n, 2)> = n
manyTests <(m, n)> = m + n",
            once = public.replace("Lo", "1")
        );
        let (open, close) =
            if calculus == "LinearPushCore" { (" [", "] =") } else { (" (", ") =") };
        assert_verdicts(&program.replace(" <", open).replace("> =", close));
    }
}

#[test]
fn equations_and_case_get_the_same_verdict() {
    let mut accepted = 0;
    for semiring in ["Nat", "NatLeq", "Linearity"] {
        for (first, second) in (0..3).flat_map(|first| (0..4).map(move |second| (first, second))) {
            let header = format!(
                "calculus GradedModalCore\nsemiring {semiring}\nf : Bool %{first} -> Int * Int %{second} -> Int\n"
            );
            let verdicts = [
                "f True (a, b) = a + a + b + b\nf False p = let (a, b) = p in a * a * b * b",
                "f x y = case (x, y) of\n  (True, (a, b)) -> a + a + b + b\n  (False, p) -> let (a, b) = p in a * a * b * b",
                "f x y = case x of { True -> case y of { (a, b) -> a + a + b + b }; False -> let p = y in let (a, b) = p in a * a * b * b }",
            ]
            .map(|body| check(format!("{header}{body}")).is_empty());
            assert_eq!(verdicts, [verdicts[0]; 3], "in {header}");
            accepted += usize::from(verdicts[0]);
        }
    }
    assert_eq!(accepted, 9);
}

#[test]
fn missing_and_unreachable_cases() {
    let message = |clauses: &str| {
        let found = check(format!(
            "calculus GradedModalCore\nsemiring Trivial\ndata List a = Nil | Cons a (List a)\n{clauses}"
        ));
        found
            .iter()
            .map(|own| format!("{}: {}", own.severity().name(), own.message()))
            .collect::<Vec<_>>()
            .join("; ")
    };
    assert_eq!(
        message("f Nil _ = 0\nf (Cons _ Nil) True = 1"),
        "error: there is no case for `(Cons _ (Cons _ _)) _`"
    );
    assert_eq!(message("f 0 = 0\nf 1 = 1"), "error: there is no case for `2`");
    assert_eq!(
        message("f x = case x of { [(inj1 _, 'a')] -> 0; [(inj2 _, _)] -> 1 }"),
        "error: there is no case for `[(inj1 _, 'b')]`"
    );
    assert_eq!(
        message("f (True, _) = 0\nf (False, _) = 1\nf _ = 2"),
        "warning: this case is never reached"
    );
}

#[test]
fn data_types_are_checked() {
    assert_verdicts(
        "calculus LinearCore
data Tree a = Leaf | Node (Forest a) a
data Forest a = Forest (Unit -o Tree a) (Int [2])
data Void
-- expect: wrong-arity
assume bare : Tree
-- expect: wrong-arity
fields : Tree K -o Tree K
fields (Node x) = x
-- expect: scope
data Free = Free b
-- expect: repeated-name
data Again = Leaf
partial : Forest K -o K -o Tree K
partial = Node
semiring Security
data Secret = Secret (Int [Hi])
numeralsServeAnywhere : Forest K
numeralsServeAnywhere = Forest (\\() -> Leaf) [1]
semiring Nat
-- expect: other-semiring
elsewhere : Secret
elsewhere = Secret [1]",
    );
    assert_eq!(codes("calculus LinearBase\ndata T = A"), ["not-in-calculus"]);
    assert_eq!(codes("calculus LinearCore\ndata T = A (\nf : T\nf = A"), ["unexpected-token"]);
    assert_eq!(
        value(
            "calculus LinearCore\ndata Bool = True | False\nmain = if 1 < 2 then False else True"
        ),
        "False"
    );
}

#[test]
fn values_print_as_they_are_written() {
    for literal in [
        "-5",
        "-9223372036854775808",
        "2.5",
        "1e21",
        "1e-7",
        r"'\''",
        "'λ'",
        r#""a \"b\" -- {- \n\u{7f}""#,
        "(Just (-1), Just (Just 'x'))",
    ] {
        assert_eq!(
            value(&format!(
                "calculus LinearCore\ndata Maybe a = Nothing | Just a\nmain = {literal}"
            )),
            literal
        );
    }
}

#[test]
fn operators_follow_haskell() {
    for (term, result) in [
        ("1 + 2 * 3 - 4 - 1", "2"),
        ("2 * 7/2", "7"),
        ("(-7 / 2, (-7) / 2, (-7) `mod` 2, mod 7 (-2))", "(-3, (-4, (1, -1)))"),
        ("let one = 1 in 3-one", "2"),
        ("1.5 / 0.5 + toFloat (truncate 2.9)", "5.0"),
        ("1 < 2 && \"b\" <= \"a\" || 'a' /= 'b'", "True"),
        ("showInt (ord 'a') ++ \"!\"", "\"97!\""),
        ("let double x = x * 2; y = 4 in double y", "8"),
    ] {
        assert_eq!(value(&format!("calculus LinearCore\nmain = {term}")), result, "{term}");
    }
    assert_eq!(codes("calculus LinearCore\nmain = 'a' + 'b'"), ["type-mismatch"]);
    assert_eq!(codes("calculus LinearCore\nmain = 9223372036854775808"), ["bad-literal"]);
    assert_eq!(codes("calculus LinearCore\nf x = x + x"), ["linear-copied"]);
}

#[test]
fn a_run_that_fails_says_where() {
    for (term, reason) in [
        ("x / 0", "division by zero"),
        ("x * 9223372036854775807", "overflows"),
        ("x + truncate (1e300 * 1e300)", "overflows"),
    ] {
        let text = format!("calculus GradedBase\nf : Int %1 -> Int\nf x =\n  {term}\nmain = f 2");
        for target in [None, Some(Target::default())] {
            let mut options = RunOptions::default();
            options.target = target;
            let run = compiler(&text).run(FILE, &options).unwrap();
            let [error] = &run.diagnostics[..] else { panic!("{run:?}") };
            assert_eq!(
                (error.kind(), error.item(), error.cause().start.line),
                (Kind::Runtime, Some("f"), 4)
            );
            assert!(error.message().contains(reason));
        }
    }
}

#[test]
fn a_match_evaluates_only_what_it_tests() {
    let text = "calculus GradedModalCore\nsemiring Trivial\nmain = case (1 + 1, (1 / 0, 2 + 1)) of { (1, _) -> 0; (n, (_, 3)) -> n; _ -> 9 }";
    let rules: Vec<String> =
        trace(text).iter().map(|step| step.split(':').next().unwrap().to_owned()).collect();
    assert_eq!(rules, ["primitive", "primitive", "match"]);
    assert_eq!(value(text), "2");
}

#[test]
fn numbers_and_box_patterns_pass_through_the_base_calculi() {
    let text = "calculus LinearBase\nsquare : Int [2] [1] -o Int\nsquare [[x]] = x * x\nmain : Int\nmain = let y = square [[3]] in -y";
    assert_eq!(value(&translate(text, Target::to(Calculus::GradedPolyBase))), "-9");
    let continued = translate(text, Target::to(Calculus::GradedBase));
    assert_eq!(
        value(&format!(
            "{}\nassume answer : Int %1 -> K\nmain = start answer",
            continued.replace("main", "start")
        ))
        .matches("answer")
        .count(),
        1
    );
}

#[test]
fn new_keywords_are_still_names() {
    assert_verdicts(
        "calculus GradedBase\nif c then else = c then else\ndata : K %1 -> K\ndata import = import\nmod x = x",
    );
}

#[test]
fn translated_equations_stay_equations() {
    let text = "calculus GradedModalCore
data Rose a = Rose a (Int %2 -> Rose a)
pick : Bool %1 -> Rose Int %1 -> Int * (Int %2 -> Rose Int)
pick True (Rose x next) = (x, next)
pick False (Rose x next) = (if x == 0 then 1 else -1, next)";
    expect_test::expect![[r#"
        -- Translated from GradedModalCore to LinearPushCore: boxing.
        calculus LinearPushCore

        data Rose a = Rose a (Int [2] -o Rose a)

        pick : Bool [1] -o (Rose Int) [1] -o Int * (Int [2] -o Rose Int)
        pick [True] [Rose x next] = (x, next)
        pick [False] [Rose x next] = (if x == 0 then 1 else -1, next)
    "#]]
    .assert_eq(&translate(text, Target::default()));
}

#[test]
fn each_example_gives_its_result_before_and_after_translation() {
    let expected = [
        ("file_handle", r#""log: hey ho ho (closed)""#),
        ("clearance", r#"(Cons "Clerk" (Cons "Porter" Nil), ([5500], [1500]))"#),
        ("sensitivity", "(19.0, (Half [1.0], Half [3.0]))"),
        ("capabilities", r#"(["<disk><cache>"], [Resource "cache"])"#),
        ("merge_sort", r#"Cons "merge" (Cons "sorts" (Cons "linear" (Cons "lists" Nil)))"#),
        (
            "interpreter",
            r#"Cons "3628800" (Cons "15" (Cons "error: an operand is not a number" (Cons "error: expected a term before in" Nil)))"#,
        ),
    ];
    let examples = sources("examples");
    for (name, result) in expected {
        let (_, text) =
            examples.iter().find(|(path, _)| path.file_stem().unwrap() == name).unwrap();
        let there = compiler(text)
            .emit(FILE, Target::default(), graded_driver::Syntax::Grd)
            .unwrap()
            .output
            .unwrap();
        let back = translate(&there, Target::default());
        assert_eq!([text, &there, &back].map(|text| value(text)), [result; 3]);
        let mut options = VerifyOptions::default();
        options.fuel = Some(60);
        let findings = compiler(text).verify(FILE, &options).unwrap().findings;
        assert!(
            findings.iter().all(|own| own.outcome == Outcome::Held || own.steps == 60),
            "{findings:?}"
        );
    }
}

#[test]
fn the_examples_reject_what_their_comments_say() {
    let examples = sources("examples");
    for (name, from, to) in [
        ("file_handle", "write line (write line handle)", "write line handle"),
        (
            "clearance",
            "name (Employee [own] [_] [_]) = own",
            "name (Employee [_] [salary] [_]) = showInt salary",
        ),
        ("sensitivity", "Float %10", "Float %9.5"),
        ("capabilities", "-o Resource [{Read}]\n", "-o Resource [{Read, Network}]\n"),
        ("secrets", "(Unit + Unit) [Hi]", "(Unit + Unit) [Lo]"),
        ("cartesian", "extract : A [Many]", "extract : A [1]"),
    ] {
        let (_, text) =
            examples.iter().find(|(path, _)| path.file_stem().unwrap() == name).unwrap();
        assert!(
            check(text.replace(from, to)).iter().any(|found| found.kind() == Kind::Grade),
            "{name}"
        );
    }
}
