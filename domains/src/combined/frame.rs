//! Local reasoning: a call or a loop is analysed on the part of the state that it can reach.

use super::Combined;
use crate::numeric::{Constraint, Linear, Node, Numeric};
use crate::shape::{Context, Graph, Measure, Numbering, Root, Shape, Signature, Static, Target, Value};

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
pub struct Frame<S, N> {
    pub(super) rest: Combined<S, N>,
    pub(super) cutpoints: Vec<Cutpoint>,
}

/// A value of the frame that the local part keeps in a root.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cutpoint {
    pub root: Root,
    pub value: Value,
    pub is_number: bool,
}

impl<S: Shape, N: Numeric> Combined<S, N> {
    /// The local part has its nodes numbered by its shape, so equal parts of different states are equal.
    pub fn split(mut self, reach: Reach, context: &Context) -> (Frame<S, N>, Self) {
        self.computed.clear();
        let start = || reach.roots.iter().map(|root| root.1).chain(reach.globals.iter().map(|&global| global.into()));
        let (mut found, mut entered) = self.graph.walk(start(), reach.follows_back_pointers, context);
        let mut local = self.graph.take(&entered);
        if !reach.follows_back_pointers && self.may_have_garbage() {
            // The frame hangs on those pointers, so it must not be out of sight when they are dropped.
            self.graph.put(local);
            (found, entered) = self.graph.walk(start(), true, context);
            local = self.graph.take(&entered);
        }
        self.lose_track_of(found.iter().filter(|node| !entered.contains(node)).map(|&node| node.into()), context);
        local.roots = reach.roots;
        local.roots.sort_by_key(|root| root.0);
        found.retain(|node| Static::of(*node).is_none());

        let mut shared = self.graph.nodes();
        if context.precision.relations {
            let is_outside = |node: Node| !found.contains(&node) && shared.contains(&node);
            self.numeric.delete(&|node| !found.contains(&node) && !shared.contains(&node));
            let crossing = self
                .numeric
                .constraints()
                .into_iter()
                .filter(|constraint| constraint.expression().nodes().any(is_outside));
            let related: Vec<Node> =
                crossing.flat_map(|constraint| constraint.expression().nodes().collect::<Vec<_>>()).collect();
            shared.extend(related);
        }
        let mut cutpoints = reach.pinned.map_or(vec![], |roots| pinned_values(&local, &found, &roots));
        for &node in &found {
            if (shared.contains(&node) || local.is_stack_block(node))
                && !cutpoints.iter().any(|value| value.fixed_node() == Some(node))
            {
                cutpoints.push(node.into());
            }
        }
        let is_anchor = |value: Value| is_anchor(&local, value);
        let held = if cutpoints.iter().any(|value| is_anchor(*value)) {
            self.graph.surely_reachable(&[])
        } else {
            Default::default()
        };
        let root = |index, value: Value| Root::Cutpoint {
            index,
            is_held: !is_anchor(value) || value.node.is_some_and(|node| held.contains(&node)),
        };
        let cutpoints: Vec<(Root, Value)> =
            (0..).zip(cutpoints).map(|(index, value)| (root(index, value), value)).collect();
        local.roots.extend(&cutpoints);
        let is_number =
            |value: Value| local.target(value) == Target::Number && self.graph.target(value) == Target::Number;
        let cutpoints =
            cutpoints.into_iter().map(|(root, value)| Cutpoint { root, value, is_number: is_number(value) }).collect();

        let numbers = (0..).map(Node).zip(&found).filter(|(_, old)| is_number((**old).into()));
        let numeric = self.numeric.rename(&numbers.map(|(new, old)| (new, Linear::from(*old))).collect::<Vec<_>>());
        local.rename(|node| Node(found.get_index_of(&node).expect("the walk found every node of the part") as u32));
        local.next = found.len() as u32;
        (Frame { rest: self, cutpoints }, Combined::new(local, numeric))
    }
}

/// Whether a pointer keeps heap memory alive.
fn is_anchor(local: &Graph, value: Value) -> bool {
    local.target(value).holds_memory() && !value.node.is_some_and(|node| local.is_stack_block(node))
}

fn pinned_values(local: &Graph, order: &Numbering, roots: &[Root]) -> Vec<Value> {
    let arguments =
        roots.iter().filter_map(|root| local.root(*root)).filter(|value| local.target(*value) == Target::Number);
    let measures = order.iter().filter_map(|node| local.summary(*node)).flat_map(|summary| summary.measures.iter());
    arguments
        .chain(measures.filter(|(measure, _)| matches!(measure, Measure::Length(_))).map(|(_, value)| value))
        .collect()
}

impl<S: Shape, N: Numeric> Frame<S, N> {
    pub fn has_heap(&self) -> bool {
        self.rest.graph.has_heap()
    }

    /// How many of its values lead into the heap of the local part.
    pub fn pointers_into(&self, local: &Combined<S, N>) -> usize {
        self.cutpoints
            .iter()
            .filter_map(|cutpoint| local.graph.root(cutpoint.root))
            .filter(|&value| is_anchor(&local.graph, value))
            .count()
    }

    /// Turns those of them that no variable holds into unknown values.
    pub fn forget_unnamed_pointers_into(&mut self, local: &mut Combined<S, N>, context: &Context) {
        let variables = self.rest.graph.roots.iter().filter(|root| matches!(root.0, Root::Variable(_)));
        let named: Vec<Option<Node>> =
            variables.map(|root| &root.1).chain(&self.rest.graph.operands).map(|value| value.node).collect();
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

    pub fn signature(&self, context: &Context) -> Signature {
        self.rest.signature(context)
    }

    /// True only if either frame can stand in for the other.
    pub fn is_same(&self, other: &Self) -> bool {
        let with_cutpoints = |frame: &Self| {
            let mut state = frame.rest.clone();
            state
                .graph
                .roots
                .extend(frame.cutpoints.iter().zip(0..).map(|(cutpoint, index)| (Root::Result(index), cutpoint.value)));
            state.graph.roots.sort_by_key(|root| root.0);
            state.remove_dead_nodes();
            state
        };
        self.cutpoints.iter().map(|c| c.root).eq(other.cutpoints.iter().map(|c| c.root))
            && self.rest.graph.size() == other.rest.graph.size()
            && with_cutpoints(self).is_same(&with_cutpoints(other))
    }

    /// The whole state, given what became of the local part. `None` if the two contradict each other.
    pub fn merge(self, local: &Combined<S, N>) -> Option<Combined<S, N>> {
        let Frame { rest: mut whole, cutpoints } = self;
        let shift = whole.graph.next;
        let shifted = |node: Node| Node(node.0 + shift);
        let numbers =
            local.graph.nodes().into_iter().filter(|node| local.graph.target((*node).into()) == Target::Number);
        let mut numbers: Vec<(Node, Linear)> = numbers.map(|node| (shifted(node), node.into())).collect();
        numbers.sort_unstable();
        whole.numeric.meet(&local.numeric.rename(&numbers));

        let mut graph = local.graph.clone();
        graph.rename(shifted);
        graph.next += shift;
        let mut equalities = vec![];
        for Cutpoint { root, value: before, is_number } in cutpoints {
            let Some(after) = graph.set_root(root, None) else { continue };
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
