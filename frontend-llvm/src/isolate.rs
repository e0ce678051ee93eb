//! LLVM's readers abort, crash or loop on some damaged input, so it is read in a child process.
#![allow(unsafe_code)]

use std::io::{self, PipeWriter, Read, Write};
use std::os::fd::AsRawFd;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Input, LoadError, read};

const MEBIBYTE: u64 = 1 << 20;

/// Runs `trial` in a copy of this process, and fails unless it returns there.
pub fn survives(input: &Input, trial: impl FnOnce()) -> Result<(), LoadError> {
    let work = || {
        trial();
        vec![]
    };
    let reason = match in_child(input.bytes.len(), work) {
        Err(cause) => return Err(LoadError::Isolation { input: input.name.clone(), cause }),
        Ok(Ending::Returned(_)) => return Ok(()),
        Ok(Ending::Died(output)) => match read::summary(&String::from_utf8_lossy(&output)) {
            said if said.is_empty() => "it is so damaged that LLVM crashed or hung on it".to_owned(),
            said => said,
        },
    };
    Err(LoadError::Invalid { input: input.name.clone(), reason })
}

pub enum Ending {
    Returned(Vec<u8>),
    /// With what it wrote to standard error.
    Died(Vec<u8>),
}

/// Runs `work` in a copy of this process, whose time and memory suffice for an input of that size.
pub fn in_child(input_bytes: usize, work: impl FnOnce() -> Vec<u8>) -> io::Result<Ending> {
    let (mut messages, sink) = io::pipe()?;
    // SAFETY: the child never returns from here. It uses the allocator, which the C library keeps usable across a
    // fork, and LLVM, which the caller keeps other threads out of.
    let child = match unsafe { libc::fork() } {
        -1 => return Err(io::Error::last_os_error()),
        0 => run_child(input_bytes as u64, sink, work),
        child => child,
    };
    drop(sink);
    let mut output = Vec::new();
    let read = messages.read_to_end(&mut output);
    reap(child);
    read?;
    let result = output
        .strip_suffix(SURVIVED)
        .and_then(<[u8]>::split_last_chunk)
        .and_then(|(rest, length)| Some(rest[rest.len().checked_sub(usize::from_ne_bytes(*length))?..].to_vec()));
    Ok(result.map_or(Ending::Died(output), Ending::Returned))
}

/// The child's last words, after its result and the length of that. Its exit status would not do: that is lost when the
/// process ignores `SIGCHLD`.
const SURVIVED: &[u8] = b"\0survived\0";

fn run_child(input_bytes: u64, mut sink: PipeWriter, work: impl FnOnce() -> Vec<u8>) -> ! {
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
    unsafe { libc::dup2(sink.as_raw_fd(), libc::STDERR_FILENO) };
    if let Ok(result) = catch_unwind(AssertUnwindSafe(work)) {
        let _ = sink.write_all(&[&result[..], &result.len().to_ne_bytes(), SURVIVED].concat());
    }
    // SAFETY: `_exit` runs none of the parent's exit handlers and flushes none of its buffers.
    unsafe { libc::_exit(0) }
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
