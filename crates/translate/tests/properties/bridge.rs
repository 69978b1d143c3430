//! Generated programs and the examples, written as Granule and as Linear Haskell.

use std::collections::BTreeMap;
use std::process::Command;

use graded_driver::{Build, Compiler, RunOptions, Syntax};
use graded_grades::{Base, builtin};
use graded_hir::{Calculus, Features, Language};
use graded_translate::Target;

use crate::generate::Generator;
use crate::gr::{Gr, comparable};

const CALCULI: [Calculus; 3] =
    [Calculus::LinearCore, Calculus::LinearPushCore, Calculus::GradedModalCore];

fn emit(path: &str, text: &str, syntax: Syntax) -> Build {
    let compiler = Compiler::new();
    compiler.set_source(path, text);
    compiler.emit(path, Target::default(), syntax).unwrap()
}

fn value(path: &str, text: &str) -> Option<String> {
    let compiler = Compiler::new();
    compiler.set_source(path, text);
    compiler.run(path, &RunOptions::default()).unwrap().value
}

/// Definitions that `syntax` can say, how many those are, and a `main` of all that hold no function.
fn program(seed: u64, rings: &[Base], syntax: Syntax, reason: &str) -> (String, usize) {
    let mut language = Language::from(CALCULI[seed as usize % 3]);
    language.extensions.set(Features::GENERAL_UNBOX, seed % 4 == 3);
    let mut generator =
        Generator::new(seed, language, rings[seed as usize / 3 % rings.len()].clone());
    let (mut kept, mut main, mut main_type, mut count) =
        (String::new(), "()".to_owned(), "Unit".to_owned(), 0);
    for index in 0..12 {
        generator.definitions.clear();
        let term = generator.term(Vec::new(), 3);
        let shown = generator.show(&term.ty);
        let definition = format!("v{index} : {shown}\nv{index} = {}\n", term.text);
        let build = emit("one.grd", &(generator.preamble() + &definition), syntax);
        if build.output.is_none() {
            let is_expected = |found: &graded_driver::Diagnostic| {
                !found.is_error() || found.message().contains(reason)
            };
            assert!(
                build.diagnostics.iter().all(is_expected),
                "{:?} in\n{}{definition}",
                build.diagnostics,
                generator.preamble()
            );
            continue;
        }
        (kept, count) = (kept + &generator.definitions + &definition, count + 1);
        if !shown.contains("->") && !shown.contains("-o") {
            (main, main_type) = (format!("(v{index}, {main})"), format!("{shown} * ({main_type})"));
        }
    }
    generator.definitions.clear();
    (format!("{}{kept}main : {main_type}\nmain = {main}\n", generator.preamble()), count)
}

#[test]
fn granule_is_read_back_with_the_same_value() {
    let rings = [
        builtin::nat(),
        builtin::interval(),
        builtin::security(),
        builtin::linearity(),
        builtin::ext_nat(),
    ];
    let mut written = 0;
    for seed in 0..crate::sample_count() / 50 {
        let (source, count) = program(seed, &rings, Syntax::Granule, "matched only under `One`");
        let expected = value("in.grd", &source).unwrap().replace("inj", "Inj");
        let there = emit("in.grd", &source, Syntax::Granule).output.unwrap();
        assert_eq!(value("there.gr", &there).unwrap(), expected, "in\n{there}");
        let back = emit("there.gr", &there, Syntax::Granule);
        let back = back.output.unwrap_or_else(|| panic!("{:?} in\n{there}", back.diagnostics));
        assert_ne!(there.contains("language GradedBase"), back.contains("language GradedBase"));
        assert_eq!(value("back.gr", &back).unwrap(), expected, "in\n{back}");
        written += count;
    }
    assert!(written as u64 > crate::sample_count() / 5, "only {written} definitions were written");
}

/// `--nocapture` prints the figures, and each program that `gr` rejects with no warning of ours.
#[test]
#[ignore = "needs gr"]
fn gr_accepts_the_granule_and_prints_the_same_value() {
    use builtin::*;
    let Some(gr) = Gr::find() else { return };
    let (rings, folder) =
        ([nat(), interval(), security(), linearity(), ext_nat()], tempfile::tempdir().unwrap());
    let (mut outcomes, file) =
        (BTreeMap::<_, BTreeMap<_, u64>>::new(), folder.path().join("Program.gr"));
    // The rules were learnt from lower seeds.
    for seed in 20_000..20_000 + crate::sample_count() {
        let source = crate::idiomatic::program(seed, &rings);
        let compiler = Compiler::new();
        compiler.set_source("in.grd", &source);
        for target in [Target::default(), Target::default().idiomatically(true)] {
            let build = compiler.emit("in.grd", target, Syntax::Granule).unwrap();
            let says = |code: &str| build.diagnostics.iter().any(|own| own.code() == code);
            let ran = build.output.as_ref().map(|text| {
                std::fs::write(&file, text).unwrap();
                gr.run(&file, folder.path())
            });
            let outcome = match ran {
                None => {
                    assert!(
                        build
                            .diagnostics
                            .iter()
                            .any(|own| own.message().contains("matched only under `One`")),
                        "{source}"
                    );
                    "refused"
                }
                Some(Ok(printed)) => {
                    let ours = comparable(&value("in.grd", &source).unwrap());
                    let is_same = comparable(&printed.unwrap()) == ours;
                    if !is_same {
                        println!("the value is not {ours:?} in\n{}", build.output.unwrap());
                    }
                    if is_same { "accepted" } else { "another value" }
                }
                Some(Err(_)) if says("granule-rejects") => "rejected as foretold",
                Some(Err(complaint)) => {
                    println!("{complaint}\nin\n{}", build.output.unwrap());
                    "rejected"
                }
            };
            let ring = rings[seed as usize / 6 % rings.len()].name();
            *outcomes.entry(outcome).or_default().entry(ring).or_default() += 1;
        }
    }
    println!("{outcomes:#?}");
    let count = |outcome: &str| outcomes.get(outcome).map_or(0, |own| own.values().sum());
    assert_eq!(count("another value"), 0);
    assert!(count("accepted") >= 99 * (count("rejected") + count("rejected as foretold")));
}

