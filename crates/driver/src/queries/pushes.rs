//! A definition over `Any` may push any grade, and its signature does not show whether it does. So an item
//! over a semiring that restricts pushes has to look into the definitions of other semirings that it uses.

use graded_hir::core::{Core, Term};
use graded_hir::{Anchor, Error, Features, GlobalName, kernel};
use graded_syntax::Code;
use rustc_hash::FxHashSet;

use super::names::definition_of;
use super::{Definition, Setting};
use crate::db::Db;

/// Whether it pushes freely, and the definitions that it uses in its own semiring.
#[salsa::tracked]
fn habits<'db>(db: &'db dyn Db, definition: Definition<'db>) -> (bool, Vec<Definition<'db>>) {
    let Some(core) = definition.core(db) else { return Default::default() };
    let used = core.terms.values().filter_map(|term| match term {
        Term::Global(used, given) if given.as_ref().is_none_or(|own| own.ring.is_none()) => {
            definition_of(db, &used.name)
        }
        _ => None,
    });
    (kernel::pushes_freely(&core), used.collect())
}

/// The definitions that a core uses over a semiring that restricts pushes, and is not theirs.
fn borrowed(core: &Core) -> impl Iterator<Item = &GlobalName> {
    core.terms.values().filter_map(|term| {
        let Term::Global(used, given) = term else { return None };
        let ring =
            given.as_ref().and_then(|own| own.ring.as_deref()).unwrap_or(core.signature.ring());
        (ring.restricts_pushes() && used.ring() != ring).then_some(&used.name)
    })
}

pub(crate) fn may_be_forbidden(Setting { language, ring, .. }: &Setting) -> bool {
    let may_state_rings = language.has(Features::MIXED) && !language.is_read_in_part();
    ring.restricts_pushes() || may_state_rings
}

pub(crate) fn forbidden_push(db: &dyn Db, definition: Definition<'_>) -> Option<Error> {
    let core =
        may_be_forbidden(definition.setting(db).as_ref()?).then(|| definition.core(db))??;
    let mut seen = FxHashSet::default();
    borrowed(&core).find_map(|name| {
        let mut pending = vec![definition_of(db, name)?];
        while let Some(next) = pending.pop() {
            match seen.insert(next).then(|| habits(db, next)) {
                Some((true, _)) => return Some(refusal(name, next.name(db))),
                Some((false, used)) => pending.extend(used),
                None => {}
            }
        }
        None
    })
}

fn refusal(used: &GlobalName, pusher: &str) -> Error {
    let through =
        if used.text == pusher { String::new() } else { format!(", through `{pusher}`,") };
    let message =
        format!("`{used}`{through} splits a value at a grade that this semiring may not allow");
    Error::new(Code::NotPushable, message, Anchor::Name, format!("this uses `{used}`")).help(
        format!(
            "add `{{Pushable r}} =>` to the scheme of `{pusher}`, for each grade `r` that it \
             splits at"
        ),
    )
}
