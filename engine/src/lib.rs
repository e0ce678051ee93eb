//! Decides a program: the abstract interpreter proves it, or the concrete one shows it failing.
//!
//! This crate knows nothing of LLVM and does no I/O.

mod analysis;
pub mod models;
#[allow(dead_code)]
mod naming;
mod options;

pub use analysis::Analysis;
pub use options::{Budget, Detail, NumericDomain, Options, Property};
