//! Inputs at the limits and past them.

use graded_driver::{Kind, RunOptions, Syntax, Target};

use crate::command_line::Project;
use crate::support::{FILE, check, codes, compiler, translate};

const LINEAR: &str = "calculus LinearPushCore\n";
const GRADED: &str = "calculus GradedModalCore\nsemiring Linearity\n";

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn nested(depth: usize) -> [String; 6] {
    let around = |open: &str, inner: &str, close: &str| {
        format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
    };
    [
        format!("{LINEAR}main = {}", around("(", "1", ")")),
        format!("{LINEAR}main = {}", around("[", "1", "]")),
        format!("{GRADED}main = {}", around("\\x -> ", "1", "")),
        format!("{LINEAR}assume f : {}", around("K -o ", "K", "")),
        format!("{LINEAR}main = let x = 1 in {}", around("let x = x + 1 in ", "x", "")),
        format!("{LINEAR}data L = N | C Int L\nmain = {}", around("C 1 (", "N", ")")),
    ]
}

fn run(text: &str) -> Vec<&'static str> {
    let run = compiler(text).run(FILE, &RunOptions::default()).unwrap();
    run.diagnostics.iter().map(|own| own.code()).collect()
}

#[test]
fn ten_thousand_levels_are_translated_and_read_back() {
    for text in nested(10_000) {
        assert!(translate(&text, Target::default()).len() < 100 * text.len());
    }
}

#[test]
fn deep_output_is_not_indented_without_end() {
    let list = &nested(10_000)[5];
    for syntax in Syntax::ALL {
        let output = compiler(list).emit(FILE, Target::default(), *syntax).unwrap().output;
        assert!(output.unwrap().len() < 100 * list.len(), "{syntax:?}");
    }
}

#[test]
fn deeper_nesting_is_refused() {
    for text in nested(200_000) {
        assert_eq!(codes(text), ["too-deep"]);
    }
}

#[test]
fn an_endless_item_or_file_is_refused() {
    assert_eq!(codes(format!("{LINEAR}main = f{}", " 1".repeat(4_000_000))), ["too-large"]);
    assert_eq!(codes(format!("{LINEAR}{}", ")\n".repeat(3_000_000))), ["too-large"]);
}

#[test]
fn columns_are_right_on_a_long_line() {
    let found = check(format!("{LINEAR}-- é\nmain = {{- {} -}} oops", "λ😀".repeat(5_000)));
    assert_eq!(found[0].cause().start, graded_driver::Position { line: 3, column: 10_015 });
}

#[test]
fn long_flat_things_need_no_depth() {
    let comments = format!("{LINEAR}{}{}\nmain = 1", "{- ".repeat(200_000), "-} ".repeat(200_000));
    assert_eq!(check(comments), []);
    assert_eq!(codes(format!("{GRADED}f : Int\nf = f{}", " 1".repeat(200_000))).len(), 1);
}

#[test]
fn what_grows_exponentially_meets_a_limit() {
    let doubling = format!("{GRADED}main = let x = 1 in {}x", "let x = (x, x) in ".repeat(200));
    let variables = numbered(60, |n| format!("a{n} b{n} "));
    let [sums, swapped] = [["a", "b"], ["b", "a"]]
        .map(|[first, second]| numbered(60, |n| format!("({first}{n} + {second}{n}) * ")));
    let product = format!(
        "{LINEAR}f : forall {{{variables}: Grade}}. K [{sums}1] -o K [{swapped}1]\nf [x] = [x]"
    );
    let row =
        |row, head| numbered(80, |column| if column % 40 == row { head } else { " _" }.into());
    let clauses =
        numbered(41, |n| format!("f{} = 0\nf{} = 1\n", row(n, " True"), row(n, " False")));
    let matching = format!("{GRADED}f : {}Int\n{clauses}", "Bool %Many -> ".repeat(80));
    let numeral = format!("{LINEAR}assume f : K [{}]", "9".repeat(1_000_000));
    let squares = format!(
        "{LINEAR}assume square : forall {{r : Grade}}. K [r] -o K [r * r]\nassume k : K [3]\nmain = {}k{}",
        "square (".repeat(100),
        ")".repeat(100)
    );
    let (parameters, arms) =
        (numbered(2_000, |n| format!(" x{n}")), numbered(2_000, |n| format!("{n} -> x{n} + 1; ")));
    let wide = format!("{GRADED}f n{parameters} = case n of {{ {arms}_ -> 0 }}");
    for text in [doubling, product, matching, numeral, squares, wide] {
        let mut kinds: Vec<Kind> = check(&text).iter().map(|own| own.kind()).collect();
        kinds.dedup();
        assert_eq!(kinds, [Kind::Limit], "{text:.200}");
    }
}

