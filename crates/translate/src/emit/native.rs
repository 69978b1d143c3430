//! Prints a translated definition in the native syntax.

use graded_grades::Ring;
use graded_hir::core::Core;
use graded_hir::print::erase::{self, Checkable};
use graded_hir::types::data::DataType;
use graded_hir::{Anchor, Error, Family, Features, Signature, Spelling, conclude};
use graded_syntax::{Code, print};

/// The items of one definition, each without a final newline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Printed {
    /// The signature, `assume` or `judgement`.
    pub declaration: String,
    pub body: Option<String>,
    pub ring: Ring,
    /// What its text needs of the calculus.
    pub features: Features,
}

pub fn print_assumed(translated: &Signature, spelling: Spelling<'_>) -> Printed {
    Printed {
        declaration: print::item(&erase::signature(translated, spelling)),
        body: None,
        ring: translated.ring().clone(),
        features: translated.scheme.features(),
    }
}

/// Prints a core that the kernel has accepted, or fails if inference would not accept the text. For
/// an `equation` it also returns the core that `check` will infer from that text. At most
/// `parameters` parameters are written left of the `=`.
pub fn print_definition(
    core: &Core,
    parameters: Option<usize>,
    spelling: Spelling<'_>,
) -> Result<(Printed, Option<Core>), Error> {
    let Checkable { mut tree, inference, solution, .. } = erase::checkable_body(core, spelling)
        .ok_or_else(|| {
            let message = "the translation is well typed, but its text could not be checked again";
            Error::new(Code::Undecided, message, Anchor::Name, "in this definition").help(
                "move a part of it into a definition of its own, whose signature gives its grades",
            )
        })?;
    parameters.into_iter().for_each(|most| tree.limit_parameters(most));
    let (body, ring) = (print::item(&tree), core.signature.ring().clone());
    let features = if core.language.extensions.intersects(Features::ON_DEMAND) {
        core.features()
    } else {
        Features::empty()
    };
    let printed = match core.signature.role.is_sequent() {
        true => Printed { declaration: body, body: None, ring, features },
        false => Printed {
            declaration: print::item(&erase::signature(&core.signature, spelling)),
            body: Some(body),
            ring,
            features,
        },
    };
    let reread = core.equals.map(|_| conclude(&inference, &solution)).transpose();
    let reread = reread.map_err(|errors| {
        let message = "the text of this equation's translation does not check";
        let error = Error::new(Code::Internal, message, Anchor::Name, "in this equation");
        errors.into_iter().fold(error, |error, cause| error.help(cause.message))
    })?;
    Ok((printed, reread))
}

pub fn print_data_type(translated: &DataType, family: Family, spelling: Spelling<'_>) -> Printed {
    Printed {
        declaration: print::item(&erase::data_type(translated, family, spelling)),
        body: None,
        ring: translated.ring.clone(),
        features: translated.features(),
    }
}
