//! Strings of `wchar_t`, which is 32 bits wide. A proof knows where one ends only if it knows its characters.

use super::Standard;
use super::allocation::heap_block;
use crate::body::Body;
use crate::value::{INT, Operand, Value};

const WIDTH: i64 = 4;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "wcslen" => |body| measure(body, None),
        "wcsnlen" => |body| {
            let limit = body.size(1);
            measure(body, Some(&limit));
        },
        "wcscpy" => |body| write(body, false, None),
        "wcscat" => |body| write(body, true, None),
        "wcsncat" => |body| {
            let limit = body.size(2);
            write(body, true, Some(&limit));
        },
        "wcsncpy" => |body| {
            let (destination, source, count) = (body.pointer(0), body.pointer(1), body.size(2));
            let (length, size) = (wide_length(body, &source, Some(&count)), in_bytes(body, &count));
            body.check_text_in_member(&destination, &size);
            body.fill(&destination, 0, size);
            body.copy(&destination, &source, length.times(WIDTH));
            body.give(destination);
        },
        "wmemcpy" | "wmemmove" => |body| {
            let (destination, source, count) = (body.pointer(0), body.pointer(1), body.size(2));
            let size = in_bytes(body, &count);
            if body.call.name.contains("cpy") {
                body.check_disjoint([&destination, &size], [&source, &size], false);
            }
            body.copy(&destination, &source, size);
            body.give(destination);
        },
        "wcsdup" => |body| {
            let source = body.pointer(0);
            let size = wide_length(body, &source, None).plus(1).times(WIDTH);
            let copy = heap_block(body, &size, false);
            body.when(copy.differs(0), |body| body.copy(&copy, &source, size));
            body.give(copy);
        },
        "wcschr" => |body| {
            let (string, wanted) = (body.pointer(0), body.int(1));
            let count = wide_length(body, &string, None).plus(1);
            body.for_each_below(&count, |body, index| {
                let character = body.load(&string.at(index.times(WIDTH)), INT);
                body.give_if(character.equals(&wanted), string.at(index.times(WIDTH)));
            });
            body.give(0);
        },
        "wcswidth" => |body| {
            let (string, limit) = (body.pointer(0), body.size(1));
            wide_length(body, &string, Some(&limit));
            body.give_unknown();
        },
        "wcsncmp" => |body| {
            let (strings, limit) = ([body.pointer(0), body.pointer(1)], body.size(2));
            strings.iter().for_each(|string| _ = wide_length(body, string, Some(&limit)));
            body.give_unknown();
        },
        "mbrtowc" | "mbtowc" => |body| decode(body, 1),
        "mbrlen" | "mblen" => |body| decode(body, 0),
        _ => return None,
    })
}

pub fn wide_length(body: &mut Body, string: &Value, limit: Option<&Value>) -> Value {
    let length = body.local(body.size_type, 0);
    let goes_on = string.at(length.times(WIDTH)).dereferenced(INT, body.call.position).differs(0);
    let conditions = Vec::from_iter(limit.map(|limit| length.below(limit)).into_iter().chain([goes_on]));
    body.repeat_while(&conditions, |body| body.advance(&length));
    length
}

/// A count whose size would wrap gives the largest size, which no block has.
fn in_bytes(body: &mut Body, count: &Value) -> Value {
    let (size, largest) = (body.local(body.size_type, count.times(WIDTH)), (-1).typed(body.size_type));
    body.when(count.above(largest.over(WIDTH)), |body| body.set(&size, &largest));
    size
}

fn measure(body: &mut Body, limit: Option<&Value>) {
    let string = body.pointer(0);
    let length = wide_length(body, &string, limit);
    body.give(length);
}

fn write(body: &mut Body, appends: bool, limit: Option<&Value>) {
    let (destination, source) = (body.pointer(0), body.pointer(1));
    let used = if appends { wide_length(body, &destination, None).times(WIDTH) } else { 0.typed(body.size_type) };
    let size = wide_length(body, &source, limit).times(WIDTH);
    let whole = used.plus(&size).plus(WIDTH);
    body.check_text_in_member(&destination, &whole);
    body.check_disjoint([&destination, &whole], [&source, &size], false);
    body.copy(&destination.at(&used), &source, &size);
    body.store(&destination.at(used.plus(size)), INT, 0);
    body.give(destination);
}

/// The result is an error, or a count of the bytes that were read. None lies behind a zero.
fn decode(body: &mut Body, first: usize) {
    let (text, limit) = (body.pointer(first), body.size(first + 1));
    let mut outputs = Vec::from_iter((first > 0).then(|| (body.pointer(0), WIDTH)));
    outputs.extend(body.call.name.contains("mbr").then(|| (body.pointer(first + 2), 8)));
    for (output, size) in outputs {
        body.when(output.differs(0), |body| body.scramble(&output, size));
    }
    super::errno::clobber(body);
    body.when(text.equals(0), Body::give_unknown);
    let length = body.length_up_to(&text, Some(&limit));
    body.give_if(Value::unknown(heapwise_ir::Scalar::BOOL), -1);
    if body.call.name.contains("mbr") {
        body.give_if(Value::unknown(heapwise_ir::Scalar::BOOL), -2);
    }
    let count = body.unknown_up_to(&length);
    body.give(count);
}
