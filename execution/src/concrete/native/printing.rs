//! Printing to a string.

use heapwise_ir::{Expr, FloatOp, InnerArray, Scalar, sign_extend, truncate};
use heapwise_models::format::{self, Amount, Conversion, Piece};
use heapwise_outcome::Kind;

use super::{Argument, Call, Routine};
use crate::concrete::{Cause, End, Machine, Value};

/// Where the general and the vector registers end in x86-64's register save area.
const REGISTER_ENDS: [u64; 2] = [48, 176];
const MAX_WIDTH: usize = 1 << 16;

pub fn find(name: &str) -> Option<Routine> {
    matches!(name, "sprintf" | "vsprintf" | "snprintf" | "vsnprintf").then_some(print)
}

fn print<'p>(machine: &mut Machine<'p, '_>, call: &Call<'p>) -> Result<Value, End> {
    let is_bounded = call.name.contains("sn");
    let (room, pattern) = if is_bounded { (machine.unsigned(call, 1)?, 2) } else { (u64::MAX, 1) };
    let mut arguments = match call.name.starts_with('v') {
        true => Arguments::List(call.value(pattern + 1)),
        false => Arguments::Given(call.arguments.get(pattern + 1..).unwrap_or_default().to_vec()),
    };
    let mut text = vec![];
    for piece in format::pieces(&machine.string(call.value(pattern), usize::MAX)?, false).ok_or(End::Inconclusive)? {
        match piece {
            Piece::Literal(byte) => text.push(byte),
            Piece::Conversion(conversion) => text.extend(convert(machine, &conversion, &mut arguments)?),
        }
    }
    if let Some(longest) = room.checked_sub(1) {
        let kept = text.iter().take(longest.try_into().unwrap_or(usize::MAX)).chain(&[0]);
        let bytes: Vec<Value> = kept.map(|byte| Value::of((*byte).into())).collect();
        if let Some(&Expr::MemberArray { size, .. }) = call.arguments.first().map(|buffer| buffer.expr)
            && bytes.len() as u64 > size
        {
            let cause = Cause::OutsideArray { array: InnerArray::Member, size, offset: 0, length: bytes.len() as u64 };
            return Err(machine.fail(Kind::OutOfBounds, None, cause));
        }
        machine.store_bytes(call.value(0), &bytes)?;
    }
    Ok(Value::of(text.len() as u64))
}

enum Arguments<'p> {
    /// Those that are left.
    Given(Vec<Argument<'p>>),
    /// A `va_list`.
    List(Value),
}

impl Arguments<'_> {
    /// A run in which an argument is missing, or has another class or size, shows nothing.
    fn take(&mut self, machine: &mut Machine, scalar: Scalar, is_float: bool) -> Result<Value, End> {
        let pointer = Scalar::pointer(machine.program.pointer_bits);
        match self {
            Arguments::Given(left) => {
                let is_passed_as_float =
                    |argument: &Argument| matches!(argument.expr, Expr::Float { op: FloatOp::Resize, .. });
                let fits = |next: &&Argument| next.bits >= scalar.bits && is_passed_as_float(next) == is_float;
                left.first().filter(fits).ok_or(End::Inconclusive)?;
                Ok(left.remove(0).value)
            }
            Arguments::List(list) if pointer.bits == 32 => {
                let next = *list;
                *list = machine.advanced(next, scalar.slot_bytes(32));
                machine.load(next, scalar)
            }
            Arguments::List(list) => {
                let [offset_at, stack_at, area_at] =
                    [4 * u64::from(is_float), 8, 16].map(|field| machine.advanced(*list, field));
                let offset = machine.load(offset_at, Scalar::int(32))?;
                let next = if machine.pin(offset)? < REGISTER_ENDS[usize::from(is_float)] {
                    machine.store(offset_at, Value::of(offset.number + if is_float { 16 } else { 8 }), 4)?;
                    let area = machine.load(area_at, pointer)?;
                    machine.advanced(area, offset.number)
                } else {
                    let next = machine.load(stack_at, pointer)?;
                    let after = machine.advanced(next, 8);
                    machine.store(stack_at, after, 8)?;
                    next
                };
                machine.load(next, scalar)
            }
        }
    }

    fn number(&mut self, machine: &mut Machine, scalar: Scalar, is_float: bool) -> Result<u64, End> {
        let value = self.take(machine, scalar, is_float)?;
        machine.rely_on(value.marks).map(|()| truncate(value.number, scalar.bits))
    }

    fn amount(&mut self, machine: &mut Machine, amount: Option<Amount>) -> Result<Option<i64>, End> {
        Ok(match amount {
            None => None,
            Some(Amount::Fixed(number)) => Some(number.into()),
            Some(Amount::Star) => Some(sign_extend(self.number(machine, Scalar::int(32), false)?, 32)),
        })
    }
}

