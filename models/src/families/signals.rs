//! Installing signal handlers, and running those that [only set flags](crate::passes::interrupts).

use heapwise_ir::{Expr, FunctionId, Reader, Scalar, Stop};

use super::{Standard, errno};
use crate::body::{Body, Call};
use crate::effects::record_size;
use crate::library::Library;
use crate::passes::interrupts::Handler;
use crate::usage::Usage;
use crate::value::{BYTE, INT, Operand, Value};

pub const INSTALLERS: [&str; 6] = ["signal", "__sysv_signal", "sysv_signal", "bsd_signal", "sigset", "sigaction"];
const BLOCKERS: [&str; 5] = ["sigprocmask", "pthread_sigmask", "sighold", "sigblock", "sigsetmask"];
const LAST_SIGNAL: i64 = 64;
/// Dispositions 0 and 1 are `SIG_DFL` and `SIG_IGN`, and the handlers follow.
const FIRST_HANDLER: i64 = 2;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "sigaction" => sigaction,
        _ if INSTALLERS.contains(&name) => |body| {
            let (number, handler) = (valid_number(body), body.pointer(1));
            let old = (body.call.usage != Usage::Never).then(|| disposition(body, &number));
            install(body, &number, &handler);
            body.give(old.unwrap_or(0.typed(body.pointer_type)));
        },
        "raise" => raise,
        // Any signal can arrive at any time already, but this one may end the program.
        "kill" | "killpg" | "pthread_kill" | "pause" | "sigpause" | "sigqueue" => |body| {
            body.stop_confirming();
            errno::clobber(body);
            body.give_unknown();
        },
        _ => return None,
    })
}

/// Fails for a signal that does not exist.
fn valid_number(body: &mut Body) -> Value {
    let number = body.int(0);
    body.when(number.minus(1).below(LAST_SIGNAL).negated(), |body| errno::fail(body, -1));
    // `SIGKILL`, `SIGSTOP` and those that the C library keeps for itself.
    let is_reserved = number.is_one_of(&[9, 19, 32, 33]);
    body.when(is_reserved, |body| body.when(Value::unknown(Scalar::BOOL), |body| errno::fail(body, -1)));
    number
}

fn table_entry(body: &mut Body, number: &Value) -> Value {
    body.library.variable("dispositions of signals", LAST_SIGNAL as u64 + 1).at(number)
}

/// The signal that a handler was last installed for, or 0; and after it whether it has run since.
fn state_of(body: &mut Body, index: i64) -> Value {
    body.library.variable(&format!("state of handler {index}"), 2)
}

fn handlers(body: &Body) -> Vec<(i64, Value, Handler)> {
    let address = |handler: &Handler| Value { expr: Expr::Function(handler.function), scalar: body.pointer_type };
    (FIRST_HANDLER..).zip(&body.library.handlers).map(|(index, it)| (index, address(it), it.clone())).collect()
}

fn disposition(body: &mut Body, number: &Value) -> Value {
    let entry = table_entry(body, number);
    let (index, result) = (body.load(&entry, BYTE), body.local(body.pointer_type, 0));
    // A process can inherit that a signal is ignored.
    let is_proof = body.is_read_by(Reader::Execution).negated();
    body.when(is_proof.and(index.equals(0)), |body| {
        body.when(Value::unknown(Scalar::BOOL), |body| body.set(&result, 1))
    });
    body.when(index.equals(1), |body| body.set(&result, 1));
    for (own, address, _) in handlers(body) {
        body.when(index.equals(own), |body| body.set(&result, address));
    }
    result
}

fn install(body: &mut Body, number: &Value, handler: &Value) {
    let (entry, done) = (table_entry(body, number), body.label());
    for plain in 0..FIRST_HANDLER {
        body.when(handler.equals(plain), |body| {
            body.store(&entry, BYTE, plain);
            body.jump(done);
        });
    }
    for (index, address, _) in handlers(body) {
        body.when(handler.equals(address), |body| {
            let state = state_of(body, index);
            body.store(&entry, BYTE, index);
            body.store(&state, BYTE, number);
            body.store(&state.at(1), BYTE, 0);
            body.jump(done);
        });
    }
    body.stop(Stop::Unsupported("a signal handler that does more than set flags".into()));
    body.go_on_at(done);
}

