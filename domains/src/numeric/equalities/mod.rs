//! Equalities and disequalities on top of any numeric domain.

mod lattice;
mod rename;

use smallvec::SmallVec;

use super::{Constraint, Interval, Linear, Node, Numeric, Product, identity};
use crate::shared::Shared;

/// Excluding one value can expose the next, as in `x != 0, x != 1, x >= 0`; this many in a row are followed.
const MAX_TIGHTENING_ROUNDS: usize = 16;

/// The oldest products are kept, since sizes are computed before the indices that they bound.
const MOST_PRODUCTS: usize = 6;

/// `node = leader + offset`
#[derive(Clone, Copy, Debug, PartialEq)]
struct Alias {
    node: Node,
    leader: Node,
    offset: i128,
}

impl Alias {
    fn value(&self) -> Linear {
        Linear::from(self.leader).with_constant(self.offset)
    }

    fn constraint(&self) -> Constraint {
        Constraint::equal(self.node, self.value())
    }
}

/// Adds equalities `x = y + c`, linear disequalities and products to the domain `N`.
///
/// Of nodes that differ by constants, `N` sees only one: their leader.
#[derive(Clone, Debug, Default)]
pub struct WithEqualities<N> {
    inner: N,
    /// By ascending node. A leader is no alias.
    aliases: Shared<Alias>,
    /// Expressions that are not zero: sorted, simplified and primitive.
    non_zero: Shared<Linear>,
    products: Shared<Product>,
}

impl<N: Numeric> WithEqualities<N> {
    fn alias(&self, node: Node) -> Option<&Alias> {
        self.aliases.binary_search_by_key(&node, |alias| alias.node).ok().map(|index| &self.aliases[index])
    }

    /// The same value in terms of leaders, unless its numbers are too large.
    fn resolve(&self, expression: &Linear) -> Option<Linear> {
        if expression.nodes().all(|node| self.alias(node).is_none()) {
            return expression.is_moderate().then(|| expression.clone());
        }
        expression.checked_substitute(|node| Some(self.alias(node).map_or(node.into(), Alias::value)))
    }

    /// The nodes of the equalities, the disequalities and the products.
    fn own_nodes(&self) -> impl Iterator<Item = Node> {
        let aliased = self.aliases.iter().flat_map(|alias| [alias.node, alias.leader]);
        aliased.chain(self.non_zero.iter().flat_map(Linear::nodes)).chain(self.products.iter().flat_map(Product::nodes))
    }

    fn remember(&mut self, product: &Product) {
        if self.products.len() < MOST_PRODUCTS && !self.products.contains(product) {
            self.products.to_mut().push(product.clone());
        }
    }

    fn own_constraints(&self) -> impl Iterator<Item = Constraint> {
        self.aliases.iter().map(Alias::constraint).chain(self.non_zero.iter().cloned().map(Constraint::NonZero))
    }

    /// Like `guard`, but leaves the disequalities to a later `reduce`.
    fn add(&mut self, constraint: &Constraint) {
        let Some(expression) = self.resolve(constraint.expression()) else { return };
        match constraint {
            Constraint::NonZero(_) => self.non_zero.to_mut().push(expression),
            Constraint::Zero(_) => {
                self.inner.guard(&Constraint::Zero(expression.clone()));
                if let Some(zero) = self.inner_difference(expression) {
                    self.merge(zero);
                }
            }
            _ => self.inner.guard(&constraint.with_expression(expression)),
        }
    }

    /// Reads `zero = 0` as an equality between two nodes, if it is one once constants are put in.
    fn inner_difference(&self, zero: Linear) -> Option<Alias> {
        let value = |node: Node| self.inner.bounds(&node.into()).as_point().map_or(node.into(), Linear::from);
        let zero = zero.checked_substitute(|node| Some(value(node)))?.primitive()?;
        let &[(leader, -1), (node, 1)] = zero.terms() else { return None };
        Some(Alias { node, leader, offset: -i128::from(i64::try_from(zero.constant()).ok()?) })
    }

    /// Makes one leader an alias of another. `inner` has been told that they are equal.
    fn merge(&mut self, merged: Alias) {
        self.inner.delete(&|node| node == merged.node);
        let aliases = self.aliases.to_mut();
        for alias in aliases.iter_mut().filter(|alias| alias.leader == merged.node) {
            (alias.leader, alias.offset) = (merged.leader, alias.offset + merged.offset);
        }
        aliases.insert(aliases.partition_point(|alias| alias.node < merged.node), merged);
    }

    /// Restores the form of the disequalities, and moves any bound that rests on an excluded value.
    fn reduce(&mut self) {
        for _ in 0..MAX_TIGHTENING_ROUNDS {
            if self.non_zero.is_empty() || !self.tighten() {
                break;
            }
        }
    }

