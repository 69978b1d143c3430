//! Constructors of data types, and operators.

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
            types: instances.types,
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
                    self.report(error.help(format!("it works on {}", listed(allowed))));
                }
            }
        }
    }
}
