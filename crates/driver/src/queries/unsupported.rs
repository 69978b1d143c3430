//! Finds the definitions that need an unsupported feature of Granule, directly or through those
//! that they use. The other definitions of the file are still checked and translated.

use graded_hir::Part;
use graded_syntax::Code;
use graded_syntax::ast::Type;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::names::defining;
use super::semirings::{ring, used};
use super::{Definition, body, data_type, items, signature};
use crate::db::{Db, SourceFile};
use graded_hir::Space;

#[salsa::tracked]
fn mentioned_types<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Vec<SmolStr> {
    let mut names = Vec::new();
    for tree in Part::BOTH.into_iter().filter_map(|part| definition.tree(db, part)) {
        names.extend(tree.nodes.all().filter_map(|(_, ty)| {
            if let Type::Named(word) = ty.kind { Some(tree.nodes[word].clone()) } else { None }
        }));
    }
    names.sort();
    names.dedup();
    names
}

fn first_refusal<'a, At: 'a>(
    errors: impl IntoIterator<Item = &'a graded_syntax::Diagnostic<At>>,
) -> Option<SmolStr> {
    errors
        .into_iter()
        .find(|error| error.code == Code::Unsupported)
        .map(|error| error.message.as_str().into())
}

/// The message of the definition's syntax error, if an unsupported feature caused it.
pub(super) fn unparsed(db: &dyn Db, definition: Definition<'_>) -> Option<SmolStr> {
    first_refusal(definition.syntax_errors(db).map(|(_, error)| error))
}

/// The first `unsupported` message from parsing or lowering the definition, or inferring its
/// semiring.
pub(super) fn refusal(db: &dyn Db, definition: Definition<'_>) -> Option<SmolStr> {
    unparsed(db, definition).or_else(|| {
        let lowering = [
            &data_type(db, definition).errors,
            &signature(db, definition).errors,
            &body(db, definition).errors,
        ];
        first_refusal(ring(db, definition).error.iter().chain(lowering.into_iter().flatten()))
    })
}

/// Maps each definition that needs an unsupported feature, even transitively, to the message about
/// it.
#[salsa::tracked]
pub(crate) fn unsupported(db: &dyn Db, file: SourceFile) -> FxHashMap<SmolStr, SmolStr> {
    let (mut found, mut users) =
        (FxHashMap::default(), FxHashMap::<&SmolStr, Vec<&SmolStr>>::default());
    if !file.source(db).is_read_in_part() || file.source(db).is_linked() {
        return found;
    }
    let mut pending = Vec::new();
    for &definition in &items(db, file).definitions {
        let name = definition.name(db);
        pending.extend(refusal(db, definition).map(|message| (name, message)));
        let types = mentioned_types(db, definition).iter();
        for used in used(db, definition)
            .chain(types.filter_map(|name| defining(db, file, Space::Value, name)))
        {
            if used.file(db) == file {
                users.entry(used.name(db)).or_default().push(name);
            }
        }
    }
    while let Some((name, message)) = pending.pop() {
        pending
            .extend(users.remove(name).into_iter().flatten().map(|user| (user, message.clone())));
        found.entry(name.clone()).or_insert(message);
    }
    found
}
