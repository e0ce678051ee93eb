//! `printf` and its kin. The arguments are checked and the length of the output is computed; its text mostly is not.

use heapwise_ir::{Scalar, Stop};

use super::allocation::heap_block;
use super::format::{self, Amount, Conversion, Format};
use super::format_at_run_time::{check_arguments, slots_of_va_list};
use super::streams::check_stream;
use super::{Standard, errno, process};
use crate::models::body::Body;
use crate::models::value::{BYTE, INT, Operand, Value};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "printf" | "vprintf" => |body| print(body, 0),
        "dprintf" | "vdprintf" | "syslog" | "vsyslog" => |body| print(body, 1),
        "fprintf" | "vfprintf" => |body| {
            check_stream(body, 0);
            print(body, 1);
        },
        "sprintf" | "vsprintf" => |body| {
            let (buffer, output) = (body.pointer(0), Output::of(body, 1, true));
            output.write(body, &buffer, &output.length);
            body.give(&output.length);
        },
        "snprintf" | "vsnprintf" => |body| {
            let (buffer, size, output) = (body.pointer(0), body.size(1), Output::of(body, 2, true));
            body.either(
                output.length.below(&size),
                |body| output.write(body, &buffer, &output.length),
                |body| body.when(size.differs(0), |body| output.write(body, &buffer, &size.minus(1))),
            );
            body.give(&output.length);
        },
        "asprintf" | "vasprintf" => |body| {
            let (result, output) = (body.pointer(0), Output::of(body, 1, true));
            let buffer = heap_block(body, output.length.plus(1), false);
            body.give_if(buffer.equals(0), -1);
            output.write(body, &buffer, &output.length);
            body.store(&result, body.pointer_type, buffer);
            body.give(&output.length);
        },
        "warn" | "warnx" | "vwarn" | "vwarnx" => |body| complain(body, 0),
        "err" | "errx" | "verr" | "verrx" => |body| {
            complain(body, 1);
            process::exit(body);
        },
        _ => return None,
    })
}

fn print(body: &mut Body, format_index: usize) {
    Output::of(body, format_index, false);
    body.give_unknown();
}

/// The functions of `<err.h>` accept a null format.
fn complain(body: &mut Body, format_index: usize) {
    let format = body.pointer(format_index);
    body.when(format.differs(0), |body| drop(Output::of(body, format_index, false)));
}

struct Output {
    length: Value,
    /// Where the same text already stands, if the format only copies a string.
    original: Option<Value>,
}

impl Output {
    /// Checks the arguments against the format.
    fn of(body: &mut Body, format_index: usize, needs_length: bool) -> Output {
        let address = body.pointer(format_index);
        let text = body.library.constant_string(&address);
        let takes_va_list = body.call.name.trim_start_matches('_').starts_with('v');
        errno::clobber(body);
        let Some(text) = text.filter(|_| !takes_va_list) else {
            let slots = match takes_va_list {
                true => slots_of_va_list(body, format_index + 1),
                false => body.argument_slots(format_index + 1),
            };
            check_arguments(body, &address, &slots);
            return Output { length: unknown_length(body), original: None };
        };
        let format = format::parse(&text, false).filter(is_supported).unwrap_or_else(|| {
            body.stop(Stop::Unsupported(format!("the format \"{}\"", text.escape_ascii())));
            Format::default()
        });
        let needs_length = needs_length || format.conversions.iter().any(|conversion| conversion.letter == b'n');
        let mut walk = Walk { next_argument: format_index + 1, needs_length };
        let mut converted = 0.typed(body.size_type);
        for conversion in &format.conversions {
            let so_far = converted.plus(conversion.literal_bytes_before as i64);
            converted = converted.plus(walk.convert(body, conversion, &so_far));
        }
        let mut length = converted.plus(format.literal_bytes as i64);
        if needs_length && length.as_constant().is_none() {
            length = body.local(body.size_type, length);
        }
        let original = match &text[..] {
            b"%s" => Some(body.pointer(format_index + 1)),
            _ => (!text.contains(&b'%')).then_some(address),
        };
        Output { length, original }
    }

    /// Writes the first `length` bytes and a terminator.
    fn write(&self, body: &mut Body, buffer: &Value, length: &Value) {
        match &self.original {
            Some(original) => body.copy(buffer, original, length),
            None => body.scramble(buffer, length),
        }
        body.store(&buffer.at(length), BYTE, 0);
    }
}

/// A `long double` may take several arguments, so nothing can be found after one.
fn is_supported(format: &Format) -> bool {
    let is_standard = |each: &Conversion| {
        (each.is_integer() || each.is_float() || b"cspnm".contains(&each.letter)) && !each.is_wide()
    };
    let is_long_double = |each: &Conversion| each.is_float() && each.modifier == b"L";
    let mut after_long_double = format.conversions.iter().skip_while(|each| !is_long_double(each));
    format.conversions.iter().all(is_standard) && after_long_double.all(Conversion::is_float)
}

