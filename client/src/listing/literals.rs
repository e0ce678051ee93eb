//! Values as C. Whatever bytes a text holds, it stays inside its literal.

use heapwise_ir::CType;

use super::Passed;
use crate::roles::is_character;

pub fn literal(passed: &Passed) -> String {
    match *passed {
        Passed::Number(i64::MIN) => format!("{} - 1", i64::MIN + 1),
        Passed::Number(number) => number.to_string(),
        Passed::Float(number) => float(number),
        _ => "NULL".into(),
    }
}

fn float(number: f64) -> String {
    match number {
        _ if number.is_nan() => "0.0 / 0.0".into(),
        _ if number.is_infinite() => format!("{:?} / 0.0", number.signum()),
        _ => format!("{number:?}"),
    }
}

pub fn initialiser(element: &CType, bytes: &[u8], is_string: bool) -> String {
    let numbers = |width: u64, show: &dyn Fn(u64) -> String| {
        let number = |chunk: &[u8]| chunk.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte));
        let numbers: Vec<String> = bytes.chunks(width as usize).map(|chunk| show(number(chunk))).collect();
        format!("{{{}}}", numbers.join(", "))
    };
    match element.plain() {
        _ if is_character(element) && (is_string || !bytes.is_empty()) => string(bytes),
        _ if bytes.is_empty() => "{0}".into(),
        CType::Float { bytes: 4, .. } => numbers(4, &|bits| float(f32::from_bits(bits as u32).into())),
        CType::Float { bytes: 8, .. } => numbers(8, &|bits| float(f64::from_bits(bits))),
        CType::Integer { bytes, .. } | CType::Enum { bytes, .. } => numbers(*bytes, &|number| format!("{number:#x}")),
        _ => "{0}".into(),
    }
}

/// A string literal. An octal escape has three digits and so ends by itself, and no trigraph or comment can form.
pub fn string(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for (index, &byte) in bytes.iter().enumerate() {
        match (byte, index.checked_sub(1).map(|before| bytes[before])) {
            (b'"' | b'\\', _) | (b'?', Some(b'?')) => text.extend(['\\', byte.into()]),
            (b'\n', _) => text += "\\n",
            (b'\t', _) => text += "\\t",
            (b'/', Some(b'*')) => text += "\\057",
            (b' '..=b'~', _) => text.push(byte.into()),
            _ => text += &format!("\\{byte:03o}"),
        }
    }
    text + "\""
}

pub fn abridged(bytes: &[u8]) -> String {
    const SHOWN: usize = 60;
    match bytes.split_at_checked(SHOWN).filter(|(_, rest)| !rest.is_empty()) {
        Some((start, _)) => format!("{} /* … {} bytes */", string(start), bytes.len()),
        None => string(bytes),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_stay_inside_their_literal() {
        assert_eq!(string(b"a\"\\\n\x001\xff??/*/"), r#""a\"\\\n\0001\377?\?/*\057""#);
    }
}
