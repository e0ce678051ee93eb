//! Signed overflow.

use heapwise_ir::BinaryOp;

use super::Machine;
use super::arithmetic::corners;
use super::window::{Type, range};
use crate::numeric::{Constraint, Interval, Linear, Numeric};

/// What is known of the result of an operation on signed operands, before it wraps.
enum Unwrapped {
    Exact(Linear),
    Within(Interval),
    /// It fits unless this is zero.
    FitsUnlessZero(Linear),
}

impl<N: Numeric> Machine<'_, N> {
    /// False only if the operation cannot overflow as a signed one.
    pub fn may_overflow(&mut self, op: BinaryOp, left: &Linear, right: &Linear, bits: u8) -> bool {
        // Reading the operands may add nodes, which nobody needs afterwards.
        let mut scratch = self.numeric.clone();
        let result = Machine { numeric: &mut scratch, fresh: self.fresh }.unwrapped(op, left, right, bits);
        let fits = match result {
            Unwrapped::Exact(value) => range(bits, true).includes(scratch.bounds(&value)),
            Unwrapped::Within(bounds) => range(bits, true).includes(bounds),
            Unwrapped::FitsUnlessZero(value) => scratch.entails(&Constraint::NonZero(value)),
        };
        !fits && !scratch.is_bottom()
    }

    /// Keeps every valuation in which the operation does not overflow as a signed one.
    pub fn assume_no_overflow(&mut self, op: BinaryOp, left: &Linear, right: &Linear, bits: u8) {
        match self.unwrapped(op, left, right, bits) {
            Unwrapped::Exact(value) => self.confine(&value, range(bits, true)),
            Unwrapped::Within(bounds) if bounds.meet(range(bits, true)).is_empty() => {
                self.numeric.guard(&Constraint::contradiction())
            }
            Unwrapped::Within(_) => {}
            Unwrapped::FitsUnlessZero(value) => self.numeric.guard(&Constraint::NonZero(value)),
        }
    }

    fn unwrapped(&mut self, op: BinaryOp, left: &Linear, right: &Linear, bits: u8) -> Unwrapped {
        use BinaryOp::{Add, Mul, ShiftLeft, SignedDiv, SignedRem, Sub};
        if !matches!(op, Add | Sub | Mul | ShiftLeft | SignedDiv | SignedRem) {
            return Unwrapped::Within(Interval::point(0));
        }
        let of = Type { bits, signed: true };
        let left = self.read(left, bits, true);
        if op == ShiftLeft {
            let Some(powers) = self.powers(right, bits) else { return Unwrapped::Within(Interval::ALL) };
            return self.unwrapped_product(&left, powers, of);
        }
        let right = self.read(right, bits, true);
        match (op, self.limits(&left, of)) {
            (Add, _) => Unwrapped::Exact(left + right),
            (Sub, _) => Unwrapped::Exact(left - right),
            (Mul, (low, high)) if low == high => self.unwrapped_product(&right, (low, high), of),
            (Mul, _) => self.unwrapped_product(&left, self.limits(&right, of), of),
            _ => {
                // Only the least value divided by -1 overflows.
                let (from_least, from_minus_one) = (left - of.low(), right + 1);
                let holds = |constraint: Constraint| self.numeric.entails(&constraint);
                if holds(Constraint::NonZero(from_least.clone())) || holds(Constraint::Zero(from_minus_one.clone())) {
                    Unwrapped::FitsUnlessZero(from_least)
                } else if holds(Constraint::NonZero(from_minus_one.clone())) || holds(Constraint::Zero(from_least)) {
                    Unwrapped::FitsUnlessZero(from_minus_one)
                } else {
                    Unwrapped::Within(Interval::ALL)
                }
            }
        }
    }

    fn unwrapped_product(&self, value: &Linear, factors: (i128, i128), of: Type) -> Unwrapped {
        match value.checked_mul(factors.0).filter(|_| factors.0 == factors.1) {
            Some(product) => Unwrapped::Exact(product),
            None => {
                Unwrapped::Within(corners(self.limits(value, of), factors, i128::checked_mul).unwrap_or(Interval::ALL))
            }
        }
    }
}
