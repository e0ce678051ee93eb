//! `scanf` and its kin.

use heapwise_ir::{Command, InputSource, Scalar, Stop};

use super::environment::{any_length, receive};
use super::format::{self, Amount, Conversion};
use super::streams::{allow_for_pushback, check_stream};
use super::{Standard, errno};
use crate::models::body::Body;
use crate::models::value::{BYTE, INT, Operand, Value};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "scanf" => |body| scan(body, 0, &Source::Stream),
        "fscanf" => |body| {
            check_stream(body, 0);
            scan(body, 1, &Source::Stream);
        },
        "sscanf" => |body| {
            let string = body.pointer(0);
            let length = body.length(&string);
            scan(body, 1, &Source::String { length });
        },
        "vscanf" | "vfscanf" | "vsscanf" => refuse,
        _ => return None,
    })
}

enum Source {
    /// The environment chooses what is read.
    Stream,
    /// The text decides what is read, and the model does not compute it.
    String { length: Value },
}

fn refuse(body: &mut Body) {
    let name = body.call.name.trim_start_matches("__isoc99_").trim_start_matches("__isoc23_");
    body.stop(Stop::Unsupported(format!(
        "a call of `{name}` whose format is not a constant with standard conversions"
    )));
}

fn scan(body: &mut Body, format_index: usize, source: &Source) {
    let format = body.pointer(format_index);
    let format = body.library.constant_string(&format).and_then(|text| format::parse(&text, true));
    let Some(format) = format else { return refuse(body) };
    let assigning: Vec<&Conversion> = format.conversions.iter().filter(|each| each.flags.is_empty()).collect();
    let is_standard = |each: &&Conversion| {
        (each.is_integer() || each.is_float() || b"cs[np".contains(&each.letter)) && !each.is_wide()
    };
    if !assigning.iter().all(is_standard) {
        return refuse(body);
    }
    errno::clobber(body);
    let mut assigned = 0;
    for (place, conversion) in assigning.into_iter().enumerate() {
        let output = body.pointer(format_index + 1 + place);
        if conversion.letter == b'n' {
            // Reached or not, depending on the text since the last item.
            body.when(Value::unknown(Scalar::BOOL), |body| {
                body.scramble(&output, conversion.integer_type(body.size_type).bytes() as i64);
            });
            continue;
        }
        if assigned == 0 {
            let is_at_end = decide(body, source, "the input has ended".into());
            body.give_if(is_at_end, -1);
        }
        // Only the end of the input stops a leading `%s` or `%c`.
        if assigned > 0 || format.literal_bytes > 0 || !b"sc".contains(&conversion.letter) {
            let fails = decide(body, source, format!("item {} of the input is missing", assigned + 1));
            body.give_if(fails, assigned);
        }
        assigned += 1;
        read_item(body, conversion, &output, source, &format!("item {assigned} of the input"));
    }
    if assigned == 0 {
        body.give_unknown();
    }
    body.give(assigned.typed(INT));
}

fn decide(body: &mut Body, source: &Source, question: String) -> Value {
    match source {
        Source::Stream => {
            allow_for_pushback(body);
            body.choice(Scalar::BOOL, format!("whether {question}"))
        }
        Source::String { .. } => Value::unknown(Scalar::BOOL),
    }
}

fn read_item(body: &mut Body, conversion: &Conversion, output: &Value, source: &Source, what: &str) {
    let width = match conversion.width {
        Some(Amount::Fixed(width @ 1..)) => Some(i64::from(width)),
        _ => None,
    };
    let integer = conversion.integer_type(body.size_type);
    match (conversion.letter, source) {
        (_, Source::Stream) if conversion.is_integer() && width.is_none() => {
            let signed = b"di".contains(&conversion.letter);
            let source = InputSource::Environment { description: what.into(), signed };
            let value = body.define(integer, |target| Command::Input { target, source });
            body.store(output, integer, value);
        }
        _ if conversion.is_integer() => body.scramble(output, integer.bytes() as i64),
        (b'p', _) => body.scramble(output, body.pointer_type.bytes() as i64),
        (b'c', Source::Stream) => receive(body, output, &width.unwrap_or(1).typed(body.size_type), what),
        (b'c', _) => body.scramble(output, width.unwrap_or(1)),
        (b's' | b'[', _) => {
            let length = match source {
                Source::Stream => any_length(body, what),
                Source::String { length } => body.unknown_up_to(length),
            };
            body.assume(length.above(0));
            if let Some(width) = width {
                body.assume(length.at_most(width));
            }
            match (conversion.letter, source) {
                (b's', Source::Stream) => receive(body, output, &length, what),
                _ => body.scramble(output, &length),
            }
            body.store(&output.at(length), BYTE, 0);
        }
        _ => {
            let long_double = if body.size_type.bits == 64 { 16 } else { 12 };
            let bytes = match &conversion.modifier[..] {
                b"" => 4,
                b"l" => 8,
                _ => long_double,
            };
            body.scramble(output, bytes);
        }
    }
}
