//! The queries that follow type checking: proving equations and translating. [`Bodies`] supplies
//! the definitions that evaluation unfolds.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use graded_hir::core::Core;
use graded_hir::semantics::equality::{self, Laws, Verdict};
use graded_hir::semantics::eval::Definitions;
use graded_hir::types::data::DataType;
use graded_hir::types::resources;
use graded_hir::{Anchor, Error, GlobalName, ModuleId, Role, Signature, Space, Spelling};
use graded_syntax::Code;
use graded_translate::emit::Renames;
use graded_translate::idiomatic::KeptBoxes;
use graded_translate::theorems::{Finding, Outcome};
use graded_translate::{Obstacle, Origins, Printed, Route};
use rustc_hash::FxHashMap;

use super::idiomatic::{kept_boxes, plain_core};
use super::names::{definition_of, written_in};
use super::{Definition, data_type, signature};
use crate::db::recent::Held;
use crate::db::{Db, SourceFile};
use crate::modules::crossing::{crossing_into, route_of};

/// Looks up the core of each definition in the program of a file, or with a `route` its translation.
pub(crate) struct Bodies<'db> {
    db: &'db dyn Db,
    file: SourceFile,
    route: Option<&'db Route>,
    found: RefCell<FxHashMap<GlobalName, Option<&'db Core>>>,
    lacks_a_body: Cell<bool>,
}

impl<'db> Bodies<'db> {
    pub(crate) fn new(db: &'db dyn Db, file: SourceFile, route: Option<&'db Route>) -> Self {
        Bodies { db, file, route, found: RefCell::default(), lacks_a_body: Cell::new(false) }
    }

    fn route_of(&self, definition: Definition<'db>) -> Option<Route> {
        let (db, module) = (self.db, definition.file(self.db));
        let route = self.route.map(|own| route_of(db, module, self.file, own));
        route.or_else(|| crossing_into(db, module, self.file))
    }

    pub(crate) fn data_type(&self, name: &GlobalName) -> Option<Arc<DataType>> {
        if name.module == ModuleId::BUILT_IN {
            return resources::data_types()
                .iter()
                .cloned()
                .chain([DataType::bool()])
                .find(|own| own.name == *name);
        }
        let definition = definition_of(self.db, name)?;
        match self.route_of(definition) {
            Some(route) => translated_data_type(self.db, definition, &route),
            None => data_type(self.db, definition).value.clone(),
        }
    }

    pub(crate) fn of(&self, definition: Definition<'db>) -> Option<&'db Core> {
        match self.route_of(definition) {
            Some(route) => translated_core(self.db, definition, route).as_ref()?.as_ref().ok(),
            None => held_core(self.db, definition).as_deref(),
        }
    }

    fn find(&self, signature: &Signature) -> Option<&'db Core> {
        if let Some(found) = self.found.borrow().get(&signature.name) {
            return *found;
        }
        let found = definition_of(self.db, &signature.name).and_then(|own| self.of(own));
        self.lacks_a_body
            .set(self.lacks_a_body.get() || (found.is_none() && signature.role != Role::Assumed));
        self.found.borrow_mut().insert(signature.name.clone(), found);
        found
    }

    /// Whether a lookup hit a definition with an error, which evaluation then took for an opaque
    /// constant.
    pub(crate) fn lacks_a_body(&self) -> bool {
        self.lacks_a_body.get()
    }

    /// `None` if no proof was found and a definition with an error could not be unfolded.
    fn decide(&self, equation: &Core) -> Option<Verdict> {
        let sides = [(equation, equation.root), (equation, equation.equals?)];
        let verdict = equality::decide(sides, self);
        (matches!(verdict, Verdict::Proved(_)) || !self.lacks_a_body()).then_some(verdict)
    }
}

impl Definitions for Bodies<'_> {
    fn body(&self, signature: &Signature) -> Option<&Core> {
        // Evaluation calls this often, which makes it the place to cancel a long run.
        self.db.unwind_if_revision_cancelled();
        self.find(signature)
    }

    fn poll(&self) {
        self.db.unwind_if_revision_cancelled();
    }
}

/// Pins a core in a memo, safe from eviction, because evaluation borrows the cores that it unfolds.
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
    follow(db, definition, &route)
}

