//! Lowers the types `A <e>` and `& p A`, with their effects and permissions.

use graded_grades::{Rational, Ring};
use graded_syntax::ast::{self, GradeId, GradeOperator, TypeId, WordId};
use graded_syntax::{Code, Span, descend};

use super::Context;
use super::grades::fraction;
use crate::types::resources::effect::{self, Effect, Part};
use crate::types::resources::permission::{Permission, STAR};
use crate::types::resources::{self, ACTION, BORROWED, EFFECT, FRACTION, built, kind};
use crate::{Features, Kind, Type, TypeKind};

/// Which labels a name is looked for among first.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Labels {
    BuiltIn,
    Declared,
}

impl Context<'_> {
    pub(super) fn action(
        &mut self,
        result: TypeId,
        effect: Option<TypeId>,
        span: Span,
    ) -> Option<Type> {
        self.require(Features::EFFECTS, "actions", span)?;
        let effect = effect
            .map_or(Some(Effect::default().ty()), |own| self.effect_type(own, Labels::BuiltIn));
        let result = self.ty(result);
        Some(built(ACTION, [effect?, result?]))
    }

    pub(super) fn effect_type(&mut self, effect: TypeId, labels: Labels) -> Option<Type> {
        self.effect(effect, labels).map(|own| own.ty())
    }

    fn is_a_cost(&self, ty: TypeId) -> bool {
        match self.nodes[ty] {
            ast::Type::Index(grade) => matches!(self.nodes[grade], ast::Grade::Numeral(_)),
            ast::Type::Operation(GradeOperator::Times, left, right)
            | ast::Type::Product(left, right) => {
                descend(|| self.is_a_cost(left) && self.is_a_cost(right))
            }
            ast::Type::Operation(..) | ast::Type::Sum(..) => true,
            _ => self.is_a_grade(ty).is_some(),
        }
    }

    fn effect(&mut self, ty: TypeId, labels: Labels) -> Option<Effect> {
        let (nodes, span) = (self.nodes, self.nodes.span(ty));
        let (head, arguments) = nodes.spine(ty);
        descend(|| match (nodes[head], &arguments[..]) {
            (_, []) if self.is_a_cost(ty) => {
                let cost = self.index(ty, &Ring::nat())?;
                Some(Part::Cost(cost.kind().grade()?.unsorted().clone()).into())
            }
            // `n * m * e` groups to the right, and would read as two costs.
            (ast::Type::Product(left, right), [])
                if self.is_a_cost(left) && matches!(nodes[right], ast::Type::Product(..)) =>
            {
                self.fail(self.error(
                    Code::WrongKind,
                    "a cost comes last in an effect",
                    nodes.span(left),
                    "",
                ))
            }
            (ast::Type::Operation(_, left, right) | ast::Type::Product(left, right), []) => {
                let (left, right) = (self.effect(left, labels), self.effect(right, labels));
                Some(left?.then(right?))
            }
            (ast::Type::Index(grade), []) => self.written_labels(grade, labels),
            (ast::Type::Named(word), [])
                if let Some((_, own)) =
                    effect::NAMED.iter().find(|(name, _)| nodes[word] == *name) =>
            {
                Some(Effect::of_labels(own))
            }
            // Granule also names the kind of the labels, as in `Eff (Set Labels) Ops e`.
            (ast::Type::Named(word), [.., operations, effect])
                if nodes[word] == effect::OPERATIONS && arguments.len() <= 3 =>
            {
                let operations = self.type_of_kind(*operations, &kind("Ops"));
                Some(self.effect(*effect, Labels::Declared)?.marked(Some(&operations?)))
            }
            (ast::Type::Variable(_), _) => {
                self.kinded_application(ty, &kind(EFFECT)).map(|own| Effect::of(&own))
            }
            _ => {
                let error = self.error(Code::WrongKind, "this is no effect", span, "");
                self.fail(error.help(
                    "an effect is a set of labels such as `{Stdout}`, `IO`, a cost such as `2`, a \
                     variable, or `e * f`",
                ))
            }
        })
    }

    fn written_labels(&mut self, grade: GradeId, labels: Labels) -> Option<Effect> {
        match &self.nodes[grade] {
            ast::Grade::Sorted(inner, _) if matches!(self.nodes[*inner], ast::Grade::Numeral(one) if self.nodes[one] == "1") => {
                Some(Effect::default())
            }
            ast::Grade::Sorted(inner, _) => descend(|| self.written_labels(*inner, labels)),
            ast::Grade::Set(words) => {
                let all = Vec::from_iter(words.iter().map(|own| self.label(*own, labels)));
                all.into_iter().try_fold(Effect::default(), |all, own| {
                    Some(all.then(Part::Label(own?).into()))
                })
            }
            _ => self.fail(self.error(
                Code::WrongKind,
                "this is no effect",
                self.nodes.span(grade),
                "",
            )),
        }
    }

    fn label(&mut self, word: WordId, labels: Labels) -> Option<Type> {
        let is_a_label = |ty: &Type| matches!(ty.kind(), TypeKind::Base(_, own @ Kind::Data(_)) if !own.is(EFFECT));
        let built_in = resources::lookup(&self.nodes[word])
            .filter(|own| labels == Labels::BuiltIn && is_a_label(own));
        let label = built_in.or_else(|| self.promoted(word, &Kind::Unknown))?;
        if is_a_label(&label) {
            return Some(label);
        }
        let error = self.error(
            Code::WrongKind,
            format!("`{}` is no label", self.nodes[word]),
            self.nodes.span(word),
            "",
        );
        self.fail(error.help("a label is a constructor with no fields, such as `Stdout`"))
    }

    pub(super) fn borrowed(
        &mut self,
        permission: Option<GradeId>,
        inner: TypeId,
        span: Span,
    ) -> Option<Type> {
        self.require(Features::UNIQUENESS, "unique or borrowed values", span)?;
        let permission = permission
            .map_or(Some(built(STAR, [])), |own| self.permission(own).map(|own| own.ty()));
        let inner = self.ty(inner);
        Some(built(BORROWED, [permission?, inner?]))
    }

    pub(super) fn permission(&mut self, grade: GradeId) -> Option<Permission> {
        let (nodes, span) = (self.nodes, self.nodes.span(grade));
        let found = match nodes[grade] {
            ast::Grade::Named(word) if nodes[word] == STAR => {
                Some(Permission::of(&built(STAR, [])))
            }
            ast::Grade::Variable(word) => {
                let variable = self.type_variable(word, &kind(FRACTION), 0)?;
                (self.kind_of(&variable).is(FRACTION)
                    || matches!(variable.kind(), TypeKind::Meta(_)))
                .then(|| Permission::of(&variable))
            }
            ast::Grade::Numeral(word) | ast::Grade::Fraction(word) => {
                let value = nodes[word]
                    .parse()
                    .ok()
                    .filter(|_| !nodes[word].contains('/'))
                    .or_else(|| fraction(&nodes[word]));
                value.filter(|own| *own > Rational::ZERO).map(|own| Permission(vec![(own, None)]))
            }
            ast::Grade::Operation(operator, left, right) => {
                let (left, right) = descend(|| self.permission(left).zip(self.permission(right)))?;
                match (operator, left.as_number().cloned(), right.as_number().cloned()) {
                    (GradeOperator::Plus, ..) => Some(left.plus(right)),
                    (GradeOperator::Times, Some(factor), _) => Some(right.times(&factor)),
                    (GradeOperator::Times, _, Some(factor)) => Some(left.times(&factor)),
                    _ => None,
                }
            }
            _ => None,
        };
        found.or_else(|| {
            let error = self.error(Code::WrongKind, "this is no permission", span, "");
            self.fail(error.help(
                "a permission is `Star`, a positive fraction, a variable of kind `Fraction`, a \
                 multiple such as `1/2 * f`, or a sum",
            ))
        })
    }
}
