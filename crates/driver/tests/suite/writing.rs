//! The output as a project: its comments, its modules, and what `gr` needs of it.

use expect_test::{Expect, expect, expect_file};
use graded_driver::{Compiler, Syntax, Target};

use crate::command_line::Project;
use crate::support::{root, sources_ending};

/// Each definition there shows one rule of `gr`, and an ignored test runs `gr` on these outputs.
#[test]
fn the_rules_of_gr_are_pinned() {
    for (path, text) in sources_ending("test_data/granule", "gr") {
        let compiler = Compiler::new();
        compiler.set_source("rules.gr", text);
        for (name, target) in
            [("literal", Target::default()), ("idiomatic", Target::default().idiomatically(true))]
        {
            let build = compiler.emit("rules.gr", target, Syntax::Granule).unwrap();
            assert_eq!(build.diagnostics, [], "{path:?}");
            expect_file![path.with_extension(format!("{name}.snap"))]
                .assert_eq(&build.output.unwrap());
        }
    }
}

fn written(path: &str, text: &str, target: Target, syntax: Syntax) -> String {
    let compiler = Compiler::new();
    compiler.set_source(path, text);
    let build = compiler.emit(path, target, syntax).unwrap();
    build.output.unwrap_or_else(|| panic!("{:?}", build.diagnostics))
}

