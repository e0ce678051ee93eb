//! The `mem` functions.

use heapwise_ir::Scalar;

use super::Standard;
use crate::models::body::Body;
use crate::models::usage::Usage;
use crate::models::value::{BYTE, INT, Operand, Value};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "memcpy" | "memmove" => |body| {
            let (destination, source, length) = (body.pointer(0), body.pointer(1), body.size(2));
            body.copy(&destination, &source, length);
            body.give(destination);
        },
        "mempcpy" => |body| {
            let (destination, source, length) = (body.pointer(0), body.pointer(1), body.size(2));
            body.copy(&destination, &source, &length);
            body.give(destination.at(length));
        },
        "bcopy" => |body| {
            let (source, destination, length) = (body.pointer(0), body.pointer(1), body.size(2));
            body.copy(&destination, &source, length);
        },
        "memset" => |body| {
            let (destination, byte, length) = (body.pointer(0), body.int(1), body.size(2));
            body.fill(&destination, byte, length);
            body.give(destination);
        },
        "bzero" | "explicit_bzero" => |body| {
            let (destination, length) = (body.pointer(0), body.size(1));
            body.fill(&destination, 0, length);
        },
        "memcmp" | "bcmp" => |body| {
            let (left, right, length) = (body.pointer(0), body.pointer(1), body.size(2));
            let sign = body.compare_bytes(&left, &right, &length);
            give_order(body, &sign);
        },
        "memchr" => memchr,
        "memrchr" => memrchr,
        "memccpy" => memccpy,
        _ => return None,
    })
}

/// Returns a number with this sign. C leaves its magnitude open, and libraries do differ.
pub fn give_order(body: &mut Body, sign: &Value) {
    if body.call.usage <= Usage::Sign {
        return body.give(sign);
    }
    body.give_if(sign.equals(0), 0);
    let excess = body.choice(Scalar::int(8), format!("how far the result of `{}` lies beyond 1 or -1", body.call.name));
    body.give_if(sign.signed_below(0), (-1).typed(INT).minus(&excess));
    body.give(excess.typed(INT).plus(1));
}

/// Reads no further than the first match, so the length may exceed the block (C17 7.24.5.1).
fn memchr(body: &mut Body) {
    let (memory, wanted, length) = (body.pointer(0), body.argument(1, BYTE), body.size(2));
    body.for_each_below(&length, |body, index| {
        body.give_if(body.byte(&memory, index).equals(&wanted), memory.at(index))
    });
    body.give(0);
}

fn memrchr(body: &mut Body) {
    let (memory, wanted, length) = (body.pointer(0), body.argument(1, BYTE), body.size(2));
    give_last_match(body, &memory, &wanted, &length);
}

pub fn give_last_match(body: &mut Body, memory: &Value, wanted: &Value, length: &Value) {
    let index = body.local(body.size_type, length);
    body.repeat_while(&[index.above(0)], |body| {
        body.set(&index, index.minus(1));
        body.give_if(body.byte(memory, &index).equals(wanted), memory.at(&index));
    });
    body.give(0);
}

fn memccpy(body: &mut Body) {
    let (destination, source) = (body.pointer(0), body.pointer(1));
    let (last, length) = (body.argument(2, BYTE), body.size(3));
    body.for_each_below(&length, |body, index| {
        let byte = body.load(&source.at(index), BYTE);
        body.store(&destination.at(index), BYTE, &byte);
        body.give_if(byte.equals(&last), destination.at(index.plus(1)));
    });
    body.give(0);
}
