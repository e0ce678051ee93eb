//! And, or and exclusive or.

use heapwise_ir::BinaryOp;

use super::Machine;
use super::window::Type;
use crate::numeric::{Constraint, Interval, Linear, Numeric};

/// The least number `2^k - 1` that is not below a non-negative `value`.
fn all_ones(value: i128) -> i128 {
    (value as u128 + 1).next_power_of_two() as i128 - 1
}

impl<N: Numeric> Machine<'_, N> {
    pub(super) fn bitwise(&mut self, op: BinaryOp, left: &Linear, right: &Linear, bits: u8) -> Linear {
        if left == right {
            return if op == BinaryOp::Xor { 0.into() } else { left.clone() };
        }
        for (value, mask) in [(left, right), (right, left)] {
            if let Some(result) = self.constant(mask, bits).and_then(|mask| self.with_mask(op, value, mask, bits)) {
                return result;
            }
        }
        let unsigned = Type { bits, signed: false };
        let (left, right) = (self.read(left, bits, false), self.read(right, bits, false));
        let ones = all_ones(self.limits(&left, unsigned).1.max(self.limits(&right, unsigned).1));
        let result = self.within(Interval::new(0, ones));
        // On single bits these inequalities are the truth tables, and they add up over the bits of a word.
        let sum = left.clone() + right.clone();
        let (below, above) = match op {
            BinaryOp::And => ([sum - ones, 0.into()], [left.clone(), right.clone()]),
            BinaryOp::Or => ([left.clone(), right.clone()], [sum, ones.into()]),
            _ => ([left.clone() - right.clone(), right.clone() - left.clone()], [sum.clone(), -sum + 2 * ones]),
        };
        below.iter().for_each(|bound| self.at_most(bound, &result));
        above.iter().for_each(|bound| self.at_most(&result, bound));
        if op == BinaryOp::And {
            let zeros = [&left, &right].map(|side| self.constant(side, bits).map_or(0, i128::trailing_zeros));
            let step = 1 << zeros[0].max(zeros[1]).min(bits.into());
            if step > 1 {
                self.numeric.guard(&Constraint::Multiple(result.clone(), step));
            }
        }
        result
    }

    /// The exact result of an operation with a constant, where there is a linear one.
    fn with_mask(&mut self, op: BinaryOp, value: &Linear, mask: i128, bits: u8) -> Option<Linear> {
        let is_full = Type { bits, signed: true }.wrap(mask) == -1;
        // Either a complement of the whole word, or of all the bits that the value can have, as in `flag ^ 1`.
        let covers = mask > 0 && mask == all_ones(mask) && Interval::new(0, mask).includes(self.numeric.bounds(value));
        if is_full || covers {
            return Some(match op {
                BinaryOp::And => value.clone(),
                BinaryOp::Or => mask.into(),
                _ => -value.clone() + mask,
            });
        }
        if op == BinaryOp::And {
            return self.extract(value, mask);
        }
        let common = self.extract(value, mask)?;
        let common = self.numeric.bounds(&common).as_point()?;
        Some(value.clone() + mask - if op == BinaryOp::Or { common } else { 2 * common })
    }

    /// `value & mask`, if the ones of the mask are adjacent.
    fn extract(&mut self, value: &Linear, mask: i128) -> Option<Linear> {
        if mask == 0 {
            return Some(0.into());
        }
        let lowest = 1 << mask.trailing_zeros();
        let beyond = mask + lowest;
        if beyond != 0 && (beyond < 0 || beyond.count_ones() != 1) {
            return None;
        }
        let low_bits = if beyond == 0 { value.clone() } else { self.divide_down(value, beyond).1 };
        if lowest == 1 {
            return Some(low_bits);
        }
        let (quotient, remainder) = self.divide_down(&low_bits, lowest);
        Some(match self.numeric.bounds(&remainder).as_point() {
            Some(remainder) => low_bits - remainder,
            None => quotient * lowest,
        })
    }
}
