//! Ranges of integers.

use super::arithmetic::{divide_down, divide_up, product, sum};

/// The integers from `low` to `high`; `None` is unbounded. Empty if `low > high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    /// The least member, if there is one.
    pub low: Option<i128>,
    /// The greatest member, if there is one.
    pub high: Option<i128>,
}

impl Interval {
    /// Every integer.
    pub const ALL: Interval = Interval { low: None, high: None };

    /// From `low` to `high`, both included.
    pub fn new(low: i128, high: i128) -> Interval {
        Interval { low: Some(low), high: Some(high) }
    }

    /// One integer.
    pub fn point(value: i128) -> Interval {
        Interval::new(value, value)
    }

    /// Its member, if it has just one.
    pub fn as_point(self) -> Option<i128> {
        self.low.filter(|_| self.low == self.high)
    }

    /// Whether `value` is a member.
    pub fn contains(self, value: i128) -> bool {
        self.includes(Interval::point(value))
    }

    /// Whether each member of `other` is one of `self`.
    pub fn includes(self, other: Interval) -> bool {
        self.join(other) == self
    }

    /// The least interval that includes both.
    pub fn join(self, other: Interval) -> Interval {
        Interval {
            low: self.low.zip(other.low).map(|(a, b)| a.min(b)),
            high: self.high.zip(other.high).map(|(a, b)| a.max(b)),
        }
    }

    /// Their common members.
    pub fn meet(self, other: Interval) -> Interval {
        let high = self.high.zip(other.high).map(|(a, b)| a.min(b));
        Interval { low: self.low.max(other.low), high: high.or(self.high).or(other.high) }
    }

    /// Whether it has no member.
    pub fn is_empty(self) -> bool {
        self.low.zip(self.high).is_some_and(|(low, high)| low > high)
    }

    /// Holds every sum of a member of each.
    pub fn plus(self, other: Interval) -> Interval {
        let add = |left: Option<i128>, right: Option<i128>| sum(left?, right?);
        Interval { low: add(self.low, other.low), high: add(self.high, other.high) }
    }

    /// Holds every member times `factor`.
    pub fn times(self, factor: i128) -> Interval {
        let scale = |bound: Option<i128>| product(bound?, factor);
        match factor {
            0 => Interval::point(0),
            1 => self,
            2.. => Interval { low: scale(self.low), high: scale(self.high) },
            _ => Interval { low: scale(self.high), high: scale(self.low) },
        }
    }

    /// The integers whose product with `factor`, which is not zero, is a member.
    pub(super) fn divided(self, factor: i128) -> Interval {
        let Interval { low, high } = self.times(factor.signum());
        let factor = factor.abs();
        Interval { low: low.map(|low| divide_up(low, factor)), high: high.map(|high| divide_down(high, factor)) }
    }

    /// Moves each bound that `other` exceeds to the next of the ascending `thresholds`, or drops it.
    pub fn widen(self, other: Interval, thresholds: &[i128]) -> Interval {
        let both = self.join(other);
        let below = |low: i128| thresholds[..thresholds.partition_point(|&stop| stop <= low)].last().copied();
        let above = |high: i128| thresholds.get(thresholds.partition_point(|&stop| stop < high)).copied();
        Interval {
            low: if both.low == self.low { self.low } else { both.low.and_then(below) },
            high: if both.high == self.high { self.high } else { both.high.and_then(above) },
        }
    }
}
