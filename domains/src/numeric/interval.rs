//! Ranges of integers.

/// The integers from `low` to `high`; `None` is unbounded. Empty if `low > high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    pub low: Option<i128>,
    pub high: Option<i128>,
}

impl Interval {
    pub const ALL: Interval = Interval { low: None, high: None };

    pub fn new(low: i128, high: i128) -> Interval {
        Interval { low: Some(low), high: Some(high) }
    }

    pub fn point(value: i128) -> Interval {
        Interval::new(value, value)
    }

    pub fn as_point(self) -> Option<i128> {
        self.low.filter(|_| self.low == self.high)
    }

    pub fn contains(self, value: i128) -> bool {
        self.includes(Interval::point(value))
    }

    pub fn includes(self, other: Interval) -> bool {
        self.join(other) == self
    }

    pub fn join(self, other: Interval) -> Interval {
        Interval {
            low: self.low.zip(other.low).map(|(a, b)| a.min(b)),
            high: self.high.zip(other.high).map(|(a, b)| a.max(b)),
        }
    }
}
