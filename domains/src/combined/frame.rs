//! Local reasoning: a call or a loop is analysed on the part of the state that it can reach.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::Combined;
use crate::interface::{Derived, Reached, ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Linear, Node, Numeric, Product};
use crate::scratch::{Scratch, Set};
use crate::shape::{Context, Graph, Root, Signature, Static, Target, Value};

/// What some code can get at.
pub struct Reach<'a> {
    /// The roots that it starts with.
    pub roots: Vec<(Root, Value)>,
    /// The globals that it may name.
    pub globals: &'a [Node],
    /// Whether it gets the memory behind back pointers. If not, it sees them as unknown values; a recursive function
    /// can then be analysed on a subtree, whatever lies above.
    pub follows_back_pointers: bool,
    /// Roots whose first values are to be remembered, along with the lengths, so that results can refer to them.
    pub pinned: Option<Vec<Root>>,
}

/// The part of a state that was set aside.
#[derive(Clone, Debug)]
pub struct Frame<S, N, G = Graph> {
    pub(super) rest: Combined<S, N, G>,
    pub(super) cutpoints: Vec<Cutpoint>,
}

/// A value of the frame that the local part keeps in a root.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cutpoint {
    pub root: Root,
    pub value: Value,
    pub is_number: bool,
    /// The size of the block that it points into, if the frame knows that. No code changes it, but a widening may.
    pub size: Option<Value>,
}

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// The frame, and the local part. Both keep their nodes, so no block is copied.
    pub fn split(mut self, reach: Reach, context: &Context) -> (Frame<S, N, S::State>, Self) {
        self.computed.clear();
        self.forget_fragments(context);
        let scratch = Scratch::take();
        let given = reach.roots.iter().map(|root| root.1).chain(reach.globals.iter().map(|&global| global.into()));
        let mut start = scratch.list(given);
        let mut found = self.graph.walk(start.iter().copied(), reach.follows_back_pointers, context, &scratch);
        // A loop over one row has to know that the size is a multiple of the number of rows.
        let products = self.numeric.products().iter().filter(|it| it.nodes().any(|node| found.contains(node)));
        let factors = scratch.list(products.flat_map(Product::nodes).filter(|node| !found.contains(*node)));
        if !factors.is_empty() {
            let numbers = factors.into_iter().map(Value::from).filter(|it| self.graph.target(*it) == Target::Number);
            start.extend(numbers);
            found = self.graph.walk(start.iter().copied(), reach.follows_back_pointers, context, &scratch);
        }
        let mut local = self.graph.take(|node| found.has_entered(node));
        if !reach.follows_back_pointers && self.may_have_garbage() {
            // The frame hangs on those pointers, so it must not be out of sight when they are dropped.
            self.graph.put(local);
            found = self.graph.walk(start.iter().copied(), true, context, &scratch);
            local = self.graph.take(|node| found.has_entered(node));
        }
        let unentered = found.order.iter().filter(|node| !found.has_entered(**node));
        self.lose_track_of(unentered.map(|&node| node.into()), context);
        *local.roots_mut() = reach.roots;
        local.roots_mut().sort_by_key(|root| root.0);
        found.order.retain(|node| Static::of(*node).is_none());

        let shared = self.nodes_of_frame(&found, context, &scratch);
        let mut values = reach.pinned.map_or(vec![], |roots| pinned_values(&local, &found.order, &roots));
        for &node in &found.order {
            let is_pinned = || values.iter().any(|value| value.fixed_node() == Some(node));
            if (shared.contains(&node) || local.is_stack_block(node)) && !is_pinned() {
                values.push(node.into());
            }
        }
        let has_anchors = values.iter().any(|value| is_anchor(&local, *value));
        let held = if has_anchors { self.graph.reachable(|_| true, &scratch) } else { scratch.set([]) };
        let is_number = |value| local.target(value) == Target::Number && self.graph.target(value) == Target::Number;
        let cutpoint = |(index, value): (u32, Value)| {
            let is_held = !is_anchor(&local, value) || value.node.is_some_and(|node| held.contains(&node));
            let size = value.node.and_then(|node| local.block(node)).map(|block| block.size);
            let size = size.filter(|size| !size.is_fixed() && size.nodes().all(|node| shared.contains(&node)));
            Cutpoint { root: Root::Cutpoint { index, is_held }, value, is_number: is_number(value), size }
        };
        let cutpoints: Vec<Cutpoint> = (0..).zip(values).map(cutpoint).collect();

        let mut numeric = self.numeric.clone();
        numeric.delete(&|node| !found.contains(node) || !is_number(node.into()));
        let pinned = scratch.set(cutpoints.iter().flat_map(|cutpoint| cutpoint.value.nodes()));
        self.numeric.delete(&|node| !shared.contains(&node) && !pinned.contains(&node));
        local.roots_mut().extend(cutpoints.iter().map(|cutpoint| (cutpoint.root, cutpoint.value)));
        (Frame { rest: self, cutpoints }, Combined::new(local, numeric))
    }

    /// The nodes that a frame mentions, and the `local` ones that its numbers are related to.
    fn nodes_of_frame<'a>(&mut self, local: &Reached, context: &Context, scratch: &'a Scratch) -> Set<'a, Node> {
        let mut nodes = self.graph.nodes(scratch);
        if context.precision.relations {
            self.numeric.delete(&|node| !local.contains(node) && !nodes.contains(&node));
            for constraint in self.numeric.constraints() {
                if constraint.expression().nodes().any(|node| !local.contains(node)) {
                    nodes.extend(constraint.expression().nodes());
                }
            }
            let is_in_frame = |product: &&Product| product.nodes().any(|node| !local.contains(node));
            nodes.extend(self.numeric.products().iter().filter(is_in_frame).flat_map(Product::nodes));
        }
        nodes
    }

    /// A hash that is the same for states that differ only in how their nodes are numbered.
    pub fn fingerprint(&self, context: &Context) -> u64 {
        let (scratch, mut hasher) = (Scratch::take(), FxHasher::default());
        let mentioned = self.graph.mentioned(context, &scratch);
        let rank = |node: Node| if Static::of(node).is_some() { node } else { Node(mentioned.rank(node)) };
        let outline = |value: Value| value.renamed(&mut |node| rank(node));
        self.graph.roots().iter().for_each(|&(root, value)| (root, outline(value)).hash(&mut hasher));
        for &node in &mentioned.order {
            if let Some(block) = self.graph.block(node) {
                (rank(node), block.is_live, block.record, block.site).hash(&mut hasher);
                block.values().for_each(|value| outline(value).hash(&mut hasher));
            }
            self.graph.for_each_successor(node, |value, _| (rank(node), outline(value)).hash(&mut hasher));
        }
        hasher.finish()
    }
}

