//! The idiomatic translation of generated programs, as text that is read again.

use graded_driver::{Compiler, RunOptions, Syntax};
use graded_grades::builtin;
use graded_hir::{Calculus, Features, Language};
use graded_translate::Target;

use crate::generate::Generator;

const CALCULI: [Calculus; 6] = [
    Calculus::LinearCore,
    Calculus::LinearPushCore,
    Calculus::GradedModalCore,
    Calculus::LinearBase,
    Calculus::GradedBase,
    Calculus::GradedModalBase,
];

/// A `main` of any calculus that has a counterpart, over one of the `rings`.
pub(crate) fn program(seed: u64, rings: &[graded_grades::Base]) -> String {
    let (mut language, round) = (Language::from(CALCULI[seed as usize % 6]), seed as usize / 6);
    language
        .extensions
        .set(Features::GENERAL_UNBOX, language.has(Features::BOXES) && seed % 7 == 3);
    let mut generator = Generator::new(seed, language, rings[round % rings.len()].clone());
    let term = generator.term(Vec::new(), [2, 3][round / rings.len() % 2]);
    format!("{}main : {}\nmain = {}\n", generator.preamble(), generator.show(&term.ty), term.text)
}

fn compiler(text: &str) -> Compiler {
    let compiler = Compiler::new();
    compiler.set_source("a.grd", text);
    compiler
}

#[test]
fn the_text_checks_and_has_the_same_value_there_and_back() {
    use builtin::*;
    let rings = [nat(), nat_leq(), linearity(), security(), interval(), ext_nat(), affine()];
    let value = |text: &str| {
        let ran = compiler(text).run("a.grd", &RunOptions::default()).unwrap();
        ran.value.unwrap_or_else(|| panic!("{:?} in\n{text}", ran.diagnostics))
    };
    let cross = |text: &str| {
        let build = compiler(text)
            .emit("a.grd", Target::default().idiomatically(true), Syntax::Grd)
            .unwrap();
        build.output.unwrap_or_else(|| panic!("{:?} in\n{text}", build.diagnostics))
    };
    let mut compared = 0;
    for seed in 0..crate::sample_count() / 2 {
        let source = program(seed, &rings);
        let there = cross(&source);
        let values = [&source, &there, &cross(&there)].map(|own| value(own));
        if !values.iter().any(|own| own.contains("->")) {
            assert!(values.iter().all(|own| *own == values[0]), "{values:?} from\n{source}");
            compared += 1;
        }
    }
    assert!(compared > crate::sample_count() / 8, "only {compared} values were compared");
}
