//! `scanf` and its kin.

use heapwise_ir::{Command, InputSource, Reader, Scalar, Stop};

use super::environment::{any_length, receive};
use super::format::{self, Amount, Conversion};
use super::stream_state::Stream;
use super::{Standard, errno};
use crate::body::Body;
use crate::value::{BYTE, INT, Operand, Value};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "scanf" | "wscanf" => |body| {
            let stream = Stream::standard(body, "stdin");
            scan(body, 0, &Source::Stream(stream));
        },
        "fscanf" | "fwscanf" => |body| {
            let stream = Stream::argument(body, 0);
            scan(body, 1, &Source::Stream(stream));
        },
        "sscanf" => |body| {
            let string = body.pointer(0);
            let length = body.length(&string);
            scan(body, 1, &Source::String { length });
        },
        "swscanf" => |body| {
            let string = body.pointer(0);
            let length = super::wide_length(body, &string, None);
            scan(body, 1, &Source::String { length });
        },
        _ => return None,
    })
}

enum Source {
    /// The environment chooses what is read.
    Stream(Stream),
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
    let is_wide = body.call.name.contains("wscanf");
    let text = if is_wide { body.library.constant_wide_string(&format) } else { body.library.constant_string(&format) };
    let format = text.and_then(|text| format::parse(&text, true));
    let Some(format) = format else { return refuse(body) };
    let is_standard = |each: &Conversion| {
        let is_narrow_text = b"cs[".contains(&each.letter) && !each.is_wide() && !is_wide;
        each.is_integer() || each.is_float() || b"np".contains(&each.letter) || is_narrow_text
    };
    if !format.conversions.iter().all(is_standard) {
        return refuse(body);
    }
    errno::clobber(body);
    let (mut next_output, mut progress) = (format_index + 1, Progress::default());
    for conversion in &format.conversions {
        progress.may_mismatch |= conversion.follows_text || !b"scn".contains(&conversion.letter);
        if !conversion.flags.is_empty() {
            progress.has_skipped = true;
            continue;
        }
        let output = body.pointer(next_output);
        next_output += 1;
        if conversion.letter == b'n' {
            count_characters(body, conversion, &output, source, &progress);
            continue;
        }
        if let Source::Stream(stream) = source {
            let has_newline = stream.read(body, b"c[".contains(&conversion.letter));
            body.when(has_newline, Body::stop_confirming);
        }
        may_stop(body, source, &progress);
        progress = Progress { assigned: progress.assigned + 1, ..Progress::default() };
        read_item(body, conversion, &output, source, &format!("item {} of the input", progress.assigned));
        if let (Source::Stream(stream), false) = (source, conversion.letter == b'c') {
            stream.look_ahead(body);
        }
    }
    if progress.assigned == 0 {
        body.give_unknown();
    }
    body.give(progress.assigned.typed(INT));
}

/// How many items are assigned, and what the format has asked for since the last of them.
#[derive(Default)]
struct Progress {
    assigned: i64,
    /// White space, `%s` and `%c` match any text.
    may_mismatch: bool,
    has_skipped: bool,
}

/// The ways in which the function returns before its next item.
fn may_stop(body: &mut Body, source: &Source, progress: &Progress) {
    let decide = |body: &mut Body, question: String| match source {
        Source::Stream(_) => body.choice(Scalar::BOOL, format!("whether {question}")),
        Source::String { .. } => Value::unknown(Scalar::BOOL),
    };
    if progress.assigned == 0 {
        let is_at_end = decide(body, "the input has ended".into());
        body.give_if(is_at_end, -1);
    }
    if progress.assigned > 0 || progress.may_mismatch {
        let fails = decide(body, format!("item {} of the input is missing", progress.assigned + 1));
        body.give_if(fails, progress.assigned);
    } else if progress.has_skipped {
        // If the input ends after an item that was skipped, C returns 0 and glibc `EOF`.
        let is_proof = body.is_read_by(Reader::Execution).negated();
        body.when(is_proof, |body| body.give_if(Value::unknown(Scalar::BOOL), 0));
    }
}

/// `%n` is reached or not, depending on the text since the last item.
fn count_characters(body: &mut Body, conversion: &Conversion, output: &Value, source: &Source, progress: &Progress) {
    let is_reached = match progress.may_mismatch || progress.has_skipped {
        true => Value::unknown(Scalar::BOOL),
        false => 1.typed(Scalar::BOOL),
    };
    let integer = conversion.integer_type(body.size_type);
    body.when(is_reached, |body| match source {
        Source::Stream(_) => body.scramble(output, integer.bytes() as i64),
        Source::String { length } => {
            body.take_on_trust("what `%n` counts is shorter than 2 GiB");
            body.assume(length.at_most(i64::from(i32::MAX)));
            let count = body.unknown_up_to(length);
            body.store(output, integer, count);
        }
    });
}

fn read_item(body: &mut Body, conversion: &Conversion, output: &Value, source: &Source, what: &str) {
    let width = match conversion.width {
        Some(Amount::Fixed(width @ 1..)) => Some(i64::from(width)),
        _ => None,
    };
    let integer = conversion.integer_type(body.size_type);
    match (conversion.letter, source) {
        (_, Source::Stream(_)) if conversion.is_integer() && width.is_none() => {
            let signed = b"di".contains(&conversion.letter);
            let source = InputSource::Environment { description: what.into(), signed };
            let value = body.define(integer, |target| Command::Input { target, source });
            body.store(output, integer, value);
        }
        _ if conversion.is_integer() => body.scramble(output, integer.bytes() as i64),
        (b'p', _) => body.scramble(output, body.pointer_type.bytes() as i64),
        (b'c', Source::Stream(_)) => receive(body, output, &width.unwrap_or(1).typed(body.size_type), what),
        (b'c', _) => body.scramble(output, width.unwrap_or(1)),
        (b's' | b'[', _) => {
            let length = match source {
                Source::Stream(_) => any_length(body, what),
                Source::String { length } => body.unknown_up_to(length),
            };
            body.assume(length.above(0));
            if let Some(width) = width {
                body.assume(length.at_most(width));
            }
            body.check_text_in_member(output, length.plus(1));
            match (conversion.letter, source) {
                (b's', Source::Stream(_)) => receive(body, output, &length, what),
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
