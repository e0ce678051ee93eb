//! The ways a program ends.

use heapwise_ir::{Expr, Stop};

use super::Standard;
use super::messages::release_locale_name;
use super::stream_state::flush_standard_streams;
use crate::body::Body;
use crate::passes::jumps::{JUMPERS, start_jump};
use crate::value::{BYTE, Operand, Value};

/// As many as C guarantees.
const MAX_EXIT_HANDLERS: i64 = 32;

/// A list of handlers, by the functions that add to it.
type Registrars = [&'static str];
const NORMAL: [&str; 2] = ["atexit", "__cxa_atexit"];
const QUICK: [&str; 1] = ["at_quick_exit"];

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "exit" => exit,
        "_exit" | "_Exit" => |body| body.stop(Stop::Exit),
        "quick_exit" => |body| {
            run_handlers(body, &QUICK);
            body.stop(Stop::Exit);
        },
        "at_quick_exit" => |body| register(body, 0.typed(body.pointer_type), &QUICK),
        _ if JUMPERS.contains(&name) => start_jump,
        "abort" | "__stack_chk_fail" | "__chk_fail" | "__fortify_fail" => |body| body.stop(Stop::Abort),
        "__assert_fail" | "__assert" | "_assert" => |body| fail_assertion(body, 0),
        "__assert_rtn" | "__assert_func" | "__assert2" => |body| fail_assertion(body, 3),
        "__assert_perror_fail" => |body| body.stop(Stop::AssertionFailure(None)),
        "atexit" => |body| register(body, 0.typed(body.pointer_type), &NORMAL),
        "__cxa_atexit" => |body| {
            let argument = body.pointer(1);
            register(body, argument, &NORMAL);
        },
        _ => return None,
    })
}

fn fail_assertion(body: &mut Body, text_index: usize) {
    let text = body.pointer(text_index);
    let text = body.library.constant_string(&text).map(|text| String::from_utf8_lossy(&text).into_owned());
    body.stop(Stop::AssertionFailure(text));
}

/// Runs the exit handlers, last first, and the destructors. A destructor can register further handlers.
pub fn exit(body: &mut Body) {
    run_handlers(body, &NORMAL);
    let destructors = body.library.program.destructors.clone();
    if !destructors.is_empty() {
        // They do not start again if one of them calls `exit`.
        let has_begun = body.library.variable("whether the destructors have begun", 1);
        body.when(body.byte(&has_begun, 0).equals(0), |body| {
            body.store(&has_begun, BYTE, 1);
            for destructor in destructors {
                body.invoke(&Value { expr: Expr::Function(destructor), scalar: body.pointer_type }, &[], &[]);
            }
        });
        run_handlers(body, &NORMAL);
    }
    flush_standard_streams(body);
    release_locale_name(body);
    body.stop(Stop::Exit);
}

fn run_handlers(body: &mut Body, list: &Registrars) {
    if list.iter().any(|name| body.library.imports(name)) {
        let counter = handler_counter(body, list);
        let count = counter.dereferenced(body.size_type, body.call.position);
        body.repeat_while(&[count.above(0)], |body| {
            let index = body.local(body.size_type, count.minus(1));
            body.store(&counter, body.size_type, &index);
            let [handler, argument] = handler_slots(body, list, &index).map(|slot| body.load(&slot, body.pointer_type));
            body.invoke(&handler, &[argument], &[]);
        });
    }
}

fn register(body: &mut Body, argument: Value, list: &Registrars) {
    let (handler, counter) = (body.pointer(0), handler_counter(body, list));
    let count = body.load(&counter, body.size_type);
    body.when(count.above(MAX_EXIT_HANDLERS - 1), |body| {
        body.stop(Stop::Unsupported(format!("more than {MAX_EXIT_HANDLERS} exit handlers")));
    });
    for (slot, value) in handler_slots(body, list, &count).iter().zip([handler, argument]) {
        body.store(slot, body.pointer_type, value);
    }
    body.store(&counter, body.size_type, count.plus(1));
    body.give(0);
}

fn handler_counter(body: &mut Body, list: &Registrars) -> Value {
    body.library.variable(&format!("count of {}", list[0]), body.size_type.bytes())
}

/// Where a handler and its argument are kept.
fn handler_slots(body: &mut Body, list: &Registrars, index: &Value) -> [Value; 2] {
    let width = body.pointer_type.bytes() as i64;
    let table = body.library.variable(&format!("handlers of {}", list[0]), (2 * width * MAX_EXIT_HANDLERS) as u64);
    let slot = table.at(index.times(2 * width));
    [slot.clone(), slot.at(width)]
}
