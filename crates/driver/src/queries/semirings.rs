//! Infers the semiring of each definition, for Granule, which has no `semiring` lines. This is done
//! for a whole file at once, because a definition may inherit its semiring from those that it uses.

use graded_grades::Ring;
use graded_hir::frontend::granule::{self, Evidence, Findings};
use graded_hir::{Anchor, Error, Part};
use graded_syntax::granule::Feature;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::inferred::references;
use super::names::{FileScope, defining};
use super::{Definition, items};
use crate::db::{Db, SourceFile};

#[salsa::tracked]
fn findings<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Findings {
    let [signature, body] = Part::BOTH.map(|part| definition.tree(db, part));
    let scope = FileScope { db, file: definition.file(db) };
    signature.map(|tree| granule::findings(&tree, body.as_deref(), &scope)).unwrap_or_default()
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct InferredRing {
    pub(crate) ring: Option<Ring>,
    pub(crate) error: Option<Error>,
}

pub(super) fn used<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
) -> impl Iterator<Item = Definition<'db>> {
    let file = definition.file(db);
    references(db, definition)
        .iter()
        .filter_map(move |(space, name)| defining(db, file, *space, name))
}

/// The semiring that a definition's own grades determine, as `Hi` determines `Security`. If it has
/// only numerals, the one determined by the declared types of the names that it uses.
fn named_ring(db: &dyn Db, definition: Definition<'_>) -> Result<Option<Ring>, Error> {
    let own = &findings(db, definition).written;
    if *own != Evidence::Silent {
        return Ok(Some(own.ring()));
    }
    let declared = used(db, definition).filter_map(|used| findings(db, used).declared.as_ref());
    let mut rings = declared
        .filter(|own| !matches!(own, Evidence::Silent | Evidence::Unstated | Evidence::Variable(_)))
        .map(Evidence::ring);
    rings.try_fold(None, |known: Option<Ring>, next| match known {
        Some(known) if next.serves(&known) => Ok(Some(known)),
        Some(known) if !known.serves(&next) => Err(Feature::MixedSemirings
            .report(Anchor::Name, format!("this uses both `{known}` and `{next}`"))),
        _ => Ok(Some(next)),
    })
}

/// Starts from the definitions that have a [`named_ring`], and propagates. A definition *catches*
/// its users if its declared type has only numerals and its semiring does not count exactly: its
/// `[2]` then does not mean two uses, so users with no named ring inherit that semiring. The
/// definitions left over get `Nat`.
#[salsa::tracked]
fn rings(db: &dyn Db, file: SourceFile) -> FxHashMap<SmolStr, InferredRing> {
    let (mut inferred, mut users) =
        (FxHashMap::default(), FxHashMap::<&SmolStr, Vec<_>>::default());
    let mut spreading: Vec<(Definition<'_>, Ring)> = Vec::new();
    let is_catching = |definition: Definition<'_>, ring: &Ring| {
        findings(db, definition).declared == Some(Evidence::Silent) && !ring.counts_exactly()
    };
    for &definition in &items(db, file).definitions {
        let (found, named) = (findings(db, definition), named_ring(db, definition));
        let error = found.error.clone().or_else(|| named.clone().err());
        match named {
            _ if found.declared.is_none() => {}
            Ok(Some(ring)) => spreading.push((definition, ring)),
            Err(_) => {}
            Ok(None) => {
                for used in used(db, definition) {
                    match (used.file(db) == file)
                        .then_some(used)
                        .ok_or_else(|| &ring(db, used).ring)
                    {
                        Ok(own) => users.entry(own.name(db)).or_default().push(definition),
                        Err(Some(ring)) if is_catching(used, ring) => {
                            spreading.insert(0, (definition, ring.clone()))
                        }
                        Err(_) => {}
                    }
                }
            }
        }
        inferred.insert(definition.name(db).clone(), InferredRing { ring: None, error });
    }
    while let Some((definition, ring)) = spreading.pop() {
        let Some(own) = inferred.get_mut(definition.name(db)).filter(|own| own.ring.is_none())
        else {
            continue;
        };
        if is_catching(definition, &ring) {
            let users = users.remove(definition.name(db)).unwrap_or_default();
            spreading.extend(users.into_iter().map(|user| (user, ring.clone())));
        }
        own.ring = Some(ring);
    }
    for definition in
        items(db, file).definitions.iter().filter(|own| findings(db, **own).declared.is_some())
    {
        inferred
            .entry(definition.name(db).clone())
            .and_modify(|own| _ = own.ring.get_or_insert_with(|| Evidence::Silent.ring()));
    }
    inferred
}

#[salsa::tracked]
pub(crate) fn ring<'db>(db: &'db dyn Db, definition: Definition<'db>) -> InferredRing {
    rings(db, definition.file(db)).get(definition.name(db)).cloned().unwrap_or_default()
}
