//! What UndefinedBehaviorSanitizer calls on an overflow. Its tests show the overflows that plain IR does not.

use heapwise_ir::{Requirement, Scalar, Stop};

use super::Standard;
use crate::value::Operand;

const OVERFLOWS: [&str; 6] =
    ["shift_out_of_bounds", "add_overflow", "sub_overflow", "mul_overflow", "negate_overflow", "divrem_overflow"];

pub fn find(name: &str) -> Option<Standard> {
    let handler = name.strip_prefix("__ubsan_handle_")?;
    OVERFLOWS.iter().any(|overflow| handler.starts_with(overflow)).then_some(|body| {
        body.require(0.typed(Scalar::BOOL), Requirement::NoOverflow);
        if body.call.name.ends_with("_abort") {
            body.stop(Stop::Abort);
        }
    })
}
