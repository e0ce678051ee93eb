//! Inclusion and join of graphs (sections 4.4 and 4.5 of the paper).
//!
//! Both walk the two graphs side by side from their roots. Each pair of values gets a node in the result, which gives
//! the paper's triples. Blocks pair with blocks and summaries with summaries, and null pairs with a summary, which it
//! weakens. All other weakening is [`Graph::fold`], which comes first.

mod arrays;
mod blocks;
mod summaries;

use rustc_hash::FxHashMap;

use super::{Block, Case, Context, Graph, Root, Static, Target, Value};
use crate::interface::Pairs;
use crate::numeric::{Constraint, Linear, Node};
use crate::scratch::{List, Map, Scratch};

/// The node `result` stands for `left` in the left graph and for `right` in the right one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Triple {
    /// A node of the joined element.
    pub result: Node,
    /// Its value, over the nodes of the left one.
    pub left: Linear,
    /// Its value, over the nodes of the right one.
    pub right: Linear,
}

/// An upper bound of two states, and what its nodes stand for in each.
pub struct Joined<G = Graph> {
    /// The joined element.
    pub graph: G,
    /// For the nodes that can be numbers.
    pub triples: Vec<Triple>,
}

/// The left graph is included in the right one, for those of its valuations that meet the obligations.
pub struct Inclusion {
    /// The paper's Φ: what each number node of the right graph is in the left one.
    pub map: Vec<(Node, Linear)>,
    /// What the left valuations must meet for the inclusion to hold.
    pub obligations: Vec<Constraint>,
}

#[derive(Clone, Copy)]
enum Goal<'a> {
    /// Fails wherever the right graph would have to be weakened.
    Compare,
    /// Widens if there are thresholds.
    Join(Option<&'a [i128]>),
}

/// One of the two graphs, and what became of its blocks and summaries.
struct Side<'a> {
    graph: &'a Graph,
    /// The value in the result for each node that was paired.
    paired: Map<'a, Node, Value>,
    ports: FxHashMap<Node, (Root, i64)>,
}

struct Pairing<'a> {
    goal: Goal<'a>,
    left: Side<'a>,
    right: Side<'a>,
    result: Graph,
    pairs: Pairs<'a>,
    /// Pairs whose contents are to be joined, in order.
    pending: List<'a, Pending>,
    /// Arguments that only one side needs, to be settled when all else is.
    lone_arguments: Vec<summaries::LoneArgument>,
    /// The summaries of the result that are null on one side.
    has_empty_side: List<'a, Node>,
    /// The summary of the right graph at which pairing failed.
    unmatched: Option<Node>,
}

#[derive(Clone, Copy)]
enum Pending {
    Blocks { result: Node, left: Node, right: Node },
    Summaries { result: Node, left: Option<Node>, right: Option<Node> },
}

impl Graph {
    /// `Some` only if each memory of `self` is one of `other`, with the nodes of `other` valued as the map says.
    pub fn compare(&self, other: &Graph) -> Option<Inclusion> {
        let scratch = Scratch::take();
        let mut pairing = Pairing::new(self, other, Goal::Compare, &scratch);
        pairing.run()?;
        pairing.pairs.inclusion()
    }

    /// Cases of `other`, in which the summary at which `compare` failed is unfolded. Each is included in `other`.
    pub fn refinements(&self, other: &Graph, context: &Context) -> Vec<Case> {
        let scratch = Scratch::take();
        let mut pairing = Pairing::new(self, other, Goal::Compare, &scratch);
        pairing.run();
        pairing.unmatched.map_or(vec![], |root| other.unfold_exactly(root, context))
    }

    /// A graph that has the memories of both, or `None` if their shapes differ. Widens if there are thresholds.
    pub fn join(&self, other: &Graph, thresholds: Option<&[i128]>) -> Option<Joined> {
        let scratch = Scratch::take();
        let mut pairing = Pairing::new(self, other, Goal::Join(thresholds), &scratch);
        pairing.run()?;
        Some(Joined {
            triples: pairing.pairs.triples().collect(),
            graph: Graph { next: pairing.pairs.node_bound, ..pairing.result },
        })
    }
}

