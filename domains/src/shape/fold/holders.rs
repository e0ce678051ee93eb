//! Who points to each node.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::numeric::Node;
use crate::shape::definition::Parameter;
use crate::shape::{Graph, Value};

/// A place that holds a pointer. A summary is known by its root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Holder {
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

pub(super) struct Holders(FxHashMap<Node, SmallVec<[Holder; 2]>>);

impl Holder {
    /// The block or summary that it is part of.
    pub fn piece(self) -> Option<Node> {
        match self {
            Holder::Root => None,
            Holder::Cell { block: node, .. } | Holder::End(node) | Holder::Argument(node, _) | Holder::Export(node) => {
                Some(node)
            }
        }
    }

    pub fn value(self, graph: &Graph) -> Option<Value> {
        match self {
            Holder::Cell { block, offset } => Some(graph.block(block)?.cell_at(offset)?.value),
            Holder::Argument(root, name) => crate::shape::summary::lookup(&graph.summary(root)?.arguments, name),
            Holder::Root | Holder::End(_) | Holder::Export(_) => None,
        }
    }

    pub fn value_mut(self, graph: &mut Graph) -> Option<&mut Value> {
        match self {
            Holder::Cell { block, offset } => {
                graph.block_mut(block)?.cells.iter_mut().find(|cell| cell.offset == offset).map(|cell| &mut cell.value)
            }
            Holder::Argument(root, name) => {
                graph.summary_mut(root)?.arguments.iter_mut().find(|entry| entry.0 == name).map(|entry| &mut entry.1)
            }
            Holder::Root | Holder::End(_) | Holder::Export(_) => None,
        }
    }
}

impl Holders {
    pub fn of(graph: &Graph) -> Holders {
        let mut holders: FxHashMap<Node, SmallVec<[Holder; 2]>> = FxHashMap::default();
        let mut add = |value: Value, holder| {
            if let Some(node) = value.node {
                holders.entry(node).or_default().push(holder);
            }
        };
        graph.roots.iter().map(|root| root.1).chain(graph.operands.iter().copied()).for_each(|v| add(v, Holder::Root));
        for (block, contents) in graph.blocks() {
            contents
                .contents()
                .for_each(|(offset, value)| add(value, Holder::Cell { block, offset: offset.unwrap_or(-1) }));
        }
        for summary in graph.summaries() {
            summary.arguments.iter().for_each(|&(name, value)| add(value, Holder::Argument(summary.root, name)));
            summary.exports().iter().for_each(|&(_, value)| add(value, Holder::Export(summary.root)));
            summary.end.iter().for_each(|end| add(end.value, Holder::End(summary.root)));
        }
        Holders(holders)
    }

    pub fn at(&self, node: Node) -> &[Holder] {
        self.0.get(&node).map_or(&[], |holders| holders)
    }

    pub fn is_named(&self, node: Node) -> bool {
        self.at(node).contains(&Holder::Root)
    }
}
