//! Constructors of data types, and operators.

use graded_syntax::Code;

use super::Checker;
use crate::body::ExprId;
use crate::core::{Construction, Operation, Term};
use crate::data::Constructor;
use crate::primitive::{self, Primitive};
use crate::suggest::listed;
use crate::{Anchor, Error, Type, TypeKind};

/// An operator whose operands may have one of several types, to be checked when that is known.
pub(super) struct Overloaded {
    expr: ExprId,
    primitive: Primitive,
    operand: Type,
}

impl Checker<'_> {
    pub(super) fn fresh_types(&mut self, count: usize) -> Vec<Type> {
        (0..count).map(|_| self.fresh_type()).collect()
    }

    pub(super) fn construct(
        &mut self,
        expr: ExprId,
        constructor: &Constructor,
        fields: &[ExprId],
        expected: &Type,
    ) -> Term {
        let types = self.fresh_types(constructor.data.parameters.len());
        self.expect(expr, &constructor.data.applied_to(&types), expected);
        let fields = fields
            .iter()
            .zip(constructor.field_types(&types))
            .map(|(field, ty)| self.check(*field, &ty))
            .collect();
        Term::Construct(Box::new(Construction {
            constructor: constructor.clone(),
            types: types.into(),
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
        let operand = match primitive.operand_types(0) {
            [only] => primitive::named(only),
            _ => {
                let operand = self.fresh_type();
                self.overloaded.push(Overloaded { expr, primitive, operand: operand.clone() });
                operand
            }
        };
        self.expect(
            expr,
            &primitive.result_type().map_or(operand.clone(), primitive::named),
            expected,
        );
        let check = |(place, own): (usize, &ExprId)| match primitive.operand_types(place) {
            [only] => self.check(*own, &primitive::named(only)),
            _ => self.check(*own, &operand),
        };
        let operands = operands.iter().enumerate().map(check).collect();
        Term::Operate(Box::new(Operation { site: self.site(expr), primitive, operands }))
    }

    /// An operand that nothing gives a type is an `Int`.
    pub(super) fn finish_overloaded(&mut self) {
        for Overloaded { expr, primitive, operand } in std::mem::take(&mut self.overloaded) {
            let allowed = primitive.operand_types(0);
            match self.out.metas.head(&operand).kind() {
                TypeKind::Meta(_) => self.expect(expr, &primitive::named(allowed[0]), &operand),
                TypeKind::Base(name) if allowed.contains(&name.as_str()) => {}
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
