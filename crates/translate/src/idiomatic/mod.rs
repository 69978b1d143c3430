//! The translation that a person would write. It trades a box in an argument for a grade on the
//! arrow, and back:
//!
//! ```text
//! double : Int [2] -o Int        double : Int %2 -> Int
//! double [n] = n + n             double n = n + n
//! ```
//!
//! Likewise `A %1 -> B` becomes `A -o B`. An arrow that cannot take its idiomatic form *keeps the
//! box* that the literal translation gives it. In `Security`, `1 + 1 = 1`, so `dup : A %1 -> A * A`
//! may copy its argument. It becomes `A [1] -o A * A`, and each arrow that `dup` flows to keeps its
//! box too. That is decided in three steps:
//!
//! 1. [`demands`] says of one definition which declared arrows must keep their box, and which must
//!    if others do.
//! 2. The caller closes those implications over the whole program.
//! 3. [`core()`] rewrites one definition, given the result.
//!
//! The words of this folder:
//!
//! - A *declared* arrow is one in a signature or in a field of a data type.
//! - A *choice* is a boolean to solve for: whether one arrow, scrutinee or variable keeps its box.
//!   For a variable that means staying graded (`choices.rs`).
//! - A *marked* type is a source type with a choice on each arrow (`marked.rs`). Two markings of
//!   one type may translate to different *forms*, and an *adaptor* converts between them
//!   (`adapt.rs`).
//! - A *refilled* variable was bound to a box, and is now bound to its content (`to_graded.rs`).
//!
//! `flow.rs` collects the implications between choices, and `rewrite.rs` builds the target.

mod adapt;
mod choices;
mod flow;
mod marked;
mod rewrite;
mod stated;
mod to_graded;
mod to_linear;

use std::sync::Arc;

use graded_hir::core::Core;
use graded_hir::types::data::DataType;
use graded_hir::{Anchor, Error, GlobalName, Signature};
use graded_syntax::Code;

use crate::Translation;
use crate::methods::builder::Origins;
use crate::route::follow::Obstacle;
use flow::Flow;
use marked::MarkedTypes;
use rewrite::{Rewriter, TargetTypes};
use stated::without_stating_boxes;

/// One of the arrows in a signature or a data type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArrowPlace {
    /// The constructor whose fields it is in, or 0 in a signature.
    constructor: u32,
    /// Its index in preorder, counting only the arrows that have an idiomatic form.
    index: u32,
}

/// An arrow of the definition or the data type with this name.
pub type DeclaredArrow = (GlobalName, ArrowPlace);

/// The arrows that keep their box, given the name of a definition or a data type.
pub type KeptBoxes<'a> = &'a dyn Fn(&GlobalName) -> Vec<ArrowPlace>;

/// For a literal route, which never calls it.
pub const NO_KEPT_BOXES: KeptBoxes<'static> = &|_| Vec::new();

/// What one definition requires of the declared arrows in its own signature and in all that it
/// uses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Demands {
    /// The arrows that must keep their box.
    pub always: Vec<DeclaredArrow>,
    /// If the first keeps its box, so must the second.
    pub implications: Vec<(DeclaredArrow, DeclaredArrow)>,
}

/// If the definition's types are too large to analyse, the result is empty and [`core()`] reports it.
pub fn demands(source: &Core) -> Demands {
    Flow::of(&without_stating_boxes(source))
        .map(|flow| flow.types.choices.demands())
        .unwrap_or_default()
}

pub(crate) fn core(
    step: Translation,
    source: &Core,
    kept: KeptBoxes<'_>,
) -> Result<(Core, Origins), Obstacle> {
    let too_large = || {
        let message = "the types in this definition are too large for the idiomatic translation";
        let error = Error::new(Code::TooLarge, message, Anchor::Name, "");
        error.help("split it into smaller definitions, or build it without `--idiomatic`")
    };
    let source = &without_stating_boxes(source);
    Rewriter::rewrite(step, source, Flow::of(source).ok_or_else(too_large)?, kept)
}

pub(crate) fn signature(
    step: Translation,
    signature: &Signature,
    kept: KeptBoxes<'_>,
) -> Arc<Signature> {
    let mut types = MarkedTypes::new(step.source_family());
    let (context, ty) = types.of_signature(signature, None);
    let mut target = TargetTypes::new(step, types, kept);
    let mut translated = Arc::unwrap_or_clone(step.signature(signature));
    for (assumption, ty) in translated.context.iter_mut().zip(context) {
        assumption.ty = target.of(ty);
    }
    translated.scheme.ty = target.of(ty);
    Arc::new(translated)
}

pub(crate) fn data_type(step: Translation, data: &DataType, kept: KeptBoxes<'_>) -> Arc<DataType> {
    let mut types = MarkedTypes::new(step.source_family());
    let fields: Vec<_> =
        (0..data.variants.len()).map(|index| types.of_fields(data, index, None)).collect();
    let mut target = TargetTypes::new(step, types, kept);
    let literal = step.data_type(data);
    let schemes = fields.into_iter().zip(&literal.variants).map(|(fields, own)| {
        own.scheme.with_parts(
            fields.into_iter().map(|field| target.of(field)).collect(),
            own.scheme.result().clone(),
        )
    });
    Arc::new(data.with_schemes(literal.ring.clone(), schemes))
}
