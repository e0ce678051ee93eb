//! The frame rule: cuts a graph into the part that some code can reach and the rest, and puts them together again.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Context, Graph, Role, Root, Static, Storage, Summary, Target, Value};
use crate::numeric::Node;

/// Nodes in the order in which a walk from the roots finds them, which is the same for graphs of the same shape.
pub type Numbering = IndexSet<Node, FxBuildHasher>;

impl Graph {
    /// All nodes that the values lead to, static ones included.
    ///
    /// Unless `follows_all`, pointers back up a structure are not followed. Their nodes are listed all the same, and
    /// the second result says which nodes were entered.
    pub(crate) fn walk(
        &self,
        start: impl Iterator<Item = Value>,
        follows_all: bool,
        context: &Context,
    ) -> (Numbering, FxHashSet<Node>) {
        let (mut found, mut entered) = (Numbering::default(), FxHashSet::default());
        let mut pending: Vec<(Value, bool)> = start.map(|value| (value, true)).collect();
        pending.reverse();
        while let Some((value, is_followed)) = pending.pop() {
            found.extend(value.nodes());
            let Some(node) = value.node.filter(|&node| (is_followed || follows_all) && entered.insert(node)) else {
                continue;
            };
            let height = pending.len();
            if let Some(block) = context.block(self, node) {
                let is_link = |offset| !block.is_live_heap() || context.roles.of(block, offset) != Role::Back;
                pending.extend(block.cells.iter().map(|cell| (cell.value, is_link(cell.offset))));
                pending.extend(block.values().skip(block.cells.len()).map(|value| (value, true)));
                block
                    .array
                    .iter()
                    .flat_map(|array| array.runs())
                    .for_each(|run| run.statics(&mut |value| pending.push((value, true))));
            } else if let Some(summary) = self.summary(node) {
                let is_back = |value: Value| {
                    summary
                        .arguments
                        .iter()
                        .any(|a| a.1 == value && matches!(a.0, super::definition::Parameter::Back(_)))
                };
                pending.extend(summary.values().map(|value| (value, !is_back(value))));
                summary.definition.statics(&mut |value| pending.push((value, true)));
            } else if let Target::Export(root) = self.target(value) {
                pending.push((root.into(), true));
            }
            pending[height..].reverse();
        }
        (found, entered)
    }

    /// Moves the blocks and summaries at `nodes` into a graph of their own.
    pub(crate) fn take(&mut self, nodes: &FxHashSet<Node>) -> Graph {
        Graph {
            blocks: self.blocks.extract_if(.., |(node, _)| nodes.contains(node)).collect(),
            summaries: self.summaries.extract_if(.., |summary| nodes.contains(&summary.root)).collect(),
            next: self.next,
            ..Graph::default()
        }
    }

    /// Adds the blocks, summaries and roots of a graph over other nodes.
    pub(crate) fn put(&mut self, other: Graph) {
        self.next = self.next.max(other.next);
        self.roots.extend(other.roots);
        self.roots.sort_by_key(|root| root.0);
        self.blocks.extend(other.blocks);
        self.blocks.sort_by_key(|block| block.0);
        self.summaries.extend(other.summaries);
        self.summaries.sort_by_key(|summary: &Summary| summary.root);
    }

    /// The nodes that are not static and that the graph mentions or describes.
    pub(crate) fn nodes(&self) -> FxHashSet<Node> {
        let described = self.blocks().map(|(node, _)| node).chain(self.summaries.iter().map(|summary| summary.root));
        self.values().flat_map(Value::nodes).chain(described).filter(|node| Static::of(*node).is_none()).collect()
    }

    pub(crate) fn is_stack_block(&self, node: Node) -> bool {
        self.block(node).is_some_and(|block| block.is_live && block.storage == Storage::Stack)
    }

    pub(crate) fn cutpoints(&self) -> impl Iterator<Item = Value> + '_ {
        self.roots.iter().filter(|(root, _)| matches!(root, Root::Cutpoint { .. })).map(|root| root.1)
    }
}
