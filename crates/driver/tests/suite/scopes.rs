//! Which declaration a name stands for, when a program has several modules.

use graded_driver::{Compiler, Position, Syntax, Target, VerifyOptions};

use crate::command_line::Project;

const SHAPES: &str = "calculus LinearCore
data Shape = Square Int | Dot
size : Shape -o Int
size (Square n) = n
size Dot = 0
make : Int -o Shape
make n = Square (div n 2)
main = 0
";
const WORDS: &str = "calculus LinearCore
data Shape = Word String
size : Shape -o Int
size (Word text) = stringLength text
";

fn program(main: &str) -> Compiler {
    let compiler = Compiler::new();
    compiler.set_source("Shapes.grd", SHAPES);
    compiler.set_source("Text/Words.grd", WORDS);
    compiler.set_source("Main.grd", format!("calculus LinearCore\n{main}"));
    compiler
}

fn messages(compiler: &Compiler) -> Vec<String> {
    compiler.check("Main.grd").unwrap().iter().map(|own| own.message().to_owned()).collect()
}

/// The value of a program, which each form of its translation must give too.
#[track_caller]
fn value(files: &[(&str, &str)]) -> String {
    let project = Project::new(files);
    let ran = project.run("run Main.grd");
    assert_eq!(ran.status, 0, "{}", ran.err);
    for flags in ["", " --idiomatic", " --preserve-linearity"] {
        let bundle = project.run(&format!("build Main.grd{flags} -o -"));
        assert_eq!(project.feed("run -", &bundle.out).out, ran.out, "{}{}", bundle.out, bundle.err);
        assert_eq!(project.run(&format!("build Main.grd{flags} -o out")).status, 0);
        assert_eq!(
            project.run("run out/Main.grd").out,
            ran.out,
            "{:?}",
            project.read("out/Main.grd")
        );
    }
    let verified = project.run("verify Main.grd");
    assert_eq!(verified.status, 0, "{}{}", verified.out, verified.err);
    ran.out
}

fn value_of(main: &str) -> String {
    let main = format!("calculus LinearCore\n{main}");
    value(&[("Main.grd", &main), ("Shapes.grd", SHAPES), ("Text/Words.grd", WORDS)])
}

#[test]
fn a_declaration_shadows_an_import_but_not_inside_that_module() {
    let main = "import Shapes
data Shape = Square Int Int
size (Square a b) = a + b
div a b = a * b
inferred = make 8
main = (size (Square 1 2), Shapes.size inferred, div 2 3)";
    assert_eq!(value_of(main), "(3, (4, 6))\n");
    let signatures = program(main).infer("Main.grd").unwrap().signatures;
    assert_eq!(signatures[2].text, "inferred : Shapes.Shape");
}

