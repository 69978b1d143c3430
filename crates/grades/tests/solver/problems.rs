//! Seeded random problems.

use std::sync::Arc;

use fastrand::Rng;
use graded_grades::builtin;
use graded_grades::{
    Assumptions, Base, Constraint, Element, Extended, Grade, Literal, Problem, Relation, Ring,
    ScopeId, Theory, Unknown, Variable, VariableId,
};

pub(crate) fn bases() -> Vec<Base> {
    use builtin::*;
    let smash = |a: Base, b: Base| Base::new(Smash::new([&Ring::Base(a), &Ring::Base(b)]).unwrap());
    let sets = |is_dual| {
        Base::new(Powerset::new(vec!["A".into(), "B".into(), "C".into()], is_dual).unwrap())
    };
    vec![
        nat(),
        nat_leq(),
        linearity(),
        affine(),
        security(),
        interval(),
        ext_nat(),
        sensitivity(),
        matrices(),
        sets(false),
        sets(true),
        smash(nat_leq(), linearity()),
        smash(affine(), security()),
        any(),
    ]
}

pub(crate) fn tuples<T: Clone>(values: &[T], length: usize) -> Vec<Vec<T>> {
    (0..length).fold(vec![vec![]], |shorter, _| {
        let extend = |tuple: Vec<T>| {
            values.iter().map(move |v| [&tuple[..], std::slice::from_ref(v)].concat())
        };
        shorter.into_iter().flat_map(extend).collect()
    })
}

/// All elements of a finite semiring, and the small ones of the others.
pub(crate) fn universe(ring: &Base) -> Vec<Element> {
    match ring.theory() {
        Theory::Naturals | Theory::Free => {
            (0..8u8).map(|count| ring.numeral(&count.into())).collect()
        }
        Theory::Sets(size) => (0..1 << size).map(Element::Index).collect(),
        Theory::Intervals => {
            let finite = (0..3u8).map(|bound| Extended::Finite(bound.into()));
            let bounds: Vec<_> = finite.chain([Extended::Infinite]).collect();
            let range =
                |pair: Vec<Extended>| ring.read(&Literal::Range(pair[0].clone(), pair[1].clone()));
            tuples(&bounds, 2).into_iter().filter_map(range).collect()
        }
        _ => ring.samples(),
    }
}

fn constant(rng: &mut Rng, ring: &Ring) -> Grade {
    match ring {
        Ring::Base(base) => Grade::element(base, rng.choice(universe(base)).unwrap()),
        Ring::Product(factors) => {
            Grade::pair(constant(rng, &factors[0]), constant(rng, &factors[1]))
        }
    }
}

fn grade(rng: &mut Rng, ring: &Ring, variables: u32, unknowns: u32, depth: u32) -> Grade {
    let mut part = || grade(rng, ring, variables, unknowns, depth - 1);
    if depth > 0 {
        let (left, right) = (part(), part());
        match rng.u8(0..4) {
            0 => return left.plus(right),
            1 => return left.times(right),
            _ => {}
        }
    }
    match rng.u8(0..5) {
        0..=2 if unknowns > 0 && rng.u8(0..4) > 0 => Grade::Unknown(Unknown(rng.u32(0..unknowns))),
        0..=3 if variables > 0 => Grade::Variable(VariableId(rng.u32(0..variables))),
        _ => constant(rng, ring),
    }
}

/// Up to three constraints, with sums and products on both sides, and up to one hypothesis for
/// each variable.
pub(crate) fn problem(seed: u64, ring: &Ring, variables: u32, unknowns: u32) -> Problem {
    let (rng, mut assumptions) = (&mut Rng::with_seed(seed), Assumptions::none(ring.clone()));
    let variable = |index| Variable { name: format!("r{index}").into(), ring: ring.clone() };
    assumptions.variables = (0..variables).map(variable).collect();
    for _ in 0..rng.u32(0..=variables) {
        assumptions.hypotheses.push([(); 2].map(|()| grade(rng, ring, variables, 0, 1)).into());
    }
    let constraints = (0..rng.u8(1..4)).map(|_| Constraint {
        left: grade(rng, ring, variables, unknowns, 2),
        relation: if rng.u8(0..4) == 0 { Relation::Equal } else { Relation::AtMost },
        right: grade(rng, ring, variables, unknowns, 1),
        scope: ScopeId::ROOT,
    });
    let mut problem = Problem::new(Arc::new(assumptions));
    (problem.constraints, problem.unknowns) =
        (constraints.collect(), vec![ring.clone(); unknowns as usize]);
    problem
}
