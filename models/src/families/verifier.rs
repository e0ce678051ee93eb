//! The functions by which a program talks to a verifier, in SV-COMP's convention.

use heapwise_ir::{Command, InputSource, Scalar, Stop};

use super::Standard;
use crate::body::Body;
use crate::value::{INT, Operand};

const INPUT_PREFIX: &str = "__VERIFIER_nondet_";

pub fn is_error_function(name: &str) -> bool {
    matches!(name, "reach_error" | "__VERIFIER_error")
}

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        _ if is_error_function(name) => |body| body.stop(Stop::ReachError),
        "__VERIFIER_nondet_memory" => |body| {
            let (memory, size) = (body.pointer(0), body.size(1));
            body.scramble(&memory, size);
        },
        _ if name.starts_with(INPUT_PREFIX) => input,
        "__VERIFIER_assume" => |body| {
            let scalar = body.arguments.first().map_or(INT, |condition| condition.scalar);
            let condition = body.argument(0, scalar);
            body.assume(condition.differs(0));
        },
        _ => return None,
    })
}

/// Any value of the declared type. The name tells only what the IR does not: the sign, and that a `bool` is 0 or 1.
fn input(body: &mut Body) {
    let [declared] = body.call.results[..] else {
        if body.call.results.is_empty() && body.call.is_direct {
            // The value is dropped, but a reproducer still has to count the call.
            draw(body, INT);
        }
        return body.give_unknown();
    };
    draw(body, declared);
}

fn draw(body: &mut Body, declared: Scalar) {
    let name = body.call.name.clone();
    let suffix = &name[INPUT_PREFIX.len()..];
    let is_bool = declared.bits == 1 || matches!(suffix, "bool" | "_Bool");
    let is_float = matches!((suffix, declared.bits), ("float", 32) | ("double", 64));
    let is_unsigned = suffix.starts_with('u') || matches!(suffix, "size_t" | "sector_t" | "pthread_t");
    let signed = !(is_bool || is_float || is_unsigned || declared.is_pointer);
    let c_type = match declared.bits {
        _ if declared.is_pointer => "void *".into(),
        _ if is_float => suffix.into(),
        1 => "_Bool".into(),
        bits => {
            let base = match bits {
                ..=8 => "char",
                9..=16 => "short",
                17..=32 => "int",
                _ if body.size_type.bits == 64 && !suffix.contains("longlong") => "long",
                _ => "long long",
            };
            if signed { base.into() } else { format!("unsigned {base}") }
        }
    };
    let source = InputSource::Function { name, c_type, signed };
    let value = body.define(if is_bool { Scalar::BOOL } else { declared }, |target| Command::Input { target, source });
    body.give(value.typed(declared));
}
