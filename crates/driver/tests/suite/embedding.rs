//! The library, as a host program uses it.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::thread;

use graded_driver::{Error, RunOptions, Syntax, Target};

use crate::support::{FILE, compiler};

const PROGRAM: &str = "calculus GradedModalCore\ndouble n = n + n\nmain : Int\nmain = double 4\nbroken : Int\nbroken = ()";

#[test]
fn each_definition_can_be_asked_about() {
    let compiler = compiler(PROGRAM);
    assert_eq!(compiler.type_of(FILE, "double"), Ok(Some("Int %2 -> Int".to_owned())));
    assert!(compiler.core_of(FILE, "double").unwrap().unwrap().contains(r"\(n : Int %2) -> n + n"));
    assert_eq!(compiler.core_of(FILE, "broken"), Ok(None));
    assert_eq!(
        compiler.type_of(FILE, "absent"),
        Err(Error::UnknownDefinition("absent".to_owned()))
    );
    let translation = |name| compiler.translation_of(FILE, name, Target::default()).unwrap();
    assert_eq!(translation("main").output.unwrap(), "main : Int\nmain = double [4]\n");
    assert_eq!((translation("broken").output, translation("broken").diagnostics.len()), (None, 1));
}

#[test]
fn a_removed_source_is_missed_until_it_comes_back() {
    let compiler = compiler("calculus LinearCore\nimport Lib\nmain = one");
    let codes =
        || compiler.check(FILE).unwrap().iter().map(|found| found.code()).collect::<Vec<_>>();
    for _ in 0..2 {
        compiler.set_source("Lib.grd", "calculus LinearCore\none = 1");
        assert_eq!(codes(), [""; 0]);
        compiler.remove_source("Lib.grd").unwrap();
        assert_eq!(codes(), ["missing-module"]);
    }
    assert_eq!(compiler.check("Lib.grd"), Err(Error::UnknownSource("Lib.grd".to_owned())));
}

#[test]
fn an_edit_cancels_a_run_that_would_never_end() {
    let compiler = compiler("calculus LinearCore\nmain : Int\nmain = main");
    let (started, has_started) = mpsc::channel();
    let mut options = RunOptions::default();
    options.fuel = Some(u64::MAX);
    thread::scope(|scope| {
        let run = scope.spawn(|| {
            compiler.trace(FILE, &options, move |_| ControlFlow::Continue(_ = started.send(())))
        });
        has_started.recv().unwrap();
        compiler.set_source(FILE, "calculus LinearCore\nmain = 1");
        assert_eq!(run.join().unwrap(), Err(Error::Cancelled));
    });
    assert_eq!(compiler.run(FILE, &options).unwrap().value.unwrap(), "1");
}

#[test]
fn readers_on_many_threads_see_whole_versions() {
    let version = |errors: usize| {
        let definitions = (0..400).map(|index| {
            format!("d{index} : Int\nd{index} = {}\n", if index < errors { "()" } else { "1" })
        });
        format!("calculus LinearCore\n{}", definitions.collect::<String>())
    };
    let compiler = compiler(version(0));
    thread::scope(|scope| {
        scope.spawn(|| {
            (0..60).for_each(|round| compiler.set_source(FILE, version(round % 2 * 300)))
        });
        rayon::scope(|pool| {
            for _ in 0..60 {
                pool.spawn(|_| {
                    assert!(matches!(
                        compiler.check(FILE).map(|found| found.len()),
                        Ok(0 | 300) | Err(Error::Cancelled)
                    ))
                });
            }
        });
    });
    assert_eq!(compiler.check(FILE).unwrap().len(), 300);
}

#[test]
fn a_small_stack_is_enough() {
    let work = || {
        let text = format!(
            "calculus LinearCore\nmain = {}1{}",
            "(1 + ".repeat(10_000),
            ")".repeat(10_000)
        );
        let deep = compiler(text);
        assert_eq!(deep.run(FILE, &RunOptions::default()).unwrap().value.unwrap(), "10001");
        assert!(Syntax::ALL.iter().all(|syntax| {
            deep.emit(FILE, Target::default(), *syntax).unwrap().output.is_some()
        }));
        assert!(compiler(PROGRAM).check(FILE).unwrap()[0].render().contains("broken = ()"));
    };
    thread::Builder::new().stack_size(32 * 1024).spawn(work).unwrap().join().unwrap();
}
