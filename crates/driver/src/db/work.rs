//! How much work a compiler has done.

use std::sync::atomic::{AtomicUsize, Ordering};

/// The definitions that a compiler has worked on since it was made. The difference between two
/// readings is what an edit cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// How often a definition was checked.
    pub checked: usize,
    /// How often a definition was translated.
    pub translated: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Counters {
    checked: AtomicUsize,
    translated: AtomicUsize,
}

impl Counters {
    pub(crate) fn count_check(&self) {
        self.checked.fetch_add(1, Ordering::Relaxed);
    }

    pub(crate) fn count_translation(&self) {
        self.translated.fetch_add(1, Ordering::Relaxed);
    }

    pub(crate) fn read(&self) -> Work {
        Work {
            checked: self.checked.load(Ordering::Relaxed),
            translated: self.translated.load(Ordering::Relaxed),
        }
    }
}
