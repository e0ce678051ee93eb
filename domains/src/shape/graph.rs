//! Separating shape graphs (section 3.1 of the paper): distinct blocks and summaries are disjoint memory.

use std::rc::Rc;

use heapwise_ir::VarId;

use super::{Block, Static, Summary, Value};
use crate::numeric::Node;

/// A place outside memory that holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Root {
    Variable(VarId),
    /// One scalar of a returned value.
    Result(u32),
    /// A value that a frame, which was set aside, also mentions. Only if it `is_held` there does it keep memory reachable.
    Cutpoint {
        index: u32,
        is_held: bool,
    },
    /// A value that leads into a part with several cases, which is kept elsewhere. Ports sort last.
    Port {
        factor: u32,
        index: u32,
    },
}

impl Root {
    pub(crate) fn keeps_alive(self) -> bool {
        !matches!(self, Root::Cutpoint { is_held: false, .. })
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Graph {
    /// By ascending root. A root that is missing is uninitialised.
    pub(crate) roots: Vec<(Root, Value)>,
    /// The values of an evaluation under way. They live here so that unfolding keeps them up to date.
    pub(crate) operands: Vec<Value>,
    /// By ascending node.
    pub(crate) blocks: Vec<(Node, Rc<Block>)>,
    /// By ascending root.
    pub(crate) summaries: Vec<Summary>,
    /// No node from here on is in use, static ones aside.
    pub(crate) next: u32,
}

/// What a graph says of the node in a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// A number, or an address of which nothing is known.
    Number,
    Static,
    Live,
    Dead,
    /// The root of a summary.
    Summary,
    /// Exported by the segment with this root.
    Export(Node),
}

impl Target {
    /// Whether the node is, or may be, in a live block that is not static.
    pub fn holds_memory(self) -> bool {
        matches!(self, Target::Live | Target::Summary | Target::Export(_))
    }
}

impl Graph {
    /// The paper's `new`.
    pub fn new_node(&mut self) -> Node {
        self.next += 1;
        Node(self.next - 1)
    }

    pub fn roots(&self) -> &[(Root, Value)] {
        &self.roots
    }

    pub fn root(&self, root: Root) -> Option<Value> {
        self.roots.binary_search_by_key(&root, |entry| entry.0).ok().map(|index| self.roots[index].1)
    }

    /// Sets or removes a root, and returns its old value.
    pub fn set_root(&mut self, root: Root, value: Option<Value>) -> Option<Value> {
        match (self.roots.binary_search_by_key(&root, |entry| entry.0), value) {
            (Ok(index), Some(value)) => Some(std::mem::replace(&mut self.roots[index].1, value)),
            (Ok(index), None) => Some(self.roots.remove(index).1),
            (Err(index), value) => {
                self.roots.splice(index..index, value.map(|value| (root, value)));
                None
            }
        }
    }

    /// The roots that are ports, from the last.
    pub fn ports(&self) -> impl Iterator<Item = (Root, Value)> + '_ {
        self.roots.iter().rev().copied().take_while(|(root, _)| matches!(root, Root::Port { .. }))
    }

    /// Removes some roots and returns them.
    pub fn take_roots(&mut self, is_taken: impl Fn(Root) -> bool) -> Vec<(Root, Value)> {
        self.roots.extract_if(.., |(root, _)| is_taken(*root)).collect()
    }

    pub fn blocks(&self) -> impl Iterator<Item = (Node, &Block)> {
        self.blocks.iter().map(|(node, block)| (*node, &**block))
    }

    fn block_index(&self, node: Node) -> Result<usize, usize> {
        self.blocks.binary_search_by_key(&node, |entry| entry.0)
    }

    pub fn block(&self, node: Node) -> Option<&Block> {
        self.block_index(node).ok().map(|index| &*self.blocks[index].1)
    }

    pub(crate) fn shared_block(&self, node: Node) -> Option<&Rc<Block>> {
        self.block_index(node).ok().map(|index| &self.blocks[index].1)
    }

    pub fn block_mut(&mut self, node: Node) -> Option<&mut Block> {
        self.block_index(node).ok().map(|index| Rc::make_mut(&mut self.blocks[index].1))
    }

    pub fn insert_block(&mut self, node: Node, block: impl Into<Rc<Block>>) {
        match self.block_index(node) {
            Ok(index) => self.blocks[index].1 = block.into(),
            Err(index) => self.blocks.insert(index, (node, block.into())),
        }
    }

    pub(crate) fn remove_block(&mut self, node: Node) -> Option<Rc<Block>> {
        self.block_index(node).ok().map(|index| self.blocks.remove(index).1)
    }

    pub fn summaries(&self) -> &[Summary] {
        &self.summaries
    }

    fn summary_index(&self, root: Node) -> Result<usize, usize> {
        self.summaries.binary_search_by_key(&root, |summary| summary.root)
    }

    pub fn summary(&self, root: Node) -> Option<&Summary> {
        self.summary_index(root).ok().map(|index| &self.summaries[index])
    }

    pub(crate) fn summary_mut(&mut self, root: Node) -> Option<&mut Summary> {
        self.summary_index(root).ok().map(|index| &mut self.summaries[index])
    }

    /// The root must have neither a block nor a summary yet.
    pub fn insert_summary(&mut self, summary: Summary) {
        let index = self.summary_index(summary.root).unwrap_or_else(|index| index);
        self.summaries.insert(index, summary);
    }

    pub(crate) fn remove_summary(&mut self, root: Node) -> Option<Summary> {
        self.summary_index(root).ok().map(|index| self.summaries.remove(index))
    }

