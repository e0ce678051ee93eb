//! `printf` and its kin. The arguments are checked and the length of the output is computed; its text mostly is not.

use heapwise_ir::{AllocKind, Expr, Scalar, Stop};

use super::allocation::heap_block;
use super::format::{self, Amount, Conversion, Format};
use super::format_at_run_time::{Extent, check_arguments};
use super::stream_state::Stream;
use super::variadic::Arguments;
use super::wide::{in_bytes, wide_length};
use super::{Standard, errno, process};
use crate::body::Body;
use crate::usage::Usage;
use crate::value::{BYTE, INT, Operand, Value};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "printf" | "vprintf" => |body| {
            Stream::standard(body, "stdout").write(body);
            print(body, 0);
        },
        "dprintf" | "vdprintf" | "syslog" | "vsyslog" => |body| print(body, 1),
        "fprintf" | "vfprintf" => |body| {
            Stream::argument(body, 0).write(body);
            print(body, 1);
        },
        "sprintf" | "vsprintf" => |body| {
            let buffer = body.pointer(0);
            let output = Output::of(body, 1, Wanted::Text(Some(&buffer)));
            output.write(body, &buffer, &output.length);
            output.give_length(body);
        },
        "snprintf" | "vsnprintf" => |body| {
            let (buffer, size) = (body.pointer(0), body.size(1));
            let output = Output::of(body, 2, Wanted::Text(Some(&buffer).filter(|_| size.as_constant() != Some(0))));
            body.either(
                output.length.below(&size),
                |body| output.write(body, &buffer, &output.length),
                |body| body.when(size.differs(0), |body| output.write(body, &buffer, &size.minus(1))),
            );
            output.give_length(body);
        },
        "wprintf" => |body| {
            Stream::standard(body, "stdout").write(body);
            print(body, 0);
        },
        "fwprintf" => |body| {
            Stream::argument(body, 0).write(body);
            print(body, 1);
        },
        "swprintf" => |body| {
            Output::of(body, 2, Wanted::Nothing);
            let (buffer, count) = (body.pointer(0), body.size(1));
            let size = in_bytes(body, &count);
            body.check_text_in_member(&buffer, &size);
            body.scramble(&buffer, size);
            body.give_unknown();
        },
        "asprintf" | "vasprintf" => asprintf,
        "g_strdup_printf" => |body| {
            let output = Output::of(body, 0, Wanted::Text(None));
            let text = body.allocate(output.length.plus(1), AllocKind::Heap { zeroed: false, may_fail: false });
            output.write(body, &text, &output.length);
            body.give(text);
        },
        "warn" | "warnx" | "vwarn" | "vwarnx" => |body| complain(body, 0),
        "err" | "errx" | "verr" | "verrx" => |body| {
            complain(body, 1);
            process::exit(body);
        },
        "error" => |body| report_error(body, 2),
        "error_at_line" => |body| {
            let file = body.pointer(2);
            body.when(file.differs(0), |body| drop(body.length(&file)));
            report_error(body, 4);
        },
        _ => return None,
    })
}

fn print(body: &mut Body, format_index: usize) {
    Output::of(body, format_index, Wanted::Nothing);
    body.give_unknown();
}

/// The functions of `<err.h>` accept a null format.
fn complain(body: &mut Body, format_index: usize) {
    Stream::standard(body, "stderr").write(body);
    let format = body.pointer(format_index);
    body.when(format.differs(0), |body| drop(Output::of(body, format_index, Wanted::Nothing)));
}

/// glibc's `error`, which exits unless the status is 0.
fn report_error(body: &mut Body, format_index: usize) {
    Stream::standard(body, "stderr").write(body);
    Output::of(body, format_index, Wanted::Nothing);
    let status = body.int(0);
    body.when(status.differs(0), process::exit);
}

