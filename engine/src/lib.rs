//! Decides a program: the abstract interpreter proves it, or the concrete one shows it failing.
//!
//! This crate knows nothing of LLVM and does no I/O.

mod analysis;
mod concrete;
mod definitions;
mod explore;
mod member_bounds;
mod membership;
pub mod models;
mod naming;
mod options;
mod prover;
mod search;

pub use analysis::Analysis;
pub use definitions::{DEFINITIONS_HEADER, DefinitionError};
pub use explore::Client;
pub use membership::{Audit, Proofs, Violation};
pub use options::{Budget, Detail, NumericDomain, Options, Property};
