//! Built-in, declared and registered semirings.

use graded_driver::{Compiler, Error, Kind, Semiring, Stage, Target, check_laws};

use crate::command_line::Project;
use crate::support::{FILE, assert_verdicts, build, check, compiler, targets, translate};

/// Also builds what is accepted along every route.
#[track_caller]
fn assert_verdicts_and_translations(text: &str) {
    assert_verdicts(text);
    let accepted: Vec<&str> =
        text.split("\n\n").filter(|part| !part.contains("-- expect:")).collect();
    let outputs: Vec<String> =
        targets().filter_map(|target| build(&accepted.join("\n\n"), target).output).collect();
    assert!(outputs.len() >= 4);
    outputs.iter().for_each(|output| assert_eq!(check(output), [], "in\n{output}"));
}

#[test]
fn numbers_with_infinity() {
    assert_verdicts_and_translations(
        "calculus LinearBase
semiring ExtNat
absorbs : K [Inf] -o K [Inf] [2] [Inf + 1]
absorbs x = let [y] = x in [[[y]]]
zero : K [0] -o K [Inf] [0]
zero x = let [y] = x in [[y]]

-- expect: grade
exact : K [Inf] -o K
exact x = let [y] = x in y

semiring Sensitivity
assume scale : forall {r : Grade}. K [r] -o K [3 * r] -o K
thirds : K [1/3] -o K [1] -o K
thirds = scale
halves : K [0.75] -o K [1/2] [1.5]
halves x = let [y] = x in [[y]]
bounded : forall {r : Grade}. {r <= 1/2} => K [1] -o K [r + r]
bounded x = let [y] = x in [y]

-- expect: grade
tooSensitive : K [0.3333333333333333333] -o K [1/3]
tooSensitive x = let [y] = x in [y]

-- expect: not-a-grade
assume undefined : K [1/0]",
    );
}

#[test]
fn capabilities() {
    assert_verdicts_and_translations(
        "calculus LinearBase
semiring Powerset {Write, Read}
narrow : forall {r : Grade}. K [r + {Read}] -o K [r * {Read, Write}]
narrow x = let [y] = x in [y]
none : K [{Write}] -o K [{}]
none x = let [y] = x in [y]

-- expect: grade
widen : K [{Read}] -o K [{Write}]
widen x = let [y] = x in [y]

-- expect: not-a-grade
assume other : K [{Run}]

semiring DualPowerset {Read, Write} * Nat
dual : forall {r : DualPowerset {Write, Read}}. K [(r, 1)] -o K [(r * {Write}, 1)]
dual x = let [y] = x in [y]

-- expect: grade
reversed : K [({Read}, 1)] -o K [({}, 1)]
reversed x = let [y] = x in [y]",
    );
}

#[test]
fn a_smash_product_has_one_zero() {
    assert_verdicts_and_translations(
        "calculus LinearBase
semiring Smash(NatLeq, Linearity)
oneZero : K [(0, Many)] -o K [(3, 0)]
oneZero x = x
counts : K [(6, Many)] -o K [(2, 1)] [(2, Many)]
counts x = let [y] = x in [[y]]

-- expect: grade
tooFew : K [(1, Many)] -o K [2]
tooFew x = let [y] = x in [y]",
    );
    let reason = |ring: &str| check(format!("calculus LinearBase\n{ring}"))[0].message().to_owned();
    assert!(
        reason("semiring Smash(Powerset {A, B}, Nat)")
            .ends_with("zero divisors: `{A} * {B}` is zero")
    );
    assert!(reason("semiring Smash(Nat, Nat * Nat)").contains("zero divisors"));
    let parity = "semiring Parity elements {0, 1} sum {0 1; 1 0} product {0 0; 0 1}\nsemiring Smash(Nat, Parity)";
    assert!(reason(parity).ends_with("sum to zero: `1 + 1`"));
}

#[test]
fn interval_bounds_are_expressions() {
    assert_verdicts_and_translations(
        "calculus LinearBase
semiring Interval
upTo : forall {n m : Nat}. K [0..(n * m + 1)] -o K [0..n] [m]
upTo x = let [y] = x in [[y]]
assume take : forall {n : Nat}. K [0..n] -o K [n..(2 * n)] -o K
three : K [0..3] -o K [3..6] -o K
three = take
next : forall {k : Nat}. K [0..(k + 1)] -o K [(k + 1)..(2 * k + 2)] -o K
next = take
atLeast : forall {n : Nat}. K [n..Inf] -o K [n + 1]
atLeast x = let [y] = x in [y]

-- expect: grade
notACount : K [0..Inf] -o K [Inf] -o K
notACount = take

-- expect: grade
mayBeZero : forall {n : Nat}. K [0..n] -o K
mayBeZero x = let [y] = x in y

-- expect: not-a-grade
assume mayBeEmpty : forall {n : Nat}. K [1..n]

-- expect: other-semiring
assume notANumber : forall {r : Grade}. K [0..r]",
    );
}

