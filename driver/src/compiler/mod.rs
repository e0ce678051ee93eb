//! Calling clang. Its output comes through a pipe: nothing is written beside the user's files.

pub mod flags;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail};
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

const HEADER: &str = include_str!("../../../include/heapwise.h");
const HEADER_NAME: &str = "heapwise.h";
const OLDEST_CLANG: u32 = 14;
const MISSING_HEADERS: &str = "\nhelp: if that header belongs to the target's C library, put the build's cross compiler on \
    the PATH, or add `-- --sysroot=DIR` or `-- -isystem DIR`";

const FLAGS: &[&str] = &[
    "-g",
    "-O0",
    "-c",
    "-emit-llvm",
    // Without it, -O0 does not mark where a variable's scope ends.
    "-Xclang",
    "-fsanitize-address-use-after-scope",
    // Only its name tells a compound literal from a variable whose declaration is jumped over.
    "-fno-discard-value-names",
    // The second also silences the warnings about old C that clang now treats as errors.
    "-w",
    "-Wno-everything",
    "-fno-crash-diagnostics",
    "-D__HEAPWISE__",
];

/// Plain IR shows neither which left shifts are signed nor the overflows in constant expressions.
pub const OVERFLOW_FLAGS: &[&str] = &[
    "-fsanitize=shift-base,signed-integer-overflow",
    "-fno-sanitize-recover=all",
    "-fsanitize-minimal-runtime",
    "-frecord-command-line",
];

/// One C file, and how to compile it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Unit {
    pub path: PathBuf,
    /// Where clang runs, if not here.
    pub directory: Option<PathBuf>,
    pub flags: Vec<OsString>,
    /// The source, if clang cannot read it from `path`.
    pub piped: Option<Vec<u8>>,
}

pub struct Compiler {
    chosen: Option<PathBuf>,
    user_flags: Vec<OsString>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    header_folder: Option<TempDir>,
    children: Vec<Pid>,
    stopped: bool,
}

impl Compiler {
    pub fn new(chosen: Option<PathBuf>, user_flags: Vec<OsString>) -> Compiler {
        // A relative path must still hold when clang runs in a build folder.
        let anchor = |path: PathBuf| {
            if path.components().count() > 1 { std::path::absolute(&path).unwrap_or(path) } else { path }
        };
        Compiler { chosen: chosen.map(anchor), user_flags, state: Mutex::default() }
    }

    /// Bitcode.
    pub fn compile(&self, unit: &Unit) -> Result<Vec<u8>> {
        let mut output = self.run(unit)?;
        // Few files want our header, so only they pay for a folder that holds it.
        if !output.status.success() && mentions_header(&output.stderr) {
            self.provide_header()?;
            output = self.run(unit)?;
        }
        let messages = String::from_utf8_lossy(&output.stderr);
        if !output.status.success() {
            let is_cross =
                unit.flags.iter().chain(&self.user_flags).any(|flag| contains(flag.as_encoded_bytes(), "-target"));
            let help = if is_cross && messages.contains(".h' file not found") { MISSING_HEADERS } else { "" };
            bail!("{} does not compile (clang: {})\n{}{help}", unit.path.display(), output.status, messages.trim_end());
        }
        if output.stdout.is_empty() {
            bail!(
                "the compiler wrote no IR for {}: is it clang, and do the flags let it compile?",
                unit.path.display()
            );
        }
        Ok(output.stdout)
    }

    /// Makes `#include <heapwise.h>` work from now on.
    pub fn provide_header(&self) -> Result<()> {
        let mut state = self.state();
        if state.header_folder.is_none() && !state.stopped {
            let write = || -> std::io::Result<TempDir> {
                let folder = TempDir::with_prefix("heapwise-")?;
                std::fs::write(folder.path().join(HEADER_NAME), HEADER)?;
                Ok(folder)
            };
            state.header_folder = Some(write().context("cannot put heapwise.h into a temporary folder")?);
        }
        Ok(())
    }

