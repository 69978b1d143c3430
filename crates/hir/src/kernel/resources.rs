//! What keeps a resource from being copied or dropped, beyond the grades.
//!
//! By value, a box holds one value however often it is used. So `[newFloatArray 3] : _ [2]` would give one
//! array twice, although the term uses no variable. A term is *scaled* if it is promoted, or passed or matched
//! at a grade. Unless that grade means exactly once, the term must not make a resource, nor use one up.

use std::sync::Arc;

use graded_grades::{Assumptions, Grade, Relation, entails};
use graded_syntax::descend;
use rustc_hash::FxHashSet;

use crate::core::{Core, Local, Term, TermId, TermTypes, term_types};
use crate::types::data::DataType;
use crate::types::derived::{Verb, find};
use crate::types::mixed::is_plain;
use crate::types::resources::HANDLE;
use crate::types::resources::operations::Operation;
use crate::{Family, Features, GlobalName, Mode, Type, TypeKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A scaled term may make a resource, or use one up.
    Scaled(TermId),
    /// The semiring lets grade 1 be copied or dropped, and only that grade guards this term's resource.
    Unguarded(TermId),
}

/// Whether a value of this type is a resource, or has one inside. What a function or an action holds on to
/// does not show in its type.
pub fn holds_a_resource(ty: &Type, data_types: &[Arc<DataType>]) -> bool {
    fn search(ty: &Type, data_types: &[Arc<DataType>], seen: &mut Vec<GlobalName>) -> bool {
        if matches!(ty.kind(), TypeKind::Function(..)) || ty.as_action().is_some() {
            return false;
        }
        let fields = find(data_types, ty)
            .filter(|own| !seen.contains(&own.name))
            .inspect(|own| seen.push(own.name.clone()));
        let fields = fields.into_iter().flat_map(|own| &own.variants).flat_map(|own| own.fields());
        ty.as_channel().is_some()
            || ty.as_borrowed().is_some()
            || ty.is_one_of(&[HANDLE])
            || fields
                .chain(ty.kind().children())
                .any(|own| descend(|| search(own, data_types, seen)))
    }
    search(ty, data_types, &mut Vec::new())
}

/// Whether a variable of grade 1 may be copied or dropped. Nothing of the kind is known in `Any`.
fn is_one_loose(one: &Grade, assumptions: &Assumptions) -> bool {
    [0, 2].into_iter().any(|count| {
        entails(assumptions, &Grade::Numeral(count).sorted_as(one), Relation::AtMost, one)
    })
}

/// The subterms that are evaluated with this one: all but the bodies of functions.
pub fn evaluated(core: &Core, root: TermId) -> impl Iterator<Item = &Term> {
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        let term = &core.terms[pending.pop()?];
        match term {
            Term::Lambda(..) => {}
            Term::Apply(function, _, argument)
                if let Term::Lambda(_, body) = core.terms[*function] =>
            {
                pending.extend([body, *argument])
            }
            _ => pending.extend(term.children().iter().map(|(_, own)| *own)),
        }
        Some(term)
    })
}

/// The scaled terms that are no plain values, each with its grade.
fn scaled(core: &Core) -> Vec<(TermId, &Grade)> {
    let mut found = Vec::new();
    for term in core.terms.values() {
        match term {
            Term::Promote(inner, grade) => found.push((*inner, grade)),
            Term::Apply(_, Mode::Graded(grade), argument) => found.push((*argument, grade)),
            Term::Case(case) => found.extend(
                case.scrutinees.iter().filter_map(|(own, mode)| Some((*own, mode.grade()?))),
            ),
            _ => {}
        }
    }
    found.retain(|(own, _)| {
        !matches!(core.terms[*own], Term::Local(_) | Term::Constant(_) | Term::Lambda(..))
    });
    found
}

