//! Tests the paper's theorems on one definition: that a route preserves each reduction step and, if
//! the definition is an `equation`, the equality of its sides.
//!
//! An idiomatic translation does not preserve single steps, so [`values`] compares its results.

pub mod values;

use std::sync::Arc;

use graded_hir::core::{Core, Term};
use graded_hir::print::erase;
use graded_hir::semantics::equality::{Laws, Verdict, decide, same_up_to_names};
use graded_hir::semantics::eval::{Definitions, Halt, Program, Rule, Step, step};
use graded_hir::{GlobalName, Signature};

use crate::Route;
use crate::idiomatic::NO_KEPT_BOXES;

/// A source term with more nodes than this ends the check, since each step copies the term.
const MAX_SIZE: usize = 20_000;
/// The target steps allowed for one source step, plus one for each eliminator in the target. A
/// source step takes a handful, and one more for each push around its redex.
const SPARE_STEPS: usize = 100;
/// The sizes of the source terms in a run may add up to this much for each unit of fuel, or to
/// [`SPARE_SIZE`] if that is more.
const SIZE_PER_STEP: u64 = 1_000;
const SPARE_SIZE: u64 = 1_000_000;

/// The result of checking one theorem on one definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Outcome {
    /// The property held.
    Held,
    /// The property was neither confirmed nor refuted, for example because a limit was reached.
    NotDecided,
    /// The property failed or could not be shown, but no theorem claims it for this translation.
    NotClaimed,
    /// The property failed, although it is claimed for this translation.
    Counterexample,
}

impl Outcome {
    /// Its name in tables and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Outcome::Held => "held",
            Outcome::NotDecided => "not-decided",
            Outcome::NotClaimed => "not-claimed",
            Outcome::Counterexample => "counterexample",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub outcome: Outcome,
    pub detail: String,
}

pub(crate) fn finding(outcome: Outcome, detail: impl Into<String>) -> Finding {
    Finding { outcome, detail: detail.into() }
}

/// How `T(t)` and `T(t')` are related when `t` steps to `t'`, from strongest to weakest: the first
/// reduces to the second, they have a common reduct, or they are beta-eta equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Correspondence {
    Reduces,
    CommonReduct,
    BetaEta,
}

/// A source step from `t` to `t'`, with the target steps that simulate it.
pub struct Matched<'a> {
    pub rule: Rule,
    pub result: &'a Core,
    /// The target's steps from `T(t)`. Empty under [`Correspondence::BetaEta`].
    pub target: &'a [Step],
    /// `T(t')`
    pub translated: &'a Core,
}

pub struct Verifier<'a> {
    pub route: &'a Route,
    pub source: Program<'a>,
    /// The translations of the definitions in `source`.
    pub target: Program<'a>,
}

impl Route {
    pub fn correspondence(&self) -> Correspondence {
        self.translations
            .iter()
            .map(|step| step.correspondence())
            .max()
            .unwrap_or(Correspondence::Reduces)
    }
}

/// A temporary name for the one reference that a step unfolds, so that other references to the same
/// definition stay folded.
const MARK: &str = "<unfolded>";

struct OnlyMarked<'a>(Option<&'a Core>);

impl Definitions for OnlyMarked<'_> {
    fn body(&self, signature: &Signature) -> Option<&Core> {
        self.0.filter(|_| signature.name.is(MARK))
    }
}

