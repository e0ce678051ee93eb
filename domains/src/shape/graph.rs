//! Separating shape graphs (section 3.1 of the paper): distinct blocks and summaries are disjoint memory.

use std::rc::Rc;

use heapwise_ir::{Position, VarId};

use super::definition::Parameter;
use super::{Block, Case, Context, Garbage, Layout, Measure, Signature, Static, Summary, Value, reach};
use crate::interface::ShapeState;
use crate::numeric::Node;
use crate::scratch::{Scratch, Set};
use crate::shared::Shared;

/// A place outside memory that holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Root {
    /// One whose address is never taken.
    Variable(VarId),
    /// One scalar of a returned value.
    Result(u32),
    /// A value that a frame, which was set aside, also mentions. Only if it `is_held` there does it keep memory reachable.
    Cutpoint {
        /// Its place among the cutpoints of the state.
        index: u32,
        /// Whether the frame keeps its target reachable.
        is_held: bool,
    },
    /// A value that leads into a part with several cases, which is kept elsewhere. Ports sort last.
    Port {
        /// The number of that part.
        factor: u32,
        /// Its place among the ports of that part.
        index: u32,
    },
}

impl Root {
    /// Whether what it points to is reachable.
    pub fn keeps_alive(self) -> bool {
        !matches!(self, Root::Cutpoint { is_held: false, .. })
    }
}

/// A separating shape graph: the separating conjunction of its blocks and summaries.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Graph {
    /// By ascending root. A root that is missing is uninitialised.
    pub(super) roots: Vec<(Root, Value)>,
    /// The values of an evaluation under way. They live here so that unfolding keeps them up to date.
    pub(super) operands: Vec<Value>,
    /// By ascending node.
    pub(super) blocks: Shared<(Node, Rc<Block>)>,
    /// By ascending root.
    pub(super) summaries: Shared<Summary>,
    /// No node from here on is in use, static ones aside.
    pub(super) next: u32,
}

/// What a graph says of the node in a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// A number, or an address of which nothing is known.
    Number,
    /// A global or a function.
    Static,
    /// A block that can be accessed.
    Live,
    /// A block that is freed or out of scope.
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
    fn block_index(&self, node: Node) -> Result<usize, usize> {
        self.blocks.binary_search_by_key(&node, |entry| entry.0)
    }

    pub(super) fn shared_block(&self, node: Node) -> Option<&Rc<Block>> {
        self.block_index(node).ok().map(|index| &self.blocks[index].1)
    }

    /// Puts a block at a new node, or in the place of the one that is there.
    pub fn insert_block(&mut self, node: Node, block: impl Into<Rc<Block>>) {
        match self.block_index(node) {
            Ok(index) => self.blocks.to_mut()[index].1 = block.into(),
            Err(index) => self.blocks.to_mut().insert(index, (node, block.into())),
        }
    }

    pub(super) fn remove_block(&mut self, node: Node) -> Option<Rc<Block>> {
        self.block_index(node).ok().map(|index| self.blocks.to_mut().remove(index).1)
    }

    /// By ascending root.
    pub fn summaries(&self) -> &[Summary] {
        &self.summaries
    }

    fn summary_index(&self, root: Node) -> Result<usize, usize> {
        self.summaries.binary_search_by_key(&root, |summary| summary.root)
    }

    /// The one that starts at a node.
    pub fn summary(&self, root: Node) -> Option<&Summary> {
        self.summary_index(root).ok().map(|index| &self.summaries[index])
    }

    pub(super) fn summary_mut(&mut self, root: Node) -> Option<&mut Summary> {
        self.summary_index(root).ok().map(|index| &mut self.summaries.to_mut()[index])
    }

    /// The root must have neither a block nor a summary yet.
    pub fn insert_summary(&mut self, summary: Summary) {
        let index = self.summary_index(summary.root).unwrap_or_else(|index| index);
        self.summaries.to_mut().insert(index, summary);
    }

    pub(super) fn remove_summary(&mut self, root: Node) -> Option<Summary> {
        self.summary_index(root).ok().map(|index| self.summaries.to_mut().remove(index))
    }

    /// Blocks and summaries that do not change stay shared.
    fn map_values(&mut self, mut map: impl FnMut(Value) -> Value) {
        self.roots
            .iter_mut()
            .map(|entry| &mut entry.1)
            .chain(&mut self.operands)
            .for_each(|value| *value = map(*value));
        for index in 0..self.blocks.len() {
            if self.blocks[index].1.values().any(|value| map(value) != value) {
                Rc::make_mut(&mut self.blocks.to_mut()[index].1).values_mut().for_each(|value| *value = map(*value));
            }
        }
        for index in 0..self.summaries.len() {
            if self.summaries[index].values().any(|value| map(value) != value) {
                self.summaries.to_mut()[index].values_mut().for_each(|value| *value = map(*value));
            }
        }
    }
}

impl ShapeState for Graph {
    fn new_node(&mut self) -> Node {
        self.next += 1;
        Node(self.next - 1)
    }

    fn node_bound(&self) -> u32 {
        self.next
    }

    fn roots(&self) -> &[(Root, Value)] {
        &self.roots
    }

    fn roots_mut(&mut self) -> &mut Vec<(Root, Value)> {
        &mut self.roots
    }

