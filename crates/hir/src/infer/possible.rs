//! Decides whether the indices of a type rule a pattern out, as those of `Vec (n + 1) a` rule out `Nil`.

use graded_grades::{Assumptions, VariableId, is_vacuous};

use crate::core::Core;
use crate::types::data::{Constructor, Head, Patterns};
use crate::{Refinement, Rigid, Type, TypeKind, TypeParameter, TypeVariable};

/// What holds where a match stands.
#[derive(Clone)]
pub(super) struct Known<'a> {
    pub(super) assumptions: Assumptions,
    pub(super) refinement: Refinement,
    pub(super) draft: &'a Core,
}

impl Known<'_> {
    /// False only if it is proved that no values of these types match. A variable matches nothing if none of
    /// its type's constructors is possible.
    pub(super) fn admits(mut self, patterns: &Patterns, types: &[Type]) -> bool {
        let (mut pending, mut variables) =
            (Vec::from_iter(types.iter().rev().cloned()), Vec::new());
        let mut next_type =
            (self.draft.signature.scheme.types.len() + self.draft.variables.types.len()) as u32;
        for head in patterns {
            let Some(ty) = pending.pop() else { return true };
            match head.as_ref().map(|head| self.open(head, &ty, &mut next_type)) {
                None => variables.push(ty),
                Some(Some(parts)) => pending.extend(parts.into_iter().rev()),
                Some(None) => return false,
            }
        }
        !self.is_contradictory() && variables.iter().all(|ty| self.is_inhabited(ty, next_type))
    }

    fn is_contradictory(&self) -> bool {
        self.assumptions.hypotheses.iter().all(|(a, b)| !a.has_unknown() && !b.has_unknown())
            && is_vacuous(&self.assumptions)
    }

    fn is_inhabited(&self, ty: &Type, next_type: u32) -> bool {
        let ty = self.refinement.apply(ty);
        let head = ty.spine().0;
        let Some(data) = self
            .draft
            .data_types
            .iter()
            .find(|data| matches!(head.kind(), TypeKind::Base(name, _) if *name == data.name))
        else {
            return true;
        };
        (0..data.variants.len()).any(|index| {
            let mut inside = self.clone();
            inside
                .open(&Head::Data(Constructor { data: data.clone(), index }), &ty, &mut {
                    next_type
                })
                .is_some()
                && !inside.is_contradictory()
        })
    }

    /// The types of the head's parts. `None` if two types clash.
    fn open(&mut self, head: &Head, ty: &Type, next_type: &mut u32) -> Option<Vec<Type>> {
        let Assumptions { ring, variables, .. } = &mut self.assumptions;
        let mut bind = |TypeParameter { name, kind }: &TypeParameter| {
            let Some(own) = kind.ring() else {
                return Some(Rigid::Type(TypeVariable(std::mem::replace(
                    next_type,
                    *next_type + 1,
                ))));
            };
            variables.push(graded_grades::Variable {
                name: name.clone(),
                ring: if own.has_any() { ring.clone() } else { own.clone() },
            });
            Some(Rigid::Grade(VariableId(variables.len() as u32 - 1)))
        };
        let Some(opened) = self.refinement.open(head, ty, &mut bind) else {
            return Some(vec![Type::k(); head.arity()]);
        };
        self.assumptions.hypotheses.extend(opened.hypotheses);
        opened.clash.is_none().then(|| opened.parts.into_vec())
    }
}
