//! Pairs of numbers, and the node map and triples that they give.

use std::hash::BuildHasher;

use bumpalo::Bump;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::numeric::{Constraint, Linear, Node};
use crate::scratch::{List, Scratch};
use crate::shape::{Inclusion, Triple, Value};

/// The nodes of a join, and what those that are numbers stand for on each side.
pub(crate) struct Pairs<'a> {
    /// The value for each pair of numbers, which are shifted so that the left one has no constant.
    numbers: List<'a, ((Linear, Linear), Value)>,
    /// The place of each pair in `numbers`, by its hash.
    places: HashTable<usize, &'a Bump>,
    pub node_bound: u32,
}

pub(crate) fn gcd(left: i128, right: i128) -> i128 {
    if right == 0 { left.abs() } else { gcd(right, left % right) }
}

/// `linear / divisor`, which must be exact.
pub(crate) fn divided(linear: &Linear, divisor: i128) -> Linear {
    let terms = linear.terms().iter().map(|&(node, factor)| Linear::from(node) * (factor / divisor));
    terms.fold(Linear::from(linear.constant() / divisor), |sum, term| sum + term)
}

impl<'a> Pairs<'a> {
    pub fn new(scratch: &'a Scratch) -> Pairs<'a> {
        Pairs { numbers: scratch.list([]), places: HashTable::with_capacity_in(28, scratch), node_bound: 0 }
    }

    pub fn new_node(&mut self) -> Node {
        self.node_bound += 1;
        Node(self.node_bound - 1)
    }

    /// The value that stands for a node of one side, if a pair has that node alone.
    pub fn standing_for(&self, node: Node, is_left: bool) -> Option<Value> {
        self.numbers.iter().find_map(|((left, right), result)| {
            let own = if is_left { left } else { right };
            (own.terms() == [(node, 1)]).then(|| result.plus(-(own.constant() as i64)))
        })
    }

    pub fn number(&mut self, left: Value, right: Value) -> Value {
        let is_scaled = left.index.is_some() || right.index.is_some();
        self.multiple(left.linear(), right.linear(), if is_scaled { 0 } else { 1 })
    }

    /// Takes out the largest common factor that divides `stride`, so that `4 * i` stays a multiple of the node for `i`.
    pub fn multiple(&mut self, left: Linear, right: Linear, stride: i64) -> Value {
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
        let (pair, numbers) = ((left - offset, right - offset), &self.numbers);
        let hash_at = |place: &usize| FxBuildHasher.hash_one(&numbers[*place].0);
        let entry = self.places.entry(FxBuildHasher.hash_one(&pair), |place| numbers[*place].0 == pair, hash_at);
        let place = *entry.or_insert(numbers.len()).get();
        if place == numbers.len() {
            let value = Value::at(self.new_node(), (offset as i64).wrapping_neg());
            self.numbers.push((pair, value));
        }
        self.numbers[place].1.plus(offset as i64)
    }

    pub fn triples(&self) -> impl Iterator<Item = Triple> + '_ {
        self.numbers.iter().filter_map(|((left, right), value)| {
            let offset = i128::from(value.offset);
            Some(Triple { result: value.node?, left: left.clone() - offset, right: right.clone() - offset })
        })
    }

    /// Solves the pairs for the right graph's nodes. What is left over has to be proved.
    pub fn inclusion(&self) -> Option<Inclusion> {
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
