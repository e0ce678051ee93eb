//! Operations that follow from the interface, and so are the same in every shape domain.

use super::ShapeState;
use crate::numeric::Node;
use crate::scratch::{List, Map, Scratch, Set};
use crate::shape::{Context, Role, Root, Static, Storage, Target, Value};

/// The nodes that some values lead to, static ones included.
pub(crate) struct Reached<'a> {
    /// In the order of a depth-first walk, which is the same for states of the same shape.
    pub order: List<'a, Node>,
    /// The place of each in that order, and whether it was entered.
    visits: Map<'a, Node, (u32, bool)>,
}

impl Reached<'_> {
    pub fn contains(&self, node: Node) -> bool {
        self.visits.contains_key(&node)
    }

    /// False for a node that was only seen at the end of a pointer that the walk did not follow.
    pub fn has_entered(&self, node: Node) -> bool {
        self.visits.get(&node).is_some_and(|visit| visit.1)
    }

    pub fn rank(&self, node: Node) -> u32 {
        self.visits.get(&node).map_or(u32::MAX, |visit| visit.0)
    }
}

impl<G: ShapeState> Derived for G {}

pub(crate) trait Derived: ShapeState {
    /// Unless `follows_all`, pointers back up a structure are not followed.
    fn walk<'a>(
        &self,
        start: impl Iterator<Item = Value>,
        follows_all: bool,
        context: &Context,
        scratch: &'a Scratch,
    ) -> Reached<'a> {
        let (mut order, mut visits) = (scratch.list([]), scratch.map());
        let mut pending = scratch.list(start.map(|value| (value, false)));
        pending.reverse();
        while let Some((value, leads_back)) = pending.pop() {
            let mut entered = None;
            for node in value.nodes() {
                let (_, is_entered) = visits.entry(node).or_insert_with(|| {
                    order.push(node);
                    (order.len() as u32 - 1, false)
                });
                if value.node == Some(node) && (follows_all || !leads_back) && !std::mem::replace(is_entered, true) {
                    entered = Some(node);
                }
            }
            let Some(node) = entered else { continue };
            let height = pending.len();
            if let Some(block) = context.block(self, node) {
                let is_back = |offset| !follows_all && context.roles.of(block, offset) == Role::Back;
                block.cells.iter().for_each(|cell| pending.push((cell.value, is_back(cell.offset))));
                block.values().skip(block.cells.len()).for_each(|value| pending.push((value, false)));
                for run in block.array.iter().flat_map(|array| array.runs()) {
                    run.statics(&mut |value| pending.push((value, false)));
                }
            }
            self.for_each_successor(node, |value, leads_back| pending.push((value, leads_back)));
            pending[height..].reverse();
        }
        Reached { order, visits }
    }

    /// The nodes that some pointer leads to, in some memory of the state.
    fn mentioned<'a>(&self, context: &Context, scratch: &'a Scratch) -> Reached<'a> {
        let held = self.roots().iter().map(|root| root.1).chain(self.operands().iter().copied());
        self.walk(held.chain(self.globals().map(Value::from)), true, context, scratch)
    }

    /// The nodes in its values.
    fn held_nodes<'a>(&self, scratch: &'a Scratch) -> Set<'a, Node> {
        let mut nodes = scratch.set([]);
        self.for_each_value(|value| value.nodes().for_each(|node| _ = nodes.insert(node)));
        nodes
    }

    /// The nodes that are not static and that it holds or describes.
    fn nodes<'a>(&self, scratch: &'a Scratch) -> Set<'a, Node> {
        let mut nodes = self.held_nodes(scratch);
        nodes.extend(self.blocks().map(|(node, _)| node).chain(self.summary_roots()));
        nodes.retain(|node| Static::of(*node).is_none());
        nodes
    }

    /// The nodes of the globals that it has blocks for.
    fn globals(&self) -> impl Iterator<Item = Node> {
        self.blocks().map(|(node, _)| node).filter(|node| Static::of(*node).is_some())
    }

    fn cutpoints(&self) -> impl Iterator<Item = Value> {
        self.roots().iter().filter(|(root, _)| matches!(root, Root::Cutpoint { .. })).map(|root| root.1)
    }

    fn is_stack_block(&self, node: Node) -> bool {
        self.block(node).is_some_and(|block| block.is_live && block.storage == Storage::Stack)
    }

    /// Drops the memory that is not reached. A dead block or a stack block stays while something points to it.
    fn keep_reached(&mut self, is_reached: impl Fn(Node) -> bool) {
        let scratch = Scratch::take();
        let mut held = scratch.list(self.cutpoints().filter_map(|value| value.node));
        for root in self.summary_roots().filter(|root| is_reached(*root)) {
            self.for_each_successor(root, |value, _| held.extend(value.node));
        }
        self.delete(|node, block| {
            !is_reached(node) && (block.is_none_or(|block| block.is_live_heap()) || !held.contains(&node))
        });
    }

    /// Whether heap memory may be unreachable once some roots are gone.
    fn has_garbage_without(&self, roots: &[Root]) -> bool {
        if !self.has_heap() {
            return false;
        }
        let scratch = Scratch::take();
        let reached = self.reachable(|root| !roots.contains(&root), &scratch);
        self.find_garbage(|node| reached.contains(&node)).is_some()
    }

    /// How many places hold the address of a dead block.
    fn dangling_pointers(&self) -> usize {
        let mut count = 0;
        if self.blocks().any(|(_, block)| !block.is_live) {
            self.for_each_value(|value| count += usize::from(self.target(value) == Target::Dead));
        }
        count
    }

    /// Up to `most` of the numbers in roots, in the fields of blocks and in summaries.
    fn named_numbers(&self, most: usize) -> Vec<Value> {
        let cells = self.blocks().filter(|(_, block)| block.array.is_none()).flat_map(|(_, block)| &block.cells);
        let mut in_summaries = vec![];
        self.summary_roots().for_each(|root| self.for_each_successor(root, |value, _| in_summaries.push(value)));
        let in_cells = cells.filter(|cell| !cell.is_pointer).map(|cell| cell.value);
        let values = self.roots().iter().map(|root| root.1).chain(in_cells).chain(in_summaries);
        let mut numbers: Vec<Value> = vec![];
        for value in
            values.filter(|value| *value != Value::NULL && self.target(*value) == Target::Number).take(4 * most)
        {
            numbers.extend((!numbers.contains(&value)).then_some(value));
        }
        numbers.truncate(most);
        numbers
    }

    /// Records that the two values of each pair are equal, by merging nodes. False if they cannot be.
    ///
    /// Only a node that has no block and no summary is replaced, the left one if possible. An equality that would
    /// need more is dropped, which is sound.
    fn equate(&mut self, pairs: impl IntoIterator<Item = (Value, Value)>) -> bool {
        let height = self.operands().len();
        self.operands_mut().extend(pairs.into_iter().flat_map(|(left, right)| [left, right]));
        let is_feasible = (height..self.operands().len()).step_by(2).all(|at| {
            let (left, right) = (self.operands()[at], self.operands()[at + 1]);
            self.equate_pair(left, right)
        });
        self.operands_mut().truncate(height);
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
