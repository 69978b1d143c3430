//! Moves each `let [x]` as far out as the commuting laws can take it.
//!
//! The laws mention only applications, as in `t (let [x] = u in v) = let [x] = u in t v`. But
//! taking `\z -> C[z]` for `t` moves a `let` out of any linear context `C`.

use graded_syntax::descend;
use rustc_hash::FxHashSet;

use super::eta::any;
use super::normalise::Normal;
use super::{Side, compare, is_linear_place};
use crate::Mode;
use crate::core::{Arms, Core, LocalId, Term, TermId};

/// A `let [x] = t in` on its way out.
struct Floating {
    local: LocalId,
    mode: Mode,
    scrutinee: TermId,
}

pub(super) fn float(form: &mut Normal) {
    let root = form.core.root;
    form.core.root = enclosed(&mut form.core, root);
}

/// Floats the `let`s of a term to its top, and no further.
fn enclosed(core: &mut Core, term: TermId) -> TermId {
    let mut lets = Vec::new();
    let body = lift(core, term, &mut lets);
    wrap(core, lets, body)
}

fn wrap(core: &mut Core, lets: Vec<Floating>, body: TermId) -> TermId {
    lets.into_iter().rev().fold(body, |body, Floating { local, mode, scrutinee }| {
        core.add(Term::eliminator(scrutinee, mode, Arms::Boxed(local, body)))
    })
}

/// The term without the `let`s that can leave it, which are added to `lets`, outermost first.
fn lift(core: &mut Core, id: TermId, lets: &mut Vec<Floating>) -> TermId {
    let term = core.terms[id].clone();
    let child = |core: &mut Core, place: usize, child: TermId, lets: &mut Vec<Floating>| {
        descend(|| match is_linear_place(&core.signature, &term, place) {
            true => lift(core, child, lets),
            false => enclosed(core, child),
        })
    };
    if let Some((scrutinee, mode, Arms::Boxed(local, body))) = term.as_eliminator() {
        let scrutinee = child(core, 0, scrutinee, lets);
        lets.push(Floating { local, mode: mode.clone(), scrutinee });
        return child(core, 1, body, lets);
    }
    let children = term.children();
    let lifted = term.map_children(|place, inner| {
        let start = lets.len();
        let inner = child(core, place, inner, lets);
        let mut bound: FxHashSet<LocalId> = children[place].0.iter().copied().collect();
        if bound.is_empty() {
            return inner;
        }
        let is_held = |floating: &mut Floating| {
            let mut is_bound =
                |term: &Term| matches!(term, Term::Local(local) if bound.contains(local));
            any(core, floating.scrutinee, &mut is_bound) && bound.insert(floating.local)
        };
        let held = lets.extract_if(start.., is_held).collect();
        wrap(core, held, inner)
    });
    core.add(lifted)
}

/// Whether the sides are `t (let [x] = u in v)` and `let [x] = u in t v`, under the same lambdas.
/// The law holds whenever both sides are well typed, as these are, so `t` may have any grade on its
/// arrow.
pub(super) fn is_argument_axiom((from, root): Side<'_>, to: Side<'_>) -> bool {
    let mut site = root;
    while let Term::Lambda(_, body) = from.terms[site] {
        site = body;
    }
    let Term::Apply(function, arrow, argument) = &from.terms[site] else { return false };
    let Some((scrutinee, mode, Arms::Boxed(local, body))) = from.terms[*argument].as_eliminator()
    else {
        return false;
    };
    let mut moved = from.clone();
    let applied = moved.add(Term::Apply(*function, arrow.clone(), body));
    moved.terms[site] = Term::eliminator(scrutinee, mode.clone(), Arms::Boxed(local, applied));
    compare::same_sides((&moved, root), to)
}
