//! Watching work from outside, so that the limits hold even if the work does not look at its budget.

use std::fmt;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::worker::Worker;

/// How often the limits are looked at.
pub(crate) const TICK: Duration = Duration::from_millis(25);

/// Why work was ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Time,
    Memory(u64),
    Interrupt,
}

impl Limit {
    pub fn help(self) -> Option<&'static str> {
        match self {
            Limit::Time => Some("allow more time with `--timeout` or `--entry-timeout`"),
            Limit::Memory(_) => Some("allow more memory with `--memory-limit`, or lower `--jobs`"),
            Limit::Interrupt => None,
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Limit::Time => write!(formatter, "time ran out"),
            Limit::Memory(bytes) => {
                write!(formatter, "the memory limit of {} MiB was reached", bytes.div_ceil(1 << 20))
            }
            Limit::Interrupt => write!(formatter, "the run was interrupted"),
        }
    }
}

pub(crate) struct Watch {
    pub started: Instant,
    pub deadline: Option<Instant>,
    pub memory_limit: Option<u64>,
    pub interrupted: Arc<AtomicBool>,
    pub shows_progress: bool,
    /// A new thread has to touch new pages for its heap, which shows in a short run.
    idle: Mutex<Option<Worker>>,
}

impl Watch {
    pub fn new(timeout: Option<Duration>, memory_limit: Option<u64>) -> Watch {
        let started = Instant::now();
        let deadline = timeout.map(|timeout| started + timeout);
        Watch {
            started,
            deadline,
            memory_limit,
            interrupted: Arc::default(),
            shows_progress: false,
            idle: Mutex::default(),
        }
    }

    pub fn worker(&self) -> Result<Worker> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).take().map_or_else(Worker::start, Ok)
    }

    /// Keeps a worker that has finished for the next piece of work.
    pub fn keep(&self, worker: Worker) {
        *self.idle.lock().unwrap_or_else(PoisonError::into_inner) = Some(worker);
    }

    pub fn reached(&self) -> Option<Limit> {
        if self.interrupted.load(Ordering::Relaxed) {
            return Some(Limit::Interrupt);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Some(Limit::Time);
        }
        // A short run is spared the reading of /proc, unless it was given a limit.
        let limit = match self.memory_limit {
            Some(limit) => limit,
            None if self.started.elapsed() < 4 * TICK => return None,
            None => kernel_figure("/proc/meminfo", "MemTotal:")? / 4 * 3,
        };
        (kernel_figure("/proc/self/status", "RssAnon:")? > limit).then_some(Limit::Memory(limit))
    }

    pub fn progress(&self) -> Progress<'_> {
        Progress { watch: self, shown: String::new() }
    }
}

/// A size in bytes from a line such as `MemTotal: 123 kB`.
fn kernel_figure(file: &str, key: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    Some(text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

/// One line on the terminal, which is wiped when the work ends.
pub(crate) struct Progress<'a> {
    watch: &'a Watch,
    shown: String,
}

impl Progress<'_> {
    pub fn show(&mut self, activity: impl FnOnce() -> String) {
        let seconds = self.watch.started.elapsed().as_secs();
        if !self.watch.shows_progress || seconds == 0 {
            return;
        }
        // A line that wraps could not be wiped.
        let line: String =
            format!("[{seconds} s] {}", activity()).chars().filter(|c| !c.is_control()).take(78).collect();
        if line != self.shown {
            let _ = write!(std::io::stderr(), "\r\x1b[K{line}");
            self.shown = line;
        }
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        if !self.shown.is_empty() {
            let _ = write!(std::io::stderr(), "\r\x1b[K");
        }
    }
}
