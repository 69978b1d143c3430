//! A bounded cache for large query results, which keeps only the most recently computed.
//!
//! A tree, a body, an inference and a core take several kilobytes each, and are seldom read again
//! once the next stage has run. Salsa evicts only between revisions, which is too late for a batch
//! build. So a memo holds a weak pointer to such a result, and a reader recomputes it if it is
//! gone. The strong pointers are in *shelves*: first-in, first-out queues, one for each pool
//! thread.

use std::collections::VecDeque;
use std::ops::Deref;
use std::sync::{Arc, Mutex, Weak};

use super::locked;

/// The results on one shelf: those of about 50 definitions. With more, a result would leave the CPU
/// cache before it is freed.
const CAPACITY: usize = 256;
/// Threads share shelves if there are more threads than this.
const SHELVES: usize = 16;

/// A `Weak` keeps the `Arc`'s allocation alive, so the value is boxed to be freed separately.
#[derive(Debug, PartialEq, Eq)]
struct Stored<T>(Box<T>);

/// A strong pointer to a result, which keeps it from being freed.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Held<T>(Arc<Stored<T>>);

impl<T> Deref for Held<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.0
    }
}

/// The weak pointer to a result that a memo stores.
#[derive(Debug)]
pub(crate) struct Evictable<T>(Mutex<Weak<Stored<T>>>);

impl<T> Evictable<T> {
    fn held(&self) -> Option<Held<T>> {
        locked(&self.0).upgrade().map(Held)
    }
}

/// An evicted result equals nothing, so salsa treats it as changed.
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

    /// The result, recomputed by `again` if it was evicted. `again` must reproduce the original
    /// value.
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