fn sigaction(body: &mut Body) {
    let (number, action, old) = (valid_number(body), body.pointer(1), body.pointer(2));
    let (size, handler) = (record_size(body, "sigaction"), body.local(body.pointer_type, 0));
    body.when(action.differs(0), |body| {
        body.check_readable(&action, &size);
        body.set(&handler, action.dereferenced(body.pointer_type, body.call.position));
    });
    body.when(old.differs(0), |body| {
        let current = disposition(body, &number);
        body.scramble(&old, &size);
        body.store(&old, body.pointer_type, current);
    });
    body.when(action.differs(0), |body| install(body, &number, &handler));
    body.give(0);
}

fn may_block(body: &Body) -> bool {
    BLOCKERS.iter().any(|name| body.library.imports(name))
}

fn raise(body: &mut Body) {
    let number = body.int(0);
    body.when(number.minus(1).below(LAST_SIGNAL).negated(), Body::give_unknown);
    let entry = table_entry(body, &number);
    let current = body.load(&entry, BYTE);
    for (index, address, _) in handlers(body).into_iter().filter(|_| !may_block(body)).collect::<Vec<_>>() {
        body.when(current.equals(index), |body| {
            run(body, index, &address, &number);
            body.give(0);
        });
    }
    body.stop_confirming();
    body.give(0);
}

/// Some systems reset a handler when it runs, so a second run confirms nothing.
fn run(body: &mut Body, index: i64, address: &Value, number: &Value) {
    let (has_run, is_execution) = (state_of(body, index).at(1), body.is_read_by(Reader::Execution));
    body.either(
        is_execution,
        |body| {
            body.when(body.byte(&has_run, 0).differs(0), Body::stop_confirming);
            body.store(&has_run, BYTE, 1);
        },
        |body| body.scramble(&has_run, 1),
    );
    body.invoke(address, std::slice::from_ref(number), &[]);
}

/// Adds the function that lets signals arrive. A run gets one of each. A proof gets any of a handler's stores, which
/// covers any number of signals, and handlers that interrupt each other.
pub fn delivery(library: &mut Library) -> FunctionId {
    let mut body = Body::new(library, Call { name: "a signal".into(), ..Call::default() }, 0);
    let is_execution = body.is_read_by(Reader::Execution);
    for (index, address, handler) in handlers(&body) {
        let state = state_of(&mut body, index);
        let number = body.load(&state, BYTE).typed(INT);
        let name = body.library.program.function(handler.function).name.clone();
        let in_run = |body: &mut Body| {
            let arrives = body.choice(Scalar::BOOL, format!("whether a signal arrives for `{name}`"));
            body.when(arrives, |body| {
                let entry = table_entry(body, &number);
                body.assume(body.byte(&entry, 0).equals(index).and(body.byte(&state, 1).equals(0)));
                if may_block(body) {
                    body.stop_confirming();
                }
                run(body, index, &address, &number);
            });
        };
        let in_proof = |body: &mut Body| {
            body.scramble(&state.at(1), 1);
            for (flag, scalar, value) in &handler.stores {
                let flag = Value { expr: Expr::Global(*flag), scalar: body.pointer_type };
                let value = Value { expr: value.clone().unwrap_or(Expr::Unknown(*scalar)), scalar: *scalar };
                body.when(Value::unknown(Scalar::BOOL), |body| body.store(&flag, *scalar, value));
            }
        };
        body.when(number.differs(0), |body| body.either(is_execution.clone(), in_run, in_proof));
    }
    let function = crate::tidy(body.finish());
    library.program.functions.push(function);
    FunctionId(library.program.functions.len() as u32 - 1)
}
