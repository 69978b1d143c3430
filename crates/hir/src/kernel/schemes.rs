//! Kinding, and the instantiation of the scheme of a definition, a constructor or a primitive. The
//! paper has no rules for these.

use crate::types::traits::Facts;
use graded_grades::{Relation, Ring};
use graded_syntax::descend;

use super::{Checked, Kernel, Violation, require};
use crate::{Instances, Kind, Predicate, Rigid, Scheme, Signature, Type, TypeKind};

impl Kernel<'_> {
    /// Checks that `ty` is a well-scoped type of the calculus, of kind `Type`.
    pub(super) fn well_formed(&self, ty: &Type) -> Checked {
        self.well_kinded(ty, &Kind::Type)
    }

    pub(super) fn well_kinded(&self, ty: &Type, kind: &Kind) -> Checked {
        self.has(ty.features())?;
        require(ty.is_closed(), "a bound type variable has its quantifier")?;
        self.has_kind(ty, kind, &mut Vec::new())
    }

    /// `bound` has the kinds of the quantifiers around `ty`, innermost last.
    #[inline]
    fn has_kind<'t>(&'t self, ty: &'t Type, kind: &Kind, bound: &mut Vec<&'t Kind>) -> Checked {
        if let TypeKind::Index(grade) = ty.kind() {
            self.grade(grade)?;
            return require(
                Kind::Grade(self.assumptions.ring_of([grade]).clone().into()).fits(kind),
                "an index has the right kind",
            );
        }
        let found = if ty.is_small() {
            self.kind_of(ty, bound)
        } else {
            descend(|| self.kind_of(ty, bound))
        };
        require(found?.fits(kind), "a type has the right kind")
    }

    fn kind_of<'t>(&'t self, ty: &'t Type, bound: &mut Vec<&'t Kind>) -> Checked<&'t Kind> {
        const UNBOUND: Violation = Violation("a type variable is in scope");
        match ty.kind() {
            TypeKind::Meta(_) => Err(UNBOUND),
            TypeKind::Base(_, kind) => Ok(kind),
            TypeKind::Bound(index) => {
                bound.iter().rev().nth(*index as usize).copied().ok_or(UNBOUND)
            }
            TypeKind::Variable(variable) => {
                let own = self.core.variables.ty(&self.core.signature.scheme, *variable);
                Ok(&own.filter(|_| self.is_in_scope(Rigid::Type(*variable))).ok_or(UNBOUND)?.kind)
            }
            TypeKind::Applied(head, argument) => {
                let applied = descend(|| self.kind_of(head, bound))?.applied();
                let (from, to) = applied.ok_or(Violation("a type takes its arguments"))?;
                self.has_kind(argument, from, bound).map(|()| to)
            }
            TypeKind::Quantified(_, own, body) => {
                require(
                    own.kind.ring().is_none_or(Ring::is_nat),
                    "a quantified grade is a natural",
                )?;
                bound.push(&own.kind);
                self.has_kind(body, &Kind::Type, bound)?;
                bound.pop();
                Ok(&Kind::Type)
            }
            other => {
                other.grade().map_or(Ok(()), |grade| self.grade(grade))?;
                other.children().try_for_each(|part| self.has_kind(part, &Kind::Type, bound))?;
                Ok(&Kind::Type)
            }
        }
    }

    fn may_instantiate(&self, scheme: &Scheme, instances: &Instances) -> Checked {
        let is_complete = instances.types.len() == scheme.types.len()
            && instances.grades.len() == scheme.grades.variables.len();
        require(is_complete, "each variable of a scheme has an instance")?;
        self.has(
            instances.ring.as_ref().map_or(crate::Features::empty(), |_| crate::Features::MIXED),
        )?;
        let mut kinded = instances.types.iter().zip(&*scheme.types);
        kinded.try_for_each(|(ty, own)| self.well_kinded(ty, &own.kind))?;
        let mut sorted = instances.grades.iter().zip(
            scheme.grade_sorts(instances.ring.as_deref().unwrap_or(self.core.signature.ring())),
        );
        sorted.try_for_each(|(grade, sort)| self.grade_of(grade, &sort))?;
        for (lower, upper) in &scheme.grades.hypotheses {
            let [lower, upper] = [lower, upper].map(|grade| instances.grade(grade));
            require(self.holds(&lower, Relation::AtMost, &upper), "a scheme's hypotheses hold")?;
        }
        scheme.predicates.iter().try_for_each(|predicate| match predicate {
            Predicate::Pushable(grade) => self.may_push(&instances.grade(grade)),
            Predicate::Holds(claim, ty) => {
                let facts = Facts {
                    scheme: &self.core.signature.scheme,
                    grades: &self.assumptions,
                    refinement: &self.refinement,
                    data_types: &self.core.data_types,
                };
                let ty = self.refinement.apply(&ty.instantiate(instances));
                require(claim.obstacle(&ty, &facts).is_none(), "a scheme's predicates hold")
            }
            Predicate::OneOf(variable, allowed) => require(
                instances.types[variable.0 as usize].is_one_of(allowed),
                "an operand has the right type",
            ),
        })
    }

    /// A reference to a definition. That is a closed term, so it adds nothing to the context.
    pub(super) fn global(&self, signature: &Signature, instances: &Instances) -> Checked<Type> {
        let ring = instances.ring.as_deref().unwrap_or(self.core.signature.ring());
        require(!signature.role.is_sequent(), "a reference is to a closed item")?;
        require(signature.serves(ring, self.core.language), Violation::OTHER_SEMIRING.0)?;
        self.may_instantiate(&signature.scheme, instances)?;
        Ok(signature.scheme.ty.instantiate(instances))
    }

    /// The type of a constructor or a primitive that is given all its arguments, of these types.
    pub(super) fn saturated(
        &self,
        scheme: &Scheme,
        instances: &Instances,
        given: &[Type],
    ) -> Checked<Type> {
        self.may_instantiate(scheme, instances)?;
        require(
            given.len() == scheme.arguments().count(),
            "a constructor or an operation has all its arguments",
        )?;
        let fits =
            |(found, wanted): (&Type, &Type)| self.same_type(found, &wanted.instantiate(instances));
        require(
            given.iter().zip(scheme.arguments()).all(fits),
            "an argument has its declared type",
        )?;
        Ok(scheme.result().instantiate(instances))
    }
}
