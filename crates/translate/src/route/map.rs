//! The graph of the calculi, whose edges are inclusions and translations.

use graded_hir::{Calculus, Language};

use crate::{Route, Target, Translation};

/// An edge in the graph of the calculi: a translation, or an inclusion in a larger calculus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Arrow {
    /// The calculus that it leads to.
    pub to: Calculus,
    /// The translation's number in `docs/calculi.md`, or `None` for an inclusion.
    pub number: Option<u8>,
    /// The name of the translation's method, such as `boxing`, or else `inclusion`.
    pub method: &'static str,
}

/// The edges that start at a calculus: its inclusions in the next larger calculi, and then its
/// translations.
pub fn arrows(from: Calculus) -> Vec<Arrow> {
    let is_below = |small: Calculus, large: Calculus| {
        small != large && Language::from(large).includes(small.into())
    };
    let is_next = |to: &Calculus| {
        is_below(from, *to)
            && !Calculus::ALL.iter().any(|own| is_below(from, *own) && is_below(*own, *to))
    };
    let inclusions = Calculus::ALL.iter().copied().filter(is_next).map(|to| Arrow {
        to,
        number: None,
        method: "inclusion",
    });
    let mut steps: Vec<Translation> =
        Translation::ALL.iter().flat_map(|step| [*step, step.keeping_linearity()]).collect();
    steps.dedup_by_key(|step| step.number);
    let translations = steps.into_iter().filter(|step| step.from == from);
    inclusions
        .chain(translations.map(|step| Arrow {
            to: step.to,
            number: Some(step.number),
            method: step.method.name(),
        }))
        .collect()
}

/// The numbers of the translations that a build from `from` to `to` applies, in order. The list is
/// empty if `to` includes `from`, and `None` means that there is no route.
pub fn route_between(from: Calculus, to: Calculus) -> Option<Vec<u8>> {
    let route = Route::find(from.into(), Target::to(to)).ok()?;
    Some(route.translations.iter().map(|step| step.number).collect())
}
