//! Integer helpers that never overflow.

/// The largest magnitude that a domain stores. What is left of an `i128` lets it negate, round and add a few
/// stored numbers without a check.
pub(super) const LIMIT: i128 = 1 << 120;

pub(super) fn moderate(value: i128) -> Option<i128> {
    (-LIMIT..=LIMIT).contains(&value).then_some(value)
}

pub(super) fn product(left: i128, right: i128) -> Option<i128> {
    match (i64::try_from(left), i64::try_from(right)) {
        (Ok(left), Ok(right)) => moderate(i128::from(left) * i128::from(right)),
        _ => moderate(left.checked_mul(right)?),
    }
}

pub(super) fn sum(left: i128, right: i128) -> Option<i128> {
    moderate(left.checked_add(right)?)
}

/// Non-negative, and zero only if both are.
pub(super) fn gcd(left: i128, right: i128) -> i128 {
    let (mut left, mut right) = (left.unsigned_abs(), right.unsigned_abs());
    while right > 1 {
        // Division of 128-bit numbers is a slow library call.
        if let (Ok(left), Ok(right)) = (u64::try_from(left), u64::try_from(right)) {
            return gcd_of_words(left, right).into();
        }
        (left, right) = (right, left % right);
    }
    if right == 1 { 1 } else { left as i128 }
}

/// The same for numbers that the processor can divide.
pub(super) fn gcd_of_words(mut left: u64, mut right: u64) -> u64 {
    while right > 1 {
        (left, right) = (right, left % right);
    }
    if right == 1 { 1 } else { left }
}

/// `divisor` is positive.
pub(super) fn divide_down(value: i128, divisor: i128) -> i128 {
    if divisor == 1 { value } else { value.div_euclid(divisor) }
}

/// `divisor` is positive.
pub(super) fn divide_up(value: i128, divisor: i128) -> i128 {
    -divide_down(-value, divisor)
}

/// The number of binary digits, with the sign of `value`: a monotone map with few results.
pub(super) fn magnitude(value: i128) -> i32 {
    (128 - value.unsigned_abs().leading_zeros()) as i32 * value.signum() as i32
}