#[test]
fn names_can_be_qualified_and_listed() {
    let main = "import qualified Shapes as S
import Text.Words (Shape(..))
side : S.Shape -o Int
side (S.Square n) = n
side S.Dot = 0
main = side (S.make 8) + Text.Words.size (Word \"abc\") + S.size S.Dot";
    assert_eq!(value_of(main), "7\n");
    let hiding = "import Shapes hiding (Shape, size)\nimport Text.Words\nf : Shape\nf = Word \"\"\nmain = size f";
    assert_eq!(value_of(hiding), "0\n");
}

#[test]
fn what_is_not_brought_in_or_is_ambiguous_is_an_error() {
    for (main, expected) in [
        ("import Shapes\nimport Text.Words\nf = make", ""),
        (
            "import Shapes\nimport Text.Words\nf = size",
            "`size` is declared in both `Shapes` and `Text.Words`",
        ),
        ("import qualified Shapes\nf = make", "nothing is named `make`"),
        ("import Shapes (Shape)\nf = Dot", "there is no constructor `Dot`"),
        ("import Shapes (Shape(Dot))\nf = (Dot, Square)", "there is no constructor `Square`"),
        ("import Shapes hiding (Shape(..))\nf = (make, Dot)", "there is no constructor `Dot`"),
        ("import Shapes (sise)", "`Shapes` has nothing named `sise`"),
        ("import qualified Shapes as S (make)\nf = S.size", "nothing is named `S.size`"),
        ("import Shapes\nf = Other.size", "nothing is named `Other.size`"),
        (
            "import Shapes\nimport Text.Words\nf = Shapes.size (Word \"\")",
            "this has type `Shape`, but `Shape` is expected",
        ),
        ("import qualified True = qualified\nimport qualified False = qualified", ""),
    ] {
        assert_eq!(messages(&program(main)).join("\n"), expected, "{main}");
    }
}

#[test]
fn a_module_passes_on_only_the_bare_names_that_it_does_not_shadow() {
    let compiler =
        program("import Middle\nf = (make, size 1, Shapes.size Shapes.Dot)\ng = Dot\nh = Word");
    let middle = "calculus LinearCore\nimport Shapes (make, size)\nimport qualified Text.Words\nsize n = n + 1";
    compiler.set_source("Middle.grd", middle);
    assert_eq!(
        messages(&compiler),
        ["there is no constructor `Dot`", "there is no constructor `Word`"]
    );
}

#[test]
fn granule_has_one_scope_so_clashing_names_are_refused_or_changed() {
    let compiler = program("import Shapes\nsize : Int\nsize = 1\nmain = size + Shapes.size Dot");
    let written = compiler.emit("Main.grd", Target::default(), Syntax::Granule).unwrap();
    assert!(written.output.unwrap().contains("main = size + size' Dot"));
    compiler.set_source("A.gr", "f : Int\nf = 1");
    compiler.set_source("B.gr", "import A\nf : Int\nf = 2");
    assert_eq!(
        compiler.check("B.gr").unwrap()[0].message(),
        "`f` is declared here, and also in `A`"
    );
}

#[test]
fn renaming_follows_qualified_names_and_lists_and_spares_namesakes() {
    let compiler = program(
        "import Shapes as S (size)\nimport qualified Text.Words as W\nf = (size, S.size, W.size)",
    );
    let edits = compiler.rename("Main.grd", Position { line: 4, column: 15 }, "area").unwrap();
    let starts = edits.iter().map(|(path, edit)| {
        format!("{path}:{}:{}", edit.range.start.line, edit.range.start.column)
    });
    let expected = [
        "Shapes.grd:3:1",
        "Main.grd:2:21",
        "Main.grd:4:6",
        "Main.grd:4:14",
        "Shapes.grd:4:1",
        "Shapes.grd:5:1",
    ];
    assert_eq!(starts.collect::<Vec<_>>(), expected);
    let offered = compiler.completions("Main.grd", Position { line: 4, column: 22 }).unwrap();
    let mut offered: Vec<_> = offered.iter().map(|own| own.name.as_str()).collect();
    offered.sort_unstable();
    assert_eq!(offered, ["Shape", "Word", "size"]);
}

const LINEAR: &str = "calculus LinearCore
data Step = Step (Int [2] -o Int)
double : Int [2] -o Int
double [n] = n + n
run : Step -o Int
run (Step f) = f [5]
";
const GRADED: &str = "calculus GradedModalCore
data Step = Step (Int %2 -> Int)
double : Int %2 -> Int
double n = n + n
run : Step %1 -> Int
run (Step f) = f 5
";

#[test]
fn a_module_of_the_other_family_is_imported_through_its_translation() {
    let graded = "calculus GradedModalCore\nimport Other\nf : Int [2] %1 -> Int\nf = double\nmain = f [1] + run (Step f)";
    assert_eq!(value(&[("Main.grd", graded), ("Other.grd", LINEAR)]), "12\n");
    let linear = "calculus LinearPushCore\nimport Other\nf : Int [2] -o Int\nf = double\nmain = f [1] + run [Step f]";
    assert_eq!(value(&[("Main.grd", linear), ("Other.grd", GRADED)]), "12\n");
}

#[test]
fn a_crossing_needs_room_for_the_translation_and_happens_once() {
    let compiler = program("import Other");
    compiler.set_source("Other.grd", GRADED);
    assert_eq!(
        messages(&compiler),
        ["`Other` translates to `LinearPushCore`, which `LinearCore` does not include"]
    );
    compiler.set_source("Main.grd", "calculus LinearPushCore\nimport Other");
    assert_eq!(compiler.verify("Main.grd", &VerifyOptions::default()).unwrap().diagnostics, []);
    compiler.set_source("Other.grd", "calculus GradedModalCore\nimport Shapes");
    assert_eq!(
        messages(&compiler),
        ["`Other` is of the other family, and itself imports across the families"]
    );
}