fn is_exactly_once(grade: &Grade, assumptions: &Assumptions) -> bool {
    let one = Grade::ONE.sorted_as(grade);
    entails(assumptions, grade, Relation::Equal, &one) && !is_one_loose(&one, assumptions)
}

/// The scaled terms whose grade may allow another number of uses than one.
pub fn loosely_scaled(core: &Core) -> Vec<TermId> {
    let assumptions = core.assumptions();
    scaled(core)
        .into_iter()
        .filter(|(_, grade)| !is_exactly_once(grade, &assumptions))
        .map(|(own, _)| own)
        .collect()
}

pub fn must_keep_allocations_apart(core: &Core) -> bool {
    core.language.has(Features::BY_VALUE) && !core.language.has(Features::UNSAFE_PROMOTION)
}

/// A quick test that most cores fail.
pub(crate) fn may_have_a_resource(core: &Core) -> bool {
    let mentions = |ty: &Type| ty.features().intersects(Features::RESOURCES);
    let may_have_one = |term: &Term| {
        term.operation().is_some() || term.scheme().is_some_and(|(_, own)| mentions(&own.ty))
    };
    let declares_one =
        |data: &Arc<DataType>| data.variants.iter().any(|own| mentions(&own.scheme.ty));
    core.language.features().intersects(Features::RESOURCES)
        && (core.terms.values().any(may_have_one)
            || core.locals.values().any(|own| mentions(&own.ty))
            || core.data_types.iter().any(declares_one))
}

/// Whether a term may make a resource, or use one up. Its grades may be unknown.
fn must_run_once(core: &Core, types: &TermTypes, id: TermId) -> bool {
    let (Some(ty), assumptions) = (types.get(id), core.assumptions()) else { return false };
    let is_a_call = |term: &Term| match term.operation() {
        Some(own) => own != Operation::Widen,
        None => matches!(term, Term::Apply(..) | Term::Global(..)),
    };
    let is_a_linear_resource = |term: &Term| {
        let Term::Local(local) = term else { return false };
        let Local { ty, mode, .. } = &core.locals[*local];
        holds_a_resource(ty, &core.data_types)
            && mode
                .grade()
                .is_some_and(|own| own.has_unknown() || is_exactly_once(own, &assumptions))
    };
    let allocates = |term: &Term| term.operation().is_some_and(Operation::allocates);
    (holds_a_resource(ty, &core.data_types) || evaluated(core, id).any(is_a_linear_resource))
        && evaluated(core, id).any(is_a_call)
        || !is_plain(ty, &core.data_types) && evaluated(core, id).any(allocates)
}

/// The scaled terms whose grade is still to be inferred, and must be 1.
pub(crate) fn to_be_used_once(draft: &Core) -> FxHashSet<TermId> {
    let (types, open) =
        (term_types(draft), scaled(draft).into_iter().filter(|(_, grade)| grade.has_unknown()));
    open.map(|(own, _)| own).filter(|own| must_run_once(draft, &types, *own)).collect()
}

/// The first fault in a core whose types are right.
pub fn fault(core: &Core) -> Option<Fault> {
    let types = may_have_a_resource(core).then(|| term_types(core))?;
    let is_unguarded = |(id, term): &(TermId, &Term)| match term {
        Term::Derive(own) if own.derived.verb == Verb::Built(Operation::Once) => {
            !is_plain(&own.instances.types[0], &core.data_types)
        }
        _ => {
            core.language.family() == Family::Graded
                && types.get(*id).is_some_and(|own| holds_a_resource(own, &core.data_types))
        }
    };
    if is_one_loose(&Grade::ONE, &core.assumptions())
        && let Some((id, _)) = core.terms.iter().find(is_unguarded)
    {
        return Some(Fault::Unguarded(id));
    }
    let loose = must_keep_allocations_apart(core).then(|| loosely_scaled(core))?;
    loose.into_iter().find(|own| must_run_once(core, &types, *own)).map(Fault::Scaled)
}
