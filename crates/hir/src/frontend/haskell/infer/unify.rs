//! Unification, and the errors when it fails.

use graded_syntax::haskell::{Extensions, unsupported};
use graded_syntax::{Code, Span, descend};

use super::{Checker, Meta};
use crate::frontend::haskell::Error;
use crate::frontend::haskell::types::{Kind, Ty};

/// Types can double in size with each `let`, so the work on them is bounded.
pub(super) const STEPS: usize = 1_000_000;
pub(super) const STEPS_PER_EXPRESSION: usize = 200;

pub(super) enum Clash {
    Types([Ty; 2]),
    /// GHC may well accept it, as a variable that is applied can have any kind there.
    Kinds,
    Infinite,
    Escape(u32),
    Polymorphic,
    OutOfSteps,
}

impl Checker<'_> {
    fn step(&mut self) -> Result<(), Clash> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Clash::OutOfSteps)?;
        Ok(())
    }

    /// Readies a type to be seen from `level`. It must not have the meta `itself` in it.
    pub(super) fn lower_to(
        &mut self,
        level: u32,
        itself: Option<u32>,
        ty: &Ty,
    ) -> Result<(), Clash> {
        self.step()?;
        match ty {
            Ty::Meta(meta) if let Some(value) = self.facts.metas[*meta as usize].value.clone() => {
                descend(|| self.lower_to(level, itself, &value))
            }
            Ty::Meta(meta) if Some(*meta) == itself => Err(Clash::Infinite),
            Ty::Meta(meta) => {
                let own = &mut self.facts.metas[*meta as usize].level;
                *own = level.min(*own);
                Ok(())
            }
            Ty::Rigid(rigid) => match &self.facts.rigids[*rigid as usize] {
                own if let Some(value) =
                    own.value.clone().filter(|_| !self.refined.contains(rigid)) =>
                {
                    self.lower_to(level, itself, &value)
                }
                own if own.level > level => Err(Clash::Escape(*rigid)),
                _ => Ok(()),
            },
            Ty::Forall(_)
                if itself.is_some_and(|own| !self.facts.metas[own as usize].may_be_a_forall) =>
            {
                Err(Clash::Polymorphic)
            }
            Ty::One | Ty::Many | Ty::Con(_) => Ok(()),
            _ => descend(|| ty.parts().try_for_each(|own| self.lower_to(level, itself, own))),
        }
    }

    /// Kinds can differ only where an application was taken apart, as `f a` is by `Fix Maybe`.
    pub(super) fn has_another_kind(&self, ty: &Ty, kind: &Kind) -> bool {
        matches!(kind, Kind::Arrow(_)) && self.kind_of(ty).is_some_and(|own| own != *kind)
    }

    fn solve(&mut self, meta: u32, value: &Ty) -> Result<(), Clash> {
        let Meta { level, ref kind, .. } = self.facts.metas[meta as usize];
        if self.has_another_kind(value, kind) {
            return Err(Clash::Kinds);
        }
        let value = match self.lower_to(level, Some(meta), value) {
            // What an arm knows may turn its own variable into one from outside.
            Err(Clash::Escape(_)) if !self.refined.is_empty() => {
                let value = self.facts.resolved(value);
                self.lower_to(level, Some(meta), &value).map(|()| value)?
            }
            result => result.map(|()| value.clone())?,
        };
        self.facts.metas[meta as usize].value = Some(value);
        Ok(())
    }

    /// As `Facts::head`, but it stops at a rigid variable, whose value holds only for a time.
    fn past_metas<'t>(&'t self, mut ty: &'t Ty) -> Ty {
        while let Ty::Meta(meta) = ty
            && let Some(value) = &self.facts.metas[*meta as usize].value
        {
            ty = value;
        }
        ty.clone()
    }

    /// With `refines`, a rigid variable may take a value too, for the time of the arm at hand.
    pub(super) fn unify(&mut self, left: &Ty, right: &Ty, refines: bool) -> Result<(), Clash> {
        self.step()?;
        let (a, b) = (self.facts.head(left), self.facts.head(right));
        if a.is(b) {
            return Ok(());
        }
        let heads = [a.clone(), b.clone()];
        match &heads {
            // The younger points to the older, which keeps chains short.
            [Ty::Meta(a), Ty::Meta(b)]
                if a < b
                    && [a, b]
                        .iter()
                        .all(|own| !self.facts.metas[**own as usize].may_be_a_forall) =>
            {
                self.solve(*b, &heads[0])
            }
            [Ty::Meta(meta), _] => self.solve(*meta, &self.past_metas(right)),
            [_, Ty::Meta(meta)] => self.solve(*meta, &self.past_metas(left)),
            [Ty::Rigid(a), Ty::Rigid(b)] if refines => {
                self.refine(*a.max(b), &Ty::Rigid(*a.min(b)))
            }
            [Ty::Rigid(rigid), value] | [value, Ty::Rigid(rigid)] if refines => {
                self.refine(*rigid, value)
            }
            [Ty::Con(a), Ty::Con(b)] if a.name == b.name => Ok(()),
            [Ty::App(a), Ty::App(b)] => descend(|| self.unify_all(&a[..], &b[..], refines)),
            [Ty::Fun(a), Ty::Fun(b)] => descend(|| self.unify_all(&a[..], &b[..], refines)),
            [a @ Ty::Forall(first), b @ Ty::Forall(second)]
                if first.context.len() == second.context.len()
                    && first
                        .binders
                        .iter()
                        .map(|own| &own.kind)
                        .eq(second.binders.iter().map(|own| &own.kind)) =>
            {
                self.enclosed(|this| {
                    this.level += 1;
                    let rigids = Vec::from_iter(
                        first.binders.iter().map(|own| Ty::Rigid(this.fresh_rigid(own))),
                    );
                    a.parts().zip(b.parts()).try_for_each(|(a, b)| {
                        descend(|| {
                            this.unify(&a.instantiated(&rigids), &b.instantiated(&rigids), false)
                        })
                    })
                })
            }
            _ => Err(Clash::Types(heads)),
        }
    }

    fn unify_all(&mut self, left: &[Ty], right: &[Ty], refines: bool) -> Result<(), Clash> {
        left.iter().zip(right).try_for_each(|(a, b)| self.unify(a, b, refines))
    }

    fn refine(&mut self, rigid: u32, value: &Ty) -> Result<(), Clash> {
        if self.facts.resolved(value).any(&mut |own| *own == Ty::Rigid(rigid)) {
            return Err(Clash::Infinite);
        }
        self.facts.rigids[rigid as usize].value = Some(value.clone());
        self.refined.push(rigid);
        Ok(())
    }

    pub(super) fn expect(&mut self, at: Span, found: &Ty, expected: &Ty) {
        if let Err(clash) = self.unify(found, expected, false) {
            let error = self.mismatch(at, found, expected, clash);
            self.report(error);
        }
    }

    /// The multiplicity, the argument and the result of a type that has to be a function's.
    pub(super) fn as_function(&mut self, ty: &Ty) -> Option<[Ty; 3]> {
        if let Ty::Fun(parts) = self.facts.head(ty) {
            return Some(<[Ty; 3]>::clone(parts));
        }
        let parts = [Kind::Multiplicity, Kind::Type, Kind::Type].map(|own| self.fresh(own));
        self.unify(ty, &Ty::Fun(parts.clone().into()), false).ok().map(|()| parts)
    }

    /// Whether GHC would take a function for this type, as an `m a` whose `m` is `(->) r`.
    pub(super) fn may_be_a_function(&self, ty: &Ty) -> bool {
        matches!(ty, Ty::App(_)) && matches!(self.facts.resolved(ty).head(), Ty::Meta(_))
    }

    fn is_a_multiplicity(&self, ty: &Ty) -> bool {
        matches!(ty, Ty::One | Ty::Many)
            || matches!(ty, Ty::Rigid(own) if self.facts.rigids[*own as usize].binder.kind == Kind::Multiplicity)
    }

    pub(super) fn mismatch(&self, at: Span, found: &Ty, expected: &Ty, clash: Clash) -> Error {
        if let Clash::OutOfSteps = clash {
            return Error::new(Code::TooLarge, "the types here are too large to infer", at, "")
                .help("give the local definitions signatures");
        }
        let message = format!(
            "this has type `{}`, but `{}` is expected",
            self.show(found),
            self.show(expected)
        );
        let error = |code: Code, label: String| Error::new(code, message.clone(), at, label);
        match clash {
            Clash::Types([a, b]) if self.is_a_multiplicity(&a) && self.is_a_multiplicity(&b) => {
                let error = error(
                    Code::GradesDiffer,
                    format!("`{}` is not `{}`", self.show(&a), self.show(&b)),
                );
                match (a, b) {
                    (Ty::One, _) if self.scope.has(Extensions::DEEP_SUBSUMPTION) => {
                        unsupported("deep subsumption", at)
                    }
                    (Ty::One, _) => error.help(
                        "arrows must agree exactly; to pass a linear function `f` as another \
                         kind, write `\\x -> f x`",
                    ),
                    _ => error,
                }
            }
            Clash::Types([Ty::Fun(_), other] | [other, Ty::Fun(_)])
                if self.may_be_a_function(&other) =>
            {
                unsupported("an arrow without both of its types", at)
            }
            Clash::Types([a, b]) => {
                error(Code::TypeMismatch, format!("`{}` is not `{}`", self.show(&a), self.show(&b)))
            }
            Clash::Kinds => unsupported("polymorphic kinds", at),
            Clash::Infinite => {
                error(Code::InfiniteType, "a type would have to contain itself".into())
            }
            Clash::Escape(rigid) => error(
                Code::EscapingVariable,
                format!("`{}` would leave its scope", self.show(&Ty::Rigid(rigid))),
            ),
            Clash::Polymorphic if self.scope.has(Extensions::IMPREDICATIVE_TYPES) => {
                unsupported("impredicative types", at)
            }
            Clash::Polymorphic | Clash::OutOfSteps => {
                error(Code::TypeMismatch, "a type variable cannot stand for a `forall`".into())
            }
        }
    }
}