/// Whether a pointer keeps heap memory alive.
fn is_anchor(local: &impl ShapeState, value: Value) -> bool {
    local.target(value).holds_memory() && !value.node.is_some_and(|node| local.is_stack_block(node))
}

fn pinned_values(local: &impl ShapeState, order: &[Node], roots: &[Root]) -> Vec<Value> {
    let arguments =
        roots.iter().filter_map(|root| local.root(*root)).filter(|value| local.target(*value) == Target::Number);
    arguments.chain(order.iter().flat_map(|node| local.integer_arguments(*node)).map(|(_, length)| length)).collect()
}

impl<S: ShapeDomain, N: Numeric> Frame<S, N, S::State> {
    /// Whether it may have a live heap block.
    pub fn has_heap(&self) -> bool {
        self.rest.graph.has_heap()
    }

    /// How many of its values lead into the heap of the local part.
    pub fn pointers_into(&self, local: &Combined<S, N, S::State>) -> usize {
        self.cutpoints
            .iter()
            .filter_map(|cutpoint| local.graph.root(cutpoint.root))
            .filter(|&value| is_anchor(&local.graph, value))
            .count()
    }

    /// Turns those of them that no variable holds into unknown values.
    pub fn forget_unnamed_pointers_into(&mut self, local: &mut Combined<S, N, S::State>, context: &Context) {
        let variables = self.rest.graph.roots().iter().filter(|root| matches!(root.0, Root::Variable(_)));
        let named: Vec<Option<Node>> =
            variables.map(|root| &root.1).chain(self.rest.graph.operands()).map(|value| value.node).collect();
        let roots = local.graph.take_roots(|root| matches!(root, Root::Cutpoint { .. }));
        for (cutpoint, (root, value)) in std::mem::take(&mut self.cutpoints).into_iter().zip(roots) {
            if is_anchor(&local.graph, value) && !named.contains(&cutpoint.value.node) {
                local.lose_track_of([value], context);
                continue;
            }
            let root = Root::Cutpoint {
                index: self.cutpoints.len() as u32,
                is_held: matches!(root, Root::Cutpoint { is_held: true, .. }),
            };
            local.graph.set_root(root, Some(value));
            self.cutpoints.push(Cutpoint { root, ..cutpoint });
        }
    }

