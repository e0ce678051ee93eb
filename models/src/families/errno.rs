//! `errno`, which exists only in programs that read it.

use super::Standard;
use crate::body::Body;
use crate::value::{INT, Operand, Value};

const ACCESSOR: &str = "__errno_location";

pub fn find(name: &str) -> Option<Standard> {
    (name == ACCESSOR).then_some(|body| {
        let address = address(body);
        body.give(address);
    })
}

fn address(body: &mut Body) -> Value {
    body.library.variable("errno", INT.bytes())
}

pub fn set(body: &mut Body, value: impl Operand) {
    if body.library.imports(ACCESSOR) {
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
