//! The reachable blocks of an LLVM function, and which instructions come before which on every path.

use rustc_hash::FxHashMap;

use crate::graph::{Dominators, reverse_postorder};
use crate::llvm::Value;

pub struct Flow<'m> {
    /// In reverse postorder, so that a value is defined before it is used.
    pub blocks: Vec<Value<'m>>,
    pub instructions: Vec<Value<'m>>,
    /// The block of each instruction, and its place among all instructions.
    places: FxHashMap<Value<'m>, (usize, usize)>,
    dominators: Dominators,
}

impl<'m> Flow<'m> {
    pub fn from(entry: Value<'m>) -> Flow<'m> {
        let mut found = vec![entry];
        let mut numbers = FxHashMap::from_iter([(entry, 0)]);
        let mut edges: Vec<Vec<usize>> = Vec::new();
        while let Some(block) = found.get(edges.len()) {
            let targets = block.successors().into_iter().map(|target| {
                *numbers.entry(target).or_insert_with(|| {
                    found.push(target);
                    found.len() - 1
                })
            });
            edges.push(targets.collect());
        }
        let order = reverse_postorder(found.len(), |node| edges[node].iter().copied());
        let mut rank = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &node)| rank[node] = place);
        let edges: Vec<Vec<usize>> =
            order.iter().map(|&node| edges[node].iter().map(|&to| rank[to]).collect()).collect();

        let blocks: Vec<Value<'m>> = order.iter().map(|&node| found[node]).collect();
        let (mut instructions, mut places) = (Vec::new(), FxHashMap::default());
        for (index, block) in blocks.iter().enumerate() {
            for instruction in block.instructions() {
                places.insert(instruction, (index, instructions.len()));
                instructions.push(instruction);
            }
        }
        Flow { blocks, instructions, places, dominators: Dominators::of(&edges) }
    }

    pub fn is_reachable(&self, instruction: Value<'m>) -> bool {
        self.places.contains_key(&instruction)
    }

    /// Whether every path to `later` executes `earlier` first.
    pub fn dominates(&self, earlier: Value<'m>, later: Value<'m>) -> bool {
        match (self.places.get(&earlier), self.places.get(&later)) {
            (Some(earlier), Some(later)) => earlier.1 < later.1 && self.dominators.dominates(earlier.0, later.0),
            _ => false,
        }
    }
}
