//! Functions that have no model, mostly since they start other flows of control. To treat them as ordinary unknown calls would be unsound.

use heapwise_ir::Stop;

use super::Standard;
use crate::body::Body;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "pthread_create" | "pthread_exit" | "pthread_cancel" | "thrd_create" | "thrd_exit" | "clone"
        | "__kmpc_fork_call" | "GOMP_parallel" | "timer_create" => |body| refuse(body, "threads"),
        "vfork" => |body| refuse(body, "a child process that shares memory"),
        "getcontext" | "setcontext" | "swapcontext" | "makecontext" => |body| refuse(body, "coroutines"),
        "__cxa_throw"
        | "__cxa_rethrow"
        | "__cxa_allocate_exception"
        | "__cxa_begin_catch"
        | "_Unwind_RaiseException"
        | "_Unwind_Resume" => |body| refuse(body, "C++ exceptions"),
        "vscanf" | "vfscanf" | "vsscanf" | "vwscanf" | "vfwscanf" | "vswscanf" | "vwprintf" | "vfwprintf"
        | "vswprintf" => |body| refuse(body, "a format with a `va_list`"),
        "open_wmemstream" => |body| refuse(body, "a wide stream on memory"),
        "on_exit" => |body| refuse(body, "an exit handler that gets the status"),
        _ => return None,
    })
}

fn refuse(body: &mut Body, feature: &str) {
    body.stop(Stop::Unsupported(format!("a call of `{}` ({feature})", body.call.name)));
}
