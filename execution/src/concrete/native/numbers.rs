//! Reading numbers from text, and `<math.h>`.

use heapwise_models::format;

use super::{Call, Routine, negative};
use crate::concrete::{End, Machine, Value};

const ERANGE: u64 = 34;
/// `sizeof(struct lconv)` in 64-bit glibc.
const LOCALE_BYTES: u64 = 96;

pub fn find(name: &str) -> Option<Routine> {
    Some(match name {
        "strtod" | "strtof" | "atof" => read_float,
        "sscanf" => scan,
        "localeconv" => locale,
        _ if function(name).is_some() => compute,
        _ => return None,
    })
}

/// The last digit of a transcendental function may differ from the C library's, as it does between C libraries.
fn function(name: &str) -> Option<fn(f64, f64) -> f64> {
    Some(match name {
        "fabs" => |x, _| x.abs(),
        "floor" => |x, _| x.floor(),
        "ceil" => |x, _| x.ceil(),
        "round" => |x, _| x.round(),
        "trunc" => |x, _| x.trunc(),
        "sqrt" => |x, _| x.sqrt(),
        "exp" => |x, _| x.exp(),
        "log" => |x, _| x.ln(),
        "log2" => |x, _| x.log2(),
        "log10" => |x, _| x.log10(),
        "sin" => |x, _| x.sin(),
        "cos" => |x, _| x.cos(),
        "tan" => |x, _| x.tan(),
        "pow" => f64::powf,
        "fmod" => |x, y| x % y,
        "fmin" => f64::min,
        "fmax" => f64::max,
        _ => return None,
    })
}

fn compute<'p>(machine: &mut Machine<'p, '_>, call: &Call<'p>) -> Result<Value, End> {
    let is_known = |value: Value| !value.is_unknown() && !value.is_uninitialised();
    let function = function(call.name).filter(|_| call.arguments.iter().all(|argument| is_known(argument.value)));
    let [x, y] = [0, 1].map(|index| f64::from_bits(call.value(index).number));
    let result = function.map(|function| function(x, y));
    if !result.is_some_and(f64::is_normal) {
        machine.set_errno(Value::UNKNOWN);
    }
    Ok(result.map_or(Value::UNKNOWN, |result| Value::of(result.to_bits())))
}

/// Only its first member, `decimal_point`, is known.
fn locale<'p>(machine: &mut Machine<'p, '_>, _: &Call<'p>) -> Result<Value, End> {
    let (conventions, point) = (machine.library_block(LOCALE_BYTES)?, machine.library_block(2)?);
    machine.memory.fill(conventions, 0..LOCALE_BYTES, crate::concrete::contents::Byte::UNKNOWN);
    machine.write_value(point, 0, Value::of(b'.'.into()), 1);
    machine.write_value(conventions, 0, machine.pointer_to(point), machine.pointer_bytes());
    Ok(machine.pointer_to(conventions))
}

fn read_float<'p>(machine: &mut Machine<'p, '_>, call: &Call<'p>) -> Result<Value, End> {
    let start = call.value(0);
    let (number, length) = leading_float(|index| machine.byte_at(start, index))?;
    if call.name != "atof" && machine.unsigned(call, 1)? != 0 {
        let end = machine.advanced(start, length as u64);
        machine.store(call.value(1), end, machine.pointer_bytes())?;
    }
    let Some(number) = number else {
        machine.set_errno(Value::UNKNOWN);
        return Ok(Value::UNKNOWN);
    };
    let is_single = call.name == "strtof";
    if number.is_infinite() || (is_single && (number as f32).is_infinite()) {
        machine.set_errno(Value::of(ERANGE));
    }
    Ok(Value::of(if is_single { (number as f32).to_bits().into() } else { number.to_bits() }))
}

/// The number that a text starts with, if it is computed here, and its length. Reads no further than `strtod` must.
fn leading_float(mut byte: impl FnMut(usize) -> Result<u8, End>) -> Result<(Option<f64>, usize), End> {
    let mut text = vec![];
    let mut take = |text: &mut Vec<u8>, most: usize, fits: &dyn Fn(u8) -> bool| -> Result<usize, End> {
        let before = text.len();
        while text.len() - before < most {
            let next = byte(text.len())?;
            if !fits(next) {
                break;
            }
            text.push(next);
        }
        Ok(text.len() - before)
    };
    let (is_digit, is_sign) = (|byte: u8| byte.is_ascii_digit(), |byte: u8| b"+-".contains(&byte));
    let blanks = take(&mut text, usize::MAX, &is_space)?;
    take(&mut text, 1, &is_sign)?;
    let mut digits = take(&mut text, usize::MAX, &is_digit)?;
    let is_zero = digits == 1 && text.ends_with(b"0");
    let starts_other_notation =
        |byte: u8| if digits == 0 { b"iInN".contains(&byte) } else { is_zero && b"xX".contains(&byte) };
    if take(&mut text, 1, &starts_other_notation)? > 0 {
        return Err(End::Inconclusive);
    }
    if take(&mut text, 1, &|byte| byte == b'.')? > 0 {
        digits += take(&mut text, usize::MAX, &is_digit)?;
    }
    if digits == 0 {
        return Ok((Some(0.0), 0));
    }
    let mut length = text.len();
    if take(&mut text, 1, &|byte| b"eE".contains(&byte))? > 0 {
        take(&mut text, 1, &is_sign)?;
        if take(&mut text, usize::MAX, &is_digit)? > 0 {
            length = text.len();
        }
    }
    let number = String::from_utf8_lossy(&text[blanks..length]).parse::<f64>().ok();
    // Whether a tiny number sets `errno` depends on its rounding.
    let is_tiny = |number: &f64| {
        !number.is_normal() && number.is_finite() && text[..length].iter().any(|digit| (b'1'..=b'9').contains(digit))
    };
    Ok((number.filter(|number| !is_tiny(number)), length))
}

