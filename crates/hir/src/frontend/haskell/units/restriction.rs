//! The monomorphism restriction: a top-level constant with no signature, such as `limit = 100`, takes no
//! dictionaries. Its uses in the module decide its type, or else the defaults do.

use super::Checked;
use crate::GlobalName;
use crate::frontend::haskell::body::Expr;
use crate::frontend::haskell::scope::Scope;
use crate::frontend::haskell::types::Ty;

/// A type for each binder of a scheme, if one is known.
pub type Choice = Vec<Option<Ty>>;

impl Checked {
    /// What each use of `name` here gives its binders, when the unit's own binders have the types of `own`.
    pub fn choices_for(&self, name: &GlobalName, own: &Choice) -> Vec<Choice> {
        let (body, facts) = (&self.typed.body, &self.typed.facts);
        let variables =
            facts[self.typed.root].abstraction.as_ref().map_or(&[][..], |own| &own.variables);
        let known = |ty: &Ty| {
            let chosen = |leaf: &Ty| {
                own.get(variables.iter().position(|own| *leaf == Ty::Rigid(*own))?)?.clone()
            };
            let ty = facts.resolved(ty).replaced(0, &mut |leaf, _| chosen(leaf));
            (!ty.any(&mut |own| matches!(own, Ty::Rigid(_) | Ty::Meta(_)))).then_some(ty)
        };
        let uses = body
            .exprs
            .iter()
            .filter(|(_, own)| matches!(&own.kind, Expr::Global(own) if own.name == *name));
        uses.filter_map(|(id, _)| {
            Some(facts[id].instantiation.as_ref()?.arguments.iter().map(known).collect())
        })
        .collect()
    }
}

/// Merges the choices of all uses. An `Integer` may be only a default, so any other type goes before it.
pub fn choose(scope: Scope<'_>, scheme: &Ty, uses: &[Choice]) -> Choice {
    let (binders, context, _) = scheme.quantified();
    let of_binder = |place: usize| {
        let classes = context
            .iter()
            .filter_map(Ty::as_constraint)
            .filter(|(_, own)| **own == Ty::Bound(place as u32));
        let default = classes
            .filter_map(|(class, _)| scope.default_for(class))
            .min()
            .map(|own| scope.known_type(own));
        let mut found = uses.iter().filter_map(|own| own.get(place)?.as_ref());
        found
            .clone()
            .find(|own| !scope.is_known(own, "Integer"))
            .cloned()
            .or(default)
            .or_else(|| found.next().cloned())
    };
    (0..binders.len()).map(of_binder).collect()
}

/// The scheme with the chosen types for its constrained binders. `None` if one of those has none.
pub fn restricted(scheme: &Ty, choice: &Choice) -> Option<Ty> {
    let ((binders, context, body), mut left) = (scheme.quantified(), Vec::new());
    let argument = |place: usize| {
        if context.iter().any(|own| own.any(&mut |own| *own == Ty::Bound(place as u32))) {
            return choice[place].clone();
        }
        left.push(binders[place].clone());
        Some(Ty::Bound(left.len() as u32 - 1))
    };
    let arguments: Vec<Ty> = (0..binders.len()).map(argument).collect::<Option<_>>()?;
    Some(Ty::forall(left, Vec::new(), body.instantiated(&arguments)))
}
