//! Functions that start other flows of control. To treat them as ordinary unknown calls would be unsound.

use heapwise_ir::Stop;

use super::Standard;
use crate::body::Body;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "pthread_create" | "pthread_exit" | "pthread_cancel" | "thrd_create" | "thrd_exit" | "clone"
        | "__kmpc_fork_call" | "GOMP_parallel" | "timer_create" => |body| refuse(body, "threads"),
        "fork" | "vfork" | "_Fork" | "daemon" => |body| refuse(body, "child processes"),
        "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" | "longjmp" | "_longjmp" | "siglongjmp"
        | "__longjmp_chk" | "getcontext" | "setcontext" | "swapcontext" | "makecontext" => {
            |body| refuse(body, "non-local jumps")
        }
        "signal" | "__sysv_signal" | "bsd_signal" | "sigset" => |body| {
            // `SIG_DFL` and `SIG_IGN`, 0 and 1, install no handler.
            let handler = body.pointer(1);
            if handler.as_constant().is_none_or(|handler| handler > 1) {
                refuse(body, "signals");
            }
            body.give_unknown();
        },
        "sigaction" | "raise" | "kill" | "pthread_kill" | "pause" => |body| refuse(body, "signals"),
        "__cxa_throw"
        | "__cxa_rethrow"
        | "__cxa_allocate_exception"
        | "__cxa_begin_catch"
        | "_Unwind_RaiseException"
        | "_Unwind_Resume" => |body| refuse(body, "C++ exceptions"),
        "at_quick_exit" | "on_exit" => |body| refuse(body, "exit handlers other than `atexit`"),
        _ => return None,
    })
}

fn refuse(body: &mut Body, feature: &str) {
    body.stop(Stop::Unsupported(format!("a call of `{}` ({feature})", body.call.name)));
}
