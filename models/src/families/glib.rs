//! GLib's allocators and string copies. They end the program rather than fail, and give null for no bytes.

use heapwise_ir::{AllocKind, Stop};

use super::Standard;
use crate::body::Body;
use crate::value::{BYTE, Operand, Value};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "g_malloc" | "g_malloc0" | "g_malloc_n" | "g_malloc0_n" => |body| {
            let size = size_from(body, 0);
            body.give_if(size.equals(0), 0);
            let block = allocate(body, &size, body.call.name.contains('0'));
            body.give(block);
        },
        "g_realloc" | "g_realloc_n" => |body| {
            let (old, size) = (body.pointer(0), size_from(body, 1));
            let new = body.local(body.pointer_type, 0);
            body.when(size.differs(0), |body| {
                let block = allocate(body, &size, false);
                body.set(&new, block);
                body.when(old.differs(0), |body| {
                    let old_size = body.block_size(&old);
                    let kept = body.minimum(&old_size, &size);
                    body.copy(&new, &old, kept);
                });
            });
            body.free(&old);
            body.give(new);
        },
        "g_strdup" => |body| {
            let text = body.pointer(0);
            body.give_if(text.equals(0), 0);
            let length = body.length(&text);
            give_copy(body, &text, &length, &length);
        },
        "g_strndup" => |body| {
            let (text, room) = (body.pointer(0), body.size(1));
            body.give_if(text.equals(0), 0);
            let length = body.length_up_to(&text, Some(&room));
            give_copy(body, &text, &length, &room);
        },
        "g_strconcat" => |body| {
            let arguments = body.arguments_from(0);
            let Some(end) = arguments.iter().position(|(it, _)| it.as_constant() == Some(0)) else {
                return body.stop(Stop::Unsupported("a call of `g_strconcat` without a final null pointer".into()));
            };
            let strings = Vec::from_iter(arguments[..end].iter().map(|(it, _)| it.typed(body.pointer_type)));
            let lengths = Vec::from_iter(strings.iter().map(|string| body.length(string)));
            let total = lengths.iter().fold(0.typed(body.size_type), |total, length| total.plus(length));
            let (joined, mut used) = (allocate(body, &total.plus(1), false), 0.typed(body.size_type));
            for (string, length) in strings.iter().zip(lengths) {
                body.copy(&joined.at(&used), string, &length);
                used = used.plus(length);
            }
            body.store(&joined.at(total), BYTE, 0);
            body.give(joined);
        },
        "g_strfreev" => |body| {
            let (vector, word) = (body.pointer(0), body.pointer_type);
            let place = body.local(word, &vector);
            let string = place.dereferenced(word, body.call.position);
            body.repeat_while(&[place.differs(0), string.differs(0)], |body| {
                body.free(&string);
                body.set(&place, place.at(word.bytes() as i64));
            });
            body.free(&vector);
        },
        "g_memdup2" => |body| {
            let (source, size) = (body.pointer(0), body.size(1));
            body.give_if(source.equals(0).or(size.equals(0)), 0);
            let copy = allocate(body, &size, false);
            body.copy(&copy, &source, size);
            body.give(copy);
        },
        _ => return None,
    })
}

/// One argument, or for a function whose name ends in `_n` the product of two.
fn size_from(body: &mut Body, first: usize) -> Value {
    let count = body.size(first);
    if !body.call.name.ends_with("_n") {
        return count;
    }
    let size = body.size(first + 1);
    let overflows = count.above((-1).typed(body.size_type).over(&size));
    body.when(size.above(1), |body| body.when(overflows, |body| body.stop(Stop::Abort)));
    count.times(size)
}

fn allocate(body: &mut Body, size: &Value, zeroed: bool) -> Value {
    body.allocate(size, AllocKind::Heap { zeroed, may_fail: false })
}

/// The block has zeros after the text, up to `room` bytes and one more.
fn give_copy(body: &mut Body, text: &Value, length: &Value, room: &Value) {
    let copy = allocate(body, &room.plus(1), true);
    body.copy(&copy, text, length);
    body.store(&copy.at(length), BYTE, 0);
    body.give(copy);
}
