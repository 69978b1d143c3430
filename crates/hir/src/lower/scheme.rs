//! Signatures: the scheme, a judgement's context, and the type.

use std::borrow::Cow;
use std::sync::Arc;

use graded_grades::{Assumptions, Ring, is_vacuous};
use graded_syntax::ast::{self, Declaration, Item, Parameter, Tree, WordId};
use graded_syntax::{Code, Diagnostic, Span};
use smallvec::SmallVec;

use super::shadowing::Shadowing;
use super::{Context, Lowered, Scope, WithBuiltIns};
use crate::types::signature::Blanks;
use crate::{
    Anchor, Assumption, Family, GlobalName, Language, Mode, Part, Predicate, Role, Scheme,
    Signature, SourceMap, Type,
};

const MAX_GRADE_VARIABLES: usize = 5_000;

pub fn signature(
    tree: &Tree,
    language: Language,
    ring: &Ring,
    scope: &dyn Scope,
    mut map: Option<&mut SourceMap>,
) -> Lowered<Arc<Signature>> {
    let (role, Declaration { name, scheme, ty }, assumptions) = match &tree.item {
        Item::Signature(declaration) => (Role::Definition, declaration, &[][..]),
        Item::Assume(declaration) => (Role::Assumed, declaration, &[][..]),
        Item::Judgement { declaration, context, equals, .. } => {
            (equals.map_or(Role::Judgement, |_| Role::Equation), declaration, &**context)
        }
        _ => return Lowered::default(),
    };
    if let Some(map) = &mut map {
        map.name = Some((Part::Signature, tree.nodes.span(*name)));
    }
    let scope = &WithBuiltIns::new(scope, language);
    let scope = scope.scope();
    let mut context = Context::new(&tree.nodes, Part::Signature, language, ring, scope, map);
    if language.family() == Family::Cartesian && ring.many().is_none() {
        context.lacks_many(tree.nodes.span(*name));
    } else if let Some(scheme) = scheme {
        context.declare(&parameters(scheme));
    }
    if context.grades.variables.len() > MAX_GRADE_VARIABLES {
        let message = format!("a scheme may have at most {MAX_GRADE_VARIABLES} grade variables");
        context.errors.push(context.error(Code::TooLarge, message, tree.nodes.span(*name), ""));
    }
    if !context.errors.is_empty() {
        return Lowered { value: None, errors: context.errors };
    }
    let predicates =
        scheme.as_ref().map(|own| context.predicates(&own.predicates)).unwrap_or_default();
    let is_pinned = language.policy().infers_semirings
        && tree.nodes.all().any(|(id, grade)| {
            matches!(
                grade.kind,
                ast::Grade::Sorted(..) | ast::Grade::Named(_) | ast::Grade::Range(..)
            ) && !tree.nodes.is_set_argument(id)
        });
    let mut seen = Shadowing::default();
    let assumptions = assumptions.iter().filter_map(|assumption| {
        context.distinct(assumption.name, &mut seen);
        context.assumption(assumption)
    });
    let assumptions = assumptions.collect();
    context.blanks = (role == Role::Definition && language.policy().needs_signatures.is_none())
        .then(Blanks::default);
    let ty = context.ty(*ty).filter(|_| context.errors.is_empty());
    let blanks = context.blanks.take().filter(|blanks| *blanks != Blanks::default()).map(Box::new);
    let value = ty.map(|ty| {
        let (name, scheme) = (
            GlobalName::new(scope.module(), &tree.nodes[*name]),
            context.take_scheme(predicates, ty),
        );
        Arc::new(Signature { name, role, scheme, context: assumptions, blanks, is_pinned })
    });
    let mut errors = context.errors;
    if let (Some(signature), Some(scheme)) = (&value, scheme)
        && is_vacuous(&signature.scheme.grades)
    {
        let sides = scheme.predicates.iter().flat_map(|own| own.sides().flatten());
        let at = Anchor::Text(
            Part::Signature,
            sides.map(|own| tree.nodes.span(own)).reduce(Span::to).unwrap_or_default(),
        );
        let (code, help) = match language.policy().hypotheses_must_be_possible {
            true => (Code::ImpossibleCase, "so nothing could use the definition"),
            false => (
                Code::ImpossibleHypotheses,
                "so the body's grades are not checked, and nothing can use the definition",
            ),
        };
        errors.push(
            Diagnostic::new(code, format!("no grades of `{ring}` meet these hypotheses"), at, "")
                .help(help),
        );
    }
    Lowered { value, errors }
}

/// The binders of a scheme, one by one.
pub(crate) fn parameters(scheme: &ast::Scheme) -> SmallVec<[Parameter; 8]> {
    scheme
        .binders
        .iter()
        .flat_map(|group| {
            group.names.iter().map(|name| Parameter { name: *name, kind: Some(group.sort) })
        })
        .collect()
}

impl<'a> Context<'a> {
    pub(crate) fn distinct(&mut self, word: WordId, seen: &mut Shadowing<'a, Span>) {
        let (name, span) = (&self.nodes[word], self.nodes.span(word));
        match seen.get(name) {
            Some(first) => self.repeated(name, span, *first),
            None => seen.push(name, span),
        }
    }

    /// The scheme with the variables that were declared, which then go out of scope.
    pub(super) fn take_scheme(&mut self, predicates: Box<[Predicate]>, ty: Type) -> Scheme {
        let (types, none) = (
            std::mem::take(&mut self.scheme_types),
            Cow::Owned(Assumptions::none(self.ring.clone())),
        );
        types.iter().for_each(|_| self.type_names.pop());
        self.sort_variables.clear();
        Scheme {
            // Most schemes have no type variable, and the empty default needs no allocation.
            types: if types.is_empty() { Arc::default() } else { types.into() },
            grades: std::mem::replace(&mut self.grades, none).into_owned().into(),
            order: std::mem::take(&mut self.order).into(),
            predicates,
            ty,
        }
    }

    fn assumption(&mut self, assumption: &ast::Assumption) -> Option<Assumption> {
        let (name, ty) = (&self.nodes[assumption.name], self.ty(assumption.annotation.ty));
        let mode = match assumption.annotation.grade {
            Some(grade) => Mode::Graded(self.mapped_grade(grade)?),
            None if self.language.family() == Family::Graded => {
                let message = format!("`{}` has no linear assumptions", self.language.calculus);
                let span = self.nodes.span(assumption.name);
                let error = self.error(Code::NotInCalculus, message, span, "this has no grade");
                return self.fail(error.help(format!("write `{name} : … %1`")));
            }
            None => self.language.ungraded(),
        };
        Some(Assumption { name: name.clone(), ty: ty?, mode })
    }
}
