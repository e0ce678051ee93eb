//! Windows: the copies of a type's range, `2^bits` apart, that cover the integers.

use smallvec::SmallVec;

use crate::numeric::{Constraint, Interval, Linear, Numeric};

/// How many windows are worth a case each.
const MAX_CASES: i128 = 3;

/// Bounds and constants beyond this count as unknown, which leaves room to compute with the others.
const MAX_MAGNITUDE: u128 = 1 << 100;

#[derive(Clone, Copy)]
pub(super) struct Type {
    pub bits: u8,
    pub signed: bool,
}

impl Type {
    /// The reading that keeps the usual constants small.
    pub fn natural(bits: u8) -> Type {
        Type { bits, signed: bits > 1 }
    }

    pub fn size(self) -> i128 {
        1 << self.bits
    }

    pub fn low(self) -> i128 {
        if self.signed { -self.size() / 2 } else { 0 }
    }

    pub fn high(self) -> i128 {
        self.low() + self.size() - 1
    }

    pub fn wrap(self, value: i128) -> i128 {
        (value.wrapping_sub(self.low()) & (self.size() - 1)) + self.low()
    }

    /// How far the first and the last window that `bounds` meets lie from the type's range.
    pub fn shifts(self, bounds: Interval) -> (Option<i128>, Option<i128>) {
        let shift = |bound: Option<i128>| {
            bound.filter(|bound| bound.unsigned_abs() <= MAX_MAGNITUDE).map(|bound| bound - self.wrap(bound))
        };
        (shift(bounds.low), shift(bounds.high))
    }

    /// The multiples of the size from `first` to `last`, if they are few.
    pub fn few_multiples(self, first: Option<i128>, last: Option<i128>) -> Option<impl Iterator<Item = i128>> {
        let (first, last) = (first? >> self.bits, last? >> self.bits);
        (last - first < MAX_CASES).then(|| (first..=last).map(move |index| index << self.bits))
    }
}

/// The values of a type.
pub fn range(bits: u8, signed: bool) -> Interval {
    let of = Type { bits, signed };
    Interval::new(of.low(), of.high())
}

/// The same machine integer, with numbers that cannot grow from one operation to the next.
pub(super) fn reduce(value: &Linear, bits: u8) -> Linear {
    let of = Type::natural(bits);
    let small = |number: i128, limit: u128| if number.unsigned_abs() < limit { number } else { of.wrap(number) };
    let terms = value.terms().iter().map(|&(node, factor)| (node, small(factor, 1 << bits)));
    Linear::from_terms(terms, small(value.constant(), MAX_MAGNITUDE))
}

pub(super) fn confine<N: Numeric>(numeric: &mut N, value: &Linear, interval: Interval) {
    if let Some(low) = interval.low {
        numeric.guard(&Constraint::at_most(low, value.clone()));
    }
    if let Some(high) = interval.high {
        numeric.guard(&Constraint::at_most(value.clone(), high));
    }
}

/// Reads a machine integer exactly: one case for each window that it can lie in, with its mathematical value there.
/// `None` if there are more than three.
pub fn windows<N: Numeric>(numeric: &N, value: &Linear, bits: u8, signed: bool) -> Option<SmallVec<[(N, Linear); 2]>> {
    let (value, of) = (reduce(value, bits), Type { bits, signed });
    let (first, last) = of.shifts(numeric.bounds(&value));
    let cases = of.few_multiples(first, last)?.map(|shift| {
        let (mut case, wrapped) = (numeric.clone(), value.clone() - shift);
        if first != last {
            confine(&mut case, &wrapped, range(bits, signed));
        }
        (case, wrapped)
    });
    Some(cases.filter(|case| !case.0.is_bottom()).collect())
}