#[test]
fn a_match_may_have_many_cases() {
    let (variants, cases) =
        (numbered(20_000, |n| format!(" | C{n}")), numbered(20_000, |n| format!("f C{n} = {n}\n")));
    let text = format!("{LINEAR}data T = C{variants}\nf : T -o Int\n{cases}f C7 = 0");
    let messages: Vec<String> = check(text).iter().map(|own| own.message().to_owned()).collect();
    assert_eq!(messages, ["there is no case for `C`", "this case is never reached"]);
}

#[test]
fn reports_are_clipped() {
    let long = "x".repeat(1_000_000);
    for body in [format!("{{- {long} -}} oops"), long] {
        let report = check(format!("{LINEAR}main : Int\nmain = {body}"))[0].render();
        assert!(report.contains("unknown-name") && report.len() < 2_000, "{report:.3000}");
    }
    let many = check(format!("{LINEAR}main : Int\nmain = f{}", " oops".repeat(10_000)));
    assert_eq!(many.len(), 100);
    assert_eq!(many[99].help().last().unwrap(), "this definition has 9901 more reports, not shown");
}

#[test]
fn ten_thousand_errors_are_all_reported() {
    let text = numbered(10_000, |n| format!("f{n} : K -o K\nf{n} x = y{n}\n"));
    assert_eq!(codes(format!("{LINEAR}{text}")), ["unknown-name"; 10_000]);
}

#[test]
fn a_run_that_runs_away_meets_a_limit() {
    let strings = "data L = N | C String L
        \ndouble : Int %Many -> String %Many -> String
        \ndouble n s = if n == 0 then s else double (n - 1) (s ++ s)
        \ncopies : String %Many -> L\ncopies s = C s (copies s)\nmain = copies (double 24 \"a\")";
    for program in [
        "f : Int %1 -> Int\nf n = 1 + f n\nmain = f 0",
        "data N = S N\nmain : N\nmain = S main",
        strings,
    ] {
        assert_eq!(run(&format!("{GRADED}{program}")), ["too-large"], "{program}");
    }
}

#[test]
fn a_trace_of_a_large_term_ends_early() {
    let text =
        format!("{LINEAR}f : String -o Int\nf s = f s\nmain = f \"{}\"", "a".repeat(100_000));
    let go_on = |_: &_| std::ops::ControlFlow::Continue(());
    let run = compiler(text).trace(FILE, &RunOptions::default(), go_on).unwrap();
    assert_eq!(run.diagnostics[0].message(), "the trace is too long to show");
}

#[test]
fn a_list_of_a_million_is_printed_in_bounded_memory() {
    for strategy in ["", "extension CallByValue\n"] {
        let text = format!(
            "calculus LinearPushCore\n{strategy}semiring Linearity\ndata L = N | C Int L
down : Int [Many] -o L\ndown [n] = if n == 0 then N else C (0 - n) (down [n - 1])\nmain = down [1000000]"
        );
        let ran = Project::new(&[("a.grd", &text)]).run("run a.grd --memory 900");
        assert_eq!(ran.err, "");
        assert!(
            ran.out.starts_with("C (-1000000) (C (-999999) (") && ran.out.contains("(C (-1) N))")
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_an_error_that_says_what_to_raise() {
    let text = LINEAR.to_owned() + &numbered(400_000, |n| format!("f{n} : K -o K\nf{n} x = x\n"));
    let project = Project::new(&[("a.grd", &text)]);
    let ran = project.run("check a.grd --memory 100 --format json");
    let error = &ran.objects()[0];
    assert_eq!((ran.status, error["kind"].as_str()), (1, Some("limit")));
    assert!(error["help"][0].as_str().unwrap().contains("`--memory`"));
    let capped = std::process::Command::new("sh")
        .args([
            "-c",
            "ulimit -v 700000 && exec \"$0\" check a.grd",
            env!("CARGO_BIN_EXE_graded-driver"),
        ])
        .current_dir(project.0.path())
        .env("RAYON_NUM_THREADS", "2")
        .output()
        .unwrap();
    assert_eq!(capped.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&capped.stderr).contains("raise `ulimit -v`"));
}