fn is_space(byte: u8) -> bool {
    b" \t\n\x0b\x0c\r".contains(&byte)
}

/// Formats of plain text and of numbers. Any other ends the run.
fn scan<'p>(machine: &mut Machine<'p, '_>, call: &Call<'p>) -> Result<Value, End> {
    let (text, pattern) = (machine.string(call.value(0), usize::MAX)?, machine.string(call.value(1), usize::MAX)?);
    let (mut text, mut assigned) = (&text[..], 0);
    for piece in format::pieces(&pattern, true).ok_or(End::Inconclusive)? {
        if !matches!(piece, format::Piece::Literal(byte) if !is_space(byte)) {
            text = &text[text.iter().take_while(|byte| is_space(**byte)).count()..];
        }
        let failure = negative(if text.is_empty() && assigned == 0 { -1 } else { assigned });
        let conversion = match piece {
            format::Piece::Literal(byte) if is_space(byte) || text.split_off_first() == Some(&byte) => continue,
            format::Piece::Literal(_) => return Ok(failure),
            format::Piece::Conversion(conversion) => conversion,
        };
        let field = match conversion.width {
            Some(format::Amount::Fixed(width)) => &text[..text.len().min(width as usize)],
            _ => text,
        };
        let (number, length, bytes) = scan_number(&conversion, field, machine.program.pointer_bits)?;
        if length == 0 {
            return Ok(failure);
        }
        text = &text[length..];
        if conversion.flags.is_empty() {
            machine.store(call.value(2 + assigned as usize), Value::of(number), bytes)?;
            assigned += 1;
        }
    }
    Ok(negative(assigned))
}

/// The bits of the number, the length of its text, and the size of its type.
fn scan_number(conversion: &format::Conversion, field: &[u8], pointer_bits: u8) -> Result<(u64, usize, u64), End> {
    if conversion.is_float() && conversion.modifier == b"l" {
        let (number, length) = leading_float(|index| Ok(field.get(index).copied().unwrap_or(0)))?;
        // Unlike `strtod`, `scanf` swallows the start of an exponent.
        let is_exact = !matches!(field.get(length), Some(b'e' | b'E'));
        return Ok((number.filter(|_| is_exact).ok_or(End::Inconclusive)?.to_bits(), length, 8));
    }
    let radix = match conversion.letter {
        b'd' | b'u' => 10,
        b'x' | b'X' if !field.iter().take(3).any(|byte| b"xX".contains(byte)) => 16,
        _ => return Err(End::Inconclusive),
    };
    let sign = usize::from(matches!(field.first(), Some(b'+' | b'-')));
    let digits = field[sign..].iter().take_while(|byte| char::from(**byte).is_digit(radix)).count();
    let bytes = conversion.integer_type(heapwise_ir::Scalar::int(pointer_bits)).bytes();
    if digits == 0 {
        return Ok((0, 0, bytes));
    }
    let number =
        i32::from_str_radix(&String::from_utf8_lossy(&field[..sign + digits]), radix).map_err(|_| End::Inconclusive)?;
    Ok((i64::from(number) as u64, sign + digits, bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<(Option<f64>, usize), End> {
        leading_float(|index| Ok(text.as_bytes().get(index).copied().unwrap_or(0)))
    }

    #[test]
    fn a_number_ends_where_strtod_ends_it() {
        assert_eq!(read(" -1.5e2x"), Ok((Some(-150.0), 7)));
        assert_eq!(read("1e+"), Ok((Some(1.0), 1)));
        assert_eq!(read("2."), Ok((Some(2.0), 2)));
        assert_eq!(read("-.e1"), Ok((Some(0.0), 0)));
        assert_eq!(read("1e-999"), Ok((None, 6)));
        assert_eq!(read("0x1p3"), Err(End::Inconclusive));
    }
}
