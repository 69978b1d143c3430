//! Verdicts on corners of the language.

use crate::support::{assert_verdicts, check, codes};

#[test]
fn arithmetic_never_wraps() {
    assert_verdicts(
        "calculus LinearBase
big : K [4294967296 * 4294967296] -o K [18446744073709551616]
big x = x
-- expect: grade
wrapped : K [4294967296 * 4294967296] -o K [0]
wrapped x = x
nested : K [18446744073709551616] -o K [4294967296] [4294967296]
nested x = let [y] = x in [[y]]",
    );
}

#[test]
fn any_is_replaced_in_products_too() {
    assert_verdicts(
        "calculus LinearBase
semiring Any * Security
hide : forall {r : Any}. K [(r, Lo)] -o K [(r, Hi)]
hide x = let [y] = x in [y]
semiring (Nat * Affine) * Security
use : K [((2, Many), Lo)] -o K [((2, Many), Hi)]
use = hide
given : K [((2, 1), Lo)] -o K [((2, 1), Hi)]
given = hide @{%(2, 1)}
semiring Nat
-- expect: other-semiring
other : K [1] -o K [1]
other = hide",
    );
}

#[test]
fn hypotheses_hold_at_each_use() {
    assert_verdicts(
        "calculus LinearBase
semiring Any
weaken : forall {r s : Grade}. {r <= s} => K [s] -o K [r]
weaken x = let [y] = x in [y]
semiring Security
raise : K [Lo] -o K [Hi]
raise = weaken
-- expect: hypothesis-fails
leak : K [Hi] -o K [Lo]
leak = weaken
-- expect: grade
leakInTwoSteps : K [Hi] -o K [Lo]
leakInTwoSteps x = weaken (weaken x)",
    );
}

#[test]
fn quantifiers_need_no_annotation_where_a_signature_or_a_redex_gives_them() {
    assert_verdicts(
        r"calculus GradedPolyBase
assume identity : forall a. a %1 -> a
redex : K %1 -> K
redex x = (/\a -> \y -> y) @K x
twoBinders : forall b. b %1 -> b
twoBinders = (/\a -> /\b -> \x -> x) @K
mentioned : K %1 -> K
mentioned x = (/\a -> \(y : a) -> y) @K x
late : K %1 -> K
late x = (\f -> f @K x) identity
assume pass : forall {a : Type}. a %1 -> a
impredicative : K %1 -> K
impredicative = pass identity @K
-- expect: annotation-needed
nothingSays : K %1 -> K
nothingSays x = (\g -> x) (\f -> f @K)
-- expect: escaping-variable
escapes : K %1 -> K
escapes x = (\g -> x) (\y -> /\a -> (y : a))",
    );
}

#[test]
fn definitions_are_recursive_in_any_order() {
    assert_verdicts(
        "calculus LinearBase\neven x = odd x\nodd : A -o A\nodd = even\neven : A -o A\ntype A",
    );
}

#[test]
fn a_broken_item_costs_only_itself() {
    assert_verdicts(
        "calculus LinearBase
-- expect: syntax
broken : K -o K
broken x = (x
user : K -o K
user = broken
-- expect: syntax
noColon K -o K
noColon x = x
-- expect: linearity
later : K -o K -o K
later x y = x",
    );
    assert_eq!(codes("calculus LinearBase\nf : Nope\nf = f\ng : K\ng = f"), ["unknown-name"]);
}

#[test]
fn headers_are_checked() {
    assert_eq!(codes(""), ["missing-calculus"]);
    assert_eq!(codes("f : K\nf = f"), ["missing-calculus"]);
    assert_eq!(codes("type A\ncalculus LinearBase"), ["misplaced-header"]);
    assert_eq!(codes("calculus LinearBase\ncalculus LinearBase"), ["misplaced-header"]);
    assert_eq!(codes("calculus LinearBase\ntype A\nextension GeneralUnbox"), ["misplaced-header"]);
    assert_eq!(codes("calculus GradedBase\nextension GeneralUnbox"), ["not-in-calculus"]);
    assert_eq!(codes("calculus Linear\nf : Nope\nf = f"), ["unknown-name"]);
    assert_eq!(codes("calculus LinearBase\nsemiring Nope\nassume f : K [Hi]"), ["unknown-name"]);
}

#[test]
fn columns_count_characters() {
    let found = check("calculus LinearBase\nδ : K ⊸ K ⊸ K\nδ = λ𝑥 → λy → 𝑥");
    let cause = found[0].cause();
    assert_eq!((cause.start.line, cause.start.column, cause.end.column), (3, 11, 12));
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let clean = "calculus LinearBase\n-- caf\u{e9}\nf : K -o K -o K\nf x y =\n  x\n";
    let summary =
        |contents: &[u8]| check(contents).iter().map(ToString::to_string).collect::<Vec<_>>();
    let utf16 = |to_bytes: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
        format!("{mark}{clean}").encode_utf16().flat_map(to_bytes).collect()
    };
    let variants = [
        format!("\u{feff}{clean}").into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.replace("  ", "\t").replace(' ', "\u{a0}").into_bytes(),
        clean.chars().map(|letter| letter as u8).collect(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
    ];
    assert_eq!(summary(clean.as_bytes()).len(), 1);
    variants.iter().for_each(|variant| assert_eq!(summary(variant), summary(clean.as_bytes())));
    assert_eq!(codes(b"\x7fELF\0\0\0"), ["not-text"]);
}

#[test]
fn deep_terms_need_no_deep_stack() {
    let depth = 10_000;
    let nested = format!("f g x = let [h] = g in {}x{}", "h (".repeat(depth), ")".repeat(depth));
    let program = format!("calculus LinearBase\nf : (K -o K) [{depth}] -o K -o K\n{nested}");
    assert_eq!(check(&program), []);
    let report = check(program.replace("[10000]", "[9]"))[0].render();
    assert!(report.contains("used 10000 times") && report.len() < 5000, "{report}");
}

#[test]
fn pasted_text_works_or_is_explained() {
    let header = "calculus LinearCore\ncaf\u{e9} = 1\nfirst = 2\nmain = ";
    assert_eq!(check(format!("{header}cafe\u{301} + \u{fb01}rst")), []);
    for (pasted, cause) in [
        ("2 \u{2013} 1", "dash"),
        ("\u{201c}a\u{201d}", "quote"),
        ("fi\u{ad}rst", "invisible"),
        ("\u{1b}[0m1", "colour code"),
    ] {
        let report = check(format!("{header}{pasted}"))[0].render();
        assert!(report.contains(cause), "{report}");
    }
}

#[test]
fn an_equals_sign_may_touch_a_minus_and_still_start_an_operator() {
    let text = "calculus LinearCore\nlow : Int\nlow =-1\na =- b = a * b + 0\nmain = (=-) low 3\n";
    assert_eq!(crate::running::value(text), "-3");
}
