//! Names in nested scopes.

use std::borrow::Borrow;
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// The outermost `FEW` names are searched linearly, which is faster than hashing them.
const FEW: usize = 24;

pub(crate) type Shadowing<'a, T> = Scoped<&'a str, T>;

pub(crate) struct Scoped<Name, T> {
    bound: Vec<(Name, T)>,
    /// For each name, its indices in `bound` from `FEW` on, innermost last.
    far: FxHashMap<Name, Vec<usize>>,
}

impl<Name, T> Default for Scoped<Name, T> {
    fn default() -> Self {
        Scoped { bound: Vec::new(), far: FxHashMap::default() }
    }
}

impl<Name: Borrow<str> + Clone + Eq + Hash, T> Scoped<Name, T> {
    pub(crate) fn len(&self) -> usize {
        self.bound.len()
    }

    /// What was bound after the first `start`, from the outside in.
    pub(crate) fn since(&self, start: usize) -> impl Iterator<Item = &T> {
        self.bound[start..].iter().map(|(_, meaning)| meaning)
    }

    pub(crate) fn push(&mut self, name: Name, meaning: T) {
        if self.bound.capacity() == 0 {
            self.bound.reserve(FEW / 2);
        }
        if self.bound.len() >= FEW {
            self.far.entry(name.clone()).or_default().push(self.bound.len());
        }
        self.bound.push((name, meaning));
    }

    pub(crate) fn pop(&mut self) {
        if let Some((name, _)) = self.bound.pop()
            && self.bound.len() >= FEW
        {
            self.far.entry(name).or_default().pop();
        }
    }

    /// `_` binds nothing, so it is never found.
    pub(crate) fn get(&self, name: &str) -> Option<&T> {
        let far = (self.bound.len() > FEW).then(|| self.far.get(name)?.last().copied()).flatten();
        let near = || self.bound.iter().take(FEW).rposition(|(bound, _)| bound.borrow() == name);
        far.or_else(near).filter(|_| name != "_").map(|position| &self.bound[position].1)
    }

    /// The bindings that are not shadowed, outermost first.
    pub(crate) fn visible(&self) -> impl Iterator<Item = &T> {
        let is_visible = |(name, meaning): &&(Name, T)| {
            self.get(name.borrow()).is_some_and(|found| std::ptr::eq(found, meaning))
        };
        self.bound.iter().filter(is_visible).map(|(_, meaning)| meaning)
    }

    /// The innermost names, enough to draw a suggestion from.
    pub(crate) fn nearest(&self) -> impl Iterator<Item = &str> {
        self.bound.iter().rev().take(100).map(|(name, _)| name.borrow())
    }
}