impl<'a> Pairing<'a> {
    fn new(left: &'a Graph, right: &'a Graph, goal: Goal<'a>, scratch: &'a Scratch) -> Pairing<'a> {
        let side = |graph: &'a Graph| {
            let ports = graph.ports().filter_map(|(root, value)| Some((value.node?, (root, value.offset))));
            Side { graph, paired: scratch.map(), ports: ports.collect() }
        };
        Pairing {
            goal,
            left: side(left),
            right: side(right),
            result: Graph::default(),
            pairs: Pairs::new(scratch),
            pending: scratch.list([]),
            lone_arguments: vec![],
            has_empty_side: scratch.list([]),
            unmatched: None,
        }
    }

    fn run(&mut self) -> Option<()> {
        self.roots()?;
        let mut done = 0;
        while let Some(&pending) = self.pending.get(done) {
            match pending {
                Pending::Blocks { result, left, right } => self.blocks(result, left, right)?,
                Pending::Summaries { result, left, right } => {
                    self.summaries(result, left, right).or_else(|| self.fail_at(right))?
                }
            }
            done += 1;
        }
        self.settle_lone_arguments()?;
        (self.left.is_all_paired() && self.right.is_all_paired()).then_some(())
    }

    fn fail_at<T>(&mut self, right: Option<Node>) -> Option<T> {
        self.unmatched = right.filter(|root| self.right.graph.summary(*root).is_some());
        None
    }

    /// `None` when comparing, since the result is about to say less than the right graph.
    fn weaken_right(&self) -> Option<()> {
        self.is_joining().then_some(())
    }

    /// A comparison needs no result.
    fn is_joining(&self) -> bool {
        matches!(self.goal, Goal::Join(_))
    }

    fn roots(&mut self) -> Option<()> {
        let (left, right) = (self.left.graph, self.right.graph);
        left.ports().map(|port| port.0).eq(right.ports().map(|port| port.0)).then_some(())?;
        for &(root, value) in &left.roots {
            match right.root(root) {
                Some(other) => {
                    let value = self.value(value, other)?;
                    self.result.roots.extend(self.is_joining().then_some((root, value)));
                }
                None => self.left.is_forgettable(value).then_some(())?,
            }
        }
        for &(_, value) in right.roots.iter().filter(|(root, _)| left.root(*root).is_none()) {
            self.right.is_forgettable(value).then_some(())?;
            self.weaken_right()?;
        }
        for (node, _) in left.blocks().filter(|(node, _)| Static::of(*node).is_some()) {
            self.left.paired.insert(node, node.into());
            self.right.paired.insert(node, node.into());
            self.pending.push(Pending::Blocks { result: node, left: node, right: node });
        }
        Some(())
    }

    /// A pointer into `base`, at the displacement of either value.
    fn pointer(&mut self, base: Node, left: Value, right: Value) -> Value {
        if (left.index, right.index) == (None, None) && left.offset == right.offset {
            return Value::at(base, left.offset);
        }
        let array = left.node.and_then(|node| self.left.graph.block(node)?.array.as_ref());
        let stride = array
            .or(right.node.and_then(|node| self.right.graph.block(node)?.array.as_ref()))
            .map_or(0, |array| array.stride);
        Value::displaced(base, self.pairs.multiple(left.displacement(), right.displacement(), stride))
    }

    fn value(&mut self, left: Value, right: Value) -> Option<Value> {
        // Ports look like numbers, but a pointer to what is behind one must not be lost in a join.
        let (port, has_index) = (self.left.port_at(left), left.index.is_some() || right.index.is_some());
        (port == self.right.port_at(right) && !(port.is_some() && has_index)).then_some(())?;
        if left == right && left.is_fixed() {
            return Some(left);
        }
        match (self.left.graph.target(left), self.right.graph.target(right)) {
            (Target::Number, Target::Number) => Some(self.pairs.number(left, right)),
            (Target::Static, Target::Static) if left.node == right.node => Some(self.pointer(left.node?, left, right)),
            (Target::Live, Target::Live) => {
                let base = self.block_pair(left.node?, right.node?)?;
                Some(self.pointer(base, left, right))
            }
            (Target::Dead, Target::Dead)
                if left.offset == right.offset && left.index.is_none() && right.index.is_none() =>
            {
                let base = self.pairs.number(left.node?.into(), right.node?.into());
                if self.is_joining() {
                    self.result.insert_block(base.node?, Block::dead());
                }
                Some(base.plus(left.offset))
            }
            (Target::Dead, Target::Number) if right.node.is_some() => Some(self.pairs.number(left, right)),
            (Target::Dead | Target::Number, Target::Dead) if left.node.is_some() => {
                self.weaken_right()?;
                Some(self.pairs.number(left, right))
            }
            (Target::Export(left_root), Target::Export(right_root)) => {
                self.summary_pair(left_root.into(), right_root.into(), true)?;
                (left.offset == right.offset && left.index.is_none() && right.index.is_none()).then_some(())?;
                Some(self.pairs.number(left.node?.into(), right.node?.into()).plus(left.offset))
            }
            (Target::Summary, Target::Summary | Target::Number) | (Target::Number, Target::Summary) => {
                self.summary_pair(left, right, false).or_else(|| self.fail_at(right.node))
            }
            _ => self.fail_at(right.node),
        }
    }
}

impl Side<'_> {
    /// Whether the value can become an unknown one without cutting off memory.
    fn is_forgettable(&self, value: Value) -> bool {
        matches!(self.graph.target(value), Target::Number | Target::Dead) && self.port_at(value).is_none()
    }

    fn port_at(&self, value: Value) -> Option<(Root, i64)> {
        self.ports.get(&value.node?).map(|&(root, offset)| (root, value.offset.wrapping_sub(offset)))
    }

    fn is_all_paired(&self) -> bool {
        let live = self.graph.blocks().filter(|(_, block)| block.is_live).map(|(node, _)| node);
        live.chain(self.graph.summaries.iter().map(|summary| summary.root)).all(|node| self.paired.contains_key(&node))
    }
}