    pub fn target(&self, value: Value) -> Target {
        let Some(node) = value.node else { return Target::Number };
        if Static::of(node).is_some() {
            return Target::Static;
        }
        if let Some(block) = self.block(node) {
            return if block.is_live { Target::Live } else { Target::Dead };
        }
        if self.summary(node).is_some() {
            return Target::Summary;
        }
        // A segment that only hands a parameter on says nothing about it.
        let exports = |summary: &&Summary| {
            summary.exports().iter().any(|&(name, value)| value.node == Some(node) && summary.definition.rebinds(name))
        };
        self.summaries.iter().find(exports).map_or(Target::Number, |summary| Target::Export(summary.root))
    }

    /// Up to `most` of the numbers in roots and in the fields of blocks.
    pub(crate) fn named_numbers(&self, most: usize) -> Vec<Value> {
        let records = self.blocks().filter(|(_, block)| block.array.is_none()).flat_map(|(_, block)| &block.cells);
        let values =
            self.roots.iter().map(|root| root.1).chain(records.filter(|cell| !cell.is_pointer).map(|cell| cell.value));
        let mut numbers: Vec<Value> = vec![];
        for value in
            values.filter(|value| *value != Value::NULL && self.target(*value) == Target::Number).take(4 * most)
        {
            numbers.extend((!numbers.contains(&value)).then_some(value));
        }
        numbers.truncate(most);
        numbers
    }

    /// How many roots, cells and summaries there are, which is what the cost of most operations follows.
    pub fn weight(&self) -> usize {
        self.roots.len()
            + self.blocks().map(|(_, block)| 1 + block.cells.len()).sum::<usize>()
            + 4 * self.summaries.len()
    }

    pub fn is_heavier_than(&self, weight: usize) -> bool {
        self.roots.len() + self.blocks.len() > weight || self.weight() > weight
    }

    /// How many live blocks and summaries there are.
    pub fn size(&self) -> usize {
        self.blocks().filter(|(_, block)| block.is_live).count() + self.summaries.len()
    }

    /// Every value that a root, an operand, a block or a summary holds.
    pub(crate) fn values(&self) -> impl Iterator<Item = Value> + '_ {
        (self.roots.iter().map(|entry| entry.1))
            .chain(self.operands.iter().copied())
            .chain(self.blocks.iter().flat_map(|(_, block)| block.values()))
            .chain(self.summaries.iter().flat_map(Summary::values))
    }

    /// Replaces `node` in every value by `by`, which has no index. Blocks and summaries stay at their nodes.
    pub(crate) fn substitute(&mut self, node: Node, by: Value) {
        let mentions = |block: &Block| block.values().flat_map(Value::nodes).any(|other| other == node);
        let blocks = self.blocks.iter_mut().filter(|(_, block)| mentions(block));
        (self.roots.iter_mut().map(|entry| &mut entry.1))
            .chain(&mut self.operands)
            .chain(blocks.flat_map(|(_, block)| Rc::make_mut(block).values_mut()))
            .chain(self.summaries.iter_mut().flat_map(Summary::values_mut))
            .for_each(|value| value.substitute(node, by));
    }

    /// Renames every node that is not static, by an injective map.
    pub(crate) fn rename(&mut self, mut rename: impl FnMut(Node) -> Node) {
        let mut rename = |node| if Static::of(node).is_some() { node } else { rename(node) };
        for (node, block) in &mut self.blocks {
            *node = rename(*node);
            if block.values().any(|value| value.renamed(&mut rename) != value) {
                Rc::make_mut(block).values_mut().for_each(|value| *value = value.renamed(&mut rename));
            }
        }
        self.summaries.iter_mut().for_each(|summary| summary.root = rename(summary.root));
        (self.roots.iter_mut().map(|entry| &mut entry.1))
            .chain(&mut self.operands)
            .chain(self.summaries.iter_mut().flat_map(Summary::values_mut))
            .for_each(|value| *value = value.renamed(&mut rename));
        self.blocks.sort_unstable_by_key(|entry| entry.0);
        self.summaries.sort_unstable_by_key(|summary| summary.root);
    }

    /// Records that the two values of each pair are equal, by merging nodes. False if they cannot be.
    ///
    /// Only a node that has no block and no summary is replaced, the left one if possible. An equality that would
    /// need more is dropped, which is sound.
    pub(crate) fn equate(&mut self, pairs: impl IntoIterator<Item = (Value, Value)>) -> bool {
        let height = self.operands.len();
        self.operands.extend(pairs.into_iter().flat_map(|(left, right)| [left, right]));
        let is_feasible = (height..self.operands.len()).step_by(2).all(|at| {
            let (left, right) = (self.operands[at], self.operands[at + 1]);
            self.equate_pair(left, right)
        });
        self.operands.truncate(height);
        is_feasible
    }

    fn equate_pair(&mut self, left: Value, right: Value) -> bool {
        if left.index.is_some() || right.index.is_some() {
            return true;
        }
        if left.node == right.node {
            return left.offset == right.offset;
        }
        for (from, to) in [(left, right), (right, left)] {
            if let (Some(node), Target::Number | Target::Export(_)) = (from.node, self.target(from)) {
                self.substitute(node, to.plus(from.offset.wrapping_neg()));
                return true;
            }
        }
        let is_inside = |value: Value| match value.node {
            None => value.offset == 0,
            Some(node) => self.block(node).is_some_and(|block| {
                block.is_live && block.size.as_constant().is_some_and(|size| (0..size).contains(&value.offset))
            }),
        };
        !(is_inside(left) && is_inside(right))
    }
}
