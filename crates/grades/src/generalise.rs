//! Generalisation, for inferred signatures: turns the unknowns of a problem into the variables and
//! hypotheses of a scheme.
//!
//! An unknown that an equation determines takes that value. An unknown that is only bounded from
//! below takes the least upper bound of its bounds, unless it occurs in the type more than once.
//! Every other unknown of the type becomes a variable, and the remaining constraints become
//! hypotheses.
//!
//! For example, under `Any`, let `x` and `y` each occur once in the type. The constraint
//! `x * x <= y` makes `x` a variable `r` and gives `y` the value `r * r`. The constraints `0 <= x`
//! and `1 <= x` both become hypotheses, as `0` and `1` have no known least upper bound.

use std::sync::Arc;

use smol_str::SmolStr;

use crate::{
    Assumptions, Compound, Constraint, Grade, Problem, Relation, Theory, Variable, VariableId,
    entails, simplify, solve,
};

/// A problem with more unknowns is not generalised, as each step takes a pass over the whole
/// problem.
const MAX_UNKNOWNS: usize = 300;
/// The size to which a grade may grow. Each substitution can double the size.
const MAX_SIZE: u32 = 5_000;

pub struct Generalised {
    /// The problem's assumptions, extended by the new hypotheses and by the new variables, which
    /// have no names yet.
    pub assumptions: Assumptions,
    /// The value of each unknown, in terms of those variables.
    pub values: Vec<Option<Grade>>,
}

/// Generalises `problem`. `visible` lists the grades of the type, in the order in which their
/// variables are to be numbered. `None` if the problem is too large or has scopes, or if no hypotheses were found
/// that make it solvable.
pub fn generalise(problem: &Problem, visible: &[Grade]) -> Option<Generalised> {
    if problem.unknowns.len() > MAX_UNKNOWNS || !problem.scopes.is_empty() {
        return None;
    }
    let mut state = State::new(problem, visible);
    loop {
        state.drop_proved();
        if state.has_overflowed
            || !(state.use_equation() || state.take_least() || state.fix_numbers()?)
        {
            break;
        }
    }
    state.hide();
    if state.has_overflowed { None } else { state.finish() }
}

/// A problem in the course of generalisation. So that [`entails`] can reason about the unknowns,
/// each is represented as a *flexible* variable, numbered after the scheme's declared variables.
struct State<'a> {
    problem: &'a Problem,
    /// The problem's assumptions, with the flexible variables added.
    all: Assumptions,
    constraints: Vec<Constraint>,
    visible: Vec<Grade>,
    values: Vec<Grade>,
    /// Whether a grade outgrew [`MAX_SIZE`] and was discarded, so that generalisation must fail.
    has_overflowed: bool,
}

fn variable(index: usize) -> Grade {
    Grade::Variable(VariableId(index as u32))
}

fn variables(grade: &Grade) -> Vec<usize> {
    grade.variables().into_iter().map(|own| own.0 as usize).collect()
}

impl<'a> State<'a> {
    fn new(problem: &'a Problem, visible: &[Grade]) -> Self {
        let mut all = Assumptions::clone(&problem.assumptions);
        let values: Vec<Grade> = (0..problem.unknowns.len())
            .map(|index| variable(all.variables.len() + index))
            .collect();
        all.variables.extend(
            problem
                .unknowns
                .iter()
                .map(|ring| Variable { name: SmolStr::default(), ring: ring.clone() }),
        );
        let known: Vec<Option<Grade>> = values.iter().cloned().map(Some).collect();
        let constraints =
            problem.constraints.iter().map(|own| own.map(|side| side.resolve(&known))).collect();
        State {
            problem,
            all,
            constraints,
            visible: visible.iter().map(|grade| grade.resolve(&known)).collect(),
            values,
            has_overflowed: false,
        }
    }

    fn declared(&self) -> usize {
        self.problem.assumptions.variables.len()
    }

    fn flexible(&self, grade: &Grade) -> Vec<usize> {
        variables(grade).into_iter().filter(|index| *index >= self.declared()).collect()
    }

    fn flexible_in(&self, constraint: &Constraint) -> Vec<usize> {
        [self.flexible(&constraint.left), self.flexible(&constraint.right)].concat()
    }

    fn as_flexible(&self, grade: &Grade) -> Option<usize> {
        let Grade::Variable(id) = grade else { return None };
        Some(id.0 as usize).filter(|index| *index >= self.declared())
    }

    /// Whether the constraint forces equality, as `<=` also does in a discretely ordered ring.
    fn is_equation(&self, constraint: &Constraint) -> bool {
        constraint.relation == Relation::Equal
            || self.all.ring.lanes().all(|lane| lane.is_discrete())
    }

    /// The normal form of a grade if a program can write that form, and otherwise the grade itself.
    fn tidy(&self, grade: &Grade) -> Grade {
        Some(simplify(&self.all, grade)).filter(Grade::is_writable).unwrap_or_else(|| grade.clone())
    }

