//! The names that Granule has without an import.

use graded_syntax::ast::Operator;
use graded_syntax::granule::{Feature, spelling};

use crate::Language;
use crate::lower::Builtin;
use crate::types::derived::Verb;
use crate::types::primitive::{CHAR, DFLOAT, FLOAT, INT, Primitive, STRING};
use crate::types::resources::operations::Operation;

/// Pairs of a function's name in Granule and its native name.
pub const RENAMED: [(&str, &str); 7] = [
    ("div", "div"),
    ("intToFloat", "toFloat"),
    ("charToInt", "ord"),
    ("charFromInt", "chr"),
    ("showChar", "charToString"),
    ("showInt", "showInt"),
    ("showFloat", "showFloat"),
];

/// The primitives that Granule has under another name, or not at all.
const OPERATIONS: [(Operation, Option<&str>); 6] = [
    (Operation::Abort, None),
    (Operation::Share, Some("uniqueReturn")),
    (Operation::Trust, Some("#")),
    (Operation::Attempt, None),
    (Operation::Branch, None),
    (Operation::Once, None),
];

/// `None` if Granule lacks it.
pub fn operation_name(operation: Operation) -> Option<&'static str> {
    OPERATIONS
        .into_iter()
        .find(|(own, _)| *own == operation)
        .map_or(Some(operation.name()), |(_, name)| name)
}

fn operation(name: &str, language: Language) -> Option<Builtin> {
    let renamed = OPERATIONS
        .into_iter()
        .find(|(_, own)| *own == Some(name))
        .map(|(own, _)| Builtin::Operation(own));
    let is_its_name = |found: &Builtin| !matches!(found, Builtin::Operation(own) if operation_name(*own) != Some(name));
    renamed.or_else(|| Builtin::of_resources(name, language).filter(is_its_name))
}

pub(crate) fn unsupported(name: &str) -> Option<Feature> {
    matches!(name, "Inverse" | "NonInterfering" | "BUILTIN").then_some(Feature::Primitives)
}

/// Granule divides only floats, and of characters and strings it compares only the former, for equality.
pub(super) fn operands(primitive: Primitive) -> Option<&'static [&'static str]> {
    match primitive {
        Primitive::Infix(Operator::Divide) => Some(&[FLOAT]),
        Primitive::Infix(Operator::Equal) => Some(&[INT, FLOAT, CHAR, DFLOAT]),
        Primitive::Infix(own) if own.is_comparison() => Some(&[INT, FLOAT, DFLOAT]),
        _ => None,
    }
}

pub(crate) fn value(name: &str, language: Language) -> Option<Builtin> {
    Some(match spelling::external(name).as_str() {
        "compose" => Builtin::Compose,
        "moveInt" => Builtin::Move(INT),
        "moveChar" => Builtin::Move(CHAR),
        "moveString" => Builtin::Move(STRING),
        "stringUncons" => Builtin::SplitString(Verb::Uncons),
        "stringUnsnoc" => Builtin::SplitString(Verb::Unsnoc),
        "stringAppend" => Builtin::Primitive(Primitive::Infix(Operator::Append)),
        "stringCons" => Builtin::AddCharacter(0),
        "stringSnoc" => Builtin::AddCharacter(1),
        name => match RENAMED.into_iter().find(|(own, _)| *own == name) {
            Some((_, native)) => Builtin::Primitive(Primitive::function(native)?),
            None => {
                operation(name, language).or_else(|| unsupported(name).map(Builtin::Unsupported))?
            }
        },
    })
}
