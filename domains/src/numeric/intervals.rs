//! The non-relational domain: an interval and a congruence for each node.

use super::arithmetic::{product, sum};
use super::congruence::Congruence;
use super::range::Range;
use super::{Constraint, Interval, Linear, Node, Numeric};
use crate::shared::Shared;

/// A guard bounds each node by all the others, at a quadratic cost. A longer one is only checked.
const MAX_PROPAGATED_TERMS: usize = 32;

/// Intervals with congruences. The default holds every valuation.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Intervals {
    /// By ascending node, without the unconstrained ones.
    ranges: Shared<(Node, Range)>,
    is_bottom: bool,
}

impl Intervals {
    pub(super) fn bottom() -> Intervals {
        Intervals { ranges: Shared::default(), is_bottom: true }
    }

    /// Each node comes once.
    pub(super) fn from_ranges(ranges: impl Iterator<Item = (Node, Range)>) -> Intervals {
        let mut kept = Vec::new();
        let most = ranges.size_hint().1.unwrap_or(0);
        for entry in ranges.filter(|entry| entry.1 != Range::ALL) {
            if kept.is_empty() {
                kept.reserve_exact(most);
            }
            kept.push(entry);
        }
        kept.sort_unstable_by_key(|entry| entry.0);
        Intervals { ranges: kept.into(), is_bottom: false }
    }

    fn position(&self, node: Node) -> Result<usize, usize> {
        self.ranges.binary_search_by_key(&node, |entry| entry.0)
    }

    pub(super) fn range(&self, node: Node) -> &Range {
        self.position(node).map_or(&Range::ALL, |index| &self.ranges[index].1)
    }

    pub(super) fn constant(&self, node: Node) -> Option<i128> {
        self.range(node).as_point()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &(Node, Range)> {
        self.ranges.iter()
    }

    pub(super) fn minimum_of_terms(&self, terms: &[(Node, i128)]) -> Option<i128> {
        terms.iter().try_fold(0, |total, &(node, factor)| {
            let bounds = &self.range(node).interval;
            sum(total, product(if factor > 0 { bounds.low } else { bounds.high }?, factor)?)
        })
    }

    pub(super) fn minimum(&self, expression: &Linear) -> Option<i128> {
        sum(self.minimum_of_terms(expression.terms())?, expression.constant())
    }

    pub(super) fn congruence(&self, expression: &Linear) -> Congruence {
        let terms = expression.terms().iter().map(|&(node, factor)| self.range(node).congruence.times(factor));
        terms.fold(Congruence::point(expression.constant()), Congruence::plus)
    }

    pub(super) fn set(&mut self, node: Node, range: Range) {
        match self.position(node) {
            Ok(index) if range == Range::ALL => drop(self.ranges.to_mut().remove(index)),
            Ok(index) if range != self.ranges[index].1 => self.ranges.to_mut()[index].1 = range,
            Err(index) if range != Range::ALL => self.ranges.to_mut().insert(index, (node, range)),
            _ => {}
        }
    }

    /// Confines a node. `None` if no value is left.
    pub(super) fn restrict(&mut self, node: Node, interval: Interval, congruence: Congruence) -> Option<()> {
        let range = self.range(node).meet(&Range { interval, congruence })?;
        self.set(node, range);
        Some(())
    }

    fn sum<'a>(&self, terms: impl Iterator<Item = &'a (Node, i128)>, constant: i128) -> (Interval, Congruence) {
        terms.fold((Interval::point(constant), Congruence::point(constant)), |sum, &(node, factor)| {
            let range = self.range(node);
            (sum.0.plus(range.interval.times(factor)), sum.1.plus(range.congruence.times(factor)))
        })
    }

    pub(super) fn evaluate(&self, expression: &Linear) -> Range {
        match expression.terms() {
            &[(node, 1)] if expression.constant() == 0 => *self.range(node),
            _ if !expression.is_moderate() => Range::ALL,
            [] => Range::point(expression.constant()),
            terms => {
                let (interval, congruence) = self.sum(terms.iter(), expression.constant());
                Range::inhabited(interval, congruence)
            }
        }
    }

