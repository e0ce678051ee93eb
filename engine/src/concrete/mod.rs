//! The concrete semantics (section 2 of the paper), as an interpreter over `ir`.
//!
//! A run is a function of its choices: inputs, failing allocations and the contents of uninitialised memory. What
//! the interpreter does not compute is marked unknown, and a run that would branch on it ends as inconclusive. So
//! every fault that it reaches is one that the program can show.

mod access;
mod calls;
mod checks;
mod choice;
mod commands;
mod contents;
mod evaluate;
mod external;
mod fault;
mod float;
mod host;
mod image;
mod inspect;
mod leaks;
mod machine;
mod memory;
mod native;
mod seeded;
mod trace;
mod value;

pub(crate) use choice::{Choice, Chooser, Request, Source};
pub(crate) use fault::{Cause, End, Fault, Operation};
pub(crate) use host::{FIRST_UNKNOWN, Filling, Observed, Snapshot};
pub(crate) use image::Image;
pub(crate) use inspect::observe;
pub(crate) use machine::{Edge, Frame, Machine, Run, Turn};
pub(crate) use memory::{Block, BlockKind, BlockRef, Moment, Site};
pub(crate) use native::Native;
pub(crate) use seeded::{Random, Seeded};
pub(crate) use trace::{Decision, Node, Purpose, TermId, Terms, Trace};
pub(crate) use value::Value;
