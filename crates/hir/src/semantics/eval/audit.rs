//! Records how much each binding is used in a run, beside what its grade allows.
//!
//! A term is evaluated under a *demand*: the product of the grades of the eliminators and boxes
//! that wait for its value. A variable bound at grade `r` under demand `q` is *promised* `q * r`,
//! and each lookup adds the current demand to what it has *used*.
//!
//! By need, an argument is evaluated once, however often it is used. The demand on that *evaluation* is the
//! sum of those on all its uses, and is known only at the end. So the run notes each use with a demand
//! relative to the evaluation that it is in, and a pass from the last use to the first makes them absolute.
//! That gives the sums of the accounts that a run by name would keep for the copies of each binding.

use std::num::NonZeroU32;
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

/// One evaluation of a shared thunk, or the whole run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Evaluation(NonZeroU32);

impl Evaluation {
    const RUN: Evaluation = Evaluation(NonZeroU32::MIN);

    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// A multiple of the demand on an evaluation.
#[derive(Clone)]
struct Demand {
    within: Evaluation,
    scale: Grade,
}

enum Use {
    /// Of the entry with this index.
    Lookup(u32),
    /// It is noted only after all uses within that evaluation.
    Result(Evaluation),
}

struct Entry<'a> {
    core: &'a Core,
    local: LocalId,
    /// `None` for an unrestricted variable.
    promised: Option<Demand>,
}

pub(crate) struct Ledger<'a> {
    /// The signature of the definition being run. All grades are in its ring.
    signature: &'a Signature,
    entries: Vec<Entry<'a>>,
    uses: Vec<(Use, Demand)>,
    latest: Evaluation,
    /// A stack, with the current demand on top.
    demands: Vec<Demand>,
}

impl<'a> Ledger<'a> {
    pub(super) fn new(signature: &'a Signature) -> Self {
        let demands = vec![Demand { within: Evaluation::RUN, scale: Grade::ONE }];
        Ledger {
            signature,
            entries: Vec::new(),
            uses: Vec::new(),
            latest: Evaluation::RUN,
            demands,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
            + size_of_val(&self.uses[..])
            + size_of_val(&self.demands[..])
    }

    /// A grade of another semiring is accounted for as unknown.
    fn is_its_own(&self, grade: &Grade) -> bool {
        grade.belongs_to(self.signature.ring(), &self.signature.scheme.grades)
    }

    fn demand(&self) -> Demand {
        self.demands.last().cloned().expect("the demand on the run stays")
    }

    fn scaled(&self, grade: Grade) -> Demand {
        let Demand { within, scale } = self.demand();
        let grade = if self.is_its_own(&grade) { grade } else { Grade::PLACEHOLDER };
        Demand { within, scale: self.tidy(scale.times(grade)) }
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
        self.demands.push(self.scaled(scale));
    }

    /// Starts on a shared thunk.
    pub(super) fn begin(&mut self) -> Evaluation {
        self.latest = Evaluation(self.latest.0.saturating_add(1));
        self.demands.push(Demand { within: self.latest, scale: Grade::ONE });
        self.latest
    }

    /// Ends the last `enter` or `begin`.
    pub(super) fn leave(&mut self) {
        let left = self.demands.pop().map(|own| own.within);
        if let Some(ended) = left.filter(|own| *own != self.demand().within) {
            self.reuse(ended);
        }
    }

    pub(super) fn reuse(&mut self, evaluation: Evaluation) {
        self.uses.push((Use::Result(evaluation), self.demand()));
    }

    pub(super) fn depth(&self) -> usize {
        self.demands.len()
    }

    pub(super) fn unwind(&mut self, depth: usize) {
        (depth..self.depth()).for_each(|_| self.leave());
    }

    /// Opens an account for a variable that is being bound in `scope`.
    pub(super) fn open(&mut self, scope: &Closure<'a>, local: LocalId) -> u32 {
        let promised = match &scope.core.locals[local].mode {
            Mode::Graded(grade) => Some(self.scaled(scope.grade(grade))),
            Mode::Linear => Some(self.demand()),
            Mode::Unrestricted => None,
        };
        self.entries.push(Entry { core: scope.core, local, promised });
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
        self.uses.push((Use::Lookup(account), self.demand()));
    }

    fn absolute(&self, evaluations: &[Grade], Demand { within, scale }: &Demand) -> Grade {
        self.tidy(evaluations[within.index()].clone().times(scale.clone()))
    }

    /// The whole demand on each evaluation, and the use of each entry.
    fn totals(&self) -> [Vec<Grade>; 2] {
        let mut evaluations = vec![Grade::ZERO; self.latest.index() + 1];
        let mut used = vec![Grade::ZERO; self.entries.len()];
        evaluations[Evaluation::RUN.index()] = Grade::ONE;
        for (own, demand) in self.uses.iter().rev() {
            let more = self.absolute(&evaluations, demand);
            let total = match own {
                Use::Lookup(entry) => &mut used[*entry as usize],
                Use::Result(evaluation) => &mut evaluations[evaluation.index()],
            };
            *total = self.tidy(more.plus(total.clone()));
        }
        [evaluations, used]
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
        let [evaluations, used] = self.totals();
        for (&Entry { core, local, ref promised }, used) in self.entries.iter().zip(used) {
            let promised = promised.as_ref().map(|own| self.absolute(&evaluations, own));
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
