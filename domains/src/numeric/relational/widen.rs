//! Widening and narrowing.
//!
//! Closing a widened value can bring back a bound that was dropped, so dropping alone need not end a chain. Widening
//! therefore tries ever coarser candidates and takes the first whose [`Height`] is lower (Bagnara, Hill, Ricci and
//! Zaffanella, "Precise widening operators for convex polyhedra").

use super::system::{System, steepness};
use super::{Relational, Solver};
use crate::numeric::arithmetic::magnitude;
use crate::numeric::range::Range;
use crate::numeric::{Constraint, Interval, Intervals, Linear, Node, Numeric};

/// A relation that only the join shows is tried if its numbers are no larger. Others mostly echo a threshold, and
/// would cost an iteration to refute.
const MAX_GUESSED_SLOPE: i128 = 16;
const MAX_GUESSED_CONSTANT: i128 = 32;
/// How many pairs of nodes are examined for an order between them, and how many orders are tried.
const MAX_EXAMINED_PAIRS: usize = 1024;
const MAX_GUESSED_ORDERS: usize = 8;

/// How far a value is from holding every valuation, in a well-founded order. It does not depend on how the nodes
/// are numbered.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Height {
    equalities: usize,
    ranges: usize,
    inequalities: usize,
}

/// Above every size class.
const TOP_CLASS: i32 = 32;

/// Counts the bits of a small number and the bytes of a large one, so that even doubling soon stays in one class.
fn size_class(value: i128) -> i32 {
    let bits = magnitude(value);
    bits.clamp(-7, 7) + bits / 8
}

/// Falls when a bound reaches or passes a threshold, changes its size class or goes, and when a modulus shrinks.
fn range_height(range: &Range, thresholds: &[i128]) -> usize {
    let step = range.congruence.modulus.max(1);
    let up_to = |bound: i128| thresholds.partition_point(|&stop| stop <= bound);
    let from = |bound: i128| thresholds.len() - up_to(bound - 1);
    let low =
        range.interval.low.map_or(0, |low| up_to(low) + up_to(low - step) + (TOP_CLASS + size_class(low)) as usize);
    let high =
        range.interval.high.map_or(0, |high| from(high) + from(high + step) + (TOP_CLASS - size_class(high)) as usize);
    low + high + step.ilog2() as usize
}

/// Gives up the bounds from which others could creep: all but -1, 0, 1 and the thresholds.
fn landmarks_only(range: Range, thresholds: &[i128]) -> Range {
    let is_landmark = |bound: &i128| bound.abs() <= 1 || thresholds.binary_search(bound).is_ok();
    let Interval { low, high } = range.interval;
    Range::inhabited(Interval { low: low.filter(is_landmark), high: high.filter(is_landmark) }, range.congruence)
}

#[expect(private_bounds, reason = "no method here is public")]
impl<S: Solver> Relational<S> {
    fn height(&self, thresholds: &[i128]) -> Height {
        let count = |rows: fn(&System) -> usize| self.blocks().map(|block| rows(&block.system)).sum::<usize>();
        let constants = self.ranges.iter().filter(|entry| entry.1.as_point().is_some()).count();
        Height {
            equalities: constants + count(|system| system.equalities.len()),
            ranges: self.ranges.iter().map(|entry| range_height(&entry.1, thresholds)).sum(),
            inequalities: count(|system| system.inequalities.len()),
        }
    }

