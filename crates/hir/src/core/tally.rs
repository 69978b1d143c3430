//! Computes the usage of each variable, as a grade, during a walk over a term.
//!
//! The typing rules add up a context for every subterm. To avoid building those, all uses go into
//! one table. A subterm whose context must be scaled or compared is counted in a *frame*, between
//! [`Tally::open`] and [`Tally::close`].

use graded_grades::Grade;
use smallvec::SmallVec;

use super::{LocalId, position};

/// The context of a subterm: the usage of each variable that it uses, sorted by [`LocalId`].
pub(crate) type Uses = SmallVec<[(LocalId, Grade); 4]>;

#[derive(Clone, Default)]
struct Count {
    frame: u32,
    usage: Option<Grade>,
}

pub(crate) struct Tally {
    counts: Vec<Count>,
    /// An undo log: the counts that the open frames have overwritten, which `close` restores.
    trail: Vec<(LocalId, Count)>,
    frame: u32,
    frames: u32,
}

pub(crate) struct Frame {
    outer: u32,
    trail: usize,
}

impl Tally {
    pub(crate) fn new(locals: usize) -> Tally {
        Tally { counts: vec![Count::default(); locals], trail: Vec::new(), frame: 0, frames: 0 }
    }

    pub(crate) fn add(&mut self, local: LocalId, usage: Grade) {
        let count = &mut self.counts[position(local)];
        if count.frame != self.frame {
            let fresh = Count { frame: self.frame, usage: None };
            self.trail.push((local, std::mem::replace(count, fresh)));
        }
        count.usage = Some(count.usage.take().unwrap_or(Grade::ZERO).plus(usage));
    }

    pub(crate) fn add_scaled(&mut self, scale: &Grade, uses: Uses) {
        for (local, usage) in uses {
            self.add(local, scale.clone().times(usage));
        }
    }

    /// Removes and returns the usage of a variable whose scope ends here.
    pub(crate) fn take(&mut self, local: LocalId) -> Grade {
        self.counts[position(local)].usage.take().unwrap_or(Grade::ZERO)
    }

    pub(crate) fn open(&mut self) -> Frame {
        self.frames += 1;
        Frame { outer: std::mem::replace(&mut self.frame, self.frames), trail: self.trail.len() }
    }

    /// Removes and returns the uses since `frame` was opened. The caller adds them back as its rule
    /// requires.
    pub(crate) fn close(&mut self, frame: Frame) -> Uses {
        self.frame = frame.outer;
        let restore = |(local, outer): (LocalId, Count)| {
            Some((local, std::mem::replace(&mut self.counts[position(local)], outer).usage?))
        };
        let mut uses: Uses = self.trail.drain(frame.trail..).filter_map(restore).collect();
        uses.sort_unstable_by_key(|(local, _)| *local);
        uses
    }
}

/// Each variable that some arm uses, with its usage in every arm, which is 0 where it is unused.
pub(crate) fn side_by_side(arms: Vec<Uses>) -> impl Iterator<Item = (LocalId, Vec<Grade>)> {
    let mut arms: Vec<_> = arms.into_iter().map(|uses| uses.into_iter().peekable()).collect();
    std::iter::from_fn(move || {
        let next = arms.iter_mut().filter_map(|arm| Some(arm.peek()?.0)).min()?;
        let usages = arms.iter_mut().map(|arm| arm.next_if(|(local, _)| *local == next));
        Some((next, usages.map(|found| found.map_or(Grade::ZERO, |(_, usage)| usage)).collect()))
    })
}
