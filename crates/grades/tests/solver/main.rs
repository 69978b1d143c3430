//! Holds the solver to brute force on seeded random problems.

mod arithmetic;
mod problems;
mod z3;

use std::sync::Arc;

use graded_grades::{
    Assumptions, Base, Compound, Constraint, Element, Grade, Problem, Relation, Ring, Theory,
    Variable, VariableId, Verdict, builtin, entails, solve,
};

use problems::{bases, problem, tuples, universe};

fn evaluate(ring: &Base, grade: &Grade, variables: &[Element], unknowns: &[Element]) -> Element {
    let part = |part| evaluate(ring, part, variables, unknowns);
    match (grade, grade.compound()) {
        (Grade::Numeral(count), _) => ring.numeral(&(*count).into()),
        (Grade::Variable(id), _) => variables[id.0 as usize].clone(),
        (Grade::Unknown(id), _) => unknowns[id.0 as usize].clone(),
        (_, Some(Compound::LargeNumeral(count))) => ring.numeral(count),
        (_, Some(Compound::Element(_, element))) => element.clone(),
        (_, Some(Compound::Sum(a, b))) => ring.add(&part(a), &part(b)),
        (_, Some(Compound::Product(a, b))) => ring.mul(&part(a), &part(b)),
        _ => unreachable!(),
    }
}

fn holds(ring: &Base, problem: &Problem, variables: &[Element], unknowns: &[Element]) -> bool {
    problem.constraints.iter().all(|Constraint { left, relation, right, .. }| {
        let [left, right] = [left, right].map(|side| evaluate(ring, side, variables, unknowns));
        if *relation == Relation::Equal { left == right } else { ring.leq(&left, &right) }
    })
}

/// The values of the variables that meet the hypotheses.
fn admitted(model: &Base, problem: &Problem) -> Vec<Vec<Element>> {
    let mut all = tuples(&universe(model), problem.assumptions.variables.len());
    all.retain(|values| {
        let value = |grade| evaluate(model, grade, values, &[]);
        problem
            .assumptions
            .hypotheses
            .iter()
            .all(|(low, high)| model.leq(&value(low), &value(high)))
    });
    all
}

/// Checks the verdict, and says how many problems were solved, refuted and undecided.
fn run(ring: &Base, variables: u32, unknowns: u32, count: u64) -> [u64; 3] {
    let mut tally = [0; 3];
    let models = match ring.theory() {
        Theory::Free => vec![builtin::nat_leq(), builtin::linearity(), builtin::matrices()],
        _ => vec![ring.clone()],
    };
    for seed in 0..count {
        let problem = problem(seed, &Ring::Base(ring.clone()), variables, unknowns);
        let solution = solve(&problem);
        let refuted = solution.failures.iter().any(|f| matches!(f.verdict, Verdict::Refuted(_)));
        if solution.failures.is_empty() {
            tally[0] += 1;
            for Constraint { left, relation, right, .. } in &problem.constraints {
                let [left, right] = [left, right].map(|side| side.resolve(&solution.values));
                assert!(entails(&problem.assumptions, &left, *relation, &right), "{problem:#?}");
            }
            for model in &models {
                for values in admitted(model, &problem) {
                    let value = |grade: &Option<Grade>| {
                        evaluate(model, grade.as_ref().unwrap(), &values, &[])
                    };
                    let found: Vec<_> = solution.values.iter().map(value).collect();
                    assert!(holds(model, &problem, &values, &found), "{problem:#?} {solution:#?}");
                }
            }
        } else if refuted {
            tally[1] += 1;
            if matches!(ring.theory(), Theory::Finite | Theory::Sets(_))
                || (variables == 0 && ring.theory() != Theory::Free)
            {
                let choices = tuples(&universe(ring), unknowns as usize);
                let is_stuck =
                    |values: &Vec<_>| !choices.iter().any(|c| holds(ring, &problem, values, c));
                assert!(admitted(ring, &problem).iter().any(is_stuck), "{problem:#?}");
            }
        } else if solution.failures.iter().all(|f| f.verdict != Verdict::Inexpressible) {
            tally[2] += 1;
        }
    }
    tally
}

#[test]
fn problems_without_variables_agree_with_brute_force() {
    for ring in bases() {
        let [solved, refuted, undecided] = run(&ring, 0, 3, 1000);
        println!("{ring:?}: {solved} solved, {refuted} refuted, {undecided} undecided");
        assert!(solved > 100 && refuted > 50 && undecided <= 5, "{ring:?}: {undecided} undecided");
    }
}

#[test]
fn problems_with_variables_agree_with_brute_force() {
    for ring in bases() {
        let [solved, refuted, undecided] = run(&ring, 2, 2, 300);
        println!("{ring:?}: {solved} solved, {refuted} refuted, {undecided} undecided");
        assert!(solved > 30 && refuted > 30 && undecided <= 15, "{ring:?}: {undecided} undecided");
    }
}

#[test]
fn one_lane_of_a_variable_is_written_with_a_selector() {
    let ring = Ring::product(Ring::Base(builtin::nat()), Ring::Base(builtin::nat_leq()));
    let mut assumptions = Assumptions::none(ring.clone());
    assumptions.variables.push(Variable { name: "r".into(), ring: ring.clone() });
    let mut problem = Problem::new(Arc::new(assumptions));
    let unknown = problem.fresh(ring);
    let wanted = Grade::pair(Grade::ONE, Grade::ZERO).times(Grade::Variable(VariableId(0)));
    problem.constraints.push(Constraint::new(unknown, Relation::Equal, wanted.clone()));
    assert_eq!(solve(&problem).values, [Some(wanted)]);
}
