//! The text of one definition in Granule or Haskell.

use graded_grades::Ring;
use graded_hir::{Error, Part, Role};
use graded_translate::Route;
use graded_translate::emit::{self, Content, Original, Spellings, Variant, Written};

use super::{
    Definition, data_type, signature, translated_core, translated_data_type, translated_signature,
};
use crate::db::Db;

/// The options that the output text depends on, interned to serve as a query key.
#[salsa::interned]
pub(crate) struct Style<'db> {
    route: Route,
    spellings: Spellings,
}

pub(crate) fn ring_of<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<&'db Ring> {
    match definition.setting(db).as_ref()?.role {
        Role::Data => Some(&data_type(db, definition).value.as_ref()?.ring),
        _ => Some(signature(db, definition).value.as_ref()?.ring()),
    }
}

/// `None` for a definition with an error of its own.
#[salsa::tracked]
pub(crate) fn written<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
    style: Style<'db>,
    variant: Variant,
) -> Option<Result<Written, Error>> {
    let route = style.route(db);
    let content = match definition.setting(db).as_ref()?.role {
        Role::Data => Content::Data(translated_data_type(db, definition, route)?),
        Role::Assumed => Content::Assumed(translated_signature(db, definition, route)?),
        _ => match translated_core(db, definition, route.clone()).as_ref()? {
            Ok(core) => Content::Defined(core),
            Err(error) => return Some(Err(error.clone())),
        },
    };
    let is_copied = Original::may_be_copied(definition.dialect(db));
    let tree = is_copied.then(|| definition.tree(db, Part::Signature)).flatten();
    let ring = ring_of(db, definition)?;
    let original = Original {
        target: route.target.family(),
        dialect: definition.dialect(db),
        declaration: definition.text(db, Part::Signature).zip(tree.as_deref()),
        parameters: super::program::parameter_limit(db, definition, route),
        has_same_scheme: route.ring(ring) == *ring,
        has_same_fields: matches!(&content, Content::Data(own) if data_type(db, definition).value.as_ref() == Some(own)),
    };
    Some(emit::item(&content, &original, style.spellings(db), &variant))
}
