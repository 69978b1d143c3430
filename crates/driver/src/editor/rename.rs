//! Renames a name everywhere, unless the new name could capture or clash.

use graded_syntax::occurrences::{Occurrence, Referent};
use graded_syntax::{is_name, qualifier, unqualified};
use smol_str::SmolStr;

use super::names::{self, Name, Place, declaration, occurrences_in, space};
use crate::db::{Db, SourceFile};
use crate::modules::graph::importers;
use crate::modules::library;
use crate::queries::Definition;
use crate::{Edit, Position};

/// The name at a position and its declaration, if it may be renamed at all.
pub(super) fn subject(
    db: &dyn Db,
    file: SourceFile,
    position: Position,
) -> Result<(Name<'_>, Place), String> {
    let mut name = names::at(db, file, position)
        .filter(|name| name.occurrence.name != "_")
        .ok_or("there is no name here")?;
    // Only the last part of a qualified name changes.
    let Occurrence { name: whole, span, .. } = &mut name.occurrence;
    let dot = file.source(db).text[span.range()].rfind('.').filter(|_| qualifier(whole).is_some());
    span.start += dot.map_or(0, |dot| dot as u32 + 1);
    match names::origin(db, &name).filter(|place| !library::is_path(&place.file.source(db).path)) {
        Some(declared) => Ok((name, declared)),
        None => Err(format!("`{}` is not declared in this project", name.occurrence.name)),
    }
}

pub(super) fn rename(
    db: &dyn Db,
    file: SourceFile,
    position: Position,
    new_name: &str,
) -> Result<Vec<(String, Edit)>, String> {
    let (name, declared) = subject(db, file, position)?;
    let (Occurrence { name: old, referent, .. }, source) = (&name.occurrence, file.source(db));
    let old = &SmolStr::new(unqualified(old));
    let is_capitalised = |name: &str| name.starts_with(char::is_uppercase);
    if old.starts_with('(')
        || !is_name(new_name, source.dialect())
        || is_capitalised(new_name) != is_capitalised(old)
    {
        return Err(format!("`{new_name}` cannot be the name of this"));
    }
    let new = source.internal(new_name);
    let is_term = |referent: Referent| matches!(referent, Referent::Value | Referent::Local(_));
    let is_rival = |own: &Occurrence| {
        own.name == new
            && (own.referent == *referent || is_term(own.referent) && is_term(*referent))
    };
    // A definition conflicts if the new name already occurs in it with the same referent, or occurs
    // as a term while the old name occurs too, which risks capture.
    let is_in_the_way = |definition: Definition<'_>| {
        let found = occurrences_in(db, definition);
        found
            .iter()
            .filter(|own| is_rival(own))
            .any(|own| own.referent == *referent || found.iter().any(|own| own.name == *old))
    };
    let is_taken = match space(*referent) {
        None => name.within.is_some_and(is_in_the_way),
        Some(space) => {
            let viewers = importers(db, declared.file);
            let is_broken = |own: &Definition<'_>| own.syntax_errors(db).next().is_some();
            if let Some(broken) =
                viewers.iter().flat_map(|file| names::mentioning(db, *file, old)).find(is_broken)
            {
                return Err(format!("`{}` does not parse, and may use `{old}`", broken.name(db)));
            }
            ["K", "Unit"].contains(&new.as_str()) && *referent == Referent::Type
                || viewers.into_iter().any(|file| {
                    declaration(db, file, space, &new).is_some()
                        || names::mentioning(db, file, &new).any(is_in_the_way)
                })
        }
    };
    if is_taken && new != *old {
        return Err(format!("`{new_name}` already names something else there"));
    }
    let edit = |place: Place| {
        let location = place.location(db);
        (location.path, Edit { range: location.range, text: new_name.to_owned() })
    };
    Ok(names::references(db, &name).into_iter().map(edit).collect())
}
