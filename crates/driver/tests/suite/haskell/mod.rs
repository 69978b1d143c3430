//! Reading Linear Haskell.

mod corpora;
mod editor;
mod generated;

use std::path::{Path, PathBuf};
use std::process::Command;

use graded_driver::Compiler;

use crate::command_line::{GOOD, Project};
use crate::gr::Gr;
use crate::support::{assert_verdicts_of, root, sources_ending};

/// Each program with what it prints.
fn programs() -> Vec<(PathBuf, String)> {
    let all = ["examples/haskell", "crates/driver/tests/haskell"]
        .map(|own| sources_ending(own, "stdout"))
        .concat();
    all.into_iter().map(|(path, printed)| (path.with_extension("hs"), printed)).collect()
}

fn examples() -> impl Iterator<Item = (PathBuf, String)> {
    programs().into_iter().filter(|(path, _)| path.starts_with(root().join("examples")))
}

#[track_caller]
fn output(project: &Project, arguments: &str, file: &Path) -> String {
    let output = project.command(arguments).arg(file).output().unwrap();
    assert!(output.status.success(), "{file:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Writes the translation of a file beside it, under this name.
fn written(project: &Project, file: &Path, language: &str, name: &str) -> PathBuf {
    project
        .write(name, &output(project, &format!("build --idiomatic --emit {language} -o -"), file));
    project.0.path().join(name)
}

/// Granule's `main` is an action, whose result is printed too.
fn without_unit(printed: &str) -> &str {
    printed.trim_end().trim_end_matches("()").trim_end()
}

#[track_caller]
fn runghc(file: &Path) -> String {
    let output = Command::new("runghc").arg(file).output().unwrap();
    assert!(output.status.success(), "{file:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn each_wrong_definition_is_rejected_for_its_reason() {
    let text =
        std::fs::read_to_string(root().join("crates/driver/tests/haskell/Verdicts.hs")).unwrap();
    assert_verdicts_of("Verdicts.hs", &text);
}

#[test]
fn the_library_checks() {
    let (compiler, library) = (Compiler::new(), root().join("crates/driver/library/haskell"));
    for (path, _) in sources_ending("crates/driver/library/haskell", "hs") {
        let path = format!("<library>/{}", path.strip_prefix(&library).unwrap().display());
        assert_eq!(compiler.check(&path).unwrap(), [], "{path}");
    }
}

#[test]
fn each_program_prints_what_ghc_printed() {
    let project = Project::new(&[]);
    for (path, printed) in programs() {
        assert_eq!(output(&project, "run", &path), printed, "{path:?}");
    }
}

#[test]
fn each_example_crosses_to_granule_and_back() {
    let project = Project::new(&[]);
    for (path, printed) in examples() {
        let there = written(&project, &path, "granule", "There.gr");
        let back = written(&project, &there, "haskell", "Back.hs");
        for file in [there, back] {
            assert_eq!(
                without_unit(&output(&project, "run", &file)),
                printed.trim_end(),
                "{path:?}, {file:?}"
            );
        }
    }
}

#[test]
fn each_program_prints_the_same_in_the_native_syntax() {
    let project = Project::new(&[]);
    for (path, printed) in programs() {
        for options in ["", " --idiomatic", " --to GradedModalCore"] {
            project.write("out.grd", &output(&project, &format!("build -o -{options}"), &path));
            let ran = output(&project, "run", Path::new("out.grd"));
            assert_eq!(without_unit(&ran), printed.trim_end(), "{path:?}{options}");
        }
    }
}

#[test]
fn what_the_haskell_writer_writes_is_read() {
    let (project, mut read) = (Project::new(&[]), 0);
    for (path, _) in ["examples", "crates/driver/tests/extensions"]
        .map(|own| sources_ending(own, "grd"))
        .concat()
    {
        let written =
            project.command("build --idiomatic --emit haskell -o -").arg(&path).output().unwrap();
        if written.status.success() {
            project.write("Out.hs", &String::from_utf8(written.stdout).unwrap());
            let checked = project.run("check Out.hs");
            assert_eq!(checked.status, 0, "{path:?}: {}", checked.err);
            read += 1;
        }
    }
    assert!(read >= 10, "{read}");
}

#[test]
#[ignore = "needs ghc"]
fn ghc_prints_the_same_for_each_program_and_its_round_trip() {
    let project = Project::new(&[]);
    for (path, printed) in programs() {
        assert_eq!(runghc(&path), printed, "{path:?}");
    }
    for (path, printed) in examples() {
        let back = written(
            &project,
            &written(&project, &path, "granule", "There.gr"),
            "haskell",
            "Back.hs",
        );
        assert_eq!(without_unit(&runghc(&back)), printed.trim_end(), "{path:?}");
    }
}

#[test]
#[ignore = "needs gr"]
fn gr_prints_the_same_for_each_example() {
    let (Some(gr), project) = (Gr::find(), Project::new(&[])) else { return };
    for (path, printed) in examples() {
        let ran = gr.run(&written(&project, &path, "granule", "There.gr"), project.0.path());
        assert_eq!(without_unit(&ran.unwrap().unwrap()), printed.trim(), "{path:?}");
    }
}

#[test]
fn an_edit_checks_only_what_it_affects() {
    let text = "{-# LANGUAGE LinearTypes #-}\nmodule M where\nf :: a %1 -> a\nf x = x\ng :: a %1 -> a\ng x = f x\nh :: Int\nh = 1\n";
    let compiler = Compiler::new();
    let checked = |text: &str| {
        let before = compiler.work().checked;
        compiler.set_source("M.hs", text);
        (compiler.check("M.hs").unwrap().len(), compiler.work().checked - before)
    };
    checked(text);
    let body = text.replace("f x = x", "f y = y");
    assert_eq!(checked(&body), (0, 1));
    assert_eq!(checked(&body.replace("h ::", "-- A comment.\nh ::")), (0, 0));
    assert_eq!(checked(&body.replace("f :: a %1 ->", "f :: a ->")), (1, 2));
}

#[test]
fn modules_are_found_and_their_exports_respected() {
    let stack = "module Data.Stack (Stack, push, empty) where\nnewtype Stack a = Stack [a] deriving Show\nempty = Stack []\npush x (Stack xs) = Stack (x : xs)\n";
    let main = "import qualified Data.Stack as S\nmain = print (S.push 1 S.empty)\n";
    let project = Project::new(&[
        ("Data/Stack.hs", stack),
        ("Main.hs", main),
        ("Peek.hs", "import Data.Stack\ntop (Stack xs) = xs\n"),
    ]);
    assert_eq!(project.run("run Main.hs").out, "Stack [1]\n");
    assert_eq!(project.run("check Peek.hs --format json").objects()[0]["code"], "unknown-name");
}

#[test]
fn a_file_is_not_taken_for_a_module_of_another_name() {
    let project = Project::new(&[
        ("A/Prelude.hs", "module A.Prelude where\none = 1 :: Int\n"),
        (
            "A/B.hs",
            "module A.B where\nimport A.Prelude\nimport Unknown (show)\nmain = putStr (show one)\n",
        ),
    ]);
    assert_eq!(project.run("run A/B.hs").out, "1");
}

#[test]
fn a_method_that_no_core_can_say_is_unsupported_and_nothing_worse() {
    let text = "{-# LANGUAGE LinearTypes #-}\nclass C a where\n  move :: a %m -> a\ninstance C Bool where\n  move x = x\nf = move True\n";
    let errors = Project::new(&[("A.hs", text)]).run("build A.hs -o - --format json").objects();
    assert!(
        !errors.is_empty() && errors.iter().all(|own| own["code"] == "unsupported"),
        "{errors:?}"
    );
}

#[test]
fn an_instance_whose_search_never_ends_is_unsupported() {
    let text = "{-# LANGUAGE FlexibleContexts, UndecidableInstances #-}
newtype Nest a = Nest a
instance Eq (Nest [a]) => Eq (Nest a) where
  _ == _ = True
-- expect: unsupported
same = Nest () == Nest ()
";
    assert_verdicts_of("A.hs", text);
}

#[test]
fn declarations_get_ghcs_verdict_or_none() {
    let class = "class C a where\n  m :: a -> b -> a\ninstance C [x] where\n";
    let instance = |signature: &str| format!("{class}  {signature}\n  m xs _ = xs");
    let cases = [
        (instance("m :: [x] -> b -> [x]"), None),
        (instance("m :: any -> b -> any"), None),
        (instance("m :: [x] -> Int -> [x]"), Some("type-mismatch")),
        (instance("m, m :: [x] -> b -> [x]"), Some("repeated-name")),
        (instance("m, other :: [x] -> b -> [x]"), Some("missing-body")),
        ("f = one where\n  one :: Int\n  one :: Int\n  one = 1".into(), Some("repeated-name")),
        ("infixl 5 +++\ninfixr 5 +++\na +++ _ = a".into(), Some("repeated-name")),
        ("infixl 5 +++".into(), Some("missing-body")),
        ("one = 1\nimport Data.List".into(), Some("unexpected-token")),
        (" one = 1\ntwo = 2".into(), Some("unexpected-token")),
        ("data T = T !Int | U { field :: !Int }".into(), None),
        ("data T = T (Maybe !Int)".into(), Some("unexpected-token")),
        (instance("infixl 3 `m`"), Some("unexpected-token")),
        (
            "data W f = W (f Int)\nf :: g a -> ()\nf _ = ()\nx = f (W (Just 1))".into(),
            Some("unsupported"),
        ),
        ("g = 1 >>= 2".into(), Some("annotation-needed")),
        ("f :: (forall a. Maybe a) -> b\nf (Just y) = undefined".into(), Some("unsupported")),
    ];
    for (text, code) in cases {
        let compiler = Compiler::new();
        compiler.set_source("A.hs", format!("module A where\n{text}\n"));
        let found = Vec::from_iter(compiler.check("A.hs").unwrap().iter().map(|own| own.code()));
        assert_eq!(found, Vec::from_iter(code), "{text}");
    }
}

#[test]
fn what_only_a_lacked_extension_allows_is_unsupported() {
    let fields = "data A = A { name :: Int }\ndata B = B { name :: Int }";
    let cases = [
        ("GADTs", fields, "repeated-name"),
        ("DuplicateRecordFields", fields, "unsupported"),
        ("DuplicateRecordFields", "f x x = x", "repeated-name"),
        ("MultilineStrings", "text = \"\"\"\n  two\n  lines\"\"\"", "unsupported"),
        ("LiberalTypeSynonyms", "type Id a = a\ntype At f = f Int\ntype T = At Id", "unsupported"),
        ("UndecidableSuperClasses", "class C a => C a", "unsupported"),
        ("CPP", "#if A\none = 1\n#else\nimport Data.List\n#endif", "unsupported"),
    ];
    for (extension, text, code) in cases {
        let compiler = Compiler::new();
        compiler.set_source("A.hs", format!("{{-# LANGUAGE {extension} #-}}\n{text}\n"));
        let found = compiler.check("A.hs").unwrap();
        assert!(!found.is_empty() && found.iter().all(|own| own.code() == code), "{found:?}");
    }
}

#[test]
fn a_syntax_error_is_at_the_first_token_that_cannot_continue_the_item() {
    // Each item is split in front of that token.
    for (before, after) in [
        ("data V = V deriving (Eq", "], Ord)"),
        ("f :: (a -> c) -> ( )b -> c", ") -> c"),
        ("f :: Maybe ((Int -> Int) -> (Int -> ())", "]"),
        ("f x = (x, [1, 2], case x of { y -> y ", "= 1 })"),
        ("f x = g (h x) (\\y -> y + 1", "]"),
    ] {
        let project = Project::new(&[("A.hs", &format!("{before}{after}\n"))]);
        let errors = project.run("check A.hs --format json").objects();
        let error = errors.iter().find(|own| own["code"] == "unexpected-token").unwrap();
        assert_eq!(error["column"], before.len() + 1, "{before}{after}");
    }
}

#[test]
fn a_long_list_or_block_is_checked_and_an_endless_one_refused() {
    for (start, piece, end) in [("main = print [", "1,", "1]"), ("main = do\n", "  print 1\n", "")]
    {
        let codes = [20_000, 200_000].map(|count| {
            let compiler = Compiler::new();
            compiler.set_source("A.hs", format!("{start}{}{end}\n", piece.repeat(count)));
            Vec::from_iter(compiler.check("A.hs").unwrap().iter().map(|own| own.code()))
        });
        assert_eq!(codes, [vec![], vec!["too-deep"]]);
    }
}

#[test]
fn an_instance_may_use_a_constant_with_no_signature_and_a_greek_name() {
    let text = "data Λ = Λ\nλ = 2\ninstance Show Λ where\n  show ω = show (λ + 1 :: Int)\nmain = print Λ\n";
    let project = Project::new(&[("A.hs", text)]);
    assert_eq!(project.run("run A.hs").out, "3\n");
    let native = written(&project, Path::new("A.hs"), "grd", "out.grd");
    assert_eq!(without_unit(&output(&project, "run", &native)), "3");
}

#[test]
fn beside_other_sources_only_linear_haskell_is_taken_from_a_folder() {
    let (plain, linear) = ("x = nothing\n", "{-# LANGUAGE LinearTypes #-}\nx = nothing\n");
    let files = |project: Project| {
        Vec::from_iter(
            project.run("check --format json").objects().iter().map(|own| own["file"].clone()),
        )
    };
    assert_eq!(files(Project::new(&[("Setup.hs", plain)])), ["Setup.hs"]);
    assert_eq!(
        files(Project::new(&[
            ("a.grd", GOOD),
            ("a.hs", linear),
            ("Setup.hs", plain),
            ("B.hs", linear)
        ])),
        ["B.hs"]
    );
}

#[test]
fn the_other_commands_take_a_haskell_file() {
    let text = "{-# LANGUAGE LinearTypes #-}\nswap :: (a, b) %1 -> (b, a)\nswap (a, b) = (b, a)\n\n\n\ntwice f = f . f\n";
    let project = Project::new(&[("A.hs", text)]);
    assert_eq!(project.run("infer A.hs").out, "twice :: (a -> a) -> a -> a\n");
    assert_eq!(
        (project.run("fmt A.hs").status, project.read("A.hs").unwrap()),
        (0, text.to_owned())
    );
    assert_eq!(project.run("verify A.hs").status, 0);
    assert_eq!(project.feed("repl A.hs", "swap (1, 'a')\n").out, "('a', 1)\n");
}
