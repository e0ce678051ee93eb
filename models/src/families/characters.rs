//! `<ctype.h>` in the "C" locale: the functions, and the tables that glibc's macros read.

use heapwise_ir::Scalar;

use super::Standard;
use crate::body::Body;
use crate::value::{INT, Operand, Value};

/// Each class with its bit in glibc's table, which is also what its function returns, and its ranges.
const CLASSES: [(&str, i64, &[&[u8; 2]]); 12] = [
    ("isupper", 0x100, &[b"AZ"]),
    ("islower", 0x200, &[b"az"]),
    ("isalpha", 0x400, &[b"AZ", b"az"]),
    ("isdigit", 0x800, &[b"09"]),
    ("isxdigit", 0x1000, &[b"09", b"AF", b"af"]),
    ("isspace", 0x2000, &[b"\t\r", b"  "]),
    ("isprint", 0x4000, &[b" ~"]),
    ("isgraph", 0x8000, &[b"!~"]),
    ("isblank", 0x1, &[b"\t\t", b"  "]),
    ("iscntrl", 0x2, &[b"\x00\x1f", b"\x7f\x7f"]),
    ("ispunct", 0x4, &[b"!/", b":@", b"[`", b"{~"]),
    ("isalnum", 0x8, &[b"09", b"AZ", b"az"]),
];

/// The tables serve `signed char`, `unsigned char` and `EOF`.
const TABLE_INDICES: std::ops::Range<i64> = -128..256;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        _ if CLASSES.iter().any(|(class, ..)| *class == name) => |body| {
            let (character, name) = (body.int(0), body.call.name.clone());
            // glibc's function looks the character up, as its macro does.
            let table = body.library.global("range of characters", TABLE_INDICES.count() as u64, true, Vec::new);
            body.check_readable(&table.at(character.sign_extended(body.size_type).minus(TABLE_INDICES.start)), 1);
            body.give(class_bit(&character, &name));
        },
        "isascii" => |body| map(body, |character| character.at_most(127)),
        "toascii" => |body| map(body, |character| character.and(127)),
        "tolower" => |body| map(body, |character| to_lower(&as_unsigned(character))),
        "toupper" => |body| map(body, |character| to_upper(&as_unsigned(character))),
        "__ctype_b_loc" => |body| give_table(body, Scalar::int(16), class_bits),
        "__ctype_tolower_loc" => |body| give_table(body, INT, |index| to_lower(&as_unsigned(index))),
        "__ctype_toupper_loc" => |body| give_table(body, INT, |index| to_upper(&as_unsigned(index))),
        _ => return None,
    })
}

pub fn is_in_class(character: &Value, class: &str) -> Value {
    let ranges = CLASSES.iter().filter(|(name, ..)| *name == class).flat_map(|(.., ranges)| *ranges);
    let tests = ranges.map(|[first, last]| character.within(*first, *last));
    tests.reduce(|any, test| any.or(test)).unwrap_or(0.typed(Scalar::BOOL))
}

fn class_bit(character: &Value, class: &str) -> Value {
    let bit = CLASSES.iter().find(|(name, ..)| *name == class).map_or(1, |(_, bit, _)| *bit);
    is_in_class(character, class).typed(INT).times(bit)
}

fn class_bits(character: &Value) -> Value {
    CLASSES.iter().fold(0.typed(INT), |bits, (class, ..)| bits.or(class_bit(character, class)))
}

pub fn to_lower(character: &Value) -> Value {
    character.plus(character.within(b'A', b'Z').typed(character.scalar).times(32))
}

fn to_upper(character: &Value) -> Value {
    character.minus(character.within(b'a', b'z').typed(character.scalar).times(32))
}

/// glibc takes a negative `char` other than `EOF` as the same byte without a sign.
fn as_unsigned(character: &Value) -> Value {
    character.plus(character.plus(128).below(127).typed(INT).times(256))
}

fn map(body: &mut Body, function: fn(&Value) -> Value) {
    let character = body.int(0);
    body.give(function(&character));
}

/// Returns the address of a pointer to entry 0.
fn give_table(body: &mut Body, scalar: Scalar, entry: fn(&Value) -> Value) {
    let (name, width) = (body.call.name.clone(), scalar.bytes());
    let entries = TABLE_INDICES.map(|index| entry(&index.typed(INT)).typed(scalar).expr);
    let cells = (0..).step_by(width as usize).zip(entries);
    let size = TABLE_INDICES.count() as u64 * width;
    let table = body.library.global(&format!("table of {name}"), size, true, || cells.collect());
    let middle = table.at(-TABLE_INDICES.start * width as i64);
    let pointer = body.library.global(&name, body.pointer_type.bytes(), true, || vec![(0, middle.expr)]);
    body.give(pointer);
}