    fn operands(&self) -> &[Value] {
        &self.operands
    }

    fn operands_mut(&mut self) -> &mut Vec<Value> {
        &mut self.operands
    }

    fn blocks(&self) -> impl ExactSizeIterator<Item = (Node, &Block)> {
        self.blocks.iter().map(|(node, block)| (*node, &**block))
    }

    fn block(&self, node: Node) -> Option<&Block> {
        self.shared_block(node).map(|block| &**block)
    }

    fn block_mut(&mut self, node: Node) -> Option<&mut Block> {
        self.block_index(node).ok().map(|index| Rc::make_mut(&mut self.blocks.to_mut()[index].1))
    }

    fn set_block(&mut self, node: Node, block: Block) {
        self.insert_block(node, block);
    }

    fn delete(&mut self, is_deleted: impl Fn(Node, Option<&Block>) -> bool) {
        self.summaries.retain(|summary| !is_deleted(summary.root, None));
        self.blocks.retain(|(node, block)| !is_deleted(*node, Some(block)));
    }

    fn summary_roots(&self) -> impl ExactSizeIterator<Item = Node> {
        self.summaries.iter().map(|summary| summary.root)
    }

    fn target(&self, value: Value) -> Target {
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

    fn for_each_value(&self, mut visit: impl FnMut(Value)) {
        self.roots.iter().map(|entry| entry.1).chain(self.operands.iter().copied()).for_each(&mut visit);
        self.blocks.iter().for_each(|(_, block)| block.values().for_each(&mut visit));
        self.summaries.iter().for_each(|summary| summary.values().for_each(&mut visit));
    }

    fn substitute(&mut self, node: Node, by: Value) {
        self.map_values(|value| value.substituted(node, by));
    }

    fn rename(&mut self, mut rename: impl FnMut(Node) -> Node, bound: u32) {
        let mut rename = |node| if Static::of(node).is_some() { node } else { rename(node) };
        self.map_values(|value| value.renamed(&mut rename));
        if self.blocks.iter().any(|entry| rename(entry.0) != entry.0) {
            self.blocks.to_mut().iter_mut().for_each(|entry| entry.0 = rename(entry.0));
            self.blocks.to_mut().sort_unstable_by_key(|entry| entry.0);
        }
        if self.summaries.iter().any(|summary| rename(summary.root) != summary.root) {
            self.summaries.to_mut().iter_mut().for_each(|summary| summary.root = rename(summary.root));
            self.summaries.to_mut().sort_unstable_by_key(|summary| summary.root);
        }
        self.next = bound;
    }

    fn for_each_successor(&self, node: Node, mut visit: impl FnMut(Value, bool)) {
        if let Some(summary) = self.summary(node) {
            let back = || summary.arguments.iter().filter(|argument| matches!(argument.0, Parameter::Back(_)));
            summary.values().for_each(|value| visit(value, back().any(|argument| argument.1 == value)));
            summary.definition.statics(&mut |value| visit(value, false));
        } else if let Target::Export(root) = self.target(node.into()) {
            visit(root.into(), false);
        }
    }

    fn reachable<'a>(&self, is_used: impl Fn(Root) -> bool, scratch: &'a Scratch) -> Set<'a, Node> {
        reach::reachable(self, is_used, scratch)
    }

    fn find_garbage(&self, is_reached: impl Fn(Node) -> bool) -> Option<Garbage> {
        reach::find_garbage(self, is_reached)
    }

    fn summarises_heap(&self) -> bool {
        self.summaries.iter().any(|summary| summary.definition.holds_heap())
    }

    fn site_of(&self, node: Node) -> Position {
        let first_rule =
            |summary: &Summary| Some(summary.definition.rules()[&summary.definition.first_keys().next()?].site);
        self.block(node).map(|block| block.site).or_else(|| first_rule(self.summary(node)?)).unwrap_or_default()
    }

    fn split_empty(&self, root: Node) -> Vec<Case> {
        Graph::split_empty(self, root)
    }

    fn add_instance(&mut self, instance: Summary) -> bool {
        self.insert_summary(instance);
        true
    }

    fn integer_arguments(&self, root: Node) -> impl Iterator<Item = (Option<Layout>, Value)> {
        self.summary(root).into_iter().flat_map(|Summary { measures, .. }| {
            let length =
                |(measure, value)| if let Measure::Length(of) = measure { Some((Some(of), value)) } else { None };
            measures.iter().filter_map(length).chain(measures.integers().map(|(_, _, value)| (None, value)))
        })
    }

    fn take(&mut self, is_taken: impl Fn(Node) -> bool) -> Graph {
        let blocks = self.blocks.take(|entry| is_taken(entry.0));
        let summaries = self.summaries.take(|summary| is_taken(summary.root));
        Graph { blocks, summaries, next: self.next, ..Graph::default() }
    }

    fn put(&mut self, other: Graph) {
        self.next = self.next.max(other.next);
        self.roots.extend(other.roots);
        self.roots.sort_by_key(|root| root.0);
        self.blocks.merge(other.blocks, |entry| entry.0);
        self.summaries.merge(other.summaries, |summary| summary.root);
    }

    fn signature(&self, constant_of: &dyn Fn(Value) -> Option<i64>, context: &Context) -> Signature {
        Graph::signature(self, constant_of, context)
    }
}
