//! Runs instructions. Threads take turns in a fixed order, so a run is deterministic.

use std::collections::{BTreeMap, VecDeque};
use std::mem::replace;
use std::rc::Rc;

use graded_syntax::descend;

use super::channels::Waiter;
use super::code::Instruction::*;
use super::code::{Code, FORCE, FunctionId, Guard, Sharing, Tag};
use super::host::Host;
use super::value::{Thunk, UNIT, Value};
use crate::semantics::eval::{Halt, MAX_MEGABYTES, Program, footprint};

/// The calls that a thread makes before the next has its turn, and the limits are checked.
const TURN: u32 = 4_096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ThreadId(pub(super) usize);

/// A place in a running function.
#[derive(Clone, Copy)]
struct Point {
    function: FunctionId,
    offset: u32,
    /// Where its slots start on the stack.
    base: u32,
}

/// What to do with the result of a call. A number is [`Machine::effects`] at the time of the call.
#[derive(Clone)]
enum Sequel {
    Nothing,
    Guarded(Guard),
    Update(Rc<Thunk>, u64),
    Remember(FunctionId, u64),
}

#[derive(Clone)]
pub(super) struct Thread {
    pub(super) stack: Vec<Value>,
    callers: Vec<(Point, Sequel)>,
    at: Point,
}

/// Why a primitive gives no value.
pub(super) enum Interruption {
    /// Its operands are back on the stack, and it is tried again when the thread is woken.
    Blocked(Waiter),
    /// An exception, which ends the run like this unless it is caught.
    Thrown(Halt),
    /// An operation is called, with this argument.
    Called([Value; 2]),
    Halted(Halt),
}

impl From<Halt> for Interruption {
    fn from(halt: Halt) -> Self {
        Interruption::Halted(halt)
    }
}

enum Outcome {
    Returned(Value),
    Blocked(Waiter),
    TurnIsOver,
}

pub(super) struct Machine<'a, 'h> {
    pub(super) code: &'a Code<'a>,
    program: Program<'a>,
    pub(super) host: &'h mut dyn Host,
    pub(super) fuel: u64,
    /// How often evaluation has made a resource or done something.
    pub(super) effects: u64,
    remembered: Vec<Option<Value>>,
    ready: VecDeque<(ThreadId, Thread)>,
    blocked: BTreeMap<ThreadId, (Thread, Waiter)>,
    /// The threads whose result is awaited, with that result once there is one.
    awaited: BTreeMap<ThreadId, Option<Value>>,
    threads: usize,
    pub(super) current: ThreadId,
}

impl Thread {
    #[inline]
    pub(super) fn pop(&mut self) -> Value {
        self.stack.pop().expect("the compiler pushed it")
    }

    #[inline]
    fn slot(&mut self, slot: u32) -> &mut Value {
        &mut self.stack[(self.at.base + slot) as usize]
    }

    /// Starts a function whose arguments are on the stack. With no sequel it takes the place of the current one.
    #[inline]
    fn enter(&mut self, code: &Code<'_>, function: FunctionId, sequel: Option<Sequel>) {
        let callee = &code.functions[function.0 as usize];
        let mut base = self.stack.len() - callee.arity as usize;
        match sequel {
            Some(sequel) => self.callers.push((self.at, sequel)),
            None => {
                _ = self
                    .stack
                    .drain(self.at.base as usize..replace(&mut base, self.at.base as usize))
            }
        }
        self.stack.resize(base + callee.slots as usize, UNIT);
        self.at = Point { function, offset: 0, base: base as u32 };
    }

