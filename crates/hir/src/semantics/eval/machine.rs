//! An environment machine that finds weak head normal forms. Its stack is on the heap.

use graded_grades::Grade;
use graded_syntax::ast::Shape;

use super::audit::Ledger;
use super::footprint::{self, Strings};
use super::heap::{Closure, Env, State, Thunk, Value};
use super::inspection::{Inspection, Progress};
use super::{Halt, MAX_MEGABYTES, Program};
use crate::Mode;
use crate::core::{Arms, Clause, LocalId, Term, TermId};
use crate::types::data;
use crate::types::primitive::Constant;

/// An operation costs one more step for each this many bytes of string operands, so that fuel
/// bounds the time.
pub(crate) const BYTES_PER_STEP: usize = 4_096;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Strategy {
    /// Evaluates an argument at each use.
    ByName,
    /// Evaluates an argument once, and keeps its original term for reading back.
    Shared,
    /// Evaluates an argument once, and drops the terms, types and grades that only reading back
    /// needs.
    Forgetful,
}

pub(crate) enum Control<'a> {
    Evaluate(Closure<'a>),
    Force(Thunk<'a>),
    Return(Value<'a>),
}

/// A continuation: what to do with the value being computed.
pub(crate) enum Frame<'a> {
    /// An application, an eliminator or a push, whose first child is being evaluated.
    Eliminate(Closure<'a>),
    /// A push whose box is open, and whose content is being evaluated.
    InsideBox(Shape, Grade),
    Inspect(Box<Inspection<'a>>),
    Update(Thunk<'a>),
}

/// What a neutral term is stuck on.
pub(crate) enum StuckOn<'a> {
    Free(LocalId),
    Constant(Closure<'a>),
}

pub(crate) enum Outcome<'a> {
    Value(Value<'a>),
    /// The innermost frame is last.
    Stuck(StuckOn<'a>, Vec<Frame<'a>>),
}

pub(crate) struct Machine<'a> {
    program: Program<'a>,
    strategy: Strategy,
    fuel: u64,
    strings: Strings,
    /// How deeply the unfoldings of one definition may nest. Past that it is stuck, like an assumed
    /// constant. With `Some(0)` nothing unfolds.
    pub(crate) max_unfoldings: Option<usize>,
    pub(crate) ledger: Option<Ledger<'a>>,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(program: Program<'a>, strategy: Strategy, fuel: u64) -> Self {
        Machine {
            program,
            strategy,
            fuel,
            strings: Strings::default(),
            max_unfoldings: None,
            ledger: None,
        }
    }

    pub(crate) fn forgets(&self) -> bool {
        self.strategy == Strategy::Forgetful
    }

    /// Spends the fuel for one step, and checks the memory limit.
    pub(super) fn step(&mut self, frames: usize) -> Result<(), Halt> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Halt::OutOfFuel)?;
        let listed =
            frames * size_of::<Frame<'_>>() + self.ledger.as_ref().map_or(0, Ledger::bytes);
        // While a `Vec` grows it holds its old buffer and one twice as large, hence the 3.
        let bytes = footprint::held() + 3 * listed;
        if bytes > MAX_MEGABYTES * 1_000_000 { Err(Halt::OutOfMemory) } else { Ok(()) }
    }

    pub(crate) fn run(
        &mut self,
        mut control: Control<'a>,
        mut frames: Vec<Frame<'a>>,
    ) -> Result<Outcome<'a>, Halt> {
        let depth = self.ledger.as_ref().map(Ledger::depth);
        let head = loop {
            control = match control {
                Control::Evaluate(closure) => match closure.node() {
                    Term::Global(signature, _) => {
                        let times =
                            closure.unfolded().iter().filter(|name| ***name == signature.name);
                        let may_unfold =
                            self.max_unfoldings.is_none_or(|most| times.count() < most);
                        let Some(core) = may_unfold.then(|| self.program.body(signature)).flatten()
                        else {
                            break StuckOn::Constant(closure);
                        };
                        self.step(frames.len())?;
                        Control::Evaluate(match self.forgets() {
                            true => Closure { core, term: core.root, env: Env::default() },
                            false => closure.unfold(core, self.max_unfoldings.is_some()),
                        })
                    }
                    Term::Derive(own) => match self.derive(&closure, own)? {
                        Some(value) => Control::Return(value),
                        None => break StuckOn::Constant(closure),
                    },
                    _ => self.descend(closure, &mut frames)?,
                },
                Control::Force(thunk) => match thunk.state() {
                    State::Free(local) => break StuckOn::Free(local),
                    State::Evaluated(value, _) => {
                        if let Some((ledger, earlier)) =
                            self.ledger.as_mut().zip(thunk.evaluation().get())
                        {
                            ledger.reuse(earlier);
                        }
                        Control::Return(value)
                    }
                    State::Delayed(closure) => {
                        if self.strategy != Strategy::ByName && thunk.is_shared() {
                            thunk.evaluation().set(self.ledger.as_mut().map(Ledger::begin));
                            frames.push(Frame::Update(thunk));
                        }
                        Control::Evaluate(closure)
                    }
                },
                Control::Return(value) => match frames.pop() {
                    Some(frame) => self.resume(frame, value, &mut frames)?,
                    None => return Ok(Outcome::Value(value)),
                },
            };
        };
        if let (Some(ledger), Some(depth)) = (&mut self.ledger, depth) {
            ledger.unwind(depth);
        }
        Ok(Outcome::Stuck(head, frames))
    }

    /// Delays a subterm. A variable reuses its thunk, so that no chains of indirections form. An
    /// audit needs those chains, as each lookup along one counts as a use.
    fn delay(&self, parent: &Closure<'a>, term: TermId) -> Thunk<'a> {
        match parent.core.terms[term] {
            Term::Local(local) if self.ledger.is_none() => parent.env.find(local).thunk().clone(),
            _ => Thunk::delay(parent.part(term)),
        }
    }

    fn descend(
        &mut self,
        closure: Closure<'a>,
        frames: &mut Vec<Frame<'a>>,
    ) -> Result<Control<'a>, Halt> {
        let first = match closure.node() {
            Term::Local(local) => {
                let binding = closure.env.find(*local);
                if let Some(ledger) = &mut self.ledger {
                    ledger.charge(binding.account);
                    self.step(frames.len())?;
                }
                return Ok(Control::Force(binding.thunk().clone()));
            }
            // An eliminator needs just the head of its scrutinee, so a plain frame serves.
            Term::Case(case) if case.is_eliminator() => {
                let (scrutinee, mode) = &case.scrutinees[0];
                if let Some(ledger) = &mut self.ledger {
                    ledger.enter(mode.grade().map_or(Grade::ONE, |grade| closure.grade(grade)));
                }
                scrutinee
            }
            Term::Case(case) => {
                let scale = |mode: &Mode| {
                    mode.grade()
                        .filter(|_| self.ledger.is_some())
                        .map_or(Grade::ONE, |grade| closure.grade(grade))
                };
                let subjects = case
                    .scrutinees
                    .iter()
                    .map(|(scrutinee, mode)| (self.delay(&closure, *scrutinee), scale(mode)));
                return self.inspect(Box::new(Inspection::new(closure.clone(), subjects)), frames);
            }
            Term::Operate(operation) => {
                let subjects = operation
                    .operands
                    .iter()
                    .map(|operand| (self.delay(&closure, *operand), Grade::ONE));
                return self.inspect(Box::new(Inspection::new(closure.clone(), subjects)), frames);
            }
            Term::Apply(first, ..) | Term::TypeApply(first, _) | Term::Push(_, first) => first,
            _ => return Ok(Control::Return(self.value(closure))),
        };
        let next = closure.part(*first);
        frames.push(Frame::Eliminate(closure));
        Ok(Control::Evaluate(next))
    }

    fn inspect(
        &mut self,
        mut inspection: Box<Inspection<'a>>,
        frames: &mut Vec<Frame<'a>>,
    ) -> Result<Control<'a>, Halt> {
        let control = match (inspection.advance()?, inspection.closure.node()) {
            (Progress::Needs(thunk, scale), _) => {
                self.ledger.iter_mut().for_each(|ledger| ledger.enter(scale.clone()));
                frames.push(Frame::Inspect(inspection));
                return Ok(Control::Force(thunk));
            }
            (Progress::Matched(index, bound), Term::Case(case)) => {
                let clause = &case.clauses[index];
                let mut next = inspection.closure.part(clause.body);
                if !self.forgets() {
                    next = next.hiding(&clause.existentials);
                }
                clause
                    .locals
                    .iter()
                    .zip(bound)
                    .for_each(|(local, thunk)| self.bind(&mut next, *local, thunk));
                Control::Evaluate(next)
            }
            (Progress::Computed(data::Head::Constant(constant)), _) => {
                if let Constant::String(text) = &constant {
                    self.strings.add(text);
                }
                Control::Return(Value::Constant(constant))
            }
            (Progress::Computed(data::Head::Data(constructor)), _) => {
                Control::Return(Value::Data(constructor, None))
            }
            _ => return Err(Halt::IllTyped),
        };
        let surcharge = inspection.text_read() / BYTES_PER_STEP;
        self.fuel = self.fuel.saturating_sub(surcharge as u64);
        self.step(frames.len())?;
        Ok(control)
    }

    fn value(&self, closure: Closure<'a>) -> Value<'a> {
        let delay = |term: &TermId| self.delay(&closure, *term);
        match closure.node() {
            Term::Unit => Value::Unit,
            Term::Pair(left, right) => Value::Pair([delay(left), delay(right)]),
            Term::Constant(constant) => Value::Constant(constant.clone()),
            Term::Construct(construction) => {
                Value::data(construction.constructor.clone(), construction.fields.iter().map(delay))
            }
            Term::Inject(side, inner, _) => Value::Inject(*side, delay(inner)),
            Term::Pack(inner, types) => {
                Value::Packed(delay(inner), types.each_ref().map(|own| closure.ty(own)).into())
            }
            Term::Promote(inner, _) if self.forgets() => Value::Boxed(delay(inner), Grade::ONE),
            Term::Promote(inner, grade) => Value::Boxed(delay(inner), closure.grade(grade)),
            _ => Value::Function(closure),
        }
    }

    fn bind(&mut self, closure: &mut Closure<'a>, local: LocalId, thunk: Thunk<'a>) {
        let account = self.ledger.as_mut().map_or(0, |ledger| ledger.open(closure, local));
        closure.env.bind(local, thunk, account);
    }

    fn resume(
        &mut self,
        frame: Frame<'a>,
        value: Value<'a>,
        frames: &mut Vec<Frame<'a>>,
    ) -> Result<Control<'a>, Halt> {
        let waiting = match frame {
            Frame::Update(thunk) => {
                self.ledger.iter_mut().for_each(Ledger::leave);
                thunk.update(value.clone(), !self.forgets());
                return Ok(Control::Return(value));
            }
            Frame::InsideBox(_, grade) => {
                self.step(frames.len())?;
                self.ledger.iter_mut().for_each(Ledger::leave);
                return push(value, &grade).map(Control::Return);
            }
            Frame::Inspect(mut inspection) => {
                self.ledger.iter_mut().for_each(Ledger::leave);
                inspection.receive(value);
                return self.inspect(inspection, frames);
            }
            Frame::Eliminate(waiting) => waiting,
        };
        let next = match (waiting.node(), value) {
            (Term::Push(shape, _), Value::Boxed(content, grade)) => {
                self.ledger.iter_mut().for_each(|ledger| ledger.enter(grade.clone()));
                frames.push(Frame::InsideBox(*shape, grade));
                return Ok(Control::Force(content));
            }
            (Term::Apply(_, _, argument), Value::Function(mut function)) => {
                let Term::Lambda(local, body) = *function.node() else {
                    return Err(Halt::IllTyped);
                };
                self.bind(&mut function, local, self.delay(&waiting, *argument));
                Closure { term: body, ..function }
            }
            (Term::TypeApply(_, argument), Value::Function(function)) => {
                let Term::TypeLambda(variable, body) = *function.node() else {
                    return Err(Halt::IllTyped);
                };
                let body = Closure { term: body, ..function };
                if self.forgets() { body } else { body.bind_type(variable, &waiting.ty(argument)) }
            }
            (Term::Case(case), value) => {
                self.ledger.iter_mut().for_each(Ledger::leave);
                let Clause { locals, body, .. } = match (case.arms(), &value) {
                    (Some(Arms::Sum(..)), Value::Inject(side, _)) => &case.clauses[side.pick(0, 1)],
                    (Some(Arms::Boxed(..)), Value::Boxed(..))
                    | (Some(Arms::Pair(..)), Value::Pair(..))
                    | (Some(Arms::Unit(_)), Value::Unit) => &case.clauses[0],
                    _ => return Err(Halt::IllTyped),
                };
                let mut next = Closure { term: *body, ..waiting };
                for (local, part) in locals.iter().zip(value.parts()) {
                    self.bind(&mut next, *local, part.clone());
                }
                next
            }
            _ => return Err(Halt::IllTyped),
        };
        self.step(frames.len())?;
        Ok(Control::Evaluate(next))
    }
}

/// Puts each part of a value in a box.
fn push<'a>(content: Value<'a>, grade: &Grade) -> Result<Value<'a>, Halt> {
    let boxed =
        |part: Thunk<'a>| Thunk::new(State::Evaluated(Value::Boxed(part, grade.clone()), None));
    match content {
        Value::Pair(_) | Value::Inject(..) | Value::Unit => {
            Ok(content.with_parts(content.parts().iter().cloned().map(boxed)))
        }
        _ => Err(Halt::IllTyped),
    }
}
