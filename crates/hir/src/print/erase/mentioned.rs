//! The scope in which a printed body is read back: what each name that was written stands for.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::lower::{Resolution, Scope};
use crate::types::data::Constructor;
use crate::{GlobalName, Kind, ModuleId, Signature};

#[derive(Default)]
pub(super) struct Mentioned {
    pub(super) values: FxHashMap<SmolStr, Arc<Signature>>,
    pub(super) constructors: FxHashMap<SmolStr, Constructor>,
    pub(super) types: FxHashMap<SmolStr, (GlobalName, Kind)>,
}

fn found<T: Clone>(table: &FxHashMap<SmolStr, T>, name: &SmolStr) -> Resolution<T> {
    table.get(name).cloned().map_or(Resolution::Unknown, Resolution::Found)
}

impl Scope for Mentioned {
    /// A body declares nothing, so this is never asked.
    fn module(&self) -> ModuleId {
        ModuleId::BUILT_IN
    }

    fn value(&self, name: &SmolStr) -> Resolution<Arc<Signature>> {
        found(&self.values, name)
    }

    fn constructor(&self, name: &SmolStr) -> Resolution<Constructor> {
        found(&self.constructors, name)
    }

    fn ty(&self, name: &SmolStr) -> Resolution<(GlobalName, Kind)> {
        found(&self.types, name)
    }
}
