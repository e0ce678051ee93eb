//! Strings of `wchar_t`, which is 32 bits wide. A proof knows where one ends only if it knows its characters.

use heapwise_ir::Scalar;

use super::Standard;
use super::allocation::heap_block;
use crate::body::Body;
use crate::effects::saturating_product;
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
        "wcsrchr" | "wcsstr" | "wcswcs" | "wcspbrk" => |body| {
            let (string, other) = (body.pointer(0), body.call.name != "wcsrchr");
            let count = wide_length(body, &string, None).plus(1);
            if other {
                let other = body.pointer(1);
                wide_length(body, &other, None);
            }
            give_some_match(body, &string, &count);
        },
        "wmemchr" => |body| {
            let (string, count) = (body.pointer(0), body.size(2));
            let size = in_bytes(body, &count);
            body.check_readable(&string, size);
            give_some_match(body, &string, &count);
        },
        "wcstok" => split,
        "wcstod" | "wcstof" | "wcstold" | "wcstol" | "wcstoll" | "wcstoul" | "wcstoull" | "wcstoimax" | "wcstoumax" => {
            |body| {
                let (string, end) = (body.pointer(0), body.pointer(1));
                let length = wide_length(body, &string, None);
                let used = body.unknown_up_to(&length);
                body.store_if_wanted(&end, &string.at(used.times(WIDTH)));
                super::errno::clobber(body);
                body.give_unknown();
            }
        }
        "mbsrtowcs" => |body| convert(body, true),
        "wcsrtombs" => |body| convert(body, false),
        "wcswidth" => |body| {
            let (string, limit) = (body.pointer(0), body.size(1));
            wide_length(body, &string, Some(&limit));
            body.give_unknown();
        },
        "wcsncmp" | "wcsncasecmp" => |body| {
            let (strings, limit) = ([body.pointer(0), body.pointer(1)], body.size(2));
            strings.iter().for_each(|string| _ = wide_length(body, string, Some(&limit)));
            body.give_unknown();
        },
        "mbrtowc" | "mbtowc" | "mbrtoc16" | "mbrtoc32" => |body| decode(body, 1),
        "wcrtomb" | "wctomb" | "c16rtomb" | "c32rtomb" => encode,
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

pub fn in_bytes(body: &mut Body, count: &Value) -> Value {
    saturating_product(body, count, &WIDTH.typed(body.size_type))
}

/// A place in the first `count` characters, or null. Which is not computed.
fn give_some_match(body: &mut Body, string: &Value, count: &Value) {
    body.give_if(count.equals(0).or(Value::unknown(Scalar::BOOL)), 0);
    let index = body.unknown_up_to(&count.minus(1));
    body.give(string.at(index.times(WIDTH)));
}

fn split(body: &mut Body) {
    let (given, separators, rest, word) = (body.pointer(0), body.pointer(1), body.pointer(2), body.pointer_type);
    wide_length(body, &separators, None);
    let string = body.local(word, given);
    body.when(string.equals(0), |body| body.set(&string, rest.dereferenced(word, body.call.position)));
    body.give_if(string.equals(0), 0);
    let length = wide_length(body, &string, None);
    body.store(&rest, word, 0);
    body.give_if(length.equals(0).or(Value::unknown(Scalar::BOOL)), 0);
    let end = body.unknown_up_to(&length);
    body.when(end.below(&length), |body| {
        body.store(&string.at(end.times(WIDTH)), INT, 0);
        body.store(&rest, word, string.at(end.plus(1).times(WIDTH)));
    });
    let start = body.unknown_up_to(&end);
    body.give(string.at(start.times(WIDTH)));
}

/// `mbsrtowcs` and `wcsrtombs`, which leave the source pointer at null or at the first character that did not fit.
fn convert(body: &mut Body, is_to_wide: bool) {
    let (output, source, count, word) = (body.pointer(0), body.pointer(1), body.size(2), body.pointer_type);
    let text = body.load(&source, word);
    let length = if is_to_wide { body.length(&text) } else { wide_length(body, &text, None) };
    body.when(output.differs(0), |body| {
        let size = if is_to_wide { in_bytes(body, &count) } else { count };
        body.scramble(&output, size);
        let used = body.unknown_up_to(&length).times(if is_to_wide { 1 } else { WIDTH });
        body.either(
            Value::unknown(Scalar::BOOL),
            |body| body.store(&source, word, 0),
            |body| body.store(&source, word, text.at(used)),
        );
    });
    super::errno::clobber(body);
    body.give_unknown();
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
    let mut outputs =
        Vec::from_iter((first > 0).then(|| (body.pointer(0), if body.call.name.ends_with("16") { 2 } else { WIDTH })));
    outputs.extend(body.call.name.contains("mbr").then(|| (body.pointer(first + 2), 8)));
    for (output, size) in outputs {
        body.when(output.differs(0), |body| body.scramble(&output, size));
    }
    super::errno::clobber(body);
    body.when(text.equals(0), Body::give_unknown);
    let length = body.length_up_to(&text, Some(&limit));
    body.give_if(Value::unknown(Scalar::BOOL), -1);
    if body.call.name.contains("mbr") {
        body.give_if(Value::unknown(Scalar::BOOL), -2);
    }
    if body.call.name.ends_with("16") {
        body.give_if(Value::unknown(Scalar::BOOL), -3);
    }
    let count = body.unknown_up_to(&length);
    body.give(count);
}

/// Writes one character, of as many bytes as UTF-8 allows.
fn encode(body: &mut Body) {
    const LONGEST: i64 = 6;
    let output = body.pointer(0);
    super::errno::clobber(body);
    body.when(output.equals(0), Body::give_unknown);
    body.give_if(Value::unknown(Scalar::BOOL), -1);
    let count = body.unknown_up_to(&LONGEST.typed(body.size_type));
    body.scramble(&output, &count);
    body.give(count);
}