/// Applies `work` to the core to be translated: for an idiomatic route, [`plain_core`] if there is
/// one.
fn with_source<T>(
    db: &dyn Db,
    definition: Definition<'_>,
    route: &Route,
    work: impl FnOnce(&Core, KeptBoxes<'_>) -> T,
) -> Option<Result<T, Error>> {
    let (core, kept) = (definition.core(db)?, kept_boxes(db, route));
    Some(match route.is_idiomatic().then(|| plain_core(db, definition)).flatten() {
        Some(Ok(plain)) => Ok(work(&plain, &kept)),
        Some(Err(errors)) => Err(errors.into_iter().next()?),
        None => Ok(work(&core, &kept)),
    })
}

fn follow(db: &dyn Db, definition: Definition<'_>, route: &Route) -> Option<Result<Core, Error>> {
    let place = |Obstacle { term, error }: Obstacle| {
        let expr = term.and_then(|term| definition.inference(db)?.origin(term));
        error.locate(|at| expr.map_or(*at, Anchor::Expr))
    };
    Some(
        with_source(db, definition, route, |core, kept| route.core(core, kept).map_err(place))?
            .flatten(),
    )
}

pub(crate) fn translated_with_origins(
    db: &dyn Db,
    definition: Definition<'_>,
    route: &Route,
) -> Option<(Core, Origins)> {
    with_source(db, definition, route, |core, kept| route.core_with_origins(core, kept))?.ok()?
}

pub(crate) fn translated_signature(
    db: &dyn Db,
    definition: Definition<'_>,
    route: &Route,
) -> Option<Arc<Signature>> {
    let source = signature(db, definition).value.as_ref()?;
    Some(route.signature(source, &kept_boxes(db, route)))
}

pub(crate) fn translated_data_type(
    db: &dyn Db,
    definition: Definition<'_>,
    route: &Route,
) -> Option<Arc<DataType>> {
    let source = data_type(db, definition).value.as_ref()?;
    Some(route.data_type(source, &kept_boxes(db, route)))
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

/// Whether the translation of an equation still holds. `None` if the source equation is not proved,
/// or an error in another definition prevents a verdict.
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

/// What the native text of a translation depends on, interned to serve as a query key.
#[salsa::interned]
pub(crate) struct Form<'db> {
    route: Route,
    /// The names in a bundle. With `None`, the output keeps the imports of its source.
    bundle: Option<Renames>,
}

/// The translation as native text. `None` for a definition with an error of its own. An equation
/// whose translation is not shown to hold is left out, with a warning as the `Err`.
#[salsa::tracked]
pub(crate) fn translate<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
    form: Form<'db>,
) -> Option<Result<Arc<Printed>, Error>> {
    db.counters().count_translation();
    let (file, unnamed) = (definition.file(db), Cell::new(None));
    let spelling = |space: Space, name: &GlobalName| match form.bundle(db) {
        Some(renames) => renames.of(space, name),
        None => written_in(db, file, space, name).unwrap_or_else(|| {
            unnamed.set(Some(name.clone()));
            name.text.clone()
        }),
    };
    let printed = print(db, definition, form.route(db), &spelling);
    let Some(name) = unnamed.take() else { return printed.map(|own| own.map(Arc::new)) };
    let message = format!("the translation needs `{name}`, which no name in this file stands for");
    Some(Err(Error::new(Code::CannotWrite, message, Anchor::Name, "")
        .help("import its module with `as`, or get a single file with `-o -`")))
}

fn print(
    db: &dyn Db,
    definition: Definition<'_>,
    route: &Route,
    spelling: Spelling<'_>,
) -> Option<Result<Printed, Error>> {
    if definition.setting(db).as_ref()?.role == Role::Data {
        let translated = translated_data_type(db, definition, route)?;
        return Some(Ok(graded_translate::print_data_type(
            &translated,
            route.target.family(),
            spelling,
        )));
    }
    let signature = signature(db, definition).value.as_ref()?;
    if signature.role == Role::Assumed {
        let translated = translated_signature(db, definition, route)?;
        return Some(Ok(graded_translate::print_assumed(&translated, spelling)));
    }
    let translated = follow(db, definition, route)?;
    let (printed, equation) = match translated.and_then(|core| {
        graded_translate::print_definition(&core, parameter_limit(db, definition, route), spelling)
    }) {
        Ok((printed, Some(equation))) => (printed, equation),
        other => return Some(other.map(|(printed, _)| printed)),
    };
    Some(match judge_equation(db, definition, route, &equation)? {
        Finding { outcome: Outcome::Held, .. } => Ok(printed),
        Finding { detail, .. } => {
            let message =
                format!("the equation `{}` is left out of the translation", signature.name);
            Err(Error::new(Code::EquationLeftOut, message, Anchor::Name, "").help(detail))
        }
    })
}

/// An idiomatic translation has no more parameters left of its `=` than its source.
pub(super) fn parameter_limit(
    db: &dyn Db,
    definition: Definition<'_>,
    route: &Route,
) -> Option<usize> {
    route
        .is_idiomatic()
        .then(|| definition.tree_for_lowering(db, graded_hir::Part::Body))??
        .parameter_count()
}
