//! The bodies that evaluation unfolds, and the queries that need them.

use std::cell::{Cell, RefCell};

use graded_hir::core::Core;
use graded_hir::equality::{self, Laws, Verdict};
use graded_hir::eval::Definitions;
use graded_hir::{Anchor, Error, Role, Signature};
use graded_syntax::Code;
use graded_translate::verify::{Finding, Outcome};
use graded_translate::{Printed, Route};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::names::definition_named;
use super::recent::Held;
use super::{Definition, SourceFile, data_type, signature};
use crate::database::Db;

/// The definitions of a file, or their translations.
pub(crate) struct Bodies<'db> {
    db: &'db dyn Db,
    file: SourceFile,
    route: Option<&'db Route>,
    found: RefCell<FxHashMap<SmolStr, Option<&'db Core>>>,
    has_gap: Cell<bool>,
}

impl<'db> Bodies<'db> {
    pub(crate) fn new(db: &'db dyn Db, file: SourceFile, route: Option<&'db Route>) -> Self {
        Bodies { db, file, route, found: RefCell::default(), has_gap: Cell::new(false) }
    }

    pub(crate) fn of(&self, definition: Definition<'db>) -> Option<&'db Core> {
        match self.route {
            Some(route) => {
                translated_core(self.db, definition, route.clone()).as_ref()?.as_ref().ok()
            }
            None => held_core(self.db, definition).as_deref(),
        }
    }

    fn find(&self, signature: &Signature) -> Option<&'db Core> {
        if let Some(found) = self.found.borrow().get(&signature.name) {
            return *found;
        }
        let found =
            definition_named(self.db, self.file, &signature.name).and_then(|own| self.of(own));
        self.has_gap
            .set(self.has_gap.get() || (found.is_none() && signature.role != Role::Assumed));
        self.found.borrow_mut().insert(signature.name.clone(), found);
        found
    }

    /// Whether a body was asked for that has an error, so that it passed for a constant.
    pub(crate) fn has_gap(&self) -> bool {
        self.has_gap.get()
    }

    /// `None` if an error elsewhere is in the way.
    fn decide(&self, equation: &Core) -> Option<Verdict> {
        let sides = [(equation, equation.root), (equation, equation.equals?)];
        let verdict = equality::decide(sides, self);
        (matches!(verdict, Verdict::Proved(_)) || !self.has_gap()).then_some(verdict)
    }
}

impl Definitions for Bodies<'_> {
    fn body(&self, signature: &Signature) -> Option<&Core> {
        // A long run asks for bodies all the time, so here it can notice an edit.
        self.db.unwind_if_revision_cancelled();
        self.find(signature)
    }
}

/// Evaluation borrows the bodies that it unfolds, so these are not evicted.
#[salsa::tracked]
fn held_core<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<Held<Core>> {
    definition.core(db)
}

/// `None` for a definition with an error of its own, or with no body.
#[salsa::tracked]
pub(crate) fn translated_core<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
    route: Route,
) -> Option<Result<Core, Error>> {
    db.counters().count_translation();
    Some(route.core(&*definition.core(db)?))
}

/// `None` unless the definition is a well-typed equation.
#[salsa::tracked]
pub(crate) fn prove<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
) -> Option<Result<Laws, Error>> {
    let equation = definition.core(db)?;
    Some(Bodies::new(db, definition.file(db), None).decide(&equation)?.into_result())
}

/// What becomes of a proved equation, given its translation.
pub(crate) fn judge_equation(
    db: &dyn Db,
    definition: Definition<'_>,
    route: &Route,
    translated: &Core,
) -> Option<Finding> {
    let laws = *prove(db, definition).as_ref()?.as_ref().ok()?;
    Some(route.judge_equation(
        laws,
        &Bodies::new(db, definition.file(db), Some(route)).decide(translated)?,
    ))
}

/// `None` for a definition with an error of its own. An equation that is left out gives a warning.
#[salsa::tracked]
pub(crate) fn translate<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
    route: Route,
) -> Option<Result<Printed, Error>> {
    db.counters().count_translation();
    if definition.setting(db).as_ref()?.role == Role::Data {
        return Some(Ok(graded_translate::print_data_type(
            &route,
            data_type(db, definition).value.as_ref()?,
        )));
    }
    let signature = signature(db, definition).value.as_ref()?;
    if signature.role == Role::Assumed {
        return Some(Ok(graded_translate::print_assumed(&route, signature)));
    }
    let translated = route.core(&*definition.core(db)?);
    let (printed, equation) =
        match translated.and_then(|core| graded_translate::print_definition(&core)) {
            Ok((printed, Some(equation))) => (printed, equation),
            other => return Some(other.map(|(printed, _)| printed)),
        };
    Some(match judge_equation(db, definition, &route, &equation)? {
        Finding { outcome: Outcome::Held, .. } => Ok(printed),
        Finding { detail, .. } => {
            let message =
                format!("the equation `{}` is left out of the translation", signature.name);
            Err(Error::new(Code::EquationLeftOut, message, Anchor::Name, "").help(detail))
        }
    })
}
