//! Turns the value of a run into a term.

use graded_grades::Grade;
use graded_syntax::ast::Side;

use super::Finished;
use super::code::Tag;
use super::machine::Machine;
use super::value::Value;
use crate::core::{Construction, Core, Local, Name, Term, TermId};
use crate::semantics::eval::Halt;
use crate::semantics::eval::assemble::{Assembler, Opened};
use crate::semantics::eval::readback::Reader;
use crate::{Mode, Type};

pub(super) fn read_back(
    machine: &mut Machine<'_, '_>,
    core: &Core,
    value: Value,
) -> Result<Finished, Halt> {
    let mut reading = Reading { machine, reader: Reader::new(core, core.root).0, is_whole: true };
    let root = reading.assemble(value)?.ok_or(Halt::IllTyped)?;
    Ok(Finished { value: reading.reader.finish(root)?, is_whole: reading.is_whole })
}

struct Reading<'run, 'code, 'host> {
    machine: &'run mut Machine<'code, 'host>,
    reader: Reader,
    is_whole: bool,
}

impl Assembler for Reading<'_, '_, '_> {
    type Part = Value;
    type Value = Value;

    fn parts(value: &Value) -> &[Value] {
        value.parts()
    }

    fn open(&mut self, value: Value) -> Result<Option<Opened<Value>>, Halt> {
        let Reading { machine, reader, is_whole } = self;
        reader.check_size()?;
        let value = machine.force(value)?;
        let opaque = match (&value, value.function()) {
            (_, Some(function)) if machine.code.functions[function.0 as usize].is_an_action => {
                Some("<action>")
            }
            (_, Some(_)) => Some("<function>"),
            (Value::Array(_), _) => Some("<array>"),
            (Value::Channel(_), _) => Some("<channel>"),
            (Value::File(_), _) => Some("<handle>"),
            _ => None,
        };
        *is_whole &= opaque.is_none() && value.tag() != Some(Tag::Packed);
        if let Some(name) = opaque {
            let local = reader.out.locals.alloc(Local {
                name: Name::Written(name.into()),
                ty: Type::unit(),
                mode: Mode::Linear,
            });
            return Ok(Some(Opened::Whole(reader.add(Term::Local(local)))));
        }
        Ok(Some(Opened::Data(value)))
    }

    /// Values carry no types or grades, so those in the term are placeholders.
    fn close(&mut self, value: &Value, parts: &[TermId]) -> TermId {
        self.reader.add(match (value.tag(), self.machine.code.constructor(value)) {
            (_, Some(constructor)) => Term::Construct(
                Construction {
                    constructor: constructor.clone(),
                    instances: Default::default(),
                    fields: parts.into(),
                }
                .into(),
            ),
            (Some(Tag::Packed), _) => return parts[0],
            (Some(Tag::Pair), _) => Term::Pair(parts[0], parts[1]),
            (Some(Tag::Boxed), _) => Term::Promote(parts[0], Grade::ONE),
            (Some(Tag::Left), _) => Term::Inject(Side::Left, parts[0], Type::unit()),
            (Some(Tag::Right), _) => Term::Inject(Side::Right, parts[0], Type::unit()),
            _ => value.constant().map_or(Term::Unit, Term::Constant),
        })
    }
}
