//! Mutexes and once-flags, which libraries use even when their client has one thread. Starting a second is unsupported.

use super::Standard;
use crate::body::Body;
use crate::value::INT;

pub fn find(name: &str) -> Option<Standard> {
    if matches!(name, "pthread_once" | "call_once") {
        return Some(run_once);
    }
    let operation = name.strip_prefix("pthread_mutex_")?;
    matches!(operation, "init" | "destroy" | "lock" | "trylock" | "unlock").then_some(change_mutex)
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
