//! Approximates effects. Wherever an action is used, it may have a smaller effect than the one expected, so
//! it is wrapped in the primitive `Widen`, and `found <= expected` is noted. Once the body is typed, each
//! effect that is still open becomes the least one above what flows into it. Costs go to the grade solver.

use graded_grades::{Grade, Operation as Arithmetic, Relation};
use graded_syntax::{Code, descend};
use rustc_hash::{FxHashMap, FxHashSet};

use super::approximate::Coercion;
use super::indexed::Place;
use super::{Cause, Checker};
use crate::body::ExprId;
use crate::core::{Core, Term, TermId};
use crate::lower::suggest::listed;
use crate::types::derived::{Derived, Subject, Verb};
use crate::types::resources::effect::{Atom, Effect, Part};
use crate::types::resources::operations::Operation;
use crate::types::resources::{ACTION, EFFECT, built, kind};
use crate::types::ty::{Contents, Meta};
use crate::{Anchor, Error, Features, Instances, Type, TypeKind};

/// `lower <= upper`
pub(super) struct Bound {
    pub(super) at: Anchor,
    pub(super) lower: Type,
    pub(super) upper: Type,
    pub(super) place: Place,
}

/// The bounds of a body, and for each open effect those that have it on their right.
struct System<'a> {
    bounds: &'a [Bound],
    inflows: FxHashMap<Meta, Vec<usize>>,
    visited: FxHashSet<Meta>,
}

fn as_open(atom: &Atom) -> Option<(Meta, &Type)> {
    let Part::Variable(ty) = &atom.part else { return None };
    if let TypeKind::Meta(meta) = ty.kind() { Some((*meta, ty)) } else { None }
}

