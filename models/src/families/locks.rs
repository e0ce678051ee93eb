//! Mutexes, once-flags and keys, which libraries use even when their client has one thread. Starting a second is unsupported.

use heapwise_ir::Stop;

use super::Standard;
use crate::body::Body;
use crate::value::{INT, Operand, Value};

/// As many as POSIX guarantees.
const KEYS: i64 = 128;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "pthread_once" | "call_once" => run_once,
        "pthread_key_create" | "tss_create" => create_key,
        "pthread_getspecific" | "tss_get" => |body| {
            let slot = slot_of_key(body);
            body.give(slot.dereferenced(body.pointer_type, body.call.position));
        },
        "pthread_setspecific" | "tss_set" => |body| {
            let value = body.pointer(1);
            set_slot(body, value);
        },
        "pthread_key_delete" | "tss_delete" => |body| {
            let slot = slot_of_key(body);
            body.scramble(&slot, body.pointer_type.bytes() as i64);
            body.give(0);
        },
        _ => {
            let operation = name.strip_prefix("pthread_mutex_")?;
            matches!(operation, "init" | "destroy" | "lock" | "trylock" | "unlock").then_some(change_mutex)?
        }
    })
}

/// Its destructor runs only when a thread other than the first ends.
fn create_key(body: &mut Body) {
    let (key, counter) = (body.pointer(0), body.library.variable("count of keys", INT.bytes()));
    let count = body.load(&counter, INT);
    body.when(count.above(KEYS - 1), |body| body.stop(Stop::Unsupported(format!("more than {KEYS} keys"))));
    body.store(&key, INT, &count);
    body.store(&counter, INT, count.plus(1));
    body.give(0);
}

fn slot_of_key(body: &mut Body) -> Value {
    let (key, width) = (body.int(0), body.pointer_type.bytes() as i64);
    body.library.variable("values of keys", (KEYS * width) as u64).at(key.typed(body.size_type).times(width))
}

fn set_slot(body: &mut Body, value: Value) {
    let slot = slot_of_key(body);
    body.store(&slot, body.pointer_type, value);
    body.give(0);
}

fn change_mutex(body: &mut Body) {
    let (mutex, bytes) = (body.pointer(0), if body.size_type.bits == 64 { 40 } else { 24 });
    if body.call.name.ends_with("init") {
        let attributes = body.pointer(1);
        body.when(attributes.differs(0), |body| body.check_readable(&attributes, 4));
    }
    body.scramble(&mutex, bytes);
    body.give_unknown();
}

fn run_once(body: &mut Body) {
    let (flag, function) = (body.pointer(0), body.pointer(1));
    let has_run = body.load(&flag, INT);
    body.when(has_run.equals(0), |body| {
        body.store(&flag, INT, 1);
        body.invoke(&function, &[], &[]);
    });
    body.give(0);
}
