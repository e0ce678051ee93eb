//! Decides a program: the abstract interpreter proves it, or the concrete one shows it failing.
//!
//! This crate knows nothing of LLVM and does no I/O.

mod analysis;
#[allow(dead_code, unused_imports)]
mod concrete;
pub mod models;
mod naming;
mod options;
mod prover;
mod search;

pub use analysis::Analysis;
pub use options::{Budget, Detail, NumericDomain, Options, Property};
