//! Compiles cores to instructions. A lambda or a thunk becomes a function whose first arguments are the
//! variables that it captures.

use graded_grades::Grade;
use graded_syntax::ast::Shape;
use graded_syntax::descend;
use rustc_hash::FxHashMap;

use super::code::Instruction::{self, *};
use super::code::{Code, Function, FunctionId, Sharing, Slot, Tag, take_at_last_uses};
use super::helpers;
use crate::core::{Case, Clause, Core, Derivation, LocalId, Term, TermId, TermTypes, term_types};
use crate::semantics::eval::Program;
use crate::types::data::{Constructor, Head};
use crate::types::derived::Subject;
use crate::types::mixed::is_plain;
use crate::types::primitive;
use crate::types::resources::operations::Operation;
use crate::{Features, GlobalName, Signature};

/// Marks the slot of a captured variable, until it is known how many there are.
const CAPTURED: Slot = 1 << 31;

/// The code for a definition and all that it uses, and the function that runs it.
pub(super) fn program<'a>(core: &'a Core, program: Program<'a>) -> (Code<'a>, FunctionId) {
    let mut compiler = Compiler {
        program,
        code: Code::default(),
        globals: FxHashMap::default(),
        pending: Vec::new(),
    };
    compiler.code.is_by_value = core.language.has(Features::BY_VALUE);
    for value in [false, true] {
        compiler.code.intern(&Constructor::of_bool(value));
    }
    helpers::add_fixed(&mut compiler.code);
    let (main, arity) = compiler.declare(core);
    let mut instructions = vec![if arity == 0 { Call(main) } else { Atom(Tag::Function(main)) }];
    if core.signature.scheme.ty.as_action().is_some() {
        instructions.extend([Atom(Tag::Unit), Apply]);
    }
    instructions.push(Return);
    while let Some((core, id)) = compiler.pending.pop() {
        let types = if compiler.code.is_by_value { TermTypes::default() } else { term_types(core) };
        let mut writer =
            Writer { compiler: &mut compiler, core, types, function: Draft::default() };
        compiler.code.functions[id.0 as usize] = writer.function(core.root, Mode::Lambdas).0;
    }
    let entry = compiler.code.add(Function { instructions, ..Function::default() });
    (compiler.code, entry)
}

struct Compiler<'a> {
    program: Program<'a>,
    code: Code<'a>,
    /// The function of each definition, and its arity.
    globals: FxHashMap<&'a GlobalName, (FunctionId, usize)>,
    pending: Vec<(&'a Core, FunctionId)>,
}

/// The parameters of the lambdas at the start of a term, and their body.
fn parameters(core: &Core, mut term: TermId) -> (Vec<LocalId>, TermId) {
    let mut found = Vec::new();
    loop {
        term = match core.terms[term] {
            Term::Lambda(local, body) => {
                found.push(local);
                body
            }
            Term::TypeLambda(_, body) => body,
            _ => return (found, term),
        };
    }
}

impl<'a> Compiler<'a> {
    fn declare(&mut self, core: &'a Core) -> (FunctionId, usize) {
        *self.globals.entry(&core.signature.name).or_insert_with(|| {
            let id = self.code.add(Function::default());
            self.pending.push((core, id));
            (id, parameters(core, core.root).0.len())
        })
    }

    fn global(&mut self, signature: &Signature) -> Option<(FunctionId, usize)> {
        self.globals
            .get(&signature.name)
            .copied()
            .or_else(|| Some(self.declare(self.program.body(signature)?)))
    }
}

/// A function under construction.
#[derive(Default)]
struct Draft<'a> {
    instructions: Vec<Instruction<'a>>,
    slots: FxHashMap<LocalId, Slot>,
    captures: Vec<LocalId>,
    /// The first slot that is free here, and the number that the function needs.
    next: Slot,
    most: Slot,
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// The term's own lambdas are the function's parameters.
    Lambdas,
    Thunk,
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// The term's value is the function's result.
    Tail,
    Inner,
}