    /// Ends the compilations that still run, and removes what was written for them.
    pub fn stop(&self) {
        let mut state = self.state();
        for &child in &state.children {
            let _ = kill_process(child, Signal::KILL);
        }
        *state = State { stopped: true, ..State::default() };
    }

    fn run(&self, unit: &Unit) -> Result<Output> {
        if let Some(child) = self.spawn_built_in(unit) {
            let output = self.converse(child, unit)?;
            if output.status.success() {
                return Ok(output);
            }
        }
        self.converse(self.spawn_installed(unit)?, unit)
    }

    fn converse(&self, mut child: Child, unit: &Unit) -> Result<Output> {
        let pid = Pid::from_child(&child);
        if let (Some(mut pipe), Some(source)) = (child.stdin.take(), &unit.piped) {
            // clang reads all of it before it writes. If it fails first, its own message says more than ours could.
            let _ = pipe.write_all(source);
        }
        let output = child.wait_with_output();
        self.state().children.retain(|&other| other != pid);
        output.context("cannot read clang's output")
    }

    fn spawn_built_in(&self, unit: &Unit) -> Option<Child> {
        let mut state = self.state();
        let suits = [&unit.flags, &self.user_flags].iter().all(|words| flags::need_only_front_end(words));
        if state.stopped || self.chosen.is_some() || !suits {
            return None;
        }
        let child = heapwise_clang::spawn(self.command(self.candidates().first()?, unit, &state))?;
        state.children.push(Pid::from_child(&child));
        Some(child)
    }

    fn spawn_installed(&self, unit: &Unit) -> Result<Child> {
        let mut state = self.state();
        if state.stopped {
            bail!("the run is over");
        }
        for program in self.candidates() {
            match self.command(&program, unit, &state).spawn() {
                Ok(child) => {
                    state.children.push(Pid::from_child(&child));
                    return Ok(child);
                }
                Err(error) if error.kind() == ErrorKind::NotFound && self.chosen.is_none() => {}
                Err(error) => {
                    return Err(error).with_context(|| format!("cannot run the compiler {}", program.display()));
                }
            }
        }
        let newest = newest_clang();
        bail!("no clang was found to compile {}: install clang-{newest}, or name one with --clang", unit.path.display())
    }

    /// Trying to start each costs less than asking any for its version.
    fn candidates(&self) -> Vec<PathBuf> {
        if let Some(chosen) = &self.chosen {
            return vec![chosen.clone()];
        }
        let versioned = (OLDEST_CLANG..=newest_clang()).rev().map(|major| format!("clang-{major}"));
        let mut names: Vec<_> = versioned.collect();
        names.insert(names.len().min(1), "clang".into());
        names.into_iter().map(PathBuf::from).collect()
    }

    fn command(&self, program: &Path, unit: &Unit, state: &State) -> Command {
        let mut command = Command::new(program);
        command.args(FLAGS).args(&unit.flags).args(&self.user_flags);
        if let Some(folder) = &state.header_folder {
            command.arg("-isystem").arg(folder.path());
        }
        if let Some(directory) = &unit.directory {
            command.current_dir(directory);
        }
        match (&unit.piped, unit.path.as_os_str().as_encoded_bytes().first()) {
            (Some(_), _) => command.args(["-x", "c", "-"]).stdin(Stdio::piped()),
            // clang would take these for an option, or a file of options.
            (None, Some(b'-' | b'@')) => command.arg(Path::new(".").join(&unit.path)).stdin(Stdio::null()),
            (None, _) => command.arg(&unit.path).stdin(Stdio::null()),
        };
        command.args(["-o", "-"]).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn newest_clang() -> u32 {
    heapwise_llvm::llvm_version().split('.').next().and_then(|major| major.parse().ok()).unwrap_or(0)
}

pub fn mentions_header(text: &[u8]) -> bool {
    contains(text, HEADER_NAME)
}

pub fn contains(text: &[u8], word: &str) -> bool {
    text.windows(word.len()).any(|window| window == word.as_bytes())
}
