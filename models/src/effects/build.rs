//! The code for each effect.

use heapwise_ir::{AllocKind, Reader, Scalar, Stop};

use super::records::{record_size, static_record, static_string};
use super::{Effect, Factor, Outcome, Pointer, Size};
use crate::body::Body;
use crate::families::{Stream, clobber_errno, close_descriptor, give_descriptor, reallocate, wide_length};
use crate::value::{BYTE, Operand, Value};

pub(super) fn all(body: &mut Body, effects: &[Effect]) {
    let failure =
        effects.iter().find_map(|effect| if let Effect::Fails(result) = effect { Some(*result) } else { None });
    clobber_errno(body);
    for effect in effects {
        match effect {
            Effect::Returns(outcome) => give(body, outcome, effects),
            _ => one(body, effect, failure.unwrap_or(-1)),
        }
    }
    vouch_for_outputs(body, effects, None);
    body.give_unknown();
}

/// What a call writes is initialised once it has succeeded: all of it, or as much as a count in bytes says.
fn vouch_for_outputs(body: &mut Body, effects: &[Effect], count: Option<(&Size, &Value)>) {
    for effect in effects.iter().filter(|_| body.library.checks_initialisation).collect::<Vec<_>>() {
        let Effect::Writes(pointer, size) = effect else { continue };
        if effects.iter().any(|other| matches!(other, Effect::Text(text, _) if text == pointer)) {
            continue;
        }
        unless_null(body, *pointer, |body, address| {
            let written = match count.and_then(|(most, count)| Some((size.strip_prefix(&most[..])?, count))) {
                Some((element, count)) => count.times(bytes(body, &element.to_vec())),
                None => bytes(body, size),
            };
            body.vouch_for(address, &written);
        });
    }
}

fn one(body: &mut Body, effect: &Effect, failure: i64) {
    match effect {
        Effect::String(pointer) => unless_null(body, *pointer, |body, string| _ = body.length(string)),
        Effect::WideString(pointer) => unless_null(body, *pointer, |body, string| _ = wide_length(body, string, None)),
        Effect::Stream(pointer) => {
            unless_null(body, *pointer, |body, _| Stream::argument(body, pointer.index).write(body))
        }
        Effect::Descriptor(index) => {
            let descriptor = body.int(*index);
            body.give_if(descriptor.signed_below(0), failure);
        }
        Effect::Reads(pointer, size) => unless_null(body, *pointer, |body, address| {
            let size = bytes(body, size);
            body.check_bytes_in_member(address, &size);
            body.check_readable(address, size);
        }),
        Effect::Writes(pointer, size) => unless_null(body, *pointer, |body, address| {
            let size = bytes(body, size);
            body.check_bytes_in_member(address, &size);
            body.spoil(address, &size);
        }),
        Effect::Text(pointer, size) => unless_null(body, *pointer, |body, address| {
            let size = bytes(body, size);
            body.check_text_in_member(address, &size);
            body.spoil(address, &size);
            body.when(size.differs(0), |body| terminate_somewhere(body, address, &size));
        }),
        Effect::Frees(index) => {
            let block = body.pointer(*index);
            body.free(&block);
        }
        Effect::Closes(index) => {
            let descriptor = body.int(*index);
            close_descriptor(body, &descriptor);
        }
        Effect::Keeps(index) => {
            let block = body.pointer(*index);
            keep(body, "pointers that are kept", &block);
        }
        Effect::Fails(result) => {
            let fails = body.fails();
            body.give_if(fails, *result);
        }
        Effect::Perhaps(result) => body.give_if(Value::unknown(Scalar::BOOL), *result),
        Effect::Reallocates(index, size) => {
            let (old, size) = (body.pointer(*index), bytes(body, size));
            reallocate(body, &old, &size);
        }
        Effect::Exits => body.stop(Stop::Exit),
        Effect::Returns(_) => {}
    }
}

