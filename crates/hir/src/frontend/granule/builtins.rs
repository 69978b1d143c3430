//! The names that Granule has without an import.

use graded_syntax::ast::Operator;
use graded_syntax::granule::{Feature, spelling};

use crate::lower::Builtin;
use crate::types::primitive::Primitive;

/// Pairs of a function's name in Granule and its native name.
pub const RENAMED: [(&str, &str); 6] = [
    ("div", "div"),
    ("intToFloat", "toFloat"),
    ("charToInt", "ord"),
    ("charFromInt", "chr"),
    ("showInt", "showInt"),
    ("showFloat", "showFloat"),
];

/// Granule's built-in names that are not implemented here, grouped by the feature they need.
const UNSUPPORTED: [(Feature, &str); 5] = [
    (
        Feature::Effects,
        "pure fromPure fromStdin toStdout toStderr readInt throw tick openHandle closeHandle \
         readChar readChar' writeChar writeChar' appendChar isEOF isEOF' call handle IO Handle IOMode \
         IOElem HandleType ReadMode WriteMode AppendMode ReadWriteMode GradedFree",
    ),
    (
        Feature::SessionTypes,
        "fork forkLinear forkLinear' forkNonLinear forkReplicate forkReplicateExactly forkMulticast \
         send recv close gsend grecv gclose selectLeft selectRight offer Chan LChan Send Recv End \
         Dual Select Offer",
    ),
    (
        Feature::Uniqueness,
        "uniqueReturn uniqueBind uniquePush uniquePull trustedBind reveal withBorrow split join \
         borrowPush borrowPull newRef swapRef freezeRef readRef newFloatArray readFloatArray \
         writeFloatArray lengthFloatArray deleteFloatArray newFloatArrayI readFloatArrayI \
         writeFloatArrayI lengthFloatArrayI FloatArray Ref",
    ),
    (Feature::OtherSemirings, "scale cap DFloat Capability CapabilityType"),
    (
        Feature::Primitives,
        "use drop push pull copyShape moveInt moveChar moveString showChar stringUncons \
         stringUnsnoc Inverse BUILTIN",
    ),
];

pub(crate) fn unsupported(name: &str) -> Option<Feature> {
    let has = |(_, names): &(Feature, &str)| names.split_whitespace().any(|own| own == name);
    UNSUPPORTED.into_iter().find(has).map(|(feature, _)| feature)
}

pub(crate) fn value(name: &str) -> Option<Builtin> {
    Some(match spelling::external(name).as_str() {
        "compose" => Builtin::Compose,
        "stringAppend" => Builtin::Primitive(Primitive::Infix(Operator::Append)),
        "stringCons" => Builtin::AddCharacter(0),
        "stringSnoc" => Builtin::AddCharacter(1),
        name => match RENAMED.into_iter().find(|(own, _)| *own == name) {
            Some((_, native)) => Builtin::Primitive(Primitive::function(native)?),
            None => Builtin::Unsupported(unsupported(name)?),
        },
    })
}
