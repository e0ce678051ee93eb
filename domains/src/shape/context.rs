//! What the domains know of the program and of the precision that is wanted.

use rustc_hash::FxHashMap;

use super::{Block, Roles};
use crate::interface::ShapeState;
use crate::numeric::Node;

/// What all states of an attempt share: facts about the program, and guidance for folding.
#[derive(Clone, Debug, Default)]
pub struct Context {
    /// The width of an address.
    pub pointer_bits: u8,
    /// Read-only globals. They never change, so no state holds them.
    pub read_only: std::rc::Rc<FxHashMap<Node, Block>>,
    /// The size of each record type, by type.
    pub record_sizes: Vec<u64>,
    /// For each field of a record that is an array, by its offset, how many bytes it has unless it is flexible.
    pub inline_arrays: std::rc::Rc<FxHashMap<(heapwise_ir::TypeId, i64), Option<i64>>>,
    /// The numbers that the program compares with, in ascending order.
    pub constants: Vec<i64>,
    /// Those, and the ones that it stores.
    pub tags: Vec<i64>,
    /// The type of the blocks that stand for open descriptors, if there are any.
    pub handle_type: Option<heapwise_ir::TypeId>,
    /// Whether it is a fault to load bytes that were never written.
    pub checks_initialisation: bool,
    /// Addresses that are valid memory, of which a read may give any value.
    pub devices: Vec<std::ops::Range<u64>>,
    /// Which pointers own their targets.
    pub roles: Roles,
    /// What folding and joining keep apart.
    pub precision: Precision,
    /// How much comparing and joining has been done, in units of about one transfer function.
    pub effort: std::cell::Cell<u64>,
    /// Set once an address has become an unknown value, which code without a body could still use. No proof of the
    /// program's own accesses, or of the absence of leaks, rests on it.
    pub has_forgotten_pointer: std::cell::Cell<bool>,
}

/// Which distinctions folding and joining keep. No choice here can make a result unsound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Precision {
    /// Blocks that variables point to stay unfolded.
    pub named_blocks: bool,
    /// Blocks that variables point to are folded even if they are part of no recursive structure.
    pub lone_blocks: bool,
    /// Shared pointers are forgotten, or back pointers if there are none, so that they never stop folding.
    pub forgets_shared: bool,
    /// States stay apart if a pointer in a block is null in one of them only.
    pub null_cells: bool,
    /// A summary tells blocks apart by the constants in them.
    pub tags: bool,
    /// A summary tells blocks apart by where they were allocated, and by which of their pointers are null.
    pub origins: bool,
    /// Neighbours with different tags go into different summaries.
    pub runs: bool,
    /// The numeric domain relates nodes, so a frame must keep track of the numbers that it is related to.
    pub relations: bool,
    /// Summaries have lengths, and rules relate the numbers in a block.
    pub lengths: bool,
    /// Summaries have bounds on their contents, and rules have an order.
    pub order: bool,
    /// Arrays are cut into runs with symbolic bounds.
    pub arrays: bool,
    /// States stay apart on a number until it has shown this many different constants.
    pub flag_values: usize,
    /// An access at a variable index is split into this many cases at most.
    pub index_cases: usize,
    /// Folding goes on at the cost of forgetting pointers once more than this many stand in its way.
    pub obstacles: usize,
}

impl Context {
    pub(crate) fn lose_track_of_pointer(&self) {
        self.has_forgotten_pointer.set(true);
    }

    /// Runs `operation`, and tells whether it lost track of a pointer. The context does not remember that.
    pub fn watching_pointers<T>(&self, operation: impl FnOnce() -> T) -> (T, bool) {
        let before = self.has_forgotten_pointer.replace(false);
        let result = operation();
        (result, self.has_forgotten_pointer.replace(before))
    }

    /// The block at a node, in the graph or among the read-only globals.
    pub fn block<'a>(&'a self, graph: &'a impl ShapeState, node: Node) -> Option<&'a Block> {
        graph.block(node).or_else(|| self.read_only.get(&node))
    }
}
