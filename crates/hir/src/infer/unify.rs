//! Type unknowns and unification. Each unknown records its level, so that no variable escapes its scope.

use std::sync::Arc;

use graded_grades::{Grade, Unknown};
use graded_syntax::descend;

use crate::types::resources::permission::STAR;
use crate::types::resources::protocol::{self, DUAL, END, GRADED};
use crate::types::resources::{EFFECT, FRACTION, PROTOCOL, built, effect};
use crate::types::ty::{Contents, Meta};
use crate::{GlobalName, Kind, Rigid, Signature, Type, TypeCache, TypeKind, TypeVariable};

/// The nodes that unification may visit in one definition.
const FUEL: u32 = 100_000_000;
const ZONKED_PLAINLY: u32 = 500;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Metas {
    states: Vec<State>,
    signature: Arc<Signature>,
    /// The depth and the kind of each type variable that the body binds.
    bound_types: Vec<(u32, Kind)>,
    /// The depth of each grade variable that the body binds.
    bound_grades: Vec<u32>,
    /// Grade unknowns that became part of an outer type, each with the depth of scopes that it must move out to.
    pub(super) hoisted: Vec<(Unknown, u32)>,
    /// Pairs that could not be compared, as one is a `case` that is still to choose its arm.
    pub(super) undecided: Vec<[Type; 2]>,
    /// Pairs of effects that must be equal, which their shapes cannot tell.
    pub(super) equal_effects: Vec<[Type; 2]>,
    /// Whether any clause or `/\` has opened a scope of the solver.
    pub(super) has_scopes: bool,
    fuel: u32,
}

/// How deep inside a body something stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Level {
    /// The number of binders of type or grade variables around it.
    pub(super) binders: u32,
    /// The number of the solver's scopes around it.
    pub(super) scopes: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum State {
    /// Unsolved. Its solution may mention only variables that are bound at this level or outside it.
    Open(Level, Kind),
    Solved(Type),
}

pub(super) enum Clash {
    Shapes,
    /// As in `f a` and `Fix List`, where `a` is a `Type` and `List` is not.
    Kinds,
    Infinite,
    Escapes(Rigid),
    /// An unknown would have to mention a variable bound inside the types being unified, as in
    /// `forall a. _` against `forall a. a`.
    Quantified,
    OutOfFuel,
}

impl Metas {
    pub(super) fn new(signature: Arc<Signature>) -> Metas {
        let (states, bound_types, bound_grades, hoisted, undecided) = Default::default();
        Metas {
            states,
            signature,
            bound_types,
            bound_grades,
            hoisted,
            undecided,
            equal_effects: Vec::new(),
            has_scopes: false,
            fuel: FUEL,
        }
    }

    pub(super) fn fresh(&mut self, level: Level, kind: Kind) -> Type {
        // An instance for a kind variable may have any kind.
        let kind = if let Kind::Variable(_) = kind { Kind::Unknown } else { kind };
        self.states.push(State::Open(level, kind));
        TypeKind::Meta(Meta(self.states.len() as u32 - 1)).into()
    }

    /// Records the next variable that the body binds.
    pub(super) fn introduce(&mut self, kind: &Kind, depth: u32) {
        match kind {
            Kind::Grade(_) => self.bound_grades.push(depth),
            _ => self.bound_types.push((depth, kind.clone())),
        }
    }

    fn depth_of(&self, variable: Rigid) -> u32 {
        let scheme = &self.signature.scheme;
        match variable {
            Rigid::Type(own) => (own.0 as usize)
                .checked_sub(scheme.types.len())
                .map_or(0, |own| self.bound_types[own].0),
            Rigid::Grade(own) => (own.0 as usize)
                .checked_sub(scheme.grades.variables.len())
                .map_or(0, |own| self.bound_grades[own]),
        }
    }

    /// The type with its solved unknowns replaced. Unlike a [`Resolver`], this needs no set-up.
    pub(super) fn zonked(&self, ty: &Type) -> Type {
        match self.head(ty) {
            known if !known.contains(Contents::META) => known.clone(),

            known => self
                .within(known, &mut { ZONKED_PLAINLY })
                .unwrap_or_else(|| self.resolver(&[], false).resolve(known)),
        }
    }

