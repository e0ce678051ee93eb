//! Threads that can be abandoned, and whose panics are results.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;

use anyhow::{Context, Result};

/// The stack of a working thread. It is address space only: pages are taken as deep nesting needs them.
pub const STACK_BYTES: usize = 512 << 20;

/// A thread. Once this is dropped, it ends after the work that it was given.
pub(crate) struct Worker(mpsc::Sender<Box<dyn FnOnce() + Send>>);

impl Worker {
    pub fn start() -> Result<Worker> {
        let (sender, tasks) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn(move || tasks.into_iter().for_each(|task| task())).context("cannot start a thread")?;
        Ok(Worker(sender))
    }

    /// Hands `finish` the result of `work`, or the message of its panic.
    pub fn run<T>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        finish: impl FnOnce(Result<T, String>) + Send + 'static,
    ) {
        let task = move || {
            finish(catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
                let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                text.unwrap_or("no message").to_string()
            }))
        };
        self.0.send(Box::new(task)).expect("the thread lives as long as its sender");
    }
}
