//! IEEE 754 arithmetic on bit patterns.

use heapwise_ir::{FloatOp, sign_extend, truncate};

/// `None` if the result is undefined, or the format is neither `float` nor `double`.
///
/// A `float` operation is done as `double` and rounded: with more than twice the digits, that gives the same result.
pub(super) fn apply(op: FloatOp, operands: &[u64], from: u8, to: u8) -> Option<u64> {
    let operand = |index: usize| match (operands.get(index)?, from) {
        (&bits, 32) => Some(f64::from(f32::from_bits(bits as u32))),
        (&bits, 64) => Some(f64::from_bits(bits)),
        _ => None,
    };
    let result = match op {
        FloatOp::Add => operand(0)? + operand(1)?,
        FloatOp::Sub => operand(0)? - operand(1)?,
        FloatOp::Mul => operand(0)? * operand(1)?,
        FloatOp::Div => operand(0)? / operand(1)?,
        FloatOp::Rem => operand(0)? % operand(1)?,
        FloatOp::Resize => operand(0)?,
        FloatOp::Compare { less, equal, greater, unordered } => {
            let order = operand(0)?.partial_cmp(&operand(1)?);
            return Some(u64::from(
                order.map_or(unordered, |order| [less, equal, greater][(order as i8 + 1) as usize]),
            ));
        }
        FloatOp::FromInt { signed } => {
            let bits = *operands.first()?;
            let number = if signed { i128::from(sign_extend(bits, from)) } else { i128::from(bits) };
            if to == 32 { f64::from(number as f32) } else { number as f64 }
        }
        FloatOp::ToInt { signed } => {
            let number = Some(operand(0)?).filter(|number| number.is_finite())? as i128;
            let range = if signed { -(1 << (to - 1))..1 << (to - 1) } else { 0..1 << to };
            return range.contains(&number).then(|| truncate(number as u64, to));
        }
    };
    match to {
        32 => Some(u64::from((result as f32).to_bits())),
        64 => Some(result.to_bits()),
        _ => None,
    }
}
