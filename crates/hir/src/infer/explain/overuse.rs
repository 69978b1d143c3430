//! The message for a variable whose uses do not fit its grade.

use graded_grades::{Grade, Ring, Theory};
use graded_syntax::{Code, descend};

use super::{Explainer, MAX_USES};
use crate::core::{Arms, LocalId, Term, TermId, position};
use crate::{Anchor, Error, Family, Mode, Type, TypeKind};

/// Each use is followed up to the root, so a variable with more uses is searched only in part.
const MAX_SEARCHED: usize = 100;

impl Explainer<'_> {
    pub(super) fn overuse(&self, local: LocalId, usage: &Grade, allowed: &Grade) -> Error {
        let (name, uses) = (self.name(local), self.occurrences.uses(local));
        let readings = Self::readings_of(self.inference.problem.assumptions.ring_of([allowed]));
        // What one arm uses under its hypotheses need not suit the others, and a foreign grade must keep its sort.
        let may_be_rewritten = self.inference.assuming.is_empty() && allowed.sort().is_none();
        let (usage, allowed) = (self.value(&usage.clone().sorted_as(allowed)), self.value(allowed));
        let source = self.grade_in_signature(local);
        let grantor = if source.is_some() { "its type" } else { "its binding" };
        let used = match &usage {
            _ if name == "_" => "drops its value".to_owned(),
            _ if uses.is_empty() => "is never used".to_owned(),
            Some(usage) => format!("is used {}", self.amount(usage)),
            None => String::new(),
        };
        let message = match &allowed {
            Some(allowed) if used.is_empty() => {
                format!("the uses of `{name}` cannot add up to its grade, `{}`", self.show(allowed))
            }
            Some(allowed) => format!("`{name}` {used}, but {grantor} {}", self.allowance(allowed)),
            None if used.is_empty() => format!("no grade for `{name}` fits its uses"),
            None => format!("`{name}` {used}, and no grade that it can be given allows that"),
        };
        let bound = match (&allowed, &source) {
            (Some(allowed), None) => format!("bound at grade `{}`", self.show(allowed)),
            _ => "bound here".to_owned(),
        };
        let mut error = Error::new(Code::GradeMismatch, message, self.binder(local), bound);
        if let Some((anchor, _)) = source {
            error = error.label(anchor, "allowed here");
        }
        for term in uses.iter().take(MAX_USES) {
            error = error.label(self.at(*term), self.one_use(local, *term));
        }
        if uses.len() > MAX_USES {
            error = error.help(format!("the first {MAX_USES} of {} uses are shown", uses.len()));
        }
        error = self.with_side(error, local);
        error.help.extend(self.shared_grade(local));
        match (source, usage.filter(Grade::is_writable)) {
            (Some((anchor, is_box)), Some(usage))
                if may_be_rewritten && !self.would_grow(local, &usage) =>
            {
                let written = match is_box {
                    true => format!("[{}]", self.show(&usage)),
                    false => self.writer().show_marked_grade(&usage),
                };
                let grade = if is_box { self.show(&usage) } else { written[1..].to_owned() };
                error.help(format!("write `{written}`; {readings}")).fix(anchor, grade)
            }
            _ => error.help(readings),
        }
    }

    /// Whether writing the usage into the signature may only lead to a larger one, because a use lies
    /// in an argument of a recursive call. A grade such as `Many`, which is its own double, stays.
    fn would_grow(&self, local: LocalId, usage: &Grade) -> bool {
        if self.value(&usage.clone().plus(usage.clone())).as_ref() == Some(usage) {
            return false;
        }
        let is_recursive_call = |mut term: TermId| loop {
            match self.term(term) {
                Term::Apply(function, ..) => term = *function,
                Term::Global(used, _) => break used.name == self.inference.draft.signature.name,
                _ => break false,
            }
        };
        let mut uses = self.occurrences.uses(local).iter().take(MAX_SEARCHED);
        uses.any(|term| {
            let mut steps = self.occurrences.ancestry(*term);
            steps.any(|(parent, child)| {
                matches!(self.term(parent), Term::Apply(_, _, argument) if *argument == child)
                    && is_recursive_call(parent)
            })
        })
    }

    /// The grade as a number of uses, if it is a numeral and the ring is one semiring whose theory
    /// is not opaque.
    fn count(&self, grade: &Grade) -> Option<u64> {
        let Ring::Base(base) = &self.inference.problem.assumptions.ring else { return None };
        match (grade, base.theory()) {
            (_, Theory::Opaque) => None,
            (Grade::Numeral(count), _) => Some(*count),
            _ => None,
        }
    }

    /// "twice", or "at grade `Lo`".
    pub(super) fn amount(&self, usage: &Grade) -> String {
        match self.count(usage) {
            Some(1) => "once".to_owned(),
            Some(2) => "twice".to_owned(),
            Some(count) => format!("{count} times"),
            None => format!("at grade `{}`", self.show(usage)),
        }
    }

    fn allowance(&self, allowed: &Grade) -> String {
        let base = self.inference.problem.assumptions.ring.lane(0);
        match self.count(allowed) {
            Some(0) => "allows no use".to_owned(),
            Some(count) if base.leq(&base.zero(), &base.one()) => format!("allows at most {count}"),
            Some(count) => format!("allows exactly {count}"),
            None => format!("allows `{}`", self.show(allowed)),
        }
    }

    /// The label for one use: the product of the grades that scale it, and the innermost reason.
    fn one_use(&self, local: LocalId, term: TermId) -> String {
        let binder = self.occurrences.binder(local);
        if self.inference.draft.language.family() == Family::Cartesian {
            return "each use counts as `Many`".to_owned();
        }
        let (mut weight, mut reason, mut is_in_arm) = (Grade::ONE, None, false);
        for (parent, child) in self.occurrences.ancestry(term) {
            let (scale, why) = match self.term(parent) {
                _ if Some(parent) == binder => break,
                Term::Promote(_, grade) => (grade, "inside a box"),
                Term::Apply(_, Mode::Graded(grade), argument) if *argument == child => {
                    (grade, "in an argument")
                }
                term if let Some(Mode::Graded(grade)) = term.scrutinee_mode(child) => (
                    grade,
                    if term.alternatives().is_empty() {
                        "to be matched"
                    } else {
                        "to choose an arm"
                    },
                ),
                term => {
                    is_in_arm |= term.alternatives().contains(&child);
                    continue;
                }
            };
            if why == "to choose an arm" || self.value(scale) != self.value(&Grade::ONE) {
                reason.get_or_insert(why);
            }
            weight = scale.clone().times(weight);
        }
        let amount = self.value(&weight).map_or("used".to_owned(), |weight| self.amount(&weight));
        let parts = [Some(amount.as_str()), reason, is_in_arm.then_some("in one arm")];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// For a variable bound by a graded eliminator, help on what ties its grade to others.
    fn shared_grade(&self, local: LocalId) -> Option<String> {
        let (_, Mode::Graded(_), arms) =
            self.term(self.occurrences.binder(local)?).as_eliminator()?
        else {
            return None;
        };
        let both = |[x, y]: [LocalId; 2]| format!("`{}` and `{}`", self.name(x), self.name(y));
        Some(match arms {
            Arms::Pair(locals, _) => {
                format!("{} have one grade: the one at which the pair is used", both(locals))
            }
            Arms::Sum(arms) => {
                let both = both(arms.map(|(local, _)| local));
                format!("{both} have one grade `r`, at which the sum is used, and `1 <= r`")
            }
            _ => format!("`{}` has its box's grade, times that of the `let`", self.name(local)),
        })
    }

    /// Where the definition's signature writes the variable's grade, and whether that is on a box.
    fn grade_in_signature(&self, local: LocalId) -> Option<(Anchor, bool)> {
        let signature = &self.inference.draft.signature;
        let granted = self.inference.granted_by.iter().find(|(own, _)| *own == local);
        let allowed = self.inference.draft.locals[local].mode.grade();
        let node = granted.map(|(_, node)| node).filter(|node| node.kind().grade() == allowed);
        let mut earlier = 0;
        let found_in = |ty: &Type, earlier: &mut usize| {
            let is_box = node.is_some_and(|node| matches!(node.kind(), TypeKind::Boxed(..)));
            find(ty, node, earlier).then_some((Anchor::SignatureGrade(*earlier), is_box))
        };
        for (index, assumption) in signature.context.iter().enumerate() {
            if let Some(found) = found_in(&assumption.ty, &mut earlier) {
                return Some(found);
            }
            if index == position(local) {
                return Some((Anchor::SignatureGrade(earlier), false));
            }
            earlier += usize::from(assumption.mode.grade().is_some());
        }
        found_in(&signature.scheme.ty, &mut earlier)
    }
}

/// Whether `node` is in `ty`, by identity. Adds to `earlier` the grades that precede its own in
/// post-order, which is how [`Anchor::SignatureGrade`] numbers them.
fn find(ty: &Type, node: Option<&Type>, earlier: &mut usize) -> bool {
    let is_below = ty.kind().children().any(|child| descend(|| find(child, node, earlier)));
    if is_below || node.is_some_and(|node| ty.is(node)) {
        return true;
    }
    *earlier += usize::from(ty.kind().grade().is_some());
    false
}
