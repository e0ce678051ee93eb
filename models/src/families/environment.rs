//! What a program learns from its surroundings: variables and the time.

use heapwise_ir::{AllocKind, Reader, Scalar};

use super::{Standard, errno};
use crate::body::Body;
use crate::effects::keep;
use crate::value::{BYTE, Value};

/// The list of the strings that `putenv` was given.
const SETTINGS: &str = "strings of putenv";

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "getenv" | "secure_getenv" => getenv,
        "putenv" => |body| {
            let setting = body.pointer(0);
            body.length(&setting);
            keep(body, SETTINGS, &setting);
            errno::clobber(body);
            body.give_unknown();
        },
        "uname" => uname,
        "time" => time,
        "strftime" => format_time,
        "clock" | "difftime" | "drand48" | "getpid" | "getppid" | "getuid" | "geteuid" | "getgid" | "sleep"
        | "usleep" => |body| {
            errno::clobber(body);
            body.give_unknown();
        },
        "gettimeofday" => |body| {
            let (time, zone) = (body.pointer(0), body.pointer(1));
            body.when(zone.differs(0), |body| body.scramble(&zone, 8));
            body.when(time.differs(0), |body| body.scramble(&time, 2 * body.size_type.bytes() as i64));
            body.give(0);
        },
        "clock_gettime" => |body| {
            let time = body.pointer(1);
            body.scramble(&time, 2 * body.size_type.bytes() as i64);
            errno::clobber(body);
            body.give_unknown();
        },
        _ => return None,
    })
}

/// Writes any `length` bytes, which come from outside the program.
///
/// Scrambling alone would do for proofs. The other case adds inputs that are known exactly, and so can confirm a fault.
pub fn receive(body: &mut Body, destination: &Value, length: &Value, what: &str) {
    // Small choices, which the search tries first, give digits. No choice gives a separator or a terminator.
    body.check_bytes_in_member(destination, length);
    let offset = body.choice(BYTE, format!("the character that fills {what}, counting from `0`"));
    body.either(
        offset.at_most(i64::from(b'~' - b'0')),
        |body| body.fill(destination, offset.plus(i64::from(b'0')), length),
        |body| body.scramble(destination, length),
    );
}

/// The length of some text from outside. Memory could not hold much more on a 32-bit target.
pub fn any_length(body: &mut Body, what: &str) -> Value {
    let bits = if body.size_type.bits == 32 { 30 } else { 48 };
    let length = body.choice(Scalar::int(bits), format!("the length of {what}"));
    body.local(body.size_type, length)
}

/// Any string, in memory that the library owns.
pub fn outside_string(body: &mut Body, what: &str) -> Value {
    let length = any_length(body, what);
    let string = body.allocate(length.plus(1), AllocKind::Library);
    receive(body, &string, &length, what);
    string
}

pub fn may_change_environment(body: &Body) -> bool {
    ["setenv", "putenv", "unsetenv", "clearenv"].iter().any(|name| body.library.imports(name))
}

/// The environment may choose a variable only once. Where that cannot be tracked, the answer is unknown.
fn getenv(body: &mut Body) {
    let name = body.pointer(0);
    let may_change = may_change_environment(body);
    let Some(name) = body.library.constant_string(&name).filter(|_| !may_change) else {
        body.length(&name);
        search_settings(body);
        body.give_if(Value::unknown(Scalar::BOOL), 0);
        let value = outside_string(body, "an environment variable");
        return body.give(value);
    };
    let what = format!("the environment variable `{}`", name.escape_ascii());
    let width = body.pointer_type.bytes();
    let value = body.library.variable(&what, width + 1);
    let is_chosen = value.at(width as i64);
    body.when(body.byte(&is_chosen, 0).equals(0), |body| {
        body.store(&is_chosen, BYTE, 1);
        let is_set = body.choice(Scalar::BOOL, format!("whether {what} is set"));
        body.when(is_set, |body| {
            let string = outside_string(body, &what);
            body.store(&value, body.pointer_type, string);
        });
    });
    body.give(value.dereferenced(body.pointer_type, body.call.position));
}

/// Linux's struct is six strings of 65 bytes.
fn uname(body: &mut Body) {
    const FIELD_BYTES: i64 = 65;
    let names = body.pointer(0);
    body.scramble(&names, 6 * FIELD_BYTES);
    // The kernel fills each with zeros to its end.
    (1..=6).for_each(|field| body.store(&names.at(field * FIELD_BYTES - 1), BYTE, 0));
    body.give(0);
}

fn time(body: &mut Body) {
    let scalar = body.call.results.first().copied().filter(|scalar| scalar.bits == 64).unwrap_or(body.size_type);
    let (now, result, is_execution) =
        (body.choice(scalar, "the time"), body.pointer(0), body.is_read_by(Reader::Execution));
    let latest = body.library.variable("latest time", 8);
    body.either(
        is_execution,
        // A clock can be set back, but no fault is confirmed on that account.
        |body| {
            let since = body.load(&latest, scalar);
            body.assume(now.signed_below(since).negated());
            body.store(&latest, scalar, &now);
        },
        |body| body.scramble(&latest, 8),
    );
    body.store_if_wanted(&result, &now);
    body.give(now);
}

/// `getenv` reads the program's own strings, and may return the end of one.
fn search_settings(body: &mut Body) {
    if !body.library.imports("putenv") {
        return;
    }
    let word = body.pointer_type;
    let head = body.library.variable(SETTINGS, word.bytes());
    let node = body.load(&head, word);
    // Only the latest is surely still there, and only if nothing else can have replaced it.
    if ["setenv", "unsetenv", "clearenv"].iter().any(|name| body.library.imports(name)) {
        body.when(node.differs(0), Body::stop_confirming);
    }
    body.repeat_while(&[node.differs(0)], |body| {
        let setting = body.load(&node.at(word.bytes() as i64), word);
        let length = body.length(&setting);
        body.when(Value::unknown(Scalar::BOOL), |body| {
            let start = body.unknown_up_to(&length);
            body.give(setting.at(start));
        });
        body.set(&node, node.dereferenced(word, body.call.position));
    });
}

/// The buffer holds a string only if the result is not 0.
fn format_time(body: &mut Body) {
    let (buffer, size, format, parts) = (body.pointer(0), body.size(1), body.pointer(2), body.pointer(3));
    body.length(&format);
    // The nine members that C requires.
    body.check_readable(&parts, 36);
    body.check_text_in_member(&buffer, &size);
    body.spoil(&buffer, &size);
    body.give_if(size.equals(0).or(Value::unknown(Scalar::BOOL)), 0);
    let length = body.unknown_up_to(&size.minus(1));
    body.vouch_for(&buffer, &length);
    body.store(&buffer.at(&length), BYTE, 0);
    body.give(length);
}
