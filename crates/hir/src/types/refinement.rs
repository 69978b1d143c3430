//! What a match on an indexed or existential type teaches. Inference, the kernel and the translations
//! all find it here, so the core need only name the variables that a clause binds.
//!
//! Matching `Cons : forall {a, m}. a -o Vec m a -o Vec (m + 1) a` against `Vec n Int` takes `a` to be
//! `Int`, binds a new variable for `m`, and learns `n = m + 1`. An equation between grades becomes a
//! hypothesis. One between types is solved at once, and gives a *refinement*: a substitution for type
//! variables, which holds in the rest of the clause.

use graded_grades::{Grade, Ring};
use graded_syntax::ast::Quantifier;
use graded_syntax::descend;
use smallvec::{SmallVec, smallvec};

use super::data::Head;
use super::ty::Contents;
use crate::{Instances, Rigid, Type, TypeKind, TypeParameter, TypeVariable};

/// The types that variables are known to be. A type here may mention the variable of a later entry.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Refinement(Vec<(TypeVariable, Type)>);

/// The result of matching one head.
#[derive(Default)]
pub struct Opened {
    pub parts: SmallVec<[Type; 2]>,
    /// What each variable of the constructor's scheme, or that of the `exists`, stands for.
    pub arguments: Vec<Type>,
    /// A pair `(a, b)` says that `a <= b`.
    pub hypotheses: Vec<(Grade, Grade)>,
    /// Two types that would have to be equal and cannot be, so that the head never occurs here.
    pub clash: Option<[Type; 2]>,
    /// Equations with a meta on one side, which only inference meets.
    pub(crate) unsolved: Vec<[Type; 2]>,
}

impl Refinement {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A point to come back to with [`Refinement::undo`].
    pub fn mark(&self) -> usize {
        self.0.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.0.truncate(mark);
    }

    /// Whether this says more than `earlier` about a variable that is not among `new`.
    pub(crate) fn refines_outside(&self, earlier: &Refinement, new: &[Rigid]) -> bool {
        self.0[earlier.0.len()..].iter().any(|(own, _)| !new.contains(&Rigid::Type(*own)))
    }

    #[inline]
    pub fn apply(&self, ty: &Type) -> Type {
        if self.0.is_empty() { ty.clone() } else { self.substitute(ty) }
    }

    fn substitute(&self, ty: &Type) -> Type {
        match ty.kind() {
            _ if !ty.contains(Contents::TYPE_VARIABLE) => ty.clone(),
            TypeKind::Variable(variable) => match self.0.iter().find(|(own, _)| own == variable) {
                Some((_, value)) => descend(|| self.substitute(value)),
                None => ty.clone(),
            },
            _ => ty.map(|part| self.substitute(part), Grade::clone),
        }
    }

    /// Matches `head` against a value of type `ty`, and records what that teaches. `bind` gives the
    /// variable for each existential in turn. `None` if it has none left, or if the head is not of the type.
    pub fn open(
        &mut self,
        head: &Head,
        ty: &Type,
        bind: &mut dyn FnMut(&TypeParameter) -> Option<Rigid>,
    ) -> Option<Opened> {
        let (ty, mut opened) = (self.apply(ty), Opened::default());
        let mut fresh = |own: &TypeParameter| Some(bind(own)?.as_type(&own.kind));
        match (head, ty.kind()) {
            (Head::Packed, TypeKind::Quantified(Quantifier::Exists, own, body)) => {
                opened.arguments.push(fresh(own)?);
                opened.parts = smallvec![body.open(&opened.arguments[0])];
            }
            (Head::Data(constructor), _) if let Some(sources) = &constructor.variant().sources => {
                let (given, scheme) =
                    (constructor.arguments_in(&ty)?, &constructor.variant().scheme);
                for ((sort, index), source) in scheme.binders().zip(sources) {
                    opened.arguments.push(match source {
                        Some(place) => given[*place].clone(),
                        None => fresh(&scheme.parameter(sort, index))?,
                    });
                }
                let instances = Instances::of_arguments(scheme, &opened.arguments)?;
                let instance = |grade: &Grade| grade.instantiate(&instances.grades);
                opened.hypotheses.extend(
                    scheme.grades.hypotheses.iter().map(|(a, b)| (instance(a), instance(b))),
                );
                for (place, index) in constructor.variant().indices() {
                    self.equate(&index.instantiate(&instances), &given[place], &mut opened);
                }
                opened.parts =
                    constructor.field_types(&instances).map(|own| self.apply(&own)).collect();
            }
            _ => opened.parts = head.part_types(&ty)?,
        }
        Some(opened)
    }

    /// First-order unification, in which rigid variables are the ones to be solved.
    fn equate(&mut self, left: &Type, right: &Type, opened: &mut Opened) {
        let (left, right) = (self.apply(left), self.apply(right));
        match (left.kind(), right.kind()) {
            _ if left == right => {}
            (TypeKind::Meta(_), _) | (_, TypeKind::Meta(_)) => opened.unsolved.push([left, right]),
            // The younger gives way, so that messages keep the names of the signature.
            (TypeKind::Variable(a), TypeKind::Variable(b)) if a.0 < b.0 => self.0.push((*b, left)),
            (TypeKind::Variable(_), _) => self.solve(left, right, opened),
            (_, TypeKind::Variable(_)) => self.solve(right, left, opened),
            // Nothing is learnt under a quantifier, or from a function such as `Dual` that is still to reduce.
            (TypeKind::Quantified(..), TypeKind::Quantified(..)) => {}
            _ if left.is_computed() || right.is_computed() => {}
            (a, b) if a.matches(b) => {
                if let Some((a, b)) = a.grade().zip(b.grade()).filter(|(a, b)| a.sort() == b.sort())
                {
                    opened.hypotheses.push((b.clone(), a.clone()));
                    opened.hypotheses.extend(
                        (!a.sort().is_some_and(Ring::is_nat)).then(|| (a.clone(), b.clone())),
                    );
                }
                a.children()
                    .zip(b.children())
                    .for_each(|(a, b)| descend(|| self.equate(a, b, opened)));
            }
            _ => opened.clash = Some([left, right]),
        }
    }

    fn solve(&mut self, variable: Type, value: Type, opened: &mut Opened) {
        match variable.kind() {
            TypeKind::Variable(own) if !value.any(&mut |part| *part == variable) => {
                self.0.push((*own, value))
            }
            _ if value.any(&mut Type::is_computed) => {}
            _ => opened.clash = Some([variable, value]),
        }
    }
}
