//! An estimate of the memory that a run holds, so that one which runs away ends with an error.

use std::cell::Cell;
use std::sync::Arc;

/// What a reference count and the allocator add to each cell.
const OVERHEAD: usize = 24;

thread_local! {
    static HELD: Cell<usize> = const { Cell::new(0) };
}

/// The bytes that this thread holds.
pub(crate) fn held() -> usize {
    HELD.get()
}

pub(crate) fn hold<T>() {
    HELD.set(HELD.get() + size_of::<T>() + OVERHEAD);
}

pub(crate) fn release<T>() {
    HELD.set(HELD.get() - size_of::<T>() - OVERHEAD);
}

/// A guard that adds its bytes to [`held`] until it is dropped.
#[derive(Default)]
pub(crate) struct Weight(usize);

impl Weight {
    pub(crate) fn of(bytes: usize) -> Weight {
        let mut weight = Weight(0);
        weight.set(bytes);
        weight
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0
    }

    pub(crate) fn set(&mut self, bytes: usize) {
        HELD.set(HELD.get() + bytes - std::mem::replace(&mut self.0, bytes));
    }
}

impl Drop for Weight {
    fn drop(&mut self) {
        self.set(0);
    }
}

/// Counts the memory of the strings that a run has made. One with no reference outside this list is
/// garbage, and is dropped at the next sweep.
#[derive(Default)]
pub(crate) struct Strings {
    made: Vec<Arc<str>>,
    weight: Weight,
    /// The weight above which to sweep next.
    threshold: usize,
}

impl Strings {
    /// The bytes that may be added between sweeps, on top of an eighth of those that were live.
    const SLACK: usize = 1 << 20;

    pub(crate) fn add(&mut self, text: &Arc<str>) {
        let bytes = |text: &Arc<str>| text.len() + 3 * OVERHEAD;
        self.made.push(text.clone());
        self.weight.set(self.weight.0 + bytes(text));
        if self.weight.0 > self.threshold {
            self.made.retain(|own| Arc::strong_count(own) > 1);
            self.weight.set(self.made.iter().map(bytes).sum());
            self.threshold = self.weight.0 + self.weight.0 / 8 + Strings::SLACK;
        }
    }
}
