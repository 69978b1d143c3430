//! Runs the primitives that call no function.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use graded_syntax::ast::Operator;
use smallvec::SmallVec;

use super::code::{BOOLEANS, Tag};
use super::files::OpenFile;
use super::host::{FileMode, Stream};
use super::machine::{Interruption, Machine, Thread};
use super::value::{UNIT, Value};
use crate::TypeKind;
use crate::core::{Derivation, FailurePoint};
use crate::semantics::eval::{BYTES_PER_STEP, Halt};
use crate::types::data::Head;
use crate::types::primitive::{MAX_STRING, Primitive};
use crate::types::resources::operations::Operation;

const MODES: [FileMode; 4] =
    [FileMode::Read, FileMode::Write, FileMode::Append, FileMode::ReadWrite];

fn truth(value: bool) -> Value {
    Value::Atom(BOOLEANS[usize::from(value)])
}

/// The common cases of [`Primitive::apply`]. That also says why there is no result.
#[inline]
fn on_integers(operator: Operator, a: i64, b: i64) -> Option<Value> {
    Some(match operator {
        Operator::Add => Value::Int(a.checked_add(b)?),
        Operator::Subtract => Value::Int(a.checked_sub(b)?),
        Operator::Multiply => Value::Int(a.checked_mul(b)?),
        Operator::Equal => truth(a == b),
        Operator::Less => truth(a < b),
        Operator::AtMost => truth(a <= b),
        _ => return None,
    })
}

impl Machine<'_, '_> {
    #[inline]
    pub(super) fn compute(
        &mut self,
        primitive: Primitive,
        at: &FailurePoint,
        thread: &mut Thread,
    ) -> Result<Value, Halt> {
        let start = thread.stack.len() - primitive.arity();
        let quick = match (primitive, &mut thread.stack[start..]) {
            (Primitive::Infix(operator), [Value::Int(a), Value::Int(b)]) => {
                on_integers(operator, *a, *b)
            }
            // A string that nothing else refers to grows in place.
            (Primitive::Infix(Operator::Append), [Value::Text(a), Value::Text(b)])
                if a.items.len() + b.items.len() <= MAX_STRING =>
            {
                self.charge(
                    b.items.len() + if Rc::strong_count(a) > 1 { a.items.len() } else { 0 },
                )?;
                Rc::make_mut(a).push(&b.items);
                Some(Value::Text(a.clone()))
            }
            _ => None,
        };
        let value =
            quick.map_or_else(|| self.apply_primitive(primitive, at, &thread.stack[start..]), Ok);
        thread.stack.truncate(start);
        value
    }

    pub(super) fn apply_primitive(
        &mut self,
        primitive: Primitive,
        at: &FailurePoint,
        operands: &[Value],
    ) -> Result<Value, Halt> {
        self.charge(
            operands
                .iter()
                .map(|own| if let Value::Text(text) = own { text.items.len() } else { 0 })
                .sum(),
        )?;
        let head = |own: &Value| {
            own.constant()
                .map(Head::Constant)
                .or_else(|| self.code.constructor(own).cloned().map(Head::Data))
        };
        let heads: SmallVec<[Head; 2]> =
            operands.iter().map(head).collect::<Option<_>>().ok_or(Halt::IllTyped)?;
        match primitive.apply(&heads).map_err(|reason| Halt::failed(at, reason))? {
            Head::Constant(constant) => Ok((&constant).into()),
            Head::Data(constructor) => Ok(truth(constructor.index == 1)),
            _ => Err(Halt::IllTyped),
        }
    }

    /// Copying or reading this many bytes costs fuel, so that fuel bounds the time.
    pub(super) fn charge(&mut self, bytes: usize) -> Result<(), Halt> {
        self.fuel = self.fuel.saturating_sub((bytes / BYTES_PER_STEP) as u64);
        if bytes < BYTES_PER_STEP { Ok(()) } else { self.check_memory(bytes) }
    }

