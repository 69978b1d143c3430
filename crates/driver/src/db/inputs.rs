//! All that the queries start from. Only [`State`](super::state::State) changes these.

use std::sync::Arc;

use graded_grades::Registry;
use rustc_hash::FxHashMap;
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
    /// Modules that it imports, each with the path that it is to be found under.
    pub(crate) links: Vec<(SmolStr, String)>,
    #[returns(copy)]
    pub(crate) workspace: Workspace,
}
