//! Constructors of data types, and operators.

use crate::core::Derivation;
use crate::types::derived::{Derived, undroppable};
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

    pub(super) fn derive(
        &mut self,
        expr: ExprId,
        derived: &Derived,
        operand: ExprId,
        expected: &Type,
    ) -> Term {
        let scheme = match derived.scheme(&self.body.data_types) {
            Ok(scheme) => scheme,
            Err(reason) => {
                let message = format!("`{}` cannot be derived for this type", derived.verb.name());
                self.report(Error::new(Code::NotDerivable, message, Anchor::Expr(expr), reason));
                return Term::Unit;
            }
        };
        let instances = self.fresh_instances(&scheme);
        self.require_predicates(expr, &scheme, &instances);
        let operand = self.saturated(expr, &scheme, &instances, &[operand], expected)[0];
        Term::Derive(Box::new(Derivation {
            derived: derived.clone(),
            scheme,
            instances,
            operand,
            failure_point: self.failure_point(expr),
        }))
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
                Predicate::Droppable(ty) => {
                    self.dropped.push((expr, ty.instantiate(instances), self.refinement.clone()))
                }
                _ => {}
            }
        }
    }

    /// Checks the types that must be droppable. One that is still open could be anything, and becomes `Unit`.
    pub(super) fn finish_dropped(&mut self) {
        for (expr, ty, refinement) in std::mem::take(&mut self.dropped) {
            let signature = &self.body.signature;
            let assumed = |own: &Type| signature.scheme.assumes_droppable(own, &refinement);
            while let Some(part) = undroppable(
                &refinement.apply(&self.out.metas.zonked(&ty)),
                &assumed,
                &self.body.data_types,
            ) {
                if self.out.metas.is_open(&part)
                    && self.out.metas.unify(&part, &Type::unit(), &mut |_, _| ()).is_ok()
                {
                    continue;
                }
                let shown = self.out.show_type(&part, &[]);
                let help = match part.kind() {
                    TypeKind::Variable(_) => format!("add `{{Dropable {shown}}} =>` to the scheme"),
                    _ => "only plain data can: it has no function, box or opaque type inside"
                        .to_owned(),
                };
                self.report(
                    Error::new(
                        Code::NotDerivable,
                        format!("a value of type `{shown}` cannot be dropped or moved"),
                        Anchor::Expr(expr),
                        "",
                    )
                    .help(help),
                );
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
