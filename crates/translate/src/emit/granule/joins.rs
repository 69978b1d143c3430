//! Spares z3 the joins of intervals. For a graded variable that several arms use, `gr` asks z3 for a least upper
//! bound, and with two such `case`s in one definition z3 runs out of time. So the variables go through the match,
//! and each arm binds them anew:
//!
//! ```text
//! case (n < 0, ([(n, m)] : (Int, Int) [])) of (True, [(n, m)]) -> …
//! ```

use graded_grades::Grade;
use graded_hir::core::{Case, Core, LocalId, Term};
use graded_hir::types::data::{Constructor, Head};
use graded_hir::{Family, Type, TypeKind};

use super::terms::TermWriter;
use crate::emit::layout::{Level, Phrase};

/// Whether a type mentions indexed data that the definition matches. `gr` has no `case` on such a type.
pub(super) fn has_indexed_data(core: &Core, ty: &Type) -> bool {
    let clauses = core
        .terms
        .values()
        .filter_map(|own| {
            if let Term::Case(case) = own {
                case.result.as_ref().map(|_| &case.clauses)
            } else {
                None
            }
        })
        .flatten();
    clauses.flat_map(|own| own.patterns.iter().flatten()).any(|head| {
     matches!(head, Head::Data(Constructor { data, .. }) if data.is_indexed() && ty.any(&mut |own| matches!(own.kind(), TypeKind::Base(name, _) if *name == data.name)))
  })
}

/// The graded variables from outside that the arms use.
fn joined(core: &Core, case: &Case) -> Vec<LocalId> {
    let arms = case.clauses.iter().filter(|_| case.clauses.len() > 1);
    let mut free =
        super::closures::free_variables(core, arms.map(|own| (&own.locals[..], own.body)));
    free.retain(|own| {
        core.locals[*own].mode.grade().is_some() && !has_indexed_data(core, &core.locals[*own].ty)
    });
    free
}

/// Whether the definition has more joins than z3 can take.
pub(super) fn must_be_spared(core: &Core) -> bool {
    let equations = core.as_function(core.root);
    let cases = core
        .terms
        .values()
        .filter_map(|own| if let Term::Case(case) = own { Some(&**case) } else { None });
    let mut joins = cases
        .filter(|own| {
            equations.is_none_or(|other| !std::ptr::eq(other, *own))
                && !joined(core, own).is_empty()
        })
        .flat_map(|own| &own.clauses[1..]);
    core.language.family() == Family::Linear && joins.nth(1).is_some()
}

impl<'a> TermWriter<'a> {
    /// The columns to add to a match, each as a scrutinee and as a pattern.
    pub(super) fn passed_through(&self, case: &Case) -> (Vec<Phrase<'a>>, Vec<Phrase<'a>>) {
        let (layout, mut groups) = (self.context.layout, Vec::<(&Grade, Vec<LocalId>)>::new());
        for local in if self.spares_joins { joined(self.core, case) } else { Vec::new() } {
            let grade = self.core.locals[local].mode.grade().expect("it is graded");
            match groups
                .iter_mut()
                .find(|(own, _)| self.types.is_unbounded(own) && self.types.is_unbounded(grade))
            {
                Some((_, others)) => others.push(local),
                None => groups.push((grade, vec![local])),
            }
        }
        let column = |(grade, locals): (&Grade, Vec<LocalId>)| {
            let names =
                layout.tuple(locals.iter().map(|own| layout.atom(self.local_name(*own))).collect());
            let (pattern, types) = (
                Phrase(Level::Atom, names.1.brackets()),
                layout.tuple(locals.iter().map(|own| self.type_of_local(*own)).collect()),
            );
            (self.with_type(pattern.clone(), self.types.boxed(types, grade)), pattern)
        };
        groups.into_iter().map(column).unzip()
    }
}
