//! The types of a Haskell file's values, as Haskell writes them.

use graded_hir::frontend::haskell::World;
use graded_hir::frontend::haskell::types::show::{prefix, show};
use graded_syntax::Span;

use super::contents::{Declaration, contents, value_named};
use super::values::typed;
use super::world::Surroundings;
use crate::db::{Db, SourceFile};
use crate::{Edit, Error, InferredSignature};

pub(crate) fn type_of(db: &dyn Db, value: Declaration<'_>) -> Option<String> {
    let base = Surroundings::of(db, value.file(db)).base();
    Some(show(&typed(db, value).as_ref().ok()?.scheme, base, &|_| String::new()))
}

pub(crate) fn type_named(
    db: &dyn Db,
    file: SourceFile,
    name: &str,
) -> Result<Option<String>, Error> {
    Ok(type_of(
        db,
        value_named(db, file, &name.into())
            .ok_or_else(|| Error::UnknownDefinition(name.to_owned()))?,
    ))
}

pub(crate) fn inferred(db: &dyn Db, file: SourceFile) -> Vec<InferredSignature> {
    let (source, contents) = (file.source(db), contents(db, file));
    let unsigned = contents
        .sites
        .iter()
        .zip(&contents.declarations)
        .filter(|(site, _)| site.signature.is_none());
    let signatures = unsigned.filter_map(|(site, value)| {
        let (name, span) = (site.key.name()?, site.text?);
        let (text, own) =
            (format!("{} :: {}", prefix(name), type_of(db, *value)?), &source.text[span.range()]);
        let edit = Edit {
            range: source.range(Span { end: span.start, ..span }),
            text: format!("{}{text}\n", &own[..own.len() - own.trim_start().len()]),
        };
        Some(InferredSignature { item: name.to_string(), text, edit })
    });
    signatures.collect()
}
