//! The semiring of a definition, in a language with no `semiring` lines. It is the part of the
//! signature that is inferred, and is asked for in the same order (see `inferred.rs`).

use graded_grades::Ring;
use graded_hir::frontend::granule::{self, Evidence, Findings};
use graded_hir::{Error, Part};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::Definition;
use super::inferred::{group, references};
use super::names::{FileScope, defining, definition_named};
use crate::db::Db;

#[salsa::tracked]
fn findings<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Findings {
    let [signature, body] = Part::BOTH.map(|part| definition.tree(db, part));
    let scope = FileScope::of(db, definition.file(db));
    signature
        .zip(definition.setting(db).as_ref())
        .map(|(tree, setting)| granule::findings(&tree, body.as_deref(), setting.language, &scope))
        .unwrap_or_default()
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
fn named_ring(db: &dyn Db, definition: Definition<'_>) -> Option<Ring> {
    let own = &findings(db, definition).written;
    if *own != Evidence::Silent {
        return Some(own.ring());
    }

    let declared = used(db, definition).filter_map(|used| findings(db, used).declared.as_ref());
    let rings = declared
        .filter(|own| !matches!(own, Evidence::Silent | Evidence::Unstated | Evidence::Variable(_)))
        .map(Evidence::ring);
    let embeds = |known: &Ring, next: &Ring| known.is_nat() && next.counts_exactly();
    rings.reduce(
        |known, next| if known.serves(&next) || embeds(&known, &next) { next } else { known },
    )
}

/// Whether nothing names its semiring, so that it may inherit one.
pub(crate) fn inherits_its_ring(db: &dyn Db, definition: Definition<'_>) -> bool {
    findings(db, definition).declared.is_some() && named_ring(db, definition).is_none()
}

/// If `f : Int [1] -> Int` is over `Sec`, its `1` does not mean one use. So a `g` that calls `f` and
/// names no semiring is over `Sec` too. Mutually recursive definitions share the answer of the first.
fn inherited_ring<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<Ring> {
    let member = |name: &SmolStr| definition_named(db, definition.file(db), name);
    let members: Vec<Definition<'_>> = match group(db, definition) {
        Some(names) if names[0] != *definition.name(db) => {
            return ring(db, member(&names[0])?).ring.clone();
        }
        Some(names) => names.iter().filter_map(member).collect(),
        None => vec![definition],
    };
    let inside: FxHashSet<Definition<'_>> = members.iter().copied().collect();
    let outside = members.iter().flat_map(|own| used(db, *own)).filter(|own| !inside.contains(own));
    let with_numerals = outside.filter(|own| findings(db, *own).declared == Some(Evidence::Silent));
    with_numerals.filter_map(|own| ring(db, own).ring.clone()).find(|own| !own.counts_exactly())
}

#[salsa::tracked]
pub(crate) fn ring<'db>(db: &'db dyn Db, definition: Definition<'db>) -> InferredRing {
    let (found, named) = (findings(db, definition), named_ring(db, definition));
    let error = found.error.clone();
    let ring = found
        .declared
        .as_ref()
        .map(|_| named.or_else(|| inherited_ring(db, definition)).unwrap_or_else(Ring::nat));
    InferredRing { ring, error }
}
