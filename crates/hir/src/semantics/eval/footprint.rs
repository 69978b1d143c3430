//! An estimate of the memory that a run holds, so that one which runs away ends with an error.

use std::cell::Cell;
use std::sync::Arc;

/// What a reference count and the allocator add to each cell.
const OVERHEAD: usize = 24;

thread_local! {
    static HELD: Cell<usize> = const { Cell::new(0) };
}

/// The bytes that this thread holds.
pub(super) fn held() -> usize {
    HELD.get()
}

pub(super) fn hold<T>() {
    HELD.set(HELD.get() + size_of::<T>() + OVERHEAD);
}

pub(super) fn release<T>() {
    HELD.set(HELD.get() - size_of::<T>() - OVERHEAD);
}

/// Bytes that count for as long as this lives.
#[derive(Default)]
pub(super) struct Weight(usize);

impl Weight {
    pub(super) fn of(bytes: usize) -> Weight {
        let mut weight = Weight(0);
        weight.set(bytes);
        weight
    }

    pub(super) fn set(&mut self, bytes: usize) {
        HELD.set(HELD.get() + bytes - std::mem::replace(&mut self.0, bytes));
    }
}

impl Drop for Weight {
    fn drop(&mut self) {
        self.set(0);
    }
}

/// The strings that a run has made. One that only this holds is garbage.
#[derive(Default)]
pub(super) struct Strings {
    made: Vec<Arc<str>>,
    weight: Weight,
    /// The weight at which to look for garbage next.
    threshold: usize,
}

impl Strings {
    /// The garbage that may gather is this much, and an eighth of what is in use.
    const SLACK: usize = 1 << 20;

    pub(super) fn add(&mut self, text: &Arc<str>) {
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
