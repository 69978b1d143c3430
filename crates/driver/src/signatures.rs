//! The signatures that were inferred, and where they belong in the source.

use graded_hir::erase;
use graded_syntax::{Span, comments, print};

use crate::Diagnostic;
use crate::check;
use crate::database::Database;
use crate::queries::{self, SourceFile, items};
use crate::source::{self, Edit};

/// The result of inferring a source's signatures.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inferred {
    /// Those of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// One for each definition that has no signature or has `_` in it, unless it has an error.
    pub signatures: Vec<InferredSignature>,
}

/// The signature of one definition.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InferredSignature {
    /// The definition's name.
    pub item: String,
    /// The whole signature on one line, as in `id : forall {a : Type}. a -o a`.
    pub text: String,
    edit: Edit,
}

impl Inferred {
    /// The contents of the source with the signatures written in. All other bytes stay as they
    /// are, and the new lines have the file's encoding and line ending.
    pub fn apply(&self, contents: &[u8]) -> Vec<u8> {
        source::apply(contents, self.signatures.iter().map(|signature| &signature.edit).collect())
    }
}

pub(crate) fn infer(db: &Database, file: SourceFile) -> Inferred {
    let (source, items) = (file.source(db), items(db, file));
    let sites = items
        .outline
        .definitions
        .iter()
        .zip(&items.definitions)
        .filter(|(site, _)| site.is_inferred);
    let signatures = sites.filter_map(|(site, definition)| {
        let tree = erase::signature(queries::signature(db, *definition).value.as_ref()?);
        let laid_out = print::item(&tree);
        let (span, text) = match site.declaration {
            Some(span) => {
                let kept =
                    comments(&source.text[span.range()]).map(|comment| format!("{comment}\n"));
                (span, kept.chain([laid_out]).collect())
            }
            None => (Span { end: site.body?.start, ..site.body? }, laid_out + "\n"),
        };
        let edit =
            Edit { start: source.position(span.start), end: source.position(span.end), text };
        Some(InferredSignature {
            item: site.name.to_string(),
            text: print::item_on_one_line(&tree),
            edit,
        })
    });
    Inferred { signatures: signatures.collect(), diagnostics: check::check(db, file) }
}
