//! Directories, and functions that make or take apart the names of files.

use heapwise_ir::{Reader, Scalar};

use super::Standard;
use super::allocation::heap_block;
use super::descriptors::{
    check_descriptor, check_path, close_descriptor, fail_at_will, give_descriptor, give_status, new_descriptor,
};
use crate::body::Body;
use crate::value::{BYTE, INT, Operand, Value};

const PATH_MAX: i64 = 4096;
const L_TMPNAM: i64 = 20;
/// The name of a `struct dirent` is its last member, and starts after 11 or 19 bytes.
const LONGEST_HEADER: i64 = 19;
const NAME_MAX: i64 = 255;
/// A directory stream is a heap block that holds its latest entry, as in glibc.
const DIRECTORY_BYTES: i64 = 280;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "opendir" => |body| {
            check_path(body, 0, 0);
            open_directory(body, new_descriptor);
        },
        "fdopendir" => |body| {
            let descriptor = check_descriptor(body, 0);
            open_directory(body, |_| descriptor);
        },
        "readdir" | "readdir64" => read_directory,
        "dirfd" | "rewinddir" | "seekdir" | "telldir" => |body| {
            let directory = body.pointer(0);
            body.check_readable(&directory, DIRECTORY_BYTES);
            if body.library.has_handles && body.call.name == "dirfd" {
                body.give(directory.at(DIRECTORY_BYTES).dereferenced(INT, body.call.position));
            }
            body.give_unknown();
        },
        "closedir" => |body| {
            let directory = body.pointer(0);
            body.check_readable(&directory, DIRECTORY_BYTES);
            if body.library.has_handles {
                let descriptor = body.load(&directory.at(DIRECTORY_BYTES), INT);
                close_descriptor(body, &descriptor);
            }
            body.free(&directory);
            give_status(body);
        },
        "getcwd" => |body| {
            let (buffer, size) = (body.pointer(0), body.size(1));
            give_path(body, &buffer, &size);
        },
        "realpath" => |body| {
            check_path(body, 0, 0);
            let buffer = body.pointer(1);
            let size = body.local(body.size_type, 0);
            body.when(buffer.differs(0), |body| body.set(&size, PATH_MAX));
            give_path(body, &buffer, &size);
        },
        "mkstemp" | "mkstemp64" | "mkostemp" | "mkostemp64" => |body| {
            fill_template(body);
            fail_at_will(body, -1);
            give_descriptor(body);
        },
        "tmpnam" => |body| {
            let given = body.pointer(0);
            let (name, own) =
                (body.local(body.pointer_type, &given), body.library.variable("text of tmpnam", L_TMPNAM as u64));
            body.when(given.equals(0), |body| body.set(&name, own));
            fail_at_will(body, 0);
            body.check_readable(&name, L_TMPNAM);
            // glibc's `/tmp/fileXXXXXX`.
            body.scramble(&name, 15);
            body.store(&name.at(15), BYTE, 0);
            body.give(name);
        },
        "mkdtemp" => |body| {
            let template = fill_template(body);
            fail_at_will(body, 0);
            body.give(template);
        },
        "basename" => |body| {
            let path = body.pointer(0);
            let length = body.length(&path);
            let start = body.unknown_up_to(&length);
            body.give(path.at(start));
        },
        "__xpg_basename" | "dirname" => cut_path,
        _ => return None,
    })
}

/// If handles are checked, its descriptor follows the entry.
fn open_directory(body: &mut Body, descriptor: impl FnOnce(&mut Body) -> Value) {
    fail_at_will(body, 0);
    let directory = heap_block(body, DIRECTORY_BYTES + INT.bytes() as i64, false);
    body.give_if(directory.equals(0), 0);
    if body.library.has_handles {
        let descriptor = descriptor(body);
        body.store(&directory.at(DIRECTORY_BYTES), INT, descriptor);
    }
    body.give(directory);
}

pub fn name_offset(body: &Body) -> i64 {
    if body.size_type.bits == 64 || body.call.name.ends_with("64") { LONGEST_HEADER } else { 11 }
}

fn read_directory(body: &mut Body) {
    let directory = body.pointer(0);
    body.scramble(&directory, DIRECTORY_BYTES);
    fail_at_will(body, 0);
    let name = directory.at(name_offset(body));
    let length = body.choice_up_to(&(NAME_MAX - 1).typed(body.size_type), "the length of a file's name, less one");
    body.store(&name.at(length.plus(1)), BYTE, 0);
    body.give(directory);
}

/// Writes an absolute path to a buffer, or else to a new block of this size, or else to one that just holds it.
fn give_path(body: &mut Body, buffer: &Value, size: &Value) {
    // A call that fails may have written a part of the path.
    let is_execution = body.is_read_by(Reader::Execution);
    body.when(buffer.differs(0).and(is_execution.negated()), |body| body.spoil(buffer, size));
    fail_at_will(body, 0);
    let length = crate::any_length(body, "the path, less one").plus(1);
    let (path, room) = (body.local(body.pointer_type, buffer), body.local(body.size_type, size));
    body.when(buffer.equals(0).and(size.equals(0)), |body| body.set(&room, length.plus(1)));
    body.give_if(room.at_most(&length), 0);
    body.when(buffer.equals(0), |body| {
        let block = heap_block(body, &room, false);
        body.give_if(block.equals(0), 0);
        body.set(&path, block);
    });
    body.check_text_in_member(buffer, length.plus(1));
    body.scramble(&path, &length);
    body.store(&path.at(length), BYTE, 0);
    body.give(path);
}

fn fill_template(body: &mut Body) -> Value {
    let template = body.pointer(0);
    let length = body.length(&template);
    body.when(length.above(5), |body| {
        body.scramble(&template.at(length.minus(6)), 6);
        body.store(&template.at(&length), BYTE, 0);
    });
    template
}

/// Gives a part of the path, which it may cut short, or a constant such as ".".
fn cut_path(body: &mut Body) {
    let path = body.pointer(0);
    let constant = body.library.global("dot", 2, true, || vec![(0, heapwise_ir::Expr::Unknown(BYTE))]);
    body.give_if(path.equals(0), &constant);
    let length = body.length(&path);
    body.stop_confirming();
    body.give_if(Value::unknown(Scalar::BOOL), &constant);
    let end = body.unknown_up_to(&length);
    body.store(&path.at(&end), BYTE, 0);
    let start = body.unknown_up_to(&end);
    body.give(path.at(start));
}
