//! Renders outcomes for people and for tools. Knows neither LLVM nor the engine, and reads only source files.
//!
//! A [`Report`] gathers outcomes, lists each finding once, and decides the verdict and the exit code.
//! Each format is a module that reads it.

mod baseline;
mod comments;
mod explain;
mod fingerprint;
mod formula;
mod graph;
mod html;
mod json;
mod renumbering;
mod report;
mod reproducer;
mod sarif;
mod source;
mod suppression;
mod text;
mod wording;

pub use baseline::{Baseline, BaselineError};
pub use explain::{explain, kinds};
#[doc(hidden)]
pub use formula::invariant_as_comment;
pub use report::{Report, ReportOptions};
pub use reproducer::{client_reproducer, reproducer};
