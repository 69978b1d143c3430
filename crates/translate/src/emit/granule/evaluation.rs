//! The order of evaluation. `gr` evaluates by value: its `language CBN` gives wrong values, as it substitutes
//! under binders of the same name. A *constant* is a definition with no parameters. `gr` evaluates each when it
//! reaches it in the file, so a constant must come after all that it uses.

use std::collections::BTreeSet;

use graded_hir::core::{Core, Term, TermId};
use graded_hir::outline::EntryKind;
use graded_hir::types::resources::operations::Operation;
use graded_hir::{Anchor, Error, GlobalName};
use graded_syntax::Code;
use graded_syntax::dependency_order;
use rustc_hash::FxHashMap;

use crate::emit::selection::Selection;
use crate::emit::{ItemId, Project, shapes};

/// For each node, the nodes with an edge to it.
fn reversed(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut users = vec![Vec::new(); edges.len()];
    for (user, used) in edges.iter().enumerate() {
        used.iter().for_each(|own| users[*own].push(user));
    }
    users
}

/// Visits each node that `start` leads to and that is not `seen` yet, after those that it leads to.
fn explore(edges: &[Vec<usize>], start: usize, seen: &mut [bool], mut visit: impl FnMut(usize)) {
    let mut pending = vec![(start, false)];
    while let Some((node, is_done)) = pending.pop() {
        if is_done {
            visit(node);
        } else if !std::mem::replace(&mut seen[node], true) {
            pending.push((node, true));
            pending.extend(edges[node].iter().rev().map(|own| (*own, false)));
        }
    }
}

fn has_a_choice(core: &Core) -> bool {
    core.terms.values().any(|own| matches!(own, Term::Case(case) if case.clauses.len() > 1))
}

pub(super) fn is_a_constant(core: &Core) -> bool {
    !matches!(core.terms[core.root], Term::Lambda(..))
}

/// Whether it has a lambda past its parameters, under which a recursive call may wait.
fn waits(core: &Core) -> bool {
    core.terms.values().filter(|own| matches!(own, Term::Lambda(..))).count()
        > lambdas(core).count()
}

/// The body of each lambda that a definition starts with.
fn lambdas(core: &Core) -> impl Iterator<Item = TermId> {
    let body = |term: &TermId| {
        if let Term::Lambda(_, body) = core.terms[*term] { Some(body) } else { None }
    };
    std::iter::successors(body(&core.root), body)
}

/// Whether a failure is passed or stored, and so may never be needed.
fn passes_a_failure(core: &Core, failing: &BTreeSet<&GlobalName>) -> bool {
    let fails = |term: &TermId| matches!(&core.terms[shapes::spine(core, *term).0], Term::Global(used, _) if failing.contains(&used.name));
    core.terms.values().any(|own| match own {
        Term::Apply(_, _, argument) => fails(argument),
        Term::Construct(_) | Term::Pair(..) | Term::Promote(..) => {
            own.children().iter().any(|(_, own)| fails(own))
        }
        _ => false,
    })
}

/// The definitions of a lazy program that cannot run by value, each with its index and a warning.
pub fn needing_laziness(cores: &[&Core]) -> Vec<(usize, Error)> {
    let places = FxHashMap::<&GlobalName, usize>::from_iter(
        cores.iter().map(|own| &own.signature.name).zip(0..),
    );
    let used = |core: &&Core| {
        let names = core.terms.values().filter_map(|own| {
            if let Term::Global(used, _) = own { places.get(&used.name) } else { None }
        });
        names.copied().collect()
    };
    let uses: Vec<Vec<usize>> = cores.iter().map(used).collect();
    let (mut found, mut failing) = (Vec::new(), BTreeSet::new());
    for group in dependency_order(&uses) {
        let (first, members) = (cores[group[0]], || group.iter().map(|own| cores[*own]));
        let is_recursive = group.len() > 1 || uses[group[0]].contains(&group[0]);
        let fails = match &first.terms
            [shapes::spine(first, lambdas(first).last().unwrap_or(first.root)).0]
        {
            Term::Global(used, _) => failing.contains(&used.name),
            other => other.operation() == Some(Operation::Abort),
        };
        failing.extend(fails.then_some(&first.signature.name));
        if is_recursive
            && members().all(|own| !waits(own) && (is_a_constant(own) || !has_a_choice(own)))
        {
            found.push((group[0], "has no end"));
        } else if fails && is_a_constant(first)
            || members().any(|own| passes_a_failure(own, &failing))
        {
            found.push((group[0], "fails before that is needed"));
        }
    }
    let warning = |(place, fault): (usize, &str)| {
        let message =
            format!("`gr` evaluates by value, and so `{}` {fault}", cores[place].signature.name);
        (
            place,
            Error::new(Code::GranuleRejects, message, Anchor::Name, "")
                .help("`gr` will check the output, but a run that gets here does not finish"),
        )
    };
    found.into_iter().map(warning).collect()
}

/// The constants of a module that must move to its end, as indices in its outline and in their new order.
pub(super) fn postponed(
    project: &Project<'_>,
    selection: &Selection<'_>,
    module: usize,
) -> Vec<usize> {
    let outline = project.modules[module].outline;
    let written = |index: usize| selection.written.get(&ItemId { module, index });
    let used = |index: usize| {
        let names = written(index).into_iter().flat_map(|own| &own.needs.items);
        let items = names.filter_map(|own| project.items.resolve(module, own));
        items.filter(|own| own.module == module).map(|own| own.index).collect()
    };
    let uses: Vec<Vec<usize>> = (0..outline.definitions.len()).map(used).collect();
    let bodies = outline
        .entries
        .iter()
        .filter_map(|own| if let EntryKind::Body(index) = own.kind { Some(index) } else { None });
    let (in_order, users) = (Vec::from_iter(bodies), reversed(&uses));
    let is_a_constant = |index: usize| written(index).is_some_and(|own| own.is_a_constant);
    let (mut reaches_later, mut must_wait) = (vec![false; uses.len()], vec![false; uses.len()]);
    for index in in_order.iter().rev() {
        if reaches_later[*index] && is_a_constant(*index) {
            explore(&users, *index, &mut must_wait, |_| {});
        }
        explore(&users, *index, &mut reaches_later, |_| {});
    }
    let (mut seen, mut moved) = (vec![false; uses.len()], Vec::new());
    for index in in_order.into_iter().filter(|own| must_wait[*own]) {
        explore(&uses, index, &mut seen, |own| {
            moved.extend((must_wait[own] && is_a_constant(own)).then_some(own))
        });
    }
    // On a cycle, as between two dictionaries and their methods, a constant needs only the constants that it names.
    let named = Vec::from_iter(uses.iter().map(|own| {
        Vec::from_iter(own.iter().copied().filter(|own| must_wait[*own] && is_a_constant(*own)))
    }));
    let (mut seen, mut ordered) = (vec![false; uses.len()], Vec::new());
    moved.into_iter().for_each(|index| explore(&named, index, &mut seen, |own| ordered.push(own)));
    ordered
}
