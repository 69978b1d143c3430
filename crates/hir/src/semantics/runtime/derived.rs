//! Runs the derived operations, such as `push @List`.

use graded_syntax::ast::Operator;
use graded_syntax::descend;

use super::code::Tag;
use super::machine::Machine;
use super::value::{UNIT, Value};
use crate::Type;
use crate::core::Derivation;
use crate::semantics::eval::footprint::Weight;
use crate::semantics::eval::{BYTES_PER_LEVEL, Halt};
use crate::types::derived::{Subject, Verb, fields_in, has_target, optional, target};
use crate::types::primitive::Primitive;

type Change<'c, M> = &'c dyn Fn(&mut M, Value) -> Result<Value, Halt>;

impl Machine<'_, '_> {
    pub(super) fn derive(
        &mut self,
        Derivation { derived, failure_point, .. }: &Derivation,
        operand: Value,
    ) -> Result<Value, Halt> {
        Ok(match (derived.verb, &derived.subject, &operand) {
            (Verb::Drop, ..) => self.force_all(operand).map(|_| UNIT)?,
            (Verb::Move, ..) => self.force_all(operand)?.boxed(),
            (Verb::Use, ..) => operand.boxed(),
            (Verb::Weaken, ..) => operand,
            (Verb::Push, ..) => {
                let pushed = self
                    .map(operand.into_content(), &derived.outline(), &|_, own| Ok(own.boxed()))?;
                self.force(pushed)?
            }
            (Verb::Pull, ..) => self
                .map(operand, &derived.outline(), &|this, own| Ok(this.force(own)?.into_content()))?
                .boxed(),
            (Verb::CopyShape, ..) => {
                let whole = self.map(operand, &derived.outline(), &|_, own| Ok(own))?;
                Value::pair(self.map(whole.clone(), &derived.outline(), &|_, _| Ok(UNIT))?, whole)
            }
            (_, Subject::Factor(factor), _) => {
                let operands = [factor.into(), self.force(operand.into_content())?];
                self.apply_primitive(
                    Primitive::Infix(Operator::Multiply),
                    failure_point,
                    &operands,
                )?
            }
            (verb, Subject::Data(data), Value::Text(text))
                if let Some(constructors) = optional(data) =>
            {
                let ([nothing, just], mut letters) = (
                    constructors.map(|own| self.code.tag(&data.name, own.index)),
                    text.items.chars(),
                );
                self.charge(text.items.len())?;
                let letter =
                    if verb == Verb::Uncons { letters.next() } else { letters.next_back() };
                let Some((letter, rest)) =
                    letter.map(|own| (Value::Char(own), Value::text(letters.as_str().into())))
                else {
                    return Ok(Value::Atom(nothing));
                };
                Value::node(
                    just,
                    [if verb == Verb::Uncons {
                        Value::pair(letter, rest)
                    } else {
                        Value::pair(rest, letter)
                    }],
                )
            }
            _ => return Err(Halt::IllTyped),
        })
    }

    /// By name, a part of plain data may still have something to do, such as closing a channel.
    fn force_all(&mut self, value: Value) -> Result<Value, Halt> {
        let (value, _level) = (self.force(value)?, Weight::of(BYTES_PER_LEVEL));
        let Some(tag) = value.tag().filter(|_| !self.code.is_by_value) else { return Ok(value) };
        let parts = value.into_parts().into_iter().map(|own| descend(|| self.force_all(own)));
        Ok(Value::node(tag, parts.collect::<Result<Vec<_>, _>>()?))
    }

    /// A value of the type `outline`, with `change` applied wherever that has the target.
    fn map(
        &mut self,
        value: Value,
        outline: &Type,
        change: Change<'_, Self>,
    ) -> Result<Value, Halt> {
        if *outline == target() {
            return change(self, value);
        } else if !has_target(outline) {
            return Ok(value);
        }
        let (value, _level) = (self.force(value)?, Weight::of(BYTES_PER_LEVEL));
        self.check_memory(0)?;
        let tag = value.tag().ok_or(Halt::IllTyped)?;
        let types = match self.code.constructor(&value) {
            Some(constructor) => fields_in(constructor, outline).ok_or(Halt::IllTyped)?,
            None => {
                outline.kind().children().skip(usize::from(tag == Tag::Right)).cloned().collect()
            }
        };
        let parts = value
            .into_parts()
            .into_iter()
            .zip(&types)
            .map(|(part, ty)| descend(|| self.map(part, ty, change)));
        Ok(Value::node(tag, parts.collect::<Result<Vec<_>, _>>()?))
    }
}