    /// Leaves the calls up to the innermost one with a guard that `offset` accepts, and resumes its caller there.
    /// Gives what was left, as a thread of its own.
    fn unwind(&mut self, offset: fn(Guard) -> Option<u32>) -> Option<Thread> {
        let find = |(depth, (_, sequel)): (usize, &(Point, Sequel))| {
            if let Sequel::Guarded(guard) = sequel { Some((depth, offset(*guard)?)) } else { None }
        };
        let (depth, offset) = self.callers.iter().enumerate().rev().find_map(find)?;
        let (mut callers, (caller, _)) = (self.callers.split_off(depth + 1), self.callers.pop()?);
        let mut at = replace(&mut self.at, Point { offset, ..caller });
        let start = callers.first().map_or(at.base, |(own, _)| own.base);
        callers.iter_mut().map(|(own, _)| own).chain([&mut at]).for_each(|own| own.base -= start);
        Some(Thread { stack: self.stack.split_off(start as usize), callers, at })
    }

    /// Goes on with what [`Thread::unwind`] gave, in place of the current function.
    fn resume(&mut self, Thread { stack, callers, at }: Thread) {
        let start = self.at.base;
        self.stack.truncate(start as usize);
        self.stack.extend(stack);
        self.callers.extend(
            callers
                .into_iter()
                .map(|(own, sequel)| (Point { base: own.base + start, ..own }, sequel)),
        );
        self.at = Point { base: at.base + start, ..at };
    }

    fn bytes(&self) -> usize {
        size_of::<Thread>()
            + self.stack.capacity() * size_of::<Value>()
            + self.callers.capacity() * size_of::<(Point, Sequel)>()
    }
}

impl<'a, 'h> Machine<'a, 'h> {
    pub(super) fn new(
        code: &'a Code<'a>,
        program: Program<'a>,
        fuel: u64,
        host: &'h mut dyn Host,
    ) -> Self {
        let (ready, blocked, awaited) = Default::default();
        let remembered = vec![None; code.functions.len()];
        Machine {
            code,
            program,
            host,
            fuel,
            effects: 0,
            remembered,
            ready,
            blocked,
            awaited,
            threads: 0,
            current: ThreadId(0),
        }
    }

    pub(super) fn spawn(&mut self, function: FunctionId, arguments: Vec<Value>) -> ThreadId {
        let mut thread = Thread {
            stack: arguments,
            callers: Vec::new(),
            at: Point { function, offset: 0, base: 0 },
        };
        thread.enter(self.code, function, None);
        self.threads += 1;
        self.ready.push_back((ThreadId(self.threads - 1), thread));
        ThreadId(self.threads - 1)
    }

    pub(super) fn wake(&mut self, id: ThreadId) {
        self.ready.extend(self.blocked.remove(&id).map(|(thread, _)| (id, thread)));
    }

    /// Calls a function in a new thread, and runs all threads until that one returns.
    pub(super) fn call(
        &mut self,
        function: FunctionId,
        arguments: Vec<Value>,
    ) -> Result<Value, Halt> {
        let (outer, id) = (self.current, self.spawn(function, arguments));
        self.ready.rotate_right(1);
        self.awaited.insert(id, None);
        while self.awaited[&id].is_none() {
            if !descend(|| self.take_turn())? {
                return Err(Halt::Deadlock(
                    self.blocked.values().map(|(_, own)| own.clone()).collect(),
                ));
            }
        }
        self.current = outer;
        self.awaited.remove(&id).flatten().ok_or(Halt::IllTyped)
    }

    pub(super) fn force(&mut self, value: Value) -> Result<Value, Halt> {
        if let Value::Thunk(_) = value { self.call(FORCE, vec![value]) } else { Ok(value) }
    }

    /// A thread that then still waits is a server that no client came to.
    pub(super) fn let_threads_finish(&mut self) -> Result<(), Halt> {
        while self.take_turn()? {}
        Ok(())
    }

