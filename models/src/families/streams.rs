//! Opening and closing streams, and unformatted input and output.

use heapwise_ir::Scalar;

use super::allocation::heap_block;
use super::descriptors::{
    check_descriptor, check_path, check_string, fail_at_will, give_status, give_written, new_descriptor,
};
use super::environment::{any_length, receive};
use super::stream_state::{Stream, flush_standard_streams, may_open_streams};
use super::{Standard, errno};
use crate::body::Body;
use crate::value::{BYTE, INT, Operand, Value};

const EOF: i64 = -1;
const NEWLINE: i64 = b'\n' as i64;
const BUFSIZ: i64 = 8192;
/// `_IONBF`
const UNBUFFERED: i64 = 2;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "fopen" => |body| {
            check_path(body, 0, 0);
            open_in_mode(body);
        },
        "fdopen" => |body| {
            let descriptor = check_descriptor(body, 0);
            let is_own = is_for_writing(body);
            open(body, is_own, |_| descriptor);
        },
        "freopen" => |body| {
            let (path, stream) = (body.pointer(0), Stream::argument(body, 2));
            body.when(path.differs(0), |body| check_string(body, 0));
            is_for_writing(body);
            stream.flush(body);
            // It may be for writing now, and after a failure it is of no use.
            body.stop_confirming();
            fail_at_will(body, 0);
            body.give(stream.0);
        },
        "tmpfile" => |body| open(body, true, new_descriptor),
        "popen" => |body| {
            check_string(body, 0);
            open_in_mode(body);
        },
        "fclose" | "pclose" => Stream::close,
        "fileno" => |body| Stream::argument(body, 0).give_descriptor(body),
        "fflush" => |body| {
            let stream = body.pointer(0);
            body.either(stream.differs(0), |body| Stream::argument(body, 0).flush(body), flush_standard_streams);
            give_status(body);
        },
        "fseek" | "fseeko" | "rewind" => |body| {
            Stream::argument(body, 0).flush(body);
            give_status(body);
        },
        "feof" | "ferror" | "clearerr" | "ftell" | "ftello" | "flockfile" | "funlockfile" | "setlinebuf" => {
            |body| query(body, 0)
        }
        "ungetc" => |body| query(body, 1),
        "setbuf" => |body| set_buffer(body, BUFSIZ.typed(body.size_type)),
        "setbuffer" => |body| {
            let size = body.size(2);
            set_buffer(body, size);
        },
        "setvbuf" => |body| {
            let (mode, size) = (body.int(2), body.size(3));
            body.when(mode.below(UNBUFFERED).negated(), |body| query(body, 0));
            set_buffer(body, size);
        },
        "putchar" => |body| write_to(Stream::standard(body, "stdout"), body),
        "fputc" | "putc" => |body| write_to(Stream::argument(body, 1), body),
        "puts" => |body| {
            check_string(body, 0);
            write_to(Stream::standard(body, "stdout"), body);
        },
        "fputs" => |body| {
            check_string(body, 0);
            write_to(Stream::argument(body, 1), body);
        },
        "perror" => |body| {
            let prefix = body.pointer(0);
            body.when(prefix.differs(0), |body| check_string(body, 0));
            write_to(Stream::standard(body, "stderr"), body);
        },
        "fwrite" => fwrite,
        "getchar" => |body| get_character(Stream::standard(body, "stdin"), body),
        "fgetc" | "getc" => |body| get_character(Stream::argument(body, 0), body),
        "fread" => fread,
        "fgets" => fgets,
        "gets" => |body| {
            let (has_newline, length) =
                (Stream::standard(body, "stdin").read(body, true), any_length(body, "the line"));
            body.when(has_newline, |body| body.set(&length, 0));
            receive_line(body, &length);
        },
        "getline" => |body| getline(body, 2),
        "getdelim" | "__getdelim" => |body| getline(body, 3),
        _ => return None,
    })
}

fn query(body: &mut Body, index: usize) {
    Stream::argument(body, index);
    errno::clobber(body);
    body.give_unknown();
}

fn write_to(stream: Stream, body: &mut Body) {
    stream.write(body);
    errno::clobber(body);
    body.give_unknown();
}

pub fn is_for_writing(body: &mut Body) -> bool {
    let mode = body.pointer(1);
    body.length(&mode);
    body.library.constant_string(&mode).is_some_and(|mode| !mode.starts_with(b"r"))
}

fn open_in_mode(body: &mut Body) {
    let is_own = is_for_writing(body);
    open(body, is_own, new_descriptor);
}

fn open(body: &mut Body, is_own: bool, descriptor: impl FnOnce(&mut Body) -> Value) {
    fail_at_will(body, 0);
    let stream = Stream::open(body, is_own);
    Stream::own(body, &stream, descriptor);
    body.give(stream);
}

