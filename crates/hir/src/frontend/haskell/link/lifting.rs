//! Lifts local definitions that are recursive or polymorphic to the top level. Each takes, before its own
//! parameters, the dictionaries and the variables from outside that its group uses.

use std::rc::Rc;
use std::sync::Arc;

use super::core_name;
use super::matches::Leading;
use super::terms::Emitter;
use crate::core::{Term, TermId, position};
use crate::frontend::haskell::body::{Expr, ExprId, Group, VariableId};
use crate::frontend::haskell::infer::id_at;
use crate::frontend::haskell::types::{Kind, Ty, Types};
use crate::{Signature, Space};

/// What the definitions of a group take from their surroundings.
#[derive(Default)]
struct Captures {
    rigids: Vec<u32>,
    givens: Vec<Ty>,
    variables: Vec<VariableId>,
}

pub(super) struct Lifted {
    captures: Rc<Captures>,
    signature: Arc<Signature>,
    /// Its type where it is defined.
    scheme: Ty,
    value: ExprId,
}

fn add_new<T: PartialEq + Clone>(all: &mut Vec<T>, more: &[T]) {
    more.iter().for_each(|own| all.extend((!all.contains(own)).then(|| own.clone())));
}

impl Emitter<'_, '_> {
    pub(super) fn must_be_lifted(&self, group: &Group) -> bool {
        group.is_recursive
            || group.bindings.iter().any(|own| self.facts[own.value].abstraction.is_some())
    }

    /// The rigid variables that the constraints inside a group may be about.
    fn constrained(&mut self, group: &Group) -> Vec<u32> {
        let mut found = Vec::new();
        for expr in group.bindings.iter().flat_map(|own| own.exprs.clone()).map(id_at) {
            let facts = &self.facts[expr];
            if let Expr::Overloaded(_) = self.body.exprs[expr].kind {
                self.resolve(&facts.ty).note_rigids(&mut found);
            }
            if let Some(own) = &facts.instantiation {
                own.scheme.quantified().1.iter().for_each(|constraint| {
                    self.resolve(&constraint.instantiated(&own.arguments)).note_rigids(&mut found)
                });
            }
        }
        found
    }

    fn captures(&mut self, group: &Group) -> Captures {
        let mut captures = Captures::default();
        for variable in &group.captured {
            match self.lifted.get(variable).map(Rc::as_ref) {
                Some(Lifted { captures: other, .. }) => {
                    add_new(&mut captures.rigids, &other.rigids);
                    add_new(&mut captures.givens, &other.givens);
                    add_new(&mut captures.variables, &other.variables);
                }
                None => add_new(&mut captures.variables, &[*variable]),
            }
        }
        let (givens, linker) = (self.linker.frame().givens.clone(), &*self.linker);
        let mut givens = Vec::from_iter(givens.iter().map(|(own, _)| linker.refined(own)));
        let constrained = if givens.is_empty() { Vec::new() } else { self.constrained(group) };
        givens.retain(|own| {
            own.any(&mut |own| matches!(own, Ty::Rigid(rigid) if constrained.contains(rigid)))
        });
        add_new(&mut captures.givens, &givens);
        let facts = self.facts;
        let variables =
            captures.variables.iter().copied().chain(group.bindings.iter().map(|own| own.variable));
        for ty in variables.flat_map(|own| facts[own].multiplicity.iter().chain([&facts[own].ty])) {
            self.resolve(ty).note_rigids(&mut captures.rigids);
        }
        captures.givens.iter().for_each(|own| own.note_rigids(&mut captures.rigids));
        // Any other variable can be replaced, if there is a type of its kind at hand.
        let others = (0..).zip(&self.linker.variables).filter(|(_, own)| {
            own.core.is_some() && !matches!(own.binder.kind, Kind::Type | Kind::Multiplicity)
        });
        add_new(&mut captures.rigids, &Vec::from_iter(others.map(|(own, _)| own)));
        captures
    }

