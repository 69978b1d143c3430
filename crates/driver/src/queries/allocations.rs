//! By value, a term that makes a resource must not be put in a box. The kernel sees that where the term has the
//! primitive, or its type shows the resource. A function that holds on to one shows neither, so this looks
//! into the definitions that the term uses.

use graded_hir::core::{Core, Term, TermId, term_types};
use graded_hir::kernel::resources::{evaluated, loosely_scaled, must_keep_allocations_apart};
use graded_hir::lower::data_types_in;
use graded_hir::types::mixed::is_plain;
use graded_hir::types::resources::operations::Operation;
use graded_hir::{Anchor, Error, Features, GlobalName, unpromotable};
use rustc_hash::FxHashSet;

use super::names::{FileScope, definition_of};
use super::{Definition, Setting};
use crate::db::{Db, SourceFile};
use crate::modules::graph::files_of;

#[salsa::tracked]
fn names_an_allocator(db: &dyn Db, file: SourceFile) -> bool {
    let text = &file.source(db).text;
    Operation::ALL.iter().any(|own| own.allocates() && text.contains(own.name()))
}

/// Most programs have no allocator, and then no definition needs a look.
#[salsa::tracked]
fn may_allocate(db: &dyn Db, file: SourceFile) -> bool {
    files_of(db, file).any(|own| *names_an_allocator(db, own))
}

#[derive(Clone, Default, PartialEq, Eq, salsa::SalsaValue)]
struct Summary<'db> {
    /// How many arguments it takes before it does anything.
    parameters: usize,
    allocates: bool,
    used: Vec<Definition<'db>>,
}

#[salsa::tracked]
fn summary<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Summary<'db> {
    let Some(core) = definition.core(db) else { return Summary::default() };
    let body = |term: &TermId| {
        if let Term::Lambda(_, body) = core.terms[*term] { Some(body) } else { None }
    };
    let used = |term: &Term| {
        if let Term::Global(used, _) = term { definition_of(db, &used.name) } else { None }
    };
    Summary {
        parameters: std::iter::successors(Some(core.root), body).count() - 1,
        allocates: core.terms.values().filter_map(Term::operation).any(Operation::allocates),
        used: core.terms.values().filter_map(used).collect(),
    }
}

/// The definition at the head of an application, and the number of its arguments.
fn callee<'a>(core: &'a Core, mut term: &'a Term) -> Option<(&'a GlobalName, usize)> {
    for count in 0.. {
        match term {
            Term::Apply(function, ..) => term = &core.terms[*function],
            Term::Global(used, _) => return Some((&used.name, count)),
            _ => break,
        }
    }
    None
}

pub(crate) fn may_be_hidden(setting: &Setting) -> bool {
    setting.language.has(Features::BY_VALUE)
}

pub(crate) fn hidden_allocation(db: &dyn Db, definition: Definition<'_>) -> Option<Error> {
    let core = (may_be_hidden(definition.setting(db).as_ref()?)
        && *may_allocate(db, definition.file(db)))
    .then(|| definition.core(db))??;
    let scaled = Some(loosely_scaled(&core))
        .filter(|own| !own.is_empty() && must_keep_allocations_apart(&core))?;
    let (types, mut seen) = (term_types(&core), FxHashSet::default());
    let mut allocates = |(name, arguments): &(&GlobalName, usize)| {
        let mut pending = Vec::from_iter(
            definition_of(db, name).filter(|own| summary(db, *own).parameters <= *arguments),
        );
        while let Some(next) = pending.pop() {
            match seen.insert(next).then(|| summary(db, next)) {
                Some(Summary { allocates: true, .. }) => return true,
                other => pending.extend(other.into_iter().flat_map(|own| &own.used)),
            }
        }
        false
    };
    let scope = FileScope::of(db, definition.file(db));
    let data_types = data_types_in(scaled.iter().map(|own| types[*own].clone()).collect(), &scope);
    let open = scaled.into_iter().filter(|own| !is_plain(&types[*own], &data_types));
    let (name, _) = open
        .flat_map(|own| evaluated(&core, own))
        .filter_map(|own| callee(&core, own))
        .find(|own| allocates(own))?;
    Some(unpromotable(
        Anchor::Name,
        &format!("this scales a call of `{name}`, which may make a resource"),
    ))
}
