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

pub(crate) mod assemble;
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
use assemble::{Assembler, Opened};
use audit::Ledger;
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
/// An estimate of the stack that a derived operation takes for one level of a nested value.
pub(crate) const BYTES_PER_LEVEL: usize = 800;
/// The steps that an audit may take by name. That can be exponential, so a longer run starts again by need.
const AUDITED_BY_NAME: u64 = 1_000_000;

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

/// As [`evaluate`], with an account of each binding.
pub fn audit<'a>(
    core: &'a Core,
    program: Program<'a>,
    fuel: u64,
) -> Result<(Core, Vec<Account>), Halt> {
    let attempt = |strategy: Strategy, fuel: u64| {
        let mut machine = Machine::new(program, strategy, fuel);
        machine.ledger = Some(Ledger::new(&core.signature));
        let value = run(core, &mut machine)?.ok_or(Halt::IllTyped)?;
        Ok((value, machine.ledger.map(Ledger::close).unwrap_or_default()))
    };
    match attempt(Strategy::ByName, fuel.min(AUDITED_BY_NAME)) {
        Err(Halt::OutOfFuel) => attempt(Strategy::Shared, fuel),
        finished => finished,
    }
}

/// `None` if the result contains a function or a stuck term, which [`Strategy::Forgetful`] cannot
/// read back.
fn run<'a>(core: &'a Core, machine: &mut Machine<'a>) -> Result<Option<Core>, Halt> {
    let (mut reader, mut start) = Reader::new(core, core.root);
    if let Some(ledger) = &mut machine.ledger {
        start.env = ledger.assume(core, &start.env);
    }
    let root = Deepening { machine, reader: &mut reader }.assemble(Thunk::delay(start))?;
    root.map(|root| reader.finish(root)).transpose()
}

/// Evaluates inside constructors and boxes.
struct Deepening<'a, 'run> {
    machine: &'run mut Machine<'a>,
    reader: &'run mut Reader,
}

impl<'a> Assembler for Deepening<'a, '_> {
    type Part = Thunk<'a>;
    type Value = Value<'a>;

    fn parts<'v>(value: &'v Value<'a>) -> &'v [Thunk<'a>] {
        value.parts()
    }

    fn open(&mut self, part: Thunk<'a>) -> Result<Option<Opened<Value<'a>>>, Halt> {
        self.reader.check_size()?;
        Ok(Some(match self.machine.run(Control::Force(part), Vec::new())? {
            Outcome::Value(Value::Function(_) | Value::Packed(..)) | Outcome::Stuck(..)
                if self.machine.forgets() =>
            {
                return Ok(None);
            }
            Outcome::Stuck(head, frames) => Opened::Whole(self.reader.neutral(head, frames)),
            Outcome::Value(Value::Function(closure)) => Opened::Whole(self.reader.copy(&closure)),
            Outcome::Value(data) => {
                if let (Some(ledger), Value::Boxed(_, grade)) = (&mut self.machine.ledger, &data) {
                    ledger.enter(grade.clone());
                }
                Opened::Data(data)
            }
        }))
    }

    fn close(&mut self, value: &Value<'a>, parts: &[TermId]) -> TermId {
        if let (Some(ledger), Value::Boxed(..)) = (&mut self.machine.ledger, value) {
            ledger.leave();
        }
        self.reader.add(constructor(value, parts))
    }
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
