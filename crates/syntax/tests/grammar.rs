use expect_test::expect;
use graded_syntax::{Code, MAX_NESTING, dump, parse_item, print};

fn tree(text: &str) -> String {
    dump(&parse_item(text, Default::default()).unwrap_or_else(|error| panic!("{text}: {error:?}")))
}

#[test]
fn printing_gives_back_what_was_parsed() {
    for text in [
        "semiring (Nat * Security) * Linearity * Any",
        "assume f : forall {a : Type, r : Nat * Any}. {1 <= r, r <= r * r} => a [r]",
        "f : (A -o B) [1 + r * (s + 2)] -o (A + B) * Unit + K -> A %0..Inf -> K",
        "f : (forall a. a %(1, Many) -> a) %(r * s) -> forall b. b",
        "judgement j : g : A %2 -> A %3, x : A |- g (g x) : A",
        "judgement j : |- \\x -> x : A -o A",
        "f x = let %2 (a, b) = x in let () = a in let [_] = [b %r] in ()",
        "f = case %1 (inj1 x : A + B) of { inj1 y -> pushPair y z; inj2 y -> inj2 (g y) }",
        "f = /\\a b -> \\(x : a %1 -> b %2) y -> g @{a, %(r + 1)} @(a * b) [x] @K",
        "f = (let [x] = y in x) (\\x -> x) (a, b)",
    ] {
        assert_eq!(print::item(&parse_item(text, Default::default()).unwrap()), text);
    }
}

#[test]
fn unicode_spellings_are_the_same_tokens() {
    for (unicode, ascii) in [
        ("f = Λa → λx → ⟨x, ⟨⟩⟩", "f = /\\a -> \\x -> (x, ())"),
        (
            "f : ∀{r : Nat × Any}. {r·r ⊑ ω} => a ⊗ b ⊕ c ⊸ a [0..∞]",
            "f : forall {r : Nat * Any}. {r * r <= Many} => a * b + c -o a [0..Inf]",
        ),
        ("judgement j : ⊢ x : A", "judgement j : |- x : A"),
        ("f cafe\u{301} = café", "f café = café"),
    ] {
        assert_eq!(tree(unicode), tree(ascii));
    }
}

#[test]
fn names_come_in_any_script() {
    expect![[r#"
        Body функция
          Lambda 値
            Lambda xλ₁'
              Annotated
                letter
                Ωmega
    "#]]
    .assert_eq(&tree("функция 値 = λxλ₁' -> (letter : Ωmega)"));
}

#[test]
fn nesting_has_a_limit_and_no_overflow_below_it() {
    let nested = |depth| format!("f = {}x{}", "[".repeat(depth), "]".repeat(depth));
    let deep = parse_item(&nested(20_000), Default::default()).unwrap();
    assert_eq!(print::item(&deep).matches('[').count(), 20_000);
    assert_eq!(
        parse_item(&nested(MAX_NESTING + 1), Default::default()).unwrap_err().code,
        Code::TooDeep
    );
}
