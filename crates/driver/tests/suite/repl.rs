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

#[test]
fn a_let_with_no_body_makes_definitions() {
    let input = "let x = 3\nlet f 0 = x\n    f 1 = 2\nlet x = 4\nlet y = 1 in y\nlet a = 1\n    b = a + 1\nx + b";
    let ran = Project::new(&[]).feed("repl --format short", input);
    assert_eq!((ran.status, &*ran.out, &*ran.err), (0, "1\n6\n", ""));
}

#[test]
fn a_name_has_its_scheme_and_the_advised_semiring_covers_earlier_items() {
    let input = "import Linear.Prelude\n:t map\nlet ones = Cons 1 Nil\nmap [\\x -> x + 1] ones
semiring Linearity\nmap [\\x -> x + 1] ones\n:t Just";
    let ran = Project::new(&[]).feed("repl", input);
    expect![[r#"
        map : forall {a b : Type, r : Grade}. {0 <= r, 1 + r <= r} => (a -o b) [r] -o List a -o List b
        Cons 2 Nil
        Just : forall {a : Type}. a -o Maybe a
    "#]].assert_eq(&ran.out);
    expect![[r#"
        error[hypothesis-fails]: `map` needs `1 + r <= r`, which fails here
           ╭─[ <repl>:4:1 ]
         4 │ map [\x -> x + 1] ones
           │ ┬──
           │ ╰──── here that is `1 <= 0`
           = help: `Nat` counts exact uses
           = help: this checks under `Linearity`, `Affine`, `Security`, `Interval` and `Sensitivity`: write `semiring Linearity` below the `calculus` line

        enter `semiring Linearity` to put what you have entered under it
        1 error
    "#]].assert_eq(&ran.err);
}

#[test]
fn errors_are_shown_where_they_were_typed_or_loaded() {
    let input = "x = 1\n\n1 + ()\n\n:type   (x, nope)\nlet y = 1 + ()\nz =\n  let n = 1 in\n  (n, n)\nx = 2\ny\n\
                 div 1 0\n:translate --idiomatic 1 + ()\n:load a.grd\nwrong\n(1,";
    let project = Project::new(&[("a.grd", "-- A note.\ncalculus LinearCore\n\nwrong = 1 + ()\n")]);
    let ran = project.feed("repl --format short", input);
    expect![[r#"
        <repl>:3:5: error[type-mismatch]: this is a unit, but `Int` is expected
        <repl>:5:13: error[unknown-name]: nothing is named `nope`
        <repl>:6:13: error[type-mismatch]: this is a unit, but `Int` is expected
        <repl>:8:7: error[linear-copied]: `n` is linear, but it is used more than once
        <repl>:6:13: error[type-mismatch]: this is a unit, but `Int` is expected
        <repl>:12:1: error[run-failed]: division by zero
        <repl>:13:28: error[type-mismatch]: this is a unit, but `Int` is expected
        a.grd:4:13: error[type-mismatch]: this is a unit, but `Int` is expected
        a.grd:4:13: error[type-mismatch]: this is a unit, but `Int` is expected
        <repl>:16:3: error[unexpected-token]: expected a term, but the item ends
    "#]]
    .assert_eq(&ran.err);
}

#[cfg(unix)]
#[test]
fn ctrl_c_at_a_terminal_stops_the_run_and_keeps_the_definitions() {
    use std::fs::File;
    use std::io::{BufRead, BufReader, Write};
    use std::process::{Command, Stdio};

    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;

    let folder = tempfile::tempdir().unwrap();
    let source = "calculus LinearCore\nkept = 42\nspin : Int -o Int\nspin n = spin n";
    std::fs::write(folder.path().join("a.grd"), source).unwrap();
    let terminal = nix::pty::openpty(None, None).unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_graded-driver"))
        .args(["repl", "a.grd"])
        .current_dir(&folder)
        .envs([("TERM", "dumb".as_ref()), ("XDG_STATE_HOME", folder.path())])
        .stdin(terminal.slave)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut keyboard = File::from(terminal.master);
    let mut out = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    keyboard.write_all(b"kept + 1\nspin 0\nkept\n:quit\n").unwrap();
    assert!(out.next().unwrap().ends_with("43"));
    // Nothing shows when the run has begun. It takes many times longer than this to run out of fuel.
    std::thread::sleep(std::time::Duration::from_secs(1));
    kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
    assert!(out.next().unwrap().ends_with("42"));
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success());
    assert!(String::from_utf8_lossy(&ended.stderr).contains("interrupted"), "{ended:?}");
}
