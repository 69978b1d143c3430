//! Reading and writing Granule, and what Haskell refuses.

use expect_test::expect;
use graded_driver::{Compiler, Diagnostic, RunOptions, Syntax, Target};

use crate::command_line::Project;
use crate::support::assert_verdicts_of;

fn compiler(path: &str, text: &str) -> Compiler {
    let compiler = Compiler::new();
    compiler.set_source(path, text);
    compiler
}

fn errors(text: &str) -> Vec<Diagnostic> {
    compiler("test.gr", text)
        .check("test.gr")
        .unwrap()
        .into_iter()
        .filter(Diagnostic::is_error)
        .collect()
}

#[track_caller]
fn value(path: &str, text: &str) -> String {
    let run = compiler(path, text).run(path, &RunOptions::default()).unwrap();
    run.value.unwrap_or_else(|| panic!("{:?} in\n{text}", run.diagnostics))
}

fn emit(path: &str, text: &str, syntax: Syntax) -> Result<String, String> {
    let build = compiler(path, text).emit(path, Target::default(), syntax).unwrap();
    build.output.ok_or_else(|| {
        build.diagnostics.iter().find(|own| own.is_error()).unwrap().message().to_owned()
    })
}

/// The value of `main`, which each translation must keep.
#[track_caller]
fn value_everywhere(text: &str) -> String {
    let expected = value("test.gr", text);
    let there = emit("test.gr", text, Syntax::Granule).unwrap();
    let back = emit("there.gr", &there, Syntax::Granule).unwrap();
    assert_eq!([value("there.gr", &there), value("back.gr", &back)], [&*expected; 2]);
    assert_eq!(value("native.grd", &emit("test.gr", text, Syntax::Grd).unwrap()), expected);
    expected
}

#[test]
fn the_rules_win_where_granule_departs_from_them() {
    assert_verdicts_of(
        "test.gr",
        "
-- expect: grade
raise : forall {a : Type, k : Semiring, low high : k} . {low <= high} => a [low] -> a [high]
raise [v] = [v]
-- expect: not-a-grade
joined : forall {a : Type, k : Semiring} . a [1 : k] -> a [0 \\/ 1]
joined [v] = [v]
-- expect: linearity
forget : (Int, Char) -> ()
forget _ = ()
-- expect: calculus
pass : (Int % 2 -> Int) -> Int -> Int
pass f n = f n
flipped : forall {a : Type, k : Semiring, p q : k} . a [p + q] -> a [q + p]
flipped [v] = [v]",
    );
}

#[test]
fn granules_own_restrictions_hold() {
    assert_verdicts_of(
        "test.gr",
        "
split : forall {a b : Type, k : Semiring, r : k} . {Pushable r} => (a, b) [r] -> (a [r], b [r])
split [(x, y)] = ([x], [y])
-- expect: not-pushable
unconstrained : forall {a : Type, k : Semiring, r : k} . (a, a) [r] -> (a [r], a [r])
unconstrained [(x, y)] = ([x], [y])
-- expect: not-pushable
passedOn : forall {a : Type, k : Semiring, r : k} . (a, a) [r] -> (a [r], a [r])
passedOn p = split p
-- expect: not-pushable
unrestricted : !(Int, Int) -> (!Int, !Int)
unrestricted p = split p
counted : (Int, Int) [3] -> (Int [3], Int [3])
counted p = split p
-- expect: factors-reordered
swapped : forall {a : Type, k : Semiring, r : k} . a [3 * r] -> (a [3]) [r]
swapped [x] = [[x]]
nested : (Int [2]) [3] -> Int [6]
nested [[n]] = [n]
-- expect: grade
stepwise : (Int [2]) [3] -> Int [6]
stepwise [inner] = let [n] = inner in [n]
stated : forall {s : Semiring} . Int [1 : s] -> Int [1 : s]
stated b = (b : Int [1 : s])
-- expect: unknown-name
misspelt : forall {s : Semiring} . Int [1 : s] -> Int [1 : s]
misspelt b = (b : Int [1 : t])
-- expect: unknown-name
noBool : Int -> Int
noBool n = if n < 1 then 0 else 1",
    );
}

