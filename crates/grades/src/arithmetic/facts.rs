//! What some equations say about natural numbers, as a substitution and a remainder.

use std::collections::BTreeMap;

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::sum::{Sum, Symbol};
use crate::budget::{Budget, Stop};
use crate::{
    Assumptions, Compound, Grade, Operation, Ring, Unknown, Variable, VariableId, builtin, descend,
};

/// An operation whose value is not a polynomial in its operands, and the variable that stands for it.
#[derive(Clone)]
pub(super) struct Opaque {
    pub(super) name: VariableId,
    pub(super) operation: Operation,
    pub(super) operands: [Sum; 2],
}

#[derive(Clone)]
pub(crate) struct Facts<'a> {
    pub(super) assumptions: &'a Assumptions,
    pub(super) budget: &'a Budget,
    /// What each made-up variable stands for. They are numbered after those of `assumptions`.
    meanings: Vec<Grade>,
    /// Each value is natural, and mentions no solved variable.
    solved: BTreeMap<VariableId, Sum>,
    /// Further sums that are zero.
    pub(super) remainder: Vec<Sum>,
    pub(super) opaque: Vec<Opaque>,
    pub(super) is_impossible: bool,
}

/// The sides of a hypothesis about naturals. `<=` is equality there.
fn equation<'h>(
    assumptions: &Assumptions,
    (left, right): &'h (Grade, Grade),
) -> Option<[&'h Grade; 2]> {
    assumptions.ring_of([left, right]).is_nat().then_some([left.unsorted(), right.unsorted()])
}

