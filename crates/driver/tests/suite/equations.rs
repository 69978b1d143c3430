//! Verdicts on `equation` items.

use graded_driver::{Kind, Target};

use crate::support::{assert_verdicts, build, check, translate};

#[test]
fn each_law_is_proved() {
    assert_verdicts(
        r"calculus LinearPushCore
semiring Any
equation beta : x : K |- (\y -> y) x ≡ x : K
equation eta : f : K -o K |- \x -> f x === f : K -o K
equation box : forall {r : Grade}. t : K [r] |- let [x] = t in [x] === t : K [r]
equation pair : t : K * K |- let (x, y) = t in (x, y) === t : K * K
equation unit : t : Unit |- let () = t in () === t : Unit
equation sum : t : K + K |- case t of { inj1 x -> inj1 x; inj2 y -> inj2 y } === t : K + K
equation argument : t : K -o K, u : K [1] |- t (let [x] = u in x) === let [x] = u in t x : K
equation function : t : K, u : (K -o K) [1] |- (let [x] = u in x) t === let [x] = u in x t : K
equation promote : t : K %1 |- let [x] = [t] in [x] === [let [x] = [t] in x] : K [1]
equation pairs : forall {r : Grade}. t : (K * K) [r]
  |- let (p, q) = pushPair t in let [x] = p in let [y] = q in [(x, y)] === t : (K * K) [r]
equation sums : t : (K + K) [1]
  |- case pushSum t of { inj1 p -> let [x] = p in [inj1 x]; inj2 q -> let [y] = q in [inj2 y] }
  === t : (K + K) [1]
equation swap : a : K [1], b : K [1]
  |- let [x] = a in let [y] = b in (x, y) === let [y] = b in let [x] = a in (x, y) : K * K
equation underLambda : a : K [1] |- \y -> let [x] = a in (x, y) === let [x] = a in \y -> (x, y) : K -o K * K
equation hiddenRedex : a : K [1] |- let [y] = (let [x] = a in [x]) in y === let [x] = a in x : K",
    );
}

#[test]
fn a_false_equation_is_refuted_with_both_normal_forms() {
    let found = check(
        "calculus LinearCore\nequation e : x : K, y : K |- (\\z -> (z, y)) x === (y, x) : K * K",
    );
    assert_eq!((found[0].kind(), found[0].item()), (Kind::Equation, Some("e")));
    assert!(found[0].message().ends_with("`(x, y)` and `(y, x)`"));
}

#[test]
fn what_the_laws_do_not_give_is_not_proved() {
    assert_verdicts(
        r"calculus GradedModalCore
semiring NatLeq
-- expect: equation
equation caseCommutes : f : K %1 -> K %1, s : K + K %1
  |- f (case s of { inj1 x -> x; inj2 y -> y }) === case s of { inj1 x -> f x; inj2 y -> f y } : K
-- expect: equation
equation unitIsNotTerminal : u : Unit %1 |- u === () : Unit
-- expect: undecided
equation outOfABox : u : K [2] %2 |- [let [x] = u in x] === let [x] = u in [x] : K [2]
equation atAnyGrade : t : K %2 -> K %1, u : K [2] %2 |- t (let [x] = u in x) === let [x] = u in t x : K
equation unitEta : u : Unit %1 |- let () = u in () === u : Unit
semiring Nat
-- expect: undecided
equation erased : u : Unit %1 |- (let () = u in (), let %0 () = u in ()) === (let %0 () = u in (), u) : Unit * Unit",
    );
}

#[test]
fn both_sides_must_be_typed_in_the_one_context() {
    assert_verdicts(
        r"calculus LinearCore
-- expect: linearity
equation dropped : u : Unit |- u === () : Unit
-- expect: type
equation shapes : |- () === inj1 () : Unit
-- expect: grade
equation grades : x : Unit %1 |- (x, x) === (x, ()) : Unit * Unit",
    );
}

#[test]
fn recursion_is_unfolded_only_so_far() {
    assert_verdicts(
        r"calculus LinearCore
assume step : K -o K
stream : K
stream = step stream
other : K
other = step other
equation itself : |- stream === stream : K
equation unfolded : |- stream === step (step stream) : K
-- expect: undecided
equation bisimilar : |- stream === other : K",
    );
}

#[test]
fn a_broken_body_causes_no_error_in_an_equation() {
    assert_verdicts(
        "calculus LinearCore\n-- expect: type\nu : Unit\nu = inj1 ()\nequation e : |- u === () : Unit",
    );
}

#[test]
fn equation_is_still_a_name() {
    assert_verdicts(
        "calculus LinearBase\nequation : K -o K\nequation x = x\nf : K -o K\nf equation = equation",
    );
}

#[test]
fn build_keeps_an_equation_or_warns() {
    let text = "calculus GradedModalCore
equation kept : f : K %1 -> K %1 |- \\x -> f x === f : K %1 -> K
-- Outlasts it.
equation lost : t : K * K %1 |- let (x, y) = t in (x, y) === t : K * K";
    let output = translate(text, Target::default());
    assert!(
        output.contains("equation kept") && !output.contains("lost") && output.contains("Outlasts")
    );
    let [warning] = &build(text, Target::default()).diagnostics[..] else { panic!() };
    assert_eq!((warning.is_error(), warning.item()), (false, Some("lost")));
}
