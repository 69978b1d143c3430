//! Approximates grades as zero, one or many uses. GHC has no multiplicity 0, so that is widened to
//! `Many`.

use graded_grades::{Compound, Grade, Ring, VariableId, builtin};
use graded_hir::core::{Core, LocalId, Term, TermId, position, term_types};
use graded_hir::{Features, Mode, Scheme, Signature, Type, TypeKind};
use graded_syntax::descend;

/// An element of `Linearity`, or what stands for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Uses {
    Zero,
    One,
    Many,
    /// Whichever of `One` and `Many` the grade variable with this index is.
    Open(u32),
    /// A product of those, which GHC cannot compare.
    Mixed,
}

/// Whether mapping the ring's grades to [`Uses`] preserves sums, products and order.
pub(super) fn maps_onto_linearity(ring: &Ring) -> bool {
    ring.counts_exactly()
        || [builtin::linearity(), builtin::lnl(), builtin::any()].map(Ring::Base).contains(ring)
}

/// A value for each grade variable of a definition.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::emit) struct Instance(pub(super) Vec<Uses>);

/// Whether a grade variable occurs in an index. Such a variable is many in every instance, as a recursive
/// call may have another value for it.
fn is_an_index(scheme: &Scheme, variable: usize) -> bool {
    let variable = Grade::Variable(VariableId(variable as u32));
    scheme.ty.features().contains(Features::INDEXED)
        && scheme.ty.any(
            &mut |own| matches!(own.kind(), TypeKind::Index(grade) if grade.mentions(&variable)),
        )
}

impl Instance {
    /// The instance of a scheme for a use that gives its variables these values.
    pub(super) fn of(scheme: &Scheme, given: impl Iterator<Item = Uses>) -> Instance {
        Instance(
            given
                .enumerate()
                .map(|(place, own)| if is_an_index(scheme, place) { Uses::Many } else { own })
                .collect(),
        )
    }

