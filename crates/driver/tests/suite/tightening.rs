//! `infer --tighten`

use expect_test::expect;

use crate::command_line::Project;

/// What is listed, and the signatures afterwards. The files must still check.
fn tightened(files: &[(&str, &str)]) -> String {
    let project = Project::new(files);
    let (listed, written) =
        (project.run("infer --tighten"), project.run("infer --tighten --write"));
    assert_eq!((listed.status, &listed.out), (0, &written.out), "{}", listed.err);
    assert_eq!(project.run("check").status, 0);
    let texts = String::from_iter(files.iter().map(|(path, _)| project.read(path).unwrap()));
    let signatures = texts.lines().filter(|own| {
        [" : ", " :: ", "{-#"].iter().any(|mark| own.contains(mark)) && !own.contains(" = ")
    });
    format!("{}\n{}", listed.out, Vec::from_iter(signatures).join("\n"))
}

#[test]
fn haskell_gains_linear_arrows_where_every_user_can_take_them() {
    let library = "module A where
swap, flipped :: (a, b) -> (b, a)
swap (a, b) = (b, a)
flipped = swap
square :: Int -> Int
square x = x * x
orElse :: Eq a => a -> Maybe a -> a
orElse d Nothing = d
orElse _ (Just x) = x
evens :: [a] -> ([a], [a])
evens [] = ([], [])
evens (x : xs) = case odds xs of (a, b) -> (x : a, b)
odds :: [a] -> ([a], [a])
odds [] = ([], [])
odds (x : xs) = case evens xs of (a, b) -> (a, x : b)
same :: a -> a
same x = x
";
    let user = "module B where\nimport A\nall' = map same\ntwice :: (a, b) -> (a, b)\ntwice p = swap (swap p)\n";
    expect![[r#"
        A.hs:2:18: argument 1 of `swap`, `(a, b)`, is used exactly once, and could be linear: `%1`
        A.hs:2:18: argument 1 of `flipped`, `(a, b)`, is used exactly once, and could be linear: `%1`
        A.hs:5:11: argument 1 of `square`, `Int`, is used exactly 2 times
        A.hs:7:19: argument 1 of `orElse`, `a`, is used 0..1 times
        A.hs:7:24: argument 2 of `orElse`, `Maybe a`, is used exactly once, and could be linear: `%1`
        A.hs:10:10: argument 1 of `evens`, `[a]`, is used exactly once, and could be linear: `%1`
        A.hs:13:9: argument 1 of `odds`, `[a]`, is used exactly once, and could be linear: `%1`
        A.hs:16:9: argument 1 of `same`, `a`, is used exactly once, but `all'` in B.hs would not check with a tighter grade
        B.hs:4:10: argument 1 of `twice`, `(a, b)`, is used exactly once, and could be linear: `%1`

        {-# LANGUAGE LinearTypes #-}
        swap, flipped :: (a, b) %1 -> (b, a)
        square :: Int -> Int
        orElse :: Eq a => a -> Maybe a %1 -> a
        evens :: [a] %1 -> ([a], [a])
        odds :: [a] %1 -> ([a], [a])
        same :: a -> a
        {-# LANGUAGE LinearTypes #-}
        twice :: (a, b) %1 -> (a, b)"#]].assert_eq(&tightened(&[("A.hs", library), ("B.hs", user)]));
}

#[test]
fn boxes_and_arrows_get_the_least_grade_that_their_semiring_has() {
    let granule = "data Maybe a = Nothing | Just a
orElse : forall {a : Type} . a [] -> Maybe a -> a
orElse [d] Nothing = d;
orElse [_] (Just x) = x
square : Int [0..5] -> Int
square [n] = n * n
same : forall {a : Type} . a [Many] -> a
same [x] = x
";
    let native = "calculus GradedModalCore
semiring Interval
copy : forall {a b : Type}. a %0..Inf -> b %(0..3) -> a * a
copy x y = (x, x)
semiring Affine
maybe : K %Many -> Bool %1 -> K + Unit
maybe x b = if b then inj1 x else inj2 ()
semiring NatLeq
pair : K %7 -> K * K
pair x = (x, x)
semiring Security
public : K %Lo -> K
public x = x
";
    expect![[r#"
        a.gr:2:30: argument 1 of `orElse`, `a []`, is used 0..1 times, and could have `[0..1]`
        a.gr:2:38: argument 2 of `orElse`, `Maybe a`, is used exactly once
        a.gr:5:10: argument 1 of `square`, `Int [0..5]`, is used exactly 2 times, and could have `[2..2]`
        a.gr:7:28: argument 1 of `same`, `a [Many]`, is used exactly once, and could be linear: `[One]`
        b.grd:3:29: argument 1 of `copy`, `a`, is used exactly 2 times, and could have `%(2..2)`
        b.grd:3:42: argument 2 of `copy`, `b`, is never used, and could have `%(0..0)`
        b.grd:6:9: argument 1 of `maybe`, `K`, is used 0..1 times, and could have `%1`
        b.grd:6:20: argument 2 of `maybe`, `Bool`, is used exactly once
        b.grd:9:8: argument 1 of `pair`, `K`, is used exactly 2 times, and could have `%2`
        b.grd:12:10: argument 1 of `public`, `K`, is used exactly once

        orElse : forall {a : Type} . a [0..1] -> Maybe a -> a
        square : Int [2..2] -> Int
        same : forall {a : Type} . a [One] -> a
        copy : forall {a b : Type}. a %(2..2) -> b %(0..0) -> a * a
        maybe : K %1 -> Bool %1 -> K + Unit
        pair : K %2 -> K * K
        public : K %Lo -> K"#]].assert_eq(&tightened(&[("a.gr", granule), ("b.grd", native)]));
}

#[test]
fn nothing_changes_that_an_unchecked_definition_uses() {
    let text = "import Data.Map\nf :: a -> a\nf x = x\ng :: a -> a\ng x = x\nh = mapKeys f\n";
    let project = Project::new(&[("A.hs", text)]);
    let found = project.run("infer --tighten --format json").objects();
    let found = Vec::from_iter(
        found
            .iter()
            .filter(|own| own["type"] == "parameter")
            .map(|own| (own["tighter"].as_str(), own["held_back"] == true)),
    );
    assert_eq!(found, [(None, true), (Some("%1"), false)]);
    let listed = project.run("infer --tighten").out;
    assert!(
        listed.contains("but `h` has an error, so a tighter grade cannot be tried"),
        "{listed}"
    );
}

#[test]
fn the_obstacle_is_the_user_that_needs_the_looser_grade() {
    let haskell = "evens :: [a] -> [a]
odds :: [a] -> [a]
outer :: [a] -> [a]
evens [] = []
evens (x : xs) = x : odds xs
odds xs = evens xs
outer xs = evens xs
kept :: Maybe ([a] -> [a])
kept = Just evens
";
    let native = "calculus LinearCore
semiring Interval
open : Int [0..Inf] -o Int
open [x] = x
kept : Int [0..Inf] -o Int
kept b = go b
  where go : Int [0..Inf] -o Int
        go c = open c
";
    let project = Project::new(&[("A.hs", haskell), ("b.grd", native)]);
    let found = project.run("infer --tighten --format json A.hs b.grd").objects();
    let held = found.iter().filter(|own| own["held_back"] == true && own["item"] != "kept");
    let blamed = Vec::from_iter(held.map(|own| own["obstacle"]["item"].as_str()));
    assert_eq!(blamed, [Some("kept"); 4]);
}
