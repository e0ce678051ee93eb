//! The order of iteration: a weak topological order (Bourdoncle, 1993), which nests loops whatever the jumps are.

use heapwise_ir::{BlockId, Function};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

/// Every jump goes forward in a list of elements, or back to the head of a loop that holds it.
pub enum Element {
    Block(BlockId),
    /// An index into the loops.
    Loop(usize),
}

pub struct Nest {
    pub head: BlockId,
    /// What follows the head.
    pub body: Vec<Element>,
    /// The head and all blocks of the body, in ascending order.
    pub blocks: Vec<BlockId>,
}

pub fn weak_topological_order(function: &Function) -> (Vec<Element>, Vec<Nest>) {
    let mut nests = vec![];
    (decompose(function, &preorder(function), &mut nests), nests)
}

fn preorder(function: &Function) -> Vec<BlockId> {
    let (mut is_seen, mut order, mut pending) = (vec![false; function.blocks.len()], vec![], vec![BlockId(0)]);
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut is_seen[block.index()], true) {
            order.push(block);
            pending.extend(function.blocks[block.index()].terminator.successors().rev());
        }
    }
    order
}

/// The strongly connected components of a graph on `0..count`, each ascending, in the order of the edges.
pub fn components(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(count, count);
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (NodeIndex::new(from), NodeIndex::new(to))));
    let ascending = |mut component: Vec<NodeIndex>| {
        component.sort_unstable();
        component.into_iter().map(NodeIndex::index).collect()
    };
    petgraph::algo::kosaraju_scc(&graph).into_iter().rev().map(ascending).collect()
}

/// `blocks` are in preorder, so the first of a component is where it is entered.
fn decompose(function: &Function, blocks: &[BlockId], nests: &mut Vec<Nest>) -> Vec<Element> {
    let successors = |block: BlockId| function.blocks[block.index()].terminator.successors();
    let position: FxHashMap<BlockId, usize> = blocks.iter().copied().zip(0..).collect();
    let position = &position;
    let edges = blocks
        .iter()
        .enumerate()
        .flat_map(|(from, block)| successors(*block).filter_map(move |to| Some((from, *position.get(&to)?))));
    let element = |component: Vec<usize>| {
        let mut members: Vec<BlockId> = component.into_iter().map(|index| blocks[index]).collect();
        let head = members[0];
        if members.len() == 1 && successors(head).all(|next| next != head) {
            return Element::Block(head);
        }
        let body = decompose(function, &members[1..], nests);
        members.sort_unstable();
        nests.push(Nest { head, body, blocks: members });
        Element::Loop(nests.len() - 1)
    };
    components(blocks.len(), edges).into_iter().map(element).collect()
}
