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
mod devices;
mod evaluate;
mod external;
mod fault;
mod float;
mod host;
mod image;
mod inspect;
mod instances;
mod leaks;
mod machine;
mod memory;
mod native;
mod primitives;
mod seeded;
mod trace;
mod unset;
mod value;

pub use choice::{Choice, Chooser, Request, Source};
pub use fault::{Cause, End, Fault, Operation, Use};
pub use host::{FIRST_UNKNOWN, Filling, Observed, Snapshot};
pub use image::Image;
pub use inspect::observe;
pub use machine::{Edge, Frame, Machine, Run, Turn};
pub use memory::{Block, BlockKind, BlockRef, Moment, Site};
pub use native::Native;
pub use seeded::{Random, Seeded};
pub use trace::{Decision, Node, Purpose, TermId, Terms, Trace};
pub use value::Value;
