//! The stages in which `check` takes a declaration:
//!
//! ```text
//! parsed -> lowered -> checked -> cores -> errors
//! ```
//!
//! Each runs on a whole batch before the next, which keeps its code in the processor's caches. Only the errors
//! are kept: a stage *takes* the result of the one before, or computes it again if it was taken already.

use std::sync::Mutex;

use graded_hir::core::Core;
use graded_hir::frontend::haskell::units::{self, Lowered, Members};
use graded_hir::frontend::haskell::{Error, link};
use graded_syntax::Span;
use graded_syntax::haskell::ast::Tree;

use super::checking::errors_in;
use super::contents::{Declaration, Key, heading};
use super::values::typed;
use super::world::Surroundings;
use crate::db::{Db, locked};

type Stage = for<'db> fn(&'db dyn Db, Declaration<'db>);

pub(super) const STAGES: &[Stage] = &[
    |db, own| _ = own.key(db).name().map(|_| typed(db, own)),
    |db, own| _ = parsed(db, own),
    |db, own| _ = lowered(db, own),
    |db, own| _ = checked(db, own),
    |db, own| _ = cores(db, own),
];

struct Passed<T>(Mutex<Option<Box<T>>>);

impl<T> Passed<T> {
    fn new(result: T) -> Self {
        Passed(Mutex::new(Some(result.into())))
    }

    fn take_or(&self, again: impl FnOnce() -> T) -> T {
        let result = locked(&self.0).take();
        result.map_or_else(again, |own| *own)
    }
}

/// `None` unless it is a value with equations.
type OfValue<T> = Option<Result<T, Error>>;

fn parse<'db>(world: &Surroundings<'db>, declaration: Declaration<'db>) -> OfValue<Tree> {
    let text = declaration.key(world.db).name().and(declaration.text(world.db).as_ref())?;
    Some(world.scope().parse(text))
}

fn lower<'db>(
    world: &Surroundings<'db>,
    declaration: Declaration<'db>,
    tree: OfValue<Tree>,
) -> OfValue<Lowered> {
    let (name, text) = (declaration.key(world.db).name()?, declaration.text(world.db).as_ref()?);
    let stated = world.stated(declaration).as_ref().ok()?;
    Some(tree?.and_then(|tree| units::lower_value(world.scope(), name, stated, &tree, text)))
}

fn infer<'db>(
    world: &Surroundings<'db>,
    declaration: Declaration<'db>,
    lowered: OfValue<Lowered>,
) -> Members {
    let (db, scope) = (world.db, world.scope());
    db.counters().count_check();
    match lowered {
        Some(Ok(own)) => Members { units: vec![own.check(scope)], ..Members::default() },
        Some(Err(error)) => Members { errors: vec![error], ..Members::default() },
        None if let (Key::Item(index, kind), Some(text)) =
            (declaration.key(db), declaration.text(db)) =>
        {
            units::check_item(scope, *index, *kind, text)
        }
        None => Members::default(),
    }
}

/// The first three stages at once.
pub(super) fn check<'db>(world: &Surroundings<'db>, declaration: Declaration<'db>) -> Members {
    infer(world, declaration, lower(world, declaration, parse(world, declaration)))
}

/// What the kernel is still to check, each with the place for its errors.
struct Unverified {
    errors: Vec<Error>,
    units: Vec<(Result<Vec<Core>, Error>, Place)>,
}

/// The member that a unit is, and where it was asked for if it is generated.
type Place = (smol_str::SmolStr, Option<Span>);

fn build_cores(world: &Surroundings<'_>, members: Members) -> Unverified {
    let typed = members.units.iter().filter(|own| own.is_well_typed);
    Unverified {
        errors: errors_in(&members).cloned().collect(),
        units: typed
            .map(|own| (link::cores(world.scope(), own), (own.member.clone(), own.generated_at)))
            .collect(),
    }
}

#[salsa::tracked(no_eq)]
fn parsed<'db>(db: &'db dyn Db, declaration: Declaration<'db>) -> Passed<OfValue<Tree>> {
    Passed::new(parse(&Surroundings::of(db, declaration.file(db)), declaration))
}

#[salsa::tracked(no_eq)]
fn lowered<'db>(db: &'db dyn Db, declaration: Declaration<'db>) -> Passed<OfValue<Lowered>> {
    let world = &Surroundings::of(db, declaration.file(db));
    Passed::new(lower(
        world,
        declaration,
        parsed(db, declaration).take_or(|| parse(world, declaration)),
    ))
}

#[salsa::tracked(no_eq)]
fn checked<'db>(db: &'db dyn Db, declaration: Declaration<'db>) -> Passed<Members> {
    let world = &Surroundings::of(db, declaration.file(db));
    let again = || lower(world, declaration, parse(world, declaration));
    Passed::new(infer(world, declaration, lowered(db, declaration).take_or(again)))
}

#[salsa::tracked(no_eq)]
fn cores<'db>(db: &'db dyn Db, declaration: Declaration<'db>) -> Passed<Unverified> {
    let world = &Surroundings::of(db, declaration.file(db));
    Passed::new(build_cores(world, checked(db, declaration).take_or(|| check(world, declaration))))
}

/// Those in its text, with the kernel's verdict on each unit that has none.
#[salsa::tracked]
pub(super) fn errors<'db>(db: &'db dyn Db, declaration: Declaration<'db>) -> Vec<Error> {
    let Unverified { mut errors, units } = cores(db, declaration).take_or(|| {
        let world = &Surroundings::of(db, declaration.file(db));
        build_cores(world, check(world, declaration))
    });
    for (cores, (member, generated_at)) in units {
        let Err(error) = cores.and_then(|all| all.iter().try_for_each(link::verify)) else {
            continue;
        };
        let text = declaration.text(db).as_deref().unwrap_or_default();
        let at = || heading(text, (0..text.len()).into(), member.rsplit(' ').next());
        errors.push(error.locate(|_| generated_at.unwrap_or_else(at)));
    }
    errors
}
