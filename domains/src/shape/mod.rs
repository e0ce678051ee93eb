//! The shape layer (sections 3.1 and 3.3 of the paper): graphs whose nodes are values and whose edges are memory.

mod array;
mod block;
mod context;
pub mod definition;
mod fold;
pub(crate) mod ghost;
mod graph;
mod inherent;
mod join;
mod measure;
mod reach;
mod signature;
mod summary;
mod unfold;
mod value;

use std::fmt::Debug;

use crate::interface::ShapeDomain;
pub(crate) use crate::interface::{divided, gcd};
use crate::numeric::Node;
pub use crate::roles::{Measured, Role, Roles, Snapshot};
pub use array::{Array, Column, Content, Part};
pub use block::{Block, Cell, Layout, Storage, Terminator};
pub use context::{Context, Precision};
pub use fold::{Arithmetic, Preparation};
pub use graph::{Graph, Root, Target};
pub use join::{Inclusion, Joined, Triple};
pub use measure::{At, Contents, Measure, Measures, Side};
pub use reach::Garbage;
pub use signature::{Flag, Signature};
pub use summary::{Arguments, End, Summary};
pub use unfold::Case;
pub use value::{Static, Value};

/// A shape domain whose elements are graphs: it only has to say when to fold them.
///
/// A graph stands for pairs of a memory and a valuation of its nodes. A domain with other elements implements
/// [`ShapeDomain`] itself.
pub trait Shape: Clone + Debug {
    /// Each pair of `graph` is one of some case, and meets that case's constraints.
    fn unfold(graph: &Graph, node: Node, context: &Context) -> Vec<Case> {
        graph.unfold(node, context)
    }

    /// Keeps each pair of the graph, with new nodes valued as `arithmetic` was told.
    fn fold(graph: &mut Graph, arithmetic: &mut dyn Arithmetic, context: &Context);

    /// A case split that lets `fold` keep more.
    fn preparation(graph: &Graph, context: &Context) -> Option<Preparation>;

    /// `Some` only if each pair of `left` that meets the obligations is, through the map, one of `right`.
    fn compare(left: &Graph, right: &Graph) -> Option<Inclusion> {
        left.compare(right)
    }

    /// Each pair of either graph is, through its side of the triples, one of the result.
    fn join(left: &Graph, right: &Graph) -> Option<Joined> {
        left.join(right, None)
    }

    /// Like `join`, and a chain of widenings is finite.
    fn widen(left: &Graph, right: &Graph, thresholds: &[i128]) -> Option<Joined> {
        left.join(right, Some(thresholds))
    }
}

impl<S: Shape> ShapeDomain for S {
    type State = Graph;

    fn unfold(graph: &Graph, node: Node, context: &Context) -> Vec<Case> {
        <S as Shape>::unfold(graph, node, context)
    }

    fn fold(graph: &mut Graph, arithmetic: &mut dyn Arithmetic, context: &Context) {
        <S as Shape>::fold(graph, arithmetic, context);
    }

    fn preparation(graph: &Graph, context: &Context) -> Option<Preparation> {
        <S as Shape>::preparation(graph, context)
    }

    fn compare(left: &Graph, right: &Graph) -> Option<Inclusion> {
        <S as Shape>::compare(left, right)
    }

    fn refinements(left: &Graph, right: &Graph, context: &Context) -> Vec<Case> {
        left.refinements(right, context)
    }

    fn join(left: &Graph, right: &Graph) -> Option<Joined> {
        <S as Shape>::join(left, right)
    }

    fn widen(left: &Graph, right: &Graph, thresholds: &[i128]) -> Option<Joined> {
        <S as Shape>::widen(left, right, thresholds)
    }
}

/// The exact graphs of section 3.1: nothing is ever summarised.
#[derive(Clone, Copy, Debug)]
pub struct Exact;

impl Shape for Exact {
    fn fold(_: &mut Graph, _: &mut dyn Arithmetic, _: &Context) {}

    fn preparation(_: &Graph, _: &Context) -> Option<Preparation> {
        None
    }
}

/// The graphs with inductive edges and segments of section 3.3.
#[derive(Clone, Copy, Debug)]
pub struct Inductive;

impl Shape for Inductive {
    fn fold(graph: &mut Graph, arithmetic: &mut dyn Arithmetic, context: &Context) {
        graph.fold(arithmetic, context);
    }

    fn preparation(graph: &Graph, context: &Context) -> Option<Preparation> {
        graph.preparation(context)
    }
}
