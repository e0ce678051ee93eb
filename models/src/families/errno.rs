//! `errno`, which exists only in programs that read it.

use super::Standard;
use crate::body::Body;
use crate::value::{INT, Operand, Value};

/// glibc's and musl's, newlib's, and that of the BSDs.
const ACCESSORS: [&str; 3] = ["__errno_location", "__errno", "__error"];

pub fn find(name: &str) -> Option<Standard> {
    ACCESSORS.contains(&name).then_some(|body| {
        let address = address(body);
        body.give(address);
    })
}

fn address(body: &mut Body) -> Value {
    body.library.variable("errno", INT.bytes())
}

pub fn set(body: &mut Body, value: impl Operand) {
    if ACCESSORS.iter().any(|name| body.library.imports(name)) {
        let address = address(body);
        body.store(&address, INT, value);
    }
}

/// A function that can set `errno` may do so even when it succeeds (C17 7.5).
pub fn clobber(body: &mut Body) {
    set(body, Value::unknown(INT));
}

/// Returns the value that tells of an error.
pub fn fail(body: &mut Body, result: i64) {
    clobber(body);
    body.give(result);
}
