//! `FILE` streams and unformatted input and output.
//!
//! A stream is library memory, since the library keeps every open one reachable. Its first word points to readable
//! memory while it is open and to a freed block after `fclose`, which makes any later use a use after free.

use heapwise_ir::{AllocKind, Scalar};

use super::allocation::heap_block;
use super::descriptors::{check_string, fail_at_will, give_status, give_written};
use super::environment::{any_length, receive};
use super::{Standard, errno};
use crate::models::body::Body;
use crate::models::library::Library;
use crate::models::value::{BYTE, INT, Operand, Value};

const EOF: i64 = -1;
/// `sizeof(FILE)` in 64-bit glibc.
const STREAM_BYTES: u64 = 216;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "fopen" => |body| open(body, &[0, 1]),
        "fdopen" => |body| open(body, &[1]),
        "tmpfile" => |body| open(body, &[]),
        "fclose" => fclose,
        "fflush" => |body| {
            let stream = body.pointer(0);
            body.when(stream.differs(0), |body| check_stream(body, 0));
            give_status(body);
        },
        "fseek" | "fseeko" | "rewind" | "clearerr" => |body| {
            check_stream(body, 0);
            give_status(body);
        },
        "feof" | "ferror" | "ftell" | "ftello" | "fileno" | "flockfile" | "funlockfile" | "setlinebuf" => {
            |body| use_stream(body, 0)
        }
        "setbuf" | "setvbuf" => |body| {
            let buffer = body.pointer(1);
            body.when(buffer.differs(0), |body| {
                body.take_on_trust("a buffer given to a stream is large enough, outlives it and is not used otherwise");
            });
            use_stream(body, 0);
        },
        "putchar" => give_unknown,
        "fputc" | "putc" | "ungetc" => |body| use_stream(body, 1),
        "puts" => |body| {
            check_string(body, 0);
            give_unknown(body);
        },
        "fputs" => |body| {
            check_string(body, 0);
            use_stream(body, 1);
        },
        "perror" => |body| {
            let prefix = body.pointer(0);
            body.when(prefix.differs(0), |body| check_string(body, 0));
            errno::clobber(body);
        },
        "fwrite" => fwrite,
        "getchar" => get_character,
        "fgetc" | "getc" => |body| {
            check_stream(body, 0);
            get_character(body);
        },
        "fread" => fread,
        "fgets" => fgets,
        "gets" => |body| {
            let length = any_length(body, "the line");
            receive_line(body, &length);
        },
        "getline" => |body| getline(body, 2),
        "getdelim" | "__getdelim" => |body| getline(body, 3),
        _ => return None,
    })
}

/// Points the program's `stdin`, `stdout` and `stderr` to open streams.
pub fn define_standard_streams(library: &mut Library) {
    for name in ["stdin", "stdout", "stderr"] {
        let globals = &library.program.globals;
        let Some(variable) = globals.iter().position(|global| global.name == name && global.initial.is_none()) else {
            continue;
        };
        let readable = open_marker(library).expr;
        let stream = library.global(name, STREAM_BYTES, false, || vec![(0, readable)]);
        library.program.globals[variable].initial = Some(vec![(0, stream.expr)]);
    }
}

fn open_marker(library: &mut Library) -> Value {
    library.global("open stream", 1, true, Vec::new)
}

pub fn check_stream(body: &mut Body, index: usize) {
    let stream = body.pointer(index);
    if body.library.imports("fclose") {
        body.check_readable(&stream.dereferenced(body.pointer_type, body.call.position), 1);
    } else {
        body.check_readable(&stream, 1);
    }
}

fn use_stream(body: &mut Body, index: usize) {
    check_stream(body, index);
    give_unknown(body);
}

fn give_unknown(body: &mut Body) {
    errno::clobber(body);
    body.give_unknown();
}

