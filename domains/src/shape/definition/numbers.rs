//! The numbers that a field of a summarised block can hold.

use heapwise_ir::sign_extend;

use crate::numeric::{Constraint, Interval, Linear};

/// An interval with some holes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Numbers {
    /// All lie in it.
    pub range: Interval,
    /// Inside the range, in ascending order.
    pub except: Vec<i64>,
}

impl Numbers {
    /// Every integer.
    pub const ALL: Numbers = Numbers::within(Interval::ALL);

    /// All in a range.
    pub const fn within(range: Interval) -> Numbers {
        Numbers { range, except: vec![] }
    }

    /// One integer.
    pub const fn point(value: i64) -> Numbers {
        Numbers::within(Interval { low: Some(value as i128), high: Some(value as i128) })
    }

    /// Its member, if it has just one.
    pub fn as_point(&self) -> Option<i64> {
        self.range.as_point().map(|value| sign_extend(value as u64, 64))
    }

    /// Whether `value` is a member.
    pub fn contains(&self, value: i64) -> bool {
        self.range.contains(value.into()) && !self.except.contains(&value)
    }

    /// True only if each member of `other` is one of `self`.
    pub fn includes(&self, other: &Numbers) -> bool {
        self.range.includes(other.range) && self.except.iter().all(|&value| !other.contains(value))
    }

    /// Widens if there are thresholds. Holes only come from holes, so chains of widenings end.
    pub fn union(&self, other: &Numbers, thresholds: Option<&[i128]>) -> Numbers {
        let mut except = self.except.clone();
        if thresholds.is_none() || self.range != self.range.join(other.range) {
            except.extend(&other.except);
        }
        except.retain(|&value| !self.contains(value) && !other.contains(value));
        except.sort_unstable();
        except.dedup();
        Numbers { range: hull(self.range, other.range, thresholds), except }
    }

    /// They hold of every valuation in which `value` is a member.
    pub fn constraints(&self, value: &Linear) -> impl Iterator<Item = Constraint> {
        let holes = self.except.iter().map(|&hole| Constraint::not_equal(value.clone(), i128::from(hole)));
        confine(value, self.range).chain(holes).collect::<Vec<_>>().into_iter()
    }
}

/// The join of two intervals, either of which may be empty; their widening if there are thresholds.
pub(crate) fn hull(left: Interval, right: Interval, thresholds: Option<&[i128]>) -> Interval {
    match thresholds {
        _ if left.is_empty() => right,
        _ if right.is_empty() => left,
        Some(thresholds) => left.widen(right, thresholds),
        None => left.join(right),
    }
}

/// The constraints that put `value` in `range`.
pub(crate) fn confine(value: &Linear, range: Interval) -> impl Iterator<Item = Constraint> + use<> {
    let (low, high) = match range.as_point() {
        Some(point) => (Some(Constraint::equal(value.clone(), point)), None),
        None => (
            range.low.map(|low| Constraint::at_most(low, value.clone())),
            range.high.map(|high| Constraint::at_most(value.clone(), high)),
        ),
    };
    low.into_iter().chain(high)
}
