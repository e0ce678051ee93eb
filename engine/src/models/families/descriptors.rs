//! POSIX input and output. Descriptors are plain numbers: using or losing a closed one is no memory fault.

use heapwise_ir::Scalar;

use super::environment::receive;
use super::{Standard, errno};
use crate::models::body::Body;
use crate::models::usage::Usage;
use crate::models::value::{INT, Operand, Value};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "open" | "creat" | "__open_2" | "__open64_2" => |body| {
            check_string(body, 0);
            new_descriptor(body);
        },
        "dup" => new_descriptor,
        "close" | "fsync" => give_status,
        "unlink" | "remove" | "rmdir" | "mkdir" | "chdir" | "access" => |body| {
            check_string(body, 0);
            give_status(body);
        },
        "rename" => |body| {
            check_string(body, 0);
            check_string(body, 1);
            give_status(body);
        },
        "read" | "pread" => |body| {
            let (buffer, size) = (body.pointer(1), body.size(2));
            fail_at_will(body, -1);
            let count = body.choice_up_to(&size, format!("how many bytes `{}` gets", body.call.name));
            receive(body, &buffer, &count, "the input");
            body.give(count);
        },
        "write" | "pwrite" => |body| {
            let (buffer, size) = (body.pointer(1), body.size(2));
            body.check_readable(&buffer, &size);
            if body.call.usage != Usage::Never {
                fail_at_will(body, -1);
            }
            give_written(body, &size);
        },
        "lseek" | "lseek64" | "isatty" | "dup2" => |body| {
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

fn new_descriptor(body: &mut Body) {
    fail_at_will(body, -1);
    let descriptor = body.choice(Scalar::int(31), format!("the descriptor that `{}` returns", body.call.name));
    body.give(descriptor.typed(INT));
}
