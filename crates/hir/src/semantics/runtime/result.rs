//! Turns the value of a run into a term.

use graded_grades::Grade;
use graded_syntax::ast::Side;
use graded_syntax::descend;

use super::Finished;
use super::code::Tag;
use super::machine::Machine;
use super::value::Value;
use crate::core::{Construction, Core, Local, Name, Term, TermId};
use crate::semantics::eval::footprint::Weight;
use crate::semantics::eval::readback::Reader;
use crate::semantics::eval::{BYTES_PER_LEVEL, Halt};
use crate::{Mode, Type};

pub(super) fn read_back(
    machine: &mut Machine<'_, '_>,
    core: &Core,
    value: Value,
) -> Result<Finished, Halt> {
    let (mut reader, mut is_whole) = (Reader::new(core, core.root).0, true);
    let root = term(machine, &mut reader, value, &mut is_whole)?;
    Ok(Finished { value: reader.finish(root)?, is_whole })
}

/// Values carry no types or grades, so those in the term are placeholders.
fn term(
    machine: &mut Machine<'_, '_>,
    reader: &mut Reader,
    value: Value,
    is_whole: &mut bool,
) -> Result<TermId, Halt> {
    reader.check_size()?;
    let (value, _level) = (machine.force(value)?, Weight::of(BYTES_PER_LEVEL));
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
        return Ok(reader.add(Term::Local(local)));
    }
    let parts =
        value.parts().iter().map(|own| descend(|| term(machine, reader, own.clone(), is_whole)));
    let parts: Box<[TermId]> = parts.collect::<Result<_, _>>()?;
    Ok(reader.add(match (value.tag(), machine.code.constructor(&value)) {
        (_, Some(constructor)) => Term::Construct(
            Construction {
                constructor: constructor.clone(),
                instances: Default::default(),
                fields: parts,
            }
            .into(),
        ),
        (Some(Tag::Packed), _) => return Ok(parts[0]),
        (Some(Tag::Pair), _) => Term::Pair(parts[0], parts[1]),
        (Some(Tag::Boxed), _) => Term::Promote(parts[0], Grade::ONE),
        (Some(Tag::Left), _) => Term::Inject(Side::Left, parts[0], Type::unit()),
        (Some(Tag::Right), _) => Term::Inject(Side::Right, parts[0], Type::unit()),
        _ => value.constant().map_or(Term::Unit, Term::Constant),
    }))
}