    fn declare(
        &mut self,
        variable: VariableId,
        value: ExprId,
        captures: &Rc<Captures>,
    ) -> Rc<Lifted> {
        let scheme = self.resolve(&self.facts[variable].ty);
        let (binders, context, body) = scheme.quantified();
        let (own, rigids) = self.linker.new_variables(binders);
        let mut ty = context
            .iter()
            .rfold(body.clone(), |to, own| Ty::fun(Ty::Many, own.clone(), to))
            .instantiated(&rigids);
        for captured in captures.variables.iter().rev() {
            let multiplicity = self.captured_multiplicity(*captured);
            ty = Ty::fun(multiplicity, self.resolve(&self.facts[*captured].ty), ty);
        }
        let variables = Vec::from_iter(
            captures
                .rigids
                .iter()
                .chain(&own)
                .map(|own| (*own, self.linker.variables[*own as usize].binder.clone())),
        );
        let name =
            self.linker.names.claim(Space::Value, &core_name(&self.body.variables[variable].kind));
        let signature =
            self.linker.signature_of(name, &Ty::generalised(&variables, &captures.givens, &ty));
        Lifted { captures: captures.clone(), signature, scheme, value }.into()
    }

    fn captured_multiplicity(&mut self, variable: VariableId) -> Ty {
        let mut factors = self.resolve_all(&self.facts[variable].multiplicity);
        factors.retain(|own| *own != Ty::One);
        match &factors[..] {
            _ if factors.contains(&Ty::Many) => Ty::Many,
            [only] => only.clone(),
            [] => Ty::One,
            _ => {
                self.linker.refuse(
                    "a polymorphic local definition that uses a variable with a product of \
                     multiplicities",
                );
                Ty::Many
            }
        }
    }

    fn define(&mut self, Lifted { captures, signature, value, .. }: &Lifted) {
        let outside = Vec::from_iter(self.linker.variables.iter_mut().map(|own| own.core.take()));
        let locals =
            Vec::from_iter(captures.variables.iter().map(|own| self.locals[position(*own)]));
        let abstraction = self.facts[*value].abstraction.as_deref().cloned().unwrap_or_default();
        let (rigids, own) = (self.rigids.clone(), self.introduce(&abstraction.variables));
        self.linker.open_frame(signature, &[&captures.rigids[..], &own].concat());
        let mut leading = Vec::from_iter(captures.givens.iter().cloned().map(Leading::Dictionary));
        leading.extend(captures.variables.iter().copied().map(Leading::Variable));
        leading.extend(self.resolve_all(&abstraction.givens).into_iter().map(Leading::Dictionary));
        let waiting = std::mem::take(&mut self.waiting);
        let root = self.with_leading(&leading, *value);
        self.waiting = waiting;
        self.linker.close_frame(root, self.origin, false);
        self.linker.variables.truncate(outside.len());
        self.linker.variables.iter_mut().zip(outside).for_each(|(own, core)| own.core = core);
        captures
            .variables
            .iter()
            .zip(locals)
            .for_each(|(own, local)| self.locals[position(*own)] = local);
        self.rigids = rigids;
    }

    pub(super) fn lift(&mut self, group: &Group) {
        let captures = Rc::new(self.captures(group));
        let all = Vec::from_iter(
            group
                .bindings
                .iter()
                .map(|own| (own.variable, self.declare(own.variable, own.value, &captures))),
        );
        self.lifted.extend(all.iter().cloned());
        all.iter().for_each(|(_, own)| self.define(own));
    }

    /// With no `types`, this is a use within its own group, before it was generalised.
    pub(super) fn use_lifted(
        &mut self,
        Lifted { captures, signature, scheme, value }: &Lifted,
        types: Option<Types>,
    ) -> TermId {
        let variables = self.facts[*value].abstraction.iter().flat_map(|own| &own.variables);
        let own =
            types.unwrap_or_else(|| variables.map(|own| self.resolve(&Ty::Rigid(*own))).collect());
        let arguments = Vec::from_iter(
            captures.rigids.iter().map(|own| Ty::Rigid(*own)).chain(own.iter().cloned()),
        );
        let global = self.linker.global(signature.clone(), &arguments);
        let givens = Vec::from_iter(captures.givens.iter().map(|own| self.linker.refined(own)));
        let mut term = self.linker.with_dictionaries(global, &givens);
        for variable in &captures.variables {
            let (multiplicity, argument) =
                (self.captured_multiplicity(*variable), self.variable(*variable));
            let mode = self.linker.mode(&multiplicity);
            term = self.linker.add(Term::Apply(term, mode, argument));
        }
        self.linker.with_dictionaries(
            term,
            &Vec::from_iter(
                scheme.quantified().1.iter().map(|constraint| constraint.instantiated(&own)),
            ),
        )
    }
}
