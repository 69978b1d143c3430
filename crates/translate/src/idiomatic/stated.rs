//! Removes the boxes that only state the grade of a match. Granule has no `case %r t of p`, so a
//! program in its graded style says `case [t] of [p]`. That is read as the former here, or else the
//! translation would add a second box.

use std::borrow::Cow;

use graded_hir::core::{Case, Core, Term};

use graded_hir::{Features, Mode};

use super::marked::is_one;
use crate::emit::shapes::inside_box;

/// Each term keeps its `TermId`, so origins and errors still point into `source`.
pub(super) fn without_stating_boxes(source: &Core) -> Cow<'_, Core> {
    let mut core = Cow::Borrowed(source);
    if source.language.has(Features::GRADED_ARROW | Features::DATA) {
        for (id, term) in source.terms.iter() {
            if let Some(case) = unwrapped(source, term) {
                core.to_mut().terms[id] = case.into();
            }
        }
    }
    core
}

fn unwrapped(core: &Core, term: &Term) -> Option<Case> {
    let Term::Case(case) = term else { return None };
    let [(scrutinee, Mode::Graded(outer))] = &case.scrutinees[..] else { return None };
    let Term::Promote(inner, grade) = &core.terms[*scrutinee] else { return None };
    let (scrutinees, clauses) =
        ([(*inner, Mode::Graded(grade.clone()))].into(), inside_box(&case.clauses)?);
    is_one(outer, &core.signature.scheme.grades)
        .then(|| Case { scrutinees, clauses, ..Case::clone(case) }.reshaped())
}