    pub(super) fn operate(
        &mut self,
        operation: Operation,
        used: &Derivation,
        thread: &mut Thread,
    ) -> Result<Value, Interruption> {
        use Operation::*;
        let at = &used.failure_point;
        self.effects += u64::from(operation.has_an_effect());
        if matches!(operation, Receive | ReceiveAction | Branch) {
            let [message, channel] = self.receive(thread, at, operation == Branch)?;
            return Ok(if operation == Branch {
                Value::node(message.tag().ok_or(Halt::IllTyped)?, [channel])
            } else {
                Value::pair(message, channel)
            });
        }
        let mut operands = thread.stack.drain(thread.stack.len() - used.operands.len()..);
        let [first, second, third] = std::array::from_fn(|_| operands.next().unwrap_or(UNIT));
        drop(operands);
        Ok(match operation {
            Tick | Close | CloseAction | DeleteArray => UNIT,
            Trust | BorrowPush | BorrowPull | FreezeReference => first,
            Once | Share | Reveal => first.boxed(),
            Abort => {
                let Value::Text(reason) = &first else { return Err(Halt::IllTyped.into()) };
                return Err(Halt::failed(at, &*reason.items).into());
            }
            Throw => {
                return Err(Interruption::Thrown(Halt::failed(
                    at,
                    "an exception was thrown, and not caught",
                )));
            }
            Call => return Err(Interruption::Called([first, second])),
            Send | SendAction => self.send(first, second)?,
            SelectLeft => self.send(first, Value::Atom(Tag::Left))?,
            SelectRight => self.send(first, Value::Atom(Tag::Right))?,
            ForkLinear | ForkNonLinear | Fork => self.fork(operation, at, first),
            ForkMulticast | ForkReplicate | ForkReplicateExactly => {
                self.fork_counted(operation, used, [first, second])?
            }
            Split => Value::pair(first.clone(), first),
            Join => first.into_parts().into_iter().try_rfold(UNIT, |_, own| self.force(own))?,
            Clone => {
                let names = std::iter::successors(Some(used.scheme.result()), |own| {
                    own.kind().children().next()
                });
                let names = names.take_while(|own| matches!(own.kind(), TypeKind::Quantified(..)));
                names.fold(self.force(first.into_content())?, |inner, _| {
                    Value::node(Tag::Packed, [inner])
                })
            }
            // A unique reference is just its content.
            NewReference => Value::node(Tag::Packed, [first]),
            SwapReference => Value::pair(first, second),
            ReadReference => Value::pair(first.clone(), first),
            NewArray => {
                Value::node(Tag::Packed, [self.on_array(operation, at, [first, second, third])?])
            }
            NewSharedArray | ReadArray | ReadSharedArray | WriteArray | WriteSharedArray
            | ArrayLength | SharedArrayLength => {
                self.on_array(operation, at, [first, second, third])?
            }
            ReadInt => {
                match &first {
                    Value::Text(text) if text.items.is_empty() => Value::Int(0),
                    Value::Text(text) => Value::Int(text.items.trim().parse().map_err(|_| {
                        Halt::failed(at, format!("{:.40?} is no `Int`", text.items))
                    })?),
                    _ => return Err(Halt::IllTyped.into()),
                }
            }
            _ => self.outside(operation, first, second).map_err(|(attempt, error)| {
                let halt = Halt::failed(at, format!("could not {attempt}: {error}"));
                match (operation, error.kind()) {
                    (ToStdout | ToStderr | Console, io::ErrorKind::BrokenPipe) => {
                        Interruption::Halted(Halt::Unheard)
                    }
                    (ToStdout | ToStderr | Console | FromStdin | TimeDate, _) => {
                        Interruption::Halted(halt)
                    }
                    _ => Interruption::Thrown(halt),
                }
            })?,
        })
    }

    fn on_array(
        &mut self,
        operation: Operation,
        at: &FailurePoint,
        operands: [Value; 3],
    ) -> Result<Value, Halt> {
        let outside = |index: i64, length: usize| {
            Halt::failed(at, format!("the index {index} is outside an array of length {length}"))
        };
        Ok(match operands {
            [Value::Int(length), ..] => {
                let length = usize::try_from(length).map_err(|_| {
                    Halt::failed(at, format!("an array cannot have the length {length}"))
                })?;
                self.charge(length.saturating_mul(size_of::<f64>()))?;
                Value::array(length)
            }
            [Value::Array(mut array), Value::Int(index), Value::Float(new)] => {
                let length = array.items.len();
                self.charge(if Rc::strong_count(&array) > 1 {
                    length * size_of::<f64>()
                } else {
                    0
                })?;
                *Rc::make_mut(&mut array)
                    .items
                    .get_mut(index as usize)
                    .ok_or_else(|| outside(index, length))? = new;
                Value::Array(array)
            }
            [Value::Array(array), Value::Int(index), _] => {
                let found = *array
                    .items
                    .get(index as usize)
                    .ok_or_else(|| outside(index, array.items.len()))?;
                Value::pair(Value::Float(found), Value::Array(array))
            }
            [Value::Array(array), ..] => {
                let length = Value::Int(array.items.len() as i64);
                Value::pair(
                    if operation == Operation::ArrayLength { length.boxed() } else { length },
                    Value::Array(array),
                )
            }
            _ => return Err(Halt::IllTyped),
        })
    }

    /// An operation of the host. An error comes with what was attempted.
    fn outside(
        &mut self,
        operation: Operation,
        first: Value,
        second: Value,
    ) -> Result<Value, (String, io::Error)> {
        use Operation::*;
        let (attempt, result) = match (operation, &first, &second) {
            (ToStdout, Value::Text(text), _) | (Console, _, Value::Text(text)) => (
                "write to the standard output",
                self.host.write(Stream::Output, &text.items).map(|()| UNIT),
            ),
            (ToStderr, Value::Text(text), _) => (
                "write to the standard error",
                self.host.write(Stream::Error, &text.items).map(|()| UNIT),
            ),
            (FromStdin, ..) => {
                let line = self
                    .host
                    .read_line()
                    .and_then(|own| own.ok_or_else(|| io::Error::other("it has ended")));
                ("read the standard input", line.map(Value::text))
            }
            (TimeDate, ..) => ("tell the time", self.host.now().map(Value::text)),
            (OpenHandle, mode, Value::Text(path))
                if let Some(mode) = self.code.constructor(mode) =>
            {
                let file = self
                    .host
                    .open(&path.items, MODES[mode.index])
                    .map_err(|error| (format!("open `{}`", path.items), error))?;
                return Ok(Value::File(Rc::new(RefCell::new(OpenFile::new(file)))));
            }
            (ReadChar | ReadCharBoth, Value::File(file), _) => (
                "read the file",
                file.borrow_mut().read().map(|own| Value::pair(first.clone(), Value::Char(own))),
            ),
            (IsAtEnd | IsAtEndBoth, Value::File(file), _) => (
                "read the file",
                file.borrow_mut().is_at_end().map(|own| Value::pair(first.clone(), truth(own))),
            ),
            (CloseHandle, Value::File(file), _) => {
                ("close the file", file.borrow_mut().close().map(|()| UNIT))
            }
            (_, Value::File(file), Value::Char(letter)) => {
                ("write to the file", file.borrow_mut().write(*letter).map(|()| first.clone()))
            }
            _ => ("run this", Err(io::Error::other("an operand has the wrong type"))),
        };
        result.map_err(|error| (attempt.to_owned(), error))
    }
}