/// What the module prints, or nothing if it has no `main`.
fn run_ghc(module: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("Program.hs"), module).unwrap();
    let arguments =
        if module.contains("module Main ") { ["-e", "main"] } else { ["-v0", "-fno-code"] };
    let output = Command::new("ghc")
        .args(arguments)
        .arg("Program.hs")
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}\nin\n{module}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim_end().to_owned()
}

const AWKWARD: &str = r#"calculus GradedModalCore
semiring Linearity
import Graded.Prelude
data Box a = Box a | Int Int | One
data Fix (f : Type -> Type) = Fix (f (Fix f))
where : Int %Many -> Int %0 -> Int
where do class = let one = do in one * one - mod do 7
größe : Float %1 -> Float
größe 変数 = -変数 / 3.0
main : String * Char * Box Float * Box Int * List Int * Fix Maybe * Float * Float
main = ("a\"\\\n\u{1}1é😀" ++ showFloat 1e21, '\'', Box (größe 1.0), Int (-7 / 2),
  map (\n -> where n 0) (Cons 9 Nil), Fix (Just (Fix Nothing)), 1.5e-7, 0.001)
"#;

const ODD: [&str; 3] = [
    "calculus LinearCore\ndata Reply = True | False | Unsure\naⅠ : Reply -o Reply\naⅠ ᵢx = ᵢx\nmain : Reply\nmain = aⅠ False\n",
    "calculus LinearCore\ndata Held (f : Type -> Type) = Empty | Held (f Int)\nmain : forall {f : Type -> Type}. Held f\nmain = Empty\n",
    "calculus LinearCore\nmain : String * Char * Char * Float\nmain = (showFloat 1e23 ++ \"👩‍💻\u{a0}\", chr 55295, '😀', 5e-324)\n",
];

#[test]
#[ignore = "needs ghc"]
fn ghc_accepts_the_haskell_and_prints_the_same_value() {
    let rings = [builtin::nat(), builtin::linearity(), builtin::interval()];
    let generated: Vec<_> = (0..crate::sample_count() / 44)
        .map(|seed| program(seed, &rings, Syntax::Haskell, "no grade 0"))
        .collect();
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples");
    let examples = std::fs::read_dir(folder)
        .unwrap()
        .filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok())
        // The driver's tests run those, with their input.
        .filter(|text| !text.contains("fromStdin"));
    let (mut compiled, mut compared) = (0, 0);
    for source in generated
        .iter()
        .map(|(text, _)| text.clone())
        .chain(examples)
        .chain(ODD.into_iter().chain([AWKWARD]).map(str::to_owned))
    {
        let path = if source.contains("calculus ") { "in.grd" } else { "in.gr" };
        let build = emit(path, &source, Syntax::Haskell);
        let Some(module) = build.output else {
            assert!(
                build.diagnostics.iter().all(|found| ["has no semiring", "in `base`"]
                    .iter()
                    .any(|own| found.message().contains(own))),
                "{:?}",
                build.diagnostics
            );
            continue;
        };
        assert!(!module.to_lowercase().contains("unsafe") && !module.contains("coerce"));
        let reader = Compiler::new();
        reader.set_source("Out.hs", &module);
        let errors = Vec::from_iter(
            reader.check("Out.hs").unwrap().into_iter().filter(|own| own.is_error()),
        );
        // GHC ties the knot of an instance that needs itself, and the reader does not.
        let is_cyclic =
            |own: &graded_driver::Diagnostic| own.message().contains("search does not end");
        assert!(errors.iter().all(is_cyclic), "{errors:?} in\n{module}");
        let printed = run_ghc(&module);
        compiled += 1;
        if !printed.is_empty() && !printed.contains("<function>") && !source.contains("assume") {
            assert_eq!(printed, value(path, &source).unwrap(), "in\n{module}");
            compared += 1;
        }
    }
    let definitions: usize = generated.iter().map(|(_, count)| count).sum();
    println!(
        "GHC compiled {compiled} programs with {definitions} generated definitions, and {compared} values were compared"
    );
    assert!(compared > generated.len());
}
