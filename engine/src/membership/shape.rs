//! The elements of either shape domain, as the check reads them.

use heapwise_domains::canonical::{Region, Structure};
use heapwise_domains::interface::ShapeState;
use heapwise_domains::numeric::Node;
use heapwise_domains::shape::{Block, Graph, Root, Summary, Target, Value};
use heapwise_prover::State;

#[derive(Clone, Copy)]
pub(super) enum Shape<'a> {
    Graph(&'a Graph),
    Structure(&'a Structure),
}

macro_rules! either {
    ($shape:expr, |$state:ident| $body:expr) => {
        match $shape {
            Shape::Graph($state) => $body,
            Shape::Structure($state) => $body,
        }
    };
}

impl<'a> Shape<'a> {
    pub fn of(state: &'a State) -> Shape<'a> {
        match state {
            State::Inductive(state) => Shape::Graph(state.graph()),
            State::Canonical(state) => Shape::Structure(state.graph()),
        }
    }

    pub fn roots(self) -> &'a [(Root, Value)] {
        either!(self, |state| state.roots())
    }

    pub fn block(self, node: Node) -> Option<&'a Block> {
        either!(self, |state| state.block(node))
    }

    pub fn target(self, value: Value) -> Target {
        either!(self, |state| state.target(value))
    }

    pub fn has_factors(self) -> bool {
        either!(self, |state| state.ports().next().is_some())
    }

    /// The nodes of its blocks, summaries and regions.
    pub fn pieces(self) -> Vec<Node> {
        either!(self, |state| state.blocks().map(|(node, _)| node).chain(state.summary_roots()).collect())
    }

    pub fn summaries(self) -> &'a [Summary] {
        if let Shape::Graph(graph) = self { graph.summaries() } else { &[] }
    }

    pub fn region(self, root: Node) -> Option<&'a Region> {
        if let Shape::Structure(structure) = self { structure.regions().get(&root) } else { None }
    }
}