fn give(body: &mut Body, outcome: &Outcome, effects: &[Effect]) {
    if !matches!(outcome, Outcome::UpTo(_)) {
        vouch_for_outputs(body, effects, None);
    }
    let result = match outcome {
        Outcome::Number(number) => return body.give(*number),
        Outcome::Descriptor => return give_descriptor(body),
        Outcome::Argument(index) => body.argument(*index, body.call.results.first().copied().unwrap_or(body.size_type)),
        Outcome::UpTo(size) => {
            let (most, count) = (bytes(body, size), body.local(body.size_type, Value::unknown(body.size_type)));
            body.when(count.above(&most), |body| body.set(&count, &most));
            vouch_for_outputs(body, effects, Some((size, &count)));
            count
        }
        Outcome::New { size, is_zeroed, may_fail } => {
            let size = bytes(body, size);
            allocate(body, &size, *is_zeroed, *may_fail)
        }
        Outcome::NewString { may_fail } => {
            let length = crate::any_length(body, &format!("the result of `{}`", body.call.name));
            let string = allocate(body, &length.plus(1), false, *may_fail);
            body.give_if(string.equals(0), 0);
            body.scramble(&string, &length);
            body.store(&string.at(length), BYTE, 0);
            string
        }
        Outcome::StaticString => static_string(body),
        Outcome::StaticRecord(name) => static_record(body, name),
        Outcome::Inside(index) => {
            let string = body.pointer(*index);
            let length = body.length(&string);
            string.at(body.unknown_up_to(&length))
        }
    };
    body.give(result);
}

fn allocate(body: &mut Body, size: &Value, zeroed: bool, may_fail: bool) -> Value {
    body.allocate(size, AllocKind::Heap { zeroed, may_fail: may_fail && body.library.allocation_may_fail })
}

/// A run leaves the bytes unknown, since a store at an unknown place would end it.
fn terminate_somewhere(body: &mut Body, address: &Value, size: &Value) {
    let is_execution = body.is_read_by(Reader::Execution);
    body.when(is_execution.negated(), |body| {
        let end = body.unknown_up_to(&size.minus(1));
        body.vouch_for(address, &end);
        body.store(&address.at(end), BYTE, 0);
    });
}

/// Puts a pointer on one of the library's lists, whose nodes are a link and the pointer.
pub fn keep(body: &mut Body, list: &str, pointer: &Value) {
    let (word, kind) = (body.pointer_type, AllocKind::Heap { zeroed: false, may_fail: false });
    let (head, node) = (body.library.variable(list, word.bytes()), body.allocate(2 * word.bytes() as i64, kind));
    let first = body.load(&head, word);
    body.store(&node, word, first);
    body.store(&node.at(word.bytes() as i64), word, pointer);
    body.store(&head, word, node);
}

fn unless_null(body: &mut Body, pointer: Pointer, then: impl FnOnce(&mut Body, &Value)) {
    let address = body.pointer(pointer.index);
    let is_given = if pointer.is_optional { address.differs(0) } else { 1.typed(Scalar::BOOL) };
    body.when(is_given, |body| then(body, &address));
}

/// A product that would wrap is taken for the largest size, which no block has.
fn bytes(body: &mut Body, size: &Size) -> Value {
    let mut product = 1.typed(body.size_type);
    for factor in size {
        let factor = match factor {
            Factor::Number(number) => Value::constant(*number, body.size_type),
            Factor::Word => Value::constant(body.size_type.bytes(), body.size_type),
            Factor::Record(name) => record_size(body, name),
            Factor::Argument(index) => body.size(*index),
            Factor::IntArgument(index) => {
                let given = body.int(*index);
                let count = body.local(body.size_type, 0);
                body.when(given.signed_above(0), |body| body.set(&count, &given));
                count
            }
        };
        product = saturating_product(body, &product, &factor);
    }
    product
}

pub fn saturating_product(body: &mut Body, left: &Value, right: &Value) -> Value {
    let (count, size) = if right.as_constant().is_some() { (left, right) } else { (right, left) };
    let largest = (-1).typed(body.size_type);
    let fits = match (count.as_constant(), size.as_constant()) {
        (_, Some(0 | 1)) | (Some(0 | 1), _) => return count.times(size),
        (Some(_), Some(_)) if count.at_most(largest.over(size)).as_constant() == Some(1) => return count.times(size),
        _ => count.at_most(largest.over(size)),
    };
    let product = body.local(body.size_type, count.times(size));
    body.when(size.above(1), |body| body.when(fits.negated(), |body| body.set(&product, &largest)));
    product
}
