//! Solves class constraints, from what is given and from instances. A number that nothing decides is an
//! `Integer`, or else a `Double`.

use std::sync::Arc;

use graded_syntax::haskell::unsupported;
use graded_syntax::{Code, Span};
use rustc_hash::FxHashSet;

use super::{Checker, Wanted};
use crate::frontend::haskell::Error;
use crate::frontend::haskell::entities::Instance;
use crate::frontend::haskell::scope::Scope;
use crate::frontend::haskell::types::show::show;
use crate::frontend::haskell::types::{Ty, TyCon};

const NUMERIC: [&str; 6] = ["Num", "Real", "Integral", "Fractional", "Floating", "RealFrac"];

fn has_meta(ty: &Ty) -> bool {
    ty.any(&mut |own| matches!(own, Ty::Meta(_)))
}

impl Checker<'_> {
    /// What is left of some constraints once all that can be is solved. They come back resolved.
    pub(super) fn simplified(&mut self, mut pending: Vec<Wanted>) -> Vec<Wanted> {
        let (mut left, mut begun) = (Vec::new(), FxHashSet::default());
        pending.reverse();
        while let Some(mut wanted) = pending.pop() {
            wanted.constraint = self.facts.resolved(&wanted.constraint);
            if wanted.givens.iter().any(|own| {
                self.scope.implies(&self.facts.resolved(own), &wanted.constraint).is_some()
            }) {
                continue;
            }
            if let Some((_, Ty::Fun(parts))) = wanted.constraint.as_constraint()
                && let Ty::Meta(multiplicity) = parts[0]
                && self.scope.instance(&wanted.constraint).is_none()
            {
                self.facts.metas[multiplicity as usize].value = Some(Ty::Many);
                wanted.constraint = self.facts.resolved(&wanted.constraint);
            }
            let Some((instance, types)) = self.scope.instance(&wanted.constraint) else {
                left.push(wanted);
                continue;
            };
            if !instance.is_decreasing()
                && !begun.insert((wanted.constraint.clone(), wanted.givens.clone()))
            {
                continue;
            }
            if types
                .iter()
                .zip(&instance.binders)
                .any(|(ty, own)| self.has_another_kind(ty, &own.kind))
            {
                self.report(unsupported("polymorphic kinds", wanted.at));
            }
            if let Some(why) = &instance.unusable {
                self.has_failed = true;
                self.errors.extend(why.error(&self.show(&wanted.constraint), wanted.at));
            }
            pending.extend(instance.context.iter().map(|own| Wanted {
                constraint: own.instantiated(&types),
                at: wanted.at,
                givens: wanted.givens.clone(),
            }));
        }
        left
    }

    pub(super) fn solve_all(&mut self) {
        let wanted = std::mem::take(&mut self.wanted);
        let left = self.simplified(wanted);
        let (of_the_base, foreign): (Vec<_>, Vec<_>) = left
            .iter()
            .filter_map(|own| own.constraint.as_constraint())
            .partition(|(class, _)| class.name.module == self.scope.world.base());
        let foreign = FxHashSet::from_iter(foreign.into_iter().map(|(_, subject)| subject));
        for (class, subject) in of_the_base {
            let is_numeric = NUMERIC.contains(&&*class.name.text);
            let (Ty::Meta(meta), true) = (subject, is_numeric && !foreign.contains(subject)) else {
                continue;
            };
            let is_fractional = NUMERIC[3..].contains(&&*class.name.text);
            if is_fractional || self.facts.metas[*meta as usize].value.is_none() {
                self.facts.metas[*meta as usize].value =
                    Some(self.scope.known_type(if is_fractional { "Double" } else { "Integer" }));
            }
        }
        let mut reported = Vec::new();
        for Wanted { constraint, at, .. } in self.simplified(left) {
            let Some((class, subject)) =
                constraint.as_constraint().filter(|(_, own)| !reported.contains(*own))
            else {
                continue;
            };
            let (shown, scope) = (self.show(&constraint), self.scope);
            let is_the_librarys =
                |ty: &Ty| ty.con().is_some_and(|own| own.name.module == scope.world.base());
            self.report(match subject.head() {
                // No import has an instance for a mere variable.
                head if let Some(unread) = &scope.here.unread
                    && !matches!(head, Ty::Rigid(_)) =>
                {
                    unsupported(
                        &format!("the instance `{shown}`, which may come from {unread}"),
                        at,
                    )
                }
                _ if scope.searches_too_long(&constraint) => {
                    unsupported(&format!("the instance `{shown}`, whose search does not end"), at)
                }
                Ty::Meta(_) => Error::new(
                    Code::AnnotationNeeded,
                    format!("nothing says which instance of `{}` this is", class.name),
                    at,
                    "",
                )
                .help("state the type, as in `(x :: Int)`"),
                Ty::Rigid(_) => Error::new(
                    Code::NoInstance,
                    format!("this needs `{shown}`, which is not given"),
                    at,
                    "",
                )
                .help(format!("add `{shown} =>` to the signature")),
                Ty::Con(_)
                    if is_the_librarys(&constraint)
                        && is_the_librarys(subject)
                        && scope.is_lacked(class, subject) =>
                {
                    unsupported(
                        &format!("the instance `{shown}`, which this compiler's library lacks"),
                        at,
                    )
                }
                _ if has_meta(subject)
                    && scope
                        .of(class.name.module)
                        .instances
                        .get(&class.name)
                        .into_iter()
                        .flatten()
                        .any(|own| own.subject.con() == subject.con()) =>
                {
                    Error::new(
                        Code::AnnotationNeeded,
                        format!("too little is known of the type in `{shown}`"),
                        at,
                        "",
                    )
                }
                _ => Error::new(
                    Code::NoInstance,
                    format!("there is no instance `{shown}`"),
                    at,
                    "it is needed here",
                ),
            });
            reported.push(subject.clone());
        }
    }
}

