//! What the layers above know of a shape domain (sections 3.1 and 4 of the paper).
//!
//! An element stands for pairs of a memory and a valuation of its nodes. It *singles out* some blocks, whose cells the
//! transfer functions read and write, and *summarises* the rest in any way it likes. [`ShapeState`] has the operations
//! on one element, and [`ShapeDomain`] those that make summaries, open them and relate two elements.

mod derived;
mod pairs;

use std::fmt::Debug;
use std::hash::Hash;

use heapwise_ir::Position;

pub(crate) use self::derived::{Derived, Reached};
pub(crate) use self::pairs::{Pairs, divided, gcd};
use crate::numeric::Node;
use crate::scratch::{Scratch, Set};
use crate::shape::{
    Arithmetic, Block, Case, Context, Garbage, Inclusion, Joined, Layout, Preparation, Root, Signature, Summary,
    Target, Value,
};

/// A shape abstract domain. Its elements are values of `State`.
pub trait ShapeDomain: Clone + Debug {
    /// The default is the element without variables and without memory.
    type State: ShapeState;

    /// Singles out the block that `node` may point into. Each pair of `state` is one of some case, and meets that
    /// case's constraints.
    fn unfold(state: &Self::State, node: Node, context: &Context) -> Vec<Case<Self::State>>;

    /// Summarises blocks. Keeps each pair of the state, with new nodes valued as `arithmetic` was told.
    fn fold(state: &mut Self::State, arithmetic: &mut dyn Arithmetic, context: &Context);

    /// A case split that lets `fold` keep more.
    fn preparation(state: &Self::State, context: &Context) -> Option<Preparation>;

    /// `Some` only if each pair of `left` that meets the obligations is, through the map, one of `right`.
    fn compare(left: &Self::State, right: &Self::State) -> Option<Inclusion>;

    /// Where `compare` fails, cases of `right` with which it may get further. Each pair of a case that meets its
    /// constraints is one of `right`.
    fn refinements(left: &Self::State, right: &Self::State, context: &Context) -> Vec<Case<Self::State>>;

    /// Each pair of either state is, through its side of the triples, one of the result.
    fn join(left: &Self::State, right: &Self::State) -> Option<Joined<Self::State>>;

    /// Like `join`, and a chain of widenings is finite.
    fn widen(left: &Self::State, right: &Self::State, thresholds: &[i128]) -> Option<Joined<Self::State>>;
}

/// An element of a shape domain. Equal elements have the same pairs.
pub trait ShapeState: Clone + Debug + Default + Eq + Hash {
    /// The paper's `new`: a node that the element does not mention.
    fn new_node(&mut self) -> Node;

    /// No node from this number on is in use, static ones aside.
    fn node_bound(&self) -> u32;

    /// The environment, by ascending root. A root that is missing is uninitialised.
    fn roots(&self) -> &[(Root, Value)];

    /// The caller keeps them in order.
    fn roots_mut(&mut self) -> &mut Vec<(Root, Value)>;

    /// The values of an evaluation under way. They are part of the element so that unfolding keeps them up to date.
    fn operands(&self) -> &[Value];

    /// The last one is the top of the stack.
    fn operands_mut(&mut self) -> &mut Vec<Value>;

    /// The blocks that are singled out, by ascending node.
    fn blocks(&self) -> impl ExactSizeIterator<Item = (Node, &Block)>;

    /// The paper's `eval`, for all the cells at a node.
    fn block(&self, node: Node) -> Option<&Block>;

    /// The paper's `mutate`, for all the cells at a node.
    fn block_mut(&mut self, node: Node) -> Option<&mut Block>;

    /// Puts a block at a new node, or in the place of the one that is there.
    fn set_block(&mut self, node: Node, block: Block);

    /// The paper's `delete`: drops the blocks and summaries at some nodes. Pointers to them become unknown values.
    fn delete(&mut self, is_deleted: impl Fn(Node, Option<&Block>) -> bool);

    /// The nodes at which summaries start.
    fn summary_roots(&self) -> impl ExactSizeIterator<Item = Node>;

    /// Whether a value is a number, or an address in a block or behind a summary.
    fn target(&self, value: Value) -> Target;

    /// Every value that a root, an operand, a block or a summary holds.
    fn for_each_value(&self, visit: impl FnMut(Value));

    /// Replaces `node`, which has no block and starts no summary, by a value without an index that is equal to it.
    fn substitute(&mut self, node: Node, by: Value);

