//! The departures from the paper, as the manual numbers them, and the paper's negative results.

use graded_driver::Calculus::{self, *};
use graded_driver::{Finding, Outcome, Property, Target, VerifyOptions};

use crate::running::{trace, value};
use crate::support::{FILE, assert_verdicts, codes, compiler, translate};

/// What `verify` finds of the last item's steps or equation.
fn verify(text: &str, calculus: Calculus) -> Finding {
    let mut options = VerifyOptions::default();
    (options.target, options.trace) = (Some(Target::to(calculus)), true);
    let mut verification = compiler(text).verify(FILE, &options).unwrap();
    assert_eq!(verification.diagnostics, []);
    verification.findings.pop().filter(|finding| finding.property != Property::Types).unwrap()
}

/// The verdict of `check` on an equation between the translations of two closed terms.
fn translated_equation(
    calculus: &str,
    left: &str,
    right: &str,
    ty: &str,
    target: Calculus,
) -> Vec<&'static str> {
    let definitions =
        format!("calculus {calculus}\nleft : {ty}\nleft = {left}\nright : {ty}\nright = {right}\n");
    assert_verdicts(&format!("{definitions}equation e : |- left === right : {ty}"));
    let output =
        translate(&format!("{definitions}judgement e : |- left : {ty}"), Target::to(target));
    codes(output.replace("judgement e", "equation e").replace("|- ", "|- right === "))
}

#[test]
fn departure_1_twice_needs_one_plus_r() {
    assert_verdicts(
        "calculus GradedBase
-- expect: grade
printed : forall {r : Grade}. (K %r -> K) %2 -> K %(r * r) -> K
printed f x = f (f x)
atOne : (K %1 -> K) %2 -> K %1 -> K
atOne f x = f (f x)
corrected : forall {r : Grade}. (K %r -> K) %(1 + r) -> K %(r * r) -> K
corrected f x = f (f x)",
    );
}

#[test]
fn departure_2_the_misprints_are_corrected() {
    assert_verdicts(
        "calculus GradedModalCore
semiring NatLeq
equation unitEta : t : Unit %1 |- let () = t in () === t : Unit
-- expect: equation
equation asPrinted : t : Unit %1 |- let () = t in () === () : Unit
assume everyCalculusHasK : K",
    );
    let substituted =
        trace("calculus LinearCore\nmain : Unit\nmain = (\\t -> let () = (\\u -> u) t in ()) ()");
    assert_eq!(
        substituted,
        [r"beta: let () = (\u -> u) () in ()", "beta: let () = () in ()", "betaUnit: ()"]
    );
    assert_verdicts(
        r"calculus GradedPolyBase
-- expect: type
judgement freshForTheContext : forall {a : Type}. x : a %1 |- /\a -> x : forall a. a
judgement mayOccurInTheTerm : |- /\a -> \(x : a) -> x : forall a. a %1 -> a
-- expect: calculus
assume noBoxes : K [1]",
    );
}

#[test]
fn departure_3_continuations_match_a_step_only_up_to_beta_eta() {
    let source = |body: &str| format!("calculus LinearBase\nassume c : K\nmain : K\nmain = {body}");
    let [before, after] =
        [r"(\x -> x) c", "c"].map(|body| translate(&source(body), Target::to(GradedBase)));
    assert!(trace(&before).is_empty());
    assert_ne!(value(&before), value(&after));
    let finding = verify(&source(r"(\x -> x) c"), GradedBase);
    assert_eq!((finding.outcome, finding.trace[0].1[0].rule), (Outcome::Held, "betaEta"));
}

#[test]
fn departure_4_a_step_inside_a_push_has_only_a_common_reduct() {
    let source = |body: &str| format!("calculus LinearPushCore\nmain : Unit\nmain = {body}");
    let [before, after] = [r"pushUnit [(\x -> x) ()]", "pushUnit [()]"]
        .map(|body| translate(&source(body), Target::default()));
    assert!(after.ends_with("main = let [x] = [()] in let () = x in ()\n"));
    assert_eq!(
        trace(&before),
        [r"betaBox: let () = (\x -> x) () in ()", "beta: let () = () in ()", "betaUnit: ()"]
    );
    assert_eq!(trace(&after)[0], "betaBox: let () = () in ()");
    assert_eq!(verify(&source(r"pushUnit [(\x -> x) ()]"), GradedModalCore).outcome, Outcome::Held);
}

#[test]
fn departure_5_the_church_encoding_loses_the_commuting_laws() {
    let argument =
        [r"\t u -> t (let [x] = u in x)", r"\t u -> let [x] = u in t x", "(K -o K) -o K [1] -o K"];
    let function =
        [r"\t u -> (let [x] = u in x) t", r"\t u -> let [x] = u in x t", "K -o (K -o K) [1] -o K"];
    for [left, right, ty] in [argument, function] {
        assert_eq!(
            translated_equation("LinearBase", left, right, ty, GradedPolyBase),
            ["not-equal"]
        );
        let equation = format!("calculus LinearBase\nequation e : |- {left} === {right} : {ty}");
        assert_eq!(verify(&equation, GradedPolyBase).outcome, Outcome::NotClaimed);
    }
}