    /// Finds a use of a definition or a constructor at which a grade that depends on an index comes to 1.
    /// Its declaration has `Many` there, so GHC would reject the use.
    pub(super) fn broken_by_indices<'a>(&self, core: &'a Core) -> Option<&'a str> {
        core.terms.values().find_map(|term| {
            let ((name, scheme), given) = (term.scheme()?, &term.instances()?.grades);
            let declared = Instance::of(scheme, given.iter().map(|own| self.uses(own)));
            let differs = |grade: &Grade| {
                (declared.uses(grade) == Uses::One)
                    != (self.uses(&grade.instantiate(given)) == Uses::One)
            };
            let mut is_broken = |ty: &Type| {
                !matches!(ty.kind(), TypeKind::Index(_)) && ty.kind().grade().is_some_and(differs)
            };
            (scheme.ty.features().contains(Features::INDEXED) && scheme.ty.any(&mut is_broken))
                .then_some(name)
        })
    }

    /// The ways to make each variable `One` or `Many` that meet the hypotheses, `One` first. Last
    /// comes 0 for all of them.
    pub(super) fn candidates(signature: &Signature) -> impl Iterator<Item = Instance> {
        const MAX_VARIED: usize = 10;
        let (scheme, count) = (&signature.scheme, signature.scheme.grades.variables.len());
        let instance = move |bits: usize| {
            let is_many = |place: usize| bits >> place.min(MAX_VARIED - 1) & 1 == 1;
            (0..count).map(|place| if is_many(place) { Uses::Many } else { Uses::One }).collect()
        };
        let is_whole = move |own: &Vec<Uses>| Instance::of(scheme, own.iter().copied()).0 == *own;
        let zeros = Instance::of(scheme, vec![Uses::Zero; count].into_iter());
        (0..1 << count.min(MAX_VARIED))
            .map(instance)
            .filter(move |own| is_whole(own) || own.iter().all(|own| *own == Uses::Many))
            .map(Instance)
            .chain([zeros])
            .filter(|instance| {
                let mut hypotheses = signature.scheme.grades.hypotheses.iter();
                hypotheses.all(|(lower, upper)| {
                    lower.sort().is_some()
                        || [instance.uses(lower), Uses::Many].contains(&instance.uses(upper))
                })
            })
    }

    /// The instance that leaves each variable open, if there are any.
    pub(super) fn open(count: usize) -> Instance {
        Instance((0..count as u32).map(Uses::Open).collect())
    }

    pub(super) fn is_open(&self) -> bool {
        self.0.iter().any(|own| matches!(own, Uses::Open(_) | Uses::Mixed))
    }

    /// Whether GHC can check a definition with its variables open: it is well typed at every `One` and `Many`,
    /// and each of its grades comes to a constant or a single variable.
    pub(super) fn can_be_open(core: &Core) -> bool {
        const MAX_OPEN: usize = 6;
        let (signature, count) = (&core.signature, core.signature.scheme.grades.variables.len());
        let valid = || {
            Instance::candidates(signature).filter(|own| {
                !own.0.contains(&Uses::Zero) && own.broken_by_widening(core).is_none()
            })
        };
        let open = Instance::open(count);
        let is_mixed = |grade: &Grade| open.uses(grade) == Uses::Mixed;
        let has_mixed = |ty: &Type| ty.any(&mut |own| own.kind().grade().is_some_and(is_mixed));
        let is_mixed_in = |term: &Term| match term {
            // Its code is chosen by whether a grade is `One`.
            Term::Derive(own) => own
                .instances
                .grades
                .iter()
                .any(|own| matches!(open.uses(own), Uses::Open(_) | Uses::Mixed)),
            Term::Case(case) => {
                case.scrutinees.iter().any(|(_, mode)| mode.grade().is_some_and(is_mixed))
            }
            other => other.instances().is_some_and(|own| own.grades.iter().any(is_mixed)),
        };
        (1..=MAX_OPEN).contains(&count)
            && !(0..count).any(|own| is_an_index(&signature.scheme, own))
            && valid().count() == 1 << count
            && !core.locals.values().any(|own| own.mode.grade().is_some_and(is_mixed))
            && !core.terms.values().any(is_mixed_in)
            && !term_types(core).values().any(has_mixed)
    }

    pub(super) fn uses(&self, grade: &Grade) -> Uses {
        let both = |a: &Grade, b: &Grade| descend(|| (self.uses(a), self.uses(b)));
        match (grade, grade.compound()) {
            (Grade::Numeral(0), _) => Uses::Zero,
            (Grade::Numeral(1), _) => Uses::One,
            (Grade::Variable(id), _) => self.0.get(id.0 as usize).copied().unwrap_or(Uses::Many),
            (_, Some(Compound::Sorted(_, inner))) => self.uses(inner),
            (_, Some(Compound::Sum(a, b))) => match both(a, b) {
                (Uses::Zero, only) | (only, Uses::Zero) => only,
                _ => Uses::Many,
            },
            (_, Some(Compound::Product(a, b))) => match both(a, b) {
                (Uses::Zero, _) | (_, Uses::Zero) => Uses::Zero,
                (Uses::One, only) | (only, Uses::One) => only,
                (Uses::Many, _) | (_, Uses::Many) => Uses::Many,
                _ => Uses::Mixed,
            },
            (_, Some(Compound::Range(low, high)))
                if let (low, high) = both(low, high)
                    && low == high =>
            {
                low
            }
            _ => Uses::Many,
        }
    }

    pub(super) fn of_mode(&self, mode: &Mode) -> Uses {
        match mode {
            Mode::Linear => Uses::One,
            Mode::Graded(grade) => self.uses(grade),
            Mode::Unrestricted => Uses::Many,
        }
    }

    /// Finds a variable of grade 1 that also occurs under a scaling by 0. In `(x, f x)` with
    /// `f : A %0 -> B`, `x` has grade `1 + 0`, which widens to `Many`. No other variable is
    /// affected.
    pub(super) fn broken_by_widening(&self, core: &Core) -> Option<LocalId> {
        let mut zeros_at_binder = vec![0; core.locals.len()];
        let mut pending: Vec<(TermId, usize)> = vec![(core.root, 0)];
        while let Some((id, zeros)) = pending.pop() {
            let term = &core.terms[id];
            if let Term::Local(local) = *term
                && zeros > zeros_at_binder[position(local)]
                && self.of_mode(&core.locals[local].mode) == Uses::One
            {
                return Some(local);
            }
            for (bound, child) in term.children() {
                let scale = match term {
                    Term::Promote(_, grade) => self.uses(grade),
                    Term::Apply(_, mode, argument) if *argument == child => self.of_mode(mode),
                    _ => term.scrutinee_mode(child).map_or(Uses::One, |mode| self.of_mode(mode)),
                };
                bound.iter().for_each(|local| zeros_at_binder[position(*local)] = zeros);
                pending.push((child, zeros + usize::from(scale == Uses::Zero)));
            }
        }
        None
    }
}