fn convert(machine: &mut Machine, conversion: &Conversion, arguments: &mut Arguments) -> Result<Vec<u8>, End> {
    let width = arguments.amount(machine, conversion.width)?.unwrap_or(0);
    let precision =
        arguments.amount(machine, conversion.precision)?.and_then(|precision| usize::try_from(precision).ok());
    let is_huge =
        width.unsigned_abs() as usize > MAX_WIDTH || (conversion.letter != b's' && precision > Some(MAX_WIDTH));
    if is_huge || conversion.is_wide() || conversion.modifier == b"L" || conversion.flags.contains(&b'#') {
        return Err(End::Inconclusive);
    }
    let (pointer, has_flag) =
        (Scalar::pointer(machine.program.pointer_bits), |flag: u8| conversion.flags.contains(&flag));
    let sign = |is_negative: bool| match is_negative {
        true => "-",
        false if has_flag(b'+') => "+",
        false if has_flag(b' ') => " ",
        false => "",
    };
    let (sign, body, may_pad_with_zeros): (&str, Vec<u8>, bool) = match conversion.letter {
        b's' => {
            let start = arguments.take(machine, pointer, false)?;
            // glibc prints "(null)", so no sanitizer would show the fault.
            machine.pin(start).and_then(|address| if address == 0 { Err(End::Inconclusive) } else { Ok(()) })?;
            ("", machine.string(start, precision.unwrap_or(usize::MAX))?, false)
        }
        b'c' => ("", vec![arguments.number(machine, Scalar::int(8), false)? as u8], false),
        b'd' | b'i' => {
            let scalar = conversion.integer_type(pointer);
            let number = sign_extend(arguments.number(machine, scalar, false)?, scalar.bits);
            (sign(number < 0), digits(number.unsigned_abs(), b'd', precision).into(), precision.is_none())
        }
        letter @ (b'u' | b'o' | b'x' | b'X') => {
            let number = arguments.number(machine, conversion.integer_type(pointer), false)?;
            ("", digits(number, letter, precision).into(), precision.is_none())
        }
        letter @ (b'e' | b'E' | b'f' | b'F' | b'g' | b'G') => {
            let number = f64::from_bits(arguments.number(machine, Scalar::int(64), true)?);
            (
                sign(number.is_sign_negative()),
                float(number.abs(), letter, precision.unwrap_or(6)).into(),
                number.is_finite(),
            )
        }
        _ => return Err(End::Inconclusive),
    };
    let padding = |byte: u8| vec![byte; (width.unsigned_abs() as usize).saturating_sub(sign.len() + body.len())];
    let parts = match (has_flag(b'-') || width < 0, has_flag(b'0') && may_pad_with_zeros) {
        (true, _) => [sign.into(), body.clone(), padding(b' ')],
        (false, true) => [sign.into(), padding(b'0'), body.clone()],
        (false, false) => [padding(b' '), sign.into(), body.clone()],
    };
    machine.spend(10 + body.len() as u64).map(|()| parts.concat())
}

fn digits(number: u64, letter: u8, precision: Option<usize>) -> String {
    let text = match letter {
        _ if number == 0 && precision == Some(0) => String::new(),
        b'o' => format!("{number:o}"),
        b'x' => format!("{number:x}"),
        b'X' => format!("{number:X}"),
        _ => number.to_string(),
    };
    "0".repeat(precision.unwrap_or(0).saturating_sub(text.len())) + &text
}

/// C17 7.21.6.1, for a number without its sign.
fn float(number: f64, letter: u8, precision: usize) -> String {
    let precision = precision.min(usize::from(u16::MAX) - 8);
    let scientific = |precision: usize| {
        let text = format!("{number:.precision$e}");
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        (mantissa.to_owned(), exponent.parse::<i64>().unwrap_or(0))
    };
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    let text = match letter.to_ascii_lowercase() {
        _ if number.is_nan() => "nan".into(),
        _ if number.is_infinite() => "inf".into(),
        b'f' => format!("{number:.precision$}"),
        b'e' => {
            let (mantissa, exponent) = scientific(precision);
            format!("{mantissa}e{exponent:+03}")
        }
        _ => match scientific(precision.max(1) - 1) {
            (_, exponent) if (-4..precision.max(1) as i64).contains(&exponent) => {
                trimmed(&format!("{number:.*}", (precision.max(1) as i64 - 1 - exponent) as usize))
            }
            (mantissa, exponent) => format!("{}e{exponent:+03}", trimmed(&mantissa)),
        },
    };
    if letter.is_ascii_uppercase() { text.to_ascii_uppercase() } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_printed_as_c_prints_them() {
        let general =
            [(100000.0, 6, "100000"), (1e6, 6, "1e+06"), (0.0001, 6, "0.0001"), (0.1, 17, "0.10000000000000001")];
        general.iter().for_each(|(number, precision, text)| assert_eq!(float(*number, b'g', *precision), *text));
        assert_eq!(float(0.0, b'g', 15), "0");
        assert_eq!(float(1234.5, b'E', 2), "1.23E+03");
        assert_eq!(float(2.5, b'f', 0), "2");
        assert_eq!((digits(255, b'x', Some(4)), digits(0, b'd', Some(0))), ("00ff".into(), String::new()));
    }
}
