//! The format strings of `printf` and `scanf`.

use heapwise_ir::Scalar;

#[derive(Debug, Default, PartialEq)]
pub struct Format {
    /// How many bytes stand for themselves.
    pub literal_bytes: u64,
    pub conversions: Vec<Conversion>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Conversion {
    pub literal_bytes_before: u64,
    /// Whether anything but white space stands between this and the conversion before.
    pub follows_text: bool,
    pub flags: Vec<u8>,
    pub width: Option<Amount>,
    pub precision: Option<Amount>,
    /// Such as `ll`.
    pub modifier: Vec<u8>,
    pub letter: u8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    Fixed(u32),
    /// `*`: the next argument for `printf`, and no assignment for `scanf`.
    Star,
}

impl Conversion {
    /// The integer type that the modifier names.
    pub fn integer_type(&self, long: Scalar) -> Scalar {
        match &self.modifier[..] {
            b"hh" => Scalar::int(8),
            b"h" => Scalar::int(16),
            b"" => Scalar::int(32),
            b"l" | b"z" | b"t" => long,
            _ => Scalar::int(64),
        }
    }

    pub fn is_integer(&self) -> bool {
        b"diouxX".contains(&self.letter)
    }

    pub fn is_float(&self) -> bool {
        b"aAeEfFgG".contains(&self.letter)
    }

    pub fn is_wide(&self) -> bool {
        b"cs[".contains(&self.letter) && !self.modifier.is_empty()
    }
}

#[derive(Debug)]
pub enum Piece {
    Literal(u8),
    Conversion(Conversion),
}

/// `None` if a conversion is cut short. What is not standard, such as `%1$d`, shows as an unknown letter.
///
/// For `scanf`, `*` is a flag, and the set of `%[` is skipped.
pub fn pieces(mut text: &[u8], for_scanf: bool) -> Option<Vec<Piece>> {
    let mut pieces = vec![];
    while let Some(byte) = text.split_off_first() {
        if *byte != b'%' || take_one(&mut text, b'%') {
            pieces.push(Piece::Literal(*byte));
            continue;
        }
        let flags = take_all(&mut text, if for_scanf { b"*" } else { b"-+ #0'" });
        let width = amount(&mut text);
        let precision = take_one(&mut text, b'.').then(|| amount(&mut text).unwrap_or(Amount::Fixed(0)));
        let modifier = take_all(&mut text, b"hljztLq");
        let letter = *text.split_off_first()?;
        if for_scanf && letter == b'[' {
            take_one(&mut text, b'^');
            take_one(&mut text, b']');
            text = &text[text.iter().position(|byte| *byte == b']')? + 1..];
        }
        pieces.push(Piece::Conversion(Conversion {
            flags,
            width,
            precision,
            modifier,
            letter,
            ..Conversion::default()
        }));
    }
    Some(pieces)
}

/// As [`pieces`], with the literal bytes only counted.
pub fn parse(text: &[u8], for_scanf: bool) -> Option<Format> {
    let (mut format, mut has_text) = (Format::default(), false);
    for piece in pieces(text, for_scanf)? {
        match piece {
            Piece::Literal(byte) => {
                format.literal_bytes += 1;
                has_text |= !b" \t\n\x0b\x0c\r".contains(&byte);
            }
            Piece::Conversion(conversion) => {
                let (literal_bytes_before, follows_text) = (format.literal_bytes, std::mem::take(&mut has_text));
                format.conversions.push(Conversion { literal_bytes_before, follows_text, ..conversion });
            }
        }
    }
    Some(format)
}

fn take_one(text: &mut &[u8], wanted: u8) -> bool {
    text.strip_prefix(&[wanted]).map(|rest| *text = rest).is_some()
}

fn take_all(text: &mut &[u8], wanted: &[u8]) -> Vec<u8> {
    let (taken, rest) = text.split_at(text.iter().take_while(|byte| wanted.contains(byte)).count());
    *text = rest;
    taken.to_vec()
}

fn amount(text: &mut &[u8]) -> Option<Amount> {
    if take_one(text, b'*') {
        return Some(Amount::Star);
    }
    let digits = take_all(text, b"0123456789").into_iter().map(|digit| u32::from(digit - b'0'));
    digits.reduce(|number, digit| number.saturating_mul(10).saturating_add(digit)).map(Amount::Fixed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_part_of_a_conversion() {
        let format = parse(b"a%%%-08.*lld!", false).unwrap();
        let expected = Conversion {
            literal_bytes_before: 2,
            follows_text: true,
            flags: b"-0".to_vec(),
            width: Some(Amount::Fixed(8)),
            precision: Some(Amount::Star),
            modifier: b"ll".to_vec(),
            letter: b'd',
        };
        assert_eq!(format, Format { literal_bytes: 3, conversions: vec![expected] });
    }

    #[test]
    fn a_scan_set_may_hold_a_bracket_and_a_percent_sign() {
        let letters: Vec<u8> =
            parse(b"%9[^]%d]%*s", true).unwrap().conversions.iter().map(|each| each.letter).collect();
        assert_eq!(letters, b"[s");
    }

    #[test]
    fn refuses_an_unfinished_conversion() {
        assert_eq!(parse(b"100%", false), None);
        assert_eq!(parse(b"%[a-z", true), None);
    }
}