    fn substitute(&mut self, changes: impl IntoIterator<Item = (usize, Grade)>) {
        let mut instances: Vec<Grade> = (0..self.all.variables.len()).map(variable).collect();
        changes.into_iter().for_each(|(index, value)| instances[index] = value);
        let sides = self.constraints.iter_mut().flat_map(|own| [&mut own.left, &mut own.right]);
        for grade in sides.chain(&mut self.visible).chain(&mut self.values) {
            let new = grade.instantiate(&instances);
            let is_too_large = new.size() > MAX_SIZE.max(grade.size());
            self.has_overflowed |= is_too_large;
            *grade = if is_too_large { Grade::ZERO } else { new };
        }
    }

    fn drop_proved(&mut self) {
        let all = &self.all;
        self.constraints.retain(|own| !entails(all, &own.left, own.relation, &own.right));
    }

    /// Substitutes `e` for `x` given one equation `x = e`. Returns whether there was such an
    /// equation.
    fn use_equation(&mut self) -> bool {
        let solved = |(side, value): (&Grade, &Grade)| {
            let index = self.as_flexible(side).filter(|index| !variables(value).contains(index))?;
            value
                .belongs_to(&self.all.variables[index].ring, &self.all)
                .then(|| (index, value.clone()))
        };
        let found = self.constraints.iter().filter(|own| self.is_equation(own)).find_map(|own| {
            let mut sides = vec![(&own.right, &own.left), (&own.left, &own.right)];
            if let (Some(Compound::Pair(a, b)), Some(Compound::Pair(c, d))) =
                (own.left.compound(), own.right.compound())
            {
                sides.extend([(c, a), (a, c), (d, b), (b, d)]);
            }
            sides.into_iter().find_map(solved)
        });
        found.map(|change| self.substitute([change])).is_some()
    }