    /// False if no thread can run.
    fn take_turn(&mut self) -> Result<bool, Halt> {
        let Some((id, mut thread)) = self.ready.pop_front() else { return Ok(false) };
        self.current = id;
        let outcome = self.run(&mut thread)?;
        // While a `Vec` grows it holds its old buffer and one twice as large.
        self.check_memory(
            2 * thread.bytes() + (self.ready.len() + self.blocked.len()) * 4 * size_of::<Thread>(),
        )?;
        self.program.poll();
        match outcome {
            Outcome::Returned(value) => {
                _ = self.awaited.entry(id).and_modify(|own| *own = Some(value))
            }
            Outcome::Blocked(waiter) => _ = self.blocked.insert(id, (thread, waiter)),
            Outcome::TurnIsOver => self.ready.push_back((id, thread)),
        }
        Ok(true)
    }

    pub(super) fn check_memory(&self, more: usize) -> Result<(), Halt> {
        if footprint::held().saturating_add(more) > MAX_MEGABYTES * 1_000_000 {
            Err(Halt::OutOfMemory)
        } else {
            Ok(())
        }
    }

    fn run(&mut self, thread: &mut Thread) -> Result<Outcome, Halt> {
        let (code, mut calls) = (self.code, 0);
        loop {
            let instruction = code.functions[thread.at.function.0 as usize].instructions
                [thread.at.offset as usize];
            thread.at.offset += 1;
            let pushed = match instruction {
                Load(slot) => thread.slot(slot).clone(),
                Take(slot) => replace(thread.slot(slot), UNIT),
                Atom(tag) => Value::Atom(tag),
                Constant(index) => code.constants[index as usize].clone(),
                Build(tag, count) => {
                    Value::node(tag, thread.stack.drain(thread.stack.len() - count as usize..))
                }
                Delay(sharing) => Value::thunk(thread.pop(), sharing),
                Compute(primitive, point) => self.compute(primitive, point, thread)?,
                Derive(used) => self.derive(used, thread.pop())?,
                Global(function) if let Some(value) = &self.remembered[function.0 as usize] => {
                    value.clone()
                }
                Operate(operation, used) => match self.operate(operation, used, thread) {
                    Ok(value) => value,
                    Err(Interruption::Halted(halt)) => return Err(halt),
                    Err(Interruption::Blocked(waiter)) => {
                        thread.at.offset -= 1;
                        return Ok(Outcome::Blocked(waiter));
                    }
                    Err(Interruption::Thrown(halt)) => {
                        thread
                            .unwind(|own| {
                                if let Guard::Attempt(offset) = own { Some(offset) } else { None }
                            })
                            .ok_or(halt)?;
                        continue;
                    }
                    Err(Interruption::Called(request)) => {
                        let rest = thread.unwind(|own| {
                            if let Guard::Handle(offset) = own { Some(offset) } else { None }
                        });
                        let rest = rest.ok_or_else(|| {
                            Halt::failed(&used.failure_point, "nothing handles this operation")
                        })?;
                        thread.stack.extend(request);
                        Value::Continuation(rest.into())
                    }
                },
                Resume => {
                    let (value, Value::Continuation(rest)) = (thread.pop(), thread.pop()) else {
                        return Err(Halt::IllTyped);
                    };
                    thread.resume(Rc::unwrap_or_clone(rest));
                    value
                }
                Return => {
                    let value = thread.pop();
                    let Some((caller, sequel)) = thread.callers.pop() else {
                        return Ok(Outcome::Returned(value));
                    };
                    thread.stack.truncate(replace(&mut thread.at, caller).base as usize);
                    self.follow(sequel, &value);
                    value
                }
                NoCase(point) => {
                    return Err(point.map_or(Halt::IllTyped, |own| {
                        Halt::failed(own, "no case matches the value")
                    }));
                }
                Stuck => return Err(Halt::Stuck),
                Global(_) | Call(_) | TailCall(_) | Apply | TailApply | ApplyGuarded(_) => {
                    self.fuel = self.fuel.checked_sub(1).ok_or(Halt::OutOfFuel)?;
                    match instruction {
                        Global(function) => thread.enter(
                            code,
                            function,
                            Some(Sequel::Remember(function, self.effects)),
                        ),
                        Call(function) => thread.enter(code, function, Some(Sequel::Nothing)),
                        TailCall(function) => thread.enter(code, function, None),
                        ApplyGuarded(guard) => self.apply(thread, Some(Sequel::Guarded(guard)))?,
                        Apply => self.apply(thread, Some(Sequel::Nothing))?,
                        _ => self.apply(thread, None)?,
                    }
                    calls += 1;
                    if calls == TURN {
                        return Ok(Outcome::TurnIsOver);
                    }
                    continue;
                }
                _ => {
                    match instruction {
                        Store(slot) => *thread.slot(slot) = thread.pop(),
                        Clear(slot) => *thread.slot(slot) = UNIT,
                        Spread(slot) => {
                            let whole = thread.slot(slot).clone();
                            whole.parts().iter().for_each(|own| thread.stack.push(own.clone()));
                        }
                        Expect(slot, tag, target) if thread.slot(slot).tag() != Some(tag) => {
                            thread.at.offset = target
                        }
                        ExpectConstant(slot, index, target)
                            if !thread
                                .slot(slot)
                                .is_same_constant(&code.constants[index as usize]) =>
                        {
                            thread.at.offset = target
                        }
                        Jump(target) => thread.at.offset = target,
                        Force => self.start_thunk(thread)?,
                        _ => {}
                    }
                    continue;
                }
            };
            thread.stack.push(pushed);
        }
    }

