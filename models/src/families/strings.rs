//! Measuring, copying and comparing strings.

use super::Standard;
use super::allocation::heap_block;
use super::characters::to_lower;
use super::memory::{give_difference, give_sign};
use crate::body::Body;
use crate::value::{BYTE, INT, Operand, Value};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "strlen" => |body| measure(body, None),
        "strnlen" => |body| with_limit(body, 1, measure),
        "strcpy" => |body| {
            let (destination, _) = copy(body);
            body.give(destination);
        },
        "stpcpy" => |body| {
            let (destination, length) = copy(body);
            body.give(destination.at(length));
        },
        "strncpy" => |body| {
            let (destination, _) = copy_and_pad(body);
            body.give(destination);
        },
        "stpncpy" => |body| {
            let (destination, length) = copy_and_pad(body);
            body.give(destination.at(length));
        },
        "strlcpy" => |body| {
            let (destination, size) = (body.pointer(0), body.size(2));
            let length = copy_what_fits(body, &destination, &size);
            body.give(length);
        },
        "strlcat" => |body| {
            let (destination, size) = (body.pointer(0), body.size(2));
            let used = body.length_up_to(&destination, Some(&size));
            let length = copy_what_fits(body, &destination.at(&used), &size.minus(&used));
            body.give(used.plus(length));
        },
        "strcat" => |body| append(body, None),
        "strncat" => |body| with_limit(body, 2, append),
        "strdup" | "__strdup" => |body| duplicate(body, None),
        "strndup" | "__strndup" => |body| with_limit(body, 1, duplicate),
        "strcmp" | "strcoll" => |body| compare(body, None),
        "strncmp" => |body| with_limit(body, 2, compare),
        "strcasecmp" => |body| compare_ignoring_case(body, None),
        "strncasecmp" => |body| with_limit(body, 2, compare_ignoring_case),
        _ => return None,
    })
}

fn with_limit(body: &mut Body, index: usize, model: fn(&mut Body, Option<&Value>)) {
    let limit = body.size(index);
    model(body, Some(&limit));
}

fn measure(body: &mut Body, limit: Option<&Value>) {
    let string = body.pointer(0);
    let length = body.length_up_to(&string, limit);
    body.give(length);
}

/// The terminator is stored on its own, so that the prover knows where it is without knowing the text.
fn write_string(body: &mut Body, destination: &Value, source: &Value, length: &Value) {
    body.check_text_in_member(destination, length.plus(1));
    body.copy(destination, source, length);
    body.store(&destination.at(length), BYTE, 0);
}

/// Checks the source of a copy, of which `length` bytes and perhaps the terminator are read, against its destination.
fn check_source(
    body: &mut Body,
    [destination, written]: [&Value; 2],
    source: &Value,
    length: &Value,
    limit: Option<&Value>,
) {
    let read = match limit {
        Some(limit) => length.plus(length.below(limit)),
        None => length.plus(1),
    };
    body.check_disjoint([destination, written], [source, &read], false);
    body.check_text_in_member(source, read);
}

fn copy(body: &mut Body) -> (Value, Value) {
    let (destination, source) = (body.pointer(0), body.pointer(1));
    let length = body.length(&source);
    check_source(body, [&destination, &length.plus(1)], &source, &length, None);
    write_string(body, &destination, &source, &length);
    (destination, length)
}

fn copy_and_pad(body: &mut Body) -> (Value, Value) {
    let (destination, source, size) = (body.pointer(0), body.pointer(1), body.size(2));
    let length = body.length_up_to(&source, Some(&size));
    check_source(body, [&destination, &size], &source, &length, Some(&size));
    body.check_text_in_member(&destination, &size);
    body.fill(&destination, 0, size);
    body.copy(&destination, &source, &length);
    (destination, length)
}

/// Gives the length of the source.
fn copy_what_fits(body: &mut Body, destination: &Value, size: &Value) -> Value {
    let source = body.pointer(1);
    let length = body.length(&source);
    body.when(size.differs(0), |body| {
        let copied = body.minimum(&length, &size.minus(1));
        check_source(body, [destination, &copied.plus(1)], &source, &length, None);
        write_string(body, destination, &source, &copied);
    });
    length
}

fn append(body: &mut Body, limit: Option<&Value>) {
    let (destination, source) = (body.pointer(0), body.pointer(1));
    let (used, length) = (body.length(&destination), body.length_up_to(&source, limit));
    check_source(body, [&destination, &used.plus(&length).plus(1)], &source, &length, limit);
    write_string(body, &destination.at(used), &source, &length);
    body.give(destination);
}

fn duplicate(body: &mut Body, limit: Option<&Value>) {
    let source = body.pointer(0);
    let length = body.length_up_to(&source, limit);
    let copy = heap_block(body, length.plus(1), false);
    if body.library.allocation_may_fail {
        body.give_if(copy.equals(0), 0);
    }
    write_string(body, &copy, &source, &length);
    body.give(copy);
}

/// How many bytes decide the order: those of the shorter string with its terminator, up to the limit.
/// Also whether the strings are equally long, up to the limit.
fn deciding_bytes(body: &mut Body, left: &Value, right: &Value, limit: Option<&Value>) -> (Value, Value) {
    let (first, second) = (body.length_up_to(left, limit), body.length_up_to(right, limit));
    let count = body.minimum(&first, &second).plus(1);
    (limit.map_or(count.clone(), |limit| body.minimum(&count, limit)), first.equals(second))
}

fn compare(body: &mut Body, limit: Option<&Value>) {
    let (left, right) = (body.pointer(0), body.pointer(1));
    let (count, are_equally_long) = deciding_bytes(body, &left, &right, limit);
    let sign = body.compare_bytes(&left, &right, &count);
    // A run knows this anyway. A proof learns from it that a parser may step over what it has matched.
    body.when(sign.equals(0), |body| body.assume(are_equally_long));
    give_sign(body, &sign, &left, &right);
}

fn compare_ignoring_case(body: &mut Body, limit: Option<&Value>) {
    let (left, right) = (body.pointer(0), body.pointer(1));
    let (count, are_equally_long) = deciding_bytes(body, &left, &right, limit);
    body.for_each_below(&count, |body, index| {
        let [first, second] = [&left, &right].map(|string| to_lower(&body.load(&string.at(index), BYTE)));
        for (is_so, sign) in [(first.below(&second), -1), (first.above(&second), 1)] {
            body.when(is_so, |body| give_difference(body, &sign.typed(INT), |_| [first.clone(), second.clone()]));
        }
    });
    body.assume(are_equally_long);
    body.give(0);
}