fn asprintf(body: &mut Body) {
    let (result, output) = (body.pointer(0), Output::of(body, 1, Wanted::Text(None)));
    let fail = |body: &mut Body| {
        let is_cleared =
            body.choice(Scalar::BOOL, "whether `asprintf` clears its pointer on failure, as newer glibc does");
        body.when(is_cleared, |body| body.store(&result, body.pointer_type, 0));
        body.give(-1);
    };
    output.when_too_long(body, fail);
    let buffer = heap_block(body, output.length.plus(1), false);
    body.when(buffer.equals(0), fail);
    output.write(body, &buffer, &output.length);
    body.store(&result, body.pointer_type, buffer);
    body.give(&output.length);
}

/// What a function needs of its output.
#[derive(Clone, Copy)]
enum Wanted<'a> {
    Nothing,
    /// For the caller's buffer, if there is one.
    Text(Option<&'a Value>),
}

struct Output {
    length: Value,
    /// If the length may not be computed, whether it may be more than an `int` can hold.
    may_be_too_long: Option<Value>,
    /// The strings that are printed, each with its length.
    strings: Vec<[Value; 2]>,
    /// Where the same text already stands, if the format only copies a string.
    original: Option<Value>,
}

impl Output {
    /// Checks the arguments against the format.
    fn of(body: &mut Body, format_index: usize, wanted: Wanted) -> Output {
        let address = body.pointer(format_index);
        let is_wide = body.call.name.contains("wprintf");
        let text =
            if is_wide { body.library.constant_wide_string(&address) } else { body.library.constant_string(&address) };
        if is_wide && text.is_none() {
            body.stop(Stop::Unsupported(format!("a call of `{}` whose format is not a constant", body.call.name)));
        }
        let takes_va_list = body.call.name.trim_start_matches('_').starts_with('v');
        errno::clobber(body);
        let Some(text) = text.filter(|_| !takes_va_list) else {
            let arguments = match takes_va_list {
                true => Arguments::of_list(body, format_index + 1),
                false => Arguments::of_call(body, format_index + 1),
            };
            let destination = if let Wanted::Text(buffer) = wanted { buffer } else { None };
            let Extent { length, may_be_too_long } = check_arguments(body, &address, arguments, destination);
            return Output { length, may_be_too_long: Some(may_be_too_long), strings: vec![], original: None };
        };
        let format = format::parse(&text, false).filter(is_supported).unwrap_or_else(|| {
            body.stop(Stop::Unsupported(format!("the format \"{}\"", text.escape_ascii())));
            Format::default()
        });
        let needs_length =
            matches!(wanted, Wanted::Text(_)) || format.conversions.iter().any(|conversion| conversion.letter == b'n');
        let mut walk = Walk { arguments: body.arguments_from(format_index + 1), needs_length, strings: vec![] };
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
            b"%s" => walk.strings.first().map(|[string, _]| string.clone()),
            _ => (!text.contains(&b'%')).then_some(address),
        };
        Output { length, may_be_too_long: None, strings: walk.strings, original }
    }

    /// Writes the first `length` bytes and a terminator.
    fn write(&self, body: &mut Body, buffer: &Value, length: &Value) {
        for [string, printed] in &self.strings {
            body.check_disjoint([buffer, &length.plus(1)], [string, printed], false);
        }
        body.check_text_in_member(buffer, length.plus(1));
        match &self.original {
            Some(original) => body.copy(buffer, original, length),
            None => body.scramble(buffer, length),
        }
        body.store(&buffer.at(length), BYTE, 0);
    }

    /// The function then fails with `EOVERFLOW`.
    fn when_too_long(&self, body: &mut Body, fail: impl Fn(&mut Body)) {
        if let Some(may_be) = &self.may_be_too_long {
            body.when(may_be.clone(), |body| body.when(Value::unknown(Scalar::BOOL), &fail));
        }
        body.when(self.length.above(i64::from(i32::MAX)), fail);
    }

    fn give_length(&self, body: &mut Body) {
        if body.call.usage != Usage::Never {
            self.when_too_long(body, |body| body.give(-1));
        }
        body.give(&self.length);
    }
}

