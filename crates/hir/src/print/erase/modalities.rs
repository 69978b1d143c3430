//! Writes the types `A <e>` and `& p A`, with their effects and permissions.

use graded_grades::Rational;
use graded_syntax::ast::{self, GradeId, GradeOperator, TypeId};
use smol_str::format_smolstr;

use super::TypeWriter;
use crate::types::resources::effect::{self, Effect};
use crate::types::resources::permission::{Permission, STAR};
use crate::types::resources::{FRACTION, permission};
use crate::{Features, Type, TypeKind};

impl TypeWriter<'_> {
    /// `None` for a type that is written as a data type is.
    pub(super) fn modality(&mut self, ty: &Type) -> Option<ast::Type> {
        if !ty.features().intersects(Features::EFFECTS | Features::UNIQUENESS) {
            return None;
        }
        let is_a_number =
            matches!(ty.kind(), TypeKind::Base(name, kind) if kind.is(FRACTION) && !name.is(STAR));
        Some(match (ty.as_action(), ty.as_borrowed()) {
            (Some([effect, result]), _) => {
                ast::Type::Action(self.ty(result), self.effect(&Effect::of(effect)))
            }
            (_, Some([permission, inner])) => ast::Type::Borrowed(
                (!permission.is_one_of(&[STAR])).then(|| self.permission(permission)),
                self.ty(inner),
            ),
            _ if effect::is_formed(ty) => {
                let effect = self.named_effect(&Effect::of(ty));
                self.nodes[effect]
            }
            _ if is_a_number || permission::is_computed(ty) => {
                ast::Type::Index(self.permission(ty))
            }
            _ => return None,
        })
    }

    fn named(&mut self, name: &str) -> TypeId {
        let word = self.word(&name.into());
        self.nodes.add(ast::Type::Named(word))
    }

    fn named_effect(&mut self, effect: &Effect) -> TypeId {
        self.effect(effect).unwrap_or_else(|| self.named(effect::PURE))
    }

    /// `None` for the unit.
    fn effect(&mut self, effect: &Effect) -> Option<TypeId> {
        let (mut factors, mut cost) = (Vec::new(), None);
        for (operations, group) in effect.groups() {
            if let Some(operations) = operations {
                let parts = [self.ty(operations), self.named_effect(&group)];
                factors.push(
                    parts.into_iter().fold(self.named(effect::OPERATIONS), |head, own| {
                        self.nodes.add(ast::Type::Applied(head, own))
                    }),
                );
                continue;
            }
            factors.extend(group.variables().map(|own| self.ty(own)));
            factors.extend(self.labels(&group));
            cost = group.cost().map(|own| self.index(own));
        }
        factors
            .into_iter()
            .chain(cost)
            .rev()
            .reduce(|rest, first| self.nodes.add(ast::Type::Product(first, rest)))
    }

    fn labels(&mut self, effect: &Effect) -> Option<TypeId> {
        if let Some(name) = effect.name() {
            return Some(self.named(name));
        }
        let word = |label: &Type| {
            if let TypeKind::Base(name, kind) = label.kind() {
                Some(self.named_type(name, kind))
            } else {
                None
            }
        };
        let words: Box<[_]> = effect.labels().filter_map(word).collect();
        let set = (!words.is_empty()).then(|| self.nodes.add(ast::Grade::Set(words)))?;
        Some(self.nodes.add(ast::Type::Index(set)))
    }

    fn permission(&mut self, permission: &Type) -> GradeId {
        let mut terms = Vec::new();
        for (factor, variable) in Permission::of(permission).0 {
            let digits = self.word(&format_smolstr!("{factor}"));
            let number = self.nodes.add(if factor.is_int() {
                ast::Grade::Numeral(digits)
            } else {
                ast::Grade::Fraction(digits)
            });
            let variable = variable.map(|own| self.ty(&own)).map(|own| match self.nodes[own] {
                ast::Type::Variable(word) => self.nodes.add(ast::Grade::Variable(word)),
                ast::Type::Named(word) => self.nodes.add(ast::Grade::Named(word)),
                _ => number,
            });
            terms.push(match variable {
                Some(own) if factor == Rational::ONE => own,
                Some(own) => {
                    self.nodes.add(ast::Grade::Operation(GradeOperator::Times, number, own))
                }
                None => number,
            });
        }
        terms
            .into_iter()
            .reduce(|a, b| self.nodes.add(ast::Grade::Operation(GradeOperator::Plus, a, b)))
            .expect("a sum has a term")
    }
}
