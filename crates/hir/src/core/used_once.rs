//! Finds the variables that could be linear, by counting occurrences and ignoring grades.

use graded_grades::Grade;
use graded_syntax::descend;

use super::tally::{Tally, side_by_side};
use super::{Core, LocalId, Term, TermId, position};

/// For each variable, whether it occurs exactly once whichever arm of each match is taken.
pub fn used_once(core: &Core) -> Vec<bool> {
    let count = core.locals.len();
    let mut counter = Counter { core, tally: Tally::new(count), is_once: vec![true; count] };
    let context: Vec<LocalId> = core.context().collect();
    core.roots().for_each(|root| counter.under(&context, root));
    counter.is_once
}

struct Counter<'a> {
    core: &'a Core,
    tally: Tally,
    is_once: Vec<bool>,
}

impl Counter<'_> {
    fn under(&mut self, bound: &[LocalId], body: TermId) {
        descend(|| self.term(body));
        for local in bound {
            self.is_once[position(*local)] &= self.tally.take(*local) == Grade::ONE;
        }
    }

    fn term(&mut self, id: TermId) {
        let term = &self.core.terms[id];
        if let Term::Local(local) = term {
            return self.tally.add(*local, Grade::ONE);
        }
        let children = term.children();
        let (always, arms) = children.split_at(children.len() - term.alternatives().len());
        always.iter().for_each(|(bound, child)| self.under(bound, *child));
        let apart = |(bound, body): &(&[LocalId], TermId)| {
            let frame = self.tally.open();
            self.under(bound, *body);
            self.tally.close(frame)
        };
        for (local, usages) in side_by_side(arms.iter().map(apart).collect()) {
            self.is_once[position(local)] &= usages.iter().all(|usage| *usage == Grade::ONE);
            self.tally.add(local, Grade::ONE);
        }
    }
}
