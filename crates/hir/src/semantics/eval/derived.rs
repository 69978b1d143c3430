//! Runs the derived operations. One that follows the structure of a value evaluates all of that structure
//! at once, and leaves the parameters' values as they are.

use graded_grades::Grade;
use graded_syntax::ast::Operator;
use graded_syntax::descend;

use super::audit::Ledger;
use super::footprint::Weight;
use super::heap::{Closure, State, Thunk, Value};
use super::machine::{Control, Machine, Outcome};
use super::{BYTES_PER_LEVEL, Halt};
use crate::core::Derivation;
use crate::types::data::Head;
use crate::types::derived::{Subject, Verb, fields_in, has_target, optional, target};
use crate::types::primitive::{Constant, Primitive};
use crate::{Type, TypeKind};

/// Why an operation has no value.
enum Stop {
    Stuck,
    Halt(Halt),
}

fn ready(value: Value<'_>) -> Thunk<'_> {
    Thunk::new(State::Evaluated(value, None))
}

impl<'a> Machine<'a> {
    /// `None` if the operand is stuck.
    pub(super) fn derive(
        &mut self,
        closure: &Closure<'a>,
        derivation: &Derivation,
    ) -> Result<Option<Value<'a>>, Halt> {
        match descend(|| self.derived(closure, derivation)) {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Stuck) => Ok(None),
            Err(Stop::Halt(halt)) => Err(halt),
        }
    }

    fn force(&mut self, thunk: &Thunk<'a>) -> Result<Value<'a>, Stop> {
        self.step(0).map_err(Stop::Halt)?;
        match self.run(Control::Force(thunk.clone()), Vec::new()).map_err(Stop::Halt)? {
            Outcome::Value(value) => Ok(value),
            Outcome::Stuck(..) => Err(Stop::Stuck),
        }
    }

    fn content(&mut self, boxed: &Thunk<'a>) -> Result<Thunk<'a>, Stop> {
        self.force(boxed)?.parts().first().cloned().ok_or(Stop::Halt(Halt::IllTyped))
    }

    fn derived(
        &mut self,
        closure: &Closure<'a>,
        Derivation { derived, instances, operands, failure_point, .. }: &Derivation,
    ) -> Result<Value<'a>, Stop> {
        // This machine performs no effect, and so treats their primitives as constants.
        if let Verb::Built(_) = derived.verb {
            return Err(Stop::Stuck);
        }
        let (operand, outline) = (Thunk::delay(closure.part(operands[0])), derived.outline());
        let grade = instances.grades.first().map_or(Grade::ONE, |own| closure.grade(own));
        Ok(match (derived.verb, &derived.subject) {
            (Verb::Drop, _) => Value::Unit,
            (Verb::Move, _) => Value::Boxed(ready(self.force(&operand)?), grade),
            (Verb::Use, _) => Value::Boxed(operand, grade),
            (Verb::Weaken, _) => self.force(&operand)?,
            (Verb::Push, _) => {
                let content = self.content(&operand)?;
                self.ledger.iter_mut().for_each(|ledger| ledger.enter(grade.clone()));
                let pushed = self.map(&content, &outline, &mut |_, own| {
                    Ok(ready(Value::Boxed(own.clone(), grade.clone())))
                })?;
                let pushed = self.force(&pushed)?;
                self.ledger.iter_mut().for_each(Ledger::leave);
                pushed
            }
            (Verb::Pull, _) => Value::Boxed(
                self.map(&operand, &outline, &mut |this, own| this.content(own))?,
                grade,
            ),
            (Verb::CopyShape, _) => {
                let whole = self.map(&operand, &outline, &mut |_, own| Ok(own.clone()))?;
                Value::Pair([
                    self.map(&whole, &outline, &mut |_, _| Ok(ready(Value::Unit)))?,
                    whole,
                ])
            }
            (Verb::Scale, Subject::Factor(factor)) => {
                let content = self.content(&operand)?;
                let operands = [
                    Head::Constant(factor.clone()),
                    self.force(&content)?.head().ok_or(Stop::Halt(Halt::IllTyped))?,
                ];
                match Primitive::Infix(Operator::Multiply).apply(&operands) {
                    Ok(Head::Constant(product)) => Value::Constant(product),
                    other => {
                        return Err(Stop::Halt(other.err().map_or(Halt::IllTyped, |reason| {
                            Halt::failed(failure_point, reason)
                        })));
                    }
                }
            }
            (verb, Subject::Data(data))
                if let (Value::Constant(Constant::String(text)), Some([nothing, just])) =
                    (self.force(&operand)?, optional(data)) =>
            {
                let mut letters = text.chars();
                let Some(letter) =
                    (if verb == Verb::Uncons { letters.next() } else { letters.next_back() })
                else {
                    return Ok(Value::Data(nothing, None));
                };
                let mut parts = [Constant::Char(letter), Constant::String(letters.as_str().into())]
                    .map(|own| ready(Value::Constant(own)));
                if verb == Verb::Unsnoc {
                    parts.reverse();
                }
                Value::data(just, [ready(Value::Pair(parts))].into_iter())
            }
            _ => return Err(Stop::Halt(Halt::IllTyped)),
        })
    }

    /// A value of the type `outline`, with `change` applied wherever that has the target.
    fn map(
        &mut self,
        value: &Thunk<'a>,
        outline: &Type,
        change: &mut dyn FnMut(&mut Self, &Thunk<'a>) -> Result<Thunk<'a>, Stop>,
    ) -> Result<Thunk<'a>, Stop> {
        if *outline == target() {
            return change(self, value);
        } else if !has_target(outline) {
            return Ok(value.clone());
        }
        let (value, _level) = (self.force(value)?, Weight::of(BYTES_PER_LEVEL));
        let types = match (&value, outline.kind()) {
            (Value::Data(constructor, _), _) => {
                fields_in(constructor, outline).ok_or(Stop::Halt(Halt::IllTyped))?
            }
            (Value::Inject(side, _), TypeKind::Sum(left, right)) => {
                vec![side.pick(left, right).clone()]
            }
            (_, other) => other.children().cloned().collect(),
        };
        let parts = value
            .parts()
            .iter()
            .zip(&types)
            .map(|(part, ty)| descend(|| self.map(part, ty, change)));
        Ok(ready(value.with_parts(parts.collect::<Result<Vec<_>, _>>()?.into_iter())))
    }
}
