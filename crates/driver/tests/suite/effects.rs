//! Runs that do things: input and output, threads, and arrays.

use std::io::{self, BufRead, BufReader};
use std::process::Stdio;

use expect_test::expect;
use graded_driver::{Host, RunOptions, Stream, Target, VerifyOptions};
use graded_hir::Family;
use graded_hir::types::resources::operations::Operation;

use crate::command_line::Project;
use crate::support::{FILE, assert_verdicts, check, compiler, root, sources};

const HEADER: &str = "calculus LinearPushCore\nextension Effects\nextension Sessions\nextension Uniqueness\nextension CallByValue\nsemiring Interval\n";

fn project(items: &str) -> Project {
    Project::new(&[("a.grd", &format!("{HEADER}{items}\n"))])
}

/// The value, or else the code of the error.
fn outcome(text: &str, fuel: Option<u64>) -> String {
    let mut options = RunOptions::default();
    options.fuel = fuel;
    let run = compiler(text).run(FILE, &options).unwrap();
    run.value.unwrap_or_else(|| run.diagnostics[0].code().to_owned())
}

#[test]
fn every_primitive_has_a_scheme() {
    for operation in Operation::ALL {
        let [linear, graded] = [Family::Linear, Family::Graded].map(|own| operation.scheme(own));
        assert_eq!(linear.arguments().count(), graded.arguments().count());
    }
}