fn is_supported(format: &Format) -> bool {
    let is_standard = |each: &Conversion| each.is_integer() || each.is_float() || b"cspnm".contains(&each.letter);
    format.conversions.iter().all(is_standard)
}

/// The result is an `int`.
fn unknown_length(body: &mut Body) -> Value {
    body.local(body.size_type, Value::unknown(Scalar::int(31)))
}

struct Walk {
    /// Those that are left, each with whether it is a floating-point number.
    arguments: Vec<(Value, bool)>,
    needs_length: bool,
    strings: Vec<[Value; 2]>,
}

impl Walk {
    /// The next argument as a conversion finds it, whatever was passed.
    fn take(&mut self, body: &mut Body, scalar: Scalar, is_float: bool) -> Value {
        let (bits, garbage) = (body.size_type.bits, Value { expr: Expr::Undefined(scalar), scalar });
        // With 64-bit pointers each class has its registers. Otherwise all lie on the stack, in words.
        let next = self.arguments.iter().position(|argument| bits == 32 || argument.1 == is_float);
        let Some((value, _)) = next.map(|index| self.arguments.remove(index)) else { return garbage };
        if value.scalar.slot_bytes(bits) != scalar.slot_bytes(bits) {
            body.stop(Stop::Unsupported(format!(
                "a call of `{}` whose arguments do not fit its format",
                body.call.name
            )));
        }
        if value.scalar.bits < scalar.bits { garbage } else { value.typed(scalar) }
    }

    /// A width or precision. A negative one is extended with its sign, and so is beyond any length.
    fn amount(&mut self, body: &mut Body, amount: Option<Amount>) -> Option<Value> {
        amount.map(|amount| match amount {
            Amount::Fixed(number) => i64::from(number).typed(body.size_type),
            Amount::Star => self.take(body, INT, false).sign_extended(body.size_type),
        })
    }

    /// Does the reads and writes of one conversion, and gives the length of its output if that is needed.
    fn convert(&mut self, body: &mut Body, conversion: &Conversion, written: &Value) -> Value {
        let (width, precision) = (self.amount(body, conversion.width), self.amount(body, conversion.precision));
        let (integer, zero) = (conversion.integer_type(body.size_type), 0.typed(body.size_type));
        let scalar = match conversion.letter {
            b's' | b'n' | b'p' => body.pointer_type,
            b'c' => INT,
            _ => integer,
        };
        let argument = match conversion.letter {
            b'm' => zero.clone(),
            _ if conversion.is_float() => self.take(body, Scalar::int(64), true),
            _ => self.take(body, scalar, false),
        };
        if conversion.is_float() && conversion.modifier == b"L" {
            // The sign and the exponent.
            self.take(body, Scalar::int(16), true);
        }
        let length = match conversion.letter {
            b's' | b'c' if conversion.is_wide() => {
                if conversion.letter == b's' {
                    wide_length(body, &argument, precision.as_ref());
                }
                unknown_length(body)
            }
            b's' => {
                let length = body.length_up_to(&argument, precision.as_ref());
                self.strings.push([argument, length.clone()]);
                length
            }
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
    let (powers, digits) = (Vec::from_iter(powers.map(|power| power as i64)), body.local(size_type, 1));
    let value = &body.local(value.scalar, value);
    match is_signed {
        true => body.either(
            value.signed_below(0),
            |body| count_digits(body, &digits, &powers, &|power| value.signed_below(1 - power)),
            |body| count_digits(body, &digits, &powers, &|power| value.signed_above(power - 1)),
        ),
        false => count_digits(body, &digits, &powers, &|power| value.above(power.wrapping_sub(1))),
    }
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

/// The tests nest, so that a proof makes one case for each length even if it cannot relate two tests.
fn count_digits(body: &mut Body, digits: &Value, powers: &[i64], reaches: &dyn Fn(i64) -> Value) {
    if let Some((&power, higher)) = powers.split_first() {
        body.when(reaches(power), |body| {
            body.advance(digits);
            count_digits(body, digits, higher, reaches);
        });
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
