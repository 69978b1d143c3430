//! Indices, scopes and several semirings in one problem.

use std::sync::Arc;

use fastrand::Rng;
use graded_grades::{
    Assumptions, Compound, Constraint, Grade, Operation, Problem, Relation, Ring, ScopeId,
    Variable, VariableId, Verdict, builtin, entails, solve,
};

const NAMES: [&str; 3] = ["k", "m", "n"];
const K: Grade = Grade::Variable(VariableId(0));
const M: Grade = Grade::Variable(VariableId(1));
const N: Grade = Grade::Variable(VariableId(2));

fn natural(name: &str) -> Variable {
    Variable { name: name.into(), ring: Ring::nat() }
}

fn over(ring: Ring) -> Problem {
    Problem::new(Arc::new(Assumptions {
        variables: NAMES.map(natural).into(),
        ..Assumptions::none(ring)
    }))
}

fn equation(left: Grade, right: Grade) -> (Grade, Grade) {
    (left.sorted(&Ring::nat()), right.sorted(&Ring::nat()))
}

fn require(problem: &mut Problem, scope: ScopeId, (left, right): (Grade, Grade)) {
    problem.constraints.push(Constraint { left, relation: Relation::AtMost, right, scope });
}

fn value(grade: &Grade, values: [u64; 3]) -> u64 {
    let part = |own| value(own, values);
    match (grade, grade.compound()) {
        (Grade::Numeral(count), _) => *count,
        (Grade::Variable(id), _) => values[id.0 as usize],
        (_, Some(Compound::Sorted(_, inner))) => part(inner),
        (_, Some(Compound::Sum(a, b))) => part(a) + part(b),
        (_, Some(Compound::Product(a, b))) => part(a) * part(b),
        (_, Some(Compound::Operation(Operation::Monus, a, b))) => part(a).saturating_sub(part(b)),
        (_, Some(Compound::Operation(Operation::Maximum, a, b))) => part(a).max(part(b)),
        (_, Some(Compound::Operation(Operation::Minimum, a, b))) => part(a).min(part(b)),
        _ => unreachable!(),
    }
}

fn linear(rng: &mut Rng, depth: u8) -> Grade {
    match rng.u8(..if depth == 0 { 4 } else { 10 }) {
        0 => Grade::Numeral(rng.u64(..4)),
        1..4 => Grade::Variable(VariableId(rng.u32(..3))),
        4..7 => linear(rng, depth - 1).plus(linear(rng, depth - 1)),
        7 => Grade::Numeral(rng.u64(2..4)).times(linear(rng, depth - 1)),
        _ => {
            let operation = rng
                .choice([
                    Operation::Monus,
                    Operation::Monus,
                    Operation::Maximum,
                    Operation::Minimum,
                ])
                .unwrap();
            Grade::operation(operation, linear(rng, depth - 1), linear(rng, depth - 1))
        }
    }
}

/// One claim of linear arithmetic under up to three hypotheses.
fn random_claim(seed: u64) -> Problem {
    let (rng, mut problem) = (&mut Rng::with_seed(seed), over(Ring::nat()));
    let predicate = |rng: &mut Rng| {
        let (left, right) = (linear(rng, 2), linear(rng, 2));
        if rng.bool() { equation(left, right) } else { Grade::at_most(left, right) }
    };
    let scope = problem.open_scope(ScopeId::ROOT);
    (0..rng.u8(..4)).for_each(|_| problem.assume(scope, predicate(rng)));
    require(&mut problem, scope, predicate(rng));
    problem
}

#[test]
fn linear_claims_agree_with_brute_force_and_each_counterexample_is_one() {
    let (mut proved, mut undecided) = (0, 0);
    for seed in 0..3000 {
        let problem = random_claim(seed);
        let Constraint { left, right, scope, .. } = &problem.constraints[0];
        let refutes = |values: [u64; 3]| {
            let holds = |a: &Grade, b: &Grade| value(a, values) == value(b, values);
            problem.hypotheses_in(*scope).iter().all(|(a, b)| holds(a, b)) && !holds(left, right)
        };
        match solve(&problem).failures.pop().map(|own| own.verdict) {
            None => {
                proved += 1;
                assert!(!(0..512).any(|n| refutes([n % 8, n / 8 % 8, n / 64])), "{problem:#?}");
            }
            Some(Verdict::Refuted(witness)) => {
                let values = witness.unwrap_or_default().values;
                let named = |name| {
                    values
                        .iter()
                        .find(|(own, _)| own == name)
                        .map_or(0, |(_, own)| own.parse().unwrap())
                };
                assert!(refutes(NAMES.map(named)), "{values:?} {problem:#?}");
            }
            Some(_) => undecided += 1,
        }
    }
    assert!(proved > 500 && undecided == 0, "{proved} proved, {undecided} undecided");
}

