//! Recognises the terms that lowering makes of `try`, so that a writer can put that back.

use super::{Arms, Clause, Core, Term, TermId};
use crate::types::data::Head;
use crate::types::resources::operations::Operation;

/// `try action as pattern in body catch handler`. The clause has the pattern and the body.
pub struct Handled<'a> {
    pub action: TermId,
    pub clause: &'a Clause,
    pub handler: TermId,
}

impl Core {
    /// The term inside any approximations of its effect.
    pub fn unwidened(&self, mut term: TermId) -> TermId {
        while let Some(&[inner]) = self.operands_of(term, Operation::Widen) {
            term = inner;
        }
        term
    }

    pub fn operands_of(&self, term: TermId, operation: Operation) -> Option<&[TermId]> {
        let Term::Derive(own) = &self.terms[term] else { return None };
        (self.terms[term].operation() == Some(operation)).then_some(&*own.operands)
    }

    pub fn as_try(&self, term: TermId) -> Option<Handled<'_>> {
        let &[attempt, rest] = self.operands_of(term, Operation::Bind)? else { return None };
        let &[action] = self.operands_of(self.unwidened(attempt), Operation::Attempt)? else {
            return None;
        };
        let Term::Lambda(outcome, choice) = self.terms[rest] else { return None };
        let (scrutinee, _, Arms::Sum([(result, success), (failure, recovery)])) =
            self.terms[choice].as_eliminator()?
        else {
            return None;
        };
        let (unit, _, Arms::Unit(handler)) = self.terms[recovery].as_eliminator()? else {
            return None;
        };
        let Term::Case(case) = &self.terms[success] else { return None };
        let ([(matched, _)], [clause]) = (&case.scrutinees[..], &case.clauses[..]) else {
            return None;
        };
        let is_made_up = |(term, local)| {
            self.terms[term] == Term::Local(local)
                && matches!(self.locals[local].name, super::Name::Hint(_))
        };
        let is_sugar =
            [(scrutinee, outcome), (unit, failure), (*matched, result)].into_iter().all(is_made_up);
        (is_sugar && clause.patterns[0] == Some(Head::Boxed)).then_some(Handled {
            action,
            clause,
            handler,
        })
    }
}
