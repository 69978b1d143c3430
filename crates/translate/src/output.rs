//! A translated definition as source text.

use std::sync::Arc;

use graded_hir::core::Core;
use graded_hir::{Anchor, Error, Role, Signature, erase};
use graded_syntax::{Code, print};

use crate::Route;

/// The items of one definition, each without a final newline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Printed {
    /// The signature, `assume` or `judgement`.
    pub declaration: String,
    pub body: Option<String>,
}

pub fn print_assumed(route: &Route, signature: &Arc<Signature>) -> Printed {
    Printed { declaration: print::item(&erase::signature(&route.signature(signature))), body: None }
}

/// Nothing is printed that the kernel refuses, or that inference would not accept again.
pub fn print_definition(route: &Route, source: &Core) -> Result<Printed, Error> {
    let (core, types) =
        route.core(source).map_err(|violation| violation.report("a translation"))?;
    let body = erase::checkable_body(&core, &types).ok_or_else(|| {
        let message = "the translation is well typed, but its text could not be checked again";
        Error::new(Code::Undecided, message, Anchor::Name, "in this definition").help(
            "move a part of it into a definition of its own, whose signature gives its grades",
        )
    })?;
    let body = print::item(&body);
    Ok(match core.signature.role {
        Role::Judgement => Printed { declaration: body, body: None },
        _ => Printed {
            declaration: print::item(&erase::signature(&core.signature)),
            body: Some(body),
        },
    })
}