    /// `None` if it takes more than `room` steps, as sharing could then make it exponential.
    fn within(&self, ty: &Type, room: &mut u32) -> Option<Type> {
        let (ty, mut fits) = (self.head(ty), true);
        *room = room.checked_sub(1)?;
        let zonked = ty.map(
            |part| {
                self.within(part, room).unwrap_or_else(|| {
                    fits = false;
                    part.clone()
                })
            },
            Grade::clone,
        );
        fits.then_some(zonked)
    }

    pub(super) fn map_grades(&mut self, grade: &impl Fn(&Grade) -> Grade) {
        for state in &mut self.states {
            if let State::Solved(ty) = state {
                *ty = super::sorts::map_grades(ty, grade);
            }
        }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.fuel == 0
    }

    fn spend(&mut self) -> Result<(), Clash> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Clash::OutOfFuel)?;
        Ok(())
    }

    /// Follows solved unknowns until the outermost constructor shows.
    pub(crate) fn head<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let TypeKind::Meta(meta) = ty.kind()
            && let State::Solved(solved) = &self.states[meta.0 as usize]
        {
            ty = solved;
        }
        ty
    }

    pub(super) fn kind_of<'a>(&'a self, ty: &'a Type) -> &'a Kind {
        match self.head(ty).kind() {
            TypeKind::Base(_, kind) => kind,
            TypeKind::Meta(meta) if let State::Open(_, kind) = &self.states[meta.0 as usize] => {
                kind
            }
            TypeKind::Variable(TypeVariable(index)) => {
                let stated = &self.signature.scheme.types;
                stated.get(*index as usize).map_or_else(
                    || &self.bound_types[*index as usize - stated.len()].1,
                    |own| &own.kind,
                )
            }
            // The grades of two indices are compared by the solver, and a quantifier has checked its variable.
            TypeKind::Index(_) | TypeKind::Bound(_) => &Kind::Unknown,
            TypeKind::Applied(head, _) => {
                descend(|| self.kind_of(head)).applied().map_or(&Kind::Unknown, |(_, to)| to)
            }
            _ => &Kind::Type,
        }
    }

    pub(super) fn is_open(&self, ty: &Type) -> bool {
        matches!(self.head(ty).kind(), TypeKind::Meta(_))
    }

    /// Makes the shapes equal, and passes on each pair of grades that must then be equal too.
    pub(super) fn unify(
        &mut self,
        left: &Type,
        right: &Type,
        equate: &mut dyn FnMut(&Grade, &Grade),
    ) -> Result<(), Clash> {
        self.spend()?;
        if self.head(left).is(self.head(right)) {
            return Ok(());
        }
        let (left, right) = (self.head(left).clone(), self.head(right).clone());
        match (left.kind(), right.kind()) {
            // The younger points to the older, which keeps chains short.
            (TypeKind::Meta(a), TypeKind::Meta(b)) if a.0 < b.0 => self.solve(*b, &left),
            (TypeKind::Meta(meta), _) => self.solve(*meta, &right),
            (_, TypeKind::Meta(meta)) => self.solve(*meta, &left),
            // Applications of one kind may have arguments of different kinds, so kinds are compared
            // here. If those of the arguments agree, so do those of the heads.
            (TypeKind::Applied(..), _) | (_, TypeKind::Applied(..))
                if left.is_undecided() || right.is_undecided() =>
            {
                self.unify_cases(&left, &right, equate)
            }
            (TypeKind::Applied(..), _) | (_, TypeKind::Applied(..))
                if left.is_computed() || right.is_computed() =>
            {
                self.unify_computed(&left, &right, equate)
            }
            (TypeKind::Applied(f, a), TypeKind::Applied(g, b))
                if !self.have_one_kind([f, g], [a, b]) =>
            {
                Err(Clash::Kinds)
            }
            (a, b) if a.matches(b) => {
                if let (Some(a), Some(b)) = (a.grade(), b.grade()) {
                    equate(a, b);
                }
                let mut children = a.children().zip(b.children());
                children.try_for_each(|(a, b)| descend(|| self.unify(a, b, equate)))
            }
            _ => Err(Clash::Shapes),
        }
    }

    /// Whether two applications take arguments of one kind. Where a kind variable stands, the arguments tell.
    fn have_one_kind(&self, heads: [&Type; 2], arguments: [&Type; 2]) -> bool {
        let [f, g] =
            heads.map(|own| self.kind_of(own).applied().map_or(&Kind::Unknown, |(from, _)| from));
        let [a, b] = arguments.map(|own| self.kind_of(own));
        (f.fits(g) || g.fits(f)) && (a.fits(b) || b.fits(a))
    }

    /// A `case` is the arm that its subject chooses. While it cannot choose, it equals only a `case` with the
    /// same parts.
    fn unify_cases(
        &mut self,
        left: &Type,
        right: &Type,
        equate: &mut dyn FnMut(&Grade, &Grade),
    ) -> Result<(), Clash> {
        let [left, right] = [left, right].map(|own| self.zonked(own));
        let waits =
            |own: &Type| own.as_arm().is_some_and(|[subject, ..]| subject.contains(Contents::META));
        match (left.as_arm(), right.as_arm()) {
            _ if waits(&left) || waits(&right) => self.undecided.push([left, right]),
            (Some(a), Some(b)) => {
                return a
                    .into_iter()
                    .zip(b)
                    .try_for_each(|(a, b)| descend(|| self.unify(a, b, equate)));
            }
            (None, None) => return descend(|| self.unify(&left, &right, equate)),
            _ => return Err(Clash::Shapes),
        }
        Ok(())
    }

    /// Unifies where one side is an effect, a sum of permissions, or a function on protocols.
    fn unify_computed(
        &mut self,
        left: &Type,
        right: &Type,
        equate: &mut dyn FnMut(&Grade, &Grade),
    ) -> Result<(), Clash> {
        let [left, right] = [left, right].map(|own| self.zonked(own));
        let is_open = |own: &Type| matches!(own.kind(), TypeKind::Meta(_));
        for (own, other) in [(&left, &right), (&right, &left)] {
            let solved = match (own.arguments_of(DUAL), own.arguments_of(GRADED)) {
                _ if is_open(own) || !own.is_computed() && !other.is_computed() => {
                    return descend(|| self.unify(own, other, equate));
                }
                _ if is_open(other) => continue,
                // `Dual` is its own inverse.
                (Some([inner]), _) if is_open(inner) => {
                    return self.unify(inner, &protocol::dual(other), equate);
                }
                (_, Some([_, inner])) => self.take_step_of(inner, other),
                _ => None,
            };
            if solved.is_some() {
                return descend(|| self.unify(&left, &right, equate));
            }
        }
        match (left.kind(), right.kind()) {
            _ if left == right => {}
            _ if effect::is_formed(&left) || effect::is_formed(&right) => {
                self.equal_effects.push([left, right])
            }
            _ if [&left, &right]
                .iter()
                .any(|own| own.is_computed() && own.contains(Contents::META)) =>
            {
                self.undecided.push([left, right])
            }
            (TypeKind::Applied(f, a), TypeKind::Applied(g, b))
                if left.is_computed() && right.is_computed() =>
            {
                return descend(|| {
                    self.unify(f, g, equate).and_then(|()| self.unify(a, b, equate))
                });
            }
            _ => return Err(Clash::Shapes),
        }
        Ok(())
    }

    /// Solves an open protocol so that it starts as `other` does, with new unknowns for the rest.
    fn take_step_of(&mut self, open: &Type, other: &Type) -> Option<()> {
        let TypeKind::Meta(meta) = open.kind() else { return None };
        let State::Open(level, kind) = self.states[meta.0 as usize].clone() else { return None };
        let outline = match protocol::step(other) {
            Some((step, _)) => {
                let first = if protocol::is_a_choice(step) { kind.clone() } else { Kind::Type };
                built(step, [first, kind].map(|own| self.fresh(level, own)))
            }
            None => other.is_one_of(&[END]).then(|| other.clone())?,
        };
        self.solve(*meta, &outline).ok()
    }

    fn solve(&mut self, meta: Meta, ty: &Type) -> Result<(), Clash> {
        if !ty.is_closed() {
            return Err(Clash::Quantified);
        }
        if let State::Open(level, _) = self.states[meta.0 as usize] {
            self.confine(ty, level, meta)?;
        }
        self.states[meta.0 as usize] = State::Solved(ty.clone());
        Ok(())
    }

    /// The occurs check for `owner`, and the escape check for variables bound inside `level`. Moves the
    /// unknowns in `ty` out to `level`, so that none escapes through them later.
    fn confine(&mut self, ty: &Type, level: Level, owner: Meta) -> Result<(), Clash> {
        let grades = if self.has_scopes {
            Contents::GRADE_VARIABLE | Contents::UNKNOWN_GRADE
        } else {
            Contents::empty()
        };
        if !ty.contains(Contents::META | Contents::TYPE_VARIABLE | grades) {
            return Ok(());
        }
        self.spend()?;
        if let Some(grade) = ty.kind().grade().filter(|_| self.has_scopes) {
            let mut variables = grade.variables().into_iter().map(Rigid::Grade);
            if let Some(inner) = variables.find(|own| self.depth_of(*own) > level.binders) {
                return Err(Clash::Escapes(inner));
            }
            self.hoisted.extend(grade.unknowns().into_iter().map(|own| (own, level.scopes)));
        }
        match ty.kind() {
            TypeKind::Meta(meta) if *meta == owner => Err(Clash::Infinite),
            TypeKind::Meta(meta) => match &mut self.states[meta.0 as usize] {
                State::Open(own, _) => {
                    *own = Level {
                        binders: level.binders.min(own.binders),
                        scopes: level.scopes.min(own.scopes),
                    };
                    Ok(())
                }
                State::Solved(solved) => {
                    let solved = solved.clone();
                    descend(|| self.confine(&solved, level, owner))
                }
            },
            TypeKind::Variable(own) if self.depth_of(Rigid::Type(*own)) > level.binders => {
                Err(Clash::Escapes(Rigid::Type(*own)))
            }
            kind => kind.children().try_for_each(|ty| descend(|| self.confine(ty, level, owner))),
        }
    }

    /// With `closes`, each type that is still open becomes `K`, at the kind that is needed. Nothing
    /// constrains such a type, so any would do.
    pub(super) fn resolver<'a>(
        &'a self,
        grades: &'a [Option<Grade>],
        closes: bool,
    ) -> Resolver<'a> {
        let (resolved, cache) = (vec![None; self.states.len()], TypeCache::default());
        Resolver { metas: self, grades, closes, resolved, cache }
    }
}

