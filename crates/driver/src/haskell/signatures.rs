//! The types of a Haskell file's values, as Haskell writes them.

use graded_hir::frontend::haskell::World;
use graded_hir::frontend::haskell::types::show::{prefix, show};
use graded_syntax::Span;
use graded_syntax::haskell::ast::{self, Arrow, Multiplicity, Type};
use graded_syntax::haskell::{Extensions, Lexer, Token};

use super::contents::{Declaration, contents, preamble, value_named};
use super::values::typed;
use super::world::Surroundings;
use crate::commands::tighten::slots::{Notation, Slot, Written};
use crate::db::{Db, SourceFile};
use crate::queries::Definition;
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

/// The parameters in the signature of the value that a linked definition is.
pub(crate) fn slots(db: &dyn Db, definition: Definition<'_>) -> Option<Written> {
    let (file, provenance) = (definition.file(db), definition.provenance(db)?);
    let name = provenance.value.as_ref().filter(|_| provenance.file == file)?;
    let value = value_named(db, file, name)?;
    let (start, stated) = (value.site(db).signature?.start, typed(db, value).as_ref().ok()?);
    let tree = Surroundings::of(db, file).scope().parse(value.signature(db).as_ref()?).ok()?;
    let [ast::Declaration::Signature(_, mut ty)] = tree.declarations[..] else { return None };
    let (mut slots, span) = (Vec::new(), |own: ast::TypeId| tree.types[own].span.shifted(start));
    loop {
        ty = match &tree.types[ty].kind {
            Type::Forall(_, rest) | Type::Qualified(_, rest) if slots.is_empty() => *rest,
            Type::Tuple(parts) if parts.len() == 1 => parts[0],
            Type::Function(from, Arrow { multiplicity, span: at }, to) => {
                let notation = match multiplicity {
                    Multiplicity::Unwritten => {
                        Notation::BeforeArrow(Span { end: at.start, ..*at }.shifted(start))
                    }
                    Multiplicity::Written(own) => Notation::OnArrow(span(*own)),
                    Multiplicity::Linear => Notation::Fixed,
                };
                slots.push(Slot { ty: span(*from), notation });
                *to
            }
            _ => return Some((name.clone(), slots, stated.scheme.quantified().1.len())),
        };
    }
}

/// Adds `LinearTypes` below the other pragmas, unless the file has it.
pub(crate) fn pragma_for_arrows(db: &dyn Db, file: SourceFile) -> Option<Edit> {
    let (source, extensions) = (file.source(db), preamble(db, file).extensions);
    let comments =
        Lexer::new(&source.text, extensions).take_while(|(own, _)| *own == Token::Comment);
    let last = comments
        .map(|(_, span)| span)
        .filter(|own| ["{-#", "#!"].iter().any(|start| source.text[own.range()].starts_with(start)))
        .last();
    let (at, pragma) = (last.map_or(0, |own| own.end), "{-# LANGUAGE LinearTypes #-}");
    (!extensions.contains(Extensions::LINEAR_TYPES)).then(|| Edit {
        range: source.range(Span { start: at, end: at }),
        text: if last.is_some() { format!("\n{pragma}") } else { format!("{pragma}\n") },
    })
}