struct Writer<'a, 'c> {
    compiler: &'c mut Compiler<'a>,
    core: &'a Core,
    /// Needed by name only.
    types: TermTypes,
    function: Draft<'a>,
}

impl<'a> Writer<'a, '_> {
    fn emit(&mut self, instruction: Instruction<'a>) -> usize {
        self.function.instructions.push(instruction);
        self.function.instructions.len() - 1
    }

    fn land(&mut self, jumps: Vec<usize>) {
        let here = self.function.instructions.len() as u32;
        jumps.into_iter().for_each(|own| {
            self.function.instructions[own]
                .target_mut()
                .into_iter()
                .for_each(|target| *target = here)
        });
    }

    fn new_slot(&mut self) -> Slot {
        self.function.next += 1;
        self.function.most = self.function.most.max(self.function.next);
        self.function.next - 1
    }

    fn load(&mut self, local: LocalId) {
        let Draft { slots, captures, .. } = &mut self.function;
        let slot = *slots.entry(local).or_insert_with(|| {
            captures.push(local);
            CAPTURED | (captures.len() as Slot - 1)
        });
        self.emit(Load(slot));
    }

    /// The function for a term, and the variables that it captures.
    fn function(&mut self, term: TermId, mode: Mode) -> (Function<'a>, Vec<LocalId>) {
        let outer = std::mem::take(&mut self.function);
        let (parameters, body) =
            if mode == Mode::Lambdas { parameters(self.core, term) } else { (Vec::new(), term) };
        for local in &parameters {
            let slot = self.new_slot();
            self.function.slots.insert(*local, slot);
        }
        self.evaluate(body, Position::Tail);
        let Draft { mut instructions, captures, most, .. } =
            std::mem::replace(&mut self.function, outer);
        let count = captures.len() as Slot;
        for slot in instructions.iter_mut().filter_map(Instruction::slot_mut) {
            *slot = if *slot & CAPTURED == 0 { *slot + count } else { *slot & !CAPTURED };
        }
        take_at_last_uses(&mut instructions);
        (
            Function {
                arity: count + parameters.len() as u32,
                slots: count + most,
                instructions,
                is_an_action: false,
            },
            captures,
        )
    }

    fn closure(&mut self, term: TermId, mode: Mode) {
        let (function, captures) = descend(|| self.function(term, mode));
        captures.iter().for_each(|own| self.load(*own));
        let function = self.compiler.code.add(function);
        self.emit(Build(Tag::Function(function), captures.len() as u32));
    }

    /// Pushes an argument, a field or a scrutinee, which by name may be a thunk. `grade` is how often it is used.
    fn pass(&mut self, term: TermId, grade: Option<&Grade>) {
        match &self.core.terms[term] {
            _ if self.compiler.code.is_by_value => self.evaluate(term, Position::Inner),
            Term::Local(local) => self.load(*local),
            Term::Constant(_) | Term::Unit | Term::Lambda(..) => {
                self.evaluate(term, Position::Inner)
            }
            _ => {
                self.closure(term, Mode::Thunk);
                self.emit(Delay(match grade {
                    None | Some(Grade::Numeral(1)) => Sharing::Always,
                    _ if is_plain(&self.types[term], &self.core.data_types) => Sharing::IfQuiet,
                    _ => Sharing::IfAtomic,
                }));
            }
        }
    }

    fn tag(&mut self, head: &Head) -> Result<Tag, u32> {
        Ok(match head {
            Head::Boxed => Tag::Boxed,
            Head::Unit => Tag::Unit,
            Head::Pair => Tag::Pair,
            Head::Packed => Tag::Packed,
            Head::Inject(side) => side.pick(Tag::Left, Tag::Right),
            Head::Data(constructor) => self.compiler.code.intern(constructor),
            Head::Constant(constant) => return Err(self.constant(constant)),
        })
    }

    fn constant(&mut self, constant: &primitive::Constant) -> u32 {
        self.compiler.code.constants.push(constant.into());
        self.compiler.code.constants.len() as u32 - 1
    }

    fn force(&mut self) {
        if !self.compiler.code.is_by_value {
            self.emit(Force);
        }
    }

    fn evaluate(&mut self, id: TermId, position: Position) {
        let (core, term) = (self.core, &self.core.terms[id]);
        descend(|| {
            match term {
                Term::TypeLambda(_, inner) | Term::TypeApply(inner, _) => {
                    return self.evaluate(*inner, position);
                }
                Term::Case(case) => return self.case(case, position),
                Term::Apply(..) | Term::Global(..) => self.application(id),
                Term::Local(local) if core.context().any(|own| own == *local) => {
                    _ = self.emit(Stuck)
                }
                Term::Local(local) => {
                    self.load(*local);
                    self.force();
                }
                Term::Lambda(..) => self.closure(id, Mode::Lambdas),
                Term::Operate(own) => {
                    own.operands.iter().for_each(|own| self.evaluate(*own, Position::Inner));
                    self.emit(Compute(own.primitive, &own.failure_point));
                }
                Term::Derive(own) if term.operation() == Some(Operation::Widen) => {
                    return self.evaluate(own.operands[0], position);
                }
                Term::Derive(own) => self.derivation(own, term.operation()),
                Term::Push(shape, inner) => self.push(*shape, *inner),
                _ => {
                    let (parts, grade) = (
                        term.children(),
                        if let Term::Promote(_, grade) = term { Some(grade) } else { None },
                    );
                    parts.iter().for_each(|(_, own)| self.pass(*own, grade));
                    let tag = self.tag(&term.head().expect("the other terms have a head"));
                    self.emit(tag.map_or_else(Constant, |own| {
                        if parts.is_empty() { Atom(own) } else { Build(own, parts.len() as u32) }
                    }));
                }
            }
            if position == Position::Tail {
                match self.function.instructions.last_mut() {
                    Some(last @ Apply) => *last = TailApply,
                    Some(last @ &mut Call(function)) => *last = TailCall(function),
                    _ => _ = self.emit(Return),
                }
            }
        })
    }

    fn application(&mut self, mut head: TermId) {
        let mut arguments = Vec::new();
        loop {
            head = match &self.core.terms[head] {
                Term::Apply(function, mode, argument) => {
                    arguments.push((*argument, mode.grade()));
                    *function
                }
                Term::TypeApply(function, _) => *function,
                _ => break,
            };
        }
        match &self.core.terms[head] {
            Term::Global(used, _) => {
                let found = self.compiler.global(used);
                let given = found.map_or(0, |(_, arity)| arity.min(arguments.len()));
                arguments
                    .drain(arguments.len() - given..)
                    .rev()
                    .for_each(|(own, grade)| self.pass(own, grade));
                self.emit(match found {
                    None => Stuck,
                    Some((function, 0)) => Global(function),
                    Some((function, arity)) if arity == given => Call(function),
                    Some((function, _)) => Build(Tag::Function(function), given as u32),
                });
            }
            _ => self.evaluate(head, Position::Inner),
        }
        for (argument, grade) in arguments.into_iter().rev() {
            self.pass(argument, grade);
            self.emit(Apply);
        }
    }

    fn derivation(&mut self, used: &'a Derivation, operation: Option<Operation>) {
        for operand in &used.operands {
            if operation == Some(Operation::Pure) {
                self.pass(*operand, None)
            } else {
                self.evaluate(*operand, Position::Inner)
            }
        }
        let code = &mut self.compiler.code;
        let built = match &used.derived.subject {
            Subject::Data(data) | Subject::Counted([_, data]) => Some(data),
            _ => None,
        };
        built.iter().for_each(|data| {
            (0..data.variants.len())
                .for_each(|index| _ = code.intern(&Constructor { data: (*data).clone(), index }))
        });
        let instruction = match operation {
            None => Derive(used),
            Some(own) if used.scheme.result().as_action().is_some() => {
                Build(Tag::Function(helpers::action(code, own, used)), used.operands.len() as u32)
            }
            Some(own) => helpers::calling(code, own, used).map_or(Operate(own, used), Call),
        };
        code.is_impure |= matches!(instruction, Operate(own, _) if own.has_an_effect());
        self.emit(instruction);
    }

    /// `pushPair t` is `case t of [(x, y)] -> ([x], [y])`, and so on.
    fn push(&mut self, shape: Shape, boxed: TermId) {
        let [slot, second] = [self.new_slot(), self.new_slot()];
        self.evaluate(boxed, Position::Inner);
        self.function.instructions.extend([
            Store(slot),
            Spread(slot),
            Force,
            Store(slot),
            Spread(slot),
        ]);
        let in_a_box = Build(Tag::Boxed, 1);
        match shape {
            Shape::Unit => self.function.instructions.push(Atom(Tag::Unit)),
            Shape::Pair => self.function.instructions.extend([
                Store(second),
                in_a_box,
                Load(second),
                in_a_box,
                Build(Tag::Pair, 2),
            ]),
            Shape::Sum => {
                self.emit(in_a_box);
                let (is_right, _, done) = (
                    self.emit(Expect(slot, Tag::Left, 0)),
                    self.emit(Build(Tag::Left, 1)),
                    self.emit(Jump(0)),
                );
                self.land(vec![is_right]);
                self.emit(Build(Tag::Right, 1));
                self.land(vec![done]);
            }
        }
        self.emit(Clear(slot));
        self.function.next = slot;
    }

    fn case(&mut self, case: &'a Case, position: Position) {
        let first = self.function.next;
        for (scrutinee, mode) in &case.scrutinees {
            let is_tested_at_once = case.scrutinees.len() == 1
                && case.clauses.first().is_none_or(|own| own.patterns[0].is_some());
            if is_tested_at_once {
                self.evaluate(*scrutinee, Position::Inner)
            } else {
                self.pass(*scrutinee, mode.grade())
            }
            let slot = self.new_slot();
            self.emit(Store(slot));
        }
        let (roots, mut exits, mut used) = (first..self.function.next, Vec::new(), 0);
        for clause in &case.clauses {
            self.function.next = roots.end;
            let (failures, tested) = self.patterns(clause, roots.clone().rev().collect());
            // What was taken apart must not keep a second reference to an array.
            tested
                .into_iter()
                .chain(self.function.next..used)
                .for_each(|own| _ = self.emit(Clear(own)));
            used = used.max(self.function.next);
            self.evaluate(clause.body, position);
            exits.extend((position == Position::Inner).then(|| self.emit(Jump(0))));
            self.land(failures);
        }
        self.emit(NoCase(case.failure_point()));
        self.land(exits);
        self.function.next = first;
    }

    /// Gives the jumps that are taken if the clause does not match, and the slots that no variable names.
    fn patterns(&mut self, clause: &Clause, mut pending: Vec<Slot>) -> (Vec<usize>, Vec<Slot>) {
        let (mut failures, mut tested, mut locals) = (Vec::new(), Vec::new(), clause.locals.iter());
        for head in clause.patterns.iter() {
            let slot = pending.pop().expect("the kernel checked the pattern");
            let Some(head) = head else {
                self.function.slots.extend(locals.next().map(|own| (*own, slot)));
                continue;
            };
            if !self.compiler.code.is_by_value {
                self.function.instructions.extend([Load(slot), Force, Store(slot)]);
            }
            if head.is_a_choice() {
                let test = self.tag(head).map_or_else(
                    |constant| ExpectConstant(slot, constant, 0),
                    |tag| Expect(slot, tag, 0),
                );
                failures.push(self.emit(test));
            }
            if head.arity() > 0 {
                self.emit(Spread(slot));
                tested.push(slot);
                for _ in 0..head.arity() {
                    let part = self.new_slot();
                    self.emit(Store(part));
                    pending.push(part);
                }
            }
        }
        (failures, tested)
    }
}
