//! Inferred signatures, and holes.

use graded_driver::{Kind, Target};

use crate::command_line::Project;
use crate::support::{FILE, assert_verdicts, check, codes, compiler, sources, translate};

/// The signatures, which must also check once they are written in.
#[track_caller]
fn infer(text: &str) -> String {
    let inferred = compiler(text).infer(FILE).unwrap();
    assert_eq!(inferred.diagnostics, []);
    let written = String::from_utf8(inferred.apply(text.as_bytes())).unwrap();
    assert_eq!(check(&written), [], "in\n{written}");
    assert_eq!(compiler(&written).infer(FILE).unwrap().signatures, []);
    inferred.signatures.iter().flat_map(|signature| [&signature.text, "\n"]).collect()
}

#[test]
fn twice_gets_its_most_general_type() {
    for semiring in ["Nat", "NatLeq", "Any", "Nat * Any"] {
        assert_eq!(
            infer(&format!("calculus GradedBase\nsemiring {semiring}\ntwice f x = f (f x)")),
            "twice : forall {a : Type, r : Grade}. (a %r -> a) %(1 + r) -> a %(r * r) -> a\n"
        );
    }
}

#[test]
fn schemes_are_least_or_keep_hypotheses() {
    let graded = r"calculus GradedModalCore
semiring Any
compose f g x = f (g x)
const x y = x
first p = let (x, y) = p in x
either f g e = case e of { inj1 x -> f x; inj2 y -> g y }
swap p = let (x, y) = p in (y, x)
discard u = let () = u in ()
useConst = const const
semiring Interval
firstHere p = first p
semiring NatLeq
assume bounded : forall {r : Grade}. {r <= 3} => K [r] %1 -> K
stillBounded x = bounded x
choose b f g x = case b of { inj1 _ -> f x; inj2 _ -> g x }
semiring Nat
assume plusOne : forall {r : Grade}. K [r + 1] %1 -> K [r]
assume three : K [3]
two = plusOne three";
    let linear = r"calculus LinearBase
semiring Any
duplicate b = let [x] = b in [[x]]
partial : forall {a : Type}. (a -o _) [_] -o a [2] -o _
partial g b = let [f] = g in let [x] = b in [f x]";
    let poly = r"calculus GradedPolyBase
identity = /\a -> \(x : a) -> x
applied = identity @K";
    expect_test::expect![[r#"
        compose : forall {a b c : Type, r s : Grade}. (a %r -> b) %1 -> (c %s -> a) %r -> c %(r * s) -> b
        const : forall {a b : Type}. a %1 -> b %0 -> a
        first : forall {a b : Type, r : Grade}. {1 <= r, 0 <= r} => a * b %r -> a
        either : forall {a b c : Type, r s t u v : Grade}. {1 <= v, r <= v, t <= v, 1 <= s, 0 <= s, 0 <= u, 1 <= u} => (a %r -> b) %s -> (c %t -> b) %u -> a + c %v -> b
        swap : forall {a b : Type}. a * b %1 -> b * a
        discard : forall {r : Grade}. Unit %r -> Unit
        useConst : forall {a b c : Type}. a %0 -> b %1 -> c %0 -> b
        firstHere : forall {a b : Type}. a * b %0..1 -> a
        stillBounded : forall {r : Grade}. {r <= 3} => K [r] %1 -> K
        choose : forall {a b c d : Type, r s t : Grade}. {r <= t, s <= t} => a + b %1 -> (c %r -> d) %1 -> (c %s -> d) %1 -> c %t -> d
        two : K [2]
        duplicate : forall {a : Type, r s : Grade}. a [r * s] -o a [s] [r]
        partial : forall {a b : Type, r : Grade}. {r <= 2} => (a -o b) [r] -o a [2] -o b [r]
        identity : forall a. a %1 -> a
        applied : K %1 -> K
    "#]].assert_eq(&[graded, linear, poly].map(infer).concat());
}

#[test]
fn every_accepted_random_definition_checks_with_no_signature() {
    for (path, text) in sources("crates/driver/tests/conformance/random") {
        if path.to_string_lossy().contains("accept") {
            let is_signature =
                |line: &&str| line.starts_with('d') && line.split(' ').nth(1) == Some(":");
            let bare: Vec<&str> = text.lines().filter(|line| !is_signature(line)).collect();
            assert_eq!(
                infer(&bare.join("\n")).lines().count(),
                text.lines().filter(is_signature).count()
            );
            translate(&bare.join("\n"), Target::default());
        }
    }
}

#[test]
fn under_any_an_inferred_type_is_as_general_as_the_written_one() {
    let mut signatures = 0;
    for (_, text) in
        [sources("crates/driver/tests/conformance/paper"), sources("examples")].concat()
    {
        let is_signature = |line: &str| line.split(' ').nth(1) == Some(":");
        // `weaken` is written with slack, where inference takes the least grade.
        let mut is_any = false;
        let lines = text.lines().map(|line| match line.split_once(" : ") {
            None if line.starts_with("semiring") => {
                is_any = line == "semiring Any"
                    && !text.contains("GradedPolyBase")
                    && !text.contains("\ndata ");
                line.to_owned()
            }
            Some((name, _)) if is_any && is_signature(line) && name != "weaken" => {
                format!("{name}'{}\n{name}' = {name}", &line[name.len()..])
            }
            _ => line.to_owned(),
        });
        let text = lines.collect::<Vec<_>>().join("\n");
        signatures += compiler(&text).infer(FILE).unwrap().signatures.len();
        assert_eq!(check(&text), [], "in\n{text}");
    }
    assert!(signatures > 25);
}

#[test]
fn recursion_and_quantifiers_ask_for_a_signature() {
    assert_verdicts(
        "calculus GradedPolyBase
-- expect: signature-needed
loop x = loop x
-- expect: signature-needed
even x = odd x
-- expect: signature-needed
odd x = even x
user = even
shadowed shadowed = shadowed
ping x = pong x
pong : K %1 -> K
pong x = ping x
-- expect: annotation-needed
poly f = f @K
-- expect: scope
assume blank : _",
    );
}

#[test]
fn errors_are_found_with_no_signature_too() {
    assert_eq!(codes("calculus LinearCore\nf x = (x, x)"), ["linear-copied"]);
    assert_eq!(codes("calculus GradedModalCore\nf p = let (x, y) = p in x"), ["grade-mismatch"]);
    assert_eq!(
        codes("calculus GradedBase\nf x = x x\ng = f nope"),
        ["infinite-type", "unknown-name"]
    );
    assert_eq!(
        codes("calculus GradedBase\nsemiring Any\nf : _ %2 -> _\nf x = x"),
        ["grade-mismatch"]
    );
}

#[test]
fn a_long_chain_of_inferred_signatures_needs_no_deep_stack() {
    let links: String = (0..50_000).map(|n| format!("d{n} x = d{} x\n", n + 1)).collect();
    let compiler = compiler(format!("calculus LinearBase\n{links}d50000 x = x"));
    assert_eq!(compiler.check(FILE).unwrap(), []);
    compiler.set_source(FILE, format!("calculus LinearBase\n{links}d50000 (x : K) = x"));
    assert_eq!(compiler.infer(FILE).unwrap().signatures[0].text, "d0 : K -o K");
}

#[test]
fn writing_changes_no_other_byte() {
    let before =
        "calculus LinearBase\n--- caf\u{e9}\nid x = x\nf : _ -- why\n  -o K -- kept\nf x = x";
    let after = "calculus LinearBase\n--- caf\u{e9}\nid : forall {a : Type}. a -o a\nid x = x\n-- why\nf : K -o K -- kept\nf x = x";
    let savers: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| text.replace('\n', "\r").into_bytes(),
        |text| text.chars().map(|letter| letter as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for save in savers {
        assert_eq!(compiler(save(before)).infer(FILE).unwrap().apply(&save(before)), save(after));
    }
    let project = Project::new(&[("a.grd", before)]);
    assert_eq!(project.run("infer a.grd").out, "id : forall {a : Type}. a -o a\nf : K -o K\n");
    assert_eq!(project.read("a.grd").unwrap(), before);
    assert_eq!(project.run("infer --write").status, 0);
    assert_eq!(project.read("a.grd").unwrap(), after);
}

#[test]
fn a_hole_says_what_is_wanted_and_what_is_left() {
    let found = check(
        "calculus LinearCore
exact : (K -o K) [5] -o K -o K -o K * K [2]
exact g x y = let [f] = g in (f ?first, [?second])
arms : K [1] -o K -o K + K -o K * K * K
arms b y s = let [x] = b in case s of { inj1 u -> (x, (y, u)); inj2 u -> (u, ?rest) }
semiring NatLeq
atMost : K [3] -o K * K
atMost b = let [x] = b in (x, ?more)
unsigned x = (x, ?other)",
    );
    assert!(found.iter().all(|own| own.kind() == Kind::Hole), "{found:?}");
    let reports =
        found.iter().map(|own| format!("{}\n  {}\n", own.message(), own.help().join("\n  ")));
    expect_test::expect![[r#"
        `?first` stands for a term of type `K`
          `g : (K -o K) [5]` is linear, and used elsewhere
          `x : K` is linear, and has its one use left
          `y : K` is linear, and has its one use left
          `f : K -o K` has `4` left
        `?second` stands for a term of type `K`
          `g : (K -o K) [5]` cannot be used inside this box
          `x : K` cannot be used inside this box
          `y : K` cannot be used inside this box
          `f : K -o K` has `2` left
        `?rest` stands for a term of type `K * K`
          `b : K [1]` is linear, and used elsewhere
          `y : K` is linear, and has its one use left
          `s : K + K` is linear, and used elsewhere
          `x : K` has `1` left
          `u : K` is linear, and used elsewhere
        `?more` stands for a term of type `K`
          `b : K [3]` is linear, and used elsewhere
          `x : K` has `2` left
        `?other` stands for a term of type `_`
          `x : _` is linear, and used elsewhere
    "#]]
    .assert_eq(&reports.collect::<String>());
}

#[test]
fn a_hole_hides_no_error_that_it_cannot_mend() {
    assert_eq!(
        codes("calculus LinearCore\nf : K -o K * K * K\nf x = (x, (x, ?h))"),
        ["linear-copied", "hole"]
    );
    assert_eq!(codes("calculus LinearCore\nf : K -o K [1]\nf x = [?h]"), ["linear-unused", "hole"]);
    assert_eq!(
        codes("calculus GradedModalCore\nf : K %0 -> K * K\nf x = (x, ?h)"),
        ["grade-mismatch", "hole"]
    );
}

const HIGHER_KINDS: &str = "calculus LinearCore
data Fix (f : Type -> Type) = Fix (f (Fix f))
data List a = Nil | Cons a (List a)
data Tag (f : Type -> Type) = Tag
";

#[test]
fn an_inferred_variable_has_the_kind_of_its_place() {
    let text = format!("{HIGHER_KINDS}unfix (Fix x) = x\nuntag Tag = 1\nmain = untag Tag\n");
    let compiler = crate::support::compiler(&text);
    let unfix = compiler.type_of(crate::support::FILE, "unfix").unwrap().unwrap();
    assert_eq!(unfix, "forall {a : Type -> Type}. Fix a -o a (Fix a)");
    // This checks the output, and `main` leaves a type of that kind open.
    crate::support::translate(&text, graded_driver::Target::default());
}

#[test]
fn a_variable_is_not_instantiated_at_another_kind() {
    crate::support::assert_verdicts(&format!(
        "{HIGHER_KINDS}same : forall {{f : Type -> Type, a : Type}}. f a -o f a\nsame x = x
good : List Int -o List Int\ngood x = same x
-- expect: type-mismatch
bad : Fix List -o Fix List\nbad x = same x"
    ));
}
