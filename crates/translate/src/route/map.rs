//! The map of the calculi.

use graded_hir::{Calculus, Language};

use crate::{Route, Target, Translation};

/// A way from one calculus to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Arrow {
    /// Where it leads.
    pub to: Calculus,
    /// The translation's number in the manual. An inclusion has none.
    pub number: Option<u8>,
    /// How it translates, or `inclusion`.
    pub method: &'static str,
}

/// The nearest inclusions and the translations that start at a calculus.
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

/// The numbers of the translations that a build takes. There are none for an inclusion.
pub fn route_between(from: Calculus, to: Calculus) -> Option<Vec<u8>> {
    let route = Route::find(from.into(), Target::to(to)).ok()?;
    Some(route.translations.iter().map(|step| step.number).collect())
}
