//! Strings that the library owns and lends: descriptions of errors, and the names of locales.

use heapwise_ir::{AllocKind, Expr, Reader, Scalar};

use super::{Standard, errno};
use crate::body::Body;
use crate::usage::Usage;
use crate::value::{BYTE, Operand, Value};

/// No such string is longer.
const LONGEST: i64 = 255;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "strerror" | "strsignal" => describe,
        "setlocale" => setlocale,
        "gettext" => |body| translate(body, 0),
        "dgettext" | "dcgettext" => |body| translate(body, 1),
        "ngettext" => |body| translate_plural(body, 0),
        "dngettext" | "dcngettext" => |body| translate_plural(body, 1),
        _ => return None,
    })
}

/// The text is constant, and a proof does not know how close to the end of its block it starts.
fn describe(body: &mut Body) {
    let name = body.call.name.clone();
    body.take_on_trust(format!(
        "the text from `{name}` outlasts its next call, as it does in glibc for a known number"
    ));
    let unknown_text = || (0..LONGEST as u64).map(|offset| (offset, Expr::Unknown(BYTE))).collect();
    let text = body.library.global(&format!("result of {name}"), LONGEST as u64 + 1, true, unknown_text);
    errno::clobber(body);
    let is_execution = body.is_read_by(Reader::Execution);
    body.give_if(is_execution, &text);
    let start = body.unknown_up_to(&(LONGEST - 1).typed(body.size_type));
    body.give(text.at(start));
}

fn translate(body: &mut Body, index: usize) {
    body.take_on_trust("a translation is used as safely as the message itself");
    let message = body.pointer(index);
    body.length(&message);
    body.give(message);
}

fn translate_plural(body: &mut Body, first: usize) {
    let count = body.size(first + 2);
    body.either(count.equals(1), |body| translate(body, first), |body| translate(body, first + 1));
}

fn setlocale(body: &mut Body) {
    body.take_on_trust("characters and numbers are read and written as in the \"C\" locale");
    let (wanted, pointer) = (body.pointer(1), body.pointer_type);
    let current = locale_name(body);
    let name = current.dereferenced(pointer, body.call.position);
    errno::clobber(body);
    body.when(wanted.differs(0), |body| {
        body.length(&wanted);
        if body.call.usage != Usage::Never {
            body.give_if(Value::unknown(Scalar::BOOL), 0);
        }
        body.when(name.differs(0), |body| {
            // Some names are static, so a use of the old one need not fail.
            body.stop_confirming();
            release_locale_name(body);
        });
    });
    if body.call.usage == Usage::Never {
        return body.give_unknown();
    }
    body.when(name.equals(0), |body| {
        let block = body.allocate(LONGEST + 1, AllocKind::Heap { zeroed: true, may_fail: false });
        body.scramble(&block, LONGEST);
        body.store(&block.at(LONGEST), BYTE, 0);
        body.store(&current, pointer, block);
    });
    body.give(name);
}

fn locale_name(body: &mut Body) -> Value {
    body.library.variable("name of the locale", body.pointer_type.bytes())
}

pub fn release_locale_name(body: &mut Body) {
    if body.library.imports("setlocale") {
        let current = locale_name(body);
        body.free(&current.dereferenced(body.pointer_type, body.call.position));
        body.store(&current, body.pointer_type, 0);
    }
}
