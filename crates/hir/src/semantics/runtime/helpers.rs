//! The primitives that call functions or perform actions, written in instructions.

use super::code::Instruction::{self, *};
use super::code::{Code, Function, FunctionId, Guard, Tag};
use crate::core::Derivation;
use crate::types::resources::operations::Operation;

const UNIT: Instruction<'_> = Atom(Tag::Unit);

fn function<'a>(arity: u32, slots: u32, instructions: &[Instruction<'a>]) -> Function<'a> {
    Function { arity, slots, instructions: instructions.to_vec(), is_an_action: false }
}

/// [`super::code::FORCE`], and then [`super::code::THREADS`].
pub(super) fn add_fixed(code: &mut Code<'_>) {
    code.add(function(1, 1, &[Take(0), Force, Return]));
    code.add(function(2, 2, &[Take(0), Take(1), TailApply]));
    code.add(function(2, 2, &[Take(0), Take(1), Apply, UNIT, TailApply]));
}

/// The function that performs an action. It takes the primitive's operands, and then `()`.
pub(super) fn action<'a>(
    code: &mut Code<'a>,
    operation: Operation,
    used: &'a Derivation,
) -> FunctionId {
    let count = used.operands.len() as u32;
    let instructions = match operation {
        Operation::Pure => vec![Take(0), Return],
        Operation::Bind => vec![Take(1), Take(0), UNIT, Apply, Apply, UNIT, TailApply],
        Operation::Attempt => {
            vec![
                Take(0),
                UNIT,
                ApplyGuarded(Guard::Attempt(5)),
                Build(Tag::Left, 1),
                Return,
                UNIT,
                Build(Tag::Right, 1),
                Return,
            ]
        }
        _ => (0..count).map(Take).chain([Operate(operation, used), Return]).collect(),
    };
    code.add(Function { is_an_action: true, ..function(count + 1, count + 1, &instructions) })
}

/// The function for a primitive that is no action, if it needs one.
pub(super) fn calling<'a>(
    code: &mut Code<'a>,
    operation: Operation,
    used: &'a Derivation,
) -> Option<FunctionId> {
    let helper = match operation {
        Operation::FromPure => function(1, 1, &[Take(0), UNIT, Apply, Force, Return]),
        Operation::WithBorrow => function(2, 2, &[Take(0), Take(1), TailApply]),
        Operation::TrustedBind => function(2, 2, &[Take(0), Spread(1), TailApply]),
        Operation::Offer => {
            let choose =
                [Take(2), Operate(Operation::Branch, used), Store(2), Expect(2, Tag::Left, 7)];
            function(
                3,
                3,
                &[&choose[..], &[Take(0), Spread(2), TailApply, Take(1), Spread(2), TailApply]]
                    .concat(),
            )
        }
        Operation::Handle | Operation::HandleGraded => return Some(handler(code)),
        _ => return None,
    };
    Some(code.add(helper))
}

/// ```text
/// handle [map] [algebra] finish (pure x)                 = finish x
/// handle [map] [algebra] finish (call op i, and then k)  = algebra (map [handle [map] [algebra] finish] (op i [k]))
/// ```
fn handler(code: &mut Code<'_>) -> FunctionId {
    let [map, algebra, finish, action, operation, argument, rest] = [0, 1, 2, 3, 4, 5, 6];
    let resume =
        code.add(Function { is_an_action: true, ..function(3, 3, &[Take(0), Take(1), Resume]) });
    let this = FunctionId(resume.0 + 1);
    let returning = [
        Take(action),
        Force,
        UNIT,
        ApplyGuarded(Guard::Handle(8)),
        Store(action),
        Take(finish),
        Take(action),
        TailApply,
    ];
    let called = [
        Build(Tag::Function(resume), 1),
        Build(Tag::Boxed, 1),
        Store(rest),
        Store(argument),
        Store(operation),
    ];
    let functions = [Spread(algebra), Force, Spread(map), Force];
    let again = [
        Take(map),
        Take(algebra),
        Take(finish),
        Build(Tag::Function(this), 3),
        Build(Tag::Boxed, 1),
        Apply,
    ];
    let request = [Take(operation), Take(argument), Apply, Take(rest), Apply, Apply, TailApply];
    code.add(function(4, 7, &[&returning[..], &called, &functions, &again, &request].concat()))
}
