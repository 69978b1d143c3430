//! Chooses among solutions, preferring grade 1 for matches and applications. In `Affine`,
//! `let () = u in t` checks at 0 as well as at 1, but only at 1 is it a linear match.

use graded_grades::{Constraint, Grade, Relation, Solution, solve};

use super::{Inference, conclude};
use crate::Error;
use crate::core::{Core, Term};

/// The most times that the solver is run again, each time to try 1 for one more grade.
const MAX_PREFERENCES: usize = 64;

/// The grades that should be 1.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Plain {
    /// Those of eliminators, but not of matches with nested patterns.
    Eliminators,
    /// Those of all matches, and then those of applications.
    Uses,
}

/// As [`conclude`], with grade 1 for as many matches and applications as a greedy choice can.
pub fn conclude_plainly(inference: &Inference, solution: &Solution) -> Result<Core, Vec<Error>> {
    let plainest = solution.failures.is_empty().then(|| inference.plainest(Plain::Uses, solution));
    conclude(inference, plainest.flatten().as_ref().unwrap_or(solution))
}

impl Inference {
    fn open_grades(&self, plain: Plain) -> Vec<&Grade> {
        let (mut matches, mut applications) = (Vec::new(), Vec::new());
        for term in self.draft.terms.values() {
            match term {
                Term::Case(case) if case.is_eliminator() || plain == Plain::Uses => {
                    matches.extend(case.scrutinees.iter().filter_map(|(_, mode)| mode.grade()))
                }
                Term::Apply(_, mode, _) if plain == Plain::Uses => {
                    applications.extend(mode.grade())
                }
                _ => {}
            }
        }
        matches
            .into_iter()
            .chain(applications)
            .filter(|own| matches!(own, Grade::Unknown(_)))
            .collect()
    }

    /// Greedily fixes each chosen grade at 1, if the constraints stay solvable. `None` if that
    /// improves nothing in `solution`.
    pub(super) fn plainest(&self, plain: Plain, solution: &Solution) -> Option<Solution> {
        let (mut problem, mut best) = (self.problem.clone(), None);
        let mut tries = 0..MAX_PREFERENCES;
        for grade in self.open_grades(plain) {
            let is_one = grade.resolve(&best.as_ref().unwrap_or(solution).values) == Grade::ONE;
            let (left, relation, right) = (grade.clone(), Relation::Equal, Grade::ONE);
            problem.constraints.push(Constraint {
                left,
                relation,
                right,
                scope: problem.home_of(grade),
            });
            if is_one {
                continue;
            }
            match tries.next().map(|_| solve(&problem)) {
                Some(found) if found.failures.is_empty() => best = Some(found),
                Some(_) => drop(problem.constraints.pop()),
                None => break,
            }
        }
        best
    }
}
