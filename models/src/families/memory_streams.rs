//! Streams on memory: `fmemopen` on the program's buffer, and `open_memstream` on one that grows.

use heapwise_ir::{AllocKind, Reader};

use super::Standard;
use super::descriptors::{fail_at_will, new_descriptor};
use super::environment::any_length;
use super::stream_state::{HAS_CONSTANT_BUFFER, MEMORY_STREAM, Stream};
use crate::AMPLE_BYTES;
use crate::body::Body;
use crate::value::{BYTE, Value};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "fmemopen" => |body| {
            let (buffer, size, mode) = (body.pointer(0), body.size(1), body.pointer(2));
            body.length(&mode);
            let is_constant = body.library.constant_string(&mode).is_some_and(|it| matches!(&it[..], b"r" | b"rb"));
            let stream = open(body);
            stream.set_buffer(body, buffer, size);
            body.store(&stream.0.at(HAS_CONSTANT_BUFFER), BYTE, i64::from(is_constant));
            body.give(stream.0);
        },
        "open_memstream" => |body| {
            let (text, length, word) = (body.pointer(0), body.pointer(1), body.pointer_type);
            let stream = open(body);
            let slots = Slots::of(body, &stream);
            body.store(&slots.text, word, text);
            body.store(&slots.length, word, length);
            body.give(stream.0);
        },
        _ => return None,
    })
}

fn open(body: &mut Body) -> Stream {
    if body.library.allocation_may_fail {
        fail_at_will(body, 0);
    }
    let stream = Stream::open(body, true);
    Stream::own(body, &stream, new_descriptor);
    Stream(stream)
}

/// Where a growing stream keeps the program's two addresses, and the buffer that it last put there.
struct Slots {
    text: Value,
    length: Value,
    buffer: Value,
}

impl Slots {
    fn of(body: &Body, stream: &Stream) -> Slots {
        let [text, length, buffer] =
            [0, 1, 2].map(|it| stream.0.at(MEMORY_STREAM + it * body.pointer_type.bytes() as i64));
        Slots { text, length, buffer }
    }

    fn if_growing(body: &mut Body, stream: &Stream, then: impl FnOnce(&mut Body, &Slots)) {
        if body.library.imports("open_memstream") {
            let slots = Slots::of(body, stream);
            let text = body.load(&slots.text, body.pointer_type);
            body.when(text.differs(0), |body| then(body, &slots));
        }
    }
}

/// A write may move the buffer. It need not, so a run that goes on to use the old one shows nothing.
pub fn grow(body: &mut Body, stream: &Stream) {
    Slots::if_growing(body, stream, |body, slots| {
        let buffer = body.load(&slots.buffer, body.pointer_type);
        body.when(buffer.differs(0), |body| {
            body.stop_confirming();
            body.store(&slots.buffer, body.pointer_type, 0);
            body.free(&buffer);
        });
    });
}

/// What a flush does.
pub fn publish(body: &mut Body, stream: &Stream) {
    Slots::if_growing(body, stream, |body, slots| {
        let word = body.pointer_type;
        grow(body, stream);
        let (length, known) =
            (body.local(body.size_type, AMPLE_BYTES - 1), body.local(body.size_type, Value::unknown(body.size_type)));
        let is_proof = body.is_read_by(Reader::Execution).negated();
        body.when(is_proof, |body| {
            let any = any_length(body, "what was written");
            body.set(&length, &any);
            body.set(&known, any);
        });
        let buffer = body.allocate(length.plus(1), AllocKind::Heap { zeroed: false, may_fail: false });
        body.scramble(&buffer, &length);
        body.store(&buffer.at(length), BYTE, 0);
        body.store(&slots.buffer, word, &buffer);
        body.store(&slots.text.dereferenced(word, body.call.position), word, buffer);
        body.store(&slots.length.dereferenced(word, body.call.position), body.size_type, known);
    });
}

/// At the close, the buffer becomes the program's.
pub fn hand_over(body: &mut Body, stream: &Stream) {
    Slots::if_growing(body, stream, |body, slots| {
        [&slots.text, &slots.length, &slots.buffer].into_iter().for_each(|slot| body.store(slot, body.pointer_type, 0));
    });
}
