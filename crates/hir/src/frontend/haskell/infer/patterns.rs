//! The types of patterns. A constructor may bring type variables, constraints and equations into its arm.

use graded_syntax::haskell::unsupported;
use graded_syntax::{Span, descend};

use super::Checker;
use crate::frontend::haskell::body::{Pattern, PatternId};
use crate::frontend::haskell::entities::{Con, Variant};
use crate::frontend::haskell::types::{Kind, Ty, Types};

impl Checker<'_> {
    pub(super) fn pattern(&mut self, pattern: PatternId, ty: &Ty) {
        self.facts[pattern].ty = ty.clone();
        let at = self.body.patterns[pattern].span;
        descend(|| match &self.body.patterns[pattern].kind {
            Pattern::Variable(variable) => self.facts[*variable].ty = ty.clone(),
            Pattern::Constructor(con, fields) => self.constructor(pattern, con, fields, ty),
            Pattern::As(variable, inner) => {
                self.facts[*variable].ty = ty.clone();
                self.pattern(*inner, ty);
            }
            Pattern::Lazy(inner) => {
                let before = (self.level, self.givens.len(), self.refined.len());
                self.pattern(*inner, ty);
                if before != (self.level, self.givens.len(), self.refined.len()) {
                    let error = unsupported("a lazy pattern with a hidden type or constraint", at);
                    self.report(error.help("match it with `case`"));
                }
            }
            Pattern::View(function, inner, _) => {
                let [multiplicity, result] =
                    [Kind::Multiplicity, Kind::Type].map(|own| self.fresh(own));
                self.check(*function, &Ty::fun(multiplicity, ty.clone(), result.clone()));
                self.pattern(*inner, &result);
            }
            Pattern::Annotated(inner, written, new) => {
                for own in new {
                    self.facts.rigids[*own as usize].value =
                        Some(self.fresh(self.facts.rigids[*own as usize].binder.kind.clone()));
                }
                match (written, self.facts.head(ty)) {
                    (Ty::Forall(_), Ty::Meta(_)) => self.report(unsupported(
                        "a polymorphic parameter with no signature around it",
                        at,
                    )),
                    _ => self.expect(at, written, ty),
                }
                self.pattern(*inner, ty);
            }
        });
    }

    fn constructor(&mut self, pattern: PatternId, con: &Con, fields: &[PatternId], ty: &Ty) {
        let (variant, at) = (con.variant(), self.body.patterns[pattern].span);
        let (given, sources) = (self.arguments_of(con, ty, at), &variant.sources);
        self.level += u32::from(sources.contains(&None));
        let argument = |(binder, source): (_, &Option<usize>)| {
            source.map_or_else(|| Ty::Rigid(self.fresh_rigid(binder)), |own| given[own].clone())
        };
        let arguments: Types = variant.binders.iter().zip(sources).map(argument).collect();
        if !variant.is_plain(given.len()) {
            self.refine_by(pattern, variant, &arguments, &given);
        }
        self.give(&Vec::from_iter(variant.context.iter().map(|own| own.instantiated(&arguments))));
        fields
            .iter()
            .zip(&variant.fields)
            .for_each(|(own, field)| self.pattern(*own, &field.ty.instantiated(&arguments)));
        self.facts[pattern].arguments = arguments;
    }

    /// The arguments of a type that has to be the constructor's.
    fn arguments_of(&mut self, Con { data, .. }: &Con, ty: &Ty, at: Span) -> Types {
        let known = self.facts.head(ty);
        if known.con().is_some_and(|own| own.name == data.con.name)
            && known.arguments().len() == data.parameters.len()
        {
            return known.arguments().into_iter().cloned().collect();
        }
        let given: Types = data.parameters.iter().map(|own| self.fresh(own.kind.clone())).collect();
        match self.facts.head(ty) {
            Ty::Forall(_) => self.report(unsupported("a pattern for a polymorphic value", at)),
            _ => {
                self.expect(at, &given.iter().cloned().fold(Ty::Con(data.con.clone()), Ty::app), ty)
            }
        }
        given
    }

    /// Learns what the result of a constructor of a GADT says about the type that is matched.
    fn refine_by(&mut self, pattern: PatternId, variant: &Variant, arguments: &[Ty], given: &[Ty]) {
        let (sources, at) = (&variant.sources, self.body.patterns[pattern].span);
        let before = self.refined.len();
        for (_, (index, given)) in variant
            .result
            .arguments()
            .into_iter()
            .zip(given)
            .enumerate()
            .filter(|(place, _)| !sources.contains(&Some(*place)))
        {
            if self.unify(&index.instantiated(arguments), given, true).is_err() {
                self.report(
                    unsupported("a case that its type rules out", at)
                        .help("no value reaches it, so remove it"),
                );
            }
        }
        let refinements = self.refined[before..]
            .iter()
            .filter_map(|own| Some((*own, self.facts.rigids[*own as usize].value.clone()?)));
        self.facts[pattern].refinements = refinements.collect();
    }
}
