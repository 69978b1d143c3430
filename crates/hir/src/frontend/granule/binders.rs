//! The kinds of Granule's binders. One that is left out is found from where its variable occurs: in
//! `forall {a, r} . a [r] -> a`, `a` is a type and `r` a grade.

use graded_grades::Ring;
use graded_syntax::ast::{self, RingId, TypeId};

use super::kinds::{SEMIRINGS, SORTS, semiring, unbound};
use crate::lower::Declared;
use crate::lower::{Context, Resolution, most_arguments};
use crate::types::resources::effect::OPERATIONS;
use crate::types::resources::{self, EFFECT, FRACTION};
use crate::{Anchor, Kind, Part};

impl Context<'_> {
    pub(super) fn granule_kind(&mut self, sort: RingId) -> Option<Kind> {
        if let ast::Ring::Named(word) = self.nodes[sort] {
            let name = &self.nodes[word];
            match (name.as_str(), self.sort_variables.iter().copied().find(|(own, _)| own == name))
            {
                _ if SORTS.contains(&&**name) => return Some(Kind::Sort),
                ("Com" | "Exception" | "IO", _) | (_, Some((_, "Effect"))) => {
                    return Some(resources::kind(EFFECT));
                }
                (_, Some((_, "Permission"))) => return Some(resources::kind(FRACTION)),
                (_, Some((_, "Kind"))) => return Some(Kind::Variable(name.clone().into())),
                (_, None)
                    if !name.starts_with(char::is_uppercase) && self.part == Part::Signature =>
                {
                    let error = unbound(name, self.nodes.span(word));
                    return self.fail(error.locate(|span| Anchor::Text(self.part, *span)));
                }
                _ if !SEMIRINGS.contains(&&**name)
                    && let Some(kind) = self.data_as_kind(word) =>
                {
                    return Some(kind);
                }
                _ => {}
            }
        }
        match semiring(self.nodes, sort, self.scope) {
            Ok(evidence) => Some(Kind::Grade(evidence.ring().into())),
            Err(error) => self.fail(error.locate(|span| Anchor::Text(self.part, *span))),
        }
    }

    pub(crate) fn kind_by_use(&self, name: &str) -> Kind {
        let nodes = self.nodes;
        let is_grade =
            |grade: &ast::Grade| matches!(grade, ast::Grade::Variable(own) if nodes[*own] == name);
        let is_type =
            |ty: TypeId| matches!(nodes[ty], ast::Type::Variable(own) if nodes[own] == name);
        let is_a_bound = |grade: &ast::Grade| matches!(grade, ast::Grade::Range(low, high) if is_grade(&nodes[*low]) || is_grade(&nodes[*high]));
        let grades = || nodes.all::<ast::Grade>().map(|(_, grade)| &grade.kind);
        let as_argument = |(_, ty): (TypeId, &ast::Node<ast::Type>)| match ty.kind {
            ast::Type::Operation(_, left, right) if is_type(left) || is_type(right) => {
                Some(Kind::nat())
            }
            ast::Type::Action(_, Some(effect)) if is_type(effect) => Some(resources::kind(EFFECT)),
            ast::Type::Borrowed(Some(permission), _) if is_grade(&nodes[permission]) => {
                Some(resources::kind(FRACTION))
            }
            ast::Type::Applied(before, last) if is_type(last) => {
                let (head, earlier) = nodes.spine(before);
                let ast::Type::Named(word) = nodes[head] else { return None };
                let kind = match (self.scope.ty(&nodes[word]), resources::lookup(&nodes[word])) {
                    (Resolution::Found(Declared { kind, .. }), _) => kind,
                    _ if nodes[word] == OPERATIONS => {
                        return (earlier.len() == 2).then(|| resources::kind(EFFECT));
                    }
                    (_, built_in) => self.kind_of(&built_in?),
                };
                kind.parameters().nth(earlier.len()).cloned()
            }
            _ => None,
        };
        match (most_arguments(nodes, name), nodes.all().find_map(as_argument)) {
            _ if self.sort_variables.iter().any(|(own, _)| *own == name) => Kind::Sort,
            (given, Some(kind))
                if kind.arity() >= given.into() && !kind.ring().is_some_and(Ring::has_any) =>
            {
                kind
            }
            _ if grades().any(is_a_bound) => Kind::nat(),
            _ if grades().any(is_grade) => Kind::Grade(self.ring.clone().into()),
            (given, _) => Kind::of_arity(given),
        }
    }
}
