//! The parts of Granule that are not implemented, which are told apart from errors in a program.

use crate::{Code, Diagnostic};

/// A part of Granule that lies outside the fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Synthesis,
    OtherSemirings,
    MixedStyles,
    Primitives,
    Pragmas,
    OtherBool,
}

impl Feature {
    pub fn name(self) -> &'static str {
        match self {
            Feature::Synthesis => "program synthesis",
            Feature::OtherSemirings => "`Ext` and `Interval` of semirings other than `Nat`",
            Feature::MixedStyles => "a linear file that imports a `GradedBase` one",
            Feature::Primitives => "`Inverse`, `NonInterfering` and `BUILTIN`",
            Feature::Pragmas => "this `language` line",
            Feature::OtherBool => "a `Bool` other than `False | True`",
        }
    }

    pub fn report<At>(self, at: At, label: impl Into<String>) -> Diagnostic<At> {
        let message = format!("unsupported feature of Granule: {}", self.name());
        Diagnostic::new(Code::Unsupported, message, at, label)
    }
}