    /// For an `other` that is not known to be included. The result is lower than `self`.
    pub(super) fn widened(&self, other: &Self, thresholds: &[i128]) -> Self {
        let height = self.height(thresholds);
        let joined = self.join(other);
        if joined.height(thresholds).equalities < height.equalities {
            return joined;
        }
        let (unstable, stable) = self.unstable_part(other);
        let mut settled = self.clone();
        settled.delete(&|node| unstable.binary_search(&node).is_ok());
        let guesses = self.guesses(&joined);

        let candidate = |slope: i128, widen: &dyn Fn(&Range, &Range) -> Range| {
            let ranges = unstable.iter().map(|&node| (node, widen(self.ranges.range(node), other.ranges.range(node))));
            let (mut result, mut relations) = (settled.clone(), stable.clone());
            result.ranges.meet(&Intervals::from_ranges(ranges));
            relations.inequalities.extend(guesses.iter().filter(|row| steepness(row) <= slope).cloned());
            result.update(relations, &[], &|_| false)?;
            (result.height(thresholds) < height).then_some(result)
        };
        let to_thresholds = |old: &Range, new: &Range| old.widen(new, thresholds);
        let steepest = guesses.iter().map(steepness).max().unwrap_or(0);
        // Steep guesses that only retrace the join would postpone the extrapolation.
        let steep =
            (steepest > 1).then(|| candidate(steepest, &to_thresholds).filter(|result| !result.compare(&joined)));
        steep
            .flatten()
            .or_else(|| if steepest > 0 { candidate(1, &to_thresholds) } else { None })
            .or_else(|| candidate(0, &to_thresholds))
            .or_else(|| candidate(0, &|old, new| old.widen(new, &[])))
            .or_else(|| candidate(0, &|old, new| landmarks_only(old.widen(new, &[]), thresholds)))
            .unwrap_or(settled)
    }

    /// The ascending nodes whose range or block `other` breaks, and the relations among them that it keeps.
    fn unstable_part(&self, other: &Self) -> (Vec<Node>, System) {
        let grows = |node: Node| !self.ranges.range(node).includes(other.ranges.range(node));
        let mut unstable: Vec<Node> = self.ranges.iter().map(|entry| entry.0).filter(|&node| grows(node)).collect();
        let mut stable = System::default();
        for block in self.blocks() {
            let mut kept = block.system.clone();
            if !other.has(block) {
                kept.equalities.retain(|row| other.entails(&Constraint::Zero(row.clone())));
                kept.inequalities.retain(|row| other.entails(&Constraint::NonNegative(row.clone())));
            }
            if kept.len() < block.system.len() || block.nodes.iter().any(|&node| grows(node)) {
                unstable.extend(&block.nodes);
                stable.append(kept);
            }
        }
        unstable.sort_unstable();
        unstable.dedup();
        (unstable, stable)
    }

    /// Inequalities that hold in the join and may be invariant, though `self` does not list them: those that
    /// touch `self`, and `x <= y` where one of the two moves towards the other.
    fn guesses(&self, joined: &Self) -> Vec<Linear> {
        let rows = joined.blocks().filter(|block| !self.has(block)).flat_map(|block| &block.system.inequalities);
        let touches = |row: &&Linear| self.minimum(row) == Some(0);
        let is_plain =
            |row: &&Linear| steepness(row) <= MAX_GUESSED_SLOPE && row.constant().abs() <= MAX_GUESSED_CONSTANT;
        let mut guesses: Vec<Linear> = rows.filter(is_plain).filter(touches).cloned().collect();

        let mut varying = joined.nodes();
        varying.retain(|&node| joined.ranges.constant(node).is_none());
        let moves = varying.iter().flat_map(|&node| {
            let (old, new) = (self.ranges.range(node).interval, joined.ranges.range(node).interval);
            [(new.high != old.high).then_some((node, 1)), (new.low != old.low).then_some((node, -1))]
        });
        let gaps = moves.flatten().flat_map(|(moving, direction)| {
            varying.iter().map(move |&limit| (Linear::from(limit) - moving) * direction)
        });
        let is_closing = |gap: &Linear| {
            let remaining = joined.minimum(gap);
            remaining >= Some(0) && remaining < self.minimum(gap)
        };
        guesses.extend(gaps.take(MAX_EXAMINED_PAIRS).filter(is_closing).take(MAX_GUESSED_ORDERS));
        guesses
    }

    /// Takes all that `other` knows, but only along with a gain that can recur finitely often.
    pub(super) fn narrowed(&self, other: &Self) -> Self {
        let mut both = other.clone();
        if !other.compare(self) {
            both.meet(self);
        }
        let (old, new) = (self.height(&[]), both.height(&[]));
        let gains_relations = (new.equalities, new.inequalities) > (old.equalities, old.inequalities);
        if gains_relations || self.ranges.narrow(&both.ranges) != self.ranges { both } else { self.clone() }
    }
}
