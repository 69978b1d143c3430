//! The type and grade variables that a body binds.

use graded_grades::{Variable, VariableId};

use crate::{Rigid, Scheme, TypeParameter, TypeVariable};

/// Each list is numbered on from the scheme's variables of that sort.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Variables {
    pub types: Vec<TypeParameter>,
    pub grades: Vec<Variable>,
}

impl Variables {
    pub fn add(&mut self, scheme: &Scheme, parameter: &TypeParameter) -> Rigid {
        let Some(ring) = parameter.kind.ring() else {
            self.types.push(parameter.clone());
            return Rigid::Type(TypeVariable((scheme.types.len() + self.types.len() - 1) as u32));
        };
        let ring = if ring.has_any() { scheme.grades.ring.clone() } else { ring.clone() };
        self.grades.push(Variable { name: parameter.name.clone(), ring });
        Rigid::Grade(VariableId((scheme.grades.variables.len() + self.grades.len() - 1) as u32))
    }

    pub fn ty<'a>(
        &'a self,
        scheme: &'a Scheme,
        TypeVariable(index): TypeVariable,
    ) -> Option<&'a TypeParameter> {
        let index = index as usize;
        scheme.types.get(index).or_else(|| self.types.get(index - scheme.types.len()))
    }

    pub fn grade<'a>(
        &'a self,
        scheme: &'a Scheme,
        VariableId(index): VariableId,
    ) -> Option<&'a Variable> {
        let (index, stated) = (index as usize, &scheme.grades.variables);
        stated.get(index).or_else(|| self.grades.get(index - stated.len()))
    }

    pub fn parameter(&self, scheme: &Scheme, variable: Rigid) -> TypeParameter {
        let found = match variable {
            Rigid::Type(own) => self.ty(scheme, own).cloned(),
            Rigid::Grade(own) => self.grade(scheme, own).map(TypeParameter::from),
        };
        found.expect("the variable is of this core")
    }
}