#[test]
fn declared_semirings_work_wherever_others_do() {
    assert_verdicts_and_translations(
        "calculus LinearBase
semiring Any
weaken : forall {r s : Grade}. {r <= s} => K [s] -o K [r]
weaken x = let [y] = x in [y]

--- Two departments that keep secrets from each other.
semiring Clearance
  levels { Public < Sales < Board, Public < Legal < Board }
raise : K [Sales] -o K [Legal] [Sales]
raise x = let [y] = x in [[y]]
inAny : K [Public] -o K [Legal]
inAny = weaken

-- expect: grade
sideways : K [Sales] -o K [Legal]
sideways = weaken

semiring Clearance * Relevant
both : K [(Sales, Used)] -o K [(Board, Used)]
both = weaken

semiring Relevant
  elements { Unused, Used }
  sum { Unused Used; Used Used }
  product { Unused Unused; Unused Used }
copy : (K -o K -o K) -o K [Used] -o K
copy f x = let [y] = x in f y y

-- expect: grade
drop : K [Used] -o K -o K
drop x z = let [y] = x in z",
    );
}

#[test]
fn a_broken_law_is_named_with_its_elements() {
    let message = |body: &str| {
        let found = check(format!(
            "calculus LinearBase\nsemiring S {body}\nassume f : K [Nope]\nsemiring S * Nat"
        ));
        assert_eq!((found.len(), found[0].kind()), (1, Kind::Semiring), "{found:?}");
        format!("{}\n", found[0].message())
    };
    let uses = "elements {0, 1, M} sum {0 1 M; 1 M M; M M M}";
    let messages = [
        &format!("{uses} product {{0 0 0; 0 1 M; 0 M M}} order {{0 <= 1}}"),
        &format!("{uses} product {{0 0 0; 0 1 M; 0 M 1}}"),
        &format!("{uses} product {{0 0 0; 0 1 M; M M M}}"),
        &format!("{uses} product {{0 0 0; 0 1 M}}"),
        "elements {A, B} sum {A B; A B} product {A A; A B}",
        "elements {A, B} sum {B B; B B} product {A A; A B}",
        "elements {1, 0} sum {1 0; 0 0} product {1 1; 1 0}",
        "levels {A < B, A < C}",
        "levels {A < B < A}",
        "levels {L < A < H, L < B < H, L < C < H}",
    ];
    expect_test::expect![[r#"
        in `S`, the law that `+` is monotone fails: `0 <= 1`, but not `0 + 1 <= 1 + 1`, which is `1 <= M`
        in `S`, the law that `*` distributes over `+` fails: `(1 + 1) * M` is `1`, but `1 * M + 1 * M` is `M`
        in `S`, the law that zero annihilates `*` fails: `M * 0` is `M`
        a table of `S` needs 3 rows of 3 elements
        in `S`, the law that `+` is commutative fails: `A + B` is `B`, but `B + A` is `A`
        in `S`, the law that `+` has a unit fails: no row of its table lists the elements in order
        in `S`, the law that an element reads back as it is written, where a numeral is `1 + … + 1` fails: `1` reads as something else
        in `S`, the law that any two levels have a least level above them fails: `B` and `C` have none
        in `S`, the law that the order of levels has no cycle fails: `A` and `B` are each below the other
        in `S`, the law that `*` distributes over `+` fails: `A * (B + C)` is `A`, but `A * B + A * C` is `H`
    "#]].assert_eq(&messages.map(message).concat());
}

#[test]
fn editing_a_declaration_rechecks_its_users() {
    let text = "calculus LinearBase\nsemiring S levels {A < B}\nf : K [A] -o K [B]\nf x = let [y] = x in [y]";
    let compiler = compiler(text);
    assert_eq!(compiler.check(FILE).unwrap(), []);
    compiler.set_source(FILE, text.replace("A < B", "B < A"));
    assert_eq!(compiler.check(FILE).unwrap()[0].kind(), Kind::Grade);
}

#[test]
fn refutations_give_values_and_impossible_hypotheses_warn() {
    let found = check(
        "calculus GradedBase
f : forall {r : Grade}. K %r -> K
f x = x
semiring Security
assume g : forall {r : Grade}. {Lo <= r, r <= Hi} => K",
    );
    assert_eq!(found[0].help()[0], "it fails for r = 0");
    assert_eq!(
        (found[1].code(), found[1].is_error(), found[1].item()),
        ("impossible-hypotheses", false, Some("g"))
    );
}

/// The least cost of reaching a use, where `None` is never.
struct Tropical {
    is_monotone: bool,
}

impl Semiring for Tropical {
    type Grade = Option<u32>;

    fn name(&self) -> &str {
        "Tropical"
    }

    fn zero(&self) -> Option<u32> {
        None
    }

    fn one(&self) -> Option<u32> {
        Some(0)
    }

    fn add(&self, left: &Option<u32>, right: &Option<u32>) -> Option<u32> {
        left.iter().chain(right).copied().min()
    }

    fn mul(&self, outer: &Option<u32>, inner: &Option<u32>) -> Option<u32> {
        Some(outer.as_ref()?.saturating_add(*inner.as_ref()?))
    }

    fn leq(&self, needed: &Option<u32>, given: &Option<u32>) -> bool {
        needed == given
            || (self.add(needed, given) == *given && (self.is_monotone || *given == Some(0)))
    }

    fn show(&self, grade: &Option<u32>) -> String {
        grade.map_or("Never".to_owned(), |cost| format!("After{cost}"))
    }

    fn parse(&self, text: &str) -> Option<Option<u32>> {
        if text == "Never" {
            Some(None)
        } else {
            text.strip_prefix("After")?.parse().ok().map(Some)
        }
    }

    fn samples(&self) -> Vec<Option<u32>> {
        vec![Some(1), Some(2), Some(5)]
    }
}

#[test]
fn a_program_registers_its_own_semiring() {
    let text = "calculus LinearBase
semiring Tropical * Nat
later : K [(After3, 1)] -o K [(After1, 1)] [(After7, 1)]
later x = let [y] = x in let [z] = [y] in [[z]]
sooner : K [(After3, 1)] -o K [(After2, 1)]
sooner x = let [y] = x in [y]";
    let compiler = compiler(text);
    assert_eq!(compiler.check(FILE).unwrap()[0].code(), "unknown-name");
    compiler.register_semiring(Tropical { is_monotone: true }).unwrap();
    let found = compiler.check(FILE).unwrap();
    assert_eq!(
        found.iter().map(|own| (own.item(), own.kind())).collect::<Vec<_>>(),
        [(Some("sooner"), Kind::Grade)]
    );
    compiler.set_source(FILE, text.split("sooner").next().unwrap());
    assert!(
        compiler
            .build(FILE, Target::default())
            .unwrap()
            .output
            .unwrap()
            .contains("K [(After3, 1)] %1 ->")
    );
    assert!(compiler.semirings().iter().any(|own| own.name == "Tropical"));
    let script = compiler.stage(FILE, Stage::Smt2).unwrap();
    assert_eq!(script.trim(), "; later: `Tropical` has no encoding in SMT-LIB");

    let again = compiler.register_semiring(Tropical { is_monotone: true });
    assert_eq!(again, Err(Error::SemiringName("Tropical".to_owned())));
    assert_eq!(check_laws(Tropical { is_monotone: false }).unwrap_err().law, "`*` is monotone");
    assert!(matches!(
        Compiler::new().register_semiring(Tropical { is_monotone: false }),
        Err(Error::NotASemiring(_))
    ));
}

#[test]
fn the_command_lists_semirings() {
    let listed = Project::new(&[]).run("semirings").out;
    assert!(
        ["Nat ", "ExtNat ", "Sensitivity ", "Smash(", "Powerset {"]
            .iter()
            .all(|name| listed.lines().any(|line| line.starts_with(name)))
    );
}

#[test]
fn constraints_are_written_for_an_smt_solver() {
    let text = "calculus GradedModalCore\nf : Unit %6 -> Unit\nf u = let () = u in ()";
    let script = compiler(translate(text, Target::to(graded_driver::Calculus::GradedModalCore)))
        .stage(FILE, Stage::Smt2)
        .unwrap();
    assert!(script.contains("(exists ((u0_0 Int))") && script.contains("(= u0_0 6)"), "{script}");
}
