//! `forall` and `exists`, and the scope of the variables that a body binds. An `exists` is opened by a
//! match.

use graded_syntax::ast::Quantifier;

use super::{Binding, Checked, Kernel, Violation, require};
use crate::core::TermId;
use crate::{Rigid, Type, TypeKind};

impl Kernel<'_> {
    /// The variable's index among those that the body binds. `None` for one of the scheme.
    fn place(&self, variable: Rigid) -> Option<usize> {
        let scheme = &self.core.signature.scheme;
        match variable {
            Rigid::Type(own) => (own.0 as usize).checked_sub(scheme.types.len()),
            Rigid::Grade(own) => (own.0 as usize).checked_sub(scheme.grades.variables.len()),
        }
    }

    pub(super) fn is_in_scope(&self, variable: Rigid) -> bool {
        let all = if let Rigid::Type(_) = variable {
            &self.type_variables
        } else {
            &self.grade_variables
        };
        self.place(variable).is_none_or(|place| all.get(place) == Some(&Binding::InScope))
    }

    fn advance(&mut self, variable: Rigid, from: Binding, to: Binding) -> Checked {
        let place = self.place(variable);
        let all = if let Rigid::Type(_) = variable {
            &mut self.type_variables
        } else {
            &mut self.grade_variables
        };
        let binding = place.and_then(|place| all.get_mut(place)).filter(|own| **own == from);
        *binding.ok_or(Violation("tyAbs: the variable is fresh"))? = to;
        Ok(())
    }

    /// The variable was never in scope before, so it is not free in the context.
    pub(super) fn enter(&mut self, variable: Rigid) -> Checked {
        self.advance(variable, Binding::Ahead, Binding::InScope)
    }

    pub(super) fn leave(&mut self, variable: Rigid) -> Checked {
        self.advance(variable, Binding::InScope, Binding::Behind)
    }

    /// Rule `tyAbs`. A usage may mention the new variable, and must then be within its bound for every value of that.
    pub(super) fn type_lambda(&mut self, variable: Rigid, body: TermId) -> Checked<Type> {
        self.enter(variable)?;
        let ty = self.term(body)?;
        self.leave(variable)?;

        Ok(ty.generalise(self.core.parameter(variable), variable))
    }

    /// Rule `tyApp`.
    pub(super) fn type_apply(&mut self, function: TermId, argument: &Type) -> Checked<Type> {
        let function = self.term(function)?;
        let TypeKind::Quantified(Quantifier::Forall, own, body) = function.kind() else {
            return Err(Violation("tyApp: a quantified term is applied"));
        };
        self.well_kinded(argument, &own.kind)?;
        Ok(body.open(argument))
    }

    pub(super) fn pack(&mut self, inner: TermId, [witness, ty]: &[Type; 2]) -> Checked<Type> {
        let TypeKind::Quantified(Quantifier::Exists, own, body) = ty.kind() else {
            return Err(Violation("pack: its type is an `exists`"));
        };
        self.well_formed(ty)?;
        self.well_kinded(witness, &own.kind)?;
        let found = self.term(inner)?;
        require(
            self.same_type(&found, &body.open(witness)),
            "pack: the content has the witness in its type",
        )?;
        Ok(ty.clone())
    }
}
