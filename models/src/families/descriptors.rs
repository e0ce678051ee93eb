//! POSIX input and output. Descriptors are plain numbers, unless handles are checked.

use heapwise_ir::{Command, Primitive, Reader, Scalar};

use super::environment::receive;
use super::{Standard, errno};
use crate::body::Body;
use crate::usage::Usage;
use crate::value::{BYTE, INT, Operand, Value};

/// How many descriptors an execution can have.
const DESCRIPTORS: i64 = 320;
const TABLE_BYTES: i64 = 4 + DESCRIPTORS;
/// Input, output and errors.
const STANDARD: i64 = 3;
const OPEN: i64 = 1;
const CLOSED: i64 = 2;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "open" | "creat" | "__open_2" | "__open64_2" => |body| {
            check_path(body, 0, -1);
            fail_at_will(body, -1);
            give_descriptor(body);
        },
        "dup" => |body| {
            check_descriptor(body, -1);
            fail_at_will(body, -1);
            give_descriptor(body);
        },
        "close" => |body| {
            let descriptor = check_descriptor(body, -1);
            close_descriptor(body, &descriptor);
            give_status(body);
        },
        "pipe" | "pipe2" => |body| open_pair(body, 0),
        "socketpair" => |body| open_pair(body, 3),
        "dup2" | "dup3" => |body| {
            let descriptor = body.int(1);
            fail_at_will(body, -1);
            mark(body, &descriptor, true);
            reopen_standard(body, &descriptor);
            body.give(descriptor);
        },
        "fsync" => give_status,
        "unlink" | "remove" | "rmdir" | "mkdir" | "chdir" | "access" => |body| {
            check_path(body, 0, -1);
            give_status(body);
        },
        "rename" => |body| {
            check_string(body, 0);
            check_string(body, 1);
            give_status(body);
        },
        "read" | "pread" => |body| {
            let (buffer, size) = (body.pointer(1), body.size(2));
            check_descriptor(body, -1);
            fail_at_will(body, -1);
            let count = body.choice_up_to(&size, format!("how many bytes `{}` gets", body.call.name));
            receive(body, &buffer, &count, "the input");
            body.give(count);
        },
        "write" | "pwrite" => |body| {
            let (buffer, size) = (body.pointer(1), body.size(2));
            body.check_bytes_in_member(&buffer, &size);
            body.check_readable(&buffer, &size);
            if body.call.usage != Usage::Never {
                check_descriptor(body, -1);
                fail_at_will(body, -1);
            }
            give_written(body, &size);
        },
        "lseek" | "isatty" => |body| {
            errno::clobber(body);
            body.give_unknown();
        },
        _ => return None,
    })
}

pub fn check_string(body: &mut Body, index: usize) {
    let string = body.pointer(index);
    body.length(&string);
}

/// No file has an empty name.
pub fn check_path(body: &mut Body, index: usize, failure: i64) {
    check_string(body, index);
    let path = body.pointer(index);
    if body.library.constant_string(&path).is_some_and(|path| path.is_empty()) {
        errno::fail(body, failure);
    }
}

/// Gives the first argument. A negative one is never open.
pub fn check_descriptor(body: &mut Body, failure: i64) -> Value {
    let descriptor = body.int(0);
    body.when(descriptor.signed_below(0), |body| errno::fail(body, failure));
    descriptor
}

/// Lets the environment make the call fail with this result.
pub fn fail_at_will(body: &mut Body, result: i64) {
    errno::clobber(body);
    let fails = body.fails();
    body.give_if(fails, result);
}

/// Returns 0, or -1 on failure.
pub fn give_status(body: &mut Body) {
    if body.call.usage == Usage::Never {
        errno::clobber(body);
    } else {
        fail_at_will(body, -1);
    }
    body.give(0);
}

/// Returns how much of the output was written.
pub fn give_written(body: &mut Body, count: &Value) {
    errno::clobber(body);
    if body.call.usage == Usage::Never {
        return body.give(count);
    }
    let written = body.choice_up_to(count, format!("how much `{}` writes", body.call.name));
    body.give(written);
}

fn open_pair(body: &mut Body, index: usize) {
    let ends = body.pointer(index);
    body.check_readable(&ends, 8);
    fail_at_will(body, -1);
    for offset in [0, 4] {
        let end = new_descriptor(body);
        body.store(&ends.at(offset), INT, end);
    }
    body.give(0);
}