#[test]
#[ignore = "needs z3"]
fn z3_gives_the_same_verdict_on_linear_claims() {
    let problems: Vec<Problem> = (3000..6000).map(random_claim).collect();
    for (problem, answer) in problems.iter().zip(crate::z3::ask(&problems)) {
        let ours = match solve(problem).failures.pop().map(|own| own.verdict) {
            None => "unsat",
            Some(Verdict::Refuted(_)) => "sat",
            Some(_) => "undecided",
        };
        assert_eq!(ours, answer, "{problem:#?}");
    }
}

#[test]
fn products_and_powers_go_by_normal_forms() {
    let power = |exponent: Grade| Grade::operation(Operation::Power, Grade::Numeral(2), exponent);
    let mut assumptions = Assumptions::clone(&over(Ring::nat()).assumptions);
    assumptions.hypotheses.push(equation(N, M.plus(Grade::ONE)));
    let holds = |left: Grade, right: Grade| entails(&assumptions, &left, Relation::Equal, &right);
    assert!(holds(K.plus(M.times(K)), K.times(N)));
    assert!(holds(power(N), power(M).plus(power(M))));
    assert!(!holds(power(N), power(M)));
    let mut problem = over(Ring::nat());
    require(&mut problem, ScopeId::ROOT, equation(power(N), N.plus(Grade::ONE)));
    let Verdict::Refuted(Some(witness)) = &solve(&problem).failures[0].verdict else { panic!() };
    assert_eq!(witness.values, [("n".into(), "2".to_owned())]);
}

/// The arms of `replicate`, which uses a variable of grade `allowed` not at all or `1 + j` times.
fn replicate(ring: Ring, allowed: Grade) -> Problem {
    let mut problem = over(ring.clone());
    let shared = problem.fresh(ring);
    let [empty, more] = [(); 2].map(|()| problem.open_scope(ScopeId::ROOT));
    problem.assume(empty, equation(N, Grade::ZERO));
    require(&mut problem, empty, (Grade::ZERO, shared.clone()));
    let rest = Grade::Variable(problem.add_variable(more, natural("j")));
    problem.assume(more, equation(N, rest.plus(Grade::ONE)));
    let instance = problem.fresh_in(more, Ring::nat());
    require(&mut problem, more, equation(N, instance.clone().plus(Grade::ONE)));
    require(&mut problem, more, (Grade::ONE.plus(instance), shared.clone()));
    require(&mut problem, ScopeId::ROOT, (shared, allowed));
    problem
}

#[test]
fn each_arm_meets_an_outer_grade_under_its_own_hypotheses() {
    let up_to_n = Grade::from(Compound::Range(Grade::ZERO, N));
    for (base, allowed, is_solved) in [
        (builtin::nat(), N, true),
        (builtin::nat(), N.plus(Grade::ONE), false),
        (builtin::nat_leq(), N.plus(Grade::ONE), true),
        (builtin::nat_leq(), M, false),
        (builtin::interval(), up_to_n, true),
        (builtin::any(), N, true),
    ] {
        let problem = replicate(Ring::Base(base.clone()), allowed.clone());
        let solution = solve(&problem);
        match solution.failures.first() {
            None => assert!(
                is_solved
                    && entails(
                        &problem.assumptions,
                        solution.values[0].as_ref().unwrap(),
                        Relation::Equal,
                        &allowed
                    )
            ),
            Some(failure) => assert!(
                !is_solved && matches!(failure.verdict, Verdict::Refuted(Some(_))),
                "{base:?} {failure:?}"
            ),
        }
    }
}

#[test]
fn an_outer_unknown_never_takes_an_inner_variable() {
    let mut problem = over(Ring::nat());
    let (outer, scope) = (problem.fresh(Ring::nat()), problem.open_scope(ScopeId::ROOT));
    let inner = Grade::Variable(problem.add_variable(scope, natural("j")));
    require(&mut problem, scope, equation(outer, inner));
    assert_eq!(solve(&problem).failures.len(), 1);
}

#[test]
fn each_constraint_is_solved_in_the_semiring_of_its_grades() {
    let levels = Ring::Base(builtin::security());
    let mut problem = over(Ring::nat());
    let level = problem.fresh(levels.clone()).sorted(&levels);
    require(&mut problem, ScopeId::ROOT, (Grade::Numeral(2), level.clone()));
    require(&mut problem, ScopeId::ROOT, (level, Grade::ONE));
    assert_eq!(solve(&problem).failures, []);
    require(&mut problem, ScopeId::ROOT, (Grade::Numeral(2), Grade::ONE));
    assert_eq!(solve(&problem).failures[0].constraints[0].0, 2);
}