    /// True if a bound moved.
    fn tighten(&mut self) -> bool {
        let mut moved = false;
        let mut kept = SmallVec::<[Linear; 12]>::with_capacity(self.non_zero.len());
        for stale in self.non_zero.clone().iter() {
            let Some(value) = self.resolve(stale).and_then(|value| self.inner.simplify(&value).primitive()) else {
                continue;
            };
            let bounds = self.inner.bounds(&value);
            if bounds.low == Some(0) || bounds.high == Some(0) {
                let positive = if bounds.low == Some(0) { value.clone() } else { -value.clone() };
                self.inner.guard(&Constraint::at_most(1, positive));
                moved |= self.inner.bounds(&value) != bounds;
            }
            // `x != y` is worth keeping beside `x < y`: it survives a join with `x > y`.
            if value.terms().len() > 1 || bounds.contains(0) {
                kept.push(value);
            }
        }
        kept.sort_unstable();
        kept.dedup();
        if self.inner.is_bottom() {
            self.non_zero = Shared::default();
        } else if *kept != *self.non_zero {
            self.non_zero = kept.into_vec().into();
        }
        moved
    }
}

impl<N: Numeric> Numeric for WithEqualities<N> {
    fn is_bottom(&self) -> bool {
        self.inner.is_bottom()
    }

    fn guard(&mut self, constraint: &Constraint) {
        self.add(constraint);
        self.reduce();
    }

    fn delete(&mut self, is_dead: &dyn Fn(Node) -> bool) {
        let is_in_product = self.products.iter().flat_map(Product::nodes).any(is_dead);
        self.aliases.retain(|alias| is_in_product || !is_dead(alias.node));
        if self.own_nodes().any(is_dead) {
            *self = self.rename(&identity(self.nodes().into_iter().filter(|&node| !is_dead(node))));
        } else {
            self.inner.delete(is_dead);
        }
    }

    fn rename(&self, new_nodes: &[(Node, Linear)]) -> Self {
        let products = self.products.iter().filter_map(|product| product.renamed(new_nodes, self)).collect();
        WithEqualities { products, ..self.renamed(new_nodes) }
    }

    fn meet(&mut self, other: &Self) {
        let own: Vec<_> = self.own_constraints().chain(other.own_constraints()).collect();
        (self.aliases, self.non_zero) = Default::default();
        self.inner.meet(&other.inner);
        other.products.iter().for_each(|product| self.remember(product));
        own.iter().for_each(|constraint| self.add(constraint));
        self.reduce();
    }

    fn compare(&self, other: &Self) -> bool {
        self.is_bottom()
            || (self.aliases == other.aliases && self.non_zero == other.non_zero
                || other.own_constraints().all(|constraint| self.entails(&constraint)))
                && self.inner_for(&other.aliases).compare(&other.inner)
                && other.products.iter().all(|product| product.is_entailed_by(self))
    }

    fn join(&self, other: &Self) -> Self {
        let mut result = self.upper_bound(other, other.non_zero.iter(), N::join);
        for (one, another) in [(self, other), (other, self)] {
            one.products.iter().filter(|it| it.is_entailed_by(another)).for_each(|product| result.remember(product));
        }
        result
    }

    fn widen(&self, other: &Self, thresholds: &[i128]) -> Self {
        let mut result = self.upper_bound(other, other.plain_disequalities(), |old, new| old.widen(new, thresholds));
        // One that `other` entails only in another form would make `compare` fail at every step.
        result.non_zero.retain(|value| other.entails(&Constraint::NonZero(value.clone())));
        self.products.iter().filter(|it| it.is_entailed_by(other)).for_each(|product| result.remember(product));
        result
    }

    fn narrow(&self, other: &Self) -> Self {
        self.narrowed(other)
    }

    fn bounds(&self, expression: &Linear) -> Interval {
        self.resolve(expression).map_or(Interval::ALL, |expression| self.inner.bounds(&expression))
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        let Some(expression) = self.resolve(constraint.expression()) else { return self.is_bottom() };
        let is_listed = |value: Linear| self.non_zero.binary_search(&value).is_ok();
        matches!(constraint, Constraint::NonZero(_))
            && self.inner.simplify(&expression).primitive().is_none_or(is_listed)
            || self.inner.entails(&constraint.with_expression(expression))
    }

    fn guard_product(&mut self, value: &Linear, left: &Linear, right: &Linear) {
        let Some(product) = Product::new(value, left, right) else { return };
        let consequences = Vec::from_iter(self.products.iter().flat_map(|known| product.compared_with(known, self)));
        consequences.iter().for_each(|constraint| self.guard(constraint));
        self.remember(&product);
    }

    fn products(&self) -> &[Product] {
        &self.products
    }

    fn constraints(&self) -> Vec<Constraint> {
        let mut constraints = self.inner.constraints();
        constraints.extend(self.own_constraints());
        constraints
    }

    fn nodes(&self) -> Vec<Node> {
        let mut nodes = self.inner.nodes();
        nodes.extend(self.own_nodes());
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    fn simplify(&self, expression: &Linear) -> Linear {
        self.resolve(expression).map_or_else(|| expression.clone(), |expression| self.inner.simplify(&expression))
    }
}
