//! Granule's types `A <e>`, `*A`, `& p A` and `A *{Trusted}`.

use graded_grades::Rational;
use graded_hir::types::resources::effect::Effect;
use graded_hir::types::resources::permission::{Permission, STAR};
use graded_hir::types::resources::{EFFECT, FRACTION, TRUSTED};
use graded_hir::{Features, Kind, Type, TypeKind};

use super::types::TypeWriter;
use crate::emit::layout::{Level, Phrase, render};

impl<'a> TypeWriter<'a> {
    /// `None` for a type that is written as a data type is.
    pub(super) fn modality(&self, ty: &Type) -> Option<Phrase<'a>> {
        if !ty.features().intersects(Features::EFFECTS | Features::UNIQUENESS) {
            return None;
        }
        let (layout, atom) =
            (self.context.layout, |own: &Type| self.ty(own).at(Level::Atom).group());
        let doc = match (ty.as_action(), ty.as_borrowed(), ty.arguments_of(TRUSTED)) {
            (Some([effect, result]), ..) => {
                atom(result) + format!(" <{}>", self.effect(&Effect::of(effect)))
            }
            (_, Some([permission, inner]), _) if permission.arguments_of::<0>(STAR).is_some() => {
                layout.text("*") + atom(inner)
            }
            (_, Some([permission, inner]), _) => {
                layout.text(format!("& {} ", self.permission(permission))) + atom(inner)
            }
            (.., Some([inner])) => atom(inner) + " *{Trusted}",
            _ if matches!(ty.spine().0.kind(), TypeKind::Base(_, kind) if kind.result().is(EFFECT) || kind.result().is(FRACTION)) => {
                layout
                    .text(self.context.lacks("effects or permissions as arguments of a data type"))
            }
            _ => return None,
        };
        Some(Phrase(Level::Operation, doc))
    }

    fn text(&self, ty: &Type) -> String {
        render(self.ty(ty).at(Level::Atom).group())
    }

    /// An effect of Granule is in one algebra.
    fn effect(&self, effect: &Effect) -> String {
        let kind = |label: &Type| {
            if let TypeKind::Base(_, kind) = label.kind() { kind.clone() } else { Kind::Unknown }
        };
        let (labels, variables) = (
            Vec::from_iter(effect.labels()),
            Vec::from_iter(effect.variables().map(|own| self.text(own))),
        );
        // `gr` knows the name `IO` in a signature, but not in an annotation.
        let name = effect.name().filter(|own| *own != "IO" || self.is_in_signature.get());
        match (name, effect.cost(), &labels[..]) {
            _ if effect.atoms().iter().any(|own| own.operations.is_some()) => {
                self.context.lacks("effect handlers that `gr` can check")
            }
            (Some(name), ..) => name.to_owned(),
            (_, None, []) => variables.join(" * "),
            (_, Some(cost), []) if variables.is_empty() => self.natural(cost, Level::Open),
            (_, None, [first, ..])
                if variables.is_empty() && labels.iter().all(|own| kind(own) == kind(first)) =>
            {
                format!(
                    "{{{}}}",
                    Vec::from_iter(labels.iter().map(|own| self.text(own))).join(", ")
                )
            }
            _ => {
                self.context.lacks("effect that mixes labels of several types, costs or variables")
            }
        }
    }

    fn permission(&self, permission: &Type) -> String {
        let term = |(factor, variable): (Rational, Option<Type>)| match variable {
            Some(own) if factor == Rational::ONE => self.text(&own),
            Some(own) => format!("({} * {factor})", self.text(&own)),
            None => factor.to_string(),
        };
        match &Vec::from_iter(Permission::of(permission).0.into_iter().map(term))[..] {
            [only] => only.clone(),
            terms => format!("({})", terms.join(" + ")),
        }
    }
}