impl<'a> Facts<'a> {
    pub(crate) fn of(assumptions: &'a Assumptions, budget: &'a Budget) -> Result<Facts<'a>, Stop> {
        let (meanings, solved, remainder, opaque) = Default::default();
        let mut facts = Facts {
            assumptions,
            budget,
            meanings,
            solved,
            remainder,
            opaque,
            is_impossible: false,
        };
        for sides in assumptions.hypotheses.iter().filter_map(|own| equation(assumptions, own)) {
            match (sides[0].compound(), sides[1]) {
                (Some(Compound::Operation(Operation::Monus, low, high)), Grade::Numeral(0)) => {
                    let [low, high] = [facts.read(low)?, facts.read(high)?];
                    facts.assume_at_most(&low, &high)?;
                }
                _ => {
                    let difference = facts.read(sides[0])?.minus(&facts.read(sides[1])?);
                    facts.assume_zero(difference)?;
                }
            }
        }
        Ok(facts)
    }

    /// Whether the made-up variables range over all naturals, independently. Then a failure for some
    /// of their values is a failure of the original problem.
    pub(crate) fn is_exact(&self) -> bool {
        self.opaque.is_empty() && self.remainder.is_empty()
    }

    /// Whether reading a grade leaves its variables as they are.
    pub(crate) fn is_empty(&self) -> bool {
        self.solved.is_empty() && self.meanings.is_empty()
    }

    fn make_up(&mut self, meaning: Grade) -> VariableId {
        self.meanings.push(meaning);
        VariableId((self.assumptions.variables.len() + self.meanings.len() - 1) as u32)
    }

    pub(super) fn current(&self, sum: &Sum) -> Result<Sum, Stop> {
        self.budget.spend(sum.size())?;
        sum.substitute(
            |own| if let Symbol::Variable(id) = own { self.solved.get(&id) } else { None },
        )
    }

    /// Assumes `low <= high` by the equation `high = low + k`, and returns that new `k`.
    pub(super) fn assume_at_most(&mut self, low: &Sum, high: &Sum) -> Result<Sum, Stop> {
        let meaning = Grade::operation(
            Operation::Monus,
            self.restored(&high.grade()),
            self.restored(&low.grade()),
        );
        let slack = Sum::symbol(Symbol::Variable(self.make_up(meaning)));
        self.assume_zero(high.clone().minus(low).minus(&slack))?;
        Ok(slack)
    }

    pub(super) fn assume_zero(&mut self, sum: Sum) -> Result<(), Stop> {
        let mut pending = vec![sum];
        while let Some(sum) = pending.pop() {
            let sum = self.current(&sum)?.reduced();
            let is_one_signed = sum.is_natural() || sum.negated().is_natural();
            if is_one_signed && !sum.constant_term().is_zero() {
                self.is_impossible = true;
                break;
            }
            match isolated(&sum, is_one_signed) {
                Some((variable, value)) => {
                    for other in self.solved.values_mut() {
                        self.budget.spend(other.size())?;
                        *other = other.substitute(|own| {
                            (own == Symbol::Variable(variable)).then_some(&value)
                        })?;
                    }
                    self.solved.insert(variable, value);
                    pending.extend(self.remainder.drain(..).chain([sum]));
                }
                None => self.remainder.extend(Some(sum).filter(|own| !own.0.is_empty())),
            }
        }
        Ok(())
    }

    /// A grade of `Nat` as a natural sum, with each solved variable replaced.
    pub(super) fn read(&mut self, grade: &Grade) -> Result<Sum, Stop> {
        self.budget.spend(1)?;
        let mut both = |a: &Grade, b: &Grade| descend(|| Ok([self.read(a)?, self.read(b)?]));
        match (grade, grade.compound()) {
            (Grade::Numeral(count), _) => Ok(Sum::constant(*count)),
            (Grade::Variable(id), _) => self.current(&Sum::symbol(Symbol::Variable(*id))),
            (Grade::Unknown(id), _) => Ok(Sum::symbol(Symbol::Unknown(*id))),
            (_, Some(Compound::LargeNumeral(count))) => Ok(Sum::constant(count.clone())),
            (_, Some(Compound::Sorted(_, inner))) => self.read(inner),
            (_, Some(Compound::Sum(a, b))) => both(a, b).map(|[a, b]| a.plus(&b)),
            (_, Some(Compound::Product(a, b))) => both(a, b).and_then(|[a, b]| a.times(&b)),
            (_, Some(Compound::Operation(operation, a, b))) => {
                let operands = both(a, b)?;
                self.operate(*operation, operands)
            }
            // A bound variable, or one lane of a variable, about which nothing is known.
            _ => {
                let first = self.assumptions.variables.len();
                let known = self.meanings.iter().position(|own| own == grade);
                let name = known.map_or_else(
                    || self.make_up(grade.clone()),
                    |own| VariableId((first + own) as u32),
                );
                self.read(&Grade::Variable(name))
            }
        }
    }

    fn operate(&mut self, operation: Operation, [left, right]: [Sum; 2]) -> Result<Sum, Stop> {
        if operation == Operation::Power {
            // `b ^ (2 * n + 1)` is `(b ^ n) * (b ^ n) * b`.
            return right.0.iter().try_fold(Sum::constant(1), |product, (monomial, count)| {
                let factor = match monomial.is_empty() || left == Sum::constant(1) {
                    true => left.clone(),
                    false => self.name(
                        operation,
                        [left.clone(), Sum([(monomial.clone(), IBig::ONE)].into())],
                    )?,
                };
                product.times(&factor.power(&count.unsigned_abs())?)
            });
        }
        let difference = left.clone().minus(&right);
        let is_left_larger = match (difference.is_natural(), difference.negated().is_natural()) {
            (false, false) if operation == Operation::Monus => {
                return self.name(operation, difference.sides());
            }
            (false, false) => return self.name(operation, [left, right]),
            (is_natural, _) => is_natural,
        };
        Ok(ordered_value(operation, [left, right], is_left_larger))
    }

    fn name(&mut self, operation: Operation, operands: [Sum; 2]) -> Result<Sum, Stop> {
        if operands.iter().any(Sum::has_unknown) {
            return Err(Stop::OutOfSteps);
        }
        for known in self.opaque.iter().filter(|own| own.operation == operation) {
            if [self.current(&known.operands[0])?, self.current(&known.operands[1])?] == operands {
                return self.current(&Sum::symbol(Symbol::Variable(known.name)));
            }
        }
        let [left, right] = operands.each_ref().map(|own| self.restored(&own.grade()));
        let name = self.make_up(Grade::operation(operation, left, right));
        self.opaque.push(Opaque { name, operation, operands });
        Ok(Sum::symbol(Symbol::Variable(name)))
    }

    /// A grade of any ring with its naturals read, so that it has no operations left.
    pub(crate) fn flatten(&mut self, grade: &Grade) -> Result<Grade, Stop> {
        let is_natural = |id: &VariableId| {
            self.assumptions.variables.get(id.0 as usize).is_none_or(|own| own.ring.is_nat())
        };
        match (grade, grade.compound()) {
            (Grade::Variable(id), _) if is_natural(id) => Ok(self.read(grade)?.grade()),
            (_, Some(Compound::Operation(..) | Compound::Bound(_))) => {
                Ok(self.read(grade)?.grade())
            }
            _ => grade.try_map_parts(|part| descend(|| self.flatten(part))),
        }
    }

    /// Undoes [`Facts::flatten`], by writing out what each made-up variable stands for.
    pub(crate) fn restored(&self, grade: &Grade) -> Grade {
        let meaning = |id: &VariableId| {
            self.meanings.get((id.0 as usize).checked_sub(self.assumptions.variables.len())?)
        };
        grade.rebuild(Grade::has_variable, &|leaf| match leaf {
            Grade::Variable(id) => meaning(id).unwrap_or(leaf).clone(),
            _ => leaf.clone(),
        })
    }

    /// The assumptions under which flattened grades are compared. Call it after flattening those,
    /// as that makes up variables.
    pub(crate) fn flat_assumptions(&mut self) -> Result<Assumptions, Stop> {
        let (original, nat) = (self.assumptions, Ring::Base(builtin::nat()));
        let mut hypotheses = Vec::new();
        for (left, right) in
            original.hypotheses.iter().filter(|own| equation(original, own).is_none())
        {
            hypotheses.push((self.flatten(left)?, self.flatten(right)?));
        }
        let as_hypothesis = |sum: &Sum| sum.sides().map(|side| side.grade().sorted(&nat)).into();
        hypotheses.extend(self.remainder.iter().map(as_hypothesis));
        let made_up =
            self.meanings.iter().map(|_| Variable { name: "_".into(), ring: nat.clone() });
        let variables = original.variables.iter().cloned().chain(made_up).collect();
        Ok(Assumptions { ring: original.ring.clone(), variables, hypotheses })
    }

    /// If the equation has one unknown and forces its value, that unknown and the value.
    pub(crate) fn solve_for_unknown(
        &mut self,
        left: &Grade,
        right: &Grade,
    ) -> Option<(Unknown, Grade)> {
        let difference = self.read(left).ok()?.minus(&self.read(right).ok()?);
        let unknown = difference.symbols().find(|own| matches!(own, Symbol::Unknown(_)))?;
        // The equation is `factor * unknown = target`.
        let (mut factor, mut target) = (Sum::default(), Sum::default());
        for (mut monomial, coefficient) in difference.0 {
            match monomial.iter().position(|own| *own == unknown) {
                Some(place) => {
                    monomial.remove(place);
                    factor.add_term(monomial, coefficient)
                }
                None => target.add_term(monomial, -coefficient),
            }
        }
        let Symbol::Unknown(unknown) = unknown else { return None };
        let value = (!factor.has_unknown() && !target.has_unknown())
            .then(|| target.divided_by(&factor))??;
        let [above, below] = value.sides().map(|side| self.restored(&side.grade()));
        Some((unknown, Grade::operation(Operation::Monus, above, below)))
    }
}

/// The value of an operation other than a power, once it is known which operand is the larger.
pub(super) fn ordered_value(
    operation: Operation,
    [left, right]: [Sum; 2],
    is_left_larger: bool,
) -> Sum {
    match (operation, is_left_larger) {
        (Operation::Maximum, true) | (Operation::Minimum, false) => left,
        (Operation::Maximum | Operation::Minimum, _) => right,
        (_, true) => left.minus(&right),
        (_, false) => Sum::default(),
    }
}

/// A variable that `sum = 0` determines as a natural sum of the others. The latest is preferred, so
/// that what a match brings into scope is expressed by what was there before.
fn isolated(sum: &Sum, is_one_signed: bool) -> Option<(VariableId, Sum)> {
    sum.0.iter().rev().find_map(|(monomial, coefficient)| {
        let [symbol @ Symbol::Variable(variable)] = monomial[..] else { return None };
        if is_one_signed {
            return Some((variable, Sum::default()));
        }
        let positive = if *coefficient > IBig::ZERO { sum.clone() } else { sum.negated() };
        let value = Sum::symbol(symbol).minus(&positive);
        (value.is_natural() && value.symbols().all(|own| own != symbol))
            .then_some((variable, value))
    })
}