impl Checker<'_> {
    /// The coercion from `found` to `expected`, if they are actions, or give actions in the end.
    pub(super) fn widening(
        &mut self,
        expr: ExprId,
        found: &Type,
        expected: &Type,
    ) -> Option<Coercion> {
        if !self.body.language.has(Features::EFFECTS) {
            return None;
        }
        let [found, expected] = [found, expected].map(|own| self.out.metas.head(own).clone());
        if let Some([lower, result]) = found.as_action() {
            let upper = self.out.metas.fresh(self.level(), kind(EFFECT));
            let outline = built(ACTION, [upper.clone(), result.clone()]);
            if expected.as_action().is_none() && !self.out.metas.is_open(&expected) {
                return None;
            }
            self.expect(expr, &outline, &expected);
            self.effects.push(Bound {
                at: Anchor::Expr(expr),
                lower: lower.clone(),
                upper: upper.clone(),
                place: self.place(),
            });
            return Some(Coercion::Effect([result.clone(), lower.clone(), upper].into()));
        }
        if !found.features().contains(Features::EFFECTS)
            || !self.ends_in_other_effects(&found, &expected)
        {
            return None;
        }
        let (inner, wanted) = (found.kind().children().last()?, expected.kind().children().last()?);
        let mut changes = found.kind().children().skip(1).map(|_| None).chain([Some(wanted)]);
        let outline =
            found.map(|own| changes.next().flatten().unwrap_or(own).clone(), Grade::clone);
        self.expect(expr, &outline, &expected);
        let inside = descend(|| self.widening(expr, inner, wanted))?;
        Some(match found.kind().clone() {
            TypeKind::Function(parameter, mode, _) => Coercion::Function {
                parameter,
                from: mode.clone(),
                to: mode,
                parts: [Coercion::Same, inside].into(),
            },
            other => {
                let grade = other.grade()?.clone();
                Coercion::Boxed {
                    content: inner.clone(),
                    from: grade.clone(),
                    to: grade,
                    inside: inside.into(),
                }
            }
        })
    }

    /// Whether, past their arrows and boxes, both types are actions with known effects that differ.
    fn ends_in_other_effects(&self, found: &Type, expected: &Type) -> bool {
        let [found, expected] = [found, expected].map(|own| self.out.metas.head(own));
        match (found.kind(), expected.kind(), found.as_action().zip(expected.as_action())) {
            (TypeKind::Function(_, _, a), TypeKind::Function(_, _, b), _)
            | (TypeKind::Boxed(a, _), TypeKind::Boxed(b, _), _) => {
                descend(|| self.ends_in_other_effects(a, b))
            }
            (.., Some(([a, _], [b, _]))) => {
                let [a, b] = [a, b].map(|own| self.out.metas.zonked(own));
                a != b && !a.contains(Contents::META) && !b.contains(Contents::META)
            }
            _ => false,
        }
    }

    pub(super) fn widened(&mut self, expr: ExprId, term: TermId, types: Box<[Type]>) -> Term {
        let derived = Derived { verb: Verb::Built(Operation::Widen), subject: Subject::Any };
        let scheme = Operation::Widen.scheme(self.body.language.family()).clone();
        self.derivation(expr, (derived, scheme, Instances::of_types(types)), [term].into())
    }

    fn effect(&self, ty: &Type) -> Effect {
        Effect::of(&self.out.metas.zonked(ty))
    }

    pub(super) fn finish_effects(&mut self) {
        let bounds = std::mem::take(&mut self.effects);
        if bounds.is_empty() || !self.out.type_errors.is_empty() {
            return;
        }
        let mut system = System {
            bounds: &bounds,
            inflows: FxHashMap::default(),
            visited: FxHashSet::default(),
        };
        let direct = Vec::from_iter(bounds.iter().map(|own| self.effect(&own.lower)));
        for (index, bound) in bounds.iter().enumerate() {
            if let Some((meta, _)) = self.effect(&bound.upper).atoms().iter().find_map(as_open) {
                system.inflows.entry(meta).or_default().push(index);
            }
        }
        for bound in &bounds {
            self.close_effects(&bound.lower, &mut system);
            self.close_effects(&bound.upper, &mut system);
        }
        for bound in &bounds {
            let outside = self.move_to(bound.place.clone());
            if let Some(missing) = self.require_bound(bound) {
                // The bound that fails is that of a whole sequence. Blame the step that has the effect.
                let has_it = |own: &&Effect| {
                    missing
                        .atoms()
                        .iter()
                        .any(|atom| own.atoms().iter().any(|own| own.part == atom.part))
                };
                let culprit = direct
                    .iter()
                    .zip(&bounds)
                    .skip_while(|(_, own)| !std::ptr::eq(*own, bound))
                    .find(|(own, _)| has_it(own));
                self.report(self.too_many_effects(
                    culprit.map_or(bound.at, |(_, own)| own.at),
                    bound,
                    &missing,
                ));
            }
            self.move_to(outside);
        }
    }

    /// Solves the open effects in `ty`. If the signature is to be inferred, those that nothing flows into stay open.
    fn close_effects(&mut self, ty: &Type, system: &mut System<'_>) {
        for (meta, open) in self.effect(ty).atoms().iter().filter_map(as_open) {
            let inflows = system.inflows.get(&meta).cloned().unwrap_or_default();
            if !system.visited.insert(meta)
                || inflows.is_empty() && self.body.signature.blanks.is_some()
            {
                continue;
            }
            let mut least = Effect::default();
            for bound in inflows.iter().map(|index| &system.bounds[*index]) {
                descend(|| self.close_effects(&bound.lower, system));
                least = least.join(&self.inflow(bound, meta, system));
            }
            let at = inflows.first().map_or(Anchor::Name, |own| system.bounds[*own].at);
            self.expect_at(at, &least.ty(), open);
        }
    }

    /// What an open effect on the right of a bound must have, for the bound to hold.
    fn inflow(&mut self, bound: &Bound, meta: Meta, system: &System<'_>) -> Effect {
        self.match_operations(bound);
        // An effect that is still being solved flows into itself, which adds nothing.
        let is_pending =
            |atom: &&Atom| as_open(atom).is_some_and(|(own, _)| system.inflows.contains_key(&own));
        let (lower, upper) = (self.effect(&bound.lower), self.effect(&bound.upper));
        let excess =
            Effect::from_iter(lower.atoms().iter().filter(|own| !is_pending(own)).cloned())
                .beyond(&upper, &Type::eq);
        let costs = excess.costs.into_iter().map(|(atom, limit)| match atom.part {
            Part::Cost(cost) if limit != Grade::ZERO => {
                Atom { part: Part::Cost(Grade::operation(Arithmetic::Monus, cost, limit)), ..atom }
            }
            _ => atom,
        });
        let needed = excess.missing.then(costs.collect());
        match upper.atoms().iter().find(|own| as_open(own).is_some_and(|(own, _)| own == meta)) {
            Some(Atom { operations: Some(_), .. }) => Effect::from_iter(
                needed.atoms().iter().filter(|own| own.operations.is_some()).cloned(),
            )
            .marked(None),
            _ => needed,
        }
    }

    /// If the upper effect has one type of operations, the lower must have the same.
    fn match_operations(&mut self, Bound { at, lower, upper, .. }: &Bound) {
        let (lower, upper) = (self.effect(lower), self.effect(upper));
        if let [allowed] = Vec::from_iter(upper.groups().into_iter().filter_map(|(own, _)| own))[..]
        {
            lower
                .groups()
                .into_iter()
                .filter_map(|(own, _)| own)
                .for_each(|own| self.expect_at(*at, own, allowed));
        }
    }

    /// Requires the costs to fit, and gives the labels and variables that do not, if there are any.
    fn require_bound(&mut self, bound: &Bound) -> Option<Effect> {
        self.match_operations(bound);
        let excess = |this: &Self| {
            this.effect(&bound.lower).beyond(&this.effect(&bound.upper), &|a, b| {
                a == b || a.spine().0 == b.spine().0 && !a.spine().1.is_empty()
            })
        };
        for (_, open) in excess(self).missing.atoms().iter().filter_map(as_open) {
            self.expect_at(bound.at, &Effect::default().ty(), open);
        }
        let excess = excess(self);
        for (left, right) in excess.conditions() {
            self.out.require(left, Relation::AtMost, right, || Cause::Cost(bound.at));
        }
        Some(excess.missing).filter(|own| !own.atoms().is_empty())
    }

    fn too_many_effects(&self, at: Anchor, bound: &Bound, missing: &Effect) -> Error {
        let show = |ty: &Type| self.out.show_effect(ty);
        if missing.variables().next().is_some() {
            let [found, allowed] = [&bound.lower, &bound.upper].map(show);
            let message = format!(
                "the steps have the effect `<{found}>`, but only `<{allowed}>` is allowed here"
            );
            return Error::new(Code::EffectMismatch, message, at, "this step does not fit")
                .help("effects that are variables count in order, and each time");
        }
        let each = missing.atoms().iter().map(|own| match &own.part {
            Part::Label(ty) | Part::Variable(ty) => self.out.show_type(ty, &[]),
            Part::Cost(_) => String::new(),
        });
        let message = format!(
            "this has the effect {}, but only `<{}>` is allowed here",
            listed(each),
            show(&bound.upper)
        );
        let needed = self.effect(&bound.upper).join(&self.effect(&bound.lower));
        Error::new(Code::EffectMismatch, message, at, "this step has it")
            .help(format!("to allow it, write `<{}>` in the type", show(&needed.ty())))
    }
}

impl super::Inference {
    /// An effect as it stands between `<` and `>`.
    fn show_effect(&self, effect: &Type) -> String {
        let action = self.show_type(&built(ACTION, [effect.clone(), Type::k()]), &[]);
        action["K <".len()..action.len() - 1].to_owned()
    }
}

/// Removes each `Widen` that turned out to change nothing.
pub(super) fn drop_idle_widenings(core: &mut Core) {
    let is_idle = |(id, term): (TermId, &Term)| match term {
        Term::Derive(own) if term.operation() == Some(Operation::Widen) => {
            let [from, to] = [1, 2].map(|index| Effect::of(&own.instances.types[index]));
            let is_below = |a: &Effect, b: &Effect| {
                let excess = a.beyond(b, &Type::eq);
                excess.missing.atoms().is_empty() && excess.conditions().next().is_none()
            };
            (is_below(&from, &to) && is_below(&to, &from)).then_some((id, own.operands[0]))
        }
        _ => None,
    };
    for (id, operand) in Vec::from_iter(core.terms.iter().filter_map(is_idle)) {
        core.terms[id] = std::mem::replace(&mut core.terms[operand], Term::Unit);
    }
}
