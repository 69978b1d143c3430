//! The order in which signatures are inferred, in whole or just their semirings. Inferring one needs the signatures of the
//! definitions that it uses, and recursing through a long chain of those would overflow the stack.
//! So `plan` sorts them into levels, which `schedule.rs` computes bottom-up before any other
//! checking.

use graded_grades::Base;
use std::cell::RefCell;
use std::sync::Arc;

use graded_hir::lower::{self, Resolution, Scope};
use graded_hir::types::data::{Constructor, DataType};
use graded_hir::{GlobalName, Kind, ModuleId, Signature};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::semirings::inherits_its_ring;
use super::{Definition, items};
use crate::db::{Db, SourceFile};
use graded_hir::Space;

#[derive(Default)]
struct Recorder(RefCell<Vec<(Space, SmolStr)>>);

impl Scope for Recorder {
    fn module(&self) -> ModuleId {
        ModuleId::BUILT_IN
    }

    fn value(&self, name: &SmolStr) -> Resolution<Arc<Signature>> {
        self.0.borrow_mut().push((Space::Value, name.clone()));
        Resolution::Broken
    }

    fn constructor(&self, name: &SmolStr) -> Resolution<Constructor> {
        self.0.borrow_mut().push((Space::Constructor, name.clone()));
        Resolution::Broken
    }

    fn ty(&self, _: &SmolStr) -> Resolution<lower::Declared> {
        Resolution::Broken
    }

    fn type_name(&self, name: &SmolStr) -> Option<GlobalName> {
        Some(GlobalName::new(ModuleId::BUILT_IN, name))
    }

    fn promoted(&self, _: &SmolStr) -> Resolution<(GlobalName, Kind)> {
        Resolution::Broken
    }

    fn data_type(&self, _: &GlobalName) -> Option<Arc<DataType>> {
        None
    }

    fn semiring(&self, _: &SmolStr) -> Option<Base> {
        None
    }
}

/// The free value and constructor names of a body, found by lowering it in a scope that records
/// each lookup.
#[salsa::tracked]
pub(crate) fn references<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
) -> Vec<(Space, SmolStr)> {
    let recorder = Recorder::default();
    if let (Some(setting), Some(tree)) = (definition.setting(db), definition.term_tree(db)) {
        let blank = Signature::blank(definition.global_name(db), setting.ring.clone()).into();
        lower::body(&db.recent().recall(tree), setting.language, &blank, &recorder, None);
    }
    recorder.0.into_inner()
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Plan {
    /// Indices of the definitions with inferred signatures. Cycles aside, those of one level use
    /// only those of earlier levels, and so can run in parallel.
    pub(crate) levels: Vec<Vec<usize>>,
    /// Maps each definition on a cycle to one that it uses in the same strongly connected
    /// component.
    cycles: FxHashMap<SmolStr, SmolStr>,
    /// For each member of a strongly connected component with several, the names of all.
    groups: FxHashMap<SmolStr, Arc<[SmolStr]>>,
}

/// The indices of the definitions whose signatures depend on those of others.
fn open_signatures(db: &dyn Db, file: SourceFile) -> Vec<usize> {
    let items = items(db, file);
    match items.outline.language.is_some_and(|own| own.policy().infers_semirings) {
        true => (0..items.definitions.len())
            .filter(|own| inherits_its_ring(db, items.definitions[*own]))
            .collect(),
        false => items.inferred.clone(),
    }
}

#[salsa::tracked]
pub(crate) fn plan(db: &dyn Db, file: SourceFile) -> Plan {
    let items = items(db, file);
    let sites = &items.outline.definitions;
    let mut graph: DiGraph<usize, ()> = DiGraph::new();
    let inferred = open_signatures(db, file).into_iter();
    let nodes: FxHashMap<&SmolStr, NodeIndex> =
        inferred.map(|index| (&sites[index].name, graph.add_node(index))).collect();
    for user in graph.node_indices() {
        for used in references(db, items.definitions[graph[user]])
            .iter()
            .filter_map(|(_, name)| nodes.get(name))
        {
            graph.add_edge(user, *used, ());
        }
    }
    let (mut plan, mut levels) = (Plan::default(), vec![None; graph.node_count()]);
    // Components come dependencies first, so a neighbour with no level yet is in this component.
    for component in kosaraju_scc(&graph) {
        let mut level = 0;
        for user in &component {
            for used in graph.neighbors(*user) {
                match levels[used.index()] {
                    Some(below) => level = level.max(below + 1),
                    None => {
                        _ = plan.cycles.insert(
                            sites[graph[*user]].name.clone(),
                            sites[graph[used]].name.clone(),
                        )
                    }
                }
            }
        }
        plan.levels.resize(plan.levels.len().max(level + 1), Vec::new());
        let name = |node: &NodeIndex| sites[graph[*node]].name.clone();
        if component.len() > 1 {
            let group: Arc<[SmolStr]> = component.iter().map(name).collect();
            plan.groups.extend(group.iter().map(|own| (own.clone(), group.clone())));
        }
        for node in component {
            levels[node.index()] = Some(level);
            plan.levels[level].push(graph[node]);
        }
    }
    plan
}

/// If this definition is on a cycle of inferred signatures, the next definition on that cycle.
#[salsa::tracked]
pub(super) fn recursion<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<SmolStr> {
    plan(db, definition.file(db)).cycles.get(definition.name(db)).cloned()
}

/// The definitions with open signatures that are mutually recursive with this one, itself included.
#[salsa::tracked]
pub(super) fn group<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<Arc<[SmolStr]>> {
    plan(db, definition.file(db)).groups.get(definition.name(db)).cloned()
}