#[test]
fn the_streams_are_read_and_written_in_order() {
    let project = project(
        r#"main : Int <IO>
main = let () <- toStdout "a? " in let line <- fromStdin in let () <- toStderr "ok" in pure (2 * readInt line)"#,
    );
    let ran = project.feed("run a.grd", "21\r\n");
    assert_eq!((ran.status, &*ran.out, &*ran.err), (0, "a? 42\n", "ok"));
    let objects = project.feed("run a.grd --format json", "1\n").objects();
    let shown =
        objects.iter().map(|own| format!("{} {} {}", own["type"], own["stream"], own["text"]));
    assert_eq!(
        Vec::from_iter(shown),
        [r#""output" "stdout" "a? ""#, r#""output" "stderr" "ok""#, r#""value" null null"#]
    );
    for (input, reason) in [("", "it has ended"), ("many\n", "\"many\" is no `Int`")] {
        let ran = project.feed("run a.grd", input);
        assert!(ran.status == 1 && ran.out == "a? " && ran.err.contains(reason), "{}", ran.err);
    }
}

#[test]
fn a_file_is_written_extended_and_changed() {
    let project = project(
        r#"main : (Char * Char) <IO>
main =
  let file <- openHandle WriteMode "f" in let file <- writeChar file 'é' in let file <- writeChar file 'b' in
  let () <- closeHandle file in
  let file <- openHandle AppendMode "f" in let file <- appendChar file '😀' in let () <- closeHandle file in
  let file <- openHandle ReadWriteMode "f" in let (file, first) <- readChar' file in
  let file <- writeChar' file 'x' in let (file, last) <- readChar' file in
  let () <- closeHandle file in pure (first, last)"#,
    );
    assert_eq!(project.run("run a.grd").out, "('é', '😀')\n");
    assert_eq!(project.read("f").unwrap(), "éx😀");
}

#[test]
fn a_failure_is_reported_at_the_call_and_keeps_what_was_written() {
    let project = project(
        r#"first : Char <IO>
first = let file <- openHandle ReadMode "absent" in let (file, c) <- readChar file in let () <- closeHandle file in pure c
main : Unit <IO>
main =
  let () <- toStdout "before" in let log <- openHandle WriteMode "log" in let log <- writeChar log 'a' in
  let c <- first in let log <- writeChar log c in closeHandle log
caught : Int <IO>
caught = try (let c <- first in pure (if c == 'a' then [1] else [2] : Int [0..1])) as [n] in pure n catch pure 0"#,
    );
    let ran = project.run("run a.grd --format short");
    assert!(
        ran.err.starts_with("a.grd:8:21: error[run-failed]: could not open `absent`: "),
        "{}",
        ran.err
    );
    assert_eq!((ran.status, &*ran.out, project.read("log").as_deref()), (1, "before", Some("a")));
    assert_eq!(project.run("run a.grd caught").out, "0\n");
}

#[test]
fn a_closed_pipe_ends_a_run_quietly() {
    let project = project("main : Unit <{Stdout}>\nmain = let () <- toStdout \"y\\n\" in main");
    let mut child =
        project.command("run a.grd").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "y");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn only_a_run_with_a_host_has_effects() {
    let items =
        "main : Unit <IO>\nmain = let file <- openHandle WriteMode \"made\" in closeHandle file";
    let project = project(items);
    for command in ["check", "build", "verify", "infer", "run --trace"] {
        project.run(&format!("{command} a.grd"));
        assert_eq!(project.read("made").is_some(), command == "run --trace", "{command}");
    }
    assert_eq!(outcome(&format!("{HEADER}{items}"), None), "run-failed");

    struct Recorder(String);
    impl Host for Recorder {
        fn write(&mut self, _: Stream, text: &str) -> io::Result<()> {
            self.0 += text;
            Ok(())
        }
    }
    let (compiler, mut host) = (
        compiler(format!("{HEADER}main = let () <- toStdout \"hello\" in fromStdin")),
        Recorder(String::new()),
    );
    let run = compiler.run_with(FILE, &RunOptions::default(), &mut host).unwrap();
    assert_eq!(
        (&*host.0, run.diagnostics[0].message()),
        ("hello", "could not read the standard input: the host of this run does not allow it")
    );
}

#[test]
fn the_repl_performs_an_action() {
    let ran = project("").feed("repl a.grd", "let () <- toStdout \"hi\\n\" in pure 3\n");
    assert!(ran.out.contains("hi\n3\n"), "{}{}", ran.out, ran.err);
}

#[test]
fn a_deadlock_says_who_waits_for_what() {
    // `offer` drops the function that it does not call, and with it the end that was to send.
    let ran = project(
        "silent : LChan (Send Int End) -o Unit
silent c = offer close (\\d -> let () = close (send c 1) in close d) (forkLinear (\\d -> close (selectLeft d)))
relay : LChan (Send Int End) -o Unit
relay c = let (n, d) = recv (forkLinear silent) in let () = close d in close (send c n)
main : Int
main = let (n, c) = recv (forkLinear relay) in let () = close c in n",
    )
    .run("run a.grd --format json");
    expect![[r#"
        "deadlock" [
          "the main thread waits at line 12, in `main`, for a message from the thread that was forked at line 12, in `main`",
          "thread 1 waits at line 10, in `relay`, for a message from the thread that was forked at line 10, in `relay`"
        ]"#]].assert_eq(&format!(
        "{} {:#}",
        ran.objects()[0]["code"],
        ran.objects()[0]["help"]
    ));
}

#[test]
fn a_thread_that_never_waits_does_not_starve_the_others() {
    let items = "spin : Int [0..Inf] -o Unit\nspin [0] = ()\nspin [n] = spin [n - 1]
main : Int
main =
  let slow = forkLinear (\\c -> let () = spin [50000] in close (send c 1)) in
  let (n, c) = recv slow in let () = close c in n";
    assert_eq!(outcome(&format!("{HEADER}{items}"), None), "1");
}

#[test]
fn an_array_is_written_in_place_under_every_strategy_and_translation() {
    // A copy of this array costs 1,953 steps, and there are 1,000 writes.
    let text = std::fs::read_to_string(root().join("examples/squares.grd"))
        .unwrap()
        .replace("newFloatArray 1000", "newFloatArray 1000000");
    for text in [text.clone(), text.replace("extension CallByValue\n", "")] {
        let there = [Target::default(), Target::default().idiomatically(true)]
            .map(|own| crate::support::translate(&text, own));
        for text in there.iter().chain([&text]) {
            assert_eq!(outcome(text, Some(20_000)), "333833500.0");
        }
    }
}

#[test]
fn an_array_is_checked_for_its_bounds_and_its_size() {
    let with = |length: &str, index: &str| {
        let items = format!(
            "main = unpack <id, a> = newFloatArray ({length}) in deleteFloatArray (writeFloatArray a ({index}) 1.0)"
        );
        outcome(&format!("{HEADER}{items}"), None)
    };
    let found = [
        with("2", "1"),
        with("2", "2"),
        with("2", "-1"),
        with("-1", "0"),
        with("9000000000000000000", "0"),
    ];
    assert_eq!(found, ["()", "run-failed", "run-failed", "run-failed", "too-large"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_long_loop_of_actions_takes_no_more_memory_than_a_short_one() {
    // The program reads its own peak, as its last step.
    let peak = |steps: u32| {
        let ran = project(&format!(
            r#"loop : Int [0..Inf] -o Unit <IO>
loop [0] = pure ()
loop [n] = let () <- toStdout "" in loop [n - 1]
rest : Handle R -o String -o String <IO>
rest file text =
  let (file, isOver) <- isEOF file in
  if isOver then let () <- closeHandle file in pure text
  else let (file, c) <- readChar file in rest file (text ++ charToString c)
main : Unit <IO>
main = let () <- loop [{steps}] in let file <- openHandle ReadMode "/proc/self/status" in let text <- rest file "" in toStdout text"#
        ))
        .run("run a.grd");
        let line = ran
            .out
            .lines()
            .find_map(|own| own.strip_prefix("VmHWM:"))
            .unwrap_or_else(|| panic!("{}", ran.err));
        line.trim_end_matches("kB").trim().parse::<u32>().unwrap()
    };
    // Eight bytes for each step would be 8 MB.
    assert!(peak(1_000_000) < peak(1) + 6_000);
}

#[test]
fn a_granule_file_runs_by_value_unless_it_says_otherwise() {
    let text = "loop : Int\nloop = 1 + loop\nskip : Int [0] -> Int\nskip [_] = 1\nmain : Int\nmain = skip [loop]\n";
    let project =
        Project::new(&[("value.gr", text), ("name.gr", &format!("language CBN\n{text}"))]);
    for (name, status) in [("value", 1), ("name", 0)] {
        for syntax in ["grd", "granule"] {
            assert_eq!(project.run(&format!("build {name}.gr --emit {syntax}")).status, 0);
        }
        for path in ["NAME.gr", "build/NAME.grd", "build/NAME.gr"] {
            assert_eq!(
                project.run(&format!("run --fuel 1000 {}", path.replace("NAME", name))).status,
                status,
                "{path}"
            );
        }
    }
}

#[test]
fn unsafe_promotion_holds_in_its_own_file_only() {
    let boxed = "two : (exists {id : Name} . *(FloatArray id)) [2]\ntwo = [newFloatArray 1]\n";
    let project = Project::new(&[
        ("Lax.gr", &format!("language UnsafePromotion\nmodule Lax where\n{boxed}")),
        ("user.gr", &format!("import Lax\n{}", boxed.replace("two", "mine"))),
    ]);
    assert_eq!(project.run("check Lax.gr").status, 0);
    assert_eq!(project.run("check user.gr --format json").objects()[0]["code"], "unpromotable");
}

#[test]
fn each_mistake_is_named() {
    let messages = sources("mistakes").into_iter().map(|(_, text)| {
        assert_verdicts(&text);
        format!("{}\n", check(&text)[0].message())
    });
    expect![[r#"
        the file handle `file` is never closed
        out of order: the protocol of `shop` says to send `Int` next, but here it has to receive
        `array` is used after it was moved
    "#]]
    .assert_eq(&messages.collect::<String>());
}

#[test]
fn the_examples_with_resources_do_what_they_say() {
    let project = Project::new(&[("three", "a\n\nb\n")]);
    for (name, value) in
        [("line_count", "3"), ("shop", r#"("thank you", "too dear")"#), ("squares", "333833500.0")]
    {
        let text = std::fs::read_to_string(root().join(format!("examples/{name}.grd"))).unwrap();
        project.write("a.grd", &text);
        assert_eq!(project.feed("run a.grd", "three\n").out, format!("{value}\n"));
        assert_eq!(
            compiler(&text).verify(FILE, &VerifyOptions::default()).unwrap().diagnostics,
            []
        );
    }
}

#[test]
fn the_names_of_the_extensions_are_still_free() {
    let text = "calculus LinearCore\nextension Effects\nextension Sessions\ndata Step = End | Open
type Handle\ntry as catch = as - catch\npure x = x
finish : LChan End -o Step\nfinish c = let () = close c in End
main = let x = try 5 (pure 3) in x<-1";
    assert_eq!(outcome(text, None), "False");
}

#[test]
#[ignore = "needs ghc"]
fn ghc_runs_the_programs_with_files() {
    let project = Project::new(&[("three", "é\n\nb\n")]);
    let read = |path: &str| std::fs::read_to_string(root().join(path)).unwrap();
    for (text, value) in [
        (read("examples/line_count.grd"), "3\n"),
        (
            read("crates/driver/tests/extensions/effects.accept.grd"),
            "(7, (2, (Cons 2 (Cons 3 Nil), 5)))\n",
        ),
    ] {
        for flag in ["", " --idiomatic"] {
            project.write("a.grd", &text);
            project
                .write("A.hs", &project.run(&format!("build a.grd --emit haskell -o -{flag}")).out);
            let mut ghc = std::process::Command::new("runghc");
            ghc.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
            let ran = crate::command_line::finish(
                ghc.arg("A.hs").current_dir(project.0.path()),
                "three\n",
            );
            assert_eq!(ran.out, value, "{}", ran.err);
        }
    }
}