    /// What keeps it apart from other frames.
    pub fn signature(&self, context: &Context) -> Signature {
        self.rest.signature(context)
    }

    /// True only if either frame can stand in for the other.
    pub fn is_same(&self, other: &Self) -> bool {
        let outline = |cutpoint: &Cutpoint| (cutpoint.root, cutpoint.size.is_some());
        let with_cutpoints = |frame: &Self| {
            let mut state = frame.rest.clone();
            for (cutpoint, index) in frame.cutpoints.iter().zip((0..).step_by(2)) {
                state.graph.set_root(Root::Result(index), Some(cutpoint.value));
                state.graph.set_root(Root::Result(index + 1), cutpoint.size);
            }
            state.remove_dead_nodes();
            state
        };
        self.cutpoints.iter().map(outline).eq(other.cutpoints.iter().map(outline))
            && self.rest.graph.size() == other.rest.graph.size()
            && with_cutpoints(self).is_same(&with_cutpoints(other))
    }

    /// The whole state, given what became of the local part. `None` if the two contradict each other.
    pub fn merge(self, local: &Combined<S, N, S::State>) -> Option<Combined<S, N, S::State>> {
        let Frame { rest: mut whole, cutpoints } = self;
        whole.computed.clear();
        let scratch = Scratch::take();
        let (own, mut taken) = (local.graph.nodes(&scratch), whole.graph.nodes(&scratch));
        taken.extend(cutpoints.iter().flat_map(|cutpoint| cutpoint.value.nodes()));
        whole.numeric.delete(&|node| !taken.contains(&node));
        // Both sides may keep one node for a cutpoint, unless one has it for a number and the other for an address.
        for cutpoint in cutpoints.iter().filter(|cutpoint| local.graph.root(cutpoint.root) == Some(cutpoint.value)) {
            let is_number = local.graph.target(cutpoint.value) == Target::Number;
            let is_described_once = is_number || whole.graph.target(cutpoint.value) == Target::Number;
            if let Some(node) =
                cutpoint.value.fixed_node().filter(|_| is_number == cutpoint.is_number && is_described_once)
            {
                taken.remove(&node);
            }
        }
        let mut clashing = scratch.list(own.intersection(&taken).copied());
        clashing.sort_unstable();
        let first = whole.graph.node_bound().max(local.graph.node_bound());
        let renamed = |node: Node| clashing.binary_search(&node).map_or(node, |rank| Node(first + rank as u32));

        let is_number = |node: Node| own.contains(&node) && local.graph.target(node.into()) == Target::Number;
        if clashing.iter().any(|node| is_number(*node)) {
            let numbers = own.iter().filter(|node| is_number(**node));
            let mut numbers = scratch.list(numbers.map(|&node| (renamed(node), Linear::from(node))));
            numbers.sort_unstable_by_key(|entry| entry.0);
            whole.numeric.meet(&local.numeric.rename(&numbers));
        } else {
            let mut numeric = local.numeric.clone();
            numeric.delete(&|node| !is_number(node));
            whole.numeric.meet(&numeric);
        }
        let mut graph = local.graph.clone();
        if !clashing.is_empty() {
            graph.rename(renamed, first + clashing.len() as u32);
        }
        let mut equalities = vec![];
        for Cutpoint { root, value: before, is_number, size } in cutpoints {
            let node = graph.root(root).and_then(|value| value.node);
            let differs =
                |node: &Node| graph.block(*node).is_some_and(|block| block.is_live && Some(block.size) != size);
            if let Some(size) = size
                && let Some(block) = node.filter(differs).and_then(|node| graph.block_mut(node))
            {
                whole.numeric.guard(&Constraint::equal(size.linear(), block.size.linear()));
                block.size = size;
            }
            let Some(after) = graph.set_root(root, None).filter(|after| *after != before) else { continue };
            if is_number && graph.target(after) == Target::Number {
                whole.numeric.guard(&Constraint::equal(before.linear(), after.linear()));
            }
            let is_in_frame = whole.graph.target(before) != Target::Number;
            equalities.push(if is_in_frame { (after, before) } else { (before, after) });
        }
        whole.graph.put(graph);
        (!whole.numeric.is_bottom() && whole.graph.equate(equalities)).then_some(whole)
    }
}
