//! The rule for a match whose clauses open scopes. It is rule `case`, with each premise under what its
//! patterns teach:
//!
//! ```text
//! G1 |- t : T        for each clause:  existentials, hypotheses; G2, variables |- u : A
//! ------------------------------------------------------------------------------------
//!                        r * G1 + G2 |- case t of { … } : A
//! ```
//!
//! `A` and `G2` are checked outside the clauses, so no existential variable escapes through them.

use std::slice::Iter;

use graded_grades::{Grade, Relation};
use smallvec::SmallVec;

use super::matches::Subjects;
use super::{Checked, Kernel, Violation, require};
use crate::core::tally::Uses;
use crate::core::{Case, Clause};
use crate::types::data::Head;
use crate::{Rigid, Type};

impl Kernel<'_> {
    pub(super) fn indexed_case(
        &mut self,
        case: &Case,
        subjects: &Subjects,
        result: &Type,
    ) -> Checked {
        self.well_formed(result)?;
        let mut linear: Option<Uses> = None;
        for clause in &case.clauses {
            let own = self.scoped_clause(case, clause, subjects.clone(), result)?;
            require(
                *linear.get_or_insert_with(|| own.clone()) == own,
                "case: the arms have one context",
            )?;
        }
        for (local, bound) in &case.shared {
            require(self.is_graded(*local), "case: only a graded variable has a bound")?;
            self.grade(&self.core.in_ring_of(*local, bound))?;
            self.tally.add(*local, bound.unsorted().clone());
        }
        self.tally.add_scaled(&Grade::ONE, linear.unwrap_or_default());
        Ok(())
    }

    /// Gives the uses of the variables that [`Case::shared`] does not list.
    fn scoped_clause(
        &mut self,
        case: &Case,
        clause: &Clause,
        subjects: Subjects,
        result: &Type,
    ) -> Checked<Uses> {
        let (hypotheses, refinement) = (self.assumptions.hypotheses.len(), self.refinement.mark());
        let mut existentials = clause.existentials.iter();
        let (ty, mut uses) =
            self.apart(|kernel| kernel.clause(clause, subjects, Some(&mut existentials)))?;
        require(self.same_type(&ty, result), "case: the arms have one type")?;
        for (local, bound) in &case.shared {
            let usage = uses
                .binary_search_by_key(local, |(own, _)| *own)
                .map_or(Grade::ZERO, |at| uses.remove(at).1);
            require(
                self.holds(&usage, Relation::AtMost, &self.core.in_ring_of(*local, bound)),
                "case: the arms have one context",
            )?;
        }
        clause.existentials.iter().try_for_each(|own| self.leave(*own))?;
        self.assumptions.to_mut().hypotheses.truncate(hypotheses);
        self.refinement.undo(refinement);
        uses.iter()
            .try_for_each(|(local, usage)| self.grade(&self.core.in_ring_of(*local, usage)))?;
        Ok(uses)
    }

    /// The types of a head's parts. What the head teaches is assumed from here on.
    pub(super) fn open(
        &mut self,
        head: &Head,
        ty: &Type,
        existentials: &mut Iter<'_, Rigid>,
    ) -> Checked<SmallVec<[Type; 2]>> {
        let mut bound = Vec::new();
        let opened = self.refinement.open(head, ty, &mut |parameter| {
            bound.push((*existentials.next()?, parameter.kind.clone()));
            Some(bound.last()?.0)
        });
        let opened = opened
            .filter(|own| own.clash.is_none())
            .ok_or(Violation("a pattern fits its scrutinee"))?;
        for (variable, kind) in bound {
            self.enter(variable)?;
            require(
                self.core.parameter(variable).kind.fits(&kind),
                "an existential variable has its kind",
            )?;
        }
        self.assumptions.to_mut().hypotheses.extend(opened.hypotheses);
        Ok(opened.parts)
    }
}
