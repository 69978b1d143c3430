//! The kernel accepts what inference finds, and refuses it with any one grade or type changed.

mod support;

use graded_grades::Grade;
use graded_hir::core::{Core, Term};
use graded_hir::semantics::eval;
use graded_hir::{Calculus, GlobalName, Kind, Mode, Type, TypeKind, kernel};

/// The core of the last definition.
fn core(text: &str) -> Core {
    support::cores(text).pop().unwrap()
}

/// Exact grades, and no slack in them, so that every change is a wrong one.
const PROGRAMS: [&str; 4] = [
    "calculus GradedModalCore
assume use : forall {a : Type, r : Grade}. a [r] %1 -> a %r -> Unit
f : (A * Unit + A) %1 -> A %6 -> (A + Unit) * Unit
f s z = (case s of {
    inj1 p -> let (x, u) = p in let () = u in let () = use [z] z in inj1 x;
    inj2 y -> let [w] = [z] in let () = use [w %3] w in inj1 y }, (\\v -> v) ())",
    "calculus LinearPushCore
f : (A * B) [2] -o (A + B) [1] -o (A [2] * B [1] [2] + Unit) * (A [1] + B [1])
f p s = let (x, y) = pushPair p in let [z] = y in (inj1 (x, [[z]]), pushSum s)",
    "calculus GradedPolyBase
f : (forall a. a %1 -> a) %2 -> forall b. b %1 -> b
f g = /\\b -> g @(b %1 -> b) (g @b)",
    "calculus LinearBase
extension GeneralUnbox
f : K [2] [3] -o K [6]
f x = let [y] = x in let [z] = y in [z]",
];

fn corruptions(core: &Core) -> Vec<Core> {
    let more = |grade: &Grade| grade.clone().plus(Grade::ONE);
    let other = |_: &Type| Type::from(TypeKind::Base(GlobalName::built_in("Other"), Kind::Type));
    let mut all = Vec::new();
    for (id, local) in core.locals.iter() {
        let flipped =
            if local.mode == Mode::Linear { Mode::Graded(Grade::ONE) } else { Mode::Linear };
        for (ty, mode) in [
            (other(&local.ty), local.mode.clone()),
            (local.ty.map(Type::clone, more), local.mode.clone()),
            (local.ty.clone(), local.mode.map(more)),
            (local.ty.clone(), flipped),
        ] {
            all.push(core.clone());
            let changed = &mut all.last_mut().unwrap().locals[id];
            (changed.ty, changed.mode) = (ty, mode);
        }
    }
    for (id, term) in core.terms.iter() {
        let mut terms = vec![
            term.map_annotations(other, Grade::clone),
            term.map_annotations(Type::clone, more),
        ];
        if let Term::Case(case) = term {
            let mut case = case.clone();
            case.shared.iter_mut().for_each(|(_, bound)| *bound = more(bound));
            terms.push(Term::Case(case));
        }
        for changed in terms {
            all.push(core.clone());
            all.last_mut().unwrap().terms[id] = changed;
        }
    }
    all.retain(|changed| changed != core);
    all
}

#[test]
fn one_wrong_grade_or_type_is_refused() {
    let mut refused = 0;
    for program in PROGRAMS {
        let core = core(program);
        assert!(kernel::check(&core).is_ok());
        for corrupted in corruptions(&core) {
            assert!(
                kernel::check(&corrupted).is_err(),
                "{}",
                graded_hir::print::dump::core(&corrupted)
            );
            refused += 1;
        }
    }
    assert_eq!(refused, 80);
}

#[test]
fn a_construct_outside_the_calculus_is_refused() {
    let smaller = [
        Calculus::GradedModalBase,
        Calculus::LinearCore,
        Calculus::GradedBase,
        Calculus::LinearBase,
    ];
    for (program, calculus) in PROGRAMS.into_iter().zip(smaller) {
        let violation =
            kernel::check(&Core { language: calculus.into(), ..core(program) }).unwrap_err();
        assert_eq!(violation.0, "each construct is in the calculus");
    }
}

#[test]
fn the_audit_fires_on_a_grade_that_is_too_small() {
    let cases = [
        ("Nat", "(\\x -> (x, x)) ()", Grade::ONE),
        ("Linearity", "(\\x -> (x, x)) ()", Grade::ONE),
        ("Security", "(\\x -> (x, ())) ()", Grade::ZERO),
    ];
    for (semiring, body, wrong) in cases {
        let mut core = core(&format!(
            "calculus GradedModalCore\nsemiring {semiring}\nmain : Unit * Unit\nmain = {body}"
        ));
        let overdrawn = |core: &Core| -> Vec<bool> {
            let (_, accounts) = eval::audit(core, &Vec::new(), 100).unwrap();
            accounts.iter().map(|account| account.is_overdrawn).collect()
        };
        assert_eq!(overdrawn(&core), [false]);
        core.locals.values_mut().for_each(|local| local.mode = Mode::Graded(wrong.clone()));
        assert_eq!(overdrawn(&core), [true], "under {semiring}");
    }
}

#[test]
fn a_type_of_the_wrong_kind_is_refused() {
    let mut core = core("calculus GradedBase\nassume k : forall {a : Type}. K\nf : K\nf = k");
    let list = Type::from(TypeKind::Base(GlobalName::built_in("List"), Kind::of_arity(1)));
    let original = core.terms[core.root].clone();
    core.terms[core.root] = original.map_annotations(|_| list.clone(), Grade::clone);
    assert_eq!(kernel::check(&core), Err(kernel::Violation("a type has the right kind")));
}

#[test]
fn nested_patterns_cannot_pass_for_an_eliminator() {
    let mut core =
        core("calculus LinearCore\nf : (K * K) * K -o K * K * K\nf ((x, y), z) = (x, y, z)");
    for (_, term) in core.terms.iter_mut() {
        if let Term::Case(case) = term {
            case.form = graded_hir::core::Form::Eliminator;
        }
    }
    assert_eq!(kernel::check(&core), Err(kernel::Violation("an eliminator has flat patterns")));
}
