//! Decides a program: the abstract interpreter proves it, or the concrete one shows it failing.
//!
//! This crate knows nothing of LLVM and does no I/O.

mod analysis;
mod evidence;
mod grounds;
mod guesses;
mod library;
mod membership;

pub use heapwise_definitions::{DEFINITIONS_HEADER, DefinitionError};
pub use heapwise_execution::Client;
pub use heapwise_options::{Budget, Detail, NumericDomain, Options, Property};

pub use analysis::Analysis;
#[doc(hidden)]
pub use grounds::Grounds;
#[doc(hidden)]
pub use heapwise_client::split_corrections;
#[doc(hidden)]
pub use library::ClientProof;
pub use membership::{Audit, Proofs, Violation};

/// Models of the C library and of start-up, written in the analysed language.
pub mod models {
    #[doc(hidden)]
    pub use heapwise_models::{EffectError, Effects, libc};
    pub use heapwise_models::{install, start};
}
