//! Running a core: step by step as the rules say, or quickly on an environment machine.
//!
//! The comments use these words:
//!
//! - A *closure* is a term with an environment. A *thunk* is a shared cell that holds a closure or
//!   its value.
//! - The *parts* of a value are the thunks directly inside it, such as the halves of a pair.
//! - A term is *stuck*, or *neutral*, if it needs the value of a free variable or of a definition
//!   that is not unfolded.
//! - To *read back* is to turn closures and values into the terms of a new core.
//! - *Fuel* is the number of steps that a run may still take.
//! - An *audit* is a run that compares the actual uses of each variable with its grade.

mod audit;
mod derived;
pub(crate) mod footprint;
pub(crate) mod heap;
pub(crate) mod inspection;
pub(crate) mod machine;
mod matching;
pub(crate) mod readback;
mod step;

pub use audit::Account;
pub use step::{Rule, Step, step};

pub(crate) use machine::BYTES_PER_STEP;

use super::runtime::Waiter;
use crate::Signature;
use crate::core::{Case, Construction, Core, FailurePoint, Operation, Term, TermId};
use crate::types::data::Head;
use audit::Ledger;
use footprint::Weight;
use graded_syntax::descend;
use heap::{Thunk, Value};
use machine::{Control, Machine, Outcome, Strategy};
use readback::Reader;

/// The definitions that a term may refer to.
pub trait Definitions {
    /// `None` for a constant declared with `assume`.
    fn body(&self, signature: &Signature) -> Option<&Core>;

    /// Called now and then during a long run, which it may end by unwinding.
    fn poll(&self) {}
}

impl Definitions for Vec<Core> {
    fn body(&self, signature: &Signature) -> Option<&Core> {
        self.iter().find(|core| core.signature.name == signature.name)
    }
}

pub type Program<'a> = &'a dyn Definitions;

/// Why evaluation stopped short of a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The program itself failed, for this reason.
    Failed(Box<FailurePoint>, String),
    /// Every thread waits for a message.
    Deadlock(Vec<Waiter>),
    /// Nothing reads the output any more.
    Unheard,
    /// The value of an `assume`d constant, or of a variable of a judgement, was needed.
    Stuck,
    /// The evaluator that audits performs no effects.
    NotAudited,
    OutOfFuel,
    OutOfMemory,
    /// A term to be shown has more than [`MAX_TERM_SIZE`] nodes.
    TooLarge,
    TraceTooLong,
    /// A value met an eliminator of another type, which no checked core allows.
    IllTyped,
}

impl Halt {
    pub(crate) fn failed(at: &FailurePoint, reason: impl Into<String>) -> Halt {
        Halt::Failed(at.clone().into(), reason.into())
    }

    fn no_case(case: &Case) -> Halt {
        case.failure_point().map_or(Halt::IllTyped, |failure_point| {
            Halt::failed(failure_point, "no case matches the value")
        })
    }

    fn operate(operation: &Operation, operands: &[Head]) -> Result<Head, Halt> {
        operation
            .primitive
            .apply(operands)
            .map_err(|reason| Halt::failed(&operation.failure_point, reason))
    }
}

pub const MAX_TERM_SIZE: usize = 4_000_000;
/// The most that a run may hold at once.
pub const MAX_MEGABYTES: usize = 1_000;
/// An estimate of the stack that one level of a nested value takes to evaluate and to print.
pub(crate) const BYTES_PER_LEVEL: usize = 800;

/// The value of a core, reduced inside constructors and boxes too.
///
/// Arguments are shared, so none is evaluated twice. The result is still that of call by name: an
/// argument that remains in it unreduced, say under a `\`, is shown as the original term even if
/// sharing has evaluated it.
pub fn evaluate<'a>(core: &'a Core, program: Program<'a>, fuel: u64) -> Result<Core, Halt> {
    // Keeping the original terms holds the whole history in memory, and plain data needs none of
    // them. So run without them first, and again only if the result needs them.
    match run(core, &mut Machine::new(program, Strategy::Forgetful, fuel))? {
        Some(value) => Ok(value),
        None => {
            run(core, &mut Machine::new(program, Strategy::Shared, fuel))?.ok_or(Halt::IllTyped)
        }
    }
}

/// As [`evaluate`], by name and with an account of each binding.
pub fn audit<'a>(
    core: &'a Core,
    program: Program<'a>,
    fuel: u64,
) -> Result<(Core, Vec<Account>), Halt> {
    let mut machine = Machine::new(program, Strategy::ByName, fuel);
    machine.ledger = Some(Ledger::new(&core.signature));
    let value = run(core, &mut machine)?.ok_or(Halt::IllTyped)?;
    Ok((value, machine.ledger.map(Ledger::close).unwrap_or_default()))
}

/// `None` if the result contains a function or a stuck term, which [`Strategy::Forgetful`] cannot
/// read back.
fn run<'a>(core: &'a Core, machine: &mut Machine<'a>) -> Result<Option<Core>, Halt> {
    let (mut reader, mut start) = Reader::new(core, core.root);
    if let Some(ledger) = &mut machine.ledger {
        start.env = ledger.assume(core, &start.env);
    }
    let root = deep(machine, &mut reader, Control::Evaluate(start))?;
    root.map(|root| reader.finish(root)).transpose()
}

fn deep<'a>(
    machine: &mut Machine<'a>,
    reader: &mut Reader,
    control: Control<'a>,
) -> Result<Option<TermId>, Halt> {
    reader.check_size()?;
    let value = match machine.run(control, Vec::new())? {
        Outcome::Value(Value::Function(_) | Value::Packed(..)) | Outcome::Stuck(..)
            if machine.forgets() =>
        {
            return Ok(None);
        }
        Outcome::Value(value) => value,
        Outcome::Stuck(head, frames) => return Ok(Some(reader.neutral(head, frames))),
    };
    if let (Some(ledger), Value::Boxed(_, grade)) = (&mut machine.ledger, &value) {
        ledger.enter(grade.clone());
    }
    let (mut parts, _level) = (Vec::new(), Weight::of(BYTES_PER_LEVEL));
    for part in value.parts().iter().map(Thunk::clone) {
        let Some(part) = descend(|| deep(machine, reader, Control::Force(part)))? else {
            return Ok(None);
        };
        parts.push(part);
    }
    if let (Some(ledger), Value::Boxed(..)) = (&mut machine.ledger, &value) {
        ledger.leave();
    }
    Ok(Some(match &value {
        Value::Function(closure) => reader.copy(closure),
        data => reader.add(constructor(data, &parts)),
    }))
}

/// The term for a value that is not a function, given the terms for its parts. Values carry no
/// types, so its type annotations are placeholders.
pub(crate) fn constructor(value: &Value<'_>, parts: &[TermId]) -> Term {
    match value {
        Value::Constant(constant) => Term::Constant(constant.clone()),
        Value::Data(constructor, _) => Term::Construct(Box::new(Construction {
            constructor: constructor.clone(),
            instances: Default::default(),
            fields: parts.into(),
        })),
        Value::Pair(..) => Term::Pair(parts[0], parts[1]),
        Value::Inject(side, _) => Term::Inject(*side, parts[0], crate::Type::unit()),
        Value::Packed(_, types) => Term::Pack(parts[0], types.clone()),
        Value::Boxed(_, grade) => Term::Promote(parts[0], grade.clone()),
        Value::Unit | Value::Function(_) => Term::Unit,
    }
}
