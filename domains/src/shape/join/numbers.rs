//! Pairs of numbers, and the node map and triples that they give.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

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
        self.multiple(left.linear(), right.linear(), if is_scaled { 0 } else { 1 })
    }

    /// A pointer into `base`, at the displacement of either value.
    pub(super) fn pointer(&mut self, base: Node, left: Value, right: Value) -> Value {
        if (left.index, right.index) == (None, None) && left.offset == right.offset {
            return Value::at(base, left.offset);
        }
        let array = left.node.and_then(|node| self.left.graph.block(node)?.array.as_ref());
        let stride = array
            .or(right.node.and_then(|node| self.right.graph.block(node)?.array.as_ref()))
            .map_or(0, |array| array.stride);
        Value::displaced(base, self.multiple(left.displacement(), right.displacement(), stride))
    }

    /// Takes out the largest common factor that divides `stride`, so that `4 * i` stays a multiple of the node for `i`.
    pub(super) fn multiple(&mut self, left: Linear, right: Linear, stride: i64) -> Value {
        let offset = left.constant();
        let factors = left.terms().iter().chain(right.terms()).map(|term| term.1);
        let stride = factors.chain([stride.into()]).fold(right.constant() - offset, gcd).abs();
        match i32::try_from(stride) {
            Ok(scale @ 2..) => {
                // The offset stays as small as it can, so that the node counts elements just as a variable does.
                let offset = offset.rem_euclid(stride);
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
        let (pair, numbers) = ((left - offset, right - offset), &mut self.numbers);
        let hash_at = |place: &usize| FxBuildHasher.hash_one(&numbers[*place].0);
        let entry = self.places.entry(FxBuildHasher.hash_one(&pair), |place| numbers[*place].0 == pair, hash_at);
        let place = *entry.or_insert(numbers.len()).get();
        if place == numbers.len() {
            numbers.push((pair, Value::at(self.result.new_node(), (offset as i64).wrapping_neg())));
        }
        numbers[place].1.plus(offset as i64)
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
        for ((left, right), _) in &self.numbers {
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
