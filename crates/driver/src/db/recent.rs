//! A bounded cache for large query results, which keeps only the most recently computed.
//!
//! A tree, a body, an inference and a core take several kilobytes each, and are seldom read again
//! once the next stage has run. Salsa evicts only between revisions, which is too late for a batch
//! build. So a memo holds a weak pointer to such a result, with a *recipe* that computes it again if
//! it is gone. A recipe does not read the database, so what a query depends on never varies with
//! eviction. The strong pointers are in *shelves*: first-in, first-out queues, one for each pool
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

/// The weak pointer to a result that a memo stores, and its recipe.
pub(crate) struct Evictable<T>(Arc<Entry<T, dyn Fn() -> T + Send + Sync>>);

struct Entry<T, Recipe: ?Sized> {
    latest: Mutex<Weak<Stored<T>>>,
    recipe: Recipe,
}

impl<T> Clone for Evictable<T> {
    fn clone(&self) -> Self {
        Evictable(self.0.clone())
    }
}

impl<T> Evictable<T> {
    fn held(&self) -> Option<Held<T>> {
        locked(&self.0.latest).upgrade().map(Held)
    }

    /// The result, for a recipe or a comparison. If it was evicted, the new one is not kept.
    pub(crate) fn peek(&self) -> Held<T> {
        self.held().unwrap_or_else(|| Held(Arc::new(Stored(Box::new((self.0.recipe)())))))
    }
}

/// Salsa compares only after an edit has run the query again, so recomputing the old result is rare.
impl<T: PartialEq> PartialEq for Evictable<T> {
    fn eq(&self, other: &Self) -> bool {
        self.peek() == other.peek()
    }
}

/// Aligned so that two threads' locks are in different cache lines.
#[derive(Default)]
#[repr(align(128))]
struct Shelf(Mutex<VecDeque<Arc<dyn Send + Sync>>>);

#[derive(Default)]
pub(crate) struct Recent([Shelf; SHELVES]);

impl Recent {
    /// `recipe` must give the same `value` again.
    pub(crate) fn keep<T: Send + Sync + 'static>(
        &self,
        value: T,
        recipe: impl Fn() -> T + Send + Sync + 'static,
    ) -> Evictable<T> {
        let latest = Mutex::new(Arc::downgrade(&self.shelve(value).0));
        Evictable(Arc::new(Entry { latest, recipe }))
    }

    pub(crate) fn recall<T: Send + Sync + 'static>(&self, result: &Evictable<T>) -> Held<T> {
        result.held().unwrap_or_else(|| {
            let held = self.shelve((result.0.recipe)());
            *locked(&result.0.latest) = Arc::downgrade(&held.0);
            held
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
