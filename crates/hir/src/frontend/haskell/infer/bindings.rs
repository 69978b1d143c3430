//! The types of definitions that have no signature, and of the groups that they are in.

use graded_syntax::haskell::Extensions;

use super::{Abstraction, Checker, Generalising};
use crate::frontend::haskell::body::{Binding, Group};
use crate::frontend::haskell::types::{Binder, Kind, Ty};

fn unsigned(group: &Group) -> impl Iterator<Item = &Binding> {
    group.bindings.iter().filter(|own| own.signature.is_none())
}

impl Checker<'_> {
    pub(super) fn top_level_group(&mut self, group: &Group) {
        let wanted = self.wanted.len();
        group.bindings.iter().for_each(|own| self.facts[own.variable].is_closed = true);
        self.level += 1;
        self.check_values(group);
        if let Some(main) =
            group.bindings.iter().find(|own| self.body.variables[own.variable].kind == "main")
        {
            let (ty, action) = (
                self.facts[main.variable].ty.clone(),
                self.scope.known_type("IO").app(self.fresh(Kind::Type)),
            );
            if matches!(self.facts.resolved(&ty), Ty::App(parts) if matches!(parts[0], Ty::Meta(_)))
            {
                self.expect(self.span(main.value), &ty, &action);
            }
        }
        self.level -= 1;
        self.generalise(group, wanted, false);
    }

    pub(super) fn local_group(&mut self, group: &Group) {
        let is_closed = group.captured.iter().all(|own| self.facts[*own].is_closed);
        for own in &group.bindings {
            self.facts[own.variable].is_closed = is_closed
                || own
                    .signature
                    .as_ref()
                    .is_some_and(|own| !own.scheme.any(&mut |own| matches!(own, Ty::Rigid(_))));
        }
        if !is_closed && self.scope.has(Extensions::MONO_LOCAL_BINDS) {
            return self.check_values(group);
        }
        let wanted = self.wanted.len();
        self.level += 1;
        self.check_values(group);
        self.level -= 1;
        if self.generalising == Generalising::AsGhcDoes {
            return self.generalise(
                group,
                wanted,
                self.scope.has(Extensions::MONOMORPHISM_RESTRICTION)
                    && unsigned(group).any(|own| !own.has_parameters),
            );
        }
        self.could_generalise |= !self.open_metas(group).is_empty();
        for own in unsigned(group) {
            _ = self.lower_to(self.level, None, &self.facts[own.variable].ty.clone());
        }
    }

    fn check_values(&mut self, group: &Group) {
        for own in &group.bindings {
            self.facts[own.variable].ty = own
                .signature
                .as_ref()
                .map_or_else(|| self.fresh(Kind::Type), |own| own.scheme.clone());
        }
        for own in &group.bindings {
            match &own.signature {
                Some(signature) => self.check_signature(own.value, signature),
                None => self.check(own.value, &self.facts[own.variable].ty.clone()),
            }
        }
    }

    /// The metas in the types of a group that nothing outside mentions. GHC never infers a linear arrow, so
    /// each multiplicity among them becomes `Many` instead.
    fn open_metas(&mut self, group: &Group) -> Vec<u32> {
        let mut found = Vec::new();
        for own in unsigned(group) {
            let ty = self.facts[own.variable].ty.clone();
            // This walk is within the budget of steps, which the copy after it is not.
            if let Err(clash) = self.lower_to(u32::MAX, None, &ty) {
                self.report(self.mismatch(self.span(own.value), &ty, &ty, clash));
                continue;
            }
            self.facts.resolved(&ty).any(&mut |own| {
                if let Ty::Meta(id) = own
                    && let meta = &mut self.facts.metas[*id as usize]
                    && meta.level > self.level
                {
                    match meta.kind {
                        Kind::Multiplicity => meta.value = Some(Ty::Many),
                        _ if found.contains(id) => {}
                        _ => found.push(*id),
                    }
                }
                false
            });
        }
        found
    }

    /// `first_wanted` is where the group's constraints start. If it `is_restricted`, by the monomorphism
    /// restriction, it takes none of them.
    fn generalise(&mut self, group: &Group, first_wanted: usize, is_restricted: bool) {
        let (mut metas, own) = (self.open_metas(group), self.wanted.split_off(first_wanted));
        let mut givens = Vec::<Ty>::new();
        for wanted in self.simplified(own) {
            let is_open = |own: &Ty| matches!(own, Ty::Meta(meta) if metas.contains(meta));
            // No use could decide a meta that is in no type of the group.
            let is_ambiguous = |own: &Ty| match own {
                Ty::Meta(meta) => {
                    self.facts.metas[*meta as usize].level > self.level && !is_open(own)
                }
                _ => false,
            };
            if is_restricted
                || !wanted.constraint.any(&mut |own| is_open(own))
                || wanted.constraint.any(&mut |own| is_ambiguous(own))
            {
                _ = self.lower_to(self.level, None, &wanted.constraint);
                metas.retain(|own| self.facts.metas[*own as usize].level > self.level);
                self.wanted.push(wanted);
            } else if givens.iter().all(|own| self.scope.implies(own, &wanted.constraint).is_none())
            {
                givens.retain(|own| self.scope.implies(&wanted.constraint, own).is_none());
                givens.push(wanted.constraint);
            }
        }
        let mut variables = Vec::new();
        for (place, meta) in metas.into_iter().enumerate() {
            let name = u8::try_from(place)
                .ok()
                .filter(|own| *own < 26)
                .map_or_else(|| format!("t{place}"), |own| char::from(b'a' + own).into());
            let binder = Binder {
                name: name.into(),
                kind: self.facts.metas[meta as usize].kind.clone(),
                is_inferred: true,
            };
            variables.push((self.fresh_rigid(&binder), binder));
            self.facts.metas[meta as usize].value = Some(Ty::Rigid(variables[place].0));
        }
        let givens = Vec::from_iter(givens.iter().map(|own| self.facts.resolved(own)));
        for own in unsigned(group).filter(|_| !variables.is_empty()) {
            self.facts[own.variable].ty = Ty::generalised(
                &variables,
                &givens,
                &self.facts.resolved(&self.facts[own.variable].ty),
            );
            self.facts[own.value].abstraction = Some(
                Abstraction {
                    variables: variables.iter().map(|(own, _)| *own).collect(),
                    givens: givens.clone(),
                }
                .into(),
            );
        }
    }
}