    /// Renames every node that is not static, by an injective map into the nodes below `bound`.
    fn rename(&mut self, rename: impl FnMut(Node) -> Node, bound: u32);

    /// Each value that code which holds `node` may get at in one step, other than those in a block there, and whether
    /// it only leads back up a structure.
    fn for_each_successor(&self, node: Node, visit: impl FnMut(Value, bool));

    /// Nodes that the operands, the globals and the roots that are `used` lead to in every memory of the element.
    fn reachable<'a>(&self, is_used: impl Fn(Root) -> bool, scratch: &'a Scratch) -> Set<'a, Node>;

    /// `None` only if the nodes that `is_reached` account for all the heap.
    fn find_garbage(&self, is_reached: impl Fn(Node) -> bool) -> Option<Garbage>;

    /// False only if no summary has a heap block.
    fn summarises_heap(&self) -> bool;

    /// Where the block at a node, or the first of a summary, was allocated. Only messages use it.
    fn site_of(&self, node: Node) -> Position;

    /// Separates the cases in which a summary has no block from those in which it has some.
    fn split_empty(&self, root: Node) -> Vec<Case<Self>>;

    /// Adds an instance of an inductive definition, whose root is a new node. False if the domain has no way to.
    fn add_instance(&mut self, instance: Summary) -> bool;

    /// The integer arguments of the summary at `root`. One that counts the blocks of a layout comes with that.
    fn integer_arguments(&self, root: Node) -> impl Iterator<Item = (Option<Layout>, Value)>;

    /// The frame rule: moves the memory at some nodes, which are closed under successors, to an element of its own.
    fn take(&mut self, is_taken: impl Fn(Node) -> bool) -> Self;

    /// The separating conjunction with an element whose memory and roots are elsewhere.
    fn put(&mut self, other: Self);

    /// `constant_of` gives the value of a number that can only have one.
    fn signature(&self, constant_of: &dyn Fn(Value) -> Option<i64>, context: &Context) -> Signature;

    /// The value of a root.
    fn root(&self, root: Root) -> Option<Value> {
        self.roots().binary_search_by_key(&root, |entry| entry.0).ok().map(|index| self.roots()[index].1)
    }

    /// Sets or removes a root, and returns its old value.
    fn set_root(&mut self, root: Root, value: Option<Value>) -> Option<Value> {
        let roots = self.roots_mut();
        match (roots.binary_search_by_key(&root, |entry| entry.0), value) {
            (Ok(index), Some(value)) => return Some(std::mem::replace(&mut roots[index].1, value)),
            (Ok(index), None) => return Some(roots.remove(index).1),
            (Err(index), Some(value)) => roots.insert(index, (root, value)),
            (Err(_), None) => {}
        }
        None
    }

    /// Removes some roots and returns them.
    fn take_roots(&mut self, is_taken: impl Fn(Root) -> bool) -> Vec<(Root, Value)> {
        self.roots_mut().extract_if(.., |(root, _)| is_taken(*root)).collect()
    }

    /// The roots that are ports, from the last.
    fn ports(&self) -> impl Iterator<Item = (Root, Value)> {
        self.roots().iter().rev().copied().take_while(|(root, _)| matches!(root, Root::Port { .. }))
    }

    /// Whether there may be a live heap block.
    fn has_heap(&self) -> bool {
        self.ports().next().is_some() || self.blocks().any(|(_, block)| block.holds_heap()) || self.summarises_heap()
    }

    /// How many live blocks and summaries there are.
    fn size(&self) -> usize {
        self.blocks().filter(|(_, block)| block.is_live).count() + self.summary_roots().len()
    }

    /// How many roots, cells and summaries there are, which is what the cost of most operations follows.
    fn weight(&self) -> usize {
        let cells: usize = self.blocks().map(|(_, block)| 1 + block.cells.len()).sum();
        self.roots().len() + cells + 4 * self.summary_roots().len()
    }

    /// As a comparison with `weight`, but quick for a large element.
    fn is_heavier_than(&self, weight: usize) -> bool {
        self.roots().len() + self.blocks().len() > weight || self.weight() > weight
    }

    /// Turns each dangling pointer into an unknown one.
    fn forget_dead_blocks(&mut self) {
        self.delete(|_, block| block.is_some_and(|block| !block.is_live));
    }
}
