//! Products, quotients, remainders and shifts.

use super::Machine;
use super::window::Type;
use crate::numeric::{Constraint, Interval, Linear, Numeric};

/// A factor's bound gives a linear bound on the product, which is worth keeping if it is no larger than this.
const MAX_SLOPE: i128 = 1 << 10;

/// The least and the greatest result of an operation that is monotone in each operand; `None` on overflow.
pub(super) fn corners(
    left: (i128, i128),
    right: (i128, i128),
    apply: impl Fn(i128, i128) -> Option<i128>,
) -> Option<Interval> {
    let results = [apply(left.0, right.0)?, apply(left.0, right.1)?, apply(left.1, right.0)?, apply(left.1, right.1)?];
    Some(Interval { low: results.into_iter().min(), high: results.into_iter().max() })
}

impl<N: Numeric> Machine<'_, N> {
    /// Reads a value whose sign does not matter in the way that loses least.
    fn read_either(&mut self, value: &Linear, bits: u8) -> (Linear, (i128, i128)) {
        let (first, last) = Type { bits, signed: false }.shifts(self.numeric.bounds(value));
        let of = Type { bits, signed: first.is_none() || first != last || first < Some(0) };
        let value = self.read(value, bits, of.signed);
        let limits = self.limits(&value, of);
        (value, limits)
    }

    pub(super) fn multiply(&mut self, left: &Linear, right: &Linear, bits: u8) -> Linear {
        for (value, factor) in [(left, right), (right, left)] {
            if let Some(factor) = self.constant(factor, bits) {
                // Arithmetic modulo 2^128 is right modulo 2^bits.
                let terms = value.terms().iter().map(|&(node, old)| (node, old.wrapping_mul(factor)));
                return Linear::from_terms(terms, value.constant().wrapping_mul(factor));
            }
        }
        let ((left, left_limits), (right, right_limits)) =
            (self.read_either(left, bits), self.read_either(right, bits));
        let fits = |product: &i128| product.unsigned_abs() >> bits == 0;
        let bounds = corners(left_limits, right_limits, |a, b| a.checked_mul(b).filter(fits));
        if bounds.is_none() && self.numeric.products().is_empty() {
            return self.arbitrary(bits, true);
        }
        // One that may wrap can still turn out to be less than a known product.
        let is_natural = left_limits.0 >= 0 && right_limits.0 >= 0;
        let product = self.within(bounds.unwrap_or(Interval { low: is_natural.then_some(0), high: None }));
        self.numeric.guard_product(&product, &left, &right);
        // (left - a) * (right - b) is not negative for the lower bounds a and b.
        let (a, b) = (left_limits.0, right_limits.0);
        if a.abs().max(b.abs()) <= MAX_SLOPE {
            self.at_most(&(left * b + right * a - a * b), &product);
        }
        product
    }

    /// The quotient, rounded down, and the remainder of a mathematical value by a positive constant.
    pub(super) fn divide_down(&mut self, value: &Linear, divisor: i128) -> (Linear, Linear) {
        let Interval { low, high } = self.numeric.bounds(value);
        let bounds =
            Interval { low: low.map(|low| low.div_euclid(divisor)), high: high.map(|high| high.div_euclid(divisor)) };
        self.divide(value, divisor, bounds, Interval::new(0, divisor - 1))
    }

    /// The same, rounded towards zero, for a value that was read in the type `of`.
    fn divide_towards_zero(&mut self, value: &Linear, divisor: i128, of: Type) -> (Linear, Linear) {
        let (low, high) = self.limits(value, of);
        let remainders = Interval::new(low.clamp(1 - divisor, 0), high.clamp(0, divisor - 1));
        self.divide(value, divisor, Interval::new(low / divisor, high / divisor), remainders)
    }

    fn divide(&mut self, value: &Linear, divisor: i128, quotients: Interval, remainders: Interval) -> (Linear, Linear) {
        if divisor == 1 {
            return (value.clone(), 0.into());
        }
        let quotient = self.within(quotients);
        let exact = value.clone() - quotient.clone() * divisor;
        if quotients.as_point().is_some() {
            return (quotient, exact);
        }
        // A node of its own keeps the bounds of the remainder in a domain that cannot hold the equality.
        let remainder = self.within(remainders);
        self.numeric.guard(&Constraint::equal(exact, remainder.clone()));
        if quotients.low >= Some(0) && remainders.low >= Some(0) {
            self.at_most(&(quotient.clone() + remainder.clone()), value);
        }
        (quotient, remainder)
    }

    pub(super) fn quotient(&mut self, left: &Linear, right: &Linear, of: Type) -> Linear {
        let (left, right) = (self.read(left, of.bits, of.signed), self.read(right, of.bits, of.signed));
        let (dividends, (low, high)) = (self.limits(&left, of), self.limits(&right, of));
        if low == high && low != 0 {
            return self.divide_towards_zero(&left, low.abs(), of).0 * low.signum();
        }
        let by_sign = [(low, high.min(-1)), (low.max(1), high)].into_iter().filter(|(low, high)| low <= high);
        let bounds = by_sign.filter_map(|divisors| corners(dividends, divisors, i128::checked_div));
        let quotient = self.within(bounds.reduce(Interval::join).unwrap_or(Interval::point(0)));
        if dividends.0 >= 0 {
            self.at_most(&quotient, &left);
        }
        quotient
    }

    pub(super) fn remainder(&mut self, left: &Linear, right: &Linear, of: Type) -> Linear {
        let right = self.read(right, of.bits, of.signed);
        let (low, high) = self.limits(&right, of);
        if low == high && !of.signed && low.count_ones() == 1 {
            // The low bits are the same in every window.
            return self.divide_down(left, low).1;
        }
        let left = self.read(left, of.bits, of.signed);
        if low == high && low != 0 {
            return self.divide_towards_zero(&left, low.abs(), of).1;
        }
        let dividends = self.limits(&left, of);
        if dividends.0 >= 0 && self.numeric.entails(&Constraint::at_most(left.clone() + 1, right.clone())) {
            return left;
        }
        let largest = (low.abs().max(high.abs()) - 1).max(0);
        let remainder = self.within(Interval::new(dividends.0.clamp(-largest, 0), dividends.1.clamp(0, largest)));
        if low >= 0 {
            self.at_most(&(remainder.clone() + 1), &right);
        }
        if dividends.0 >= 0 {
            self.at_most(&remainder, &left);
        }
        remainder
    }

    /// The least and the greatest power of two that a shift can stand for; `None` if it can be too long.
    pub(super) fn powers(&mut self, amount: &Linear, bits: u8) -> Option<(i128, i128)> {
        let amount = self.read(amount, bits, false);
        let (low, high) = self.limits(&amount, Type { bits, signed: false });
        (high < bits.into()).then(|| (1 << low, 1 << high))
    }

    pub(super) fn shift_left(&mut self, value: &Linear, amount: &Linear, bits: u8) -> Linear {
        let Some((low, high)) = self.powers(amount, bits) else { return self.arbitrary(bits, true) };
        let power = self.within(Interval::new(low, high));
        self.multiply(value, &power, bits)
    }

    pub(super) fn shift_right(&mut self, value: &Linear, amount: &Linear, of: Type) -> Linear {
        let Some(powers) = self.powers(amount, of.bits) else { return self.arbitrary(of.bits, of.signed) };
        let value = self.read(value, of.bits, of.signed);
        if powers.0 == powers.1 {
            return self.divide_down(&value, powers.0).0;
        }
        let limits = self.limits(&value, of);
        let result = self.within(corners(limits, powers, i128::checked_div_euclid).unwrap_or(Interval::ALL));
        if limits.0 >= 0 {
            self.at_most(&result, &value);
        }
        result
    }
}
