//! Asks z3 the same questions. It needs z3, so it runs only with `--ignored`.

use std::io::Write;
use std::process::{Command, Stdio};

use graded_grades::{Problem, Ring, Theory, Verdict, builtin, solve, to_smt};

use crate::problems::{bases, problem};

/// The numbers of variables and unknowns, in turn.
const SHAPES: [(u32, u32); 6] = [(0, 1), (0, 2), (0, 3), (2, 0), (1, 1), (2, 2)];
const PER_RING: u64 = 360;

/// z3's answer to each problem. Its limit counts steps, so the answers do not depend on the machine.
pub(crate) fn ask(problems: &[Problem]) -> Vec<String> {
    let script: String = problems
        .iter()
        .map(|own| {
            format!(
                "(set-option :rlimit 300000)\n(set-option :timeout 2000)\n{}(reset)\n",
                to_smt(own).unwrap()
            )
        })
        .collect();
    let mut z3 = Command::new("z3")
        .arg("-in")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("z3 is installed");
    let mut input = z3.stdin.take().unwrap();
    let writer = std::thread::spawn(move || input.write_all(script.as_bytes()).unwrap());
    let output = String::from_utf8(z3.wait_with_output().unwrap().stdout).unwrap();
    writer.join().unwrap();
    let answers: Vec<String> = output.lines().map(str::to_owned).collect();
    assert!(answers.len() == problems.len() && !output.contains("error"), "{output}");
    answers
}

#[test]
#[ignore = "needs z3"]
fn z3_never_disagrees() {
    // z3 cannot range over all semirings, so `Any` is left to the brute-force tests.
    let mut rings: Vec<Ring> =
        bases().into_iter().filter(|base| base.theory() != Theory::Free).map(Ring::Base).collect();
    let product = |a, b| Ring::product(Ring::Base(a), Ring::Base(b));
    rings.extend([
        product(builtin::nat(), builtin::security()),
        product(builtin::interval(), builtin::linearity()),
    ]);
    let (mut total, mut compared, mut undecided) = (0, 0, 0);
    for ring in &rings {
        let shaped = |seed: u64| {
            let (variables, unknowns) = SHAPES[seed as usize % SHAPES.len()];
            problem(1_000_000 + seed, ring, variables, unknowns)
        };
        let problems: Vec<Problem> = (0..PER_RING).map(shaped).collect();
        let before = (compared, undecided);
        for (problem, answer) in problems.iter().zip(ask(&problems)) {
            let failures = solve(problem).failures;
            let has =
                |test: fn(&Verdict) -> bool| failures.iter().any(|failure| test(&failure.verdict));
            let expected = match () {
                () if failures.is_empty() => Some("unsat"),
                () if has(|verdict| matches!(verdict, Verdict::Refuted(_))) => Some("sat"),
                // z3 lets an unknown be any function of the variables, so it cannot judge this.
                () if has(|verdict| *verdict == Verdict::Inexpressible) => None,
                () => {
                    undecided += 1;

                    None
                }
            };
            if let Some(expected) = expected.filter(|_| answer != "unknown") {
                assert_eq!(answer, expected, "{failures:?} for\n{}", to_smt(problem).unwrap());
                compared += 1;
            }
        }
        total += problems.len();
        println!("{ring}: {} compared, {} undecided", compared - before.0, undecided - before.1);
    }
    println!("{total} problems: {compared} compared with z3, {undecided} undecided");
    assert!(compared * 10 > total * 8 && undecided * 200 < total);
}