fn set_buffer(body: &mut Body, size: Value) {
    let (stream, buffer) = (Stream::argument(body, 0), body.pointer(1));
    if may_open_streams(body) {
        body.when(buffer.differs(0), |body| {
            body.take_on_trust("a stream that the program opens and gives a buffer is closed before that buffer dies");
        });
    }
    stream.flush(body);
    stream.set_buffer(body, buffer, size);
    errno::clobber(body);
    body.give_unknown();
}

fn fwrite(body: &mut Body) {
    let (buffer, size, count) = (body.pointer(0), body.size(1), body.size(2));
    Stream::argument(body, 3).write(body);
    body.check_bytes_in_member(&buffer, size.times(&count));
    body.check_readable(&buffer, size.times(&count));
    body.give_if(size.equals(0), 0);
    give_written(body, &count);
}

fn get_character(stream: Stream, body: &mut Body) {
    let has_newline = stream.read(body, true);
    body.give_if(has_newline, NEWLINE);
    fail_at_will(body, EOF);
    let character = body.choice(BYTE, format!("the character that `{}` reads", body.call.name));
    body.give(character.typed(INT));
}

fn fread(body: &mut Body) {
    let (buffer, size, count) = (body.pointer(0), body.size(1), body.size(2));
    let has_newline = Stream::argument(body, 3).read(body, true);
    body.when(has_newline, Body::stop_confirming);
    errno::clobber(body);
    body.give_if(size.equals(0), 0);
    let bytes = body.choice_up_to(&size.times(count), "how many bytes `fread` gets");
    receive(body, &buffer, &bytes, "the input");
    body.give(bytes.over(size));
}

fn fgets(body: &mut Body) {
    let (buffer, size) = (body.pointer(0), body.int(1));
    let stream = Stream::argument(body, 2);
    body.give_if(size.signed_below(1), 0);
    body.when(size.equals(1), |body| terminate_line(body, &0.typed(body.size_type)));
    let has_newline = stream.read(body, true);
    body.when(has_newline, |body| {
        body.store(&buffer, BYTE, NEWLINE);
        terminate_line(body, &1.typed(body.size_type));
    });
    let length = body.choice_up_to(&size.minus(1).typed(body.size_type), "the length of the line that `fgets` reads");
    body.when(length.equals(0), |body| errno::fail(body, 0));
    receive_line(body, &length);
}

/// An error may come after some of the line is stored, and then leaves it without a terminator.
fn receive_line(body: &mut Body, length: &Value) {
    let buffer = body.pointer(0);
    receive(body, &buffer, length, "the line");
    fail_at_will(body, 0);
    terminate_line(body, length);
}

fn terminate_line(body: &mut Body, length: &Value) {
    let buffer = body.pointer(0);
    body.check_text_in_member(&buffer, length.plus(1));
    body.store(&buffer.at(length), BYTE, 0);
    body.give(buffer);
}

fn getline(body: &mut Body, stream_index: usize) {
    const FIRST_CAPACITY: i64 = 120;
    let (line, capacity) = (body.pointer(0), body.pointer(1));
    let buffer = line.dereferenced(body.pointer_type, body.call.position);
    let size = capacity.dereferenced(body.size_type, body.call.position);
    let new_buffer = |body: &mut Body, size: Value, frees_old: bool| {
        let block = heap_block(body, &size, false);
        body.give_if(block.equals(0), -1);
        if frees_old {
            body.free(&buffer);
        }
        body.store(&line, body.pointer_type, block);
        body.store(&capacity, body.size_type, size);
    };
    body.when(line.equals(0).or(capacity.equals(0)), |body| errno::fail(body, -1));
    let has_newline = Stream::argument(body, stream_index).read(body, true);
    body.when(has_newline, Body::stop_confirming);
    let has_failed = body.choice(Scalar::BOOL, "whether the stream is in error");
    body.when(has_failed, |body| errno::fail(body, -1));
    // glibc allocates even at the end of the input, which is why the buffer must be freed after a failure too.
    // With no capacity, it takes the old pointer for garbage and does not free it.
    let first = FIRST_CAPACITY.typed(body.size_type);
    body.either(
        buffer.equals(0),
        |body| new_buffer(body, first.clone(), false),
        |body| body.when(size.equals(0), |body| new_buffer(body, first.clone(), false)),
    );
    errno::clobber(body);
    let length = any_length(body, "the line");
    body.give_if(length.equals(0), -1);
    body.when(size.at_most(&length), |body| {
        let spare = any_length(body, "the spare room after the line");
        new_buffer(body, length.plus(1).plus(spare), true);
    });
    let buffer = body.local(body.pointer_type, &buffer);
    receive(body, &buffer, &length, "the line");
    if body.library.allocation_may_fail {
        // The buffer grows in steps, and a later one can fail.
        fail_at_will(body, -1);
    }
    body.store(&buffer.at(&length), BYTE, 0);
    body.give(length);
}