#[test]
fn a_semiring_is_inferred_for_each_definition() {
    assert_verdicts_of(
        "test.gr",
        "
data Right = Look | Touch
first : forall a b . (a, b [0]) -> a
first (x, [_]) = x
secret : (Int, Int [Private]) -> Int
secret p = first p
bounded : forall {n : Nat} . Int [0..n] -> Int [0..n]
bounded b = b
both : Int [(2 × Lo)] -> Int
both [n] = n + n
looks : Int [{Look}.] -> () 
looks [_] = ()
exactly : Int [1 : Nat] -> Int
exactly [n] = n
narrowed : Int [Lo] -> Int
narrowed b = exactly b
-- expect: grade
misused : Int [Hi] -> Int
misused b = exactly b
-- expect: grade
byDefault : Int [2] -> Int
byDefault [n] = n
-- expect: not-a-grade
nonsense : Int [Look] -> Int
nonsense [n] = n",
    );
}

#[test]
fn layout_names_and_builtins_survive_translation() {
    let text = r#"module Shapes where
data Bool where False; True
data Unit = Only
data Wrap (f : Type -> Type) = Wrap (f Int)
data Option : Type -> Type where
  None : forall {b : Type} . Option b;
  Some : forall {b : Type} . b -> Option b

is-zero : Int [0..1] -> Bool
is-zero [0] = True;
is-zero [_] = False

type : Option (Option Int) → Int
type outer =
  case outer of
    Some inner -> case inner of
      Some n -> n;
      None -> -1;
    None -> let ord = charToInt 'a'
                two = 2
            in div ord two

narrow : Int [0..5] -> Int [1..2]
narrow wide = wide

main : ((Int, Int), (Bool, (String, (Wrap Option, Int [1..2]))))
main = ((type (Some None), (type ∘ Some . Some) 4 + type None),
  (is-zero [0], (stringAppend "\955\&1\n" (stringSnoc (showInt 7) '!'), (Wrap (Some 1), narrow [3]))))"#;
    assert_eq!(value_everywhere(text), r#"((-1, 52), (True, ("λ1\n7!", (Wrap (Some 1), [3]))))"#);
    assert!(emit("test.gr", text, Syntax::Granule).unwrap().contains("is-zero [0] = True;"));
}

#[test]
fn what_lies_outside_the_fragment_is_named() {
    for (feature, text) in [
        ("`Inverse`", "f : Inverse Int -> Int\nf x = 1"),
        ("`Ext` and `Interval`", "f : forall {r : Ext Level} . Int [r] -> Int [r]\nf x = x"),
        ("`language` line", "language Unheard"),
        ("synthesis", "f : Int\nspec f = 1\nf = 1"),
    ] {
        let found = errors(text);
        assert!(!found.is_empty(), "{text}");
        assert!(found.iter().all(|own| own.kind().name() == "unsupported"), "{found:?} in {text}");
        assert!(found[0].message().contains(feature), "{found:?} in {text}");
    }
    assert_eq!(
        errors("f : Int -> \nf = (").iter().map(|own| own.kind().name()).collect::<Vec<_>>(),
        ["syntax"; 2]
    );
}

#[test]
fn a_module_is_usable_as_far_as_it_is_supported() {
    let module = "module Mixed hiding (Secret) where
data Count where Nothing : Inverse Int -> Count
data Token = Secret
increment : Int -> Int\nincrement n = n + 1
noisy : Int\nnoisy = BUILTIN
indirect : Int\nindirect = increment noisy";
    let user = |term: &str| format!("import Util.Mixed\nmain : Int\nmain = {term}");
    let project =
        Project::new(&[("lib/Util/Mixed.gr", module), ("src/good.gr", &user("increment 1"))]);
    assert_eq!(project.run("check src -I lib").status, 0);
    assert_eq!(project.run("run src/good.gr -I lib").out, "2\n");
    for (syntax, output) in [("granule", "build/good.gr"), ("grd", "build/good.grd")] {
        assert_eq!(project.run(&format!("build src -I lib --emit {syntax}")).status, 0);
        assert_eq!(project.run(&format!("run {output}")).out, "2\n");
    }
    for (term, kind) in [
        ("indirect", "unsupported"),
        ("let Nothing = Nothing in 1", "unsupported"),
        ("let Secret = Secret in 1", "scope"),
    ] {
        project.write("bad.gr", &user(term));
        let ran = project.run("check bad.gr -I lib --format json");
        assert_eq!(ran.status, 1);
        assert!(
            ran.objects().iter().all(|own| own["kind"] == kind && own["item"] == "main"),
            "{}",
            ran.out
        );
    }
}

#[test]
fn graded_base_and_back() {
    let text = "language GradedBase
--- Applies twice.
twice : forall {a : Type, k : Semiring, r : k} . (a % r -> a) % (1 + r) -> a % (r * r) -> a
twice f x = f (f x)";
    expect![[r#"
        --- Applies twice.
        twice :
          forall {a : Type, k : Semiring, r : k} .
          (a [r] -> a) [(1 : k) + r] -> a [r * r] -> a
        twice [f] [x] = f [f [x]]
    "#]]
    .assert_eq(&emit("test.gr", text, Syntax::Granule).unwrap());
}

#[test]
fn what_a_language_cannot_say_is_refused_by_name() {
    for (syntax, body, named) in [
        (Syntax::Granule, "assume k : K", "`assume`"),
        (Syntax::Granule, "semiring Affine\nf : Int %1 -> Int\nf x = x", "semiring `Affine`"),
        (Syntax::Granule, "f : Int\nf = mod 3 2", "`mod`"),
        (
            Syntax::Granule,
            "semiring Linearity\nf : (Int * Int) %Many -> Int\nf (a, b) = a",
            "only under `One`",
        ),
        (Syntax::Haskell, "semiring Security\nf : Int %Lo -> Int\nf x = x", "semiring `Security`"),
        (
            Syntax::Haskell,
            "f : (Int %0 -> Int) %1 -> Int %1 -> Int\nf g n = g n + n",
            "`n` is no longer used just once",
        ),
    ] {
        let refusal =
            emit("test.grd", &format!("calculus GradedModalCore\n{body}"), syntax).unwrap_err();
        assert!(refusal.contains(named), "{refusal}");
    }
    let widened =
        emit("test.grd", "calculus GradedBase\nf : K %0 -> K %1 -> K\nf x y = y", Syntax::Haskell);
    assert!(widened.unwrap().contains("f :: K -> K %1 -> K\nf x y = y"));
}

#[test]
fn a_string_takes_the_escapes_of_haskell() {
    let program = |escapes: &str| format!("main : String\nmain = \"{escapes}\"");
    for (escapes, meaning) in [
        (r"\65\x42\o103\X44", "ABCD"),
        (r"\65\&1a\  \b", "A1ab"),
        (r"\NUL\SOH\SO\&H\US\SP\DEL", r"\0\u{1}\u{e}H\u{1f} \u{7f}"),
        (r"\^@\^A\^_\a\f", r"\0\u{1}\u{1f}\u{7}\u{c}"),
        (r#"\\x41\n\""#, r#"\\x41\n\""#),
    ] {
        assert_eq!(value("test.gr", &program(escapes)), format!("\"{meaning}\""));
    }
    for wrong in [r"\x", r"\o8", r"\^a", r"\ a", r"\x110000", r"\99999999999", r"\é"] {
        let codes = Vec::from_iter(errors(&program(wrong)).iter().map(Diagnostic::code));
        assert_eq!(codes, ["bad-literal"], "{wrong}");
    }
}

#[test]
fn a_literate_file_keeps_its_positions_and_its_prose() {
    let text = "# Doubling é\n\n```granule\ndouble : Int [2] -> Int\ndouble [n] = n + n\n```\n\nNot this:\n
```haskell\nmain = wrong\n```\n\n~~~ granule\nmain : Int\nmain = double [21]\n~~~\n";
    let project =
        Project::new(&[("src/notes.gr.md", text), ("bad.gr.md", &text.replace("n + n", "n + m"))]);
    assert_eq!(project.run("run src/notes.gr.md").out, "42\n");
    let error = &project.run("check bad.gr.md --format short").err;
    assert!(error.starts_with("bad.gr.md:5:18: error[unknown-name]"), "{error}");
    assert_eq!(project.run("build src --emit granule").status, 0);
    assert!(project.read("build/notes.gr").unwrap().contains("-- # Doubling é"));
    assert_eq!(project.run("run build/notes.gr").out, "42\n");
    assert_eq!(project.run("fmt src").status, 0);
    assert_eq!(project.read("src/notes.gr.md").unwrap(), text);
}

#[test]
fn a_file_may_have_the_name_of_a_module_that_it_imports() {
    let project = Project::new(&[
        ("lib/Cake.gr", "slices : Int\nslices = 8"),
        ("Cake.gr", "import Cake\nmain : Int\nmain = slices"),
    ]);
    assert_eq!(project.run("run Cake.gr -I lib").out, "8\n");
    assert!(project.run("check Cake.gr").err.contains("imports itself"));
}

#[test]
fn hiding_hides_a_constructor_and_not_its_type() {
    let module = "module Key hiding (Key) where\ndata Key = Key";
    let project = Project::new(&[
        ("Key.gr", module),
        ("keep.gr", "import Key\nkeep : Key -> Key\nkeep k = k"),
        ("forge.gr", "import Key\nforge : Key\nforge = Key"),
    ]);
    assert_eq!([project.run("check keep.gr").status, project.run("check forge.gr").status], [0, 1]);
}

#[test]
fn indices_quantifiers_and_further_semirings_are_read() {
    assert_verdicts_of(
        "test.gr",
        "
data Opt a = None | Some a
data Count (n : Nat) where Zero : Count 0; More : Count n -> Count (n + 1)
total : forall {n : Nat} . Count n -> Int [n] -> Int
total Zero [_] = 0;
total (More k) [x] = x + total k [x]
-- expect: calculus
byCase : Count 1 -> Count 0
byCase c = case c of More k -> k
narrow : Opt (Int [0..3]) -> Opt (Int [1..2])
narrow o = o
-- expect: grade
widen : Opt (Int [1..2]) -> Opt (Int [0..3])
widen o = o
split : forall {a : Type} . (a, a) [0..2] -> (a [0..2], a [1])
split = push @(,)
either : forall {a : Type, m n : Nat} . {m >= n} => a [0..m] -> a [0..(m /\\ n)]
either [x] = [x]
hidden : exists {a : Type} . (a, a -> Int)
hidden = pack < Char , ('a', charToInt) > as exists {a : Type} . (a, a -> Int)
lower : forall {l : Level} . Int [l] -> Int [l]
lower [n] = [n + 1]
half : DFloat [0.5] -> DFloat
half x = scale 0.5 x
-- expect: type
quotient : Int
quotient = 9 / 2
verse : String
verse = \"first
second\"
-- expect: grade
ignore : (Int [Hi]) [1] -> Int [Lo]
ignore [x] = [5]
-- expect: grade
counted : Int [Lo] -> Int [2]
counted [n] = [n]
-- expect: grade
duplicate : forall {a : Type} . a -> (a, a)
duplicate x = let [y] = use x in let [z] : a [Lo] = [y] in (z, z)
-- expect: wrong-kind
applied : Int [1 : Nat Nat] -> Int
applied [n] = n",
    );
}
