//! The rule for a match. A scrutinee is used in a mode, linearly or at a grade `r`, and the
//! variables of its pattern get that mode, except under a box pattern.
//!
//! With flat patterns this is the paper's rule for that eliminator:
//!
//! ```text
//! let     let [x] = t in u          G1 + G2       x has grade s, for t : A [s]
//! letGen  let %r [x] = t in u       r * G1 + G2   x has grade r * s
//! letPair let %r (x, y) = t in u    r * G1 + G2   x and y have grade r
//! letUnit let %r () = t in u        r * G1 + G2
//! case    case %r t of { … }        r * G1 + G2   each arm's variable has grade r, and 1 <= r
//! ```
//!
//! `G1` is the context of `t`, and `G2` that of the clauses. `letGen` needs `GeneralUnbox`. In the
//! linear family the last three have no `r`, and bind linear variables. A nested pattern is typed
//! as nested eliminators would be.

use std::slice::Iter;

use graded_grades::{Grade, Relation};
use smallvec::SmallVec;

use super::{Checked, Kernel, Violation, require};
use crate::core::tally::{Uses, side_by_side};
use crate::core::{Arms, Case, Clause, Form, LocalId};
use crate::types::data::Head;
use crate::{Family, Features, Mode, Rigid, Type, TypeKind};

/// A stack of the values still to be matched, each with its type and mode.
pub(super) type Subjects = SmallVec<[(Type, Mode); 4]>;

impl Kernel<'_> {
    /// Whether the calculus has this form of match, with a scrutinee in this mode.
    fn may_match(&self, case: &Case, mode: &Mode) -> Checked {
        require(*mode != Mode::Unrestricted, "a scrutinee is used once or at a grade")?;
        require(!case.is_eliminator() || case.arms().is_some(), "an eliminator has flat patterns")?;
        if let Some(Arms::Boxed(..)) = case.arms() {
            return self.has(mode.grade().map_or(Features::BOXES, |_| Features::GENERAL_UNBOX));
        }
        self.has(Features::DATA)?;
        require(
            !case.clauses.is_empty() || mode.grade().is_none_or(|own| *own == Grade::ONE),
            "an empty match uses its scrutinee once",
        )?;
        let is_graded = self.core.language.family() == Family::Graded && case.form != Form::If;
        require(mode.grade().is_some() == is_graded, "a scrutinee has the mode of its family")
    }

    pub(super) fn case(&mut self, case: &Case) -> Checked<Type> {
        require(!case.scrutinees.is_empty(), "a match has a scrutinee")?;
        let mut subjects = Subjects::new();
        for (scrutinee, mode) in &case.scrutinees {
            self.may_match(case, mode)?;
            subjects.push((self.used_as(mode, *scrutinee)?, mode.clone()));
        }
        subjects.reverse();
        if let Some(result) = &case.result {
            return self.indexed_case(case, &subjects, result).map(|()| result.clone());
        }

        if let [only] = &case.clauses[..] {
            return self.clause(only, subjects, None);
        }
        let clause =
            |clause: &Clause| self.apart(|kernel| kernel.clause(clause, subjects.clone(), None));
        let (types, uses): (Vec<Type>, Vec<_>) =
            case.clauses.iter().map(clause).collect::<Checked<_>>()?;
        let first = types.first().ok_or(Violation("a match has a clause"))?;
        require(types.iter().all(|ty| self.same_type(ty, first)), "case: the arms have one type")?;
        self.share(uses, &case.shared)?;
        Ok(first.clone())
    }

    /// Matches the patterns against `pending`, which has the first scrutinee on top, and then
    /// checks the body. A head may open a scope only if `existentials` are given.
    pub(super) fn clause(
        &mut self,
        clause: &Clause,
        mut pending: Subjects,
        mut existentials: Option<&mut Iter<'_, Rigid>>,
    ) -> Checked<Type> {
        const MISFIT: Violation = Violation("a pattern fits its scrutinee");
        let mut locals = clause.locals.iter();
        for pattern in clause.patterns.iter() {
            let (ty, mode) = pending.pop().ok_or(MISFIT)?;
            match pattern {
                None => self.bind(*locals.next().ok_or(MISFIT)?, &ty, &mode)?,
                Some(head) => {
                    let ty =
                        if self.refinement.is_empty() { ty } else { self.refinement.apply(&ty) };
                    let inside = self.mode_inside(head, &ty, mode)?;
                    let parts = match &mut existentials {
                        Some(rest) => self.open(head, &ty, rest)?,
                        None => head.part_types(&ty).ok_or(MISFIT)?,
                    };
                    pending.extend(parts.into_iter().rev().map(|part| (part, inside.clone())));
                }
            }
        }
        require(pending.is_empty() && locals.next().is_none(), MISFIT.0)?;
        let ty = self.term(clause.body)?;
        clause.locals.iter().try_for_each(|local| self.unbind(*local))?;
        Ok(ty)
    }

    /// The mode of the subpatterns of `head`, when `head` is matched in `mode`.
    fn mode_inside(&self, head: &Head, ty: &Type, mode: Mode) -> Checked<Mode> {
        if let Head::Data(constructor) = head {
            self.may_use(&constructor.data)?;
        }
        let language = self.core.language;
        match (ty.kind(), mode.grade()) {
            // Rule `letGen`.
            (TypeKind::Boxed(_, grade), Some(outer)) if language.has(Features::GENERAL_UNBOX) => {
                Ok(Mode::Graded(crate::types::mixed::nested(outer, grade, &self.assumptions)))
            }
            // Rule `let`. It uses the box once, so a box matched at grade `r` needs `1 <= r`.
            (TypeKind::Boxed(_, grade), outer) => {
                self.may_branch(outer.unwrap_or(&Grade::ONE))?;
                Ok(Mode::Graded(grade.clone()))
            }
            // The linear `letPair`, `letUnit` and `case`, and `if` in both families.
            (_, None) => Ok(mode),
            // The graded `letPair`, `letUnit` and `case`. In the linear family the grade comes from
            // an enclosing box, so this is `pushPair`, `pushUnit` or `pushSum`.
            (_, Some(grade)) => {
                require(
                    language.family() == Family::Graded || language.has(Features::PUSH),
                    "matching inside a box is a push",
                )?;
                self.may_branch(if head.is_a_choice() { grade } else { &Grade::ONE })?;
                if head.arity() > 1 {
                    self.may_push(grade)?;
                }
                Ok(mode)
            }
        }
    }

    /// Rule `case` types all arms in one context. A graded variable's usage in each arm is raised
    /// to a common bound by `approx`, and a linear variable must be used equally in all.
    fn share(&mut self, arms: Vec<Uses>, shared: &[(LocalId, Grade)]) -> Checked {
        for (local, usages) in side_by_side(arms) {
            let listed = shared.binary_search_by_key(&local, |(local, _)| *local);
            let bound = listed.map_or(&usages[0], |index| &shared[index].1);
            let covers = |usage: &Grade| match self.is_graded(local) {
                true => self.holds(usage, Relation::AtMost, &self.core.in_ring_of(local, bound)),
                false => usage == bound,
            };
            self.grade(&self.core.in_ring_of(local, bound))?;
            require(usages.iter().all(covers), "case: the arms have one context")?;
            self.tally.add(local, bound.unsorted().clone());
        }
        Ok(())
    }
}
