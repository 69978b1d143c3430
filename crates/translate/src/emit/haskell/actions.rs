//! Actions and files, which `actions.hs` implements. The other resources need more than `base` has.

use graded_hir::types::resources::operations::Operation;
use graded_hir::types::resources::{self, ACTION, effect};
use graded_hir::{Features, GlobalName, ModuleId, Type, TypeKind};

use super::runtime;

/// The helper that performs a primitive, if there is one.
pub(super) fn helper(operation: Operation) -> Option<&'static str> {
    match operation {
        Operation::Bind => Some("andThen"),
        Operation::AppendChar => Some("writeChar"),
        _ => runtime::action_helper(operation.name().trim_end_matches('\'')),
    }
}

/// The helper for a built-in type, kind or constructor, if it is one of those.
pub(in crate::emit) fn named(name: &GlobalName) -> Option<&'static str> {
    let text = if name.is(ACTION) { "Action" } else { &name.text };
    (name.module == ModuleId::BUILT_IN && resources::feature_of(&name.text).is_some())
        .then(|| runtime::action_helper(text))?
}

/// What Haskell lacks for a type with this outermost constructor.
pub(super) fn lack(ty: &Type) -> Option<&'static str> {
    let TypeKind::Base(name, _) = ty.kind() else { return None };
    match resources::feature_of(&name.text).filter(|_| name.module == ModuleId::BUILT_IN)? {
        Features::SESSIONS => Some("session types in `base`"),
        Features::UNIQUENESS => Some("unique or borrowed values in `base`"),
        _ => name.is(effect::OPERATIONS).then_some("effect handlers in `base`"),
    }
}
