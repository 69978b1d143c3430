//! Type unknowns and unification. Each unknown records how many `/\` enclose it, its *depth*, so
//! that no type variable escapes its scope.

use std::sync::Arc;

use graded_grades::Grade;
use graded_syntax::descend;

use crate::types::ty::{Contents, Meta};
use crate::{GlobalName, Kind, Type, TypeCache, TypeKind, TypeParameter, TypeVariable};

/// The nodes that unification may visit in one definition.
const FUEL: u32 = 100_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Metas {
    states: Vec<State>,
    /// The number of `/\` around and including each type variable's binder.
    variable_depths: Vec<u32>,
    /// The scheme's type variables, which are numbered first. All others have the kind `Type`.
    parameters: Arc<[TypeParameter]>,
    fuel: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum State {
    /// Unsolved. Its solution may mention only type variables that are bound at this depth or less.
    Open(u32, Kind),
    Solved(Type),
}

pub(super) enum Clash {
    Shapes,
    /// As in `f a` and `Fix List`, where `a` is a `Type` and `List` is not.
    Kinds,
    Infinite,
    Escapes(TypeVariable),
    /// An unknown would have to mention a variable bound inside the types being unified, as in
    /// `forall a. _` against `forall a. a`.
    Quantified,
    OutOfFuel,
}

impl Metas {
    pub(super) fn new(type_variables: usize, parameters: Arc<[TypeParameter]>) -> Metas {
        Metas {
            states: Vec::new(),
            variable_depths: vec![0; type_variables],
            parameters,
            fuel: FUEL,
        }
    }

    pub(super) fn fresh(&mut self, depth: u32, kind: Kind) -> Type {
        self.states.push(State::Open(depth, kind));
        TypeKind::Meta(Meta(self.states.len() as u32 - 1)).into()
    }

    pub(super) fn introduce(&mut self, variable: TypeVariable, depth: u32) {
        self.variable_depths[variable.0 as usize] = depth;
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
            TypeKind::Variable(own) if let Some(own) = self.parameters.get(own.0 as usize) => {
                &own.kind
            }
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
            (TypeKind::Applied(_, a), TypeKind::Applied(_, b))
                if !self.kind_of(a).fits(self.kind_of(b)) =>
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

    fn solve(&mut self, meta: Meta, ty: &Type) -> Result<(), Clash> {
        if !ty.is_closed() {
            return Err(Clash::Quantified);
        }
        if let State::Open(depth, _) = self.states[meta.0 as usize] {
            self.confine(ty, depth, Some(meta))?;
        }
        self.states[meta.0 as usize] = State::Solved(ty.clone());
        Ok(())
    }

    /// The occurs check for `owner`, and the escape check for type variables bound deeper than
    /// `depth`. Lowers the unknowns in `ty` to `depth`, so that none escapes through them later.
    pub(super) fn confine(
        &mut self,
        ty: &Type,
        depth: u32,
        owner: Option<Meta>,
    ) -> Result<(), Clash> {
        if !ty.contains(Contents::META | Contents::TYPE_VARIABLE) {
            return Ok(());
        }
        self.spend()?;
        match ty.kind() {
            TypeKind::Meta(meta) if Some(*meta) == owner => Err(Clash::Infinite),
            TypeKind::Meta(meta) => match &mut self.states[meta.0 as usize] {
                State::Open(own, _) => {
                    *own = depth.min(*own);
                    Ok(())
                }
                State::Solved(solved) => {
                    let solved = solved.clone();
                    descend(|| self.confine(&solved, depth, owner))
                }
            },
            TypeKind::Variable(variable) if self.variable_depths[variable.0 as usize] > depth => {
                Err(Clash::Escapes(*variable))
            }
            kind => kind.children().try_for_each(|ty| descend(|| self.confine(ty, depth, owner))),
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
                (None, State::Open(_, Kind::Type)) => Type::k(),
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