fn open(body: &mut Body, strings: &[usize]) {
    strings.iter().for_each(|index| check_string(body, *index));
    fail_at_will(body, 0);
    let (stream, marker) = (body.allocate(STREAM_BYTES as i64, AllocKind::Library), open_marker(body.library));
    body.store(&stream, body.pointer_type, marker);
    body.give(stream);
}

fn fclose(body: &mut Body) {
    check_stream(body, 0);
    let (stream, buffer) = (body.pointer(0), body.allocate(1, AllocKind::Heap { zeroed: false, may_fail: false }));
    body.store(&stream, body.pointer_type, &buffer);
    body.free(&buffer);
    give_status(body);
}

fn fwrite(body: &mut Body) {
    let (buffer, size, count) = (body.pointer(0), body.size(1), body.size(2));
    check_stream(body, 3);
    body.check_readable(&buffer, size.times(&count));
    body.give_if(size.equals(0), 0);
    give_written(body, &count);
}

/// After `ungetc`, the environment no longer has a free choice of what is read. Nothing after this confirms a fault.
pub fn allow_for_pushback(body: &mut Body) {
    if body.library.imports("ungetc") {
        body.assume(Value::unknown(Scalar::BOOL));
    }
}

fn get_character(body: &mut Body) {
    allow_for_pushback(body);
    fail_at_will(body, EOF);
    let character = body.choice(BYTE, format!("the character that `{}` reads", body.call.name));
    body.give(character.typed(INT));
}

fn fread(body: &mut Body) {
    let (buffer, size, count) = (body.pointer(0), body.size(1), body.size(2));
    check_stream(body, 3);
    allow_for_pushback(body);
    errno::clobber(body);
    body.give_if(size.equals(0), 0);
    let bytes = body.choice_up_to(&size.times(count), "how many bytes `fread` gets");
    receive(body, &buffer, &bytes, "the input");
    body.give(bytes.over(size));
}

fn fgets(body: &mut Body) {
    let size = body.int(1);
    check_stream(body, 2);
    body.give_if(size.signed_below(1), 0);
    let length = body.choice_up_to(&size.minus(1).typed(body.size_type), "the length of the line that `fgets` reads");
    body.when(size.above(1), |body| body.when(length.equals(0), |body| errno::fail(body, 0)));
    receive_line(body, &length);
}

/// An error may come after some of the line is stored, and then leaves it without a terminator.
fn receive_line(body: &mut Body, length: &Value) {
    let buffer = body.pointer(0);
    allow_for_pushback(body);
    receive(body, &buffer, length, "the line");
    fail_at_will(body, 0);
    body.store(&buffer.at(length), BYTE, 0);
    body.give(buffer);
}

fn getline(body: &mut Body, stream_index: usize) {
    const FIRST_CAPACITY: i64 = 120;
    let (line, capacity) = (body.pointer(0), body.pointer(1));
    let buffer = line.dereferenced(body.pointer_type, body.call.position);
    let size = capacity.dereferenced(body.size_type, body.call.position);
    let replace_buffer = |body: &mut Body, size: Value| {
        let block = heap_block(body, &size, false);
        body.give_if(block.equals(0), -1);
        body.free(&buffer);
        body.store(&line, body.pointer_type, block);
        body.store(&capacity, body.size_type, size);
    };
    check_stream(body, stream_index);
    allow_for_pushback(body);
    // glibc allocates even at the end of the input, which is why the buffer must be freed after a failure too.
    body.when(buffer.equals(0), |body| replace_buffer(body, FIRST_CAPACITY.typed(body.size_type)));
    errno::clobber(body);
    let length = any_length(body, "the line");
    body.give_if(length.equals(0), -1);
    body.when(size.at_most(&length), |body| {
        let spare = any_length(body, "the spare room after the line");
        replace_buffer(body, length.plus(1).plus(spare));
    });
    let buffer = body.local(body.pointer_type, &buffer);
    receive(body, &buffer, &length, "the line");
    body.store(&buffer.at(&length), BYTE, 0);
    body.give(length);
}
