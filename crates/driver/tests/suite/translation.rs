//! The shape of each translation's output, against the tables in the manual.

use graded_driver::Calculus::*;
use graded_driver::{Kind, Target};

use crate::support::{build, translate};

/// The items after the header, with all runs of white space as one space.
fn items(source: &str, target: Target) -> String {
    let output = translate(source, target);
    output.split_once("\n\n").unwrap().1.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn boxing_boxes_every_argument() {
    let source = "calculus GradedBase\nap : (K %1 -> K) %1 -> K %1 -> K\nap f x = f x";
    assert_eq!(
        items(source, Target::default()),
        r"ap : (K [1] -o K) [1] -o K [1] -o K ap f' = let [f] = f' in \x' -> let [x] = x' in f [x]"
    );
}

#[test]
fn continuations_follow_each_clause() {
    let source = "calculus LinearBase
judgement j : forall {a : Type}. f : a -o a %1, x : a [1] |- let [y] = x in [f y] : a [1]";
    let term = r"|- \k -> (\k1 -> x k1) (\y -> (\k1 -> k1 (\k2 -> (\k3 -> f k3) (\f1 -> f1 (\k3 -> y k3) k2))) k)";
    let output = items(source, Target::to(GradedBase));
    assert!(output.ends_with(&format!("{term} : ((a %1 -> K) %1 -> K) %1 -> K")), "{output}");
}

#[test]
fn the_church_encoding_applies_a_box_to_the_type_of_the_body() {
    let source = "calculus LinearBase\nre : K [2] -o K [2]\nre x = let [y] = x in [y]";
    let boxed = "forall b. (K %2 -> b) %1 -> b";
    assert_eq!(
        items(source, Target::to(GradedPolyBase)),
        format!(r"re : ({boxed}) %1 -> {boxed} re x = x @({boxed}) (\y -> /\b -> \f -> f y)")
    );
}

#[test]
fn preserving_linearity_states_the_semiring_that_was_implicit() {
    let source = "calculus LinearBase\nget : forall {r : Grade}. {1 <= r} => K [r] -o K\nget x = let [y] = x in y";
    assert_eq!(
        items(source, Target::default().preserving_linearity(true)),
        "semiring Nat * Linearity get : forall {r : Nat}. {(1, Many) <= (r, Many)} => \
         K [(r, Many)] %(1, 1) -> K get x = let [y] = x in y"
    );
}

#[test]
fn new_names_capture_nothing() {
    let source = "calculus GradedBase\nassume y' : K %1 -> K\nf : K %1 -> K %0 -> K %0 -> K\nf x x' y = y' x";
    let output = items(source, Target::default());
    let body =
        r"f x'1 = let [x] = x'1 in \x'' -> let [x'] = x'' in \y'1 -> let [y] = y'1 in y' [x]";
    assert!(output.ends_with(body), "{output}");

    let source = "calculus LinearBase\nassume k : K -o K\ng : forall {b : Type}. (K -o b) [1] -o K [1] -o b [1]
g f k1 = let [f] = f in let [k2] = k1 in [f (k k2)]";
    assert!(items(source, Target::to(GradedBase)).contains("g k3 ="));
    assert!(items(source, Target::to(GradedPolyBase)).ends_with(r"/\b1 -> \f1 -> f1 (f (k k2))))"));
}

#[test]
fn items_keep_their_order_and_their_comments() {
    let source = "--- The file.\ncalculus LinearBase\n--- Body first.\nb = a\n-- A remark.\n--- An axiom.\n--- Really.\nassume a : A\n--- A type.\ntype A\nb : A";
    assert_eq!(
        items(source, Target::default()),
        "--- Body first. b = a -- A remark. --- An axiom. --- Really. assume a : A --- A type. type A b : A"
    );
}

#[test]
fn annotations_stay_only_where_checking_needs_them() {
    let source = "calculus LinearBase\nf : K [1] -o K\nf (x : K [1]) = let [y] = (x : K [1]) in y";
    assert!(items(source, Target::default()).ends_with("f x = let [y] = x in y"));

    let source = r"calculus GradedPolyBase
f : K %1 -> K
f x = (\(g : forall a. a %1 -> a %2) -> g @(K %1 -> K) (g @K) x) (/\a -> \y -> y)";
    assert!(items(source, Target::default()).contains(r"\(g : forall a. a %1 -> a %2) ->"));
}

#[test]
fn the_missing_translation_is_explained() {
    let build = build("calculus GradedModalCore\nu : Unit\nu = ()", Target::to(LinearCore));
    let [refusal] = &build.diagnostics[..] else { panic!("{build:?}") };
    assert_eq!((refusal.kind(), refusal.item(), &build.output), (Kind::NoTranslation, None, &None));
    assert!(refusal.help()[0].contains("(A * B) [r] -o A [r] * B [r]"));
    assert!(refusal.help()[1].contains("--to LinearPushCore"));
}

#[test]
fn a_route_that_cannot_preserve_linearity_warns() {
    let build = build("calculus LinearBase", Target::to(GradedBase).preserving_linearity(true));
    assert_eq!(build.diagnostics[0].code(), "nothing-to-preserve");
    assert!(build.output.is_some());
}

#[test]
fn a_doc_comment_in_a_legacy_code_page_warns() {
    let compiler = crate::support::compiler(b"calculus LinearBase\n--- caf\xe9\ntype A");
    let build = compiler.build(crate::support::FILE, Target::default()).unwrap();
    assert_eq!(build.diagnostics[0].code(), "garbled-comment");
    assert!(build.output.is_some());
}
