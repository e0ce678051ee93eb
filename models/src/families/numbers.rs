//! Reading numbers from strings, and integer arithmetic.

use heapwise_ir::{Reader, Requirement, Scalar};

use super::characters::{is_in_class, to_lower};
use super::{Standard, errno};
use crate::body::Body;
use crate::value::{BYTE, INT, Operand, Value};

const EINVAL: i64 = 22;
const ERANGE: i64 = 34;
const LONG_LONG: Scalar = Scalar::int(64);

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "atoi" | "atol" => |body| read_decimal(body, body.size_type),
        "atoll" => |body| read_decimal(body, LONG_LONG),
        "strtol" => |body| read_in_base(body, body.size_type, true),
        "strtoul" => |body| read_in_base(body, body.size_type, false),
        "strtoll" | "strtoimax" => |body| read_in_base(body, LONG_LONG, true),
        "strtoull" | "strtoumax" => |body| read_in_base(body, LONG_LONG, false),
        "atof" => |body| read_float(body, &0.typed(body.pointer_type)),
        "strtod" | "strtof" | "strtold" => |body| {
            let end = body.pointer(1);
            read_float(body, &end);
        },
        "abs" => |body| absolute(body, INT),
        "labs" => |body| absolute(body, body.size_type),
        "llabs" | "imaxabs" => |body| absolute(body, LONG_LONG),
        "htons" | "ntohs" => |body| swap_bytes(body, Scalar::int(16)),
        "htonl" | "ntohl" => |body| swap_bytes(body, INT),
        _ => return None,
    })
}

fn absolute(body: &mut Body, scalar: Scalar) {
    let value = body.argument(0, scalar);
    body.require(value.differs(Value::constant(1 << (scalar.bits - 1), scalar)), Requirement::NoOverflow);
    body.give_if(value.signed_below(0), 0.typed(scalar).minus(&value));
    body.give(value);
}

fn swap_bytes(body: &mut Body, scalar: Scalar) {
    let value = body.argument(0, scalar);
    let bytes = (0..scalar.bytes() as i64).map(|index| value.shifted_right(8 * index).and(255));
    let swapped = bytes.fold(0.typed(scalar), |swapped, byte| swapped.times(256).plus(byte));
    body.give(swapped.typed(LONG_LONG));
}

fn read_float(body: &mut Body, end: &Value) {
    let string = body.pointer(0);
    let length = body.length(&string);
    give_any_number(body, &string, &length, end);
}

fn give_any_number(body: &mut Body, string: &Value, length: &Value, end: &Value) {
    body.when(end.differs(0), |body| {
        let used = body.unknown_up_to(length);
        body.store(end, body.pointer_type, string.at(used));
    });
    errno::clobber(body);
    body.give_unknown();
}

fn read_decimal(body: &mut Body, scalar: Scalar) {
    read_integer(body, &0.typed(body.pointer_type), &10.typed(INT), scalar, true);
}

fn read_in_base(body: &mut Body, scalar: Scalar, signed: bool) {
    let (end, base) = (body.pointer(1), body.int(2));
    if body.call.name.starts_with("__isoc23_") && !matches!(base.as_constant(), Some(3..)) {
        body.take_on_trust(format!("`{}` reads no number that starts with `0b`", body.call.name));
    }
    body.when(base.equals(1).or(base.above(36)), |body| {
        errno::set(body, EINVAL);
        body.give(0);
    });
    read_integer(body, &end, &base, scalar, signed);
}

/// The value of a digit in any base; 36 or more for another character.
fn digit_value(character: &Value) -> Value {
    let letter = to_lower(character);
    let worth = |is_digit: Value, value: Value| is_digit.typed(BYTE).times(value.plus(1));
    let decimal = worth(character.within(b'0', b'9'), character.minus(i64::from(b'0')));
    decimal.plus(worth(letter.within(b'a', b'z'), letter.minus(i64::from(b'a') - 10))).minus(1)
}

/// C17 7.22.1.4. Every read is guarded by the string's length, which is all that the prover knows of it.
fn read_integer(body: &mut Body, end: &Value, base: &Value, scalar: Scalar, signed: bool) {
    let string = body.pointer(0);
    let length = body.length(&string);
    if body.library.constant_string(&string).is_none() {
        // Widening would not keep the value anyway, and the digits make many cases.
        let widens = body.is_read_by(Reader::WideningProof);
        body.when(widens, |body| give_any_number(body, &string, &length, end));
    }
    let index = body.local(body.size_type, 0);
    let (has_more, character) = (index.below(&length), body.byte(&string, &index));
    body.repeat_while(&[has_more.clone(), is_in_class(&character, "isspace")], |body| body.advance(&index));
    let is_negative = body.local(Scalar::BOOL, 0);
    body.when(has_more.clone(), |body| {
        body.set(&is_negative, character.equals(i64::from(b'-')));
        body.when(character.is_one_of(b"+-"), |body| body.advance(&index));
    });
    let base = read_prefix(body, &string, &length, &index, base).typed(scalar);

    let largest = if signed { Value::constant(u64::MAX >> (65 - scalar.bits), scalar) } else { (-1).typed(scalar) };
    let limit = body.local(scalar, if signed { largest.plus(&is_negative) } else { largest });
    let (value, overflows) = (body.local(scalar, 0), body.local(Scalar::BOOL, 0));
    let used = body.local(body.size_type, 0);
    let digit = digit_value(&character).typed(scalar);
    body.repeat_while(&[has_more, digit.below(&base)], |body| {
        let digit = body.local(scalar, &digit);
        body.set(&overflows, overflows.or(value.above(limit.minus(&digit).over(&base))));
        body.set(&value, value.times(&base).plus(digit));
        body.advance(&index);
        body.set(&used, &index);
    });
    body.store_if_wanted(end, &string.at(used));
    body.when(overflows, |body| {
        errno::set(body, ERANGE);
        body.give(limit);
    });
    body.give_if(is_negative, 0.typed(scalar).minus(&value));
    body.give(value);
}

/// Skips `0x` where the base allows it, and gives the base that then holds.
fn read_prefix(body: &mut Body, string: &Value, length: &Value, index: &Value, base: &Value) -> Value {
    let may_have_prefix = base.equals(0).or(base.equals(16));
    if may_have_prefix.as_constant() == Some(0) {
        return base.clone();
    }
    let actual = body.local(INT, base);
    body.when(base.equals(0), |body| body.set(&actual, 10));
    body.when(may_have_prefix, |body| {
        body.when(index.below(length), |body| {
            body.when(body.byte(string, index).equals(i64::from(b'0')), |body| {
                body.when(base.equals(0), |body| body.set(&actual, 8));
                body.when(index.plus(2).below(length), |body| {
                    let [marker, first] = [1, 2].map(|ahead| body.load(&string.at(index.plus(ahead)), BYTE));
                    body.when(marker.is_one_of(b"xX").and(is_in_class(&first, "isxdigit")), |body| {
                        body.set(&actual, 16);
                        body.set(index, index.plus(2));
                    });
                });
            });
        });
    });
    actual
}