#[test]
fn departure_6_boxing_an_argument_leaves_its_commuting_law_undecided() {
    let equation = "calculus GradedModalBase
equation e : t : K %1 -> K %1, u : K [1] %1 |- t (let [x] = u in x) === let [x] = u in t x : K";
    assert_eq!(verify(equation, LinearBase).outcome, Outcome::NotDecided);
    assert_eq!(codes("calculus LinearBase\nf : K -o K [1]\nf = \\z -> [z]"), ["linear-promoted"]);
}

#[test]
fn translation_3_is_not_injective_and_4_is() {
    let [linear, graded] = ["x : K", "x : K %1"]
        .map(|context| format!("calculus LinearBase\njudgement j : {context} |- x : K"));
    let keeping = Target::default().preserving_linearity(true);
    assert_eq!(translate(&linear, Target::default()), translate(&graded, Target::default()));
    assert!(translate(&linear, keeping).contains("x : K %(1, 1)"));
    assert!(translate(&graded, keeping).contains("x : K %(1, Many)"));
}

#[test]
fn the_two_directions_are_not_inverse() {
    let round_trip = |text: &str| translate(&translate(text, Target::default()), Target::default());
    assert!(round_trip("calculus LinearBase\nid : K -o K\nid x = x").contains("id : K [1] -o K"));
    assert!(
        round_trip("calculus GradedBase\nid : K %1 -> K\nid x = x").contains("id : K [1] %1 -> K")
    );
}

#[test]
fn each_eta_law_that_a_translation_loses() {
    let function = [r"\f x -> f x", r"\f -> f", "(K -o K) -o K -o K"];
    let boxes = [r"\t -> let [x] = t in [x]", r"\t -> t", "K [2] -o K [2]"];
    for ([left, right, ty], target, expected) in [
        (function, GradedBase, &["not-equal"][..]),
        (boxes, GradedPolyBase, &["not-equal"]),
        (boxes, GradedBase, &[]),
        (function, GradedPolyBase, &[]),
    ] {
        assert_eq!(
            translated_equation("LinearBase", left, right, ty, target),
            expected,
            "{left} to {target}"
        );
    }
    for (left, ty) in [
        ("let (x, y) = t in (x, y)", "K * K"),
        ("case t of { inj1 x -> inj1 x; inj2 y -> inj2 y }", "K + K"),
        ("let () = t in ()", "Unit"),
    ] {
        let equation =
            format!("calculus GradedModalCore\nequation e : t : {ty} %1 |- {left} === t : {ty}");
        assert_eq!(verify(&equation, LinearPushCore).outcome, Outcome::NotClaimed);
    }
}

#[test]
fn each_law_along_each_translation() {
    let laws = [
        ("eta", r"\f x -> f x === \f -> f : (K -o K) -o K -o K"),
        ("boxEta", r"\t -> let [x] = t in [x] === \t -> t : K [2] -o K [2]"),
        (
            "argument",
            r"\t u -> t (let [x] = u in x) === \t u -> let [x] = u in t x : (K -o K) -o K [1] -o K",
        ),
        (
            "function",
            r"\t u -> (let [x] = u in x) t === \t u -> let [x] = u in x t : K -o (K -o K) [1] -o K",
        ),
        ("pairEta", r"\t -> let (x, y) = t in (x, y) === \t -> t : K * K -o K * K"),
        (
            "pushEta",
            r"\t -> let (p, q) = pushPair t in let [x] = p in let [y] = q in [(x, y)] === \t -> t : (K * K) [2] -o (K * K) [2]",
        ),
    ];
    let mut table = String::new();
    for (source, count, target) in [
        (GradedBase, 1, LinearBase),
        (LinearBase, 4, GradedBase),
        (LinearBase, 4, GradedModalBase),
        (GradedModalBase, 4, LinearBase),
        (LinearBase, 4, GradedPolyBase),
        (LinearCore, 5, GradedModalCore),
        (GradedModalCore, 5, LinearPushCore),
        (LinearPushCore, 6, GradedModalCore),
    ] {
        let arrow = if source.name().starts_with("Graded") { "%1 ->" } else { "-o" };
        let outcome = |(name, law): &(&str, &str)| {
            let equation =
                format!("calculus {source}\nequation e : |- {}", law.replace("-o", arrow));
            let outcome = verify(&equation, target).outcome;
            (outcome != Outcome::Held).then(|| format!(" {name} {}", outcome.name()))
        };
        table += &format!(
            "{source} to {target}:{}\n",
            laws[..count].iter().filter_map(outcome).collect::<String>()
        );
    }
    expect_test::expect![[r#"
        GradedBase to LinearBase:
        LinearBase to GradedBase: eta not-claimed argument not-claimed
        LinearBase to GradedModalBase:
        GradedModalBase to LinearBase: argument not-decided
        LinearBase to GradedPolyBase: boxEta not-claimed argument not-claimed function not-claimed
        LinearCore to GradedModalCore:
        GradedModalCore to LinearPushCore: argument not-decided pairEta not-claimed
        LinearPushCore to GradedModalCore: pushEta not-decided
    "#]]
    .assert_eq(&table);
}