impl Verifier<'_> {
    /// Skips the kernel, which could reject a reduct: a step does not keep the `shared` context of
    /// a `case`.
    fn translate(&self, core: &Core) -> Core {
        let translated = self.route.follow(core, NO_KEPT_BOXES, |_| Ok(()));
        translated.expect("steps are followed along literal routes, which cannot fail")
    }

    /// Reduces the source for at most `fuel` steps, and checks that the target simulates each. Also
    /// returns the number of steps that held.
    pub fn steps(
        &self,
        core: &Core,
        fuel: u64,
        mut observe: impl FnMut(Matched<'_>),
    ) -> (Finding, u64) {
        let (mut term, mut translated) = (core.clone(), self.translate(core));
        let mut room = fuel.saturating_mul(SIZE_PER_STEP).max(SPARE_SIZE);
        for done in 0..=fuel {
            room = room.saturating_sub(term.terms.len() as u64);
            let next = match step(&term, self.source)
                .or_else(|halt| if matches!(halt, Halt::Failed(..)) { Ok(None) } else { Err(halt) })
                .ok()
            {
                Some(None) => return (finding(Outcome::Held, ""), done),
                Some(Some(_)) if done == fuel => break,
                Some(Some(next)) if next.result.terms.len() <= MAX_SIZE && room > 0 => next,
                _ => {
                    return (
                        finding(
                            Outcome::NotDecided,
                            format!("the term is too large after {done} steps"),
                        ),
                        done,
                    );
                }
            };
            let expected = self.translate(&next.result);
            let (outcome, target) = match self.route.correspondence() {
                Correspondence::BetaEta => (self.beta_eta(&term, &next, &expected), Vec::new()),
                relation => self.reduces(&translated, &expected, relation),
            };
            observe(Matched {
                rule: next.rule,
                result: &next.result,
                target: &target,
                translated: &expected,
            });
            if outcome != Outcome::Held {
                let (from, to) = (erase::show(&term), erase::show(&next.result));
                return (
                    finding(outcome, format!("step {}, from `{from}` to `{to}`", done + 1)),
                    done,
                );
            }
            (term, translated) = (next.result, expected);
        }
        (
            finding(
                Outcome::NotDecided,
                format!("the first {fuel} steps held, and the run goes on"),
            ),
            fuel,
        )
    }

    fn reduces(
        &self,
        start: &Core,
        expected: &Core,
        relation: Correspondence,
    ) -> (Outcome, Vec<Step>) {
        let (mut path, mut other): (Vec<Step>, Vec<Step>) = Default::default();
        let pushes = start.terms.values().filter(|term| term.as_eliminator().is_some()).count();
        let meets = |term: &Core, first: &Core, path: &[Step]| {
            [first]
                .into_iter()
                .chain(path.iter().map(|step| &step.result))
                .position(|other| same_up_to_names(term, other))
        };
        if same_up_to_names(start, expected) {
            return (Outcome::Held, path);
        }
        for _ in 0..SPARE_STEPS + pushes {
            let last = |first: &Core, path: &[Step]| {
                step(path.last().map_or(first, |s| &s.result), self.target).ok()
            };
            let Some(own) = last(start, &path) else { break };
            let Some(theirs) = (if relation == Correspondence::Reduces {
                Some(None)
            } else {
                last(expected, &other)
            }) else {
                break;
            };
            if own.is_none() && theirs.is_none() {
                return (Outcome::Counterexample, path);
            }
            if let Some(own) = own {
                let is_met = meets(&own.result, expected, &other).is_some();
                path.push(own);
                if is_met {
                    return (Outcome::Held, path);
                }
            }
            if let Some(theirs) = theirs {
                if let Some(length) = meets(&theirs.result, start, &path) {
                    path.truncate(length);
                    return (Outcome::Held, path);
                }
                other.push(theirs);
            }
        }
        (Outcome::NotDecided, path)
    }

    /// Compares `T(t)` and `T(t')` up to beta-eta. Only the reference that the step unfolded may
    /// unfold, so both sides have normal forms even if the definition is recursive.
    fn beta_eta(&self, before: &Core, next: &Step, expected: &Core) -> Outcome {
        let mut marked = before.clone();
        let mut body = None;
        if let Term::Global(signature, _) = &mut marked.terms[next.redex] {
            body = self.target.body(signature);
            *signature = Arc::new(Signature {
                name: GlobalName::built_in(MARK),
                ..Signature::clone(signature)
            });
        }
        let start = self.translate(&marked);
        match decide([(&start, start.root), (expected, expected.root)], &OnlyMarked(body)) {
            Verdict::Proved(_) => Outcome::Held,
            Verdict::Refuted(_) => Outcome::Counterexample,
            Verdict::Undecided(_) => Outcome::NotDecided,
        }
    }
}

impl Route {
    /// Whether the route preserved an equation. `laws` are those used to prove it in the source,
    /// and `target` is the verdict on its translation.
    pub fn judge_equation(&self, laws: Laws, target: &Verdict) -> Finding {
        // A translation may turn one law into others, so for each step after the first, assume that
        // the proof uses every law.
        let used = |place: usize| if place == 0 || laws.is_empty() { laws } else { Laws::all() };
        let gap = |pick: fn((Laws, Laws)) -> Laws| {
            let mut steps = self.translations.iter().enumerate();
            steps.find_map(|(place, step)| {
                let lost = pick(step.gaps()) & used(place);
                (!lost.is_empty()).then(|| (step.number, describe(lost)))
            })
        };
        match (target, gap(|gaps| gaps.0), gap(|gaps| gaps.1)) {
            (Verdict::Proved(_), ..) => finding(Outcome::Held, ""),
            _ if self.is_idiomatic() => finding(
                Outcome::NotClaimed,
                "the idiomatic translation does not preserve every equation",
            ),
            (_, Some((number, law)), _) => finding(
                Outcome::NotClaimed,
                format!("translation {number} does not preserve {law}"),
            ),
            (Verdict::Refuted(forms), None, _) => {
                let [left, right] = forms.each_ref().map(erase::show);
                finding(Outcome::Counterexample, format!("`{left}` is not `{right}`"))
            }
            (_, _, Some((number, law))) => finding(
                Outcome::NotDecided,
                format!("no typed proof is known that translation {number} preserves {law}"),
            ),
            _ => finding(Outcome::NotDecided, "the translated sides could not be proved equal"),
        }
    }
}

fn describe(laws: Laws) -> &'static str {
    let names = [
        (Laws::DATA_ETA, "eta for pairs, sums and unit"),
        (Laws::BOX_ETA, "eta for boxes"),
        (Laws::PUSH_ETA, "eta for pushes"),
        (Laws::FUNCTION_ETA, "eta for functions"),
    ];
    names
        .into_iter()
        .find(|(law, _)| laws.contains(*law))
        .map_or("the commuting laws", |(_, name)| name)
}
