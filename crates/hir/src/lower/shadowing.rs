//! Names in nested scopes.

use rustc_hash::FxHashMap;

/// The outermost `FEW` names are searched linearly, which is faster than hashing them.
const FEW: usize = 24;

pub(crate) struct Shadowing<'a, T> {
    bound: Vec<(&'a str, T)>,
    /// For each name, its indices in `bound` from `FEW` on, innermost last.
    far: FxHashMap<&'a str, Vec<usize>>,
}

impl<T> Default for Shadowing<'_, T> {
    fn default() -> Self {
        Shadowing { bound: Vec::new(), far: FxHashMap::default() }
    }
}

impl<'a, T> Shadowing<'a, T> {
    pub(super) fn push(&mut self, name: &'a str, meaning: T) {
        if self.bound.len() >= FEW {
            self.far.entry(name).or_default().push(self.bound.len());
        }
        self.bound.push((name, meaning));
    }

    pub(super) fn pop(&mut self) {
        if let Some((name, _)) = self.bound.pop()
            && self.bound.len() >= FEW
        {
            self.far.entry(name).or_default().pop();
        }
    }

    /// `_` binds nothing, so it is never found.
    pub(super) fn get(&self, name: &str) -> Option<&T> {
        let far = (self.bound.len() > FEW).then(|| self.far.get(name)?.last().copied()).flatten();
        let near = || self.bound.iter().take(FEW).rposition(|(bound, _)| *bound == name);
        far.or_else(near).filter(|_| name != "_").map(|position| &self.bound[position].1)
    }

    /// The bindings that are not shadowed, outermost first.
    pub(super) fn visible(&self) -> impl Iterator<Item = &T> {
        let is_visible = |(name, meaning): &&(&str, T)| {
            self.get(name).is_some_and(|found| std::ptr::eq(found, meaning))
        };
        self.bound.iter().filter(is_visible).map(|(_, meaning)| meaning)
    }

    /// The innermost names, enough to draw a suggestion from.
    pub(super) fn nearest(&self) -> impl Iterator<Item = &'a str> {
        self.bound.iter().rev().take(100).map(|(name, _)| *name)
    }
}
