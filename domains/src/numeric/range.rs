//! What is known of one integer: the reduced product of an interval and a congruence.

use super::arithmetic::{LIMIT, magnitude};
use super::congruence::Congruence;
use super::{Constraint, Interval, Linear, Node};

/// Never empty. Each bound is a member of the congruence, which has modulus 0 if the bounds are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub interval: Interval,
    pub congruence: Congruence,
}

impl Range {
    pub const ALL: Range = Range { interval: Interval::ALL, congruence: Congruence::ALL };

    pub fn point(value: i128) -> Range {
        Range { interval: Interval::point(value), congruence: Congruence::point(value) }
    }

    /// `None` if the two share no integer.
    pub fn new(mut interval: Interval, congruence: Congruence) -> Option<Range> {
        let Congruence { modulus, residue } = congruence;
        if modulus == 0 {
            return interval.contains(residue).then(|| Range::point(residue));
        }
        interval.low = interval.low.filter(|&low| low >= -LIMIT).map(|low| low.min(LIMIT));
        interval.high = interval.high.filter(|&high| high <= LIMIT).map(|high| high.max(-LIMIT));
        if modulus > 1 {
            interval.low = interval.low.map(|low| low + (residue - low).rem_euclid(modulus));
            interval.high = interval.high.map(|high| high - (high - residue).rem_euclid(modulus));
        }
        match interval.as_point() {
            Some(value) => Some(Range::point(value)),
            None => (!interval.is_empty()).then_some(Range { interval, congruence }),
        }
    }

    /// For an interval and a congruence that are known to share an integer.
    pub fn inhabited(interval: Interval, congruence: Congruence) -> Range {
        Range::new(interval, congruence).unwrap_or(Range::ALL)
    }

    pub fn as_point(&self) -> Option<i128> {
        (self.congruence.modulus == 0).then_some(self.congruence.residue)
    }

    pub fn includes(&self, other: &Range) -> bool {
        self.interval.includes(other.interval) && self.congruence.includes(other.congruence)
    }

    pub fn meet(&self, other: &Range) -> Option<Range> {
        Range::new(self.interval.meet(other.interval), self.congruence.meet(other.congruence)?)
    }

    pub fn join(&self, other: &Range) -> Range {
        if self == other {
            return *self;
        }
        Range { interval: self.interval.join(other.interval), congruence: self.congruence.join(other.congruence) }
    }

    pub fn widen(&self, other: &Range, thresholds: &[i128]) -> Range {
        Range::inhabited(self.interval.widen(other.interval, thresholds), self.congruence.join(other.congruence))
    }

    /// Takes `other` only for a gain that can recur finitely often: a first congruence, or a bound with another
    /// number of digits. Counting those of the next member makes any step back from a type's limit such a gain.
    pub fn narrow(&self, other: &Range) -> Range {
        let coarse = |Range { interval, congruence }: &Range| {
            let step = congruence.modulus.max(1);
            (
                interval.low.map(|low| magnitude(low - step + 1)),
                interval.high.map(|high| magnitude(high + step)),
                congruence.modulus.min(2),
            )
        };
        self.meet(other).filter(|both| coarse(both) != coarse(self)).unwrap_or(*self)
    }

    /// Whether the constraint holds if its expression has a value in this range.
    pub fn satisfies(&self, constraint: &Constraint) -> bool {
        match constraint {
            Constraint::Zero(_) => self.as_point() == Some(0),
            Constraint::NonZero(_) => !self.interval.contains(0) || !self.congruence.contains(0),
            Constraint::NonNegative(_) => self.interval.low >= Some(0),
            Constraint::Multiple(_, modulus) => Congruence { modulus: *modulus, residue: 0 }.includes(self.congruence),
        }
    }

    /// Holds each member of this range that the constraint allows its expression to be.
    pub fn allowed_by(&self, constraint: &Constraint) -> Range {
        let between = |low, high| Range { interval: Interval { low, high }, ..Range::ALL };
        match constraint {
            Constraint::Zero(_) => Range::point(0),
            Constraint::NonNegative(_) => between(Some(0), None),
            Constraint::Multiple(_, modulus) => Range { congruence: Congruence::new(*modulus, 0), ..Range::ALL },
            Constraint::NonZero(_) if self.interval.low == Some(0) => between(Some(1), None),
            Constraint::NonZero(_) if self.interval.high == Some(0) => between(None, Some(-1)),
            Constraint::NonZero(_) => Range::ALL,
        }
    }

    /// Says that `node` lies in this range.
    pub fn constraints(&self, node: Node) -> impl Iterator<Item = Constraint> + use<> {
        let Congruence { modulus, residue } = self.congruence;
        let class = match modulus {
            0 => Some(Constraint::equal(node, residue)),
            1 => None,
            _ => Some(Constraint::Multiple(Linear::from(node) - residue, modulus)),
        };
        let Interval { low, high } = if modulus == 0 { Interval::ALL } else { self.interval };
        let bounds = [low.map(|low| Constraint::at_most(low, node)), high.map(|high| Constraint::at_most(node, high))];
        bounds.into_iter().chain([class]).flatten()
    }
}
