//! The salsa inputs. Only [`State`](super::state::State) sets them.

use std::sync::Arc;

use graded_grades::Registry;
use graded_hir::ModuleId;
use rustc_hash::FxHashMap;
use salsa::plumbing::AsId;
use smol_str::SmolStr;

use super::source::Source;

#[salsa::input(debug)]
pub(crate) struct Workspace {
    pub(crate) registry: Arc<Registry>,
    /// By path.
    pub(crate) files: FxHashMap<String, SourceFile>,
}

#[salsa::input(debug)]
pub(crate) struct SourceFile {
    pub(crate) source: Arc<Source>,
    /// Module names that the host has resolved for this file, each with the path of its source.
    /// These take priority over the default paths.
    pub(crate) links: Vec<(SmolStr, String)>,
    #[returns(copy)]
    pub(crate) workspace: Workspace,
}

impl SourceFile {
    pub(crate) fn module(self) -> ModuleId {
        ModuleId(self.as_id().index())
    }
}
