//! Approximates grades as zero, one or many uses. GHC has no multiplicity 0, so that is widened to
//! `Many`.

use graded_grades::{Compound, Grade, Ring, builtin};
use graded_hir::core::{Core, LocalId, Term, TermId, position};
use graded_hir::{Mode, Signature};
use graded_syntax::descend;

/// An element of `Linearity`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Uses {
    Zero,
    One,
    Many,
}

/// Whether mapping the ring's grades to [`Uses`] preserves sums, products and order.
pub(super) fn maps_onto_linearity(ring: &Ring) -> bool {
    ring.counts_exactly() || [builtin::linearity(), builtin::any()].map(Ring::Base).contains(ring)
}

/// A value for each grade variable of a definition.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::emit) struct Instance(pub(super) Vec<Uses>);

impl Instance {
    /// The ways to make each variable `One` or `Many` that meet the hypotheses, `One` first. Last
    /// comes 0 for all of them.
    pub(super) fn candidates(signature: &Signature) -> impl Iterator<Item = Instance> {
        const MAX_VARIED: usize = 10;
        let count = signature.scheme.grades.variables.len();
        let instance = move |bits: usize| {
            let is_many = |place: usize| bits >> place.min(MAX_VARIED - 1) & 1 == 1;
            Instance(
                (0..count)
                    .map(|place| if is_many(place) { Uses::Many } else { Uses::One })
                    .collect(),
            )
        };
        let zeros = Instance(vec![Uses::Zero; count]);
        (0..1 << count.min(MAX_VARIED)).map(instance).chain([zeros]).filter(|instance| {
            let mut hypotheses = signature.scheme.grades.hypotheses.iter();
            hypotheses.all(|(lower, upper)| {
                [instance.uses(lower), Uses::Many].contains(&instance.uses(upper))
            })
        })
    }

    pub(super) fn uses(&self, grade: &Grade) -> Uses {
        let both = |a: &Grade, b: &Grade| descend(|| (self.uses(a), self.uses(b)));
        match (grade, grade.compound()) {
            (Grade::Numeral(0), _) => Uses::Zero,
            (Grade::Numeral(1), _) => Uses::One,
            (Grade::Variable(id), _) => self.0[id.0 as usize],
            (_, Some(Compound::Sum(a, b))) => match both(a, b) {
                (Uses::Zero, only) | (only, Uses::Zero) => only,
                _ => Uses::Many,
            },
            (_, Some(Compound::Product(a, b))) => match both(a, b) {
                (Uses::Zero, _) | (_, Uses::Zero) => Uses::Zero,
                (Uses::One, only) | (only, Uses::One) => only,
                _ => Uses::Many,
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
