//! `repl`, fed through a pipe.

use expect_test::expect;

use crate::command_line::Project;

#[test]
fn definitions_terms_and_commands() {
    let input = "1 + 2
data Coin = Heads | Tails
flip : Coin -o Coin
flip Heads = Tails
flip Tails = Heads
flip Heads
early = late + 1
late =
  let n = 4 in
  n * 10
early
late = 0
early
:type \\x -> (x, flip)
:translate flip
import Linear.List
reverse (Cons 1 (Cons 2 Nil))
:load graded.grd
:t twice
:translate twice LinearPushCore
:load linear.gr
one 1
:quit
2";
    let project = Project::new(&[
        ("graded.grd", "calculus GradedModalCore\ntwice n = n + n"),
        ("linear.gr", "one : Int -> Int\none n = n"),
    ]);
    let ran = project.feed("repl --format short", input);
    assert_eq!((ran.status, &*ran.err), (0, ""));
    expect![[r#"
        3
        Tails
        41
        1
        \x -> (x, flip) : forall {a : Type}. a -o a * (Coin -o Coin)
        flip : Coin %1 -> Coin
        flip Heads = Tails
        flip Tails = Heads
        Cons 2 (Cons 1 Nil)
        twice : Int %2 -> Int
        twice : Int [2] -o Int
        twice n' = let [n] = n' in n + n
        1
    "#]]
    .assert_eq(&ran.out);
}

#[test]
fn an_error_costs_only_its_own_input() {
    let input = "copy x = (x, x)\n(1,\n1 )) 2\nsemiring Nonsense\n5\ncopy 1\n:what";
    let ran = Project::new(&[]).feed("repl --format short", input);
    let codes: Vec<&str> =
        ran.err.lines().map(|line| line.split(['[', ']']).nth(1).unwrap_or(line)).collect();
    assert_eq!(
        codes[..5],
        ["linear-copied", "unexpected-token", "unexpected-token", "unknown-name", "linear-copied"]
    );
    assert_eq!((ran.status, &*ran.out, codes.len()), (2, "5\n", 6));
}
