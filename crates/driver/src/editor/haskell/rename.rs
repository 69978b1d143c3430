//! Renames a name of Haskell, unless the new one could capture or clash, or an occurrence is in doubt.

use graded_hir::frontend::haskell::occurrences::Referent;
use graded_syntax::Span;
use graded_syntax::haskell::ast::Name;
use graded_syntax::haskell::{Extensions, Lexer, Token};

use super::{Found, at, namesakes, origin, reach, references};
use crate::db::{Db, SourceFile};
use crate::haskell::world::Surroundings;
use crate::modules::library;
use crate::{Edit, Position};

/// The name at a position, if it may be renamed at all.
fn subject(db: &dyn Db, file: SourceFile, position: Position) -> Result<Found<'_>, String> {
    let found = at(db, file, position).ok_or("there is no name here")?;
    let (word, referent) = (found.word(db), &found.occurrence.referent);
    if *referent == Referent::Module {
        return Err("a module is renamed with its file".to_owned());
    }
    let Some(declared) =
        origin(db, &found).filter(|own| !library::is_path(&own.file.source(db).path))
    else {
        return Err(format!("`{word}` is not declared in this project"));
    };
    let is_in_doubt = |own: &Found<'_>| {
        !own.occurrence.is_certain
            || own.occurrence.referent == Referent::Unknown
                && !matches!(referent, Referent::Local(_) | Referent::TypeVariable)
    };
    match namesakes(db, &reach(db, &found), word).into_iter().find(is_in_doubt) {
        None if declared.file.source(db).text[declared.span.range()] == *word => Ok(found),
        other => {
            let Found { piece, occurrence } = other.unwrap_or(found);
            let source = piece.file.source(db);
            Err(format!(
                "`{word}` on line {} of {} is in a pun, beside a `..` or in an item with an error, so it may mean something else too",
                source.position(occurrence.span.start).line,
                source.path
            ))
        }
    }
}

pub(in crate::editor) fn name_to_rename(
    db: &dyn Db,
    file: SourceFile,
    position: Position,
) -> Result<Span, String> {
    Ok(subject(db, file, position)?.occurrence.span)
}

/// The kind of token that a text is, if it is one name with no qualifier.
fn token(text: &str) -> Option<Token> {
    let (token, span) = Lexer::new(text, Extensions::default()).next()?;
    let name = Name { text: text.into(), span };
    (span.range() == (0..text.len()) && name.qualifier().is_none() && !text.starts_with('`'))
        .then_some(token)
}

pub(in crate::editor) fn rename(
    db: &dyn Db,
    file: SourceFile,
    position: Position,
    new: &str,
) -> Result<Vec<(String, Edit)>, String> {
    let found = subject(db, file, position)?;
    let (old, referent) = (found.word(db), &found.occurrence.referent);
    if token(new).is_none() || token(new) != token(old) {
        return Err(format!("`{new}` cannot be the name of this"));
    }
    let (mut pieces, name) = (reach(db, &found), Name { text: new.into(), span: Span::default() });
    let mut files = Vec::from_iter(pieces.iter().map(|own| own.file));
    files.dedup();
    let is_visible = |file: &SourceFile| {
        let world = Surroundings::of(db, *file);
        let (scope, imported) =
            (world.scope(), || world.scope().here.imports.iter().map(|own| &own.names));
        match referent {
            Referent::Value(_) => {
                scope.any_value(&name).is_ok() || imported().any(|own| own.values.contains_key(new))
            }
            Referent::Type(_) => {
                scope.type_name(&name).is_ok() || imported().any(|own| own.types.contains_key(new))
            }
            // A `..` would take a local variable that is named as a field.
            Referent::Local(_) => {
                found.piece.text(db).contains("..")
                    && scope.any_value(&name).is_ok_and(|own| own.owner().is_some())
            }
            _ => false,
        }
    };
    let is_visible = files.iter().any(is_visible);
    pieces.retain(|own| own.text(db).contains(old));
    let is_a_rival = |own: &Found<'_>| match (referent, &own.occurrence.referent) {
        (Referent::TypeVariable, other) | (other, Referent::TypeVariable) => {
            *other == Referent::TypeVariable
        }
        (Referent::Type(_), Referent::Value(_)) | (Referent::Value(_), Referent::Type(_)) => false,
        _ => true,
    };
    if new != old && (is_visible || namesakes(db, &pieces, new).iter().any(is_a_rival)) {
        return Err(format!("`{new}` already names something else there"));
    }
    let locations = references(db, &found).into_iter().map(|own| own.location(db));
    Ok(locations.map(|own| (own.path, Edit { range: own.range, text: new.to_owned() })).collect())
}
