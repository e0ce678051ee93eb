//! Pairs of numbers, and the node map and triples that they give.

use super::{Inclusion, Pairing, Triple};
use crate::numeric::{Constraint, Linear, Node};
use crate::shape::Value;

pub(crate) fn gcd(left: i128, right: i128) -> i128 {
    if right == 0 { left.abs() } else { gcd(right, left % right) }
}

/// `linear / divisor`, which must be exact.
pub(crate) fn divided(linear: &Linear, divisor: i128) -> Linear {
    let terms = linear.terms().iter().map(|&(node, factor)| Linear::from(node) * (factor / divisor));
    terms.fold(Linear::from(linear.constant() / divisor), |sum, term| sum + term)
}

impl Pairing<'_> {
    pub(super) fn number(&mut self, left: Value, right: Value) -> Value {
        let is_scaled = left.index.is_some() || right.index.is_some();
        self.scaled_pair(left.linear(), right.linear(), is_scaled)
    }

    /// A pointer into `base`, at the displacement of either value.
    pub(super) fn pointer(&mut self, base: Node, left: Value, right: Value) -> Value {
        if (left.index, right.index) == (None, None) && left.offset == right.offset {
            return Value::at(base, left.offset);
        }
        Value::displaced(base, self.scaled_pair(left.displacement(), right.displacement(), true))
    }

    /// Takes out a common stride if asked to, so that `4 * i` stays a multiple of the node for `i`.
    fn scaled_pair(&mut self, left: Linear, right: Linear, has_stride: bool) -> Value {
        let offset = left.constant();
        let factors = left.terms().iter().chain(right.terms()).map(|term| term.1);
        let stride = factors.fold(right.constant() - offset, gcd).abs();
        match i32::try_from(stride) {
            Ok(scale @ 2..) if has_stride => {
                let index = self.pair(divided(&(left - offset), stride), divided(&(right - offset), stride));
                let offset = (offset as i64).wrapping_add(index.offset.wrapping_mul(scale.into()));
                Value { node: None, index: index.node.map(|index| (index, scale)), offset }
            }
            _ => self.pair(left, right),
        }
    }

    /// Pairs that differ by the same constant on both sides share a node, which keeps `j = i + 1` in the graph.
    fn pair(&mut self, left: Linear, right: Linear) -> Value {
        let offset = left.constant();
        if left == right && left.terms().is_empty() {
            return Value::constant(offset as i64);
        }
        let result = &mut self.result;
        let first = || Value::at(result.new_node(), (offset as i64).wrapping_neg());
        self.numbers.entry((left - offset, right - offset)).or_insert_with(first).plus(offset as i64)
    }

    pub(super) fn triples(&self) -> impl Iterator<Item = Triple> + '_ {
        self.numbers.iter().filter_map(|((left, right), value)| {
            let offset = i128::from(value.offset);
            Some(Triple { result: value.node?, left: left.clone() - offset, right: right.clone() - offset })
        })
    }

    /// Solves the pairs for the right graph's nodes. What is left over has to be proved.
    pub(super) fn inclusion(&self) -> Option<Inclusion> {
        let mut map: Vec<(Node, Linear)> = vec![];
        let mut others = vec![];
        for (left, right) in self.numbers.keys() {
            match *right.terms() {
                [(node, sign @ (1 | -1))] if map.iter().all(|entry| entry.0 != node) => {
                    map.push((node, (left.clone() - right.constant()) * sign));
                }
                _ => others.push((left, right)),
            }
        }
        let value_of = |node| map.iter().find(|entry| entry.0 == node).map(|entry| entry.1.clone());
        let equality = |(left, right): (&Linear, &Linear)| {
            Some(Constraint::equal(left.clone(), right.checked_substitute(value_of)?))
        };
        let obligations = others.into_iter().map(equality).collect::<Option<_>>()?;
        Some(Inclusion { map, obligations })
    }
}
