//! What a program learns from its surroundings.

use heapwise_ir::{AllocKind, Scalar};

use crate::models::body::Body;
use crate::models::value::{BYTE, Operand, Value};

/// Writes any `length` bytes, which come from outside the program.
///
/// Scrambling alone would do for proofs. The first case adds inputs that are known exactly, and so can confirm a fault.
pub fn receive(body: &mut Body, destination: &Value, length: &Value, what: &str) {
    let is_irregular = body.choice(Scalar::BOOL, format!("whether {what} is other than one repeated letter"));
    body.either(
        is_irregular,
        |body| body.scramble(destination, length),
        |body| body.fill(destination, i64::from(b'a').typed(BYTE), length),
    );
}

/// Any string, in memory that the library owns.
pub fn outside_string(body: &mut Body, what: &str) -> Value {
    let length = body.choice(Scalar::int(30), format!("the length of {what}"));
    let length = body.local(body.size_type, length);
    let string = body.allocate(length.plus(1), AllocKind::Library);
    receive(body, &string, &length, what);
    string
}
