//! The instructions of the machine. A function's frame has a slot for each variable, with its arguments
//! first, and operands are pushed above those.

use rustc_hash::{FxHashMap, FxHashSet};

use super::value::Value;
use crate::GlobalName;
use crate::core::{Derivation, FailurePoint};
use crate::types::data::Constructor;
use crate::types::primitive::Primitive;
use crate::types::resources::operations::Operation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct FunctionId(pub(super) u32);

/// The outermost constructor of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tag {
    Unit,
    Pair,
    Boxed,
    Packed,
    Left,
    Right,
    /// An index into [`Code::constructors`].
    Data(u32),
    Function(FunctionId),
}

/// When a thunk may keep its value. By name, each use of a box makes its own resources.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sharing {
    /// It is used once, or as often as the value that it is a part of.
    Always,
    /// It is of plain data, so it may unless evaluating it did something.
    IfQuiet,
    /// As `IfQuiet`, if its value turns out to have no parts.
    IfAtomic,
}

/// What is to happen when a call returns or is cut short, besides going on after it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Guard {
    /// An exception resumes the caller at this offset.
    Attempt(u32),
    /// An operation resumes the caller at this offset, with its name, its argument and the continuation.
    Handle(u32),
}

pub(super) type Slot = u32;

#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction<'a> {
    Load(Slot),
    /// The last `Load` of a slot.
    Take(Slot),
    Store(Slot),
    Clear(Slot),
    /// Pushes the parts of the value in a slot.
    Spread(Slot),
    Atom(Tag),
    /// An index into [`Code::constants`].
    Constant(u32),
    /// Pops this many parts.
    Build(Tag, u32),
    /// Pops a function that has all its arguments.
    Delay(Sharing),
    Force,
    /// Jumps to the offset unless the slot has this tag, or the constant with this index.
    Expect(Slot, Tag, u32),
    ExpectConstant(Slot, u32, u32),
    Jump(u32),
    /// The value of a definition with no parameters.
    Global(FunctionId),
    Call(FunctionId),
    /// Pops an argument, and then a function.
    Apply,
    TailCall(FunctionId),
    TailApply,
    ApplyGuarded(Guard),
    /// Pops a value, and then a continuation to give it to.
    Resume,
    Return,
    Compute(Primitive, &'a FailurePoint),
    Operate(Operation, &'a Derivation),
    Derive(&'a Derivation),
    NoCase(Option<&'a FailurePoint>),
    /// Refers to what has no value: an `assume`d constant, or a variable of a judgement.
    Stuck,
}

#[derive(Default)]
pub(super) struct Function<'a> {
    pub(super) arity: u32,
    pub(super) slots: u32,
    pub(super) instructions: Vec<Instruction<'a>>,
    pub(super) is_an_action: bool,
}

#[derive(Default)]
pub(super) struct Code<'a> {
    pub(super) functions: Vec<Function<'a>>,
    pub(super) constants: Vec<Value>,
    pub(super) constructors: Vec<Constructor>,
    tags: FxHashMap<(GlobalName, usize), Tag>,
    pub(super) is_by_value: bool,
    /// Whether evaluating a term, as opposed to performing an action, can make a resource or do something.
    pub(super) is_impure: bool,
}

/// The tags of `False` and `True`, which are added first.
pub(super) const BOOLEANS: [Tag; 2] = [Tag::Data(0), Tag::Data(1)];
/// `\x -> x`, which evaluates its argument. It is added first.
pub(super) const FORCE: FunctionId = FunctionId(0);
/// `\f x -> f x`, and the same for an `f` that gives an action, which is then performed.
pub(super) const THREADS: [FunctionId; 2] = [FunctionId(1), FunctionId(2)];

impl<'a> Code<'a> {
    pub(super) fn add(&mut self, function: Function<'a>) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    pub(super) fn intern(&mut self, constructor: &Constructor) -> Tag {
        *self.tags.entry((constructor.data.name.clone(), constructor.index)).or_insert_with(|| {
            self.constructors.push(constructor.clone());
            Tag::Data(self.constructors.len() as u32 - 1)
        })
    }

    /// The tag of a constructor that was interned.
    pub(super) fn tag(&self, data: &GlobalName, index: usize) -> Tag {
        self.tags[&(data.clone(), index)]
    }

    pub(super) fn constructor(&self, value: &Value) -> Option<&Constructor> {
        if let Tag::Data(index) = value.tag()? {
            self.constructors.get(index as usize)
        } else {
            None
        }
    }
}

impl Instruction<'_> {
    pub(super) fn slot_mut(&mut self) -> Option<&mut Slot> {
        use Instruction::*;
        match self {
            Load(slot)
            | Take(slot)
            | Store(slot)
            | Clear(slot)
            | Spread(slot)
            | Expect(slot, ..)
            | ExpectConstant(slot, ..) => Some(slot),
            _ => None,
        }
    }

    pub(super) fn target_mut(&mut self) -> Option<&mut u32> {
        use Instruction::*;
        if let Expect(.., target) | ExpectConstant(.., target) | Jump(target) = self {
            Some(target)
        } else {
            None
        }
    }
}

/// Turns each `Load` after which its slot is dead into a `Take`. Jumps only go forwards, so one pass will do.
pub(super) fn take_at_last_uses(instructions: &mut [Instruction<'_>]) {
    use Instruction::*;
    let targets = instructions
        .iter_mut()
        .filter_map(|own| own.target_mut().map(|own| (*own, FxHashSet::default())));
    let (mut live_at, mut live) =
        (FxHashMap::<u32, FxHashSet<Slot>>::from_iter(targets), FxHashSet::default());
    for (offset, instruction) in instructions.iter_mut().enumerate().rev() {
        if matches!(instruction, Jump(_) | Return | TailCall(_) | TailApply | NoCase(_)) {
            live.clear();
        }
        live.extend(instruction.target_mut().into_iter().flat_map(|own| &live_at[own]));
        match *instruction {
            Store(slot) | Clear(slot) => _ = live.remove(&slot),
            Load(slot) if live.insert(slot) => *instruction = Take(slot),
            _ => live.extend(instruction.slot_mut().copied()),
        }
        live_at.entry(offset as u32).and_modify(|own| own.clone_from(&live));
    }
}
