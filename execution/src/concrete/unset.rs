//! Follows uninitialised bits through arithmetic, as MemorySanitizer does, so that setting a bit-field is no use of its
//! neighbours. In doubt a bit counts as initialised, since a bit that does not can confirm a fault.

use heapwise_ir::{BinaryOp, CastOp, Comparison, truncate};
use heapwise_outcome::Kind;

use super::{Cause, End, Machine, Use, Value};

impl Machine<'_, '_> {
    /// Faults if that is checked, and the value is uninitialised.
    #[inline]
    pub(super) fn use_value(&mut self, value: Value, usage: Use) -> Result<(), End> {
        if value.unset == 0 || !self.image.options.checks_initialisation || value.is_unknown() {
            return Ok(());
        }
        Err(self.fail(Kind::UninitializedValue, None, Cause::Uninitialised(usage)))
    }
}

#[cold]
pub(super) fn after_binary(op: BinaryOp, left: Value, right: Value, bits: u8) -> u32 {
    let [first, second] = [left.unset, right.unset].map(u64::from);
    let unset = match op {
        BinaryOp::And => first & (right.number | second) | second & left.number,
        BinaryOp::Or => first & (!right.number | second) | second & !left.number,
        BinaryOp::Add | BinaryOp::Sub | BinaryOp::Xor => first | second,
        BinaryOp::Mul => first.wrapping_mul(lowest_bit(right)) | second.wrapping_mul(lowest_bit(left)),
        _ if second != 0 => 1,
        BinaryOp::ShiftLeft | BinaryOp::LogicalShiftRight | BinaryOp::ArithmeticShiftRight => {
            op.apply(first, right.number, bits).unwrap_or(0)
        }
        _ => {
            let [low, high] = extremes(left).map(|dividend| op.apply(dividend, right.number, bits));
            let flipped = op.apply(left.number ^ (first & first.wrapping_neg()), right.number, bits);
            let result = op.apply(left.number, right.number, bits);
            [low, high, flipped].into_iter().flatten().fold(0, |unset, other| unset | other ^ result.unwrap_or(other))
        }
    };
    truncate(unset, bits) as u32
}

/// Of a factor, which shifts the other one by so much at least.
fn lowest_bit(factor: Value) -> u64 {
    let number = factor.number | u64::from(factor.unset);
    number & number.wrapping_neg()
}

/// The value with its uninitialised bits all clear, and all set.
fn extremes(value: Value) -> [u64; 2] {
    [value.number & !u64::from(value.unset), value.number | u64::from(value.unset)]
}

#[cold]
pub(super) fn after_comparison(op: Comparison, left: Value, right: Value, bits: u8) -> u32 {
    let either = u64::from(left.unset | right.unset);
    if matches!(op, Comparison::Equal | Comparison::NotEqual) {
        return u32::from((left.number ^ right.number) & !either == 0);
    }
    // As a signed number, it is least with just its sign set.
    let candidates = |value: Value| {
        let ([low, high], sign) = (extremes(value), u64::from(value.unset) & 1 << (bits - 1));
        [low, high, low ^ sign, high ^ sign]
    };
    let holds = op.holds(left.number, right.number, bits);
    let can_differ = |first: u64| candidates(right).into_iter().any(|second| op.holds(first, second, bits) != holds);
    u32::from(candidates(left).into_iter().any(can_differ))
}

pub(super) fn after_cast(op: CastOp, operand: Value, from: u8, to: u8) -> u32 {
    op.apply(operand.unset.into(), from, to) as u32
}
