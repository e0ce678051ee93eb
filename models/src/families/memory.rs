//! The `mem` functions.

use heapwise_ir::Reader;

use super::Standard;
use crate::body::Body;
use crate::usage::Usage;
use crate::value::{BYTE, INT, Operand, Value};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "memcpy" | "memmove" | "mempcpy" => |body| {
            let (destination, source, length) = (body.pointer(0), body.pointer(1), body.size(2));
            if !body.call.name.contains("memmove") {
                // As for the intrinsic that clang usually makes of the call.
                body.check_disjoint([&destination, &length], [&source, &length], true);
            }
            move_bytes(body, &destination, &source, &length);
            body.give(if body.call.name.contains("mempcpy") { destination.at(length) } else { destination });
        },
        "bcopy" => |body| {
            let (source, destination, length) = (body.pointer(0), body.pointer(1), body.size(2));
            move_bytes(body, &destination, &source, &length);
        },
        "memset" => |body| {
            let (destination, byte, length) = (body.pointer(0), body.int(1), body.size(2));
            body.check_bytes_in_member(&destination, &length);
            body.fill(&destination, byte, length);
            body.give(destination);
        },
        "bzero" | "explicit_bzero" => |body| {
            let (destination, length) = (body.pointer(0), body.size(1));
            body.check_bytes_in_member(&destination, &length);
            body.fill(&destination, 0, length);
        },
        "memcmp" | "bcmp" => |body| {
            let (left, right, length) = (body.pointer(0), body.pointer(1), body.size(2));
            give_order(body, &left, &right, &length);
        },
        "memchr" => memchr,
        "memrchr" => memrchr,
        "memccpy" => memccpy,
        _ => return None,
    })
}

fn move_bytes(body: &mut Body, destination: &Value, source: &Value, length: &Value) {
    body.check_bytes_in_member(destination, length);
    body.check_bytes_in_member(source, length);
    body.copy(destination, source, length);
}

/// Compares two ranges, and returns a number with the sign of their order.
fn give_order(body: &mut Body, left: &Value, right: &Value, length: &Value) {
    let sign = body.compare_bytes(left, right, length);
    give_sign(body, &sign, left, right);
}

/// Returns the result of a comparison whose sign is known.
pub fn give_sign(body: &mut Body, sign: &Value, left: &Value, right: &Value) {
    if body.call.usage <= Usage::Sign {
        return body.give(sign);
    }
    body.give_if(sign.equals(0), 0);
    give_difference(body, sign, |body| {
        let index = body.local(body.size_type, 0);
        body.repeat_while(&[body.byte(left, &index).equals(body.byte(right, &index))], |body| body.advance(&index));
        [left, right].map(|bytes| body.byte(bytes, &index))
    });
}

/// C leaves the magnitude open, so a proof gets any. An execution gets glibc's: the difference of the first `bytes`
/// that differ.
pub fn give_difference(body: &mut Body, sign: &Value, bytes: impl FnOnce(&mut Body) -> [Value; 2]) {
    let is_execution = body.is_read_by(Reader::Execution);
    body.when(is_execution, |body| {
        let [left, right] = bytes(body);
        body.give(left.typed(INT).minus(right));
    });
    let excess = body.unknown_up_to(&i64::from(i32::MAX - 1).typed(INT));
    body.give_if(sign.signed_below(0), (-1).typed(INT).minus(&excess));
    body.give(excess.plus(1));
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
        let (byte, count) = (body.load(&source.at(index), BYTE), index.plus(1));
        body.check_disjoint([&destination, &count], [&source, &count], false);
        body.check_bytes_in_member(&destination, count);
        body.store(&destination.at(index), BYTE, &byte);
        body.give_if(byte.equals(&last), destination.at(index.plus(1)));
    });
    body.give(0);
}
