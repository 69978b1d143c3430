//! The signatures that were inferred, and where they belong in the source.

use graded_hir::print::erase;
use graded_hir::{GlobalName, Space};
use graded_syntax::ast::Tree;
use graded_syntax::{Span, comment_spans, print};

use super::check;
use crate::db::{Database, Db, SourceFile};
use crate::queries::names::written_in;
use crate::queries::{self, Definition, items};
use crate::{Diagnostic, Edit, apply_edits};

/// The result of inferring a source's signatures.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inferred {
    /// The source's errors and warnings.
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
    /// Writes it into the source.
    pub edit: Edit,
}

impl Inferred {
    /// The contents of the source with the signatures written in. All other bytes stay as they
    /// are, and the new lines have the file's encoding and line ending.
    pub fn apply(&self, contents: &[u8]) -> Vec<u8> {
        apply_edits(
            contents,
            &self.signatures.iter().map(|own| own.edit.clone()).collect::<Vec<_>>(),
        )
    }
}

/// The signature, with its names as the definition's own file must write them.
fn signature_tree(db: &dyn Db, definition: Definition<'_>) -> Option<Tree> {
    let spelling = |space: Space, name: &GlobalName| {
        written_in(db, definition.file(db), space, name).unwrap_or_else(|| name.text.clone())
    };
    Some(erase::signature(queries::signature(db, definition).value.as_ref()?, &spelling))
}

pub(crate) fn type_of(db: &dyn Db, definition: Definition<'_>) -> Option<String> {
    let line = print::item_on_one_line(&signature_tree(db, definition)?);
    Some(line.split_once(" : ")?.1.to_owned())
}

pub(crate) fn infer(db: &Database, file: SourceFile) -> Inferred {
    Inferred { signatures: inferred(db, file), diagnostics: check::check(db, file) }
}

pub(crate) fn inferred(db: &dyn Db, file: SourceFile) -> Vec<InferredSignature> {
    if file.source(db).is_linked() {
        return crate::haskell::signatures::inferred(db, file);
    }
    let (source, items) = (file.source(db), items(db, file));
    let sites = items
        .outline
        .definitions
        .iter()
        .zip(&items.definitions)
        .filter(|(site, _)| site.is_inferred && !site.is_local);
    let signatures = sites.filter_map(|(site, definition)| {
        let tree = signature_tree(db, *definition)?;
        let laid_out = print::item(&tree);
        let (span, text) = match site.declaration {
            Some(span) => {
                let item = &source.text[span.range()];
                let kept = comment_spans(item)
                    .into_iter()
                    .map(|comment| format!("{}\n", &item[comment.range()]));
                (span, kept.chain([laid_out]).collect())
            }
            None => (Span { end: site.body?.start, ..site.body? }, laid_out + "\n"),
        };
        let edit = Edit { range: source.range(span), text };
        Some(InferredSignature {
            item: site.name.to_string(),
            text: print::item_on_one_line(&tree),
            edit,
        })
    });
    signatures.collect()
}
