//! What the linker has turned into the core's form already. Each entry is found by the address of its original,
//! which it keeps alive. So it cannot be stale, and may serve one unit after another.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::frontend::haskell::types::{Forall, TyCon};
use crate::types::data::DataType;
use crate::{Signature, Type};

/// A thread starts anew once it remembers more entries of one kind.
const MAX_ENTRIES: usize = 256;

pub(super) struct ByAddress<K, V>(FxHashMap<*const K, (Arc<K>, V)>);

impl<K, V> Default for ByAddress<K, V> {
    fn default() -> Self {
        ByAddress(FxHashMap::default())
    }
}

impl<K, V: Clone> ByAddress<K, V> {
    pub(super) fn get(&self, original: &Arc<K>) -> Option<V> {
        Some(self.0.get(&Arc::as_ptr(original))?.1.clone())
    }

    /// Gives `converted` back.
    pub(super) fn keep(&mut self, original: &Arc<K>, converted: V) -> V {
        self.0.insert(Arc::as_ptr(original), (original.clone(), converted.clone()));
        converted
    }

    fn trim(&mut self) {
        if self.0.len() > MAX_ENTRIES {
            self.0.clear();
        }
    }
}

#[derive(Default)]
pub(super) struct Conversions {
    pub(super) constants: ByAddress<TyCon, Type>,
    pub(super) data_types: ByAddress<TyCon, Arc<DataType>>,
    /// These have no names, so they serve only where a unit is checked.
    pub(super) signatures: ByAddress<Forall, Arc<Signature>>,
}

thread_local! {
    static LEFT: Cell<Option<Conversions>> = const { Cell::new(None) };
}

impl Conversions {
    /// Those that the last unit on this thread has left.
    pub(super) fn take_over() -> Conversions {
        LEFT.take().unwrap_or_default()
    }

    pub(super) fn leave(mut self) {
        self.constants.trim();
        self.data_types.trim();
        self.signatures.trim();
        LEFT.set(Some(self));
    }
}
