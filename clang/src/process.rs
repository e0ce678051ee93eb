//! A forked child keeps clang's crashes, hangs, memory and working directory away from the analysis.
#![allow(unsafe_code)]

use std::env;
use std::ffi::{CString, OsStr, c_char};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

unsafe extern "C" {
    fn heapwise_compile(words: *const *const c_char, count: usize) -> !;
}

pub fn spawn(mut command: Command) -> Option<Child> {
    // Clang finds its own headers from where it really is.
    let installed = Path::new(env!("HEAPWISE_INSTALLED_CLANG")).canonicalize().ok()?;
    // Clang's `main` applies the variable to its arguments.
    if find(command.get_program())? != installed || env::var_os("CCC_OVERRIDE_OPTIONS").is_some() {
        return None;
    }
    let words = [installed.as_os_str()].into_iter().chain(command.get_args());
    let words: Vec<CString> = words.map(|word| CString::new(word.as_encoded_bytes()).ok()).collect::<Option<_>>()?;
    // SAFETY: the child uses the allocator, which is kept usable across a fork, and LLVM, which no thread is in.
    unsafe { command.pre_exec(move || compile(&words)) };
    heapwise_llvm::while_idle(|| command.spawn().ok())
}

fn find(program: &OsStr) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?)
        .map(|folder| folder.join(program))
        .find(|path| path.is_file())?
        .canonicalize()
        .ok()
}

/// Takes the place of `exec`, once the child has its pipes and its directory.
fn compile(words: &[CString]) -> ! {
    let words: Vec<*const c_char> = words.iter().map(|word| word.as_ptr()).collect();
    // SAFETY: this process is ours alone, and never returns to the owners of what is closed here. The pointers are valid.
    unsafe {
        // `spawn` waits for a descriptor that `exec` would close, and other children's pipes must not stay open.
        if libc::syscall(libc::SYS_close_range, libc::STDERR_FILENO + 1, u32::MAX, 0) != 0 {
            libc::_exit(1);
        }
        for signal in [libc::SIGINT, libc::SIGTERM] {
            libc::signal(signal, libc::SIG_DFL);
        }
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        heapwise_compile(words.as_ptr(), words.len())
    }
}
