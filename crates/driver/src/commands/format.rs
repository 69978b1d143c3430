//! Formats a source.

use std::sync::Arc;

use crate::db::source::Source;
use crate::{Diagnostic, Edit};

/// The result of formatting a source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Formatted {
    /// Its syntax errors. If there are any, there are no edits.
    pub diagnostics: Vec<Diagnostic>,
    /// In source order. Empty if the source is already formatted.
    pub edits: Vec<Edit>,
}

pub(crate) fn format(source: &Arc<Source>) -> Formatted {
    let faults = source.fault.clone().map(|fault| Err(vec![fault]));
    match faults.unwrap_or_else(|| graded_syntax::format(&source.text, source.dialect())) {
        // The prose of a literate source is not in its text as it was written, so edits could destroy it. Haskell
        // has formatters of its own, and its blank lines may be those of a quasi-quotation.
        Ok(_)
            if source.is_linked()
                || graded_syntax::literate::plain_path(&source.path).is_some() =>
        {
            Formatted::default()
        }
        Ok(edits) => {
            let edits =
                edits.into_iter().map(|(span, text)| Edit { range: source.range(span), text });
            Formatted { edits: edits.collect(), diagnostics: Vec::new() }
        }
        Err(errors) => {
            let diagnostics = errors.into_iter().map(|error| Diagnostic::new(source, None, error));
            Formatted { diagnostics: diagnostics.collect(), edits: Vec::new() }
        }
    }
}