/// Substitutes the solved unknowns in types, and preserves sharing.
pub(super) struct Resolver<'a> {
    metas: &'a Metas,
    /// Empty while the grades are unsolved.
    grades: &'a [Option<Grade>],
    closes: bool,
    resolved: Vec<Option<Type>>,
    cache: TypeCache,
}

impl Resolver<'_> {
    pub(super) fn resolve(&mut self, ty: &Type) -> Type {
        if !ty.contains(Contents::META | Contents::UNKNOWN_GRADE) {
            return ty.clone();
        }
        if let TypeKind::Meta(meta) = ty.kind() {
            let index = meta.0 as usize;
            return match (&self.resolved[index], &self.metas.states[index]) {
                (Some(resolved), _) => resolved.clone(),
                (None, State::Open(..)) if !self.closes => ty.clone(),
                (None, State::Open(_, Kind::Type | Kind::Unknown)) => Type::k(),
                (None, State::Open(_, kind)) if kind.is(EFFECT) => built(effect::PURE, []),
                (None, State::Open(_, kind)) if kind.is(PROTOCOL) => built(END, []),
                (None, State::Open(_, kind)) if kind.is(FRACTION) => built(STAR, []),
                (None, State::Open(_, kind)) => {
                    TypeKind::Base(GlobalName::built_in("K"), kind.clone()).into()
                }
                (None, State::Solved(solved)) => {
                    let resolved = descend(|| self.resolve(solved));
                    self.resolved[index].insert(resolved).clone()
                }
            };
        }
        self.cache.get(ty).unwrap_or_else(|| {
            let grades = self.grades;
            let resolved = ty.map(|child| self.resolve(child), |grade| grade.resolve(grades));
            self.cache.keep(ty, resolved)
        })
    }
}
