//! The table of translations.

use std::sync::Arc;

use graded_grades::{Grade, Ring};
use graded_hir::core::Core;
use graded_hir::semantics::equality::Laws;
use graded_hir::types::data::DataType;
use graded_hir::{Calculus, Family, Language, Mode, Signature, Type};

use crate::methods::boxing::Boxing;
use crate::methods::builder::{self, Origins, Rules, Types};
use crate::methods::church::Church;
use crate::methods::continuations::Continuations;
use crate::methods::direct::{Direct, KeepLinearity};
use crate::theorems::Correspondence;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Translation {
    /// Its number in `docs/calculi.md`.
    pub number: u8,
    pub from: Calculus,
    pub to: Calculus,
    pub method: Method,
    /// Whether [`crate::idiomatic`] carries it out, in place of the method's literal rules.
    pub is_idiomatic: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    Boxing,
    Continuations,
    Direct,
    KeepLinearity,
    Church,
}

/// Evaluates `$body` with `$rules` as the type that implements `$method`.
macro_rules! with_rules {
    ($method:expr, $rules:ident => $body:expr) => {
        with_rules!($method, $rules => $body; Boxing Continuations Direct KeepLinearity Church)
    };
    ($method:expr, $rules:ident => $body:expr; $($each:ident)*) => {
        match $method {
            $(Method::$each => {
                type $rules = $each;
                $body
            })*
        }
    };
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Method::Boxing => "boxing",
            Method::Continuations => "continuation passing",
            Method::Direct => "direct",
            Method::KeepLinearity => "direct, linearity kept",
            Method::Church => "Church encoding",
        }
    }
}

const fn row(number: u8, from: Calculus, to: Calculus, method: Method) -> Translation {
    Translation { number, from, to, method, is_idiomatic: false }
}

impl Translation {
    /// The translations that the search for a route may use. Translation 4 is left out, as it is
    /// `keeping_linearity` of 3.
    pub const ALL: &[Translation] = {
        use Calculus::*;
        &[
            row(1, GradedBase, LinearBase, Method::Boxing),
            row(2, LinearBase, GradedBase, Method::Continuations),
            row(3, LinearBase, GradedModalBase, Method::Direct),
            row(5, GradedModalBase, LinearBase, Method::Boxing),
            row(6, LinearBase, GradedPolyBase, Method::Church),
            row(7, LinearCore, GradedModalCore, Method::Direct),
            row(8, GradedModalCore, LinearPushCore, Method::Boxing),
            row(9, LinearPushCore, GradedModalCore, Method::Direct),
        ]
    };

    pub(crate) fn keeping_linearity(self) -> Translation {
        match self.method {
            Method::Direct => {
                let number = if self.number == 3 { 4 } else { self.number };
                Translation { number, method: Method::KeepLinearity, ..self }
            }
            _ => self,
        }
    }

    pub(crate) fn ring(self, ring: &Ring) -> Ring {
        with_rules!(self.method, R => R::ring(ring))
    }

    /// Continuation passing and the Church encoding can only be literal.
    pub(crate) fn has_idiomatic_form(self) -> bool {
        matches!(self.method, Method::Boxing | Method::Direct | Method::KeepLinearity)
    }

    pub(crate) fn source_family(self) -> Family {
        Language::from(self.from).family()
    }

    pub(crate) fn grade(self, grade: &Grade) -> Grade {
        with_rules!(self.method, R => R::grade(grade))
    }

    pub(crate) fn mode(self, mode: &Mode) -> Mode {
        with_rules!(self.method, R => R::mode(mode))
    }

    /// Translates a type that contains no arrow, for a method with an idiomatic form. Only its
    /// grades can change.
    pub(crate) fn arrowless_type(self, ty: &Type) -> Type {
        match self.method {
            Method::KeepLinearity => Types::<KeepLinearity>::new().of(ty),
            _ => ty.clone(),
        }
    }

    pub(crate) fn signature(self, signature: &Signature) -> Arc<Signature> {
        with_rules!(self.method, R => Types::<R>::new().signature(signature))
    }

    pub(crate) fn data_type(self, data: &DataType) -> Arc<DataType> {
        with_rules!(self.method, R => Types::<R>::new().data_type(data))
    }

    pub fn core(self, core: &Core) -> Core {
        self.core_with_origins(core).0
    }

    pub(crate) fn core_with_origins(self, core: &Core) -> (Core, Origins) {
        let language = core.language.with_calculus(self.to);
        with_rules!(self.method, R => builder::translate::<R>(core, language))
    }
}

/// What the paper's theorems say of each translation.
impl Translation {
    pub(crate) fn correspondence(self) -> Correspondence {
        match self.number {
            2 => Correspondence::BetaEta,
            9 => Correspondence::CommonReduct,
            _ => Correspondence::Reduces,
        }
    }

    /// Two sets of equational laws: those that this translation is not claimed to preserve, and
    /// those that the paper claims without a valid proof. See "Departures from the paper" in
    /// `docs/calculi.md`.
    pub(crate) fn gaps(self) -> (Laws, Laws) {
        let commuting = Laws::FUNCTION_COMMUTES | Laws::ARGUMENT_COMMUTES;
        match self.number {
            2 => (Laws::all() - Laws::BOX_ETA, Laws::empty()),
            5 => (Laws::empty(), Laws::ARGUMENT_COMMUTES),
            6 => (Laws::BOX_ETA | commuting, Laws::empty()),
            8 => (Laws::DATA_ETA, Laws::ARGUMENT_COMMUTES),
            9 => (Laws::empty(), Laws::PUSH_ETA),
            _ => (Laws::empty(), Laws::empty()),
        }
    }
}