pub fn give_descriptor(body: &mut Body) {
    let descriptor = new_descriptor(body);
    body.give(descriptor);
}

/// A proof gets any descriptor. An execution gets the lowest that is free, after any number that the process inherited.
pub fn new_descriptor(body: &mut Body) -> Value {
    let (is_execution, table, descriptor) = (body.is_read_by(Reader::Execution), Table::of(body), body.local(INT, 0));
    body.either(
        is_execution.clone(),
        |body| {
            body.when(table.first.equals(0), |body| {
                let inherited = body.choice(Scalar::int(2), "how many times 64 descriptors the process has inherited");
                body.store(&table.address, INT, inherited.typed(INT).times(64).plus(3));
            });
            let goes_on = [descriptor.below(DESCRIPTORS), table.is_open(body, &descriptor)];
            body.repeat_while(&goes_on, |body| body.advance(&descriptor));
            body.assume(descriptor.below(DESCRIPTORS));
            body.store(&table.entry(&descriptor), BYTE, OPEN);
        },
        |body| {
            body.scramble(&table.address, TABLE_BYTES);
            body.set(&descriptor, Value::unknown(Scalar::int(31)));
        },
    );
    if body.library.has_handles {
        // One that takes the place of a standard descriptor is meant to stay open.
        body.either(
            is_execution.and(descriptor.below(STANDARD)),
            |body| reopen_standard(body, &descriptor),
            |body| {
                let arguments = vec![descriptor.expr.clone()];
                let results = vec![crate::body::target(&descriptor)];
                body.emit(Command::Primitive { results, primitive: Primitive::OpenHandle, arguments });
            },
        );
    }
    descriptor
}

pub fn close_descriptor(body: &mut Body, descriptor: &Value) {
    if body.library.has_handles {
        if let Some(standard) = descriptor.as_constant().filter(|number| *number < STANDARD as u64) {
            close_standard(body, standard as i64);
        }
        body.primitive(Primitive::CloseHandle, &[descriptor]);
    }
    mark(body, descriptor, false);
}

/// For each standard descriptor, 0 while it is open, and else a handle that is closed.
fn standard_handle(body: &mut Body, number: i64) -> Value {
    body.library.variable(&format!("closed descriptor {number}"), INT.bytes())
}

fn close_standard(body: &mut Body, number: i64) {
    let cell = standard_handle(body, number);
    let handle = body.load(&cell, INT);
    body.primitive(Primitive::CloseHandle, &[&handle]);
    let (results, arguments) = (vec![crate::body::target(&handle)], vec![number.typed(INT).expr]);
    body.emit(Command::Primitive { results, primitive: Primitive::OpenHandle, arguments });
    body.primitive(Primitive::CloseHandle, &[&handle]);
    body.store(&cell, INT, handle);
}

fn reopen_standard(body: &mut Body, descriptor: &Value) {
    for number in (0..STANDARD).filter(|_| body.library.has_handles).collect::<Vec<_>>() {
        let cell = standard_handle(body, number);
        body.when(descriptor.equals(number), |body| body.store(&cell, INT, 0));
    }
}

fn mark(body: &mut Body, descriptor: &Value, is_open: bool) {
    let (is_execution, table) = (body.is_read_by(Reader::Execution), Table::of(body));
    body.either(
        is_execution,
        |body| {
            body.when(descriptor.below(DESCRIPTORS), |body| {
                body.store(&table.entry(descriptor), BYTE, if is_open { OPEN } else { CLOSED });
            })
        },
        |body| body.scramble(&table.address, TABLE_BYTES),
    );
}

/// Which descriptors an execution has open.
struct Table {
    address: Value,
    /// The first that was not inherited, or 0 until that is chosen.
    first: Value,
}

impl Table {
    fn of(body: &mut Body) -> Table {
        let address = body.library.variable("descriptors", TABLE_BYTES as u64);
        Table { first: address.dereferenced(INT, body.call.position), address }
    }

    /// `OPEN`, `CLOSED`, or 0 if the program has not touched the descriptor.
    fn entry(&self, descriptor: &Value) -> Value {
        self.address.at(descriptor.plus(INT.bytes() as i64))
    }

    fn is_open(&self, body: &Body, descriptor: &Value) -> Value {
        let entry = body.byte(&self.entry(descriptor), 0);
        entry.equals(OPEN).or(entry.equals(0).and(descriptor.below(&self.first)))
    }
}
