//! Orders things by what they need.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// Groups things that need each other, and puts each group after those that it needs.
pub fn dependency_order(needs: &[Vec<usize>]) -> Vec<Vec<usize>> {
    if needs.iter().enumerate().all(|(place, own)| own.iter().all(|needed| *needed <= place)) {
        return (0..needs.len()).map(|own| vec![own]).collect();
    }
    let mut graph = DiGraph::<(), (), usize>::default();
    needs.iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(
        needs
            .iter()
            .enumerate()
            .flat_map(|(place, own)| own.iter().map(move |needed| (place, *needed))),
    );
    let sorted = |mut group: Vec<NodeIndex<usize>>| {
        group.sort_unstable();
        group.into_iter().map(NodeIndex::index).collect()
    };
    kosaraju_scc(&graph).into_iter().map(sorted).collect()
}