    /// Narrows each node to the values that can give `expression` a value in `interval` and `congruence`.
    /// `None` if there are none.
    pub(super) fn propagate(&mut self, expression: &Linear, interval: Interval, congruence: Congruence) -> Option<()> {
        let terms = expression.terms();
        if terms.len() != 1 {
            self.evaluate(expression).meet(&Range { interval, congruence })?;
        }
        for &(node, factor) in terms.iter().filter(|_| terms.len() <= MAX_PROPAGATED_TERMS) {
            let rest = self.sum(terms.iter().filter(|term| term.0 != node), expression.constant());
            let interval = interval.plus(rest.0.times(-1)).divided(factor);
            self.restrict(node, interval, congruence.plus(rest.1.times(-1)).divided(factor)?)?;
        }
        Some(())
    }

    pub(super) fn guard_zero(&mut self, value: &Linear) -> Option<()> {
        self.propagate(value, Interval::point(0), Congruence::point(0))
    }

    pub(super) fn guard_non_negative(&mut self, value: &Linear) -> Option<()> {
        self.propagate(value, Interval { low: Some(0), high: None }, Congruence::ALL)
    }

    /// An upper bound, made node by node.
    fn combine(&self, other: &Intervals, combine: impl Fn(&Range, &Range) -> Range) -> Intervals {
        if self.is_bottom {
            return other.clone();
        }
        if other.is_bottom || self == other {
            return self.clone();
        }
        Intervals::from_ranges(self.ranges.iter().map(|(node, range)| (*node, combine(range, other.range(*node)))))
    }
}

impl Numeric for Intervals {
    fn is_bottom(&self) -> bool {
        self.is_bottom
    }

    fn guard(&mut self, constraint: &Constraint) {
        let value = constraint.expression();
        let range = self.evaluate(value);
        if self.is_bottom || !value.is_moderate() || range.satisfies(constraint) {
            return;
        }
        let Range { interval, congruence } = range.allowed_by(constraint);
        if self.propagate(value, interval, congruence).is_none() {
            *self = Intervals::bottom();
        }
    }

    fn assign(&mut self, node: Node, value: &Linear) {
        if !self.is_bottom {
            self.set(node, self.evaluate(value));
        }
    }

    fn delete(&mut self, is_dead: &dyn Fn(Node) -> bool) {
        self.ranges.retain(|entry| !is_dead(entry.0));
    }

    fn rename(&self, new_nodes: &[(Node, Linear)]) -> Self {
        if self.is_bottom {
            return Intervals::bottom();
        }
        Intervals::from_ranges(new_nodes.iter().map(|(node, value)| (*node, self.evaluate(value))))
    }

    fn meet(&mut self, other: &Self) {
        let mut restrict = |(node, range): &(Node, Range)| self.restrict(*node, range.interval, range.congruence);
        if other.is_bottom || other.ranges.iter().try_for_each(&mut restrict).is_none() || self.is_bottom {
            *self = Intervals::bottom();
        }
    }

    fn compare(&self, other: &Self) -> bool {
        let is_within = |(node, range): &(Node, Range)| range.includes(self.range(*node));
        self.is_bottom || !other.is_bottom && (self.ranges == other.ranges || other.ranges.iter().all(is_within))
    }

    fn join(&self, other: &Self) -> Self {
        self.combine(other, Range::join)
    }

    fn widen(&self, other: &Self, thresholds: &[i128]) -> Self {
        self.combine(other, |old, new| old.widen(new, thresholds))
    }

    fn narrow(&self, other: &Self) -> Self {
        if self.is_bottom || other.is_bottom {
            return Intervals::bottom();
        }
        let mut result = self.clone();
        other.ranges.iter().for_each(|(node, range)| result.set(*node, self.range(*node).narrow(range)));
        result
    }

    fn bounds(&self, expression: &Linear) -> Interval {
        self.evaluate(expression).interval
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        self.is_bottom || self.evaluate(constraint.expression()).satisfies(constraint)
    }

    fn constraints(&self) -> Vec<Constraint> {
        let ranges = self.ranges.iter().flat_map(|(node, range)| range.constraints(*node));
        ranges.chain(self.is_bottom.then(Constraint::contradiction)).collect()
    }

    fn nodes(&self) -> Vec<Node> {
        self.ranges.iter().map(|entry| entry.0).collect()
    }

    fn simplify(&self, expression: &Linear) -> Linear {
        let constant = |node| self.constant(node);
        if expression.nodes().all(|node| constant(node).is_none()) {
            return expression.clone();
        }
        let simpler = expression.checked_substitute(|node| Some(constant(node).map_or(node.into(), Linear::from)));
        simpler.unwrap_or_else(|| expression.clone())
    }
}