    /// Replaces one flexible variable that is only bounded from below by the least upper bound of
    /// its bounds. Returns whether there was such a variable.
    fn take_least(&mut self) -> bool {
        let shown: Vec<usize> = self.visible.iter().flat_map(variables).collect();
        let least = |index: usize| {
            // A variable that occurs twice in the type links two positions, so fixing it would make
            // the type less general.
            if shown.iter().filter(|own| **own == index).count() > 1 {
                return None;
            }
            let wants_more = |own: &&Constraint| {
                variables(&own.right).contains(&index)
                    || (self.is_equation(own) && variables(&own.left).contains(&index))
            };
            let bound = |own: &'_ Constraint| {
                let is_plain = !self.is_equation(own)
                    && own.right == variable(index)
                    && !variables(&own.left).contains(&index);
                is_plain.then(|| own.left.clone())
            };
            let bounds: Vec<Grade> =
                self.constraints.iter().filter(wants_more).map(bound).collect::<Option<_>>()?;
            let value = self.join(&bounds)?;
            value
                .belongs_to(&self.all.variables[index].ring, &self.all)
                .then(|| (index, self.tidy(&value)))
        };
        let found =
            self.constraints.iter().filter_map(|own| self.as_flexible(&own.right)).find_map(least);
        found.map(|change| self.substitute([change])).is_some()
    }

    /// The bound that is provably above all the others, or else, if the bounds are constants, the
    /// upper bound that the solver finds.
    fn join(&self, bounds: &[Grade]) -> Option<Grade> {
        let is_top = |top: &&Grade| {
            bounds.iter().all(|other| entails(&self.all, other, Relation::AtMost, top))
        };
        bounds.iter().find(is_top).cloned().or_else(|| {
            let mut problem = Problem::new(Arc::new(Assumptions::none(self.all.ring.clone())));
            let right = problem.fresh(self.all.ring.clone());
            let below =
                |left: &Grade| Constraint::new(left.clone(), Relation::AtMost, right.clone());
            problem.constraints = bounds.iter().map(below).collect();
            let mut solution =
                (!bounds.iter().any(Grade::has_variable)).then(|| solve(&problem))?;
            solution.values.swap_remove(0).filter(|_| solution.failures.is_empty())
        })
    }

    /// Finds values for `chosen` that meet `constraints`, for all values of the other variables.
    fn solve_for(
        &self,
        chosen: &[usize],
        constraints: &[Constraint],
        assumptions: Assumptions,
    ) -> Option<Vec<(usize, Grade)>> {
        let mut problem = Problem::new(Arc::new(assumptions));
        let mut instances: Vec<Grade> = (0..self.all.variables.len()).map(variable).collect();
        chosen.iter().for_each(|index| {
            instances[*index] = problem.fresh(self.all.variables[*index].ring.clone())
        });
        problem.constraints =
            constraints.iter().map(|own| own.map(|side| side.instantiate(&instances))).collect();
        let solution = solve(&problem);
        let values = solution.values.into_iter().map(|value| value.filter(Grade::is_writable));
        let values: Vec<Grade> =
            values.collect::<Option<_>>().filter(|_| solution.failures.is_empty())?;
        Some(chosen.iter().copied().zip(values).collect())
    }

    fn sorted(mut indices: Vec<usize>) -> Vec<usize> {
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    /// Picks values for the flexible variables of one equation that is not to become a hypothesis.
    /// A hypothesis is a `<=`, so it can state an equation only in a discrete ring. Even there, an
    /// equation with a constant side, such as `r * s = 6`, is solved instead.
    ///
    /// Returns whether there was such an equation, or `None` if no solution was found.
    fn fix_numbers(&mut self) -> Option<bool> {
        let is_discrete = self.all.ring.lanes().all(|lane| lane.is_discrete());
        let is_unstatable = |own: &&Constraint| {
            self.is_equation(own)
                && (!is_discrete || !own.left.has_variable() || !own.right.has_variable())
        };
        let Some(equation) = self.constraints.iter().find(is_unstatable) else {
            return Some(false);
        };
        let own = Some(self.flexible_in(equation)).filter(|own| !own.is_empty())?;
        let everything =
            Self::sorted(self.constraints.iter().flat_map(|own| self.flexible_in(own)).collect());
        let values = self.solve_for(&everything, &self.constraints, self.all.clone())?;
        self.substitute(values.into_iter().filter(|(index, _)| own.contains(index)));
        Some(true)
    }

    /// Tries to solve for the flexible variables that do not occur in the type, assuming the
    /// constraints that mention none of them.
    fn hide(&mut self) {
        let shown: Vec<usize> = self.visible.iter().flat_map(variables).collect();
        let hidden_in = |own: &Constraint| {
            self.flexible_in(own)
                .into_iter()
                .filter(|index| !shown.contains(index))
                .collect::<Vec<_>>()
        };
        let hidden = Self::sorted(self.constraints.iter().flat_map(hidden_in).collect());
        let (kept, rest): (Vec<Constraint>, Vec<Constraint>) =
            self.constraints.iter().cloned().partition(|own| hidden_in(own).is_empty());
        let mut assumptions = self.all.clone();
        assumptions.hypotheses.extend(kept.into_iter().map(|own| (own.left, own.right)));
        if let Some(values) = self.solve_for(&hidden, &rest, assumptions) {
            self.substitute(values);
        }
    }

    /// Turns the remaining constraints into hypotheses, without those that the others imply, and
    /// renumbers the flexible variables. A flexible variable that is in neither the type nor a
    /// hypothesis becomes `1`.
    fn finish(mut self) -> Option<Generalised> {
        self.visible = self.visible.iter().map(|grade| self.tidy(grade)).collect();
        let mut hypotheses: Vec<(Grade, Grade)> = self
            .constraints
            .iter()
            .map(|own| (self.tidy(&own.left), self.tidy(&own.right)))
            .collect();
        for index in (0..hypotheses.len()).rev() {
            let (lower, upper) = hypotheses.remove(index);
            let others = Assumptions {
                hypotheses: [&self.all.hypotheses[..], &hypotheses].concat(),
                ..self.all.clone()
            };
            if !entails(&others, &lower, Relation::AtMost, &upper) {
                hypotheses.insert(index, (lower, upper));
            }
        }
        // Each new hypothesis must mention a flexible variable. Unless a lane is `Any`, the problem
        // must also have a solution, so that the hypotheses can be met.
        if hypotheses.iter().any(|(lower, upper)| {
            self.flexible(lower).is_empty() && self.flexible(upper).is_empty()
        }) {
            return None;
        }
        let is_known = self.all.ring.lanes().all(|lane| lane.theory() != Theory::Free);
        if is_known && !solve(self.problem).failures.is_empty() {
            return None;
        }
        let mut assumptions = Assumptions::clone(&self.problem.assumptions);
        let mut renamed: Vec<Option<Grade>> = (0..self.all.variables.len())
            .map(|index| (index < self.declared()).then(|| variable(index)))
            .collect();
        for index in self
            .visible
            .iter()
            .chain(hypotheses.iter().flat_map(|(a, b)| [a, b]))
            .flat_map(variables)
        {
            renamed[index].get_or_insert_with(|| {
                assumptions.variables.push(self.all.variables[index].clone());
                variable(assumptions.variables.len() - 1)
            });
        }
        let renamed: Vec<Grade> =
            renamed.into_iter().map(|grade| grade.unwrap_or(Grade::ONE)).collect();
        assumptions.hypotheses.extend(
            hypotheses.iter().map(|(a, b)| (a.instantiate(&renamed), b.instantiate(&renamed))),
        );
        let values = self.values.iter().map(|value| Some(value.instantiate(&renamed))).collect();
        Some(Generalised { assumptions, values })
    }
}