impl Scope<'_> {
    /// The name of the type that a number of this class has if nothing decides it.
    pub(in crate::frontend::haskell) fn default_for(&self, class: &TyCon) -> Option<&'static str> {
        let place = NUMERIC
            .iter()
            .position(|own| class.name.text == *own && class.name.module == self.world.base())?;
        Some(if place < 3 { "Integer" } else { "Double" })
    }

    /// The error if an instance's type has no instance of a superclass, under the instance's context.
    pub(in crate::frontend::haskell) fn lacks_superclass(
        &self,
        instance: &Instance,
        superclass: &Arc<TyCon>,
        at: Span,
    ) -> Option<Error> {
        let rigids = Vec::from_iter((0..instance.binders.len() as u32).map(Ty::Rigid));
        let mut pending =
            vec![Ty::Con(superclass.clone()).app(instance.subject.instantiated(&rigids))];
        let mut seen = FxHashSet::default();
        while let Some(next) = pending.pop() {
            let is_given = |own: &Ty| self.implies(&own.instantiated(&rigids), &next).is_some();
            if !seen.insert(next.clone()) || instance.context.iter().any(is_given) {
                continue;
            }
            let shown = || {
                show(&next, self.world.base(), &|rigid| {
                    instance.binders[rigid as usize].name.to_string()
                })
            };
            match (self.instance(&next), &self.here.unread) {
                (Some((found, _)), _) if let Some(why) = &found.unusable => {
                    return why.error(&shown(), at);
                }
                (Some((found, types)), _) => {
                    pending.extend(found.context.iter().map(|own| own.instantiated(&types)))
                }
                (None, Some(unread)) => {
                    return Some(unsupported(
                        &format!("the instance `{}`, which may come from {unread}", shown()),
                        at,
                    ));
                }
                (None, None) => {
                    return Some(Error::new(
                        Code::NoInstance,
                        format!(
                            "an instance of `{}` also needs `{}`",
                            instance.class.name,
                            shown()
                        ),
                        at,
                        "",
                    ));
                }
            }
        }
        None
    }
}