/// The result is an `int`.
fn unknown_length(body: &mut Body) -> Value {
    body.local(body.size_type, Value::unknown(Scalar::int(31)))
}

struct Walk {
    next_argument: usize,
    needs_length: bool,
}

impl Walk {
    fn take(&mut self, body: &mut Body, scalar: Scalar) -> Value {
        self.next_argument += 1;
        body.argument(self.next_argument - 1, scalar)
    }

    /// A width or precision. A negative one is extended with its sign, and so is beyond any length.
    fn amount(&mut self, body: &mut Body, amount: Option<Amount>) -> Option<Value> {
        amount.map(|amount| match amount {
            Amount::Fixed(number) => i64::from(number).typed(body.size_type),
            Amount::Star => self.take(body, INT).sign_extended(body.size_type),
        })
    }

    /// Does the reads and writes of one conversion, and gives the length of its output if that is needed.
    fn convert(&mut self, body: &mut Body, conversion: &Conversion, written: &Value) -> Value {
        let (width, precision) = (self.amount(body, conversion.width), self.amount(body, conversion.precision));
        let (integer, zero) = (conversion.integer_type(body.size_type), 0.typed(body.size_type));
        let scalar = if b"snp".contains(&conversion.letter) { body.pointer_type } else { integer };
        let argument = if conversion.letter == b'm' { zero.clone() } else { self.take(body, scalar) };
        let length = match conversion.letter {
            b's' => body.length_up_to(&argument, precision.as_ref()),
            b'n' => {
                body.store(&argument, integer, written);
                return zero;
            }
            _ if !self.needs_length => return zero,
            b'c' => zero.plus(1),
            b'p' => body.unknown_up_to(&zero.plus(3 + 2 * scalar.bytes() as i64)),
            _ if conversion.flags.contains(&b'\'') => unknown_length(body),
            _ if conversion.is_integer() => integer_length(body, conversion, &argument, precision),
            _ => float_length(body, conversion),
        };
        match width.filter(|_| self.needs_length) {
            Some(width) => at_least(body, &length, &width.magnitude()),
            None => length,
        }
    }
}

fn at_least(body: &mut Body, length: &Value, least: &Value) -> Value {
    let padded = body.local(body.size_type, length);
    body.when(padded.signed_below(least), |body| body.set(&padded, least));
    padded
}

fn integer_length(body: &mut Body, conversion: &Conversion, value: &Value, precision: Option<Value>) -> Value {
    let (size_type, has_flag) = (body.size_type, |flag| conversion.flags.contains(&flag));
    let is_signed = b"di".contains(&conversion.letter);
    let base: u64 = match conversion.letter {
        b'o' => 8,
        b'x' | b'X' => 16,
        _ => 10,
    };
    // One comparison for each power of the base: an interval for the value then bounds the length.
    let largest = u64::MAX >> (64 - value.scalar.bits + u8::from(is_signed));
    let powers =
        std::iter::successors(Some(base), |power| power.checked_mul(base)).take_while(|power| *power <= largest);
    let length_of = |reaches: &dyn Fn(u64) -> Value| {
        powers.clone().fold(1.typed(size_type), |count, power| count.plus(reaches(power).typed(size_type)))
    };
    let digits = match is_signed {
        true => length_of(&|power| value.signed_above(power as i64 - 1).or(value.signed_below(1 - power as i64))),
        false => length_of(&|power| value.above(power as i64 - 1)),
    };
    let is_alternative = has_flag(b'#') && base != 10;
    let mut digits = if is_alternative && base == 8 { digits.plus(value.differs(0)) } else { digits };
    if let Some(precision) = precision {
        let is_empty = precision.equals(0).and(value.equals(0));
        if !(is_alternative && base == 8) {
            digits = digits.minus(is_empty);
        }
        digits = at_least(body, &digits, &precision);
    }
    match is_signed {
        true if has_flag(b'+') || has_flag(b' ') => digits.plus(1),
        true => digits.plus(value.signed_below(0)),
        false if is_alternative && base == 16 => digits.plus(value.differs(0).typed(size_type).times(2)),
        false => digits,
    }
}

fn float_length(body: &mut Body, conversion: &Conversion) -> Value {
    /// The sign, the point, and the 309 digits before it of the largest `double`.
    const FIXED_NOTATION: i64 = 311;
    /// The sign, `0x`, a digit, the point, an exponent, and as many hexadecimal digits as `%a` shows unasked.
    const OTHER_NOTATIONS: i64 = 24;
    let precision = match conversion.precision {
        _ if !conversion.is_float() || conversion.modifier == b"L" => return unknown_length(body),
        Some(Amount::Star) => return unknown_length(body),
        Some(Amount::Fixed(precision)) => i64::from(precision),
        None => 6,
    };
    let rest = if b"fF".contains(&conversion.letter) { FIXED_NOTATION } else { OTHER_NOTATIONS };
    body.unknown_up_to(&(precision + rest).typed(body.size_type))
}
