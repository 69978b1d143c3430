//! Records how much each binding is used in a run, beside what its grade allows.
//!
//! A term is evaluated under a *demand*: the product of the grades of the eliminators and boxes
//! that wait for its value. A variable bound at grade `r` under demand `q` is *promised* `q * r`,
//! and each lookup adds the current demand to what it has *used*.

use std::sync::Arc;

use graded_grades::{Assumptions, Constraint, Grade, Problem, Relation, Verdict, simplify, solve};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::heap::{Closure, Env};
use crate::core::{Core, LocalId};
use crate::print::erase::TypeWriter;
use crate::{Mode, Signature};

/// A summary of the bindings of one variable that have the same `promised` and `used`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Account {
    pub definition: SmolStr,
    pub variable: SmolStr,
    pub bindings: usize,
    pub promised: String,
    pub used: String,
    /// Whether no further use could bring `used` within `promised`.
    pub is_overdrawn: bool,
}

struct Entry<'a> {
    core: &'a Core,
    local: LocalId,
    /// `None` for an unrestricted variable.
    promised: Option<Grade>,
    used: Grade,
}

pub(crate) struct Ledger<'a> {
    /// The signature of the definition being run. All grades are in its ring.
    signature: &'a Signature,
    entries: Vec<Entry<'a>>,
    /// A stack, with the current demand on top.
    demands: Vec<Grade>,
}

impl<'a> Ledger<'a> {
    pub(super) fn new(signature: &'a Signature) -> Self {
        Ledger { signature, entries: Vec::new(), demands: vec![Grade::ONE] }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.demands[..])
    }

    /// A grade of another semiring is accounted for as unknown.
    fn is_its_own(&self, grade: &Grade) -> bool {
        grade.belongs_to(self.signature.ring(), &self.signature.scheme.grades)
    }

    fn demand(&self) -> Grade {
        self.demands.last().cloned().unwrap_or(Grade::ONE)
    }

    /// Keeps expressions from growing with the length of the run.
    fn tidy(&self, grade: Grade) -> Grade {
        if grade.compound().is_some() {
            simplify(&self.signature.scheme.grades, &grade)
        } else {
            grade
        }
    }

    pub(super) fn enter(&mut self, scale: Grade) {
        self.demands.push(self.tidy(self.demand().times(if self.is_its_own(&scale) {
            scale
        } else {
            Grade::PLACEHOLDER
        })));
    }

    pub(super) fn leave(&mut self) {
        self.demands.pop();
    }

    pub(super) fn depth(&self) -> usize {
        self.demands.len()
    }

    pub(super) fn unwind(&mut self, depth: usize) {
        self.demands.truncate(depth);
    }

    /// Opens an account for a variable that is being bound in `scope`.
    pub(super) fn open(&mut self, scope: &Closure<'a>, local: LocalId) -> u32 {
        let promised = match &scope.core.locals[local].mode {
            Mode::Graded(grade) if !self.is_its_own(&scope.grade(grade)) => {
                Some(Grade::PLACEHOLDER)
            }
            Mode::Graded(grade) => Some(self.tidy(self.demand().times(scope.grade(grade)))),
            Mode::Linear => Some(self.demand()),
            Mode::Unrestricted => None,
        };
        self.entries.push(Entry { core: scope.core, local, promised, used: Grade::ZERO });
        self.entries.len() as u32 - 1
    }

    /// The environment of a judgement, with an account for each assumption.
    pub(super) fn assume(&mut self, core: &'a Core, context: &Env<'a>) -> Env<'a> {
        let mut scope = Closure { core, term: core.root, env: Env::default() };
        for local in core.context() {
            let account = self.open(&scope, local);
            scope.env.bind(local, context.find(local).thunk().clone(), account);
        }
        scope.env
    }

    pub(super) fn charge(&mut self, account: u32) {
        let used = self.tidy(self.entries[account as usize].used.clone().plus(self.demand()));
        self.entries[account as usize].used = used;
    }

    /// The accounts, in the order that their variables were first bound.
    pub(super) fn close(self) -> Vec<Account> {
        let assumptions = &self.signature.scheme.grades;
        let show = |grade: &Grade| {
            TypeWriter::for_signature(self.signature).show_grade(&simplify(assumptions, grade))
        };
        let mut accounts: Vec<Account> = Vec::new();
        let mut places: FxHashMap<(*const Core, LocalId, Option<Grade>, Grade), usize> =
            FxHashMap::default();
        for Entry { core, local, promised, used } in self.entries {
            let key = (std::ptr::from_ref(core), local, promised.clone(), used.clone());
            let place = *places.entry(key).or_insert(accounts.len());
            if place == accounts.len() {
                accounts.push(Account {
                    definition: core.signature.name.text.clone(),
                    variable: core.locals[local].name.text().clone(),
                    bindings: 0,
                    promised: promised.as_ref().map_or("any".to_owned(), show),
                    used: show(&used),
                    is_overdrawn: promised
                        .is_some_and(|promised| overdraws(assumptions, used, promised)),
                });
            }
            accounts[place].bindings += 1;
        }
        accounts
    }
}

/// The result may still hold uses, say under a `\`. So a binding is overdrawn only if the solver
/// refutes that `used + x <= promised` for some `x`.
fn overdraws(assumptions: &Arc<Assumptions>, used: Grade, promised: Grade) -> bool {
    if used.has_unknown() || promised.has_unknown() {
        return false;
    }
    let mut problem = Problem::new(assumptions.clone());
    let left = used.plus(problem.fresh(assumptions.ring.clone()));
    problem.constraints.push(Constraint::new(left, Relation::AtMost, promised));
    solve(&problem).failures.iter().any(|failure| matches!(failure.verdict, Verdict::Refuted(_)))
}
