//! The numeric layer (section 3.2 of the paper): sets of valuations from nodes to mathematical integers.

mod any;
mod arithmetic;
mod congruence;
mod equalities;
mod interval;
mod intervals;
mod linear;
pub mod machine;
mod octagons;
mod polyhedra;
mod products;
mod range;
mod relational;
#[cfg(test)]
mod tests;

use std::fmt::Debug;

pub use any::AnyNumeric;
pub use equalities::WithEqualities;
pub use interval::Interval;
pub use intervals::Intervals;
pub use linear::{Constraint, Linear, Node};
pub use octagons::Octagons;
pub use polyhedra::Polyhedra;
pub use products::Product;

/// A numeric abstract domain over a changing set of nodes.
///
/// A node that a value does not constrain can be any integer, so the paper's `new` has nothing to do.
pub trait Numeric: Clone + Debug {
    /// True only if there is no valuation.
    fn is_bottom(&self) -> bool;

    /// Keeps every valuation that satisfies the constraint.
    fn guard(&mut self, constraint: &Constraint);

    /// Holds each valuation with `node` set to what `value` was in it.
    fn assign(&mut self, node: Node, value: &Linear) {
        if value.coefficient(node) == 0 && value.is_moderate() {
            self.delete(&|other| other == node);
            return self.guard(&Constraint::equal(node, value.clone()));
        }
        let mut new_nodes = identity(self.nodes().into_iter().chain(value.nodes()).filter(|&other| other != node));
        new_nodes.push((node, value.clone()));
        *self = self.rename(&new_nodes);
    }

    /// The paper's `delete`: projects out every node that `is_dead`.
    fn delete(&mut self, is_dead: &dyn Fn(Node) -> bool);

    /// Moves to another set of nodes: for each valuation `v` of `self`, the result holds every valuation that gives
    /// each listed node the value of its expression in `v`. Old and new nodes may share numbers.
    fn rename(&self, new_nodes: &[(Node, Linear)]) -> Self;

    /// Holds every valuation that both hold.
    fn meet(&mut self, other: &Self);

    /// True only if each valuation of `self` is one of `other`.
    fn compare(&self, other: &Self) -> bool;

    /// Holds the valuations of both.
    fn join(&self, other: &Self) -> Self;

    /// Holds the valuations of both, and a chain of widenings is finite. `other` need not include `self`.
    /// An unstable bound may stop at one of the ascending `thresholds`.
    fn widen(&self, other: &Self, thresholds: &[i128]) -> Self;

    /// Given that `self` includes `other`, lies between them; a chain of narrowings is finite.
    fn narrow(&self, other: &Self) -> Self;

    /// Holds the value of `expression` in every valuation.
    fn bounds(&self, expression: &Linear) -> Interval;

    /// True only if every valuation satisfies the constraint.
    fn entails(&self, constraint: &Constraint) -> bool;

    /// Keeps every valuation in which `value` is `left * right`. A linear domain may ignore that.
    fn guard_product(&mut self, _value: &Linear, _left: &Linear, _right: &Linear) {}

    /// What it knows that is not linear.
    fn products(&self) -> &[Product] {
        &[]
    }

    /// Constraints whose conjunction with the `products` has exactly the valuations of `self`.
    fn constraints(&self) -> Vec<Constraint>;

    /// The nodes that may be constrained, in ascending order. Any other node can be any integer.
    fn nodes(&self) -> Vec<Node>;

    /// An expression with the same value in every valuation. Expressions that the domain knows to be equal
    /// mostly simplify to the same one.
    fn simplify(&self, expression: &Linear) -> Linear;
}

/// The argument of `rename` that keeps just these nodes, in ascending order.
fn identity(nodes: impl IntoIterator<Item = Node>) -> Vec<(Node, Linear)> {
    let mut nodes = Vec::from_iter(nodes);
    nodes.sort_unstable();
    nodes.dedup();
    nodes.into_iter().map(|node| (node, node.into())).collect()
}
