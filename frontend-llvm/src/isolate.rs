//! LLVM's readers abort, crash or loop on some damaged input, so each input is first tried in a child process.
#![allow(unsafe_code)]

use std::io::{self, Read};
use std::os::fd::{AsRawFd, RawFd};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Input, LoadError, read};

const MEBIBYTE: u64 = 1 << 20;

/// Runs `trial` in a copy of this process, and fails unless it returns there.
pub fn survives(input: &Input, trial: impl FnOnce()) -> Result<(), LoadError> {
    let failed = |cause| LoadError::Isolation { input: input.name.clone(), cause };
    let (mut messages, sink) = io::pipe().map_err(failed)?;
    // SAFETY: the child never returns from here. It uses the allocator, which the C library keeps usable across a
    // fork, and LLVM, which the caller keeps other threads out of.
    let child = match unsafe { libc::fork() } {
        -1 => return Err(failed(io::Error::last_os_error())),
        0 => run_child(input.bytes.len() as u64, sink.as_raw_fd(), trial),
        child => child,
    };
    drop(sink);
    let mut output = Vec::new();
    let read = messages.read_to_end(&mut output);
    reap(child);
    read.map_err(failed)?;
    if output.ends_with(SURVIVED) {
        return Ok(());
    }
    let output = String::from_utf8_lossy(&output);
    let reason = match read::summary(&output) {
        said if said.is_empty() => "it is so damaged that LLVM crashed or hung on it".to_owned(),
        said => said,
    };
    Err(LoadError::Invalid { input: input.name.clone(), reason })
}

/// The child's last words. Its exit status would not do: that is lost when the process ignores `SIGCHLD`.
const SURVIVED: &[u8] = b"\0survived\0";

fn run_child(input_bytes: u64, sink: RawFd, trial: impl FnOnce()) -> ! {
    let limit = |resource, value: u64| {
        let limit = libc::rlimit { rlim_cur: value as libc::rlim_t, rlim_max: value as libc::rlim_t };
        // SAFETY: `limit` is valid. The call fails only if a stricter limit holds already.
        unsafe { libc::setrlimit(resource, &limit) };
    };
    limit(libc::RLIMIT_CORE, 0);
    limit(libc::RLIMIT_CPU, 5 + 20 * input_bytes / MEBIBYTE);
    if let Some(in_use) = address_space() {
        limit(libc::RLIMIT_AS, in_use + 1024 * MEBIBYTE + 500 * input_bytes);
    }
    // SAFETY: both descriptors are open, and this process is ours alone.
    unsafe { libc::dup2(sink, libc::STDERR_FILENO) };
    let returned = catch_unwind(AssertUnwindSafe(trial)).is_ok();
    // SAFETY: the buffer is valid. `_exit` runs none of the parent's exit handlers and flushes none of its buffers.
    unsafe {
        if returned {
            libc::write(sink, SURVIVED.as_ptr().cast(), SURVIVED.len());
        }
        libc::_exit(0)
    }
}

fn address_space() -> Option<u64> {
    let pages: u64 = std::fs::read_to_string("/proc/self/statm").ok()?.split(' ').next()?.parse().ok()?;
    // SAFETY: `sysconf` only reads a setting.
    Some(pages * u64::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).ok()?)
}

fn reap(child: libc::pid_t) {
    // SAFETY: `child` is ours, and the status may be null.
    while unsafe { libc::waitpid(child, std::ptr::null_mut(), 0) } == -1
        && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
    {}
}
