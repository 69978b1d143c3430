//! Constructors of data types, and operators.

use crate::Features;
use crate::core::Derivation;
use crate::types::derived::{Derived, Subject};
use crate::types::resources::built;
use crate::types::resources::operations::{Operation as Built, cloned_shape};
use crate::types::resources::permission::Permission;
use crate::types::resources::protocol::END;
use crate::types::traits::{Facts, Trait};
use graded_grades::Rational;
use graded_syntax::Code;

use super::Checker;
use crate::body::ExprId;
use crate::core::{Construction, Operation, Term, TermId};
use crate::lower::suggest::listed;
use crate::types::data::Constructor;
use crate::types::primitive::{self, Primitive};
use crate::{Anchor, Error, Instances, Predicate, Scheme, Type, TypeKind};

/// A use of an overloaded operator. Its operand type is checked once the whole body is typed.
pub(super) struct Overloaded {
    expr: ExprId,
    primitive: Primitive,
    operand: Type,
    allowed: &'static [&'static str],
}

impl Checker<'_> {
    /// Checks a constructor or a primitive that is given all its arguments.
    fn saturated(
        &mut self,
        expr: ExprId,
        scheme: &Scheme,
        instances: &Instances,
        arguments: &[ExprId],
        expected: &Type,
    ) -> Box<[TermId]> {
        self.expect(expr, &scheme.result().instantiate(instances), expected);
        let typed = arguments.iter().zip(scheme.arguments());
        typed.map(|(own, ty)| self.check(*own, &ty.instantiate(instances))).collect()
    }

    pub(super) fn construct(
        &mut self,
        expr: ExprId,
        constructor: &Constructor,
        fields: &[ExprId],
        expected: &Type,
    ) -> Term {
        let scheme = &constructor.variant().scheme;
        let instances = self.fresh_instances(scheme);
        let fields = self.saturated(expr, scheme, &instances, fields, expected);
        Term::Construct(Box::new(Construction {
            constructor: constructor.clone(),
            instances,
            fields,
        }))
    }

    pub(super) fn operate(
        &mut self,
        expr: ExprId,
        primitive: Primitive,
        operands: &[ExprId],
        expected: &Type,
    ) -> Term {
        let scheme = primitive.scheme();
        let instances = self.fresh_instances(&scheme);
        for predicate in &scheme.predicates {
            if let Predicate::OneOf(variable, allowed) = *predicate {
                let operand = instances.types[variable.0 as usize].clone();
                let allowed = (self.body.language.policy().operands)(primitive).unwrap_or(allowed);
                self.overloaded.push(Overloaded { expr, primitive, operand, allowed });
            }
        }
        let operands = self.saturated(expr, &scheme, &instances, operands, expected);
        Term::Operate(Box::new(Operation {
            failure_point: self.failure_point(expr),
            primitive,
            operands,
        }))
    }

    pub(super) fn derivation(
        &self,
        expr: ExprId,
        (derived, scheme, instances): (Derived, Scheme, Instances),
        operands: Box<[TermId]>,
    ) -> Term {
        Term::Derive(Box::new(Derivation {
            derived,
            scheme,
            instances,
            operands,
            failure_point: self.failure_point(expr),
        }))
    }

    /// A use of an operation, whose predicates are required. `None` if there is no such operation.
    fn instantiated(
        &mut self,
        expr: ExprId,
        derived: Derived,
    ) -> Option<(Derived, Scheme, Instances)> {
        let scheme =
            derived.scheme(&self.body.data_types, self.body.language.family()).map_err(|reason| {
                let message = format!("`{}` cannot be derived for this type", derived.verb.name());
                self.report(Error::new(Code::NotDerivable, message, Anchor::Expr(expr), reason));
            });
        let scheme = scheme.ok()?;
        let instances = self.fresh_instances(&scheme);
        self.require_predicates(expr, &scheme, &instances);
        Some((derived, scheme, instances))
    }

    pub(super) fn derive(
        &mut self,
        expr: ExprId,
        derived: &Derived,
        operands: &[ExprId],
        expected: &Type,
    ) -> Term {
        let Some(used) = self.instantiated(expr, derived.clone()) else { return Term::Unit };
        let operands = self.saturated(expr, &used.1, &used.2, operands, expected);
        self.derivation(expr, used, operands)
    }

    /// A primitive of an extension with resources.
    pub(super) fn built_in(
        &mut self,
        expr: ExprId,
        operation: Built,
        derived: &Derived,
        operands: &[ExprId],
        expected: &Type,
    ) -> TermId {
        // The scheme of `clone` depends on the type of its operand.
        let cloned = (operation == Built::Clone).then(|| self.synthesise(operands[0]));
        let subject = cloned.as_ref().map_or(derived.subject.clone(), |(_, ty)| {
            let boxed = self.out.metas.zonked(ty);
            Subject::Shape(cloned_shape(boxed.kind().children().next().unwrap_or(&boxed), &mut 0))
        });
        let Some(used) = self.instantiated(expr, Derived { subject, ..derived.clone() }) else {
            return self.add(expr, Term::Unit);
        };
        let (result, wanted) = (
            used.1.result().instantiate(&used.2),
            Vec::from_iter(used.1.arguments().map(|own| own.instantiate(&used.2))),
        );
        // A mistake in a protocol is clearest at the operation, so there the operands come first.
        let is_led_by_operands =
            operation.feature() == Features::SESSIONS && wanted[0].as_channel().is_some();
        let early = (!is_led_by_operands).then(|| self.fit(expr, &result, expected));
        let operands = match cloned {
            Some((term, ty)) => {
                self.expect(operands[0], &ty, &wanted[0]);
                [term].into()
            }
            None => operands.iter().zip(&wanted).map(|(own, ty)| self.check(*own, ty)).collect(),
        };
        let coercion = early.unwrap_or_else(|| self.fit(expr, &result, expected));
        let term = self.add(expr, self.derivation(expr, used, operands));
        self.coerce(expr, term, coercion)
    }

    /// Requires the predicates of a scheme other than its hypotheses, which wait for `usage.rs`.
    pub(super) fn require_predicates(
        &mut self,
        expr: ExprId,
        scheme: &Scheme,
        instances: &Instances,
    ) {
        for predicate in &scheme.predicates {
            match predicate {
                Predicate::Pushable(grade) => {
                    self.require_pushable(Anchor::Expr(expr), &instances.grade(grade))
                }
                Predicate::Holds(claim, ty) => self.claims.push((
                    expr,
                    *claim,
                    ty.instantiate(instances),
                    self.refinement.clone(),
                )),
                _ => {}
            }
        }
    }

    /// Checks the predicates on types. A part that is still open could be anything, and gets a type that will do.
    pub(super) fn finish_claims(&mut self) {
        for (expr, claim, ty, refinement) in std::mem::take(&mut self.claims) {
            let scheme = &self.body.signature.scheme;
            let facts = Facts {
                scheme,
                grades: &scheme.grades,
                refinement: &refinement,
                data_types: &self.body.data_types,
            };
            let plainest = match claim {
                Trait::Mutable | Trait::Borrowed => Permission(vec![(Rational::ONE, None)]).ty(),
                Trait::SingleAction | Trait::Sends => built(END, []),
                _ => Type::unit(),
            };
            while let Some(part) =
                claim.obstacle(&refinement.apply(&self.out.metas.zonked(&ty)), &facts)
            {
                if self.out.metas.is_open(&part)
                    && claim != Trait::ReceivePrefix
                    && self.out.metas.unify(&part, &plainest, &mut |_, _| ()).is_ok()
                {
                    continue;
                }
                let (name, shown) = (claim.name(), self.out.show_type(&part, &[]));
                let help = match part.kind() {
                    TypeKind::Variable(_) => format!("add `{{{name} {shown}}} =>` to the scheme"),
                    _ => claim.requirement().to_owned(),
                };
                let (code, message) = match claim {
                    Trait::Droppable => (
                        Code::NotDerivable,
                        format!("a value of type `{shown}` cannot be dropped or moved"),
                    ),
                    Trait::ExactSemiring => (
                        Code::PredicateFails,
                        format!("this needs `{name}`, which `{}` is not", scheme.grades.ring),
                    ),
                    Trait::Mutable => (
                        Code::PredicateFails,
                        format!(
                            "the permission `{}` does not allow writing",
                            shown.trim_start_matches("(%").trim_end_matches(')')
                        ),
                    ),
                    _ => (
                        Code::PredicateFails,
                        format!("this needs `{name}`, which does not hold of `{shown}`"),
                    ),
                };
                self.report(Error::new(code, message, Anchor::Expr(expr), "").help(help));
                break;
            }
        }
    }

    /// Checks each overloaded operand type. One that is still open defaults to the first allowed.
    pub(super) fn finish_overloaded(&mut self) {
        for Overloaded { expr, primitive, operand, allowed } in std::mem::take(&mut self.overloaded)
        {
            match self.out.metas.head(&operand).kind() {
                TypeKind::Meta(_) => self.expect(expr, &primitive::named(allowed[0]), &operand),
                _ if self.out.metas.head(&operand).is_one_of(allowed) => {}
                _ => {
                    let message = format!(
                        "`{}` does not work on `{}`",
                        primitive.name(),
                        self.out.show_type(&operand, &[])
                    );
                    let error = Error::new(Code::TypeMismatch, message, Anchor::Expr(expr), "");
                    self.report(error.help(format!(
                        "it works on {}",
                        listed(allowed.iter().filter(|own| **own != primitive::DFLOAT))
                    )));
                }
            }
        }
    }
}
