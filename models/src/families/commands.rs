//! Child processes and other programs. After `fork`, the analysis follows the parent and the child in turn.

use heapwise_ir::{Scalar, Stop};

use super::Standard;
use super::descriptors::{check_string, fail_at_will};
use super::errno;
use crate::body::Body;
use crate::value::{INT, Operand};

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "fork" | "_Fork" => |body| {
            fail_at_will(body, -1);
            let is_child = body.choice(Scalar::BOOL, "whether this is the child");
            body.give_if(is_child, 0);
            let child = body.choice(Scalar::int(22), "the child's number, less 2");
            body.give(child.typed(INT).plus(2));
        },
        "execv" | "execvp" | "execve" | "execvpe" => |body| {
            check_string(body, 0);
            check_vector(body, 1);
            if body.call.name.ends_with('e') {
                check_vector(body, 2);
            }
            replace_program(body);
        },
        "execl" | "execlp" => |body| {
            check_string(body, 0);
            let arguments = body.arguments_from(1);
            let Some(end) = arguments
                .iter()
                .position(|(it, _)| it.as_constant() == Some(0) && it.scalar.bits == body.size_type.bits)
            else {
                return body
                    .stop(Stop::Unsupported(format!("a call of `{}` without a final null pointer", body.call.name)));
            };
            for (argument, _) in &arguments[..end] {
                let argument = argument.typed(body.pointer_type);
                body.when(argument.equals(0), replace_program);
                body.length(&argument);
            }
            replace_program(body);
        },
        _ => return None,
    })
}

fn check_vector(body: &mut Body, index: usize) {
    let (vector, word) = (body.pointer(index), body.pointer_type);
    let place = body.local(word, vector);
    let string = place.dereferenced(word, body.call.position);
    body.repeat_while(&[place.differs(0), string.differs(0)], |body| {
        body.length(&string);
        body.set(&place, place.at(word.bytes() as i64));
    });
}

fn replace_program(body: &mut Body) {
    let fails = body.fails();
    body.when(fails, |body| errno::fail(body, -1));
    body.stop(Stop::Exit);
}
