//! The translation that a person would write. It trades a box in an argument for a grade on the
//! arrow, and back:
//!
//! ```text
//! double : Int [2] -o Int        double : Int %2 -> Int
//! double [n] = n + n             double n = n + n
//! ```
//!
//! Some arrows cannot take that form, and *keep the box* that the literal translation gives them.
//! In `Security`, `dup : A %1 -> A * A` copies its argument, so it becomes `A [1] -o A * A`, and so
//! does every arrow that `dup` is passed for. That is decided in three steps:
//!
//! 1. [`demands`] says of one definition which arrows of signatures must keep their box, and which
//!    must if others do.
//! 2. The caller closes those implications over the whole program.
//! 3. [`core`] rewrites one definition, given the result.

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
use graded_hir::{Anchor, Error, Signature};
use graded_syntax::Code;
use smol_str::SmolStr;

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
    /// Counted from the left, each arrow before those in its argument and result.
    index: u32,
}

/// An arrow of the definition or the data type with this name.
pub type DeclaredArrow = (SmolStr, ArrowPlace);

/// The arrows that keep their box, given the name of a definition or a data type.
pub type KeptBoxes<'a> = &'a dyn Fn(&SmolStr) -> Vec<ArrowPlace>;

/// For a literal route, which never asks.
pub const NO_KEPT_BOXES: KeptBoxes<'static> = &|_| Vec::new();

/// What one definition needs of the arrows that it declares or uses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Demands {
    pub always: Vec<DeclaredArrow>,
    /// If the first keeps its box, so must the second.
    pub implications: Vec<(DeclaredArrow, DeclaredArrow)>,
}

/// A definition that is too large demands nothing, and [`core`] reports it.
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
    let fields =
        fields.into_iter().map(|own| own.into_iter().map(|field| target.of(field)).collect());
    let translated = data.with_fields(step.data_type(data).ring.clone(), fields);
    Arc::new(translated)
}