#[test]
fn names_that_granule_has_taken_gain_a_prime() {
    let source = "calculus GradedModalCore\ntype A\ndata Mode = R | W\nuse : A %1 -> A\nuse split = split\nmode : Mode\nmode = R\n";
    expect![[r#"
        data A' where
        data Mode = R' | W'
        use' : A' -> A'
        use' split = split
        mode : Mode
        mode = R'
    "#]]
    .assert_eq(&written("a.grd", source, Target::default().idiomatically(true), Syntax::Granule));
}

#[test]
fn a_fault_of_gr_with_no_way_round_is_named() {
    let sources = [
        "f : (Int [Many]) [Many] -> Int\nf x = let [y] = x in let [n] = y in n\ng : (Int [Many], ()) [One] -> Int\ng [([0], ())] = 1;\ng [([n], ())] = n\n",
        "f : Int [] -> Int\nf [0] = 1;\nf [n] = n\n",
        "data R' = X\nsame : forall {r : SetOp R'} . Int [r] -> Int [r]\nsame x = x\nf : Int [{X}.]\nf = same [1]\n",
    ];
    let warnings = sources.map(|source| {
        let ran = Project::new(&[("a.gr", source)]).run("build a.gr --emit granule --format short");
        assert_eq!(ran.status, 0, "{}", ran.err);
        ran.err
    });
    expect![[r#"
        a.gr:3:1: warning[granule-rejects]: `gr` 0.9.7 is likely to reject this: it cannot match a box under another grade in this semiring
        a.gr:1:1: warning[granule-rejects]: `gr` 0.9.7 is likely to reject this: it cannot match a value inside a box of an unbounded interval, under another grade
        a.gr:4:1: warning[granule-rejects]: `gr` 0.9.7 is likely to reject this: it asks z3 for the set that a grade variable stands for, and z3 gives up
    "#]].assert_eq(&warnings.concat());
}

const COMMENTED: &str = "-- Licence: all yours.
{- A block,
   of two lines. -}
calculus LinearCore -- the style

--- An optional value.
-- It may be missing.
data Opt a
  = None -- nothing
  | Some a -- something

semiring Interval

-- A section.

--- Gives the spare.
spare : Int [0..1] -o Opt Int -o Int -- at most once
-- The empty case.
spare [d] None = d
spare [_] (Some x) = {- kept -} x -- the full case

main : Int
main = case Some 1 of
  -- never
  None -> 0;
  Some n -> spare [0] (Some n) -- always

-- The end.
";

#[track_caller]
fn assert_comments(syntax: Syntax, expected: Expect) {
    let [literal, idiomatic] = [Target::default(), Target::default().idiomatically(true)]
        .map(|target| written("a.grd", COMMENTED, target, syntax));
    let words = "yours,two lines,the style,optional,missing,nothing,something,section,Gives,at most,empty,kept,full,never,always,The end";
    for output in [&literal, &idiomatic] {
        let places: Vec<_> = words.split(',').map(|word| output.find(word).expect(word)).collect();
        assert!(places.is_sorted(), "{output}");
    }
    expected.assert_eq(&idiomatic[..idiomatic.find("The end").unwrap()]);
}

#[test]
fn comments_stay_beside_their_code_in_each_language() {
    assert_comments(
        Syntax::Grd,
        expect![[r#"
            -- Licence: all yours.
            {- A block,
               of two lines. -}
            calculus GradedModalCore -- the style

            --- An optional value.
            -- It may be missing.
            data Opt a = None -- nothing
              | Some a -- something

            semiring Interval

            -- A section.

            --- Gives the spare.
            spare : Int %0..1 -> Opt Int %1 -> Int -- at most once
            -- The empty case.
            spare d None = d
            spare _ (Some x) = {- kept -} x -- the full case

            main : Int
            main = case Some 1 of {
              -- never
              None -> 0; Some n -> spare 0 (Some n) } -- always

            -- "#]],
    );
    assert_comments(
        Syntax::Granule,
        expect![[r#"
        -- Licence: all yours.
        {- A block,
           of two lines. -}
        language GradedBase -- the style

        --- An optional value.
        -- It may be missing.
        data Opt a = None -- nothing
          | Some a -- something

        -- A section.

        --- Gives the spare.
        spare : Int %(0..1) -> Opt Int -> Int -- at most once
        -- The empty case.
        spare d None = d;
        spare _ (Some x) = {- kept -} x -- the full case

        main : Int
        main =
          case Some 1 of
            -- never
            None -> 0;
            Some n -> spare 0 (Some n) -- always

        -- "#]],
    );
    assert_comments(
        Syntax::Haskell,
        expect![[r#"
            -- Licence: all yours.
            {- A block,
               of two lines. -}
            {-# LANGUAGE DataKinds, FlexibleContexts, FlexibleInstances, GADTs, KindSignatures, LambdaCase #-}
            {-# LANGUAGE EmptyCase, LinearTypes, ScopedTypeVariables, TypeApplications, UndecidableInstances #-}
            {-# LANGUAGE AllowAmbiguousTypes, RankNTypes #-}

            module Main where

            import Prelude (Bool (..))
            import qualified Data.Char as P
            import qualified Data.Kind as P
            import qualified GHC.Types as P (Multiplicity (..))
            import qualified Numeric as P
            import qualified Prelude as P
            import qualified System.IO as P -- the style

            -- | An optional value.
            -- It may be missing.
            data Opt a = None -- nothing
              | Some a -- something

            -- A section.

            -- | Gives the spare.
            spare :: Int -> Opt Int %1 -> Int -- at most once
            -- The empty case.
            spare d None = d
            spare _ (Some x) = {- kept -} x -- the full case

            main' :: Int
            main' =
              (Some (Int 1) :: Opt Int) & \case {
                -- never
                None -> Int 0;
                Some n -> spare (Int 0) (Some n)
              } -- always

            -- "#]],
    );
}

pub(crate) const MODULES: [(&str, &str); 2] = [
    (
        "Token.gr",
        "-- Licence.\nmodule Token hiding (Token) where\n\ndata Token = Token Int\n\nmint : Int [2] -> Token\nmint [n] = Token (n + n)\n\n\
         spend : Token -> Int\nspend (Token n) = n\n\nspare : Int\nspare = 0\n",
    ),
    ("main.gr", "import Token -- for `mint`\n\nmain : Int\nmain = spend (mint [4])\n"),
];

#[test]
fn each_module_is_a_file_with_its_header_and_imports() {
    let project = Project::new(&MODULES);
    assert_eq!(project.run("build main.gr --emit granule --idiomatic").status, 0);
    let files = ["Token", "main"].map(|name| project.read(&format!("build/{name}.gr")).unwrap());
    expect![[r#"
        language GradedBase

        -- Licence.
        module Token hiding (Token) where

        data Token = Token Int

        mint : Int %2 -> Token
        mint n = Token (n + n)

        spend : Token -> Int
        spend (Token n) = n

        spare : Int
        spare = 0
        =====
        language GradedBase

        import Token -- for `mint`

        main : Int
        main = spend (mint 4)
    "#]]
    .assert_eq(&files.join("=====\n"));
    assert_eq!(project.run("run build/main.gr").out, "8\n");
    assert_eq!(project.run("build build/main.gr --emit granule --idiomatic -o back").status, 0);
    for (name, text) in MODULES {
        assert_eq!(project.read(&format!("back/{name}")).unwrap(), text);
    }
}

#[test]
fn a_haskell_module_exports_all_that_was_not_hidden() {
    let project = Project::new(&MODULES);
    assert_eq!(project.run("build main.gr --emit haskell --idiomatic").status, 0);
    let header = |name: &str| {
        let text = project.read(&format!("build/{name}.hs")).unwrap();
        let is_own = |line: &&str| {
            ["module", "import"].iter().any(|own| line.starts_with(own)) && !line.contains(" as P")
        };
        text.lines().filter(is_own).map(|line| format!("{line}\n")).collect::<String>()
    };
    expect![[r#"
        module Token
        import Prelude (Bool (..))
        import GradedRuntime
        =====
        module Main where
        import Prelude (Bool (..))
        import Token -- for `mint`
        import GradedRuntime
        =====
        module GradedRuntime where
        import Prelude (Bool (..))
    "#]]
    .assert_eq(&["Token", "main", "GradedRuntime"].map(header).join("=====\n"));
}

#[test]
fn standard_output_gets_one_file_with_what_it_needs() {
    let bundle = Project::new(&MODULES).run("build main.gr --emit granule -o -").out;
    assert!(
        !bundle.contains("import") && !bundle.contains("spare") && bundle.contains("-- Licence."),
        "{bundle}"
    );
    assert_eq!(Project::new(&[("a.gr", &bundle)]).run("run a.gr").out, "8\n");
}

#[test]
fn a_bundle_has_the_types_of_its_modules() {
    let files = [
        ("Opt.gr", "data Opt a = None | Some a\n"),
        ("a.gr", "import Opt\nsame : Opt Int -> Opt Int\nsame x = x\n"),
    ];
    assert!(Project::new(&files).run("build a.gr --emit granule -o -").out.contains("data Opt a"));
}

#[test]
fn what_several_modules_need_is_declared_once() {
    let library = "calculus LinearCore\nleft : Int + Unit\nleft = inj1 1\n";
    let main = "calculus LinearCore\nimport Left\nmain : Int\nmain = case left of inj1 n -> n; inj2 () -> 0\n";
    let project = Project::new(&[("Left.grd", library), ("main.grd", main)]);
    assert_eq!(project.run("build main.grd --emit granule").status, 0);
    assert!(project.read("build/GradedSupport.gr").unwrap().contains("data Sum"));
    assert_eq!(project.run("run build/main.gr").out, "1\n");
}

#[test]
#[ignore = "needs ghc"]
fn ghc_accepts_each_module_as_a_file() {
    let sort = std::fs::read_to_string(root().join("examples/merge_sort.grd")).unwrap();
    let reply =
        "calculus LinearCore\ndata Reply = True | False | Unsure\nmain : Reply\nmain = Unsure\n";
    let project = Project::new(&[MODULES[0], MODULES[1], ("sort.grd", &sort), ("p.grd", reply)]);
    for (name, ending) in [("main", "gr"), ("sort", "grd"), ("p", "grd")] {
        for flag in ["", " --idiomatic"] {
            assert_eq!(
                project.run(&format!("build {name}.{ending} --emit haskell{flag}")).status,
                0
            );
            let mut ghc = std::process::Command::new("ghc");
            let ghc = ghc
                .args(["-e", "main", &format!("{name}.hs")])
                .current_dir(project.0.path().join("build"));
            let output = ghc.output().unwrap();
            let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            assert_eq!(printed, project.run(&format!("run {name}.{ending}")).out);
        }
    }
}

#[test]
fn a_source_that_cannot_be_written_costs_no_other_its_output() {
    let with = |ring: &str| {
        format!(
            "calculus LinearPushCore\nimport Linear.Bool\nsemiring {ring}\nf : Int [1] -o Int\nf [n] = n\n"
        )
    };
    let project = Project::new(&[("bad.grd", &with("Security")), ("good.grd", &with("Nat"))]);
    assert_eq!(project.run("build --emit haskell").status, 1);
    assert!(project.read("build/good.hs").is_some() && project.read("build/bad.hs").is_none());
}

#[test]
fn shared_files_do_not_depend_on_the_program_that_was_built_last() {
    let library = "calculus GradedModalCore\napply : forall {r : Grade}. (Int %r -> Int) %1 -> Int %r -> Int\napply f x = f x\n";
    let with = |main: &str| format!("calculus GradedModalCore\nimport Apply\n{main}\n");
    let once = with("main : Int + Unit\nmain = inj1 (apply (\\n -> n) 1)");
    let twice = with("main : Bool\nmain = apply (\\n -> n + n) 1 == 2");
    let project =
        Project::new(&[("Apply.grd", library), ("once.grd", &once), ("twice.grd", &twice)]);
    for (language, shared) in [("granule", "LinearSupport.gr"), ("haskell", "Apply.hs")] {
        let [first, second] = ["once", "twice"].map(|name| {
            assert_eq!(project.run(&format!("build {name}.grd --emit {language}")).status, 0);
            project.read(&format!("build/{shared}")).unwrap()
        });
        assert_eq!(first, second);
    }
}

#[test]
fn hypotheses_that_need_an_order_are_written_over_the_semiring_of_the_program() {
    let source = "calculus LinearCore\nsemiring Any\nfirst : forall {r : Grade}. {0 <= r, 1 <= r} => Int [r] -o Int [r] -o Int\nfirst [x] [y] = x\n";
    let with_user = format!("{source}semiring Linearity\nmain : Int\nmain = first [1] [2]\n");
    let outputs = [source, &with_user]
        .map(|text| written("a.grd", text, Target::default().idiomatically(true), Syntax::Granule));
    expect![[r#"
        language GradedBase
        first :
          forall {r : Interval (Ext Nat)} .
          {(0 : Interval (Ext Nat)) <= r, (1 : Interval (Ext Nat)) <= r} =>
          Int %r -> Int %r -> Int
        first x y = x
        =====
        language GradedBase
        first : forall {r : LNL} . {Zero <= r, One <= r} => Int %r -> Int %r -> Int
        first x y = x
        main : Int
        main = first 1 2
    "#]]
    .assert_eq(&outputs.join("=====\n"));
}

#[test]
fn a_comment_inside_a_line_breaks_it_where_a_person_would() {
    let source = "calculus LinearCore
double : Int [2] -o Int
double box =
  -- open it
  let [n] = box in n + n
sign : Int -o Int
sign n =
  if n < 0 then
    -- below
    0 - 1
  else 1 -- above
";
    let target = Target::default().idiomatically(true);
    expect![[r#"
        calculus GradedModalCore
        double : Int %2 -> Int
        double n =
          -- open it
          n + n
        sign : Int %1 -> Int
        sign n = if n < 0
          -- below
          then 0 - 1 else 1 -- above
    "#]]
    .assert_eq(&written("a.grd", source, target, Syntax::Grd));
}

#[test]
fn a_true_of_ones_own_may_stand_in_an_if() {
    let source = "calculus LinearCore\ndata Reply = True | False\nf : Int -o Reply\nf n = if n > 1 then True else False\n";
    assert!(written("a.grd", source, Target::default(), Syntax::Grd).contains("then True"));
    assert!(written("a.grd", source, Target::default(), Syntax::Haskell).contains("True -> True'"));
}

#[test]
fn the_general_unboxing_of_a_known_box_needs_no_product() {
    let source =
        "calculus LinearCore\nextension GeneralUnbox\nsemiring Linearity\none : Int [0]\none = [1]
literal : Int [0] * Int\nliteral = let %0 [x] = ([2] : Int [0]) in ([x], 3)
closed : Int [0] * Int\nclosed = let %0 [x] = one in ([x], 3)\n";
    expect![[r#"
        language GradedBase
        one : Int [Zero]
        one = [1]
        literal : (Int [Zero], Int)
        literal = let [x] : Int [Zero] = [2] in ([x], 3)
        closed : (Int [Zero], Int)
        closed = let [x] : Int [Zero] = one in ([x], 3)
    "#]]
    .assert_eq(&written("a.grd", source, Target::default(), Syntax::Granule));
}