    #[inline]
    fn apply(&self, thread: &mut Thread, sequel: Option<Sequel>) -> Result<(), Halt> {
        let (argument, closure) = (thread.pop(), thread.pop());
        let function = closure.function().ok_or(Halt::IllTyped)?;
        let arguments = closure.into_parts();
        if arguments.len() + 1 == self.code.functions[function.0 as usize].arity as usize {
            thread.stack.extend(arguments);
            thread.stack.push(argument);
            thread.enter(self.code, function, sequel);
            return Ok(());
        }
        thread
            .stack
            .push(Value::node(Tag::Function(function), arguments.into_iter().chain([argument])));
        // In a tail position, the function that still lacks arguments must be returned.
        if sequel.is_none() {
            thread.enter(self.code, FORCE, None);
        }
        Ok(())
    }

    /// Replaces a thunk on top of the stack by its value, or starts to compute that.
    fn start_thunk(&self, thread: &mut Thread) -> Result<(), Halt> {
        let thunk = match thread.stack.pop_if(|own| matches!(own, Value::Thunk(_))) {
            Some(Value::Thunk(thunk)) => thunk,
            _ => return Ok(()),
        };
        let (is_done, is_last_use) = (thunk.is_done.get(), Rc::strong_count(&thunk) == 1);
        let content =
            if is_last_use { thunk.content.replace(UNIT) } else { thunk.content.borrow().clone() };
        if is_done {
            thread.stack.push(content);
            return Ok(());
        }
        let function = content.function().ok_or(Halt::IllTyped)?;
        thread.stack.extend(content.into_parts());
        thread.enter(
            self.code,
            function,
            Some(if is_last_use { Sequel::Nothing } else { Sequel::Update(thunk, self.effects) }),
        );
        Ok(())
    }

    #[inline]
    fn follow(&mut self, sequel: Sequel, value: &Value) {
        let (code, is_atomic) =
            (self.code, || value.parts().is_empty() && value.function().is_none());
        match sequel {
            Sequel::Nothing | Sequel::Guarded(_) => {}
            Sequel::Update(thunk, before) => {
                let may_keep = thunk.sharing == Sharing::Always
                    || !code.is_impure
                    || before == self.effects && (thunk.sharing == Sharing::IfQuiet || is_atomic());
                if may_keep {
                    thunk.content.replace(value.clone());
                    thunk.is_done.set(true);
                }
            }
            Sequel::Remember(function, before)
                if before == self.effects
                    && (code.is_by_value || !code.is_impure || is_atomic()) =>
            {
                self.remembered[function.0 as usize] = Some(value.clone());
            }
            Sequel::Remember(..) => {}
        }
    }
}
