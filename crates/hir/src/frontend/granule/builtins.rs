//! The names that Granule has without an import.

use graded_syntax::ast::Operator;
use graded_syntax::granule::{Feature, spelling};

use crate::lower::Builtin;
use crate::types::derived::Verb;
use crate::types::primitive::{CHAR, DFLOAT, FLOAT, INT, Primitive, STRING};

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

/// Granule's built-in names that are not implemented here, grouped by the feature they need.
const UNSUPPORTED: [(Feature, &str); 4] = [
    (
        Feature::Effects,
        "pure fromPure fromStdin toStdout toStderr readInt throw tick openHandle closeHandle \
         readChar readChar' writeChar writeChar' appendChar isEOF isEOF' call handle IO Handle \
         IOMode IOElem HandleType ReadMode WriteMode AppendMode ReadWriteMode GradedFree cap \
         Capability CapabilityType Console TimeDate",
    ),
    (
        Feature::SessionTypes,
        "fork forkLinear forkLinear' forkNonLinear forkReplicate forkReplicateExactly \
         forkMulticast send recv close gsend grecv gclose selectLeft selectRight offer Chan LChan \
         Send Recv End Dual Select Offer SingleAction ReceivePrefix Sends ExactSemiring",
    ),
    (
        Feature::Uniqueness,
        "uniqueReturn uniqueBind uniquePush uniquePull trustedBind reveal withBorrow split join \
         borrowPush borrowPull newRef swapRef freezeRef readRef newFloatArray readFloatArray \
         writeFloatArray lengthFloatArray deleteFloatArray newFloatArrayI readFloatArrayI \
         writeFloatArrayI lengthFloatArrayI FloatArray Ref Cloneable Mutable",
    ),
    (Feature::Primitives, "Inverse NonInterfering BUILTIN"),
];

pub(crate) fn unsupported(name: &str) -> Option<Feature> {
    let has = |(_, names): &(Feature, &str)| names.split_whitespace().any(|own| own == name);
    UNSUPPORTED.into_iter().find(has).map(|(feature, _)| feature)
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

pub(crate) fn value(name: &str) -> Option<Builtin> {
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
            None => Builtin::Unsupported(unsupported(name)?),
        },
    })
}
