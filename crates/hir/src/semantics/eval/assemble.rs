//! Builds the term of a value part by part. A value may be a list of millions, so the stack is on the heap.

use super::footprint::Weight;
use super::{Halt, MAX_TERM_SIZE};
use crate::core::TermId;

pub(crate) enum Opened<Value> {
    /// It has no parts to evaluate.
    Whole(TermId),
    Data(Value),
}

/// How an evaluator's values are taken apart.
pub(crate) trait Assembler {
    type Part: Clone;
    type Value;

    fn parts(value: &Self::Value) -> &[Self::Part];
    /// `None` gives up.
    fn open(&mut self, part: Self::Part) -> Result<Option<Opened<Self::Value>>, Halt>;
    fn close(&mut self, value: &Self::Value, parts: &[TermId]) -> TermId;

    fn assemble(&mut self, root: Self::Part) -> Result<Option<TermId>, Halt> {
        // Each open value, with the place in `done` at which its parts start.
        let mut open: Vec<(Self::Value, usize)> = Vec::new();
        let (mut done, mut next, mut weight) = (Vec::new(), root, Weight::default());
        loop {
            match self.open(next)? {
                None => return Ok(None),
                Some(Opened::Whole(term)) => done.push(term),
                Some(Opened::Data(_)) if open.len() == MAX_TERM_SIZE => return Err(Halt::TooLarge),
                Some(Opened::Data(value)) => open.push((value, done.len())),
            }
            weight.set(open.capacity() * size_of::<(Self::Value, usize)>());
            next = loop {
                let Some((value, first)) = open.last() else { return Ok(done.pop()) };
                if let Some(part) = Self::parts(value).get(done.len() - first) {
                    break part.clone();
                }
                let term = self.close(value, &done[*first..]);
                done.truncate(*first);
                done.push(term);
                open.pop();
            };
        }
    }
}
