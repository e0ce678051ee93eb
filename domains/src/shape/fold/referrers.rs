//! Who points to each node.

use smallvec::SmallVec;

use crate::numeric::Node;
use crate::scratch::{Map, Scratch};
use crate::shape::definition::Parameter;
use crate::shape::{Graph, Value};

/// A place that holds a pointer. A summary is known by its root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Referrer {
    Root,
    /// The offset is -1 for an element of a column.
    Cell {
        block: Node,
        offset: i64,
    },
    End(Node),
    Argument(Node, Parameter),
    Export(Node),
}

pub(super) struct Referrers<'a>(Map<'a, Node, SmallVec<[Referrer; 4]>>);

impl Referrer {
    /// The block or summary that it is part of.
    pub fn piece(self) -> Option<Node> {
        match self {
            Referrer::Root => None,
            Referrer::Cell { block: node, .. }
            | Referrer::End(node)
            | Referrer::Argument(node, _)
            | Referrer::Export(node) => Some(node),
        }
    }

    pub fn value(self, graph: &Graph) -> Option<Value> {
        match self {
            Referrer::Cell { block, offset } => Some(graph.block(block)?.cell_at(offset)?.value),
            Referrer::Argument(root, name) => crate::shape::summary::lookup(&graph.summary(root)?.arguments, name),
            Referrer::Root | Referrer::End(_) | Referrer::Export(_) => None,
        }
    }

    pub fn value_mut(self, graph: &mut Graph) -> Option<&mut Value> {
        match self {
            Referrer::Cell { block, offset } => {
                graph.block_mut(block)?.cells.iter_mut().find(|cell| cell.offset == offset).map(|cell| &mut cell.value)
            }
            Referrer::Argument(root, name) => {
                graph.summary_mut(root)?.arguments.iter_mut().find(|entry| entry.0 == name).map(|entry| &mut entry.1)
            }
            Referrer::Root | Referrer::End(_) | Referrer::Export(_) => None,
        }
    }
}

impl<'a> Referrers<'a> {
    pub fn of(graph: &Graph, scratch: &'a Scratch) -> Referrers<'a> {
        let mut referrers = Referrers(scratch.map());
        referrers.update(graph);
        referrers
    }

    pub fn update(&mut self, graph: &Graph) {
        let referrers = &mut self.0;
        referrers.clear();
        let mut add = |value: Value, referrer| {
            if let Some(node) = value.node {
                referrers.entry(node).or_default().push(referrer);
            }
        };
        graph
            .roots
            .iter()
            .map(|root| root.1)
            .chain(graph.operands.iter().copied())
            .for_each(|v| add(v, Referrer::Root));
        for (block, contents) in graph.blocks() {
            contents
                .contents()
                .for_each(|(offset, value)| add(value, Referrer::Cell { block, offset: offset.unwrap_or(-1) }));
        }
        for summary in graph.summaries() {
            summary.arguments.iter().for_each(|&(name, value)| add(value, Referrer::Argument(summary.root, name)));
            summary.exports().iter().for_each(|&(_, value)| add(value, Referrer::Export(summary.root)));
            summary.end.iter().for_each(|end| add(end.value, Referrer::End(summary.root)));
        }
    }

    pub fn at(&self, node: Node) -> &[Referrer] {
        self.0.get(&node).map_or(&[], |referrers| referrers)
    }

    pub fn is_named(&self, node: Node) -> bool {
        self.at(node).contains(&Referrer::Root)
    }
}
