//! Infers the kinds that a Granule scheme omits, from where its variables occur. In
//! `forall {a, r} . a [r] -> a`, `a` is a type and `r` a grade.

use graded_grades::Ring;
use graded_syntax::ast::{self, Scheme, TypeId};
use graded_syntax::granule::Feature;

use super::kinds::{Kinds, StatedKind, sort_in};
use crate::lower::{Binders, Context, Resolution, Shadowing, most_arguments};

impl<'a> Context<'a> {
    pub(super) fn inferred_binders(&mut self, scheme: &Scheme) -> Binders {
        let (nodes, mut binders, mut seen) = (self.nodes, Binders::default(), Shadowing::default());
        // `findings` reports any error from `Kinds::of`, so it is dropped here.
        let variables = Kinds::of(nodes, Some(scheme), self.scope).map(|kinds| kinds.variables);
        for (word, name, kind) in variables.unwrap_or_default() {
            self.distinct(word, &mut seen);
            let is_this = |grade: &ast::Grade| matches!(grade, ast::Grade::Variable(own) if nodes[*own] == *name);
            let grades = || nodes.all::<ast::Grade>().map(|(_, grade)| &grade.kind);
            let is_a_bound = |grade: &ast::Grade| matches!(grade, ast::Grade::Range(low, high) if is_this(&nodes[*low]) || is_this(&nodes[*high]));
            // `Err` is a type variable's arity. `Ok` is a grade variable's sort, if the ring has
            // it.
            let sort = match kind {
                StatedKind::Semiring => continue,
                StatedKind::Type(arity) => Err(arity),
                StatedKind::Grade(evidence) => Ok(sort_in(evidence.ring(), self.ring)),
                StatedKind::Unstated if grades().any(is_a_bound) => Ok(Some(Ring::nat())),
                StatedKind::Unstated if grades().any(is_this) => Ok(Some(self.ring.clone())),
                StatedKind::Unstated => Err(self.arity_by_use(name)),
            };
            match sort {
                Err(arity) => self.add_type(&mut binders, name, arity),
                Ok(Some(ring)) => binders.add_grade(name, ring),
                Ok(None) => {
                    _ = self.unsupported::<()>(Feature::MixedSemirings, nodes.span(word), "")
                }
            }
        }
        binders
    }

    /// The arity of a type variable: the most arguments that it is applied to, or the arity of the
    /// parameter that it is passed for. `f` has arity 1 in both `f a` and `Fix f`.
    fn arity_by_use(&self, name: &str) -> u8 {
        let nodes = self.nodes;
        let is_this =
            |ty: TypeId| matches!(nodes[ty], ast::Type::Variable(own) if nodes[own] == name);
        let as_argument = |(_, ty): (TypeId, &ast::Node<ast::Type>)| {
            let ast::Type::Applied(before, last) = ty.kind else { return None };
            let (head, earlier) = is_this(last).then(|| nodes.spine(before))?;
            let ast::Type::Named(word) = nodes[head] else { return None };
            let Resolution::Found((_, kind)) = self.scope.ty(&nodes[word]) else {
                return None;
            };
            u8::try_from(kind.parameters().nth(earlier.len())?.arity()).ok()
        };
        let given = most_arguments(nodes, name);
        given.max(nodes.all().find_map(as_argument).unwrap_or(0))
    }
}
