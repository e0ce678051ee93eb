//! Machine integers over any numeric domain, by lazy wrapping (Simon and King, "Taming the wrapping of integer
//! arithmetic").
//!
//! A value that is `bits` wide is represented by any expression congruent to it modulo `2^bits`. So sums, products
//! with a constant and truncation are exact, and a value wraps only when it is read as signed or unsigned.

mod arithmetic;
mod bitwise;
mod comparison;
mod overflow;
mod window;

use heapwise_ir::BinaryOp;

pub use comparison::assume;
pub use window::{range, windows};

use super::{Constraint, Interval, Linear, Node, Numeric};
use window::{Type, reduce};

/// The limits of the 8, 16, 32 and 64-bit types, in ascending order: where widening should stop a bound.
pub fn thresholds() -> Vec<i128> {
    let types = [8, 16, 32, 64].into_iter().flat_map(|bits| [true, false].map(|signed| Type { bits, signed }));
    let mut limits: Vec<i128> = types.flat_map(|of| [of.low(), of.high()]).collect();
    limits.sort_unstable();
    limits.dedup();
    limits
}

/// Evaluates machine operations in a numeric value. Widths are from 1 to 64 bits.
pub struct Machine<'a, N> {
    /// The valuations that the operations read and refine.
    pub numeric: &'a mut N,
    /// Gives a node that nothing mentions yet.
    pub fresh: &'a mut dyn FnMut() -> Node,
}

impl<N: Numeric> Machine<'_, N> {
    /// Any value of a type.
    pub fn arbitrary(&mut self, bits: u8, signed: bool) -> Linear {
        self.within(range(bits, signed))
    }

    /// The mathematical value of a machine integer.
    pub fn read(&mut self, value: &Linear, bits: u8, signed: bool) -> Linear {
        let (value, of) = (reduce(value, bits), Type { bits, signed });
        let (first, last) = of.shifts(self.numeric.bounds(&value));
        if let Some(shift) = first.filter(|_| first == last) {
            return value - shift;
        }
        let wrapped = self.arbitrary(bits, signed);
        let shift = value - wrapped.clone();
        self.numeric.guard(&Constraint::Multiple(shift.clone(), of.size()));
        self.confine(&shift, Interval { low: first, high: last });
        wrapped
    }

    /// The result of an operation. A divisor must be known not to be zero.
    pub fn binary(&mut self, op: BinaryOp, left: &Linear, right: &Linear, bits: u8) -> Linear {
        let (left, right) = (&reduce(left, bits), &reduce(right, bits));
        if !matches!(op, BinaryOp::Add | BinaryOp::Sub)
            && let (Some(left), Some(right)) = (self.constant(left, bits), self.constant(right, bits))
        {
            return match op.apply(left as u64, right as u64, bits) {
                Some(result) => Type::natural(bits).wrap(result.into()).into(),
                None => self.arbitrary(bits, false),
            };
        }
        let result = match op {
            BinaryOp::Add => addend(left, bits) + addend(right, bits),
            BinaryOp::Sub => addend(left, bits) - addend(right, bits),
            BinaryOp::Mul => self.multiply(left, right, bits),
            BinaryOp::SignedDiv | BinaryOp::UnsignedDiv => {
                self.quotient(left, right, Type { bits, signed: op == BinaryOp::SignedDiv })
            }
            BinaryOp::SignedRem | BinaryOp::UnsignedRem => {
                self.remainder(left, right, Type { bits, signed: op == BinaryOp::SignedRem })
            }
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => self.bitwise(op, left, right, bits),
            BinaryOp::ShiftLeft => self.shift_left(left, right, bits),
            BinaryOp::LogicalShiftRight | BinaryOp::ArithmeticShiftRight => {
                self.shift_right(left, right, Type { bits, signed: op == BinaryOp::ArithmeticShiftRight })
            }
        };
        reduce(&result, bits)
    }

    /// The one value that a machine integer can have, read as signed unless it is a truth value.
    fn constant(&self, value: &Linear, bits: u8) -> Option<i128> {
        self.numeric.bounds(value).as_point().map(|value| Type::natural(bits).wrap(value))
    }

    /// The bounds of a value that was read in the type `of`.
    fn limits(&self, value: &Linear, of: Type) -> (i128, i128) {
        let Interval { low, high } = self.numeric.bounds(value);
        let clamp = |bound: i128| bound.clamp(of.low(), of.high());
        (low.map_or(of.low(), clamp), high.map_or(of.high(), clamp))
    }

    /// Any value in an interval.
    fn within(&mut self, interval: Interval) -> Linear {
        if let Some(value) = interval.as_point() {
            return value.into();
        }
        let value = Linear::from((self.fresh)());
        self.confine(&value, interval);
        value
    }

    fn confine(&mut self, value: &Linear, interval: Interval) {
        window::confine(self.numeric, value, interval);
    }

    fn at_most(&mut self, left: &Linear, right: &Linear) {
        self.numeric.guard(&Constraint::at_most(left.clone(), right.clone()));
    }
}

/// Takes the constant `0xffffffff` as -1, so that counting down stays in one window.
fn addend(value: &Linear, bits: u8) -> Linear {
    value.as_constant().map_or_else(|| value.clone(), |constant| Type::natural(bits).wrap(constant).into())
}
