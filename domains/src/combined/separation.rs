//! The separating conjunction of states, and its inverse: for objects that a proof describes one at a time.

use std::collections::BTreeSet;

use super::{Combined, Frame};
use crate::interface::{Derived, ShapeDomain, ShapeState};
use crate::numeric::{Node, Numeric};
use crate::scratch::Scratch;
use crate::shape::{Context, Root, Static, Value};

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// The memories that are one of `self` beside one of `other`. No root and no global may be in both.
    pub fn beside(self, other: &Self) -> Option<Self> {
        Frame { rest: self, cutpoints: vec![] }.merge(other)
    }

    /// The live blocks and the summaries that some values may lead to without passing through a global.
    pub fn memory_behind(&self, values: impl Iterator<Item = Value>, context: &Context) -> BTreeSet<Node> {
        let (graph, scratch) = (self.without_globals(), Scratch::take());
        let reached = graph.walk(values, true, context, &scratch);
        reached.order.iter().copied().filter(|&node| graph.target(node.into()).holds_memory()).collect()
    }

    /// The same for what the globals hold.
    pub fn memory_behind_globals(&self, context: &Context) -> BTreeSet<Node> {
        let scratch = Scratch::take();
        let reached = self.graph.walk(self.graph.globals().map(Value::from), true, context, &scratch);
        reached.order.iter().copied().filter(|&node| self.graph.target(node.into()).holds_memory()).collect()
    }

    /// Has the part of each memory that these roots lead to, without the globals.
    pub fn part_behind(&self, roots: Vec<(Root, Value)>, context: &Context) -> Self {
        let mut part = self.restricted(self.without_globals(), roots.iter().map(|root| root.1), context);
        *part.graph.roots_mut() = roots;
        part.graph.roots_mut().sort_by_key(|root| root.0);
        part.remove_dead_nodes();
        part
    }

    /// Has the globals of each memory, with all that they lead to.
    pub fn part_behind_globals(&self, context: &Context) -> Self {
        let mut part = self.restricted(self.graph.clone(), self.graph.globals().map(Value::from), context);
        part.remove_dead_nodes();
        part
    }

    fn without_globals(&self) -> S::State {
        let mut graph = self.graph.clone();
        graph.take(|node| Static::of(node).is_some());
        graph
    }

    fn restricted(&self, mut graph: S::State, start: impl Iterator<Item = Value>, context: &Context) -> Self {
        let scratch = Scratch::take();
        let reached = graph.walk(start, true, context, &scratch);
        Combined::new(graph.take(|node| reached.has_entered(node)), self.numeric.clone())
    }
}
