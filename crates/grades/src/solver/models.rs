//! Looks for counterexamples: values of the scheme's variables that meet the hypotheses and leave
//! the claims with no solution. Under `Nat`, `r + x = 1` is refuted by `r = 2`. Only sample values
//! are tried, so finding no counterexample proves nothing.
//!
//! Under `Any`, the search runs in each of a few concrete semirings, the *models*. For example, the
//! Boolean matrices refute `r * s <= s * r`.

use std::collections::BTreeMap;

use dashu_int::UBig;

use super::prove::Prover;
use crate::budget::{Budget, Stop};
use crate::ground::{self, Assignment, Atoms};
use crate::polynomial::{Algebra, Atom, Claim, Polynomial};
use crate::{Assumptions, Element, Literal, Ring, Semiring, Theory, VariableId, Witness, builtin};

const STEPS_PER_MODEL: usize = 200_000;
const STEPS_PER_TRY: usize = 20_000;
/// A numeral that is added to the samples, to exceed the small constants in most claims.
const LARGE: u32 = 100;

/// Values of variables that meet the hypotheses, and for which some claims have no solution.
#[derive(Default)]
pub(crate) struct Counterexample {
    /// The name of the semiring that takes the place of `Any`.
    model: Option<String>,
    values: Vec<(Atom, Literal)>,
}

impl Counterexample {
    pub(super) fn at(semiring: &dyn Semiring, values: &Assignment) -> Counterexample {
        let values = values.iter().map(|(atom, element)| (atom.clone(), semiring.write(element)));
        Counterexample { model: None, values: values.collect() }
    }

    /// The values of the natural variables, and apart from those the others.
    pub(crate) fn split(
        mut self,
        assumptions: &Assumptions,
    ) -> (BTreeMap<VariableId, UBig>, Option<Witness>) {
        let mut numbers = BTreeMap::new();
        self.values.retain(|(atom, value)| match (atom, value) {
            (Atom::Rigid { variable, .. }, value)
                if assumptions.variables[*variable as usize].ring.is_nat() =>
            {
                if let Literal::Numeral(count) = value {
                    numbers.insert(VariableId(*variable), count.clone());
                }
                false
            }
            _ => true,
        });
        (numbers, self.witness(assumptions))
    }

    /// The counterexample in the form that errors show. `None` if it names no model and no
    /// variable.
    pub(super) fn witness(self, assumptions: &Assumptions) -> Option<Witness> {
        let mut values = Vec::new();
        for (index, variable) in assumptions.variables.iter().enumerate() {
            let value_of = |lane: usize| {
                let atom = Atom::Rigid { variable: index as u32, lane: lane as u32 };
                self.values.iter().find(|(own, _)| *own == atom).map(|(_, value)| value.to_string())
            };
            let lanes: Vec<Option<String>> = (0..variable.ring.width()).map(value_of).collect();
            if lanes.iter().any(Option::is_some) {
                values.push((variable.name.clone(), tuple(&variable.ring, &lanes)));
            }
        }
        (self.model.is_some() || !values.is_empty())
            .then_some(Witness { model: self.model, values })
    }
}

fn tuple(ring: &Ring, lanes: &[Option<String>]) -> String {
    match ring {
        Ring::Base(_) => lanes[0].clone().unwrap_or_else(|| "_".to_owned()),
        Ring::Product(factors) => {
            let (left, right) = lanes.split_at(factors[0].width());
            format!("({}, {})", tuple(&factors[0], left), tuple(&factors[1], right))
        }
    }
}

pub(super) fn counterexample(prover: Prover<'_>, claims: &[&Claim]) -> Option<Counterexample> {
    let within = |model: &dyn Semiring| {
        let search = |budget: &Budget| {
            search(prover, Algebra { semiring: model, budget, ..prover.algebra }, claims)
        };
        let values = prover.algebra.budget.attempt(STEPS_PER_MODEL, search).flatten().ok()??;
        Some(Counterexample::at(model, &values))
    };
    if prover.algebra.semiring.theory() != Theory::Free {
        return within(prover.algebra.semiring);
    }
    builtin::models().iter().find_map(|model| {
        Some(Counterexample { model: Some(model.name().to_owned()), ..within(&**model)? })
    })
}

fn search(
    prover: Prover<'_>,
    model: Algebra<'_>,
    claims: &[&Claim],
) -> Result<Option<Assignment>, Stop> {
    let mut variables = Atoms::of(claims.iter().copied().chain(prover.hypotheses));
    variables.0.retain(Atom::is_rigid);
    let is_free = prover.algebra.semiring.theory() == Theory::Free;
    // The samples are small, so add values that meet the hypotheses, and one large numeral.
    let mut samples = model.semiring.samples();
    let hypotheses: Vec<&Claim> = prover.hypotheses.iter().filter(|_| !is_free).collect();
    let meet = |budget: &Budget| ground::satisfy(Algebra { budget, ..model }, &hypotheses, None);
    let admitted = model.budget.attempt(STEPS_PER_TRY, meet)?.ok().flatten().unwrap_or_default();
    for sample in admitted.into_values().chain([model.semiring.numeral(&LARGE.into())]) {
        if !samples.contains(&sample) {
            samples.push(sample);
        }
    }
    let coefficient = |element: &Element| match element {
        Element::Natural(count) if is_free => model.semiring.numeral(count),
        _ => element.clone(),
    };
    let mut choices = vec![0; variables.0.len()];
    loop {
        let value = |atom: &Atom| samples[choices[variables.index(atom)]].clone();
        let instance = |claim: &Claim| {
            claim.try_map(|side: &Polynomial| {
                model.substitute(side, coefficient, |atom| {
                    Ok(atom.is_rigid().then(|| model.constant(value(atom))))
                })
            })
        };
        let is_number =
            |atom: &Atom| matches!(model.semiring.write(&value(atom)), Literal::Numeral(_));
        let mut admitted =
            variables.0.iter().filter(|atom| model.counts.contains(atom)).all(is_number);
        for hypothesis in prover.hypotheses {
            admitted = admitted && model.holds(&instance(hypothesis)?, value)?;
        }
        model.budget.spend(1)?;
        if admitted {
            let instances =
                claims.iter().map(|claim| instance(claim)).collect::<Result<Vec<_>, _>>()?;
            let instances: Vec<&Claim> = instances.iter().collect();
            let satisfy =
                |budget: &Budget| ground::satisfy(Algebra { budget, ..model }, &instances, None);
            if model.budget.attempt(STEPS_PER_TRY, satisfy)? == Ok(None) {
                return Ok(Some(
                    variables.0.iter().map(|atom| (atom.clone(), value(atom))).collect(),
                ));
            }
        }
        let Some(digit) = choices.iter().position(|choice| choice + 1 < samples.len()) else {
            return Ok(None);
        };
        choices[digit] += 1;
        choices[..digit].fill(0);
    }
}
