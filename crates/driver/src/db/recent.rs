//! Keeps the large results of only the definitions that were worked on last.
//!
//! A tree, a body, an inference and a core take several kilobytes, and are seldom read again once
//! the next stage has them. Salsa evicts only between revisions, which is too late for one long run.
//! So a memo points weakly at such a result, and a reader that finds it gone computes it again.

use std::collections::VecDeque;
use std::ops::Deref;
use std::sync::{Arc, Mutex, Weak};

use super::locked;

/// The results that each thread keeps, which are those of about 50 definitions. More would fall out
/// of the processor's cache before they are freed.
const CAPACITY: usize = 256;
/// Threads beyond this many share.
const SHELVES: usize = 16;

/// The box lets the value's memory go while a weak pointer is left.
#[derive(Debug, PartialEq, Eq)]
struct Stored<T>(Box<T>);

/// A result that stays for as long as this does.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Held<T>(Arc<Stored<T>>);

impl<T> Deref for Held<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.0
    }
}

/// A result that may be gone.
#[derive(Debug)]
pub(crate) struct Evictable<T>(Mutex<Weak<Stored<T>>>);

impl<T> Evictable<T> {
    fn held(&self) -> Option<Held<T>> {
        locked(&self.0).upgrade().map(Held)
    }
}

/// One that is gone counts as changed.
impl<T: PartialEq> PartialEq for Evictable<T> {
    fn eq(&self, other: &Self) -> bool {
        self.held().is_some_and(|own| Some(own) == other.held())
    }
}

/// Aligned so that two threads' locks are in different cache lines.
#[derive(Default)]
#[repr(align(128))]
struct Shelf(Mutex<VecDeque<Arc<dyn Send + Sync>>>);

#[derive(Default)]
pub(crate) struct Recent([Shelf; SHELVES]);

impl Recent {
    pub(crate) fn keep<T: Send + Sync + 'static>(&self, value: T) -> Evictable<T> {
        Evictable(Mutex::new(Arc::downgrade(&self.shelve(value).0)))
    }

    /// `again` must give what was kept.
    pub(crate) fn recall<T: Send + Sync + 'static>(
        &self,
        result: &Evictable<T>,
        again: impl FnOnce() -> Option<T>,
    ) -> Option<Held<T>> {
        result.held().or_else(|| {
            let held = self.shelve(again()?);
            *locked(&result.0) = Arc::downgrade(&held.0);
            Some(held)
        })
    }

    fn shelve<T: Send + Sync + 'static>(&self, value: T) -> Held<T> {
        let stored = Arc::new(Stored(Box::new(value)));
        let place = rayon::current_thread_index().map_or(0, |thread| (thread + 1) % SHELVES);
        let mut shelf = locked(&self.0[place].0);
        if shelf.len() == CAPACITY {
            shelf.pop_front();
        }
        shelf.push_back(stored.clone());
        Held(stored)
    }
}
