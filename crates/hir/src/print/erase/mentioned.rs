//! The scope in which a printed body is read back: what each name that was written stands for.

use std::sync::Arc;

use graded_grades::Base;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::lower::{Declared, Resolution, Scope};
use crate::types::data::{Constructor, DataType};
use crate::{GlobalName, Kind, ModuleId, Signature};

#[derive(Default)]
pub(super) struct Mentioned {
    pub(super) values: FxHashMap<SmolStr, Arc<Signature>>,
    pub(super) constructors: FxHashMap<SmolStr, Constructor>,
    pub(super) types: FxHashMap<SmolStr, (GlobalName, Kind)>,
    pub(super) promoted: FxHashMap<SmolStr, (GlobalName, Kind)>,
    /// The data types that were written as kinds.
    pub(super) kinds: FxHashMap<SmolStr, GlobalName>,
    pub(super) data_types: Vec<Arc<DataType>>,
    semirings: Vec<Base>,
}

impl Mentioned {
    pub(super) fn note_semiring(&mut self, base: &Base) {
        if !self.semirings.contains(base) {
            self.semirings.push(base.clone());
        }
    }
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

    fn ty(&self, name: &SmolStr) -> Resolution<Declared> {
        let declared = |(name, kind)| Resolution::Found(Declared { name, kind, is_synonym: false });
        self.types.get(name).cloned().map_or(Resolution::Unknown, declared)
    }

    fn type_name(&self, name: &SmolStr) -> Option<GlobalName> {
        self.kinds.get(name).or_else(|| Some(&self.types.get(name)?.0)).cloned()
    }

    fn promoted(&self, name: &SmolStr) -> Resolution<(GlobalName, Kind)> {
        found(&self.promoted, name)
    }

    fn data_type(&self, name: &GlobalName) -> Option<Arc<DataType>> {
        self.data_types.iter().find(|own| own.name == *name).cloned()
    }

    fn semiring(&self, name: &SmolStr) -> Option<Base> {
        self.semirings.iter().find(|own| own.name() == name).cloned()
    }
}
