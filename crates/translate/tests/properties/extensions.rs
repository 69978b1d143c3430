//! The features beyond the paper. Each is a detour that leaves a term's type, usage and value as they were,
//! so it can stand anywhere in a generated term.

use graded_driver::{Compiler, RunOptions, Target};
use graded_grades::builtin;
use graded_hir::{Calculus, Features, Language};

use crate::generate::{Generator, Term};

pub(crate) const DECLARATIONS: &str = "data Void
type Same a = a
data Row (n : Nat) a where
  Nil : Row 0 a
  Cons : a ~> Row n a ~> Row (n + 1) a
data Delayed a where
  Delayed : forall {b : Type}. b ~> (b ~> a) ~> Delayed a
";

/// `TERM` has the type `TYPE`, and `~>` is the arrow that uses its argument once.
const DETOURS: [&str; 13] = [
    "case (Cons TERM Nil : Row 1 TYPE) of { Cons y Nil -> y }",
    "case ([TERM,] : Row (3 - 2) TYPE) of { [y,] -> y }",
    "case Delayed TERM (\\y -> y) of { Delayed y f -> f y }",
    "unpack <b, (y, f)> = pack <TYPE, (TERM, \\y -> y)> as exists b. b * (b ~> TYPE) in f y",
    "(/\\b -> \\(y : b) -> y : forall b. b ~> b) @TYPE TERM",
    "let (shape, (y, ())) = copyShape @(,) (TERM, ()) in let () = drop shape in y",
    "let [y] = use (TERM : TYPE) in y",
    "case (TERM, ()) of { whole@(_, ()) -> let (y, ()) = whole in y }",
    "case (inj1 TERM : TYPE + Void) of { inj1 y -> y; inj2 never -> case never of {} }",
    "(TERM : Same TYPE)",
    "fromPure (let y <- pure (TERM : TYPE) in pure y)",
    "let (y, c) = recv (forkLinear (\\c -> close (send c (TERM : TYPE)))) in let () = close c in y",
    "unpack <id, cell> = newRef (TERM : TYPE) in freezeRef cell",
];

impl Generator {
    pub(crate) fn with_arrows(&self, text: &str) -> String {
        text.replace("~>", if self.is_graded() { "%1 ->" } else { "-o" })
    }

    pub(crate) fn detour(&mut self, term: Term) -> Term {
        // Where grade 1 may be copied, it cannot guard a resource.
        let has_resources = self.ring != builtin::security();
        let (detour, ty) = (
            self.rng.choice(&DETOURS[..if has_resources { 13 } else { 10 }]).unwrap(),
            format!("({})", self.show(&term.ty)),
        );
        let text = self
            .with_arrows(&format!("({detour} : TYPE)"))
            .replace("TYPE", &ty)
            .replace("TERM", &term.text);
        Term { text, ..term }
    }
}

fn value(text: &str) -> String {
    let compiler = Compiler::new();
    compiler.set_source("main.grd", text);
    let run = compiler.run("main.grd", &RunOptions::default()).unwrap();
    run.value.unwrap_or_else(|| panic!("{:?} in\n{text}", run.diagnostics))
}

fn translated(text: &str, target: Target) -> String {
    let compiler = Compiler::new();
    compiler.set_source("main.grd", text);
    let build = compiler.build("main.grd", target).unwrap();
    build.output.unwrap_or_else(|| panic!("{:?} in\n{text}", build.diagnostics))
}

#[test]
fn the_extensions_check_and_keep_their_values_in_translation() {
    let rings = [builtin::nat(), builtin::interval(), builtin::linearity(), builtin::security()];
    let mut compared = 0;
    for seed in 0..crate::sample_count() / 8 {
        let calculus = [Calculus::LinearCore, Calculus::LinearPushCore, Calculus::GradedModalCore]
            [seed as usize % 3];
        let language = Language { extensions: Features::ON_DEMAND, ..calculus.into() };
        let mut generator =
            Generator::new(seed, language, rings[seed as usize / 3 % rings.len()].clone());
        let term = generator.term(Vec::new(), 3);
        let (ty, term) = (generator.show(&term.ty), generator.detour(term));
        let source = format!("{}main : {ty}\nmain = {}\n", generator.preamble(), term.text);
        let expected = value(&source);
        for target in [Target::default(), Target::default().idiomatically(true)] {
            let found = value(&translated(&source, target));
            if !ty.contains("->") && !ty.contains("-o") {
                assert_eq!(found, expected, "{source}");
                compared += 1;
            }
        }
    }
    assert!(compared > crate::sample_count() / 20);
}
